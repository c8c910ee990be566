"""What the solvers need to know about a random quantity."""

from abc import ABC, abstractmethod

import numpy as np

from tailplan.core.checks import Array, Numbers

#: Probabilities closer than this are equal, so that rounding cannot move a quantile by an atom.
TIE = 1e-12
#: The highest probability below 1, at which an unbounded distribution still has a finite quantile.
ALMOST_ONE = 1 - 2**-53
#: By default a grid follows each tail to a probability of ``exp(-20)``, or two in a billion.
REACH = 20.0
#: Stands in for zero in a divisor or a logarithm, or for a probability that must not vanish.
TINY = 1e-300
#: A cell with less probability than this has a mean that is only rounding error.
_EMPTY_CELL = 1e-18


class Distribution(ABC):
    """A random quantity ``X`` with a finite mean. Every method takes arrays.

    Attributes
    ----------
    mean, lower, upper
        The mean and the ends of the support. They are arrays for a batch of distributions.
    """

    mean: Numbers
    lower: Numbers
    upper: Numbers

    @abstractmethod
    def cdf(self, x: Numbers) -> Numbers:
        """Return ``P(X <= x)``."""

    def sf(self, x: Numbers) -> Numbers:
        """Return ``P(X > x)``."""
        return 1 - self.cdf(x)

    @abstractmethod
    def quantile(self, level: Numbers) -> Numbers:
        """Return the least ``x`` with ``cdf(x) >= level``; at level 0, the support's lower end."""

    @abstractmethod
    def overshoot(self, x: Numbers) -> Numbers:
        """Return the mean distance by which ``X`` passes a finite ``x``, away from its mean.

        This is ``E(x - X)+`` below the mean and ``E(X - x)+`` above it. Both partial
        expectations follow from it, and it keeps its precision in both tails.
        """

    def excess(self, x: Numbers) -> Numbers:
        """Return ``E(X - x)+``."""
        return self.overshoot(x) + np.maximum(self.mean - x, 0)

    def neighbours(self, x: Numbers) -> tuple[Numbers, Numbers]:
        """Return the possible values of ``X`` nearest to ``x``, on either side."""
        inside = np.clip(x, self.lower, self.upper)
        return inside, inside

    def landmarks(self, count: int, reach: float = REACH) -> Array:
        """Return about ``count`` sorted quantiles, as a grid that follows the distribution.

        Half have evenly spaced levels. The others have evenly spaced log-odds, out to a tail
        probability of ``exp(-reach)`` on each side.
        """
        tails = 1 / (1 + np.exp(np.linspace(-reach, reach, count // 2)))
        points = self.quantile(np.concatenate([tails, np.linspace(0, 1, count // 2)]))
        return np.unique(points[np.isfinite(points)])

    def cells(self, edges: Array) -> tuple[Array, Array]:
        """Cut the distribution at sorted edges, and return each cell's mean and probability.

        A cell holds its upper edge, and the two outer cells are unbounded. The expectation of a
        function that is linear within each cell is exact on the result.
        """
        below, above = self.cdf(edges), self.sf(edges)
        left = edges < self.mean
        # E[X - mean; X <= edge], which vanishes at both ends.
        moment = -self.overshoot(edges) - abs(edges - self.mean) * np.where(left, below, above)
        mass = np.where(
            np.append(left, False),
            np.diff(below, prepend=0, append=1),
            -np.diff(above, prepend=1, append=0),
        )
        kept = mass > _EMPTY_CELL
        means = self.mean + np.diff(moment, prepend=0, append=0)[kept] / mass[kept]
        starts = np.nextafter(np.append(-np.inf, edges), np.inf)[kept]
        return np.clip(means, starts, np.append(edges, np.inf)[kept]), mass[kept]


def subdivide(points: Array, parts: int) -> Array:
    """Split each gap between sorted points into equal parts."""
    steps = np.arange((points.size - 1) * parts + 1) / parts
    return np.interp(steps, np.arange(points.size), points)
