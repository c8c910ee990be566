"""What each item's sales show up to and including each period, without any model.

Every array that goes in or comes out has the shape (periods, items). Demand is NaN where an item
has no row.
"""

import numpy as np
import pandas as pd

from tailplan.core.checks import Array, Mask

#: What is usual is judged by this many of an item's latest values: four of each weekday.
RECENT = 28
#: Sales beyond this many times the scale are more likely a slip than demand, and count as that.
LARGEST_MULTIPLE = 50
#: The scale is this quantile: high enough for a busy period, and out of any one figure's reach.
_SCALE_LEVEL = 0.75
#: Sales are compared to this many digits after their first, which drops rounding errors.
_DIGITS = 9
#: Limits that keep the shifted sales finite, and whole numbers that a float holds exactly.
_MAX_SHIFT, _MAX_EXACT = 200, 2**53


def lagged(values: Array, first: float) -> Array:
    """Return each period's previous row, with ``first`` throughout the first."""
    return np.vstack([np.full_like(values[:1], first), values[:-1]])


def rolling_quantile(values: Array, known: Mask, level: float) -> Array:
    """Return the ``level`` quantile of the `RECENT` latest ``values`` that are marked ``known``.

    It is NaN until an item has one.
    """
    found = np.full(values.shape, np.nan)
    for item, rows in enumerate(known.T):
        window = pd.Series(values[rows, item]).rolling(RECENT, min_periods=1)
        found[:, item] = np.r_[np.nan, window.quantile(level, "lower")][rows.cumsum()]
    return found


def scales(demand: Array) -> Array:
    """Return what a good period has sold of late, or 1 before the first sale."""
    return np.nan_to_num(rolling_quantile(demand, demand > 0, _SCALE_LEVEL), nan=1)


def sales_units(demand: Array) -> Array:
    """Return the greatest common divisor of the sales so far, to about ten digits."""
    sales = np.nan_to_num(demand)
    first = sales[(sales > 0).argmax(axis=0), np.arange(sales.shape[1])]
    magnitude = np.floor(np.log10(np.where(first > 0, first, 1)))
    shift = 10 ** np.clip(_DIGITS - magnitude, 0, _MAX_SHIFT)
    digits = np.where(sales < _MAX_EXACT / shift, sales, 0) * shift
    return np.maximum(np.gcd.accumulate(digits.round().astype(np.int64)), 1) / shift


def ceilings(demand: Array, sold_out: Mask) -> Array:
    """Return the highest sales so far if they sold out, and otherwise infinity."""
    sales = np.nan_to_num(demand)
    highest = np.maximum.accumulate(sales)
    highest_sold_out = np.maximum.accumulate(np.where(sold_out, sales, 0))
    return np.where((highest_sold_out == highest) & (highest > 0), highest, np.inf)


def starts(demand: Array, scale: Array) -> Mask:
    """Mark each item's first sale, and its second if `scales` show the first to be absurd."""
    sold = demand > 0
    earlier_sales = sold.cumsum(axis=0) - sold
    after_absurd = (earlier_sales == 1) & (lagged(scale, 0) > LARGEST_MULTIPLE * scale)
    return sold & ((earlier_sales == 0) | after_absurd)
