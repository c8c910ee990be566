"""Evidence on Isogai, Ohashi and Sumita (2011)."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np
from scipy import integrate, stats

from tailplan.core.convert import quietly
from tailplan.models.newsvendor import Newsvendor
from tailplan.models.order_search import SafeOrder
from tailplan.models.tranche import Tranche
from tailplan.papers.claims import Statement, Values
from tailplan.papers.isogai import Printed
from tailplan.studies import hedging

DEMAND = stats.expon(scale=5000)
LAW = quietly(DEMAND)
_PLAIN = Newsvendor(price=3, cost=1, salvage=0.1, shortage=0.5)
_DETACHMENTS = (600, 1000, 3000, 5000)


def shop(detachment: float | None = None, price: float = 3) -> Newsvendor:
    """Return the paper's shop, with cover from 500 to ``detachment`` if that is given."""
    tranche = Tranche(attachment=500, detachment=detachment) if detachment else None
    return replace(_PLAIN, price=price, tranche=tranche)


@cache
def _safest(target: float, floor: float, detachment: float | None, price: float = 3) -> SafeOrder:
    return shop(detachment, price).minimize_shortfall(LAW, target, floor)


def _gain(target: float, floor: float, detachment: float = 3000, price: float = 3) -> float:
    """Return by how many percentage points the hedge lowers the least shortfall probability."""
    plain, hedged = (_safest(target, floor, end, price) for end in (None, detachment))
    return 100 * (plain.probability - hedged.probability)


def _signed(gains: Sequence[float]) -> str:
    return ", ".join(f"{gain:+.2f}".replace("-", "−") for gain in gains)


def best_expected() -> Values:
    """Equations (34) and (36)."""
    order = _PLAIN.solve(LAW)
    return Values([order.quantity, order.expected_profit], Printed(DEMAND).best_expected())


def positive_profit() -> Statement:
    """Theorem 2.1 as printed, and with x as the integrand."""
    order, paper = _PLAIN.solve(LAW), Printed(DEMAND)
    bar = paper.s / (paper.over + paper.under)
    printed = paper.s * DEMAND.cdf(order.quantity) / DEMAND.mean()
    repaired = integrate.quad(lambda x: x * DEMAND.pdf(x), 0, order.quantity)[0] / DEMAND.mean()
    return Statement(
        (bar < printed) == (order.expected_profit > 0),
        f"The base case earns {order.expected_profit:,.0f}, so the theorem's integral should "
        "exceed "
        f"{bar:.3f}. It is {printed:.5f} as printed, and {repaired:.3f} when repaired.",
    )


def premium() -> Values:
    """Equation (18) at an order of 6,000, for each detachment."""
    return Values(
        [shop(end).premium(LAW, 6000) for end in _DETACHMENTS],
        [Printed(DEMAND, kd=end).payout(6000) for end in _DETACHMENTS],
    )


def same_mean() -> Values:
    """The hedged mean against equation (35), at an order of 6,000."""
    printed = -0.9 * 6000 - 3.4 * 5000 * np.exp(-6000 / 5000) + 2.9 * 5000
    return Values([shop(3000).evaluate(LAW, 6000).expected_profit], [printed])


def distribution_function(form: str) -> Statement:
    """Theorem 3.1, 3.2 or 3.3 against the solver, over orders that reach each of its cases."""
    errors = []
    for end in (600, 3000):
        paper, model = Printed(DEMAND, kd=end), shop(None if form == "plain_cdf" else end)
        for order in (300, 1000, 1045, 1070, 1500, 2000, 2250, 4000, 6000):
            levels = [0, 2000, 11_000]
            printed = [getattr(paper, form)(order, level) for level in levels]
            errors += list(abs(model.profit_cdf(LAW, order, levels) - printed))
    agree = sum(error < 1e-9 for error in errors)
    return Statement(
        agree == len(errors), f"It matches to nine decimals at {agree} of {len(errors)} points."
    )


def dominance() -> Statement:
    """Theorem 3.4(b) at its own profit level, and at a higher one."""
    applies = Printed(DEMAND).hedge_helps_at(6000, 2000)
    plain, hedged = (shop(end).profit_cdf(LAW, 6000, [2000, 11_000]) for end in (None, 3000))
    return Statement(
        applies and (hedged <= plain).all(),
        f"At an order of 6,000 the condition holds for $x = 2000$, where the hedge takes the "
        f"probability from {plain[0]:.3f} to {hedged[0]:.3f}. At $x = 11000$ it goes from "
        f"{plain[1]:.3f} to {hedged[1]:.3f}.",
    )


