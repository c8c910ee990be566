"""A feature of numbers as columns for the smoother, so that no one extreme can undo its effect.

An item's *usual range* reaches as far on each side of its median as most of its earlier values on
that side did, so that a rare discount has a range too. Within it, the effect on log demand is
linear. Beyond it the line levels off, and values that lie far out on either side have an effect of
their own.
"""

import numpy as np
import pandas as pd

from tailplan.core.checks import Array, Mask
from tailplan.forecasting.running_statistics import lagged, rolling_quantile

#: The range ends at this quantile of each side, so that up to a fifth of a side may be extreme.
_RANGE_LEVEL = 0.8
#: A side that reaches this many times as far as both together holds nothing but extremes.
_LOPSIDED = 3
#: The line goes on for about this many ranges. A value's own effect starts there, and is whole at
#: twice that distance.
_REACH = 0.5


def _earlier_quantile(values: Array, counted: Mask, level: float) -> Array:
    """Return a quantile of the ``counted`` values before each period, or NaN if there is none."""
    known = pd.DataFrame(np.where(counted, values, np.nan))
    return lagged(known.expanding().quantile(level, "lower").to_numpy(), np.nan)


def number_columns(values: Array, past: Mask, sold: Mask) -> Array:
    """Return what `Feature.columns` does, for ``values`` with the shape (periods, items).

    The first column is the distance from the item's first value, in units of the usual range. That
    is learnt from the periods in which the item ``sold``. A missing value is the median of the
    latest ``past`` ones.
    """
    values, known = values.copy(), np.isfinite(values) & past
    holes = np.isnan(values).any(axis=0)
    median = rolling_quantile(values[:, holes], known[:, holes], 0.5)
    values[:, holes] = np.where(np.isnan(values[:, holes]), median, values[:, holes])

    counted = known & sold
    centre = _earlier_quantile(values, counted, 0.5)
    distance = values - centre
    usual, up, down = (
        _earlier_quantile(abs(distance), counted & side, _RANGE_LEVEL)
        for side in (abs(distance) > 0, distance > 0, distance < 0)
    )
    up, down = (np.where(each <= _LOPSIDED * usual, each, 0) for each in (up, down))
    low, high = centre - down, centre + up
    unit = pd.DataFrame(np.where(high > low, high - low, np.nan)).ffill().to_numpy()
    first = values[counted.argmax(axis=0), np.arange(values.shape[1])]

    within = np.clip(values, low, high)
    excess = (values - within) / unit / _REACH
    line = (within - first) / unit + _REACH * np.tanh(excess)
    # Until there is a range, the first value that differs stands at its end.
    line = np.where(np.isnan(unit), np.sign(values - centre), line)
    far = (np.nan_to_num(np.clip(side * excess - 1, 0, 1)) for side in (1, -1))
    columns = np.stack([np.nan_to_num(line), *filter(np.any, far)], axis=-1)
    growth = np.ones(columns.shape)
    growth[..., 0] = np.nan_to_num(unit / lagged(unit, np.nan), nan=1)
    return np.stack([columns, growth])
