"""Lines that may not be what they seem: returns, a day cut short, or rows exported twice."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from tailplan.core.errors import InputError
from tailplan.core.messages import count
from tailplan.core.option_format import option
from tailplan_io.sales.lines import Lines
from tailplan_io.table import Table

_CLOCK = re.compile(r"(\d\d?):(\d\d)(?::[\d.]+)? ?([pP](?=\.?[mM]))?")


def _minute(cell: str) -> float:
    match = _CLOCK.search(cell)
    if match is None:
        return np.nan
    hour = int(match[1]) % 12 + 12 if match[3] else int(match[1])
    return 60 * hour + int(match[2])


def without_returns(table: Table, lines: Lines) -> Lines:
    """Leave out the negative lines, and count them."""
    sold, units = lines.sold, lines.sold["demand"]
    returned = units < 0
    if not returned.any():
        return lines
    flip = " If that is how the file shows a sale, flip the signs."
    if not (units >= 0).any():
        raise InputError(f"{table.grid.source}: every line is negative, so is a return.{flip}")
    first, top = sold.loc[returned, "row"].min(), sold.loc[units.idxmin()]
    own = units[(sold["item"] == top["item"]) & (units > 0)].nlargest(2).tolist()
    hint = ""
    if returned.sum() > (units > 0).sum():
        hint = f" Most lines are negative.{flip}"
    elif len(own) == 2 and own[0] == -top["demand"] >= 10 * own[1]:
        hint = (
            f" The one on {table.grid.line(table.lines[top['row']])} undoes an outsized sale of "
            f"{own[0]:,.12g}, which still counts. If that was a slip, delete both lines."
        )
    table.warnings.append(
        f"{table.grid.source}: {count(int(returned.sum()), 'negative line')} left out as returns "
        f"({-units[returned].sum():,.12g} in all; the first is on "
        f"{table.grid.line(table.lines[first])}).{hint}"
    )
    # A return that comes before an item's first sale must not start its history.
    first_sale = sold["day"].where(~returned).groupby(sold["item"]).transform("min")
    return replace(lines, sold=sold.assign(demand=units.clip(lower=0))[sold["day"] >= first_sale])


def without_part_days(table: Table, lines: Lines, date: int) -> Lines:
    """Leave out a first or last day whose times of day show that the export cut it short."""
    if lines.kind != "day" or lines.open.size < 8:
        return lines
    row = int(lines.days.index[0])
    clock = next((c for c in (date, *table.context) if _CLOCK.search(table.column(c)[row])), None)
    if clock is None:
        return lines
    cut = []
    for sign, near in (-1, lines.open[:29][::-1]), (1, lines.open[-29:]):
        days = lines.days[lines.days.isin(near)]
        cells = table.column(clock)
        times = pd.Series([sign * _minute(cells[row]) for row in days.index], days.index)
        edge, others = times[days == near[-1]].max(), days != near[-1]
        beyond = (times[others] > edge).groupby(days[others]).agg(["sum", "mean"])
        # Every other day went on for longer, and on the usual day that part held real business.
        if (
            beyond["sum"].min() > 0
            and beyond["sum"].median() >= 4
            and beyond["mean"].median() > 0.2
        ):
            cut.append(near[-1])
    if cut:
        names = ", ".join(str(np.datetime64(int(day), "D")) for day in cut)
        table.notes["Part days"] = f"{names} left out, as the times of day cover only part of it"
    return replace(lines, open=np.setdiff1d(lines.open, cut))


def warn_of_strays(table: Table, lines: Lines, date: int) -> None:
    """Warn of one or two days that lie further from the others than those do from each other."""
    days = lines.open
    if days.size < 10 or lines.kind != "day":
        return
    reach = max(days[-3] - days[2], 180)
    near = (days >= days[2] - reach) & (days <= days[-3] + reach)
    if not near.all():
        row = int(lines.days.index[lines.days.isin(days[~near])][0])
        first, last = days[near][[0, -1]].astype("datetime64[D]")
        keep = option(where={table.headers[date]: f"{first}..{last}"})
        table.warnings.append(
            f"{table.place(row)}: {table.cell(date, row)} is far from the other dates, which run "
            f"from {first} to {last}. If it is a slip, correct it"
            + (f", or pass {keep}." if table.headers[date] and table.holds_dates(date) else ".")
        )


def _doubled_days(table: Table, lines: Lines) -> pd.Series:
    """Return the day of each row whose day has many lines, and every one of them twice."""
    days = lines.days[table.kept[lines.days.index]]
    rows = days.index.to_numpy()
    for column in table.context:  # each column rules out more days, and most files have none left
        cells = table.column(column)
        sizes = days.groupby(
            [days.to_numpy(), np.array([cells[row] for row in rows], object)]
        ).size()
        days = days[~days.isin(sizes.index.get_level_values(0)[sizes % 2 == 1])]
        rows = days.index.to_numpy()
    whole = pd.Series([tuple(table.column(c)[row] for c in table.context) for row in rows], rows)
    sizes = whole.groupby(days).value_counts().groupby(level=0)
    doubled = sizes.agg(lambda each: each.size >= 10 and not (each % 2).any())
    return days[days.isin(doubled.index[doubled.astype(bool)])]


def warn_of_copies(table: Table, lines: Lines) -> None:
    """Warn of days that are in the file twice, or of a few copies among rows by item and day."""
    sold = lines.sold
    repeats = sold.duplicated(["item", "day"])
    copies = sold.duplicated(["item", "day", "demand"])
    by_day = sold["demand"].nunique() > 5 and 4 * repeats.sum() <= len(sold)
    if by_day and copies.any() and copies.sum() == repeats.sum():
        first = int(sold.loc[copies, "row"].min())
        table.warnings.append(
            f"{table.place(first)} repeats an earlier row's date and sales "
            f"({count(sold.loc[copies, 'row'].nunique())} in all), and was added to it. If two "
            "exports overlap, delete the copies."
        )
    elif repeats.any() and len(table.context) > 2 and (twice := _doubled_days(table, lines)).size:
        table.warnings.append(
            f"{table.place(int(twice.index[0]))} is in the file twice, as is every line of "
            f"{count(twice.nunique(), 'day')}, and both were counted. If two exports overlap, "
            "delete the copies."
        )
