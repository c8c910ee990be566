"""The rollover solver against reference values, linear programming and brute force."""

import numpy as np
import pytest
from scipy import stats

import tailplan as tp
from brute import (
    THESIS,
    grid_of,
    least_on_plane,
    named,
    random_costs,
    timeline_loss,
    worst_mean,
)
from examples import FDA, GAMMA, UNIFORM, rollover
from programmes import least_by_region

pytestmark = pytest.mark.filterwarnings("ignore:.*lies below zero")

NORMAL = stats.norm(50, 29)


@pytest.mark.parametrize(
    ("costs", "approval", "beta", "strategy", "printed"),
    [
        (THESIS, UNIFORM, 0, "dual", "53.571 7.105 318.38"),
        (THESIS, UNIFORM, 0.8, "dual", "58.714 5.211 461.57"),
        (THESIS, FDA, 0.8, "dual", "60.000 5.737 444.67"),
        ((5, -200, 8, 1, 150, 60), GAMMA, 0.9, "stockout", "8.657 139.976 1332.7"),
        ((8, -200, 5, 1, 150, 60), GAMMA, 0.9, "stockout", "10.995 152.623 1321.4"),
        ((20, 10, 60, 5, 12, 3), GAMMA, 0.9, "dual", "100.792 11.261 1201.2"),
        ((20, 15, 22, 5, 30, 4), GAMMA, 0.9, "single", "114.95 114.95 783.7"),
        ((8, -80, 14, 2, 1, 20), GAMMA, 0, "dual", "102.492 32.720 786.6"),
        ((8, -80, 14, 2, 1, 20), GAMMA, 0.95, "stockout", "10.462 114.505 1934"),
        (THESIS, NORMAL, 0.99, "dual", "122.1 0.000 2310.7"),
        ((20, 10, 60, 5, 12, 3), NORMAL, 0.99, "dual", "68.3 0.000 2300.5"),
    ],
)
def test_reference_values(costs, approval, beta, strategy, printed, digits):
    plan = rollover(costs).solve(approval, beta=beta)
    assert plan.strategy == strategy
    assert [plan.phase_out, plan.phase_in, plan.cvar] == digits(printed)


@pytest.mark.parametrize("seed", range(2))
def test_samples_match_the_linear_programme(seed):
    rng = np.random.default_rng(seed)
    seen = set()
    for _ in range(60):
        costs, size = random_costs(rng), rng.integers(1, 30)
        dates = rng.normal(rng.choice([-5, 10, 60]), 20, size).round(rng.choice([-1, 0, 3]))
        weights = rng.integers(1, rng.choice([2, 5]), size)
        beta = rng.choice([0, 0.5, 0.8, 0.95, rng.random()])
        least = least_by_region(costs, tp.Sample(dates, weights), beta)
        for strategy in (None, "stockout", "dual"):
            plan = rollover(costs).solve(tp.Sample(dates, weights), beta, strategy=strategy)
            regions = [strategy] if strategy else ["stockout", "dual"]
            best = min(least[region] for region in regions)
            losses = timeline_loss(costs, plan.phase_out, plan.phase_in, dates)
            assert plan.cvar == pytest.approx(best, rel=1e-8, abs=1e-8)
            assert plan.cvar == pytest.approx(worst_mean(losses, beta, weights), abs=1e-8)
            assert plan.expected_loss == pytest.approx(np.average(losses, weights=weights))
            assert min(plan.phase_out, plan.phase_in) >= 0
            assert plan.strategy in ("single", *regions)
            seen.add(plan.strategy)
    assert seen == {"single", "dual", "stockout"}


@pytest.mark.parametrize(
    "approval",
    [GAMMA, NORMAL, stats.triang(0.2, 5, 90), stats.weibull_min(1.5, scale=40), stats.poisson(30)],
    ids=lambda approval: approval.dist.name,
)
@pytest.mark.parametrize(
    ("costs", "beta"),
    [
        (THESIS, 0.9),
        ((5, -200, 8, 1, 150, 60), 0.8),
        ((8, -200, 5, 1, 150, 60), 0.5),
        ((20, 10, 60, 5, 12, 3), 0),
        ((20, 15, 22, 5, 30, 4), 0.7),
    ],
)
def test_distributions_match_brute_force(approval, costs, beta):
    def cost(out, into, dates):
        return worst_mean(timeline_loss(costs, out, into, dates), beta)

    plan, coarse = rollover(costs).solve(approval, beta), grid_of(approval, 500)
    best = least_on_plane(lambda out, into: cost(out, into, coarse), 200, points=15)
    assert cost(plan.phase_out, plan.phase_in, coarse) <= best * 1.002
    fine = grid_of(approval, 100_000)
    assert plan.cvar == pytest.approx(cost(plan.phase_out, plan.phase_in, fine), rel=2e-4)
    again = rollover(costs).evaluate(approval, plan.phase_out, plan.phase_in, beta)
    assert (again.var, again.cvar) == pytest.approx((plan.var, plan.cvar), rel=1e-9)


def test_one_observation_costs_nothing():
    assert rollover(THESIS).solve([17], beta=0.9) == tp.Plan(17, 17, "single", 0, 0, 0)


