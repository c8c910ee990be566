"""A retailer's own demand, plus its share of the customers whom the rival turns away."""

from bisect import bisect_left
from functools import cache, cached_property

import numpy as np
from scipy import optimize

from tailplan.core.averages import Average, smooth_average
from tailplan.core.checks import Array, Numbers
from tailplan.core.convert import quick
from tailplan.core.discrete import Discrete
from tailplan.core.distribution import TIE, Distribution, subdivide
from tailplan.core.pairs import Steps, pair_quantile
from tailplan.core.search import Function

#: Up to this many sums of two discrete demands, listing them is quicker than searching them.
_MOST_PAIRS = 40_000


class _Spill(Distribution):
    """What spills over: ``share * (X - order)+``, where ``X`` has the ``rival`` distribution."""

    def __init__(self, rival: Distribution, share: float, order: float) -> None:
        self.rival, self.share, self.order = rival, share, order
        self.mean = share * float(rival.excess(order))
        self.lower, self.upper = (share * max(end - order, 0) for end in (rival.lower, rival.upper))

    def at(self, demand: Numbers) -> Numbers:
        return self.share * np.maximum(demand - self.order, 0)

    def cdf(self, x: Numbers) -> Numbers:
        return np.where(x >= 0, self.rival.cdf(self.order + x / self.share), 0.0)

    def quantile(self, level: Numbers) -> Numbers:
        return self.at(self.rival.quantile(level))

    def overshoot(self, x: Numbers) -> Numbers:
        x = np.maximum(x, 0)
        excess = self.share * self.rival.excess(self.order + x / self.share)
        return np.maximum(excess - np.maximum(self.mean - x, 0), 0)


class _Sum(Distribution):
    """The sum of two independent variables, by averaging over one of them.

    Parameters
    ----------
    base
        The variable whose own functions are evaluated.
    other
        The variable that is averaged over.
    average, shift
        Weighted points, and the function that turns them into values of ``other``.
    """

    def __init__(
        self, base: Distribution, other: Distribution, average: Average, shift: Function
    ) -> None:
        self.base, self.other, self.average, self.shift = base, other, average, shift
        self.mean = base.mean + other.mean
        self.lower, self.upper = base.lower + other.lower, base.upper + other.upper

    def _mean(self, function: Function, x: Numbers) -> Numbers:
        return self.average(lambda at, points: function(at - self.shift(points)), x)

    def cdf(self, x: Numbers) -> Numbers:
        return self._mean(self.base.cdf, x)

    def overshoot(self, x: Numbers) -> Numbers:
        return np.maximum(self._mean(self.base.excess, x) - np.maximum(self.mean - x, 0), 0)

    def quantile(self, level: Numbers) -> Numbers:
        return np.vectorize(self._quantile, [float])(level)

    def _quantile(self, level: float) -> float:
        if not 0 < level < 1:
            return self.lower if level <= 0 else self.upper
        # The two terms are each below their own quantile together with probability level.
        root = np.sqrt(level)
        start, stop = self.base.quantile(np.array([level, root]))
        least = self.shift(self.average.points[0])
        return self._reach(
            level - min(TIE, level / 2), start + least, stop + self.other.quantile(root)
        )

    def _reach(self, level: float, start: float, stop: float) -> float:
        """Return where the distribution function reaches ``level``, from ``start`` to ``stop``."""
        gap = cache(lambda x: self.cdf(x) - level)
        if gap(start) >= 0:
            return start
        if isinstance(self.other, Discrete):
            # When nothing spills over, the sum is one of these points, so it jumps at each.
            points = self.average.points
            first, last = points.searchsorted([start, stop])
            place = bisect_left(points, 0, first, last, key=gap)
            start = points[place - 1] if place > first else start
            if place < last:
                stop = np.nextafter(points[place], -np.inf)
                if gap(stop) < 0:
                    return points[place]
        if gap(stop) <= 0:  # a density so steep that rounding hides the root
            return stop
        return optimize.brentq(gap, start, stop, xtol=1e-14 * (stop - start), maxiter=300)


