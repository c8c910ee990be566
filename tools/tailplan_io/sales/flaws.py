"""Lines that may not be what they seem: returns, a day cut short, or rows exported twice."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from tailplan.core.errors import InputError
from tailplan.core.messages import count
from tailplan.core.option_format import option
from tailplan_io.cells.column import combined, first_rows
from tailplan_io.findings import Doubt, Findings
from tailplan_io.sales.line_list import Lines, item_days
from tailplan_io.table.table import Table

_CLOCK = re.compile(r"(\d\d?):(\d\d)(?::[\d.]+)? ?([pP](?=\.?[mM]))?")
#: A sale this many times an item's next largest, and returned in full, was likely a slip.
_OUTSIZED = 10
#: A first or last day is compared with at least and at most this many others.
_FEWEST_DAYS, _MOST_DAYS = 7, 28
#: It was cut short if the usual day has this many lines, and this share, in the hours it lacks.
_MISSING_LINES, _MISSING_SHARE = 4, 0.2
#: A date this many days from the others may still be real, after a season's break.
_LONGEST_BREAK = 180
#: A day with this many distinct lines does not have each of them twice by chance.
_MANY_LINES = 10


def _minute(cell: str) -> float:
    match = _CLOCK.search(cell)
    if match is None:
        return np.nan
    hour = int(match[1]) % 12 + 12 if match[3] else int(match[1])
    return 60 * hour + int(match[2])


def returns(table: Table, lines: Lines) -> Findings:
    """Count the negative lines, which `without_returns` leaves out."""
    sold, units = lines.sold, lines.sold["demand"]
    returned = units < 0
    if not returned.any():
        return
    flip, remedy = "If that is how the file shows a sale, flip the signs.", ""
    if not (units >= 0).any():
        raise InputError(f"{table.source}: every line is negative, so is a return. {flip}")
    top = sold.loc[units.idxmin()]
    own = units[(sold["item"] == top["item"]) & (units > 0)].nlargest(2).tolist()
    if returned.sum() > (units > 0).sum():
        remedy = f"Most lines are negative. {flip}"
    elif len(own) == 2 and own[0] == -top["demand"] >= _OUTSIZED * own[1]:
        remedy = (
            f"The one on {table.line(top['row'])} undoes an outsized sale of {own[0]:,.12g}, which "
            "still counts. If that was a slip, delete both lines."
        )
    yield Doubt(
        f"{count(int(returned.sum()), 'negative line')} left out as returns "
        f"({-units[returned].sum():,.12g} in all; the first is on "
        f"{table.line(sold.loc[returned, 'row'].min())}).",
        remedy,
    )


def without_returns(lines: Lines) -> Lines:
    """Count negative lines as zero. One before an item's first sale must not start its history."""
    sold, units = lines.sold, lines.sold["demand"]
    if not (units < 0).any():
        return lines
    first_sale = sold["day"].where(~(units < 0)).groupby(sold["item"]).transform("min")
    return replace(lines, sold=sold.assign(demand=units.clip(lower=0))[sold["day"] >= first_sale])


def part_days(table: Table, lines: Lines, date: int) -> list[int]:
    """Return the first or last day if its times of day show that the export cut it short."""
    if lines.kind != "day" or lines.open.size <= _FEWEST_DAYS:
        return []
    timed = (c for c in (date, *table.context) if _CLOCK.search(table[c][lines.days.index[0]]))
    if (clock := next(timed, None)) is None:
        return []
    cut = []
    for sign, near in (-1, lines.open[: _MOST_DAYS + 1][::-1]), (1, lines.open[-_MOST_DAYS - 1 :]):
        days = lines.days[lines.days.between(near.min(), near.max())]
        times = pd.Series(sign * table[clock].take(days.index).map(_minute, float), days.index)
        edge, others = times[days == near[-1]].max(), days != near[-1]
        beyond = (times[others] > edge).groupby(days[others]).agg(["sum", "mean"])
        # Every other day went on for longer, and on the usual day that part held real business.
        if beyond["sum"].min() > 0 and beyond["sum"].median() >= _MISSING_LINES:
            cut += [int(near[-1])] if beyond["mean"].median() > _MISSING_SHARE else []
    return cut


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
