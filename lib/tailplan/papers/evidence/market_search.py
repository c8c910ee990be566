"""Evidence on Li, Gao, Hu and Yang (2007)."""

from dataclasses import replace
from functools import cache

import numpy as np
from scipy import stats

from tailplan.core.convert import quietly
from tailplan.models.market_search import MarketSearch
from tailplan.papers import li
from tailplan.papers.claims import Statement, Values

_UNIFORM = stats.uniform(0, 60)
DEMANDS = (quietly(_UNIFORM),) * 2
_SPILLS, _ETAS = (0.25, 0.5, 0.75), (0, 0.1, 0.25, 0.5, 0.75, 0.9, 0.99, 1)


def game(
    to_second: float, to_first: float, holding: float = 1, backorder: float = 1
) -> MarketSearch:
    """Return the paper's example. The spills are its alpha and beta, in this order."""
    spills = {"spill_to_first": to_first, "spill_to_second": to_second}
    return MarketSearch(price=8, wholesale=3, holding=holding, backorder=backorder, **spills)


@cache
def _orders(model: MarketSearch, eta: float) -> tuple[float, float]:
    return model.equilibrium(DEMANDS, 1 - eta).orders


def _edge(model: MarketSearch, eta: float, rival: float) -> tuple[float, float]:
    """Return the first retailer's best reply, and the profit on the edge of its worst share."""
    order = model.best_replies(DEMANDS, (0, rival), 1 - eta)[0].quantity
    low = float(model.effective_demands(DEMANDS, (0, rival))[0].quantile(0.6 * eta))
    return order, 9 * low - 4 * order


def entry(to_second: float, to_first: float, eta: float) -> Values:
    """One equilibrium of Table 1 or 2."""
    return Values(_orders(game(to_second, to_first), eta))


def conditions(theorem: bool) -> Statement:
    """The two sides of Lemma 1 or Theorem 1, at a best reply where Proposition 2 fails."""
    model, eta = game(0.75, 0.75), 0.1
    order, level = _edge(model, eta, 19.34)
    left = li.first_order_conditions(model, (_UNIFORM, _UNIFORM), (order, 19.34), level)[theorem]
    right = 1 - 4 * eta / 10 if theorem else eta
    return Statement(
        abs(left - right) < 1e-6,
        f"At our best reply for $\\eta = 0.1$ and a spill of 0.75, its sides are {left:.6f} and "
        f"{right:.6f}.",
    )


def proposition(number: int, spill: float, eta: float, rival: float) -> Values:
    """Proposition 1 or 2 against the true best reply."""
    model = game(spill, spill)
    order, level = _edge(model, eta, rival)
    if number == 1:
        return Values([level], [li.threshold(model, 60, eta, order)])
    return Values([order], [li.reply(model, 60, eta, spill, rival)])


def unique() -> Statement:
    """Whether the composed replies cross the diagonal once, in the most extreme printed case."""
    model, starts = game(0.75, 0.75), np.linspace(0, 60, 13)
    seconds = [model.best_replies(DEMANDS, (start, 0), 0.9)[1].quantity for start in starts]
    firsts = [model.best_replies(DEMANDS, (0, second), 0.9)[0].quantity for second in seconds]
    steepest = (np.diff(firsts) / np.diff(starts)).max()
    return Statement(
        steepest < 1,
        "For $\\eta = 0.1$ and spills of 0.75, "
        f"a reply to a reply moves by at most {steepest:.2f} for each unit, so there is one fixed "
        f"point.",
    )


def symmetric() -> Statement:
    """Figure 2."""
    orders = np.array([[_orders(game(spill, spill), eta)[0] for eta in _ETAS] for spill in _SPILLS])
    rising = (np.diff(orders, axis=0) > 0).all() and (np.diff(orders, axis=1) > 0).all()
    spread = np.ptp(orders, axis=0)
    return Statement(
        rising and spread.argmin() == len(_ETAS) - 1,
        f"It {'rises' if rising else 'does not rise'} throughout Table 1. The spill moves it by "
        f"{spread[2]:.1f} at $\\eta = 0.25$ and {spread[-1]:.1f} at $\\eta = 1$.",
    )


def asymmetric() -> Statement:
    """Figure 3."""
    moves = np.array(
        [np.subtract(_orders(game(0.25, 1), eta), _orders(game(0.25, 0), eta)) for eta in _SPILLS]
    )
    first, second = (
        ", ".join(f"{move:.1f}" for move in side) for side in (moves[:, 0], -moves[:, 1])
    )
    return Statement(
        (moves * [1, -1] > 0).all() and (np.diff(abs(moves), axis=0) < 0).all(),
        f"From no spill to full spill, at $\\eta$ = 0.25, 0.5 and 0.75, the first order rises by "
        f"{first} and the second falls by {second}.",
    )


def costs(name: str) -> Statement:
    """Figure 4 or 5: the effect of raising one cost from 1 to 3."""
    base = game(0.25, 0.25)
    dearer = replace(base, **{name: 3})
    moves = np.array([_orders(dearer, eta)[0] - _orders(base, eta)[0] for eta in _SPILLS])
    direction = -1 if name == "holding" else 1
    return Statement(
        (moves * direction > 0).all() and (np.diff(moves) < 0).all(),
        f"Raising it from 1 to 3 moves the order by "
        f"{', '.join(f'${move:+.1f}$' for move in moves)} "
        "at $\\eta$ = 0.25, 0.5 and 0.75.",
    )
