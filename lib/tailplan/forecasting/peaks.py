"""Peaks and dips that come at the same time every year, and are too sharp for a smooth wave.

A period *stands out* if its demand was far from the forecast. One that stood out in the same
direction in most earlier years, and in more than chance explains, has its forecast multiplied by
their mean ratio.
"""

import numpy as np
from scipy import special

from tailplan.core.checks import Array, IntArray, Mask
from tailplan.core.periods import first_day, slot

#: How many earlier years count, and in how many a period must have stood out, since once is news.
_MOST_YEARS, _LEAST_YEARS = 4, 2
#: To stand out is to be three standard deviations off.
_LEAST_DEVIANCE = 9
#: The chance of standing out in so many years must be below this, at the item's usual rate.
_P_VALUE = 2e-4
#: No sales at all count as this share of the forecast, which has a logarithm.
_DEEPEST_DIP = 0.02
#: How many days a period may start from an anniversary. Months have effects of their own.
_SLACK = {"day": 0, "week": 3}


def anniversaries(days: IntArray, period: str) -> IntArray:
    """Return each period's rows in earlier years as (periods, kinds, years), else -1.

    The kinds are the same date, as for Christmas Eve; the same weekday of the same month, such as
    its second Sunday; and a multiple of 52 weeks before.
    """
    if period not in _SLACK:
        return np.full((days.size, 1, 1), -1)
    years, month = np.arange(1, _MOST_YEARS + 1), slot(days, "month")[:, None]
    into_month, start = (
        days[:, None] - first_day(month, "month"),
        first_day(month - 12 * years, "month"),
    )
    by_weekday = start + (days[:, None] - start) % 7 + into_month // 7 * 7
    wanted = np.stack([start + into_month, by_weekday, days[:, None] - 52 * 7 * years], axis=1)
    rows = days.searchsorted(wanted - _SLACK[period]).clip(max=days.size - 1)
    return np.where(abs(days[rows] - wanted) <= _SLACK[period], rows, -1)


class AnnualPeaks:
    """A record of the periods that stood out, which is filled in one period after another."""

    def __init__(self, days: IntArray, period: str, items: int) -> None:
        self.earlier = anniversaries(days, period)
        self._has_years = ((self.earlier >= 0).sum(axis=2) >= _LEAST_YEARS).any(axis=1)
        #: The log of demand over its forecast where that stood out, 0 where not, and NaN where it
        #: is unknown. One more row stands for the years that are missing.
        self.log_ratios = np.full((days.size + 1, items), np.nan)
        self._signs = np.zeros(self.log_ratios.shape, np.int8)
        self._known, self._stood_out = np.zeros((2, items))

    def record(self, now: int, ratio: Array, deviance: Array, known: Mask) -> None:
        """Note each item's demand over its forecast, and that ``deviance`` over its variance."""
        self.log_ratios[now, known] = 0
        self._known += known
        if (stands_out := known & (deviance > _LEAST_DEVIANCE)).any():
            self._stood_out += stands_out
            log_ratio = np.log(np.maximum(ratio[stands_out], _DEEPEST_DIP))
            self.log_ratios[now, stands_out] = log_ratio
            self._signs[now, stands_out] = np.sign(log_ratio)

    def log_factor(self, now: int) -> Array:
        """Return the logarithm of what earlier years multiply each item's forecast by."""
        rows = self.earlier[now]
        if (
            not self._has_years[now]
            or (agreeing := abs(self._signs[rows].sum(axis=1))).max() < _LEAST_YEARS
        ):
            return np.zeros(self.log_ratios.shape[1])
        past = self.log_ratios[rows]  # shape (kinds, years, items)
        years = np.isfinite(past).sum(axis=1)
        rate = np.maximum(self._stood_out - agreeing, 0) / np.maximum(self._known, 1)
        chance = special.binom(years, agreeing) * rate**agreeing
        recurs = (agreeing >= _LEAST_YEARS) & (2 * agreeing > years) & (chance < _P_VALUE)
        by_kind = recurs * np.nansum(past, axis=1) / np.maximum(years, 1)
        return np.take_along_axis(by_kind, abs(by_kind).argmax(axis=0)[None], 0)[0]
