"""The tranche that is least likely to miss a target, by branch and bound.

A box is a range of orders, of attachments and of detachments. No design in it keeps less loss than
one with the lowest attachment and the highest detachment, and none costs less than one with the
opposite ends. That bounds the probability of a shortfall. For a discrete demand the probability
moves in steps, so once the boxes are small none can reach the next step down, and the search is
complete.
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
#: The levels of the quantiles that stand for the ends of a continuous demand.
_REACH = np.array([1e-9, 1 - 1e-9])
#: A box is not split below this share of what a typical miss costs.
_FINEST = 1e-8
#: Nor is it split below this share of the largest opportunity loss, which is lost in rounding.
_ROUNDING = 1e-15


@dataclass(frozen=True)
class BoxSearch:
    """Branch and bound over designs, whose three numbers lie along an array's first axis.

    Parameters
    ----------
    profit
        The prices and the demand, without a tranche.
    budget
        The most that the premium may cost.
    loading
        The premium is ``1 + loading`` times the expected payout.
    level
        The profit to reach.
    floor
        The least expected profit allowed.
    orders
        The least and the greatest order that reach the floor without a tranche.
    """

    profit: Profit
    budget: float
    loading: float
    level: float
    floor: float
    orders: tuple[float, float]

    def _scores(self, designs: Array) -> Array:
        """Stack each design's shortfall probability, infinite if not allowed, and premium."""
        order, attachment, detachment = designs
        hedged = self.profit.hedged(attachment, np.maximum(attachment, detachment), self.loading)
        loss, premium = hedged.loss(order), hedged.premium(order)
        allowed = (premium <= self.budget) & (attachment < detachment)
        if self.loading:
            allowed &= -loss.mean() >= self.floor
        return np.stack([np.where(allowed, loss.sf(-self.level), np.inf), premium])

    def _bounds(self, start: Array, stop: Array) -> Numbers:
        """Return a lower bound on the shortfall probability of the allowed designs in each box."""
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
        demand, over, under = self.profit.demand, self.profit.overage, self.profit.underage
        proved = provable = isinstance(demand, Discrete) and demand.atoms[0].size <= _MOST_DEMANDS
        if isinstance(demand, Discrete):
            first, last = demand.points[[0, -1]]
        else:
            first, last = demand.quantile(_REACH)
        low, high = np.clip([first, last], *self.orders)
        largest = max(over * (high - first), under * (last - low))
        start, stop = np.array([[low], [0], [0]]), np.array([[high], [largest], [largest]])
        finest = _FINEST * (over + under) * demand.overshoot(demand.mean) + _ROUNDING * largest
        best, paid, spent = None, -np.inf, 0
        while start.size:
            middle = (start + stop) / 2
            probabilities, premiums = self._scores(middle)
            leader = np.lexsort([premiums, probabilities])[0]
            lead = probability - probabilities[leader]
            if lead > TIE or (lead >= 0 and premiums[leader] < paid):
                best = tuple(middle[:, leader])
                probability, paid = probabilities[leader], premiums[leader]
            bounds = self._bounds(start, stop)
            widths = (stop - start) * np.array([[max(over, under)], [1], [1]])
            widths[stop - start <= 4 * np.spacing(stop)] = 0
            kept = np.flatnonzero((bounds < probability - TIE) & (widths.max(axis=0) > finest))
            spent += start.shape[1]
            room = _MOST_OPEN if provable and spent < _MOST_BOXES else _FEW_OPEN
            if kept.size > room:
                promise = bounds + np.minimum(probabilities, 1)
                kept, proved = kept[np.argsort(promise[kept], kind="stable")[:room]], False
            start, stop = _halve(start[:, kept], stop[:, kept], widths[:, kept])
        return best, proved


def _halve(start: Array, stop: Array, widths: Array) -> tuple[Array, Array]:
    """Cut each box from ``start`` to ``stop`` in two, across the greatest of its ``widths``."""
    middle = (start + stop) / 2
    cut = np.arange(3)[:, None] == widths.argmax(axis=0)
    return (
        np.hstack([start, np.where(cut, middle, start)]),
        np.hstack([np.where(cut, middle, stop), stop]),
    )
