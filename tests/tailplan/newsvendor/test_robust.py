"""Orders from a mean, a spread and a range, against linear programmes on a grid."""

from dataclasses import replace

import numpy as np
import pytest

import tailplan as tp
from examples import ISOGAI
from moment_programmes import least_worst_cvar, random_knowledge, score_grid, worst_cvar

INF = np.inf


@pytest.mark.parametrize(
    ("shop", "arguments", "printed"),
    [
        (ISOGAI, (5000, 2000), "6066.67 7000.0"),
        (ISOGAI, (5000, 2000, 0.9), "1627.2 -1852.7"),
        (tp.Newsvendor(price=3, cost=2), (100, 80), "0.000000000 0.000000000"),
    ],
)
def test_reference_orders(shop, arguments, printed, digits):
    order = shop.solve_robust(*arguments).decision
    assert [order.quantity, order.tail_profit] == digits(printed)


@pytest.mark.parametrize("seed", range(40))
def test_orders_agree_with_the_moment_problem(seed):
    rng = np.random.default_rng(seed)
    over, margin, shortage = np.exp(rng.uniform(-1, 2, 3)) * [1, 1, seed % 3 > 0]
    shop = tp.Newsvendor(price=2 + margin, cost=2, salvage=2 - over, shortage=shortage)
    if seed % 3 == 1:
        shop, margin = tp.Newsvendor.from_costs(over, shortage), 0
    factor, given = rng.uniform(0.5, 1), random_knowledge(rng)
    robust = replace(shop, discount=factor).solve_robust(*given)
    order, z = robust.decision, score_grid(given, robust)
    lines = factor * np.array([[-margin - over, over], [shortage, -margin - shortage]])
    losses = np.max([a * (given[0] + given[1] * z) + b * order.quantity for a, b in lines], axis=0)
    assert order.quantity >= 0
    found = [worst_cvar(losses, z, given[2]), least_worst_cvar(lines, z, given)]
    assert found == pytest.approx([-order.tail_profit] * 2, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("seed", range(30))
def test_scarfs_rule(seed):
    """It holds at beta 0, and without a penalty at any beta, with a smaller critical ratio."""
    rng = np.random.default_rng(seed)
    over, margin, mean, sd = np.exp(rng.uniform(0, 2, 4))
    shortage, beta = (rng.random(), 0) if seed % 2 else (0, rng.random() * (seed % 4 > 0))
    shop = tp.Newsvendor(price=over + margin, cost=over, shortage=shortage)
    ratio = (1 - beta) * (margin + shortage) / (over + margin + shortage)
    odds = np.sqrt(ratio / (1 - ratio))
    expected = mean + sd / 2 * (odds - 1 / odds) if sd / mean < odds else 0
    assert shop.solve_robust(mean, sd, beta).decision.quantity == pytest.approx(
        expected, rel=1e-12, abs=0
    )


def test_a_certain_demand_below_zero_gets_no_order():
    assert ISOGAI.solve_robust(-5, 0, lower=-INF).decision.quantity == 0
