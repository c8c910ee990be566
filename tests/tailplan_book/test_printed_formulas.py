"""The papers' formulas and reference values check the solvers."""

import numpy as np
import pytest
from scipy import stats

import tailplan as tp
from tailplan.core.convert import quietly
from tailplan_book.papers import claims, isogai, khoury, khoury_samples, li
from tailplan_book.papers.evidence import cdo_newsvendor, data_driven, market_search
from tailplan_book.studies import sampling

EXPONENTIAL = stats.expon(scale=5000)


def test_property_8_asks_for_a_level_above_one(digits):
    model = khoury.rollover((8, -200, 5, 1, 150, 60))
    assert [khoury.cvar_optimum(model, lambda level: level, 0.99, 8)[1]] == digits("1.036")


def test_the_repaired_gaussian_rows_match_the_solver():
    for costs in (khoury.COSTS, (5, -200, 8, 1, 150, 60), (20, 15, 22, 5, 30, 4)):
        model = khoury.rollover(costs)
        plan = model.solve(stats.norm(60, 10))
        repaired = khoury.normal_cost(model, (plan.phase_out, plan.phase_in), 60, 10, repaired=True)
        assert repaired == pytest.approx(plan.cvar)


def test_theorem_4_1_as_printed_and_repaired(digits):
    paper = isogai.TrancheFormulas(EXPONENTIAL)
    assert [paper.safest_order(2000), paper.safest_order(2000, repaired=True)] == digits(
        "17294 3963.4"
    )


def test_reference_thresholds(digits):
    assert [isogai.TrancheFormulas(EXPONENTIAL, kd=600).own_threshold(2, 14200)] == digits("7157.9")
    assert [isogai.TrancheFormulas(EXPONENTIAL).own_threshold(5, 2000)] == digits("5577")


def test_the_papers_distribution_functions_match_on_random_cases():
    rng = np.random.default_rng(0)
    for _ in range(60):
        demand = stats.gamma(rng.uniform(1, 5), scale=1000)
        price, shortage, low = rng.uniform(1.5, 6), rng.uniform(0.1, 3), rng.uniform(10, 2000)
        high, order = low * rng.uniform(1.01, 4), rng.uniform(100, 8000)
        level = rng.uniform(0, 1.1) * (price - 1) * order
        paper = isogai.TrancheFormulas(demand, p=price, s=shortage, ka=low, kd=high)
        cover = tp.Tranche(attachment=low, detachment=high)
        shop = tp.Newsvendor(price=price, cost=1, salvage=0.1, shortage=shortage, tranche=cover)
        ours = pytest.approx(shop.profit_cdf(demand, order, level), abs=1e-8)
        assert paper.hedged_cdf_by_order(order, level) == ours
        assert paper.hedged_cdf_by_demand(order, level) == ours


def test_three_routes_agree_that_the_hedge_hurts_at_a_high_price():
    for chances in cdo_newsvendor.three_routes(5).values():
        assert chances == pytest.approx((0.1827, 0.1963), abs=0.002)


def test_proposition_2_gives_the_printed_tables():
    entries = [claim for claim in claims.load("market-search") if claim.group]
    assert len(entries) == 40
    for entry in entries:
        game = market_search.game(entry.inputs["to_second"], entry.inputs["to_first"])
        printed = [float(order) for order in entry.printed.split(";")]
        assert li.equilibrium(game, 60, entry.inputs["eta"]) == pytest.approx(printed, abs=0.01)


def test_reference_rounding(digits):
    model, dates = khoury.rollover(), data_driven.EXAMPLE
    assert khoury_samples.rounded_rule(model, dates, 0.5) == (90, 15)
    assert [model.evaluate(dates, 90, 15, 0.5).cvar] == digits("477.0")
    plan = model.solve(dates, 0.5)
    assert [plan.phase_out, plan.phase_in, plan.cvar] == digits("90.0 13.5 467.7")


def test_reference_mean_cost_of_rounding(digits):
    model = khoury.rollover()
    rule = sampling.row_by_row(lambda row: khoury_samples.rounded_rule(model, row, 0.8))
    law = quietly(stats.gamma(4, scale=15))
    assert sampling.rounding_costs(model, law, 0.8, rule, [25], 1000) == digits("0.06")


def test_reference_values_of_the_data_chapter(digits):
    model, uniform = khoury.rollover(), stats.uniform(0, 60)
    assert [model.evaluate(uniform, 6, 290 / 9, 0.8).cvar] == digits("1462.69")
    for law, beta, strategy, printed in (
        (uniform, 0.8, "stockout", "19.615 19.615 1235.77"),
        (stats.norm(50, 2), 0.9, None, "54.601 46.046 78.267"),
        (uniform, 0.9, None, "59.357 4.974 479.47"),
    ):
        plan = model.solve(law, beta, strategy=strategy)
        assert [plan.phase_out, plan.phase_in, plan.cvar] == digits(printed)
    assert list(data_driven.wrong_guess().computed) == digits("1.15")
    assert list(khoury.cvar_optimum(model, stats.norm(50, 29).ppf, 0.9, 7)) == digits("2.29 52.39")


def test_the_rounded_rule_is_exact_for_the_mean():
    rng = np.random.default_rng(1)
    for costs in np.exp(rng.uniform(0, 5, (40, 6))):
        costs[1] = -costs[1]
        model, dates = khoury.rollover(costs), rng.gamma(4, 15, 17)
        rounded = model.evaluate(dates, *khoury_samples.rounded_rule(model, dates, 0))
        assert rounded.cvar == pytest.approx(model.solve(dates).cvar)


@pytest.mark.parametrize("beta", [0, 0.3, 0.8, 0.9, 0.99])
def test_the_sample_size_is_the_least_that_keeps_enough(beta):
    for kept in (2, 7, 100):
        size = khoury_samples.sample_size(kept, beta)
        assert (
            khoury_samples.tail_count(size - 1, beta)
            < kept
            <= khoury_samples.tail_count(size, beta)
        )


def test_only_a_stockouts_two_dates_need_a_larger_sample_than_printed():
    printed, repaired = data_driven.bound_trial("A").values()
    assert printed[1] < 0.9 < 0.95 < repaired[1]
    printed, repaired = data_driven.bound_trial("B").values()
    assert printed == repaired
