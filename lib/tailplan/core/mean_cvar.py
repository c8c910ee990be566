"""The mean-CVaR optimum of a convex piecewise-linear loss, whose decisions are its breakpoints.

The objective is ``(1 - caution) * mean + caution * CVaR``. That is a mean under probabilities which
give extra weight to the worst ``1 - beta`` share of outcomes. The loss is convex, so this share
lies in the two tails, and one number describes it: the part in the lower tail. Given that part,
each best breakpoint is a quantile, as for the plain newsvendor. Bisection finds the part at which
the loss is equal at the inner edges of both tails, so that they really are the worst outcomes. The
breakpoints and the probabilities then form a saddle point.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from tailplan.core.checks import Array, Numbers
from tailplan.core.clock import clock
from tailplan.core.distribution import ALMOST_ONE, Distribution

#: This many bisections narrow a share to about the precision of a float.
_STEPS = 50
#: The share stays this far inside 0 and 1, where a quantile may be infinite.
_NEAR_END = 1e-15
#: A share below this is zero, as far as the bisection can tell.
_NO_SHARE = 1e-14


@dataclass(frozen=True)
class Breakpoint:
    """A decision's critical ratio, and the range that it must stay in."""

    ratio: Numbers
    least: Numbers = 0.0
    most: Numbers = np.inf


def quantile_level(ratio: Numbers, low_share: Numbers, beta: Numbers, caution: Numbers) -> Numbers:
    """Return the level of the quantile at which a breakpoint is best placed.

    Parameters
    ----------
    ratio
        The breakpoint's critical ratio.
    low_share
        The part of the worst outcomes that lies in the lower tail.
    beta
        The confidence level of the CVaR.
    caution
        The weight of the CVaR, from 0 to 1. The rest goes to the mean.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        middle = np.divide(ratio - caution * low_share, 1 - caution)
        # A probability in the worst share counts for the inverse of this.
        thin = np.divide(1 - beta, (1 - caution) * (1 - beta) + caution)
    # Each is 0 / 0 in a limiting case. `np.nan_to_num` is too slow for this inner loop.
    middle, thin = np.where(np.isnan(middle), 0, middle), np.where(np.isnan(thin), 1, thin)
    return np.clip(middle, ratio * thin, 1 - (1 - ratio) * thin)


def _bisect(rising: Callable[[Array], Numbers], low: Array, high: Array) -> tuple[Array, Array]:
    """Narrow each bracket from ``low`` to ``high`` to where ``rising`` turns true."""
    for _ in range(_STEPS):
        middle = (low + high) / 2
        beyond = rising(middle)
        low, high = np.where(beyond, low, middle), np.where(beyond, middle, high)
    return low, high


def optimal_breakpoints(
    distribution: Distribution,
    slopes: Sequence[Numbers],
    breakpoints: Sequence[Breakpoint],
    beta: Numbers,
    caution: Numbers,
    rate: float = 0.0,
) -> list[Numbers]:
    """Return the breakpoints, in order, that minimise the mean-CVaR objective.

    Parameters
    ----------
    distribution
        The distribution of the random quantity.
    slopes
        The loss's slope before, between and after the breakpoints. It falls and then rises.
    breakpoints
        Each one's critical ratio and bounds.
    beta
        The confidence level of the CVaR.
    caution
        The weight of the CVaR, from 0 to 1. The rest goes to the mean.
    rate
        The discount rate. The slopes are per unit of `clock` at this rate.
    """
    bounds = [value for each in breakpoints for value in vars(each).values()]
    shape = np.broadcast(distribution.mean, beta, caution, *slopes, *bounds).shape
    top = 1.0 if np.isfinite(distribution.upper).all() else ALMOST_ONE

    def points(low_share: Array) -> Array:
        """Stack the inner edges of the two tails, and the best breakpoints for them."""
        edge = low_share * (1 - beta)
        levels = [
            edge,
            beta + edge,
            *(quantile_level(k.ratio, low_share, beta, caution) for k in breakpoints),
        ]
        found = np.array(
            distribution.quantile(np.minimum(np.broadcast_arrays(*levels), top)), float
        )
        for index, each in enumerate(breakpoints, start=2):
            wanted = np.where(each.ratio >= 1, np.inf, found[index])
            found[index] = np.clip(wanted, each.least, each.most)
        return found

    def rising(found: Array) -> Numbers:
        """Tell whether the loss is at least as high at the upper edge as at the lower."""
        low, high = found[:2]
        inner = np.clip(found[2:], low, high)
        marks = clock(np.stack([low, *inner, high]) - low, rate)
        rise = sum(s * (b - a) for s, (a, b) in zip(slopes, pairwise(marks), strict=True))
        # Where both edges are one point, the slope just after it decides.
        after = np.choose((found[2:] <= low).sum(axis=0), np.broadcast_arrays(*slopes))
        return np.where(high > low, rise, after) >= 0

    low_shares = np.full(shape, _NEAR_END), np.full(shape, 1 - _NEAR_END)
    before, after = map(points, _bisect(lambda low_share: rising(points(low_share)), *low_shares))
    # A quantile may jump there, and the balance then lies somewhere along the jump.
    if (before[2:] == after[2:]).all():
        return list(after[2:])
    shares = np.zeros(shape), np.ones(shape)
    _, share = _bisect(lambda share: rising(after + (1 - share) * (before - after)), *shares)
    share = np.where(share < _NO_SHARE, 0, share)
    return list(np.where(share == 0, before, after + (1 - share) * (before - after))[2:])
