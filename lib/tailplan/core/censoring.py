"""The Kaplan–Meier estimate, for values of which some are only lower bounds."""

import numpy as np

from tailplan.core.checks import Array, Mask, Numbers


def kaplan_meier(exact: Array, censored: Array, *, reached: bool) -> tuple[Array, Array]:
    """Estimate one distribution or many, from the weights at rising points along the last axis.

    The chance of exceeding a point is the product, up to that point, of the share of the weight
    at risk that survives each.

    Parameters
    ----------
    exact, censored : numpy.ndarray
        Shape (..., points): the weight of the values seen in full, and of the lower bounds.
    reached : bool
        Whether a bound says "at least", as a period that sold out does, and so is not at risk at
        its own point. Otherwise it says "more than", as a pending wait does.

    Returns
    -------
    probabilities : numpy.ndarray
        Shape (..., points). The last point includes what lies beyond it.
    beyond : numpy.ndarray
        Shape (...): the probability that the data cannot place.
    """
    later = np.zeros(exact.shape)
    later[..., :-1] = (exact + censored)[..., :0:-1].cumsum(axis=-1)[..., ::-1]
    surviving = later if reached else later + censored
    at_risk = surviving + exact
    shares = np.divide(surviving, at_risk, out=np.ones(exact.shape), where=at_risk > 0)
    survival = shares.cumprod(axis=-1)
    # A point has the chance of reaching it, less that of exceeding it. The last keeps both.
    probabilities = np.ones(exact.shape)
    probabilities[..., 1:] = survival[..., :-1]
    probabilities[..., :-1] -= survival[..., :-1]
    return probabilities, survival[..., -1]


def product_limit(
    values: Array, bounds: Mask, weights: Array, *, reached: bool = False
) -> tuple[Array, Array, float]:
    """Return one sample's rising points, their probabilities, and what lies beyond the last.

    ``values`` may come in any order, each with one of the ``weights``. Those marked in ``bounds``
    are censored. `kaplan_meier` explains ``reached``, and the probabilities.

    >>> product_limit(np.array([3.0, 5, 5]), np.array([False, False, True]), np.ones(3))
    (array([3., 5.]), array([0.33333333, 0.66666667]), 0.333...)
    """
    used = weights > 0
    points, index = np.unique(values[used], return_inverse=True)
    exact: Numbers = np.bincount(index, np.where(bounds, 0, weights)[used])
    censored: Numbers = np.bincount(index, np.where(bounds, weights, 0)[used])
    probabilities, beyond = kaplan_meier(exact, censored, reached=reached)
    possible = probabilities > 0
    return points[possible], probabilities[possible], float(beyond)
