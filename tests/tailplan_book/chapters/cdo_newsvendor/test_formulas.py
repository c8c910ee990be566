"""The paper's formulas and reference values check the solver."""

import numpy as np
import pytest
from scipy import stats

import tailplan as tp
from tailplan_book.chapters.cdo_newsvendor import evidence, formulas

EXPONENTIAL = stats.expon(scale=5000)


def test_theorem_4_1_as_printed_and_repaired(digits):
    paper = formulas.TrancheFormulas(EXPONENTIAL)
    assert [paper.safest_order(2000), paper.safest_order(2000, repaired=True)] == digits(
        "17294 3963.4"
    )


def test_reference_thresholds(digits):
    assert [formulas.TrancheFormulas(EXPONENTIAL, kd=600).own_threshold(2, 14200)] == digits(
        "7157.9"
    )
    assert [formulas.TrancheFormulas(EXPONENTIAL).own_threshold(5, 2000)] == digits("5577")


def test_the_papers_distribution_functions_match_on_random_cases():
    rng = np.random.default_rng(0)
    for _ in range(60):
        demand = stats.gamma(rng.uniform(1, 5), scale=1000)
        price, shortage, low = rng.uniform(1.5, 6), rng.uniform(0.1, 3), rng.uniform(10, 2000)
        high, order = low * rng.uniform(1.01, 4), rng.uniform(100, 8000)
        level = rng.uniform(0, 1.1) * (price - 1) * order
        paper = formulas.TrancheFormulas(demand, p=price, s=shortage, ka=low, kd=high)
        cover = tp.Tranche(attachment=low, detachment=high)
        shop = tp.Newsvendor(price=price, cost=1, salvage=0.1, shortage=shortage, tranche=cover)
        ours = pytest.approx(shop.profit_cdf(demand, order, level), abs=1e-8)
        assert paper.hedged_cdf_by_order(order, level) == ours
        assert paper.hedged_cdf_by_demand(order, level) == ours


def test_three_routes_agree_that_the_hedge_hurts_at_a_high_price():
    for chances in evidence.three_routes(5).values():
        assert chances == pytest.approx((0.1827, 0.1963), abs=0.002)
