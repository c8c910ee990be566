"""A retailer's own demand, plus its share of the customers whom the rival turns away."""

import numpy as np
from scipy import optimize

from tailplan.core.checks import Array, Numbers
from tailplan.core.discrete import Discrete
from tailplan.core.distribution import TIE, Distribution, subdivide

_MOST_PAIRS = 250_000


class _Spill(Distribution):
    """``share * (X - order)+`` for a continuous ``X``."""

    def __init__(self, rival: Distribution, share: float, order: float) -> None:
        self.rival, self.share, self.order = rival, share, order
        self.mean = share * float(rival.excess(order))
        self.lower, self.upper = (share * max(end - order, 0) for end in (rival.lower, rival.upper))

    def cdf(self, x: Numbers) -> Numbers:
        return self.rival.cdf(self.order + x / self.share) * (x >= 0)

    def quantile(self, level: Numbers) -> Numbers:
        return self.share * np.maximum(self.rival.quantile(level) - self.order, 0)

    def overshoot(self, x: Numbers) -> Numbers:
        x = np.maximum(x, 0)
        excess = self.share * self.rival.excess(self.order + x / self.share)
        return np.maximum(excess - np.maximum(self.mean - x, 0), 0)


class _Sum(Distribution):
    """``X + Y`` for independent terms, of which ``Y`` takes the values ``shifts``."""

    def __init__(self, base: Distribution, shifts: Array, weights: Array) -> None:
        self.base, self.shifts, self.weights = base, shifts, weights
        self.mean = base.mean + float(shifts @ weights)
        self.lower, self.upper = base.lower + shifts.min(), base.upper + shifts.max()

    def cdf(self, x: Numbers) -> Numbers:
        return self.base.cdf(np.subtract.outer(x, self.shifts)) @ self.weights

    def overshoot(self, x: Numbers) -> Numbers:
        excess = self.base.excess(np.subtract.outer(x, self.shifts)) @ self.weights
        return np.maximum(excess - np.maximum(self.mean - x, 0), 0)

    def quantile(self, level: Numbers) -> Numbers:
        return np.vectorize(self._quantile, [float])(level)

    def _quantile(self, level: float) -> float:
        if not 0 < level < 1:
            return self.lower if level <= 0 else self.upper
        # The two terms are each below their own quantile together with probability level.
        root = np.sqrt(level)
        start, stop = self.base.quantile(np.array([level, root]))
        start += self.shifts[0]
        stop += self.shifts.take(self.weights.cumsum().searchsorted(root), mode="clip")
        reached = level - min(TIE, level / 2)
        if self.cdf(start) >= reached:
            return start
        if self.cdf(stop) <= reached:  # a density so steep that rounding hides the root
            return stop
        return optimize.brentq(
            lambda x: self.cdf(x) - reached, start, stop, xtol=1e-14 * (stop - start), maxiter=300
        )


class EffectiveDemand:
    """The distribution of a retailer's demand, as a function of its rival's order."""

    def __init__(self, own: Distribution, rival: Distribution, share: float) -> None:
        self.own, self.rival, self.share = own, rival, share
        self._marks = rival.landmarks(120, reach=16)

    def __call__(self, order: float) -> Distribution:
        """Return the distribution of ``own + share * (rival - order)+``."""
        own, rival, share = self.own, self.rival, self.share
        if share == 0 or order >= rival.upper:
            return own
        total: Distribution
        if isinstance(rival, Discrete):
            points, weights = rival.atoms
            shifts, weights = Discrete.merged(share * np.maximum(points - order, 0), weights).atoms
            if isinstance(own, Discrete) and shifts.size * own.atoms[0].size <= _MOST_PAIRS:
                sums, masses = np.add.outer(own.atoms[0], shifts), np.outer(own.atoms[1], weights)
                total = Discrete.merged(sums.ravel(), masses.ravel())
            else:
                total = _Sum(own, shifts, weights)
        elif isinstance(own, Discrete):
            total = _Sum(_Spill(rival, share, order), *own.atoms)
        else:
            # Two continuous terms need an integral. Two Gauss points around the exact mean of each
            # fine cell give about six digits, and keep the result continuous in the order.
            edges = subdivide(self._marks, 18)
            edges = np.append(order, edges[edges > order])
            means, weights = rival.cells(edges)
            ends = edges.take(np.add.outer([-1, 0], edges.searchsorted(means)), mode="clip")
            points = means + np.outer([-1, 1], abs(ends - means).min(axis=0) / np.sqrt(3))
            shifts = share * np.maximum(points.T.ravel() - order, 0)
            total = _Sum(own, shifts, np.repeat(weights / 2, 2))
        total.lower = own.lower + share * max(rival.lower - order, 0)
        total.upper = own.upper + share * (rival.upper - order)
        return total
