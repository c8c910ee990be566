"""An item's past errors, at the horizon for which it is to be forecast.

Errors on neighbouring periods are dependent, so those of a far period or of a total cannot be built
from the errors one period ahead. Each past period is taken as an origin instead. The forecast that
could have been made on its eve, for the same `Horizon`, is set against what came.
"""

from typing import NamedTuple

import numpy as np

from tailplan.core.checks import Array, IntArray, Mask
from tailplan.forecasting import root_normal
from tailplan.forecasting.panel import SalesPanel
from tailplan.forecasting.predictions import Predictions
from tailplan.forecasting.running_statistics import LARGEST_MULTIPLE

#: A year of days lends its errors, so that every season does.
WINDOW = 365
#: The errors of an item's first few periods tell of the prior, and are never used.
_WARM_UP = 3
#: A horizon is cut to this share of the history, so that enough origins are left.
_MAX_HORIZON_SHARE = 1 / 3
#: Errors are carried at most this many times as far again. Beyond that, zeros would swamp a sample.
_MAX_EXTRAPOLATION = 4
#: Overlapping horizons are few independent cases, whose extremes fall short of the next one's.
#: Errors are widened by this over the number of such cases, which made 95% limits hold in real
#: shops.
_SMALL_SAMPLE = 3
#: Totals are widened by this times the share of their variance that comes from dependence. However
#: long the history, real ones passed their 95% limits a little too often without it.
_TOTAL_MARGIN = 0.2

#: Multiples of the golden ratio, modulo 1, spread evenly however few are taken.
_GOLDEN = (5**0.5 - 1) / 2
#: They keep this far from 0 and 1, since a chance of 0 would stand for an infinite demand.
_TAIL_MARGIN = 0.001


def spread_evenly(numbers: Array) -> Array:
    """Return a fraction for each whole number, so that any run of them covers 0 to 1 evenly."""
    return (numbers * _GOLDEN) % 1 * (1 - 2 * _TAIL_MARGIN) + _TAIL_MARGIN


class PastErrors(NamedTuple):
    """Forecasts and what came of them, with the shape (items, origins)."""

    #: Each origin's row in the panel, and whether it counts.
    rows: IntArray
    used: Mask
    forecast: Array
    #: The square root of the demand. If it sold out, a quantile of `root_normal` above the sales.
    root: Array
    #: What the errors must be multiplied by, with the shape (items, 1).
    widening: Array

    @property
    def values(self) -> Array:
        """The errors, between square roots."""
        return self.root - np.sqrt(self.forecast)

    @property
    def mean_square(self) -> Array:
        """Each item's mean squared error, which is never quite zero."""
        total = np.where(self.used, self.values**2, 0).sum(axis=1)
        return total / np.maximum(self.used.sum(axis=1), 1) + np.finfo(float).tiny


def one_ahead(panel: SalesPanel, known: Predictions, origin: int, items: IntArray) -> PastErrors:
    """Return the errors of the ``items``, one period ahead, in the rows before ``origin``."""
    oldest = np.maximum(known.seen[origin, items] - WINDOW, _WARM_UP)
    first = int((known.seen[:origin, items] >= oldest).any(axis=1).argmax())

    def past(values: np.ndarray) -> np.ndarray:
        return values[first:origin, items].T

    demand, sold_out = past(panel.demand), past(panel.sold_out)
    mean, seen = past(known.mean), past(known.seen)
    used = np.isfinite(demand) & (seen >= oldest[:, None]) & ~(sold_out & (demand == 0))
    used &= (past(known.pauses.ended_at) >= origin) & ~past(known.pauses.ends)

    roots = np.sqrt(np.fmax(demand, 0))
    if (censored := sold_out & used).any():
        dispersion = np.broadcast_to(known.dispersion[origin, items, None], demand.shape)
        bound = root_normal.lower_bound(demand, known.sales_unit[origin, items, None], dispersion)
        roots[censored] = root_normal.truncated_root(
            bound[censored], mean[censored], dispersion[censored], spread_evenly(seen[censored])
        )
    rows = np.broadcast_to(np.arange(first, origin), used.shape)
    return PastErrors(rows, used, mean, roots, np.ones((items.size, 1)))


def at_horizon(
    known: Predictions, near: PastErrors, items: IntArray, skipped: IntArray, length: IntArray
) -> PastErrors:
    """Return the errors of totals over ``length`` periods, after ``skipped`` others.

    Both count each item's own periods, and ``near`` has its errors from `one_ahead`.
    """
    available, column = near.used.sum(axis=1), items[:, None]
    share = np.minimum(_MAX_HORIZON_SHARE * available / (skipped + length), 1)
    lead, summed = (skipped * share).astype(int), np.maximum(length * share, 1).astype(int)
    # Each item's periods move to the front, so that its neighbours in time stand side by side.
    order = (~near.used).argsort(axis=1, kind="stable")
    rows = np.take_along_axis(near.rows, order, 1)
    mean, root = (np.take_along_axis(each, order, 1) for each in (near.forecast, near.root))
    demand = np.minimum(root**2, LARGEST_MULTIPLE * known.scale[rows, column])
    places, origins = np.arange(rows.shape[1]), available - lead - summed + 1
    used = places < origins[:, None]

    came, forecast, revised = np.zeros((3, *rows.shape))
    predict = known.from_origin(rows, column)
    for step in range(summed.max()):
        later = np.minimum(places + lead[:, None] + step, places[-1])
        counts = (step < summed)[:, None]
        came += counts * np.take_along_axis(demand, later, 1)
        revised += counts * np.take_along_axis(mean, later, 1)
        forecast += counts * predict(np.take_along_axis(rows, later, 1))
    raw = PastErrors(rows, used, forecast, np.sqrt(came), near.widening)

    # The level drifted one way, and may as well go the other: that bias becomes spread.
    counted = used | ~used.any(axis=1, keepdims=True)
    drift = revised.sum(axis=1, where=counted) / forecast.sum(axis=1, where=counted)
    centred = raw._replace(forecast=forecast * drift[:, None])
    mean_square = raw.mean_square
    variance = np.maximum(mean_square / centred.mean_square, 1)
    # What the horizon adds is shared by neighbouring origins, and grows as a random walk would.
    added = np.clip(1 - near.mean_square / mean_square, 0, 1)
    variance *= 1 + added * np.minimum((skipped - lead) / (lead + summed), _MAX_EXTRAPOLATION)
    variance *= np.where(length > 1, 1 + _TOTAL_MARGIN * added, 1) ** 2
    overlap = np.where(length > 1, 1, added) * (lead + summed) / np.maximum(origins, 1)
    return centred._replace(widening=(np.sqrt(variance) * (1 + _SMALL_SAMPLE * overlap))[:, None])
