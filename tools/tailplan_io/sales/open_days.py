"""What ``where`` means for the days whose rows it leaves out.

Keeping ``item=Rye`` picks lines, so a day with other sales only is a day on which no rye sold.
Keeping ``holiday=0`` picks days, so a holiday is no observation at all.
"""

from typing import NamedTuple

import numpy as np

from tailplan.core.checks import Array, IntArray, Mask
from tailplan.core.periods import closing_days, weekday
from tailplan_io import hints
from tailplan_io.cells.column import combined
from tailplan_io.cells.periods import weekday_names
from tailplan_io.findings import Finding, Note
from tailplan_io.table.table import Table

#: It takes this many days to show that one shop of several keeps its own closing days.
_THREE_WEEKS = 21


class Scope(NamedTuple):
    """Which rows show that their day was open, and which leave their item's day unobserved."""

    open: Mask
    unobserved: Mask
    findings: list[Finding]


def _fixed_within(groups: IntArray, values: IntArray | Mask) -> bool:
    """Tell whether each group has only one value."""
    return bool(combined(groups, values).max() == combined(groups).max())


def _own_closing_days(day: IntArray, kept: Mask, wanted: Mask) -> Mask:
    """Tell on which weekdays the rows kept never occur, though the file has other rows then."""
    own = np.unique(day[kept])
    others_only = np.setdiff1d(day[wanted & (day > own[0]) & (day < own[-1])], own)
    idle = closing_days(own, others_only) & ~np.isin(np.arange(7), weekday(own))
    return idle & (idle.sum() <= 2) & (np.ptp(own) >= _THREE_WEEKS)


def scope_of(table: Table, days: Array, items: IntArray, *, daily: bool) -> Scope:
    """Tell the conditions that pick days from those that pick lines.

    ``days`` and ``items`` have a number for each row. ``daily`` says that the days are dates.
    """
    dated = np.isfinite(days)
    day = np.where(dated, days, 0).astype(np.int64)
    wanted, lines, by_shop = dated, dated, False
    for column, matches in table.conditions.items():
        others = [each for other, each in table.conditions.items() if other != column]
        rows = np.logical_and.reduce([dated, *others])
        rows = dated if matches[rows].all() else rows
        names_items = table.headers[column] in hints.ITEM or (
            np.ptp(items[dated]) > 0 and _fixed_within(items[dated], matches[dated])
        )
        cells = matches if table[column].holds_dates else table[column].labels.codes
        if not names_items and _fixed_within(combined(day[rows], items[rows]), cells[rows]):
            wanted = wanted & matches
        else:
            lines, by_shop = lines & matches, by_shop or not names_items
    if by_shop and daily and (idle := _own_closing_days(day, table.kept, wanted)).any():
        note = Note("Closed for the rows kept", weekday_names(idle))
        return Scope(wanted & ~idle[weekday(day)], lines & ~wanted, [note])
    return Scope(wanted, lines & ~wanted, [])
