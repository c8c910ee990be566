"""The rollover with a demand curve, against reference values and brute force."""

import warnings
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

import tailplan as tp
from brute import diffusion_loss, grid_of, least_on_plane, worst_mean

UNIFORM = stats.uniform(0, 20)
BASE = tp.DiffusionRollover(
    old_margin=20,
    new_margin=22,
    shortage=3,
    holding=10,
    scrap=8,
    old_demand=5,
    demand=tp.Constant(rate=50),
)
BASS = tp.Bass(p=0.01, q=0.15, market=2000)


def ramp(start, slope):
    return tp.Ramp(start=start, slope=slope, plateau=50)


SLOW = {"demand": ramp(20, 0.15), "late_demand": ramp(15, 0.1), "idle_holding": 0}
BACKLOG = {
    "demand": ramp(20, 3),
    "late_demand": ramp(15, 2),
    "lost_share": 0.8,
    "waiting": 8,
    "idle_holding": 0,
    "scrap": 4,
}


@pytest.mark.parametrize(
    ("changes", "beta", "strategy", "printed"),
    [
        ({}, 0, None, "11.200 11.200 3080.0"),
        ({"old_margin": 6, "holding": 1, "scrap": 4}, 0, None, "11.111 3.319 1779.2"),
        (SLOW, 0, "single", "20.000 20.000 5500.0"),
        ({"idle_holding": 0}, 0, "single", "5.333 5.333 1466.67"),
        ({"idle_holding": 0, "scrap": 4}, 0, None, "14.286 4.412 1312.0"),
        ({"idle_holding": 0, "old_demand": 49}, 0, None, "17.067 17.067 938.67"),
        ({"demand": ramp(20, 0.15)}, 0, None, "11.111 6.968 1981.2"),
        ({"demand": ramp(20, 0.15)}, 0.9, None, "19.11 6.06 3651.5"),
        (BACKLOG, 0, None, "14.286 5.30 2188.9"),
        ({"demand": BASS, "horizon": 36}, 0, None, "11.111 9.877 2158.2"),
        ({"demand": BASS, "horizon": 36}, 0.9, None, "18.37 10.84 4055.1"),
    ],
)
def test_reference_values(changes, beta, strategy, printed, digits):
    plan = replace(BASE, **changes).solve(UNIFORM, beta, strategy=strategy)
    assert [plan.phase_out, plan.phase_in, plan.cvar] == digits(printed)
    assert plan.strategy == ("single" if len(set(printed.split())) == 2 else "dual")


def random_model(rng):
    def curve():
        return [
            tp.Constant(rate=50),
            ramp(rng.uniform(0, 40), rng.uniform(0.5, 6)),
            tp.Bass(
                p=rng.uniform(0.003, 0.05), q=rng.uniform(0.05, 0.5), market=rng.uniform(500, 3000)
            ),
        ][rng.integers(3 if finite else 2)]

    finite = rng.random() < 0.6
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return tp.DiffusionRollover(
            old_margin=rng.uniform(2, 25),
            new_margin=rng.uniform(18, 30),
            shortage=rng.choice([0, 3]),
            holding=rng.choice([0, 4, 10]),
            scrap=rng.uniform(0.5, 15),
            old_demand=rng.uniform(1, 20),
            demand=curve(),
            late_demand=curve() if rng.random() < 0.5 else None,
            lost_share=rng.choice([1, 0.8, 0.2]),
            waiting=rng.uniform(0, 10),
            horizon=rng.uniform(10, 60) if finite else np.inf,
        )


def check_against_brute_force(seed):
    rng = np.random.default_rng(seed)
    model, beta = random_model(rng), rng.choice([0, 0.5, 0.9])
    approval = [
        UNIFORM,
        stats.gamma(3, scale=4),
        stats.triang(0.8, 3, 25),
        rng.gamma(3, 4, rng.integers(1, 40)).round(1),
        rng.gamma(3, 4, 600),
    ][seed % 5]
    sampled = isinstance(approval, np.ndarray)
    dates = approval if sampled else grid_of(approval, 600)

    def cost(out, into, dates=dates):
        return worst_mean(diffusion_loss(model, out, into, dates), beta)

    plan = model.solve(approval, beta)
    if sampled:
        outs = np.linspace(0, 40, 21)[:, None, None]
        rivals = [least_on_plane(cost, 60), cost(dates[:, None], dates[:, None]).min()]
        rivals += [cost(out, dates[:, None]).min() for out in [*outs[::4], plan.phase_out]]
        assert plan.cvar == pytest.approx(cost(plan.phase_out, plan.phase_in), abs=1e-6)
    else:
        # A coarse grid of dates has false valleys of its own, so it only proposes plans.
        grid = np.linspace(0, 60, 61)
        coarse = np.array([cost(out, grid[:, None]) for out in grid])
        start = grid[list(np.unravel_index(coarse.argmin(), coarse.shape))]
        medium, fine = grid_of(approval, 10_000), grid_of(approval, 50_000)
        found = optimize.minimize(
            lambda x: cost(*abs(x), medium),
            start + 0.1,
            method="Nelder-Mead",
            options={"maxfev": 50},
        )
        rivals = [model.evaluate(approval, *abs(x), beta).cvar for x in (start, found.x)]
        assert plan.cvar == pytest.approx(
            cost(plan.phase_out, plan.phase_in, fine), rel=1e-3, abs=1
        )
    assert plan.cvar <= min(rivals) + 1e-4 * abs(min(rivals)) + 1e-6, (model, beta, plan, rivals)


