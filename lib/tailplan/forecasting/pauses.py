"""Runs of zeros that are too long to be chance: an item was off sale, or is no longer sold.

A run of k zeros has the chance q^k, where q is the share of zeros among the item's latest sales.
While it lasts, Bayes' rule sets that against the chance h that an item stops in any one period::

    stopped = h / (h + (1 − q) q^k)

Once a sale ends it, a run with a chance below `_PAUSE_P_VALUE` was a pause, and is forgotten.
"""

from dataclasses import dataclass

import numpy as np

from tailplan.core.checks import Array, IntArray, Mask
from tailplan.core.periods import NUMBERED
from tailplan.forecasting.running_statistics import lagged

#: The share of zeros is taken over this many of an item's latest sales: eight weeks, if it is fast.
_LATEST_SALES = 56
#: Zeros that are added to those counted, so that even an item without any may have one by chance.
_PRIOR_ZEROS = 2
#: Low enough that a slow mover's ordinary gaps are hardly ever taken for pauses.
_PAUSE_P_VALUE = 1e-4
#: An item with more zeros than this sells in bursts, and its gaps are a part of its demand.
_SLOW_MOVER = 0.4
#: h. An item is taken to stay on sale for about a year. Numbered periods are most often days.
_STOP_HAZARD = {"day": 0.003, "week": 0.02, "month": 0.08, NUMBERED: 0.003}
#: A shorter run is more often a holiday or a late delivery than the end.
_LEAST_RUN = 4
#: A smaller chance of having stopped is left out, as a closed weekend would give one every week.
_LEAST_STOPPED = 0.2


@dataclass(frozen=True)
class Pauses:
    """Each item's runs of zeros. Every array has the shape (periods, items)."""

    #: The first zero of each pause, and the sale that ends it.
    begins: Mask
    ends: Mask
    #: For a zero in a pause, the row of the sale that ends it. Elsewhere, the number of periods.
    ended_at: IntArray
    #: On the eve of each period, the chance that the item has stopped.
    stopped: Array

    @classmethod
    def of(cls, demand: Array, period: str) -> "Pauses":
        """Find the pauses in each ``period``'s ``demand``, which is NaN where it is unknown."""
        periods, sold = len(demand), demand > 0
        sales = sold.cumsum(axis=0)
        idle = (demand == 0) & (sales > 0)
        zeros = idle.cumsum(axis=0)
        zeros_at_last_sale = np.maximum.accumulate(np.where(sold, zeros, 0))
        run, counted = zeros - zeros_at_last_sale, np.minimum(sales, _LATEST_SALES)

        zeros_at_each_sale = np.take_along_axis(zeros, (~sold).argsort(axis=0, kind="stable"), 0)
        oldest = np.take_along_axis(zeros_at_each_sale, sales - counted, 0)
        recent_zeros = np.maximum(zeros_at_last_sale - oldest, 0) + _PRIOR_ZEROS
        zero_share = recent_zeros / (recent_zeros + counted)
        chance = lagged(zero_share**run, 1)

        ends = sold & (chance < _PAUSE_P_VALUE) & (lagged(zero_share, 1) < _SLOW_MOVER)
        rows = np.where(sold, np.arange(periods)[:, None], periods)
        next_sale = np.minimum.accumulate(rows[::-1])[::-1]
        paused = idle & np.take_along_axis(ends, next_sale.clip(max=periods - 1), 0)
        hazard = _STOP_HAZARD[period]
        stopped = hazard / (hazard + lagged(1 - zero_share, 1) * chance)
        stopped *= lagged(run, 0) >= _LEAST_RUN
        return cls(
            begins=paused & (run == 1),
            ends=ends,
            ended_at=np.where(paused, next_sale, periods),
            stopped=np.where(stopped < _LEAST_STOPPED, 0, stopped),
        )
