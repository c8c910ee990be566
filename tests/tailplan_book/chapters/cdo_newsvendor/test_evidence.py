"""The formulas of Isogai, Ohashi and Sumita (2011), on cases far from the paper's own."""

import numpy as np
import pytest
from scipy import stats

import tailplan as tp
from tailplan_book.chapters.cdo_newsvendor import evidence as evidence
from tailplan_book.chapters.cdo_newsvendor import formulas


def cases(count, shapes=(1, 5)):
    """Yield the paper's formulas, and our plain and hedged shop, for random discounted inputs."""
    rng = np.random.default_rng(0)
    for _ in range(count):
        demand = stats.gamma(rng.uniform(*shapes), scale=1000)
        p, s, ka, d = rng.uniform([2.5, 0.1, 10, 0.5], [6, 2, 600, 1])
        kd = ka * (1 + rng.uniform(0.1, 1.5) ** 2)
        terms = {"price": p, "cost": 1, "salvage": 0.1, "shortage": s, "discount": d}
        hedged = tp.Newsvendor(**terms, tranche=tp.Tranche(attachment=ka, detachment=kd))
        yield (
            formulas.TrancheFormulas(demand, p=p, s=s, ka=ka, kd=kd, d=d),
            tp.Newsvendor(**terms),
            hedged,
        )


def test_the_distribution_functions_hold_in_every_range_under_discounting():
    for paper, plain, hedged in cases(12):
        order = paper.demand.mean()
        cuts = np.sort([order - q for q in paper.thresholds(order, 0).values()]) * paper.margin
        for level in [cuts[0] - 1, *(cuts[1:] + cuts[:-1]) / 2, cuts[-1] + 1]:
            ours = pytest.approx(hedged.profit_cdf(paper.demand, order, level), abs=1e-8)
            assert paper.hedged_cdf_by_demand(order, level) == ours
            assert paper.hedged_cdf_by_order(order, level) == ours
            bare = plain.profit_cdf(paper.demand, order, level)
            assert paper.plain_cdf(order, level) == pytest.approx(bare)


def test_theorem_3_5_holds_at_the_edge_of_its_conditions():
    signs = []
    for paper, plain, hedged in cases(8):
        floor = 0.95 * plain.solve(paper.demand).expected_profit
        hurts, helps = paper.covered_targets(*plain.feasible_orders(paper.demand, floor)[0])
        for sign, target in [(1, helps)] * int(helps >= 0) + [(-1, hurts)] * int(paper.narrow):
            without, with_it = (
                shop.minimize_shortfall(paper.demand, target, floor) for shop in (plain, hedged)
            )
            assert sign * (without.probability - with_it.probability) >= -1e-9
            signs.append(sign)
    assert set(signs) == {-1, 1}


def test_the_repaired_theorem_4_1_solves_equation_40_and_the_problem():
    for paper, plain, _ in cases(6, shapes=(1, 1)):
        order = paper.safest_order(500, repaired=True)
        assert paper.stationary_order(500) == pytest.approx(order)
        assert plain.minimize_shortfall(paper.demand, 500).quantity == pytest.approx(order, 1e-5)


def test_the_printed_feasible_orders_fit_no_discounting_better_than_one_period():
    [orders] = evidence.shop(discount=np.exp(-0.0001)).feasible_orders(evidence.LAW, 4000)
    assert orders == pytest.approx((6199.2, 7105.9), abs=0.05)  # printed: 6195 and 7111