@pytest.mark.parametrize("seed", [*range(15), 129, 614])
def test_random_models_match_brute_force(seed):
    check_against_brute_force(seed)


@pytest.mark.parametrize("beta", [0, 0.8, 1])
@pytest.mark.parametrize("strategy", [None, "single", "dual", "stockout"])
def test_the_search_finds_the_closed_form(beta, strategy):
    # A horizon after the last approval date changes nothing, but it rules out the closed form.
    exact = replace(BASE, idle_holding=0, scrap=4)
    found = replace(exact, horizon=40).solve(UNIFORM, beta, strategy=strategy)
    plan = exact.solve(UNIFORM, beta, strategy=strategy)
    assert found.strategy == plan.strategy
    assert found.cvar == pytest.approx(plan.cvar, rel=1e-5)
    assert found.var == pytest.approx(plan.var, rel=2e-3)


@pytest.mark.parametrize("demand", [tp.Constant(rate=50), ramp(20, 3)])
def test_free_waiting_phases_in_at_the_earliest_approval(demand):
    plan = replace(BASE, shortage=0, holding=0, demand=demand).solve(stats.uniform(5, 15))
    assert (plan.strategy, plan.phase_in) == ("dual", pytest.approx(5))


def test_a_loss_making_old_product_stops_at_once():
    model = replace(BASE, old_margin=2, shortage=1)
    plan = model.solve(UNIFORM)
    assert (plan.strategy, plan.phase_out) == ("stockout", 0)
    assert model.solve(UNIFORM, strategy="dual").strategy == "single"


def test_approval_on_the_phase_in_date_is_on_time():
    model = replace(BASE, **SLOW)
    assert model.evaluate([7], 7, 7).cvar == 0
    assert model.evaluate([7 + 1e-9], 7, 7).cvar == pytest.approx(12 * (35**2 / 0.2 - 30**2 / 0.3))


def test_a_backlog_that_pays_warns():
    with pytest.warns(UserWarning, match="Lateness then pays"):
        model = replace(BASE, lost_share=0)
    assert model.solve(UNIFORM).cvar < 0


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"demand": BASS}, "needs a finite horizon.*delay would cost nothing"),
        ({"late_demand": BASS}, "needs a finite horizon"),
        ({"late_demand": tp.Constant(rate=40)}, "same plateau"),
        ({"old_demand": 60}, "never be launched"),
        ({"demand": 50}, "must be a Constant, Ramp or Bass"),
        ({"lost_share": 2}, "lost_share must lie between"),
        ({"horizon": 0}, "horizon must be positive"),
        ({"horizon": np.nan}, "horizon must be finite"),
        ({"idle_holding": -1}, "idle_holding must not be negative"),
        ({"holding": 22}, "new_margin must exceed holding"),
    ],
)
def test_bad_models_are_refused(changes, message):
    with pytest.raises(ValueError, match=message):
        replace(BASE, **changes)


def test_the_worst_case_reaches_the_ends_of_a_discrete_support():
    model = replace(BASE, demand=ramp(20, 0.15))
    assert model.solve(stats.binom(200, 0.5), 1).cvar == pytest.approx(
        model.solve(np.arange(201), 1).cvar
    )


@pytest.mark.parametrize("strategy", [None, "dual"])
def test_a_best_plan_in_a_corner_is_found_and_called_single(strategy):
    model = tp.DiffusionRollover(
        old_margin=20, new_margin=22, shortage=3, holding=10, scrap=8, old_demand=5,
        demand=tp.Constant(50), horizon=24,
    )  # fmt: skip
    plan = model.solve([4, 8, 12, 16], 0.5, strategy=strategy)
    assert plan.strategy == "single"
    assert (plan.phase_in, plan.cvar) == pytest.approx((12.48, 3564), rel=1e-9)
