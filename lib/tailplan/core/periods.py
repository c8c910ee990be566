"""Days, weeks and months as consecutive numbers, and the columns of a table of sales."""

from typing import Any

import numpy as np
from scipy import stats

from tailplan.core.checks import IntArray, Mask

#: From the finest to the coarsest.
PERIODS = ("day", "week", "month")
#: Periods that have numbers and no dates.
NUMBERED = "period"
#: The columns of every table of sales. Any further one is a feature.
FIELDS = ("date", "item", "demand", "sold_out")


def slot(days: IntArray, period: str) -> IntArray:
    """Give consecutive periods consecutive numbers. Days count from 1970, and weeks from Monday."""
    if period == "month":
        return days.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)
    return (days + 3) // 7 if period == "week" else days


def first_day(slots: Any, period: str) -> IntArray:
    """Return the day on which each period starts."""
    slots = np.asarray(slots)
    if period == "month":
        return slots.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
    return slots * 7 - 3 if period == "week" else slots


def weekday(days: IntArray) -> IntArray:
    """Return 0 for a Monday."""
    return (days + 3) % 7


def spacing(days: IntArray, period: str) -> str:
    """Tell whether sorted, distinct days stand for days, weeks or months.

    It takes fewer of them to confirm the ``period`` that the user named.
    """
    months = slot(days, "month")
    same_place = any(np.ptp(days - first_day(months + end, "month")) == 0 for end in (0, 1))
    if days.size >= (2 if period == "month" else 3) and same_place:
        return "month"
    if days.size >= 5 and (np.diff(months) == 1).all() and np.diff(days).min() >= 25:
        return "month"  # such as each month's last working day
    weekly = days.size >= (2 if period == "week" else 4) and np.ptp(weekday(days)) == 0
    return "week" if weekly else "day"


def closing_days(present: IntArray, missing: IntArray) -> Mask:
    """Tell which weekdays are missing nearly always, and too often for chance."""
    seen, unseen = (np.bincount(weekday(days), minlength=7) for days in (present, missing))
    total = seen + unseen
    # One missing weekend is a closed one. Any other day must be missed twice.
    rare = (seen <= total / 10) & (unseen >= [2, 2, 2, 2, 2, 1, 1])
    if rare.all() or not total[~rare].any():
        return np.zeros(7, bool)
    usual = seen[~rare].sum() / total[~rare].sum()
    return rare & (stats.binom.cdf(seen, total, usual) < 0.05)
