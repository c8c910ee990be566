"""The quantile of each loss in a batch, by the quickest route that is exact for it."""

from math import prod

import numpy as np
from scipy.optimize import elementwise

from tailplan.core.checks import Array, Numbers
from tailplan.core.continuous import Continuous
from tailplan.core.discrete import Discrete
from tailplan.core.distribution import TIE, Distribution
from tailplan.core.piecewise import PiecewiseLoss
from tailplan.core.search import first_nonnegative

# Up to this many losses, ranking them all is quicker than a search.
_MOST_RANKED = 200_000
# A batch of more cases than this sheds those that are done as its search goes on.
_MANY = 2000


def ranked_quantile(losses: Array, weights: Array | None, beta: Numbers) -> Numbers:
    """Return the ``beta`` quantile along the last axis. Weights sum to 1, or are all equal."""
    reached = np.broadcast_to(beta - TIE, losses.shape[:-1])[..., None]
    if weights is None:
        rank = np.maximum(np.ceil(reached * losses.shape[-1]).astype(np.intp) - 1, 0)
        return np.take_along_axis(np.sort(losses), rank, axis=-1)[..., 0]
    order = np.argsort(losses, kind="stable")
    rank = (weights[order[..., :-1]].cumsum(axis=-1) < reached).sum(axis=-1, keepdims=True)
    return np.take_along_axis(losses, np.take_along_axis(order, rank, axis=-1), axis=-1)[..., 0]


def loss_quantile(
    loss: PiecewiseLoss, beta: Numbers, guess: Numbers | None, wanted: Numbers
) -> Array:
    """Return the quantile at ``0 < beta < 1`` where it is wanted, and the guess elsewhere.

    Each stage sees only the cases that are left, so a few hard ones do not slow down the rest.
    """
    beta, found, left = (
        np.array(np.broadcast_to(each, loss.shape))
        for each in (beta, 0.0 if guess is None else guess, wanted)
    )

    def rest() -> tuple[PiecewiseLoss, Numbers]:
        if left.all() or np.ndim(
            loss.distribution.mean
        ):  # a batch of distributions cannot be split
            return loss, ...
        return _part(loss, left, loss.distribution), left.copy()

    if guess is not None and not isinstance(loss.distribution, Discrete):
        for check in (_meets, _steps_past):
            if left.any():
                part, where = rest()
                left[where] &= ~check(part, beta[where], found[where])
    if left.any():
        part, where = rest()
        found[where] = np.where(left[where], _solve(part, beta[where], left[where]), found[where])
    return found


def _part(loss: PiecewiseLoss, where: Numbers, distribution: Distribution) -> PiecewiseLoss:
    breakpoints, slopes = list(loss.breakpoints[:, where]), list(loss.slopes[:, where])
    return PiecewiseLoss(
        distribution, breakpoints, slopes, loss.values[loss.anchor][where], anchor=loss.anchor
    )


def _meets(loss: PiecewiseLoss, beta: Numbers, level: Numbers) -> Numbers:
    """Tell where the loss exceeds ``level`` with probability ``1 - beta``."""
    return abs(loss.sf(level) - (1 - beta)) <= 1e-11 * (1 - beta) + 1e-15


def _steps_past(loss: PiecewiseLoss, beta: Numbers, level: Numbers) -> Numbers:
    """Tell where that probability passes ``1 - beta`` within rounding of ``level``."""
    step = 4e-15 * (abs(level) + loss.size())
    return (loss.sf(level + step) <= 1 - beta) & (loss.sf(level - step) > 1 - beta)


