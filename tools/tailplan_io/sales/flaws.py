"""Lines that may not be what they seem: returns, a day cut short, or rows exported twice."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tailplan.core.errors import InputError
from tailplan.core.messages import count
from tailplan.core.option_format import option
from tailplan_io.cells.column import combined, first_rows
from tailplan_io.columns.clock import clock_column, minute_of_day
from tailplan_io.findings import Doubt, Finding, Findings, Note
from tailplan_io.sales.line_list import Lines, item_days
from tailplan_io.table.table import Table

#: A line that is undone within this many rows, on the same day, was no sale.
_AT_ONCE = 10
#: It is worth a warning if it was this many times the item's largest other sale.
_OUTSIZED = 10
#: A first or last day is compared with at least and at most this many others.
_FEWEST_DAYS, _MOST_DAYS = 7, 28
#: It was cut short if the usual day has this many sales, and this share, in the hours it lacks.
#: Six are missing by chance on one day in 400.
_MISSING_SALES, _MISSING_SHARE = 6, 0.2
#: On a weekday with shorter hours, that must be this unlikely beside the same weekday alone.
_CHANCE_OF_A_GAP = 1e-4
#: A date this many days from the others may still be real, after a season's break.
_LONGEST_BREAK = 180
#: A day with this many distinct lines does not have each of them twice by chance.
_MANY_LINES = 10


def reversals(lines: Lines) -> list[tuple[int, int]]:
    """Return the positions of each sale and of the negative line that undoes it at once."""
    row, day, item, units = (
        lines.sold[name].to_numpy() for name in ("row", "day", "item", "demand")
    )
    negative = np.flatnonzero(units < 0)
    pairs: dict[int, int] = {}
    # A file may run either way in time. The nearest line comes first, and then the one above.
    per_row = -(-units.size // np.unique(row).size) if negative.size else 0
    for distance in sorted(range(-_AT_ONCE, _AT_ONCE + 1), key=abs)[1:]:
        sale = (negative + distance * per_row).clip(0, units.size - 1)
        undoes = (units[sale] == -units[negative]) & (item[sale] == item[negative])
        undoes &= (day[sale] == day[negative]) & ~np.isin(sale, list(pairs))
        pairs |= zip(sale[undoes].tolist(), negative[undoes].tolist(), strict=True)
        negative = negative[~undoes]
    return sorted(pairs.items())


def without_reversals(table: Table, lines: Lines) -> tuple[Lines, list[Finding]]:
    """Count as zero each sale that is undone at once, and the line that undoes it."""
    if not (pairs := reversals(lines)):
        return lines, []
    sales, negatives = map(list, zip(*pairs, strict=True))
    units, rows = lines.sold["demand"].to_numpy().copy(), lines.sold["row"].to_numpy()
    sale, negative = max(pairs, key=lambda pair: units[pair[0]])
    largest, units[sales + negatives] = units[sale], 0
    note = (
        f"{count(len(pairs), 'sale')} undone at once left out (from {table.line(rows[sales[0]])})"
    )
    findings: list[Finding] = [Note("Reversed", note)]
    own = (lines.sold["item"] == lines.sold["item"].iloc[sale]).to_numpy()
    if largest >= _OUTSIZED * np.nanmax(units[own]) > 0:
        message = f"{table.line(rows[negative])} undoes an outsized sale of {largest:,.12g}"
        findings.append(Doubt(f"{message}, and both were left out."))
    return replace(lines, sold=lines.sold.assign(demand=units)), findings


def returns(table: Table, lines: Lines) -> Findings:
    """Count the negative lines, which `without_returns` leaves out."""
    units = lines.sold["demand"]
    returned = units < 0
    if not returned.any():
        return
    flip = "If that is how the file shows a sale, flip the signs."
    if not (units >= 0).any():
        raise InputError(f"{table.source}: every line is negative, so is a return. {flip}")
    yield Doubt(
        f"{count(int(returned.sum()), 'negative line')} left out as returns "
        f"({-units[returned].sum():,.12g} in all; the first is on "
        f"{table.line(lines.sold.loc[returned, 'row'].min())}).",
        f"Most lines are negative. {flip}" if returned.sum() > (units > 0).sum() else "",
    )


def without_returns(lines: Lines) -> Lines:
    """Count negative lines as zero. One before an item's first sale must not start its history."""
    sold, units = lines.sold, lines.sold["demand"]
    if not (units < 0).any():
        return lines
    first_sale = sold["day"].where(~(units < 0)).groupby(sold["item"]).transform("min")
    return replace(lines, sold=sold.assign(demand=units.clip(lower=0))[sold["day"] >= first_sale])


def _ends_early(times: pd.Series, edge: float) -> bool:
    """Tell whether every day in ``times`` went on after the ``edge``, most with real business."""
    beyond = (times > edge).groupby(level=0).agg(["sum", "mean"])
    usual = beyond.median()
    return bool(
        beyond["sum"].min() > 0
        and usual["sum"] >= _MISSING_SALES
        and usual["mean"] > _MISSING_SHARE
    )


