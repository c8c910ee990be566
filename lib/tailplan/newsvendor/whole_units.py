"""The best order in whole units, for one item or for an array of them."""

from collections.abc import Callable

import numpy as np

from tailplan.core.checks import Numbers
from tailplan.core.distribution import TIE

#: An order this close to a whole number is that number, off by rounding.
_WHOLE_TOLERANCE = 1e-9
#: Two objectives that differ by less than this share are equal, and the smaller order wins.
_OBJECTIVE_TOLERANCE = 1e-12


def best_whole_order(
    best: Numbers,
    objective: Callable[[Numbers], Numbers],
    cdf: Callable[[Numbers], Numbers],
    min_service: float,
) -> Numbers:
    """Round each optimal order up or down, whichever is better.

    The objective is concave in the order, so the best whole number is next to the best order.

    Parameters
    ----------
    best
        The optimal order of each item, if any amount could be bought.
    objective
        Takes an order for each item, and returns the profit that each item maximises.
    cdf
        Takes an order for each item, and returns the probability that it meets all demand.
    min_service
        The least such probability. An order is never rounded down below it.

    Examples
    --------
    >>> best_whole_order(np.array([2.2, 2.8]), lambda q: -abs(q - [2.2, 2.8]), np.ones_like, 0)
    array([2., 3.])
    """
    below = np.floor(best + _WHOLE_TOLERANCE)
    above = np.ceil(best - _WHOLE_TOLERANCE) + 0.0  # adding zero turns -0.0 into 0.0
    if np.all(below == above):
        return above
    serves = cdf(below) >= min_service - TIE
    at_below, at_above = objective(below), objective(above)
    as_good = at_below >= at_above - _OBJECTIVE_TOLERANCE * abs(at_above)
    return np.where(serves & as_good, below, above)
