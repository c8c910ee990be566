"""What ``where`` means for the days whose rows it leaves out.

Keeping ``item=Rye`` picks lines, so a day with other sales only is a day on which no rye sold.
Keeping ``holiday=0`` picks days, so a holiday is no observation at all.
"""

import numpy as np

from tailplan.core.checks import Array, IntArray, Mask
from tailplan.core.periods import closing_days, weekday
from tailplan_io import hints
from tailplan_io.columns import codes
from tailplan_io.sales.calendar import weekday_names
from tailplan_io.table import Table


def _fixed_within(groups: IntArray, values: IntArray | Mask) -> bool:
    """Tell whether each group has only one value."""
    _, first, index = np.unique(groups, return_index=True, return_inverse=True)
    return bool((values == values[first][index]).all())


def scope(table: Table, days: Array, items: IntArray, *, daily: bool) -> tuple[Mask, Mask]:
    """Tell which rows show that their day was open, and which leave their item's day unobserved."""
    dated = np.isfinite(days)
    day = np.where(dated, days, 0).astype(np.int64)
    pairs = (day - day.min()) * (items.max() + 1) + items
    wanted, lines, by_shop = dated.copy(), dated.copy(), False
    for column, matches in table.conditions.items():
        others = [each for other, each in table.conditions.items() if other != column]
        rows = np.logical_and.reduce([dated, *others])
        if matches[rows].all():
            rows = dated
        names_items = table.headers[column] in hints.ITEM or (
            np.ptp(items[dated]) > 0 and _fixed_within(items[dated], matches[dated])
        )
        cells = matches if table.holds_dates(column) else codes(table.column(column))[0]
        if not names_items and _fixed_within(pairs[rows], cells[rows]):
            wanted &= matches
        else:
            lines &= matches
            by_shop |= not names_items
    if by_shop and daily:
        # One shop of several may keep its own closing day.
        own = np.unique(day[table.kept])
        others_only = np.setdiff1d(day[wanted & (day > own[0]) & (day < own[-1])], own)
        idle = closing_days(own, others_only) & ~np.isin(np.arange(7), weekday(own))
        if 0 < idle.sum() <= 2 and np.ptp(own) >= 21:
            table.notes["Closed for the rows kept"] = weekday_names(idle)
            return wanted & ~idle[weekday(day)], lines & ~wanted
    return wanted, lines & ~wanted