def at_given_level() -> Statement:
    """Theorem 3.4, read as a statement about one profit level."""
    right = []
    for end in (600, 3000):
        for order in (1045, 1049, 6000, 8000):
            helps = Printed(DEMAND, kd=end).hedge_helps_at(order, 2000)
            plain, hedged = (shop(kd).profit_cdf(LAW, order, 2000) for kd in (None, end))
            right += [] if helps is None else [(helps, helps == (hedged < plain))]
    against = sum(not helps for helps, _ in right)
    return Statement(
        all(correct for _, correct in right),
        f"Checked at {len(right) - against} orders where it should help, and {against} where it "
        "should hurt.",
    )


def sufficient_conditions() -> Statement:
    """Theorem 3.5, in the cases of Figures 5.3 and 5.4."""
    [(low, high)] = _PLAIN.feasible_orders(LAW, 4000)
    cases = (14200, 600), (2000, 3000)
    said = [Printed(DEMAND, kd=end).hedge_helps_between(low, high, target) for target, end in cases]
    gains = [_gain(target, 4000, end) for target, end in cases]
    return Statement(
        said == [gain > 0 for gain in gains],
        f"In one case of each kind, the hedge gains {_signed(gains)} percentage points.",
    )


def safest_order() -> Values:
    """Theorem 4.1 at a target of 2,000."""
    return Values([_safest(2000, 3000, None).quantity], [Printed(DEMAND).safest_order(2000)])


def survival_concave() -> Statement:
    """The step in the proof of Theorem 4.1 from log-concave to concave."""
    first, middle, last = 1 - _PLAIN.profit_cdf(LAW, [10_000, 20_000, 30_000], 2000)
    return Statement(
        middle > (first + last) / 2,
        f"At orders of 10,000, 20,000 and 30,000 it is {first:.3f}, {middle:.3f} and {last:.3f}.",
    )


def mean_concave() -> Statement:
    """Figures 5.1 and 5.2."""
    bends = np.diff(_PLAIN.evaluate(LAW, np.linspace(0, 20_000, 102)).expected_profit, 2)
    return Statement(
        (bends < 0).all(),
        f"{(bends < 0).sum()} of {bends.size} second differences of the profit are negative.",
    )


def feasible() -> Values:
    """The ends of the feasible orders."""
    return Values(_PLAIN.feasible_orders(LAW, 4000)[0])


def threshold(index: int, target: float, detachment: float) -> Values:
    """The order that equals its own threshold."""
    return Values([Printed(DEMAND, kd=detachment).own_threshold(index, target)])


def optimum(target: float, detachment: float, orders: bool) -> Values:
    """The least probability, plain and hedged, or the orders that reach it."""
    both = [_safest(target, 4000, end) for end in (None, detachment)]
    return Values([safe.quantity if orders else safe.probability for safe in both])


def certain_miss() -> Values:
    """Figure 5.3: the plain optimum, and the hedged probability at that order."""
    safe = _safest(14200, 4000, None)
    hedged = shop(600).profit_cdf(LAW, safe.quantity, 14200)
    return Values([safe.quantity, safe.probability, hedged])


def payout_bounded() -> Statement:
    """Figure 5.5."""
    most = shop(3000).premium(LAW, np.linspace(0, 20_000, 201)).max()
    return Statement(
        most <= 2500, f"Up to an order of 20,000 it reaches {most:,.0f}, of a width of 2,500."
    )


def by_floor() -> Statement:
    """Figure 5.6 and conclusion (i)."""
    gains = [_gain(2000, floor) for floor in (3000, 3500, 4000)]
    return Statement(
        max(gains[:2]) < 0 < gains[2],
        f"At floors of 3,000, 3,500 and 4,000 the hedge gains {_signed(gains)} percentage points.",
    )


def by_target() -> Statement:
    """Figure 5.7 and conclusion (ii)."""
    gains = [_gain(target, 3500) for target in (1000, 1500, 2000)]
    return Statement(
        gains[2] < 0 < min(gains[:2]),
        f"At targets of 1,000, 1,500 and 2,000 the hedge gains {_signed(gains)} percentage points.",
    )


