"""Continuous distributions, with partial expectations in closed form or by quadrature."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy import special

from tailplan.core.checks import Array, Numbers
from tailplan.core.distribution import REACH, TINY, Distribution
from tailplan.core.errors import InputError
from tailplan.core.quadrature import TailIntegral
from tailplan.core.search import Function

#: A request for more quantiles than this is a grid, which will not be asked for again.
_MOST_REMEMBERED = 8
#: Landmarks must reach a tail probability of ``exp(-8)``, or the searches would miss the tail.
_LEAST_REACH = 8
#: A level is moved by this share, so that its quantile falls on a known side of a gap.
_LEVEL_NUDGE = 1e-13
#: A point is in a gap if the cdf is flat over this share of its distance from the mean.
_GAP_PROBE = 1e-9
#: If SciPy cannot invert that far out, the reach is multiplied by this and tried again.
_RETREAT = 0.7


def _gamma(z: Numbers, a: Numbers) -> Numbers:
    return np.exp(special.xlogy(a, z) - z - special.gammaln(a))


def _beta(z: Numbers, a: Numbers, b: Numbers) -> Numbers:
    """Return the tail moment at ``z`` of the beta distribution with shapes ``a`` and ``b``."""
    return np.exp(special.xlogy(a, z) + special.xlog1py(b, -z) - special.betaln(a, b)) / (a + b)


def _lognormal(z: Numbers, s: Numbers) -> Numbers:
    middle = -abs(np.log(np.maximum(z, TINY)) / s - s / 2)
    return np.exp(s**2 / 2) * (special.ndtr(middle + s / 2) - special.ndtr(middle - s / 2))


def _weibull(z: Numbers, c: Numbers) -> Numbers:
    return special.gamma(1 + 1 / c) * (special.gammaincc(1 + 1 / c, z**c) - np.exp(-(z**c)))


def _student(z: Numbers, df: Numbers) -> Numbers:
    height = np.sqrt(df) / ((df - 1) * special.beta(0.5, df / 2))
    return height * np.exp(special.xlog1py((1 - df) / 2, z**2 / df))


#: ``E[Z - mean; Z > z]`` for the standard member ``Z`` of each family, by its SciPy name.
TAIL_MOMENTS: dict[str, Callable[..., Numbers]] = {
    "norm": lambda z: np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi),
    "uniform": lambda z: z * (1 - z) / 2,
    "expon": lambda z: z * np.exp(-z),
    "gamma": _gamma,
    "erlang": _gamma,
    "chi2": lambda z, df: 2 * _gamma(z / 2, df / 2),
    "beta": _beta,
    "lognorm": _lognormal,
    "weibull_min": _weibull,
    "pareto": lambda z, b: b / (b - 1) * z**-b * (z - 1),
    "t": _student,
}


@dataclass(eq=False)
class Continuous(Distribution):
    """A continuous distribution, given by its functions.

    Parameters
    ----------
    name
        The argument's name, for messages.
    mean, lower, upper
        The mean and the ends of the support.
    below, above, inverse
        The distribution function, the survival function and the quantile function.
    tail_moment
        ``E[X - mean; X > x]`` in closed form. Without it, the tails are integrated numerically.
    """

    name: str
    mean: Numbers
    lower: Numbers
    upper: Numbers
    below: Function
    above: Function
    inverse: Function
    tail_moment: Function | None = None
    _inverted: dict[float, float] = field(default_factory=dict, init=False, repr=False)

    def cdf(self, x: Numbers) -> Numbers:
        """Return ``P(X <= x)``."""
        with np.errstate(over="ignore", divide="ignore"):
            return self.below(x)

    def sf(self, x: Numbers) -> Numbers:
        """Return ``P(X > x)``."""
        with np.errstate(over="ignore", divide="ignore"):
            return self.above(x)

    def quantile(self, level: Numbers) -> Numbers:
        """Return the inverse of the distribution function."""
        return self._invert(np.clip(level, 0, 1))

    def _invert(self, level: Numbers) -> Numbers:
        """Return quantiles, with a cache, since SciPy may need a root search for each."""
        if self.tail_moment is not None or np.ndim(self.mean):
            return self.inverse(level)
        levels, index = np.unique(level, return_inverse=True)
        if levels.size > _MOST_REMEMBERED or np.isnan(levels).any():
            return self.inverse(level)
        if new := [each for each in levels if each not in self._inverted]:
            self._inverted.update(zip(new, self.inverse(np.array(new)), strict=True))
        return np.array([self._inverted[each] for each in levels])[index.reshape(np.shape(level))]

    def overshoot(self, x: Numbers) -> Numbers:
        """Return the partial expectation beyond ``x``."""
        x = np.clip(x, self.lower, self.upper)
        if self.tail_moment is None:
            return self._integral(x)
        left = x < self.mean
        if np.ndim(self.mean):
            beyond: Numbers = np.where(left, self.cdf(x), self.sf(x))
        else:
            beyond = np.piecewise(x, [left], [self.cdf, self.sf])
        with np.errstate(over="ignore"):
            return np.maximum(self.tail_moment(x) - abs(x - self.mean) * beyond, 0)

    def landmarks(self, count: int, reach: float = REACH) -> Array:
        """Return landmarks, as far out as SciPy can invert this distribution."""
        try:
            return super().landmarks(count, reach)
        except (ValueError, RuntimeError):
            if reach <= _LEAST_REACH:
                raise InputError(f"SciPy cannot find the quantiles of {self.name}") from None
            return self.landmarks(count, _RETREAT * reach)

    @cached_property
    def _integral(self) -> TailIntegral:
        return TailIntegral(self, self.name)

    @cached_property
    def tabulated(self) -> "Continuous":
        """A copy that reads its probabilities off the table of integrals, if there is one.

        SciPy may integrate the density anew for every probability, which a search cannot afford.
        """
        if self.tail_moment is not None:
            return self
        table = self._integral
        quick = replace(self, below=table.cdf, above=lambda x: 1 - table.cdf(x))
        quick._integral, quick._inverted = table, self._inverted
        return quick


class Gapped(Continuous):
    """A histogram or a mixture. Its support may have gaps, which SciPy's inverse can land in."""

    def quantile(self, level: Numbers) -> Numbers:
        """Return the least value that reaches ``level``, which is the start of any gap there."""
        inner = super().quantile(level - _LEVEL_NUDGE * np.minimum(level, 1 - level))
        return np.where(level >= 1, self.upper, np.clip(inner, self.lower, self.upper))

    def neighbours(self, x: Numbers) -> tuple[Numbers, Numbers]:
        """Return ``x`` twice, or the two sides of the gap that it lies in."""
        x = np.asarray(x, float)
        step = _GAP_PROBE * abs(x - self.mean) + 4 * np.spacing(abs(x))
        before, level, after = self.cdf(np.stack([x - step, x, x + step]))
        gap = (before == level) | (level == after)
        level = np.clip(level, _LEVEL_NUDGE, 1 - _LEVEL_NUDGE)
        below, above = x.copy(), x.copy()
        below[gap] = self.quantile(level[gap])
        above[gap] = self._invert(level[gap] * (1 + _LEVEL_NUDGE))
        return below, above

    @cached_property
    def tabulated(self) -> Continuous:
        """The distribution itself, since a table would blur the level stretch across a gap."""
        return self
