"""The tranche that is least likely to miss a target, by branch and bound.

A box is a range of orders, of attachments and of detachments. No design in it keeps less loss than
one with the lowest attachment and the highest detachment, and none costs less than one with the
opposite ends. That bounds the chance of a shortfall. On separate demands the chance moves in
steps, so once the boxes are small none can reach the next step down, and the search is complete.
"""

from dataclasses import dataclass

import numpy as np

from tailplan.core.checks import Array, Numbers
from tailplan.core.discrete import Discrete
from tailplan.core.distribution import TIE
from tailplan.newsvendor.profit import Design, Profit

#: How many boxes may be open at once while a proof is within reach, and otherwise.
_MOST_OPEN, _FEW_OPEN = 30_000, 300
#: A proof is out of reach beyond this many boxes, or this many distinct demands.
_MOST_BOXES, _MOST_DEMANDS = 400_000, 100_000
_REACH = np.array([1e-9, 1 - 1e-9])


@dataclass(frozen=True)
class BoxSearch:
    """The problem of earning ``level``. A design's three numbers lie along an array's first axis.

    The ``orders`` are those that reach the ``floor`` without a tranche.
    """

    profit: Profit
    budget: float
    loading: float
    level: float
    floor: float
    orders: tuple[float, float]

    def _scores(self, designs: Array) -> Array:
        """Return the chance of a shortfall, which is infinite if a rule is broken, and the cost."""
        order, attachment, detachment = designs
        hedged = self.profit.hedged(attachment, np.maximum(attachment, detachment), self.loading)
        loss, premium = hedged.loss(order), hedged.premium(order)
        allowed = (premium <= self.budget) & (attachment < detachment)
        if self.loading:
            allowed &= -loss.mean() >= self.floor
        return np.stack([np.where(allowed, loss.sf(-self.level), np.inf), premium])

    def _bounds(self, start: Array, stop: Array) -> Numbers:
        """Return a chance that no allowed design in each box beats."""
        profit, orders = self.profit, (start[0], stop[0])
        thinnest = profit.hedged(stop[1], np.maximum(start[2], stop[1]), self.loading)
        premium = thinnest.least_premium(*orders)
        allowed = (premium <= self.budget) & (start[1] < stop[2])
        if self.loading and np.isfinite(self.floor):
            markup = premium * self.loading / (1 + self.loading)
            allowed &= -profit.least_loss(*orders).mean() - markup >= self.floor
        thickest = profit.hedged(start[1], np.maximum(start[1], stop[2]), self.loading)
        return np.where(allowed, thickest.least_loss(*orders, premium).sf(-self.level), np.inf)

    def solve(self, probability: float) -> tuple[Design | None, bool]:
        """Return the best design found that beats ``probability``, and whether no other is better.

        When too many boxes are open, the most promising go on, and the proof is lost.
        """
        demand, over, under = self.profit.law, self.profit.overage, self.profit.underage
        proved = provable = isinstance(demand, Discrete) and demand.atoms[0].size <= _MOST_DEMANDS
        first, last = (
            demand.points[[0, -1]] if isinstance(demand, Discrete) else demand.quantile(_REACH)
        )
        low, high = np.clip([first, last], *self.orders)
        largest = max(over * (high - first), under * (last - low))
        start, stop = np.array([[low], [0], [0]]), np.array([[high], [largest], [largest]])
        finest = 1e-8 * (over + under) * demand.overshoot(demand.mean) + 1e-15 * largest
        best, paid, spent = None, -np.inf, 0
        while start.size:
            middle = (start + stop) / 2
            probabilities, premiums = self._scores(middle)
            leader = np.lexsort([premiums, probabilities])[0]
            lead = probability - probabilities[leader]
            if lead > TIE or (lead >= 0 and premiums[leader] < paid):
                best, probability, paid = (
                    tuple(middle[:, leader]),
                    probabilities[leader],
                    premiums[leader],
                )
            bounds = self._bounds(start, stop)
            widths = (stop - start) * np.array([[max(over, under)], [1], [1]])
            widths[stop - start <= 4 * np.spacing(stop)] = 0
            kept = np.flatnonzero((bounds < probability - TIE) & (widths.max(axis=0) > finest))
            spent += start.shape[1]
            room = _MOST_OPEN if provable and spent < _MOST_BOXES else _FEW_OPEN
            if kept.size > room:
                promise = bounds + np.minimum(probabilities, 1)
                kept, proved = kept[np.argsort(promise[kept], kind="stable")[:room]], False
            cut = np.arange(3)[:, None] == widths[:, kept].argmax(axis=0)
            start, middle, stop = start[:, kept], middle[:, kept], stop[:, kept]
            start = np.hstack([start, np.where(cut, middle, start)])
            stop = np.hstack([np.where(cut, middle, stop), stop])
        return best, proved
