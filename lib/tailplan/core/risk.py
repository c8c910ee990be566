"""Value at risk, conditional value at risk, and the decision that minimises the latter."""

from math import prod
from typing import NamedTuple

import numpy as np

from tailplan.core.checks import Array, Numbers
from tailplan.core.discrete import Discrete
from tailplan.core.distribution import TIE, Distribution
from tailplan.core.piecewise import PiecewiseLoss
from tailplan.core.search import turning_point

# Up to this many losses, ranking them all is quicker than a search on the distribution function.
_MOST_RANKED = 200_000


class Tails(NamedTuple):
    """The two values of ``X`` between which the best ``beta`` share of outcomes lies."""

    low: Numbers
    high: Numbers

    def balance(self, fall: Numbers, rise: Numbers) -> Numbers:
        """Return the kink at which a loss with these slopes is equal at both values."""
        return self.low + rise / (fall + rise) * (self.high - self.low)


def tails(law: Distribution, ratio: Numbers, beta: Numbers) -> Tails:
    """Split the worst ``1 - beta`` share: ``ratio`` of it at the low end, the rest at the high."""
    below = ratio * (1 - beta)
    low = law.quantile(below)
    return Tails(low, law.quantile(beta + below) if np.any(beta) else low + 0 * beta)


def balance(
    law: Distribution, fall: Numbers, rise: Numbers, ratio: Numbers, beta: Numbers
) -> Numbers:
    """Return the CVaR-optimal kink of a loss with slopes ``-fall`` and ``rise``."""
    return tails(law, ratio, beta).balance(fall, rise)


def value_at_risk(loss: PiecewiseLoss, beta: Numbers, guess: Numbers | None = None) -> Numbers:
    """Return the least level that the loss stays within with probability ``beta``.

    At ``beta = 0`` it is the smallest possible loss. The loss must be bounded below, and its
    batch must cover the shape of ``beta``. A ``guess`` is checked, and saves the search if right.
    """
    law = loss.law
    inner = (beta > 0) & (beta < 1)
    level = np.where(inner, beta, 0.5)
    found = _inner_quantile(loss, level, guess, inner) if np.any(inner) else 0.0
    if np.all(inner):
        return found
    least, most = loss.extremes(law.lower, law.upper)
    return np.where(inner, found, np.where(beta == 0, least, most))


def _inner_quantile(
    loss: PiecewiseLoss, beta: Numbers, guess: Numbers | None, wanted: Numbers
) -> Numbers:
    law, tail = loss.law, 1 - beta
    discrete = isinstance(law, Discrete)
    if isinstance(law, Discrete) and law.points.size * prod(loss.shape) <= _MOST_RANKED:
        losses = np.moveaxis(loss(law.points.reshape(-1, *[1] * len(loss.shape))), 0, -1)
        return ranked_quantile(losses, law.weights, beta)
    known = np.zeros(loss.shape, bool) | ~np.asarray(wanted)
    if guess is None or discrete:
        guess = 0.0
    else:
        known |= abs(loss.sf(guess) - tail) <= 1e-11 * tail + 1e-15
        if known.all():
            return guess + np.zeros(loss.shape)
    # Less than beta lies outside the first range, and less than 1 - beta outside the second.
    least, _ = loss.extremes(law.quantile(beta / 4), law.quantile(1 - beta / 4))
    _, most = loss.extremes(law.quantile(tail / 4), law.quantile(1 - tail / 4))
    margin = 1e-9 * loss.size()
    allowed = tail + (TIE if discrete else 0)
    found = turning_point(
        lambda level: np.where(known, 1, allowed - loss.sf(level)), least - margin, most + margin
    )
    return np.where(known, guess, found)


def tail_mean(loss: PiecewiseLoss, beta: Numbers, var: Numbers) -> Numbers:
    """Return the CVaR, given the value at risk."""
    return var + np.where(beta < 1, loss.excess(var), 0) / np.where(beta < 1, 1 - beta, 1)


def cvar(loss: PiecewiseLoss, beta: Numbers, guess: Numbers | None = None) -> Numbers:
    """Return the mean loss over the worst ``1 - beta`` share of outcomes."""
    if not np.any(beta):
        return loss.mean()
    return tail_mean(loss, beta, value_at_risk(loss, beta, guess))


def ranked_quantile(losses: Array, weights: Array | None, beta: Numbers) -> Numbers:
    """Return the ``beta`` quantile along the last axis. Weights sum to 1, or are all equal."""
    reached = np.broadcast_to(beta - TIE, losses.shape[:-1])[..., None]
    if weights is None:
        rank = np.maximum(np.ceil(reached * losses.shape[-1]).astype(np.intp) - 1, 0)
        return np.take_along_axis(np.sort(losses), rank, axis=-1)[..., 0]
    order = np.argsort(losses, kind="stable")
    rank = (weights[order[..., :-1]].cumsum(axis=-1) < reached).sum(axis=-1, keepdims=True)
    return np.take_along_axis(losses, np.take_along_axis(order, rank, axis=-1), axis=-1)[..., 0]


def ranked_cvar(losses: Array, weights: Array, beta: float) -> Numbers:
    """Return the CVaR along the last axis, for losses of any shape."""
    if beta == 0:
        return losses @ weights
    if beta == 1:
        return losses.max(axis=-1)
    var = ranked_quantile(losses, weights, beta)
    return var + np.maximum(losses - var[..., None], 0) @ weights / (1 - beta)