class _Pairs(_Sum):
    """The sum of ``own`` demand and a discrete ``spill``, with too many pairs to list.

    ``mine`` and ``shifts`` are the two as steps, and ``weights`` the probabilities of the shifts.
    """

    def __init__(
        self, own: Discrete, spill: _Spill, mine: Steps, shifts: Steps, weights: Array
    ) -> None:
        super().__init__(own, spill, Average(shifts.points, weights), np.asarray)
        self.terms = mine, shifts

    def _reach(self, level: float, start: float, stop: float) -> float:
        """Return the quantile at ``level``, which is at most ``stop``. It needs no ``start``."""
        return pair_quantile(*self.terms, level, stop)


class EffectiveDemand:
    """The distribution of a retailer's demand, as a function of its rival's order.

    Parameters
    ----------
    own, rival
        The distributions of the two retailers' own demands.
    share
        The share of the rival's unserved customers who come over.
    """

    def __init__(self, own: Distribution, rival: Distribution, share: float) -> None:
        self.own, self.rival, self.share = own, rival, share

    def __call__(self, order: float) -> Distribution:
        """Return the distribution of ``own + share * (rival - order)+``."""
        own, rival = self.own, self.rival
        if self.share == 0 or order >= rival.upper:
            return own
        spill = _Spill(rival, self.share, order)
        if isinstance(own, Discrete) and isinstance(rival, Discrete):
            return self._paired(own, rival, spill)
        if isinstance(own, Discrete):
            return _Sum(_Spill(quick(rival), self.share, order), own, self._average, np.asarray)
        if isinstance(rival, Discrete):
            return _Sum(quick(own), spill, self._average, spill.at)
        # Two continuous terms need an integral. Two Gauss points around the exact mean of each
        # fine cell give about six digits, and keep the result continuous in the order.
        edges = np.append(order, self._edges[self._edges > order])
        means, weights = rival.cells(edges)
        ends = edges.take(np.add.outer([-1, 0], edges.searchsorted(means)), mode="clip")
        points = means + np.outer([-1, 1], abs(ends - means).min(axis=0) / np.sqrt(3))
        average = Average(points.T.ravel(), np.repeat(weights / 2, 2))
        return _Sum(quick(own), spill, average, spill.at)

    def _paired(self, own: Discrete, rival: Discrete, spill: _Spill) -> Distribution:
        """Return the sum of ``own`` demand and the ``spill`` from a discrete ``rival``."""
        (points, weights), (mine, theirs) = rival.atoms, self._steps
        # All that the rival can serve becomes one point, at which nothing spills over.
        first = max(int(points.searchsorted(spill.order, side="right")) - 1, 0)
        shifts = spill.at(points[first:])
        weights = np.append(theirs.levels[first], weights[first + 1 :])
        if shifts.size * mine.points.size > _MOST_PAIRS:
            return _Pairs(own, spill, mine, Steps(shifts, theirs.levels[first:]), weights)
        sums, masses = np.add.outer(mine.points, shifts), np.outer(own.atoms[1], weights)
        total = Discrete.merged(sums.ravel(), masses.ravel())
        total.lower, total.upper = own.lower + spill.lower, own.upper + spill.upper
        return total

    @cached_property
    def _edges(self) -> Array:
        return subdivide(self.rival.landmarks(120, reach=16), 18)

    @cached_property
    def _steps(self) -> list[Steps]:
        distributions = [
            distribution
            for distribution in (self.own, self.rival)
            if isinstance(distribution, Discrete)
        ]
        return [
            Steps(distribution.atoms[0], distribution.cdf(distribution.atoms[0]))
            for distribution in distributions
        ]

    @cached_property
    def _average(self) -> Average:
        """The mean over whichever demand is discrete."""
        [distribution] = (
            distribution
            for distribution in (self.own, self.rival)
            if isinstance(distribution, Discrete)
        )
        return smooth_average(*distribution.atoms)
