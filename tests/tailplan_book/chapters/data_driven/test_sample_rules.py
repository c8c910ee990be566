"""The thesis's sample rules, and its reference values."""

import numpy as np
import pytest
from scipy import stats

from tailplan.core.convert import quietly
from tailplan_book import thesis
from tailplan_book.chapters.data_driven import evidence, sample_rules
from tailplan_book.simulation import sampling


def test_reference_rounding(digits):
    model, dates = thesis.rollover(), evidence.EXAMPLE
    assert sample_rules.rounded_rule(model, dates, 0.5) == (90, 15)
    assert [model.evaluate(dates, 90, 15, 0.5).cvar] == digits("477.0")
    plan = model.solve(dates, 0.5)
    assert [plan.phase_out, plan.phase_in, plan.cvar] == digits("90.0 13.5 467.7")


def test_reference_mean_cost_of_rounding(digits):
    model = thesis.rollover()
    rule = sampling.row_by_row(lambda row: sample_rules.rounded_rule(model, row, 0.8))
    law = quietly(stats.gamma(4, scale=15))
    assert sampling.rounding_costs(model, law, 0.8, rule, [25], 1000) == digits("0.06")


def test_reference_values_of_the_data_chapter(digits):
    model, uniform = thesis.rollover(), stats.uniform(0, 60)
    assert [model.evaluate(uniform, 6, 290 / 9, 0.8).cvar] == digits("1462.69")
    for law, beta, strategy, printed in (
        (uniform, 0.8, "stockout", "19.615 19.615 1235.77"),
        (stats.norm(50, 2), 0.9, None, "54.601 46.046 78.267"),
        (uniform, 0.9, None, "59.357 4.974 479.47"),
    ):
        plan = model.solve(law, beta, strategy=strategy)
        assert [plan.phase_out, plan.phase_in, plan.cvar] == digits(printed)
    assert list(evidence.wrong_guess().computed) == digits("1.15")
    assert list(thesis.cvar_optimum(model, stats.norm(50, 29).ppf, 0.9, 7)) == digits("2.29 52.39")


def test_the_rounded_rule_is_exact_for_the_mean():
    rng = np.random.default_rng(1)
    for costs in np.exp(rng.uniform(0, 5, (40, 6))):
        costs[1] = -costs[1]
        model, dates = thesis.rollover(costs), rng.gamma(4, 15, 17)
        rounded = model.evaluate(dates, *sample_rules.rounded_rule(model, dates, 0))
        assert rounded.cvar == pytest.approx(model.solve(dates).cvar)


@pytest.mark.parametrize("beta", [0, 0.3, 0.8, 0.9, 0.99])
def test_the_sample_size_is_the_least_that_keeps_enough(beta):
    for kept in (2, 7, 100):
        size = sample_rules.sample_size(kept, beta)
        assert sample_rules.tail_count(size - 1, beta) < kept <= sample_rules.tail_count(size, beta)


def test_only_a_stockouts_two_dates_need_a_larger_sample_than_printed():
    printed, repaired = evidence.bound_trial("A").values()
    assert printed[1] < 0.9 < 0.95 < repaired[1]
    printed, repaired = evidence.bound_trial("B").values()
    assert printed == repaired
