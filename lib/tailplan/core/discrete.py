"""Distributions on separate points: samples, and SciPy's discrete families."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from tailplan.core.checks import Array, Numbers
from tailplan.core.distribution import REACH, TIE, TINY, Distribution
from tailplan.core.errors import InputError

#: A tail with less probability than this is lost in rounding beside a total of 1.
_NEGLIGIBLE = 1e-18
#: How far a table may run on each side of the median, which bounds its memory.
_MOST_STEPS = 2**21
#: A table that lacks more probability than this has missed part of the distribution.
_MOST_MISSING = 1e-6


class Discrete(Distribution):
    """Probability on finitely many points, which must be sorted.

    Without weights the points are equally likely, and no array of probabilities is stored.
    """

    def __init__(self, points: Array, weights: Numbers = None) -> None:
        self.points = points
        self.weights = None if weights is None else weights / weights.sum()
        self.lower, self.upper = float(points[0]), float(points[-1])
        # Sums are taken around a central point, so that a large offset costs no digits.
        self._centre = float(self.quantile(0.5))
        self._moments = np.empty(points.size + 1)
        self._moments[0] = 0
        terms = np.subtract(points, self._centre, out=self._moments[1:])
        if self.weights is not None:
            terms *= self.weights
        np.cumsum(terms, out=terms)
        self._unit = 1 / points.size if self.weights is None else 1.0
        self.mean = self._centre + float(self._moments[-1]) * self._unit

    @classmethod
    def merged(cls, values: Array, weights: Array) -> "Discrete":
        """Sort weighted values, join equal ones, and drop those without weight."""
        kept = weights > 0
        points, index = np.unique(values[kept], return_inverse=True)
        return cls(points, np.bincount(index, weights[kept] / weights.max()))

    @cached_property
    def atoms(self) -> tuple[Array, Array]:
        """The distinct points and their probabilities."""
        if self.weights is not None:
            return self.points, self.weights
        points, counts = np.unique(self.points, return_counts=True)
        return points, counts / self.points.size

    @cached_property
    def _levels(self) -> Array:
        total = np.append(0, np.cumsum(self.atoms[1]))
        return total / total[-1]

    def _count(self, x: Numbers) -> Numbers:
        return self.points.searchsorted(x, side="right")

    def _level(self, count: Numbers) -> Numbers:
        return count / self.points.size if self.weights is None else self._levels[count]

    def cdf(self, x: Numbers) -> Numbers:
        """Return ``P(X <= x)``."""
        return self._level(self._count(x))

    def quantile(self, level: Numbers) -> Numbers:
        """Return the least point at which the distribution function reaches ``level``."""
        reached = np.subtract(level, TIE)
        if self.weights is None:
            count = np.ceil(reached * self.points.size).astype(np.intp)
        else:
            count = self._levels.searchsorted(reached)
        inner = self.points.take(count - 1, mode="clip")
        return np.where(level <= 0, self.lower, np.where(level >= 1, self.upper, inner))

    def overshoot(self, x: Numbers) -> Numbers:
        """Return the partial expectation beyond ``x``, from running sums."""
        count = self._count(x)
        short = (x - self._centre) * self._level(count) - self._moments[count] * self._unit
        beyond = np.maximum(short - np.maximum(x - self.mean, 0), 0)
        return np.where(count == self.points.size, 0.0, beyond)

    def neighbours(self, x: Numbers) -> tuple[Numbers, Numbers]:
        """Return the points on either side of ``x``."""
        count = self._count(x)
        return self.points.take(count - 1, mode="clip"), self.points.take(count, mode="clip")

    def landmarks(self, count: int, reach: float = REACH) -> Array:
        """Return every distinct point if there are at most ``count``, and quantiles if not."""
        points = self.atoms[0]
        return points if points.size <= count else super().landmarks(count, reach)


def lattice(
    name: str,
    pmf: Callable[[Array], Array],
    anchor: float,
    mean: float,
    support: tuple[float, float],
) -> Discrete:
    """Tabulate a discrete distribution whose values are one unit apart.

    The table grows until the probability at its ends is lost in rounding. A power-law tail never
    gets there, so what lies beyond the table becomes one point with the same probability and mean,
    which keeps every partial expectation inside the table exact.

    Parameters
    ----------
    name
        The argument's name, for messages.
    pmf
        The probability mass function.
    anchor
        A possible value near the middle, from which the table grows.
    mean, support
        The distribution's mean, and its least and greatest value.
    """
    lower, upper = support
    reach = 32
    while True:
        steps = np.arange(round(max(-reach, lower - anchor)), round(min(reach, upper - anchor)) + 1)
        points = anchor + steps.astype(float)
        weights = pmf(points)
        rest = 1 - float(weights.sum())
        open_below = points[0] - lower > 0.5 and weights[0] * reach > _NEGLIGIBLE
        open_above = upper - points[-1] > 0.5 and weights[-1] * reach > _NEGLIGIBLE
        if rest < _MOST_MISSING and not (open_below or open_above):
            break
        if reach >= _MOST_STEPS:
            if open_below or rest > _MOST_MISSING:
                raise InputError(
                    f"{name} spreads over more than {_MOST_STEPS:,} whole numbers; "
                    "use a larger unit or a continuous distribution"
                )
            rest = max(rest, _NEGLIGIBLE)
            far = max((mean - points @ weights) / rest, points[-1] + 1)
            points, weights = np.append(points, far), np.append(weights, rest)
            break
        reach *= 4
    kept = weights > _NEGLIGIBLE**2
    # A finite end stays a possible outcome, however unlikely: the worst case may lie there.
    ends = np.array([end for end in support if np.isfinite(end)])
    table = Discrete.merged(
        np.append(points[kept], ends), np.append(weights[kept], TINY + 0 * ends)
    )
    table.lower, table.upper = lower, upper
    return table