def thresholds_ordered() -> Statement:
    """Theorem 3.3(a), for the paper's four tranches."""
    ordered = []
    for end in _DETACHMENTS:
        paper = Printed(DEMAND, kd=end)
        q = paper.thresholds(6000, 2000)
        ordered.append(max(q[1], q[2]) < q[3] < q[4] < q[5] and (q[2] > q[1]) == paper.narrow)
    return Statement(all(ordered), f"It holds for {sum(ordered)} of the 4 detachments.")


def floor_hurts() -> Statement:
    """Figure 5.6: a higher floor never lowers either least probability."""
    chances = [
        [_safest(2000, floor, end).probability for floor in (3000, 3500, 4000)]
        for end in (None, 3000)
    ]
    plain, hedged = (", ".join(f"{chance:.4f}" for chance in row) for row in chances)
    return Statement(
        (np.diff(chances) > -1e-9).all(),
        f"At floors of 3,000, 3,500 and 4,000 they are {plain} plain, and {hedged} hedged.",
    )


def low_targets() -> Statement:
    """Figure 5.9: at each floor, the targets that the hedge helps with are the lowest ones."""
    targets, floors = np.linspace(0, 4000, 41), np.linspace(2500, 4000, 7)
    helps = np.array([hedging.gains(shop(end), LAW, targets, floors) > 0 for end in _DETACHMENTS])
    rows = (np.diff(helps.astype(int)) <= 0).all(axis=-1)
    return Statement(
        rows.all(),
        f"The targets that it helps with are the lowest ones in {rows.sum()} of {rows.size} cases.",
    )


def by_price() -> Statement:
    """Figure 5.8 and conclusion (iii)."""
    gains = [_gain(2000, 3500, price=price) for price in (2.9, 3, 5, 8, 50)]
    return Statement(
        gains[-1] > 0,
        f"At prices of 2.9, 3, 5, 8 and 50 the hedge gains {_signed(gains)} percentage points.",
    )


def by_detachment() -> Statement:
    """Figure 5.9 and conclusion (iv)."""
    cases = [(target, floor) for target in (500, 2000, 3500) for floor in (3000, 3500, 4000)]
    helped = [
        [floor for target, floor in cases if _gain(target, floor, end) > 0] for end in _DETACHMENTS
    ]
    counts = [len(floors) for floors in helped]
    return Statement(
        counts == sorted(counts, reverse=True) and set(helped[-1]) == {4000},
        f"Of nine pairs of target and floor, the hedge helps at {', '.join(map(str, counts))} for "
        f"$K_d$ = 600, 1,000, 3,000 and 5,000; in the last case at no floor below "
        f"{min(helped[-1]):,}.",
    )


def three_routes(price: float) -> dict[str, tuple[float, float]]:
    """Return the least probability of Figure 5.8, plain and hedged, found in three ways.

    The second and third use none of the library's mathematics: the paper's own theorems, and
    simulated profits, each minimised over a grid of the orders that meet the floor.
    """
    paper, draws = Printed(DEMAND, p=price), DEMAND.rvs(200_000, random_state=0)
    orders = np.arange(500, 9000, 5.0)
    means = -paper.over * orders + 5000 * (
        price - paper.r - (paper.over + paper.under) * DEMAND.sf(orders)
    )
    orders = orders[means >= 3500]
    orders = orders[np.unique(np.geomspace(1, orders.size, 60).astype(int)) - 1]
    theorems, simulated = [], []
    for order in orders:
        theorems.append((paper.plain_cdf(order, 2000), paper.hedged_cdf_by_order(order, 2000)))
        missed = np.maximum(paper.over * (order - draws), paper.under * (draws - order))
        profit, payout = (price - paper.c) * draws - missed, np.clip(missed, 500, 3000)
        simulated.append(
            (np.mean(profit <= 2000), np.mean(profit + payout - payout.mean() <= 2000))
        )
    plain, hedged = (_safest(2000, 3500, end, price).probability for end in (None, 3000))
    return {
        "our solver": (plain, hedged),
        "the paper's Theorems 3.1 and 3.3": tuple(np.min(theorems, axis=0)),
        "simulation": tuple(np.min(simulated, axis=0)),
    }
