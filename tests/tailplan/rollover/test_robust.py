"""Dates from a mean, a spread and a range, against linear programmes on a grid."""

import numpy as np
import pytest

from brute import THESIS, timeline_loss, worst_mean
from examples import rollover
from moment_programmes import (
    least_worst_cvar,
    random_knowledge,
    score_grid,
    uneven_costs,
    worst_cvar,
)

INF = np.inf


@pytest.mark.parametrize(
    ("costs", "arguments", "printed"),
    [
        (THESIS, (30, 10), "37.392 18.172 270.55"),
        (THESIS, (30, 10, 0.8), "61.566 5.631 486.67"),
        (THESIS, (30, 10, 0.8, 0, 60), "59.278 4.250 441.58"),
        ((5, -200, 8, 1, 150, 60), (60, 30, 0.9), "1.305 181.98 2621.9"),
        ((2, 1, 8, 1, 1, 2), (30, 5.7, 0.81), "39.000000 21.000000 57.000000"),
    ],
)
def test_reference_plans(costs, arguments, printed, digits):
    plan = rollover(costs).solve_robust(*arguments).decision
    assert [plan.phase_out, plan.phase_in, plan.cvar] == digits(printed)


def test_the_reference_worst_case(digits):
    robust = rollover().solve_robust(30, 10, 0.8)
    assert list(robust.worst_case.values) == digits("0.000 27.866 37.976 85.156")
    assert list(robust.worst_case.weights) == digits("0.02368 0.80000 0.15489 0.02143")
    assert "| 85.2 | 2.14% |" in robust._repr_markdown_()


def lines_of(costs, dual):
    """Read a strategy's three lines off the time line."""

    def loss(approval, early, late):
        return timeline_loss(costs, *((late, early) if dual else (early, late)), approval)

    points = np.array([[0, 10, 20], [15, 10, 20], [30, 10, 20]], float)
    return [[loss(*(point + step)) - loss(*point) for step in np.eye(3)] for point in points]


@pytest.mark.parametrize("seed", range(40))
def test_dates_agree_with_the_moment_problem(seed):
    rng = np.random.default_rng(seed)
    costs, given = uneven_costs(rng), random_knowledge(rng)
    robust = rollover(costs).solve_robust(*given)
    plan, z = robust.decision, score_grid(given, robust)
    assert min(plan.phase_out, plan.phase_in) >= 0

    def worst(out, into):
        return worst_cvar(timeline_loss(costs, out, into, given[0] + given[1] * z), z, given[2])

    assert worst(plan.phase_out, plan.phase_in) == pytest.approx(plan.cvar, rel=1e-6)
    forms = [lines_of(costs, dual) for dual in (True, False)]
    single = [[line[0], line[1] + line[2]] for line in forms[0][::2]]
    convex = [lines for lines in forms if lines[0][0] <= lines[1][0]]
    least = min(least_worst_cvar(lines, z, given) for lines in [single, *convex])
    # The grid lacks the other strategies' atoms, which can only flatter them.
    assert plan.cvar * (1 - 2e-3) <= least <= plan.cvar * (1 + 1e-6)
    for step in rng.normal(size=(2, 2)) * given[1]:
        dates = np.maximum(np.add(step, [plan.phase_out, plan.phase_in]), 0)
        assert worst(*dates) >= plan.cvar * (1 - 2e-3)


@pytest.mark.parametrize("beta", [0, 0.6, 1])
@pytest.mark.parametrize("sd", [30, 1e3, 1e300])
def test_a_spread_beyond_the_range_changes_nothing(sd, beta):
    widest, found = (rollover().solve_robust(20, s, beta, 0, 60).decision for s in (800**0.5, sd))
    assert found.cvar == pytest.approx(widest.cvar)


@pytest.mark.parametrize("sd", [1e-200, 1, 100])
@pytest.mark.parametrize("lower", [5, -400])
def test_beta_one_guards_against_both_ends(sd, lower):
    robust = rollover().solve_robust(20, sd, 1, lower, 60)
    dates = np.linspace(0, 60, 241)
    losses = timeline_loss(THESIS, dates[:, None, None], dates[:, None], np.array([lower, 60]))
    assert 0.99 < robust.decision.cvar / worst_mean(losses, 1).min() <= 1 + 1e-12
    values, weights = robust.worst_case.values, robust.worst_case.weights
    assert weights @ values == pytest.approx(20)
    assert weights @ (values - 20) ** 2 <= sd**2 + 1e-9


@pytest.mark.parametrize(
    ("money", "time", "shift"),
    [(1e-200, 1e200, 0), (1e200, 1e-200, 0), (1e-9, 1e-9, 0), (1e9, 1e9, 0), (1, 1, 1e9)],
)
@pytest.mark.parametrize("given", [(30, 10, 0, 0, INF), (30, 10, 0.8, 0, 60), (9, 40, 0.5, 2, INF)])
def test_units_and_origin_do_not_matter(money, time, shift, given):
    mean, sd, beta, lower, upper = given
    plain = rollover().solve_robust(*given).decision
    mean, lower, upper = (x * time + shift for x in (mean, lower, upper))
    model = rollover(np.multiply(THESIS, money))
    moved = model.solve_robust(mean, sd * time, beta, lower, upper).decision
    dates = [(date - shift) / time for date in (moved.phase_out, moved.phase_in)]
    assert [*dates, moved.cvar / (money * time)] == pytest.approx(
        [plain.phase_out, plain.phase_in, plain.cvar]
    )
