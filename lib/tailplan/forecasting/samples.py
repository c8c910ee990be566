"""From a predicted mean to a sample of demand, by filtered historical simulation.

The coming period has the forecast m and the `sd_inflation` s. Each of the item's last `WINDOW`
periods t had its own m_t and s_t, and then the demand y_t. It lends its error to the coming
period, as one value of the sample. Errors are taken between square roots, where a count's spread
hardly depends on its mean and a zero stays near zero::

    (1)  e_t = √y_t − √m_t                                   errors
    (2)  a_t = (m / m_t)^(1/4) · s / s_t                     stretch
    (3)  value_t = max(√m + a_t e_t, 0)²                     rounded to the sales unit
    (4)  weight_t = 2^(−age_t / HALF_LIFE) / (1 + (log(m / m_t) / BANDWIDTH)²)²

So recent periods count most, and those whose forecast was like this one. If t sold out, √y_t is
unknown, and a quantile of `root_normal` above its sales stands in.

Where smoothing has too few data or has done no better, an item gets its *pooled* sample: all its
periods since the first sale, counted alike, with Kaplan–Meier for those that sold out.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tailplan.core.checks import Array, IntArray, Mask
from tailplan.forecasting import root_normal
from tailplan.forecasting.panel import SalesPanel
from tailplan.forecasting.sample_batch import SampleBatch
from tailplan.forecasting.smoothing import Predictions, smooth

#: A year of days lends its errors, so that every season does. One counts half after half of that.
WINDOW, HALF_LIFE = 365, 180
#: A period whose forecast differs by this much, in logarithms, counts a quarter.
BANDWIDTH = 1.0
#: The power in (2). It is halfway between Poisson demand, with 0, and demand whose standard
#: deviation is in proportion to its mean, with 1/2.
_STRETCH_POWER = 0.25
#: The errors of an item's first few periods tell of the prior, and are never used.
_WARM_UP = 3

#: An item is pooled until it has this many periods, which shows each weekday twice.
MIN_PERIODS = 14
#: Or only until it has this many, if smoothing leads by a deviance of two standard errors squared,
#: as in a steep climb.
MIN_PERIODS_IF_CLEAR, _CLEAR_LEAD = 8, 4
#: Below this many periods, an item that is pooled is so for want of data.
SHORT_HISTORY = 4 * MIN_PERIODS
#: From this share of sold-out periods an item is smoothed, as its pooled sample ends at its stock.
_OFTEN_SOLD_OUT = 0.05
#: Beyond this share, sales hide most of demand, and nothing holds the level down. The sample is
#: then capped at this multiple of the highest sales.
_MOSTLY_SOLD_OUT, _MAX_OVER_CEILING = 0.75, 2

#: Multiples of the golden ratio, modulo 1, spread evenly however few are taken.
_GOLDEN = (5**0.5 - 1) / 2
#: They keep this far from 0 and 1, since a chance of 0 would stand for an infinite demand.
_TAIL_MARGIN = 0.001


@dataclass(frozen=True)
class Sampler:
    """A panel with its predictions, which give a sample for any of its periods.

    In every method, ``now`` is that period's row, and ``items`` are columns of the panel. Nothing
    from ``now`` on is used but the features of ``now`` itself.
    """

    panel: SalesPanel
    predictions: Predictions

    @classmethod
    def of(cls, panel: SalesPanel) -> "Sampler":
        """Smooth a panel."""
        return cls(panel, smooth(panel))

    def batches(
        self, now: int, wanted: Mask | None = None
    ) -> Iterator[tuple[IntArray, SampleBatch]]:
        """Yield the pooled items with their samples, then the others: all, or the ``wanted``."""
        pooled = self.is_pooled(now)
        for chosen, method in (pooled, self.pooled), (~pooled, self.from_errors):
            items = np.flatnonzero(chosen if wanted is None else chosen & wanted)
            if items.size:
                yield items, method(now, items)

    def is_pooled(self, now: int) -> Mask:
        """Mark the items that have too few periods to smooth, or have done no better for it."""
        seen, lead = self.predictions.seen[now], self.predictions.lead[now]
        clearly_ahead = (seen >= MIN_PERIODS_IF_CLEAR) & (lead > _CLEAR_LEAD)
        no_better = (lead <= 0) & (self.predictions.sold_out_share[now] < _OFTEN_SOLD_OUT)
        return ((seen < MIN_PERIODS) & ~clearly_ahead) | no_better

    def is_too_short(self, now: int) -> Mask:
        """Mark the items that are pooled because their history is short."""
        return self.is_pooled(now) & (self.predictions.seen[now] < SHORT_HISTORY)

    def is_hidden(self, now: int, items: IntArray, batch: SampleBatch) -> Mask:
        """Mark which ``items``, with the samples ``batch``, sold out so that much is unseen."""
        known = self.predictions
        above_ceiling = known.mean[now, items] > known.ceiling[now, items]
        return (
            (batch.beyond > 0)
            | (above_ceiling & (known.seen[now, items] >= MIN_PERIODS))
            | (known.sold_out_share[now, items] > _MOSTLY_SOLD_OUT)
        )

    def pooled(self, now: int, items: IntArray) -> SampleBatch:
        """Return each item's earlier periods from its first sale on, all counting alike."""
        demand, sold_out = self.panel.demand[:now, items].T, self.panel.sold_out[:now, items].T
        started = np.logical_or.accumulate(demand > 0, axis=1)
        never_sold = ~started[:, -1:]
        used = np.isfinite(demand) & (started | never_sold)
        return SampleBatch.of(demand, used.astype(float), sold_out & used)

    def from_errors(self, now: int, items: IntArray) -> SampleBatch:
        """Return what each past error makes of this period's forecast: equations (1) to (4)."""
        known = self.predictions
        oldest = np.maximum(known.seen[now, items] - WINDOW, _WARM_UP)
        rows = slice((known.seen[:now, items] >= oldest).any(axis=1).argmax(), now)

        def past(values: np.ndarray) -> np.ndarray:  # shape (items, past periods)
            return values[rows, items].T

        def coming(values: Array) -> Array:  # shape (items, 1)
            return values[now, items, None]

        demand, sold_out = past(self.panel.demand), past(self.panel.sold_out)
        mean, past_mean, past_seen = coming(known.mean), past(known.mean), past(known.seen)
        used = np.isfinite(demand) & (past_seen >= oldest[:, None]) & ~(sold_out & (demand == 0))

        roots = np.sqrt(np.fmax(demand, 0))
        if (censored := sold_out & used).any():
            dispersion = np.broadcast_to(coming(known.dispersion), demand.shape)
            bound = root_normal.lower_bound(demand, coming(known.sales_unit), dispersion)
            survival = (past_seen[censored] * _GOLDEN) % 1 * (1 - 2 * _TAIL_MARGIN) + _TAIL_MARGIN
            roots[censored] = root_normal.truncated_root(
                bound[censored], past_mean[censored], dispersion[censored], survival
            )

        log_ratio, age = np.log(mean / past_mean), coming(known.seen) - past_seen
        errors = roots - np.sqrt(past_mean)
        stretch = np.exp(_STRETCH_POWER * log_ratio) * coming(known.sd_inflation)
        stretch /= past(known.sd_inflation)
        values = np.maximum(np.sqrt(mean) + stretch * errors, 0) ** 2
        weights = np.exp2(-age / HALF_LIFE) / (1 + (log_ratio / BANDWIDTH) ** 2) ** 2
        return SampleBatch.of(self._rounded(now, items, values), np.where(used, weights, 0))

    def _rounded(self, now: int, items: IntArray, values: Array) -> Array:
        """Round a row of ``values`` for each item to its sales unit, and cap it if need be."""
        known = self.predictions
        mostly_sold_out = known.sold_out_share[now, items] > _MOSTLY_SOLD_OUT
        cap = np.where(mostly_sold_out, _MAX_OVER_CEILING * known.ceiling[now, items], np.inf)
        unit = known.sales_unit[now, items]
        # The divisor of sales that mostly sold out is that of the stock, and says nothing of packs.
        unit = np.where(mostly_sold_out & (unit % 1 == 0), 1, unit)[:, None]
        return (np.minimum(values, cap[:, None]) / unit).round() * unit
