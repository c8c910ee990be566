"""When a tranche is worth having."""

from collections.abc import Callable
from dataclasses import replace
from decimal import ROUND_FLOOR, Context

import numpy as np

from tailplan.core.checks import Array
from tailplan.core.distribution import Distribution
from tailplan.core.search import crossings
from tailplan.models.newsvendor import Newsvendor, profit_of


def round_down(value: float) -> float:
    """Round down to two significant digits, which gives a goal that can be stated and met.

    >>> round_down(4018.9)
    4000.0
    """
    return float(Context(prec=2, rounding=ROUND_FLOOR).create_decimal(value))


def gains(hedged: Newsvendor, law: Distribution, targets: Array, floors: Array) -> Array:
    """Return by how much the hedge lowers the least shortfall probability, by floor and target.

    A map needs thousands of optima, so these come from a fine grid of orders that includes the
    ends of every feasible interval. Both shops must be able to reach every floor.
    """
    plain = _least_chances(replace(hedged, tranche=None), law, targets, floors)
    return plain - _least_chances(hedged, law, targets, floors)


def _least_chances(shop: Newsvendor, law: Distribution, targets: Array, floors: Array) -> Array:
    profit, widest = profit_of(shop, law), np.ravel(shop.feasible_orders(law, floors.min()))
    orders = np.union1d(np.linspace(widest[0], widest[-1], 1000), shop.solve(law).quantity)
    orders = np.append(orders, crossings(profit.expected, orders, floors))
    means, chances = profit.expected(orders), profit.probability(orders[:, None], targets)
    return np.array(
        [chances[means >= floor - 1e-9 * (1 + abs(floor))].min(axis=0) for floor in floors]
    )


def break_even_loading(hedged: Newsvendor, helps: Callable[[Newsvendor], bool]) -> float:
    """Return the loading, to three digits, above which a tranche no longer ``helps``.

    A loading lowers the profit in every outcome, so there is one such point. It is 0 if even a
    fair price does not help, and infinite if a loading of 1,000 still does.
    """

    def pays(loading: float) -> bool:
        assert hedged.tranche is not None
        return helps(replace(hedged, tranche=replace(hedged.tranche, loading=loading)))

    low, high = 1e-6, 1e3
    if not pays(low):
        return 0.0
    if pays(high):
        return np.inf
    while high > low * 1.0005:
        middle = np.sqrt(low * high)
        low, high = (middle, high) if pays(middle) else (low, middle)
    return float(low)