def _solve(loss: PiecewiseLoss, beta: Numbers, wanted: Numbers) -> Numbers:
    distribution, cases = loss.distribution, prod(loss.shape)
    if np.ptp(beta) == 0:  # one level, whose quantiles then serve the whole batch
        beta = float(np.max(beta))
    if isinstance(distribution, Discrete):
        if distribution.points.size * cases <= _MOST_RANKED:
            losses = np.moveaxis(
                loss(distribution.points.reshape(-1, *[1] * len(loss.shape))), 0, -1
            )
            return ranked_quantile(losses, distribution.weights, beta)
        if (
            len(loss.breakpoints) <= 2
            and (loss.slopes[0] < 0).all()
            and (loss.slopes[-1] >= 0).all()
        ):
            return _in_valley(loss, distribution, beta)
    tail = 1 - beta
    # Less than beta lies outside the first range, and less than 1 - beta outside the second.
    least, _ = loss.extremes(distribution.quantile(beta / 4), distribution.quantile(1 - beta / 4))
    _, most = loss.extremes(distribution.quantile(tail / 4), distribution.quantile(1 - tail / 4))
    margin = 1e-9 * loss.size()
    least, most = least - margin, most + margin
    if isinstance(distribution, Continuous) and cases > _MANY and not np.ndim(distribution.mean):
        return _shedding(loss, distribution, tail, least, most)
    allowed = tail + (TIE if isinstance(distribution, Discrete) else 0)
    return first_nonnegative(
        lambda level: np.where(wanted, allowed - loss.sf(level), 1), least, most
    )


def _in_valley(loss: PiecewiseLoss, distribution: Discrete, beta: Numbers) -> Array:
    """Find the best ``beta`` share of a loss that falls and then rises. It is a run of points."""
    points, bottom = distribution.points, np.choose(loss.values.argmin(axis=0), loss.breakpoints)
    before = None if distribution.weights is None else np.append(0, distribution.weights.cumsum())

    def ends(first: Numbers) -> tuple[Array, Array]:
        """Return the loss at both ends of a run, or infinity at the far one if it has no room."""
        level = beta + (first / points.size if before is None else before[first])
        last = distribution.quantile(np.minimum(level, 1 - 2**-53))
        start = points[first]
        return loss(start), np.where(level <= 1 + TIE, loss(np.maximum(last, start)), np.inf)

    # Look for the first run that a step to the right would not improve.
    room = points.searchsorted(distribution.quantile(1 - np.min(beta) + 3 * TIE), side="right")
    low, high = np.zeros(loss.shape, np.intp), np.full(loss.shape, min(room, points.size - 1))
    while (high - low > 1).any():
        middle = (low + high) // 2
        near, far = ends(middle)
        past = (far > near) | (points[middle] >= bottom)
        low, high = np.where(past, low, middle), np.where(past, middle, high)
    return np.minimum(np.maximum(*ends(low)), np.maximum(*ends(high)))


def _shedding(
    loss: PiecewiseLoss, distribution: Continuous, tail: Numbers, least: Array, most: Array
) -> Array:
    """Search a large batch, evaluating only the cases that have not converged."""
    flat = _part(loss, np.ones(loss.shape, bool), distribution)
    # The table of probabilities is quicker than SciPy, but too coarse far out in a tail.
    quick = distribution.tabulated if np.min(tail) >= 1e-3 else distribution

    def spare(level: Array, index: Numbers, allowed: Array) -> Array:
        found = allowed - _part(flat, index, quick).sf(level)
        # An exact zero may be the inside of a flat stretch, whose beginning is wanted.
        return np.where(found == 0, 1e-200, found)

    size = loss.size().ravel()
    found = elementwise.find_root(
        lambda level, index, allowed: spare(level * size[index], index, allowed),
        (least.ravel() / size, most.ravel() / size),
        args=(np.arange(size.size), np.broadcast_to(tail, loss.shape).ravel()),
        tolerances={"xatol": 1e-15, "xrtol": 1e-13},
    )
    at_once = (found.status == -1) & (found.f_bracket[0] > 0)
    # A case that failed is NaN, which a result refuses.
    level = np.where(found.f_bracket[0] > 0, *found.bracket) * size
    return np.where(found.success | at_once, level, np.nan).reshape(loss.shape)