def _is_cut_short(times: pd.Series, day: int) -> bool:
    """Tell whether a day ends earlier than others do, and than its weekday does.

    ``times`` has the distinct times of sales, by day.
    """
    own, others = times[times.index == day], times[times.index != day]
    is_peer = (others.index - day) % 7 == 0
    peers = others[is_peer]
    if not (peers.size and _ends_early(others, own.max()) and _ends_early(peers, own.max())):
        return False
    closing = peers.groupby(level=0).max().median()
    if (others[~is_peer] > closing).mean() <= _MISSING_SHARE:
        return True
    # Were they all like days, each of the latest sales could as well have been on this one.
    return bool(
        (peers.size / (peers.size + own.size)) ** (peers > own.max()).sum() < _CHANCE_OF_A_GAP
    )


def part_days(table: Table, lines: Lines, date: int) -> list[int]:
    """Return the first or last day if its times of day show that the export cut it short."""
    clock = clock_column(table, date) if lines.kind == "day" else None
    if clock is None or lines.open.size <= _FEWEST_DAYS:
        return []
    cut = []
    for sign, near in (-1, lines.open[: _MOST_DAYS + 1][::-1]), (1, lines.open[-_MOST_DAYS - 1 :]):
        days = lines.days[lines.days.between(near.min(), near.max())]
        minutes = sign * table[clock].take(days.index).map(minute_of_day, float)
        distinct = first_rows(combined(days.to_numpy(), minutes))
        if _is_cut_short(pd.Series(minutes, days.to_numpy()).iloc[distinct], near[-1]):
            cut.append(int(near[-1]))
    return cut


def shared_days(table: Table, lines: Lines) -> Findings:
    """Doubt sheets that were read together, if they cover the same days as shops' sheets would."""
    if table.grid.parts:
        sheet = np.searchsorted(
            [before for before, _ in table.grid.parts], table.lines[lines.days.index]
        )
        shared = int((pd.Series(sheet).groupby(lines.days.to_numpy()).nunique() > 1).sum())
        if shared >= len(table.grid.parts):  # one day may be cut between two sheets
            yield Doubt(
                f"the sheets have {count(shared, 'day')} in common, whose sales were added up.",
                f"If they are different shops, pass one, as in {option(sheet=table.grid.sheet)}.",
            )


def stray_dates(table: Table, lines: Lines, date: int) -> Findings:
    """Doubt one or two days that lie further from the others than those do from each other."""
    days = lines.open
    if days.size < 10 or lines.kind != "day":
        return
    reach = max(days[-3] - days[2], _LONGEST_BREAK)
    near = (days >= days[2] - reach) & (days <= days[-3] + reach)
    if not near.all():
        rows, header = lines.days.index[lines.days.isin(days[~near])], table.headers[date]
        first, last = days[near][[0, -1]].astype("datetime64[D]")
        keep = f", or pass {option(where={header: f'{first}..{last}'})}"
        yield Doubt(
            f"{table.cell(date, rows[0])} is far from the other dates, which run from {first} to "
            f"{last}.",
            f"If it is a slip, correct it{keep if header and table[date].holds_dates else ''}.",
            table.lines[rows],
        )


def _doubled_days(table: Table, lines: Lines) -> pd.Series:
    """Return the day of each row whose day has many lines, and every one of them twice."""
    days = lines.days[table.kept[lines.days.index]]
    # If all lines come in pairs, a day's codes cancel out. That rules out nearly every day.
    index, codes = combined(days.to_numpy()), [table[c].codes for c in table.context]
    parity = np.zeros(index.max(initial=0) + 1, np.int64)
    np.bitwise_xor.at(parity, index, sum(codes, np.zeros(len(table), np.int64))[days.index])
    days = days[parity[index] == 0]
    alike = pd.Series(combined(days.to_numpy(), *(each[days.index] for each in codes)), days.index)
    paired = (alike.map(alike.value_counts()) % 2 == 0).groupby(days).transform("all")
    return days[paired & (alike.groupby(days).transform("nunique") >= _MANY_LINES)]


def copies(table: Table, lines: Lines) -> Findings:
    """Doubt days that are in the file twice, or a few copies among rows by item and day."""
    sold, remedy = lines.sold, "If two exports overlap, delete the copies."
    repeats = np.ones(len(sold), bool)
    repeats[first_rows(item_days(sold))] = False
    if not repeats.any():
        return
    by_day = 4 * repeats.sum() <= len(sold) and sold["demand"].nunique() > 5
    if by_day and sold.duplicated(["item", "day", "demand"]).sum() == repeats.sum():
        rows = np.unique(sold.loc[repeats, "row"])
        message = f"this row repeats an earlier one's date and sales ({count(rows.size)} in all)"
        yield Doubt(f"{message}, and was added to it.", remedy, table.lines[rows])
    elif len(table.context) > 2 and (twice := _doubled_days(table, lines)).size:
        message = (
            f"this line is in the file twice, as is every line of {count(twice.nunique(), 'day')}"
        )
        yield Doubt(f"{message}, and both were counted.", remedy, table.lines[twice.index])
