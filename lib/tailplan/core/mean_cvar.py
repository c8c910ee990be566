"""The kinks that minimise a blend of the mean loss and its CVaR.

The blend is the mean under weights that favour the worst share. That share lies at the two ends,
so one number describes it: the part that is at the low end. Given that part, each kink is a plain
quantile under those weights. The right part is the one at which the loss is equal at the share's
two inner edges, for then it really is the worst share. Kinks and share then form a saddle point.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from tailplan.core.checks import Array, Numbers
from tailplan.core.clock import clock
from tailplan.core.distribution import Distribution

_STEPS = 50


@dataclass(frozen=True)
class Breakpoint:
    """A decision's critical ratio, and the range that it must stay in."""

    ratio: Numbers
    least: Numbers = 0.0
    most: Numbers = np.inf


def quantile_level(ratio: Numbers, low_share: Numbers, beta: Numbers, caution: Numbers) -> Numbers:
    """Return the quantile level of a kink, when ``low_share`` of the worst share is at the low end."""
    with np.errstate(divide="ignore", invalid="ignore"):
        middle = np.nan_to_num(np.divide(ratio - caution * low_share, 1 - caution))
        # A probability in the worst share counts for the inverse of this.
        thin = np.nan_to_num(np.divide(1 - beta, (1 - caution) * (1 - beta) + caution), nan=1)
    return np.clip(middle, ratio * thin, 1 - (1 - ratio) * thin)


def _bisect(rising: Callable[[Array], Numbers], low: Array, high: Array) -> tuple[Array, Array]:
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
    """Return the best kinks, in order, of a loss that falls and then rises at these slopes.

    ``caution`` is the weight of the CVaR. The slopes are per unit of a clock that discounts at
    ``rate``.
    """
    bounds = [value for each in breakpoints for value in vars(each).values()]
    shape = np.broadcast(distribution.mean, beta, caution, *slopes, *bounds).shape
    top = 1.0 if np.isfinite(distribution.upper).all() else 1 - 2**-53

    def points(low_share: Array) -> Array:
        """Stack the worst share's two inner edges, and the kinks that answer it."""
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

    low_shares = np.full(shape, 1e-15), np.full(shape, 1 - 1e-15)
    before, after = map(points, _bisect(lambda low_share: rising(points(low_share)), *low_shares))
    # A quantile may jump there, and the balance then lies somewhere along the jump.
    if (before[2:] == after[2:]).all():
        return list(after[2:])
    shares = np.zeros(shape), np.ones(shape)
    _, share = _bisect(lambda share: rising(after + (1 - share) * (before - after)), *shares)
    share = np.where(share < 1e-14, 0, share)
    return list(np.where(share == 0, before, after + (1 - share) * (before - after))[2:])
