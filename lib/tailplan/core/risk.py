"""Value at risk, conditional value at risk, and the decision that minimises the latter."""

from typing import NamedTuple

import numpy as np

from tailplan.core.checks import Array, Numbers
from tailplan.core.distribution import Distribution
from tailplan.core.loss_quantile import loss_quantile, ranked_quantile
from tailplan.core.piecewise import PiecewiseLoss


class Tails(NamedTuple):
    """The two values of ``X`` between which the best ``beta`` share of outcomes lies."""

    low: Numbers
    high: Numbers

    def balance(self, fall: Numbers, rise: Numbers) -> Numbers:
        """Return the kink at which a loss with these slopes is equal at both values."""
        return self.low + rise / (fall + rise) * (self.high - self.low)


def tails(distribution: Distribution, ratio: Numbers, beta: Numbers) -> Tails:
    """Split the worst ``1 - beta`` share: ``ratio`` of it at the low end, the rest at the high."""
    below = ratio * (1 - beta)
    low = distribution.quantile(below)
    return Tails(low, distribution.quantile(beta + below) if np.any(beta) else low + 0 * beta)


def balance(
    distribution: Distribution, fall: Numbers, rise: Numbers, ratio: Numbers, beta: Numbers
) -> Numbers:
    """Return the CVaR-optimal kink of a loss with slopes ``-fall`` and ``rise``."""
    return tails(distribution, ratio, beta).balance(fall, rise)


def value_at_risk(
    loss: PiecewiseLoss, beta: Numbers, guess: Numbers | None = None, sure: Numbers = False
) -> Numbers:
    """Return the least level that the loss stays within with probability ``beta``.

    At ``beta = 0`` it is the smallest possible loss. The loss must be bounded below, and its
    batch must cover the shape of ``beta``. A ``guess`` saves the search if it is right. It is
    checked, except where the caller is ``sure`` of it.
    """
    distribution = loss.distribution
    inner = (beta > 0) & (beta < 1)
    found = loss_quantile(loss, np.where(inner, beta, 0.5), guess, inner & np.logical_not(sure))
    if np.all(inner):
        return found
    least, most = loss.extremes(distribution.lower, distribution.upper)
    return np.where(inner, found, np.where(beta == 0, least, most))


def tail_mean(loss: PiecewiseLoss, beta: Numbers, var: Numbers) -> Numbers:
    """Return the CVaR, given the value at risk."""
    return var + np.where(beta < 1, loss.excess(var), 0) / np.where(beta < 1, 1 - beta, 1)


def cvar(loss: PiecewiseLoss, beta: Numbers, guess: Numbers | None = None) -> Numbers:
    """Return the mean loss over the worst ``1 - beta`` share of outcomes."""
    if not np.any(beta):
        return loss.mean()
    return tail_mean(loss, beta, value_at_risk(loss, beta, guess))


def ranked_cvar(losses: Array, weights: Array, beta: float) -> Numbers:
    """Return the CVaR along the last axis, for losses of any shape."""
    if beta == 0:
        return losses @ weights
    if beta == 1:
        return losses.max(axis=-1)
    var = ranked_quantile(losses, weights, beta)
    return var + np.maximum(losses - var[..., None], 0) @ weights / (1 - beta)
