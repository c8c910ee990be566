"""Which periods a forecast is for, and how far they lie beyond each item's last row."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailplan.core.checks import IntArray, Mask
from tailplan.core.periods import RECENT_DAYS, weekday
from tailplan.forecasting.panel import SalesPanel

#: A weekday is closed if it was missing more than this many times for each time that it was not.
_MISSED_PER_OPENING = 2


@dataclass(frozen=True)
class Horizon:
    """Some of a panel's periods, whose total is forecast from the rows before the ``origin``."""

    origin: int
    rows: IntArray
    #: Shape (items, rows): which of them count for each item. A total skips its closing days.
    covered: Mask
    #: Shape (items,): the open periods between an item's last row and the first of the ``rows``.
    skipped: IntArray

    @classmethod
    def of(
        cls, panel: SalesPanel, now: int, origin: int | None = None, periods: IntArray | None = None
    ) -> "Horizon":
        """Cover each item's ``periods``, or one, from the row ``now`` on.

        By default, all the sales before ``now`` are known.
        """
        origin = min(now, panel.days.size - panel.coming) if origin is None else origin
        periods = np.ones(len(panel.items), int) if periods is None else periods
        rows, slots = now + np.arange(periods.max()), panel.slots
        covered = rows - now < periods[:, None]
        last = slots[panel.last_rows[origin - 1]]
        skipped = np.maximum(slots[now] - last - 1, 0)
        if panel.period == "day" and (skipped.any() or rows.size > 1):
            is_open = _open_weekdays(panel, origin, last)
            skipped = (is_open * _weekday_counts(last + 1, skipped)).sum(axis=1)
            covered &= is_open[:, weekday(panel.days[rows])] | (periods == 1)[:, None]
        return cls(origin, rows, covered, skipped)

    @cached_property
    def length(self) -> IntArray:
        """How many periods each item's total has."""
        return self.covered.sum(axis=1)

    @property
    def is_next(self) -> Mask:
        """Mark the items for which this is just the period after their last."""
        return (self.skipped == 0) & (self.length == 1) & self.covered[:, 0]


def _weekday_counts(first: IntArray, days: IntArray) -> IntArray:
    """Count each weekday in runs of ``days`` from the ``first`` on, as (runs, 7)."""
    wait = (np.arange(7) - weekday(first)[:, None]) % 7
    return (days[:, None] - wait + 6) // 7


def _open_weekdays(panel: SalesPanel, origin: int, last: IntArray) -> Mask:
    """Mark, as (items, 7), the weekdays that usually have a row in the weeks up to ``last``."""
    rows = slice(panel.days.searchsorted(last.min() - RECENT_DAYS), origin)
    days = panel.days[rows]
    present = np.isfinite(panel.demand[rows]) & (days[:, None] > last - RECENT_DAYS)
    first = np.maximum(panel.days[np.isfinite(panel.demand).argmax(axis=0)], last - RECENT_DAYS + 1)
    opened = present.T @ np.eye(7)[weekday(days)]
    return _weekday_counts(first, last - first + 1) - opened <= _MISSED_PER_OPENING * opened
