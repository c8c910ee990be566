"""The closed forms of Li, Gao, Hu and Yang (2007), as printed. Its ``eta`` is ``1 - beta``.

The ``game`` gives the price ``p``, the wholesale price ``w``, and the costs ``h`` of holding and
``b`` of a backorder. Demand is uniform on [0, ``size``]. A retailer orders ``order`` and its
competitor ``rival``, and ``spill`` is the share of the competitor's unmet demand that it receives.
"""

from typing import Any

import numpy as np
from scipy import integrate, optimize

from tailplan.core.checks import Numbers
from tailplan.market_search.model import MarketSearch


def threshold(game: MarketSearch, size: float, eta: float, order: float) -> float:
    """Proposition 1: the profit on the edge of the worst share, for demand uniform on [0, size]."""
    p, w, h, b = game.price, game.wholesale, game.holding, game.backorder
    return (p - w) * order - b * size * (1 - eta) * (p + h) / (p + h + b)


def reply(game: MarketSearch, size: float, eta: float, spill: float, rival: Numbers) -> Numbers:
    """Proposition 2: the best reply of the retailer that receives ``spill``."""
    p, w, h, b = game.price, game.wholesale, game.holding, game.backorder
    return spill / (2 * size) * (rival - size) ** 2 + (b + (p - w) * eta) / (p + h + b) * size


def applies(game: MarketSearch, size: float, eta: float, spill: float, rival: float) -> bool:
    """Return whether the condition holds that Propositions 1 and 2 need, and do not print.

    They take the effective demand's distribution function for a straight line. It is one from
    the largest spill up to ``size``, so both edges of the worst share must lie in that range.
    """
    p, w, h, b = game.price, game.wholesale, game.holding, game.backorder
    most = spill * max(size - rival, 0)
    low = most * (size - rival) / (2 * size) + size * eta * (p - w + b) / (p + h + b)
    return rival <= size and most <= low <= size * eta


def equilibrium(game: MarketSearch, size: float, eta: float) -> tuple[float, float]:
    """Return the orders at which Proposition 2's two replies meet."""

    def second(first: float) -> float:
        return reply(game, size, eta, game.spill_to_second, first)

    first = optimize.brentq(
        lambda order: reply(game, size, eta, game.spill_to_first, second(order)) - order, 0, size
    )
    return first, second(first)


def first_order_conditions(
    game: MarketSearch,
    spill: float,
    demands: tuple[Any, Any],
    orders: tuple[float, float],
    level: float,
) -> tuple[float, float]:
    """Return the left sides of Lemma 1 and Theorem 1, at the profit ``level``.

    The retailer that receives ``spill`` comes first in ``demands`` and ``orders``.
    """
    p, w, h, b = game.price, game.wholesale, game.holding, game.backorder
    (own, rival), (order, other) = demands, orders

    def below(x: float) -> float:
        def spilled(y: float) -> float:
            return own.cdf(x - spill * (y - other)) * rival.pdf(y)

        last = min(other + x / spill, rival.support()[1])
        corner = np.clip(other + (x - own.support()[1]) / spill, other, last)
        spilt = integrate.quad(spilled, other, last, points=[corner])[0]
        return own.cdf(x) * rival.cdf(other) + spilt

    short = below(order + ((p - w) * order - level) / b)
    return below((level + (h + w) * order) / (p + h)) + 1 - short, short
