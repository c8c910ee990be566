"""From expected demand to a sample: past errors, carried over to the coming period."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from tailplan.core.checks import Array, Mask, Numbers
from tailplan.core.distribution import TIE
from tailplan.core.sample import Sample
from tailplan.forecasting.panel import Panel
from tailplan.forecasting.smoothing import Path, at_least, on_roots, smooth

#: How many past periods lend their errors, and after how many an error counts half.
WINDOW, HALF_LIFE = 365, 180
#: An error counts less the more its period's expected demand differs, by this much in logarithms.
LIKENESS = 1.0
#: An item is pooled until it has this many periods. The errors of its first few are never used.
FEWEST, WARM_UP = 14, 3
#: Or only until it has this many, if smoothing leads by this much deviance, as in a steep climb.
EARLIEST, CLEAR = 8, 4
#: An item that sold out in this share of its recent periods hides most of its demand.
MOSTLY = 0.75
_AT_ONCE = 200
_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True)
class Batch:
    """A row of rising values for each item: enough of a distribution to order from."""

    values: Array
    chances: Array
    #: The probability that demand lies beyond all that was ever in stock.
    unknown: Array

    @classmethod
    def of(cls, values: Array, weights: Array, sold_out: Mask) -> "Batch":
        """Sort each row, and let its sold-out values pass their weight on to the higher ones."""
        ranks, censored = np.where(weights > 0, values, -1), sold_out.any()
        order = np.lexsort((~sold_out, ranks)) if censored else ranks.argsort()
        order += np.arange(0, order.size, order.shape[1])[:, None]
        values, weights = np.maximum(ranks.take(order), 0), weights.take(order)
        if not censored:
            return cls(values, weights / weights.sum(axis=1, keepdims=True), np.zeros(len(order)))
        sold_out = sold_out.take(order)
        at_risk = weights[:, ::-1].cumsum(axis=1)[:, ::-1]
        survival = np.cumprod(1 - weights * ~sold_out / np.where(at_risk > 0, at_risk, 1), axis=1)
        chances = -np.diff(survival[:, :-1], prepend=1, append=0)
        return cls(values, chances, survival[:, -1] * sold_out[:, -1])

    @cached_property
    def mean(self) -> Array:
        """Each item's mean."""
        return self.average(self.values)

    @property
    def upper(self) -> Array:
        """Each item's highest value."""
        return self.values[:, -1]

    @cached_property
    def _levels(self) -> Array:
        return self.chances.cumsum(axis=1)

    def average(self, outcomes: Any) -> Array:
        """Return the mean of something that has a value for each of ours."""
        return (outcomes * self.chances).sum(axis=1)

    def sample(self, row: int) -> Sample:
        """Return one item's sample. Equal values stay apart, so that `advise` can count them."""
        used = self.chances[row] > 0
        return Sample(self.values[row, used], self.chances[row, used])

    def tail(self, profits: Array, beta: float) -> Array:
        """Return the mean of each item's worst ``1 - beta`` share of these profits."""
        if beta in (0, 1):
            worst = np.where(self.chances > 0, profits, np.inf).min(axis=1)
            return worst if beta else self.average(profits)
        order = profits.argsort(axis=1)
        levels = np.minimum(np.take_along_axis(self.chances, order, 1).cumsum(axis=1), 1 - beta)
        shares = np.diff(levels, prepend=0, axis=1) / (1 - beta)
        return (np.take_along_axis(profits, order, 1) * shares).sum(axis=1)

    def quantile(self, level: Numbers) -> Array:
        """Return each item's quantile. The last axis of ``level`` runs over the items."""
        below = self._levels < np.maximum(np.asarray(level) - TIE, 1e-300)[..., None]
        place = below.sum(axis=-1).clip(max=self.values.shape[1] - 1)
        return self.values[np.arange(len(self.values)), place]