def test_a_tie_goes_to_the_single_strategy():
    # At a ratio of exactly one half, every phase-out date from 10 to 20 costs the same.
    costs = (2, -30, 40, 1, 3, 1)
    assert rollover(costs).solve([10, 20]).strategy == "single"
    assert rollover(costs).solve([10, 20]).phase_out == 10


@pytest.mark.parametrize(
    "costs",
    [
        (20, 20, 40, 5, 3, 9),  # the old margin does not drop
        (20, 15, 22, 5, 30, 4),  # the dual region is not convex
        (20, 15, 22, 5, 11, 4),  # the dual ratio's denominator is zero
        (20, -30, 40, 0, 9, 9),  # the dual plan's middle slope is zero
        (8, -200, 8, 1, 150, 60),  # the stockout's middle slope is zero
    ],
)
@pytest.mark.parametrize("beta", [0, 0.75])
def test_edges_of_the_costs(costs, beta):
    dates = np.random.default_rng(5).gamma(4, 15, 40).round()
    best = min(least_by_region(costs, tp.Sample(dates), beta).values())
    assert rollover(costs).solve(dates, beta).cvar == pytest.approx(best)


def test_the_worst_case_matches_brute_force():
    plan = rollover(THESIS).solve(UNIFORM, beta=1)
    dates = np.linspace(0, 60, 61)
    best = least_on_plane(lambda *two: timeline_loss(THESIS, *two, dates).max(axis=-1), 80, 10)
    assert plan.var == plan.cvar == pytest.approx(best, rel=1e-4)


def test_a_strategy_without_a_candidate_gives_the_single_plan():
    plan = rollover(THESIS).solve(UNIFORM, 0.8, strategy="stockout")
    assert plan == rollover(THESIS).solve(UNIFORM, 0.8, strategy="single")


@pytest.mark.parametrize("approval", [GAMMA, NORMAL, FDA], ids=["gamma", "normal", "sample"])
@pytest.mark.parametrize("strategy", [None, "dual", "stockout"])
def test_arrays_match_a_loop(approval, strategy):
    rng = np.random.default_rng(6)
    costs, betas = np.array([random_costs(rng) for _ in range(15)]), np.array([0, 0.6, 0.99])
    plans = rollover(costs.T).solve(approval, betas[:, None], strategy=strategy)
    for row, column in np.ndindex(3, 15):
        one = rollover(costs[column]).solve(approval, betas[row], strategy=strategy)
        found = {name: value[row, column] for name, value in vars(plans).items()}
        assert found.pop("strategy") == one.strategy
        assert found == pytest.approx({name: vars(one)[name] for name in found}, 1e-9, 1e-9)
        assert type(one.cvar) is type(one.phase_in) is float
        assert type(one.strategy) is str


def test_a_batch_of_distributions_matches_a_loop():
    plans = rollover(THESIS).solve(stats.norm(50, [5, 29]), beta=0.99)
    assert plans.cvar == pytest.approx(
        [rollover(THESIS).solve(stats.norm(50, spread), 0.99).cvar for spread in (5, 29)]
    )


def test_risk_aversion_trades_the_mean_for_the_tail():
    rng = np.random.default_rng(7)
    for _ in range(20):
        plans = rollover(random_costs(rng)).solve(GAMMA, np.linspace(0, 0.99, 12))
        assert (np.diff(plans.cvar) > 0).all()
        assert (plans.cvar >= np.maximum(plans.var, plans.expected_loss)).all()
        assert plans.expected_loss.argmin() == 0


def test_units_of_time_and_money_do_not_matter():
    dates = np.random.default_rng(8).gamma(4, 15, 50)
    plan = rollover(THESIS).solve(dates, 0.8)
    scaled = rollover(np.multiply(THESIS, 1e-9)).solve(dates * 1e-4, 0.8)
    assert scaled.phase_in == pytest.approx(plan.phase_in * 1e-4, rel=1e-12, abs=0)
    assert scaled.cvar == pytest.approx(plan.cvar * 1e-13, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"scrap": 0}, "scrap must be positive; got scrap = 0"),
        ({"holding": [1, 0]}, "holding must be positive; got holding = 0 at position 1"),
        ({"shortage": -1}, "shortage must not be negative"),
        ({"new_margin": np.nan}, "new_margin must be finite"),
        ({"old_margin": "20"}, "old_margin must be numeric"),
        ({"old_margin_after_approval": 21}, "must not exceed old_margin"),
        ({"old_margin_after_approval": 10, "new_margin": 10}, "launching would never pay"),
        ({"scrap": [1, 2], "holding": [1, 2, 3]}, r"scrap \(2,\), holding \(3,\)"),
    ],
)
def test_bad_costs_are_refused(change, message):
    with pytest.raises(ValueError, match=message):
        tp.Rollover(**named(THESIS) | change)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: m.solve(GAMMA, beta=1.5), "beta must lie between 0 and 1; got beta = 1.5"),
        (lambda m: m.solve(GAMMA, beta=np.nan), "beta must be finite"),
        (lambda m: m.solve(GAMMA, beta=1), "no worst case"),
        (lambda m: m.solve(GAMMA, strategy="duel"), "Did you mean 'dual'"),
        (lambda m: m.evaluate(GAMMA, -1, 5), "phase_out must not be negative"),
    ],
)
def test_bad_calls_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call(rollover(THESIS))
