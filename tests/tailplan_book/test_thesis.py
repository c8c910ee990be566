"""The thesis's closed forms check the rollover's solver."""

import pytest
from scipy import stats

from tailplan_book import thesis


def test_property_8_asks_for_a_level_above_one(digits):
    model = thesis.rollover((8, -200, 5, 1, 150, 60))
    assert [thesis.cvar_optimum(model, lambda level: level, 0.99, 8)[1]] == digits("1.036")


def test_the_repaired_gaussian_rows_match_the_solver():
    for costs in (thesis.COSTS, (5, -200, 8, 1, 150, 60), (20, 15, 22, 5, 30, 4)):
        model = thesis.rollover(costs)
        plan = model.solve(stats.norm(60, 10))
        repaired = thesis.normal_cost(model, (plan.phase_out, plan.phase_in), 60, 10, repaired=True)
        assert repaired == pytest.approx(plan.cvar)
