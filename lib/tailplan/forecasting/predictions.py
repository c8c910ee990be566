"""What smoothing knew on the eve of each period. Numbers in brackets are its equations."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tailplan.core.checks import Array, IntArray
from tailplan.forecasting.kalman import TREND, bounded_mean, trend_added
from tailplan.forecasting.pauses import Pauses


@dataclass(frozen=True)
class Predictions:
    """What was known on the eve of each period. Arrays start with the axes (periods, items)."""

    #: The forecast m̄.
    mean: Array
    #: The square root of c in (6): the standard deviation of demand, over that if μ were known.
    sd_inflation: Array
    #: φ, the variance of demand divided by its mean.
    dispersion: Array
    #: L in (11), which is positive if smoothing has done better than the plain mean.
    lead: Array
    #: κ in (12), the weight of the other items' weekdays in the pooled sample.
    kinship: Array
    #: How many periods had been learnt from, since the item's first sale.
    seen: Array
    #: The share of recent periods that sold out.
    sold_out_share: Array
    #: The largest amount of which all sales were multiples, such as 1, or 6 for packs of six.
    sales_unit: Array
    #: The highest sales if they sold out, so that nothing is known beyond them, or else infinity.
    ceiling: Array
    #: What a good period has sold of late.
    scale: Array
    #: The logarithm of the factor for an annual peak, and that of what this period then sold over
    #: its forecast without the factor. Each is zero unless something stood out.
    log_peak: Array
    log_surprise: Array
    pauses: Pauses
    #: The mean of x over the filters, with the other items' weekdays in it, and z.
    state: Array
    design: Array
    #: Each period's `SalesPanel.slots`.
    slots: IntArray

    def from_origin(self, origins: IntArray, items: IntArray) -> Callable[[IntArray], Array]:
        """Return a function from later rows to their forecasts on the eve of the rows ``origins``.

        The rows and the ``items`` broadcast against each other.
        """
        state, scale = self.state[origins, items], self.scale[origins, items]

        def predict(rows: IntArray) -> Array:
            gap = np.maximum(self.slots[rows] - self.slots[origins], 0)
            log_mean = np.einsum("...a,...a->...", state, self.design[rows, items])
            log_mean += trend_added(gap) * state[..., TREND] + self.log_peak[rows, items]
            return bounded_mean(log_mean, scale)

        return predict