def pooled(panel: Panel, now: int, items: Any) -> Batch:
    """Return each item's earlier periods from its first sale on, all counting alike."""
    demand, out = panel.demand[:now, items].T, panel.sold_out[:now, items].T
    started = np.logical_or.accumulate(demand > 0, axis=1)
    used = np.isfinite(demand) & (started | ~started[:, -1:])
    return Batch.of(demand, used.astype(float), out & used)


def is_pooled(panel: Panel, path: Path, now: int) -> Mask:
    """Tell which items have too few periods to smooth, or have done no better for it.

    An item that often sells out is smoothed anyway, since its pooled sample ends at its stock.
    """
    seen, lead = path.seen[now], path.lead[now]
    early = (seen < FEWEST) & ((seen < EARLIEST) | (lead <= CLEAR))
    return early | ((lead <= 0) & (path.sold_out[now] < 0.05))


def carried(panel: Panel, path: Path, now: int, items: Any) -> Batch:
    """Return what each past error would make of this period's expected demand.

    Errors are carried over between square roots, where a count's spread hardly depends on its
    mean and a zero stays near zero.
    """
    oldest = np.maximum(path.seen[now, items] - WINDOW, WARM_UP)
    rows = slice((path.seen[:now, items] >= oldest).any(axis=1).argmax(), now)
    demand, out = panel.demand[rows, items].T, panel.sold_out[rows, items].T
    then, doubt = path.mean[rows, items].T, path.doubt[rows, items].T
    mean, seen = path.mean[now, items, None], path.seen[rows, items].T
    used = np.isfinite(demand) & (seen >= oldest[:, None]) & ~(out & (demand == 0))
    distance = np.log(mean / then)
    age = path.seen[now, items, None] - seen
    weights = used * np.exp2(-age / HALF_LIFE) / (1 + (distance / LIKENESS) ** 2) ** 2
    stretch = np.exp(distance / 4) * path.doubt[now, items, None] / doubt
    grain, noise = path.grain[now, items, None], path.noise[now, items, None]
    roots = np.sqrt(np.fmax(demand, 0))
    if (out := out & used).any():
        # Successive sold-out periods take places that are spread evenly over the unseen tail.
        least = at_least(demand, grain, noise)[out]
        variance = (noise * then)[out]
        centre, spread = on_roots(then[out], variance)
        tail = special.log_ndtr((centre - np.sqrt(least)) / spread)
        place = np.log((seen[out] * _GOLDEN) % 1 * 0.998 + 0.001)
        roots[out] = centre - spread * special.ndtri_exp(tail + place)
    values = np.maximum(np.sqrt(mean) + (roots - np.sqrt(then)) * stretch, 0) ** 2
    # If sales mostly sold out, nothing holds the level down, and their grain is only the stock's.
    mostly = path.sold_out[now, items, None] > MOSTLY
    values = np.minimum(values, np.where(mostly, 2 * path.ceiling[now, items, None], np.inf))
    grain = np.where(mostly & (grain % 1 == 0), 1, grain)
    return Batch.of((values / grain).round() * grain, weights, np.zeros_like(out))


def smoothed_parts(panel: Panel) -> Iterator[tuple[slice, Panel, Path]]:
    """Yield a few items at a time with their smoothing, which keeps the memory small."""
    for first in range(0, len(panel.items), _AT_ONCE):
        part = panel.part(columns := slice(first, first + _AT_ONCE))
        yield columns, part, smooth(part)


def batches(panel: Panel, path: Path, now: int, wanted: Mask) -> list[tuple[Any, Batch]]:
    """Return the samples of the wanted items for one period, in groups with their positions."""
    plain = is_pooled(panel, path, now)
    first, second = np.flatnonzero(wanted & plain), np.flatnonzero(wanted & ~plain)
    found = [(first, pooled(panel, now, first))] if first.size else []
    return found + ([(second, carried(panel, path, now, second))] if second.size else [])
