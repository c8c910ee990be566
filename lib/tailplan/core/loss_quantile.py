"""The quantile of each loss in a batch, by the quickest route that is exact for it."""

from math import prod

import numpy as np
from scipy.optimize import elementwise

from tailplan.core.checks import Array, Numbers
from tailplan.core.continuous import Continuous
from tailplan.core.discrete import Discrete
from tailplan.core.distribution import ALMOST_ONE, TIE, Distribution
from tailplan.core.piecewise import PiecewiseLoss
from tailplan.core.search import first_nonnegative, zero_as_positive

#: Up to this many losses, sorting them all is quicker than a search.
_MOST_RANKED = 200_000
#: In a batch of more cases than this, it pays to drop each from the search once it converges.
_MANY = 2000
#: A guess is right if its tail probability is off by no more than this share.
_GUESS_TOLERANCE = 1e-11
#: The rounding error of a loss, as a share of the size of its terms.
_ROUNDING = 4e-15
#: A bracket is widened by this share of that size, so that rounding cannot put the root outside.
_BRACKET_MARGIN = 1e-9
#: The table of probabilities is quicker than SciPy, but too coarse for a thinner tail than this.
_LEAST_TABULATED_TAIL = 1e-3
#: The rounding error of a probability that was computed as a difference.
_PROBABILITY_ROUNDING = 1e-15


def ranked_quantile(losses: Array, weights: Array | None, beta: Numbers) -> Numbers:
    """Return a quantile of some losses, by sorting them.

    Parameters
    ----------
    losses
        The loss in each outcome, along the last axis.
    weights
        The probability of each outcome, or None if they are equally likely.
    beta
        The quantile's level.
    """
    reached = np.broadcast_to(beta - TIE, losses.shape[:-1])[..., None]
    if weights is None:
        rank = np.maximum(np.ceil(reached * losses.shape[-1]).astype(np.intp) - 1, 0)
        return np.take_along_axis(np.sort(losses), rank, axis=-1)[..., 0]
    order = np.argsort(losses, kind="stable")
    ranked = np.take_along_axis(np.broadcast_to(weights, losses.shape), order[..., :-1], axis=-1)
    rank = (ranked.cumsum(axis=-1) < reached).sum(axis=-1, keepdims=True)
    return np.take_along_axis(losses, np.take_along_axis(order, rank, axis=-1), axis=-1)[..., 0]


def loss_quantile(
    loss: PiecewiseLoss, beta: Numbers, guess: Numbers | None, wanted: Numbers
) -> Array:
    """Return the quantile of each loss in a batch.

    Each stage sees only the cases that are left, so a few hard ones do not slow down the rest.

    Parameters
    ----------
    loss
        A batch of losses, with the distribution that they depend on.
    beta
        The quantile's level, strictly between 0 and 1.
    guess
        A likely answer, which is checked before any search.
    wanted
        Which cases to solve. The others return the guess unchecked.
    """
    beta, found, unsolved = (
        np.array(np.broadcast_to(each, loss.shape))
        for each in (beta, 0.0 if guess is None else guess, wanted)
    )

    def rest() -> tuple[PiecewiseLoss, Numbers]:
        if unsolved.all() or np.ndim(
            loss.distribution.mean
        ):  # a batch of distributions cannot be split
            return loss, ...
        return _select(loss, unsolved, loss.distribution), unsolved.copy()

    if guess is not None and not isinstance(loss.distribution, Discrete):
        for check in (_has_tail_probability, _steps_past):
            if unsolved.any():
                part, where = rest()
                unsolved[where] &= ~check(part, beta[where], found[where])
    if unsolved.any():
        part, where = rest()
        found[where] = np.where(
            unsolved[where], _solve(part, beta[where], unsolved[where]), found[where]
        )
    return found


def _select(loss: PiecewiseLoss, where: Numbers, distribution: Distribution) -> PiecewiseLoss:
    """Return the cases of ``loss`` that ``where`` marks, under the given ``distribution``."""
    breakpoints, slopes = list(loss.breakpoints[:, where]), list(loss.slopes[:, where])
    return PiecewiseLoss(
        distribution, breakpoints, slopes, loss.values[loss.anchor][where], anchor=loss.anchor
    )


def _has_tail_probability(loss: PiecewiseLoss, beta: Numbers, level: Numbers) -> Numbers:
    """Mark where ``loss`` exceeds ``level`` with probability ``1 - beta``."""
    return abs(loss.sf(level) - (1 - beta)) <= _GUESS_TOLERANCE * (1 - beta) + _PROBABILITY_ROUNDING


def _steps_past(loss: PiecewiseLoss, beta: Numbers, level: Numbers) -> Numbers:
    """Mark where the tail of ``loss`` falls past ``1 - beta`` within rounding of ``level``."""
    step = _ROUNDING * (abs(level) + loss.size())
    return (loss.sf(level + step) <= 1 - beta) & (loss.sf(level - step) > 1 - beta)


def _solve(loss: PiecewiseLoss, beta: Numbers, wanted: Numbers) -> Numbers:
    """Return the ``beta`` quantile of ``loss`` where it is ``wanted``, by sorting or search."""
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
            return _unimodal_quantile(loss, distribution, beta)
    tail = 1 - beta
    # Less than beta lies outside the first range, and less than 1 - beta outside the second.
    least, _ = loss.extremes(distribution.quantile(beta / 4), distribution.quantile(1 - beta / 4))
    _, most = loss.extremes(distribution.quantile(tail / 4), distribution.quantile(1 - tail / 4))
    margin = _BRACKET_MARGIN * loss.size()
    least, most = least - margin, most + margin
    if isinstance(distribution, Continuous) and cases > _MANY and not np.ndim(distribution.mean):
        return _search_large_batch(loss, distribution, tail, least, most)
    allowed = tail + (TIE if isinstance(distribution, Discrete) else 0)
    return first_nonnegative(
        lambda level: np.where(wanted, allowed - loss.sf(level), 1), least, most
    )


def _unimodal_quantile(loss: PiecewiseLoss, distribution: Discrete, beta: Numbers) -> Array:
    """Return the ``beta`` quantile of a ``loss`` that falls and then rises.

    Its best outcomes are consecutive points of the ``distribution``, so bisection finds where that
    run begins.
    """
    points, bottom = distribution.points, np.choose(loss.values.argmin(axis=0), loss.breakpoints)
    before = None if distribution.weights is None else np.append(0, distribution.weights.cumsum())

    def ends(first: Numbers) -> tuple[Array, Array]:
        """Return the loss at both ends of a run, or infinity at the far one if it has no room."""
        level = beta + (first / points.size if before is None else before[first])
        last = distribution.quantile(np.minimum(level, ALMOST_ONE))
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


def _search_large_batch(
    loss: PiecewiseLoss, distribution: Continuous, tail: Numbers, least: Array, most: Array
) -> Array:
    """Find the level that each ``loss`` exceeds with probability ``tail``.

    The answer lies between ``least`` and ``most``. Only the cases that have not converged are
    evaluated, all under one ``distribution``.
    """
    flat = _select(loss, np.ones(loss.shape, bool), distribution)
    quick = distribution.tabulated if np.min(tail) >= _LEAST_TABULATED_TAIL else distribution

    def spare(level: Array, index: Numbers, allowed: Array) -> Array:
        """Return the ``allowed`` tail less that beyond ``level``, in cases ``index``."""
        found = allowed - _select(flat, index, quick).sf(level)
        return zero_as_positive(found)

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
