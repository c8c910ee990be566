"""Dates for a blend of the mean and the tail, with a fixed date, or with discounting."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy import integrate, special, stats

import tailplan as tp
from examples import FDA, GAMMA, TEN, UNIFORM, rollover
from moment_programmes import uneven_costs
from programmes import least_by_region, random_case


@cache
def fine_sample(law):
    """Weighted points that follow a distribution far into both tails."""
    edges = special.expit(np.linspace(-30, 30, 200_001))
    values, index = np.unique(law.ppf((edges[1:] + edges[:-1]) / 2), return_inverse=True)
    return tp.Sample(values, np.bincount(index, np.diff(edges)))


def round_costs(rng):
    old, new, scrap, holding, drop = rng.choice([1, 3, 8, 20, 60, 200], 5)
    return old, min(old, new) - drop, new, rng.choice([0, 5]), scrap, holding


@pytest.mark.filterwarnings("ignore:.*below zero")
@pytest.mark.parametrize("seed", range(100))
def test_dates_agree_with_the_programme(seed):
    rng, sample, beta, caution = random_case(seed)
    costs, size = round_costs(rng), abs(sample.values).max() + 1e-3
    rate = rng.choice([0, 0, 0.1, 2]) / size
    fixed = {}
    if seed % 4 == 0 and costs[2] - costs[1] - costs[4] + costs[5] >= 0:
        fixed = {str(rng.choice(["phase_out", "phase_in"])): rng.random() * size}

    def clock(t):
        return (1 - np.exp(-rate * t)) / rate if rate else t

    model = replace(rollover(costs), discount_rate=rate)
    plan = model.solve(sample, beta, caution=caution, **fixed)
    bounds = [
        (clock(fixed[n]),) * 2 if n in fixed else (0, np.inf) for n in ("phase_out", "phase_in")
    ]
    shown = tp.Sample(clock(sample.values), sample.weights)
    assert {name: getattr(plan, name) for name in fixed} == fixed
    assert (1 - caution) * plan.expected_loss + caution * plan.cvar == pytest.approx(
        min(least_by_region(costs, shown, beta, caution, bounds).values()),
        rel=1e-7,
        abs=1e-6 * size,
    )


@pytest.mark.parametrize("seed", range(20))
def test_a_fixed_date_beats_a_grid_whatever_the_costs(seed):
    rng = np.random.default_rng(seed)
    model, name = rollover(round_costs(rng)), ("phase_out", "phase_in")[seed % 2]
    fixed = {name: rng.uniform(0, 100)}
    free = dict.fromkeys(("phase_out", "phase_in"), np.linspace(0, 120, 1201)) | fixed
    assert (
        model.solve(TEN, 0.7, **fixed).cvar
        <= model.evaluate(TEN, **free, beta=0.7).cvar.min() + 1e-9
    )


def test_reference_blends(digits):
    for law, beta, printed in (
        (FDA, 0.8, "48.00 6.00 225.12 457.69"),
        (GAMMA, 0.9, "136.8 21.8 609.5 1104.0"),
    ):
        plan = rollover().solve(law, beta, caution=0.5)
        assert [plan.phase_out, plan.phase_in, plan.expected_loss, plan.cvar] == digits(printed)


@pytest.mark.parametrize(
    ("costs", "law", "beta", "rate", "printed"),
    [
        ((20, -30, 40, 5, 3, 9), UNIFORM, 0, 0.01, "53.571 7.105 247.53"),
        ((20, -30, 40, 5, 3, 9), UNIFORM, 0.8, 0.01, "58.714 4.477 351.18"),
        ((20, -30, 40, 5, 3, 9), FDA, 0.8, 0.01, "60.000 5.571 316.89"),
        ((20, -30, 40, 5, 3, 9), TEN, 0.5, 0.02, "90.000 13.264 208.59"),
        ((5, -200, 8, 1, 150, 60), GAMMA, 0.9, 0.01, "8.657 135.55 609.63"),
    ],
)
def test_reference_discounts(costs, law, beta, rate, printed, digits):
    plan = replace(rollover(costs), discount_rate=rate).solve(law, beta)
    assert [plan.phase_out, plan.phase_in, plan.cvar] == digits(printed)


@pytest.mark.parametrize("dates", [(50, 10), (10, 50), (30, 30)])
@pytest.mark.parametrize("approval", [4, 25, 70])
def test_a_discounted_loss_is_the_integral_along_the_time_line(dates, approval):
    (out, into), rate = dates, 0.03
    launch = max(into, approval)

    def missed(t):
        earned = 40 if t >= launch else (20 if t < approval else -30) if t < out else -5
        earned -= 9 * (into <= t < approval) + 3 * (launch <= t < out)
        return ((20 if t < approval else 40) - earned) * np.exp(-rate * t)

    plan = replace(rollover(), discount_rate=rate).evaluate([approval], out, into)
    assert plan.cvar == pytest.approx(integrate.quad(missed, 0, 80, points=[*dates, approval])[0])


@pytest.mark.filterwarnings("ignore:.*below zero")
@pytest.mark.parametrize("rate", [1e-9, 0.01, 0.3, 20])
@pytest.mark.parametrize(
    "law",
    [
        GAMMA,
        stats.lognorm(1.2, scale=20),
        stats.pareto(1.5, scale=5),
        stats.poisson(30),
        stats.uniform(900, 60),
    ],
    ids=lambda law: law.dist.name,
)
def test_discounting_takes_any_distribution(law, rate):
    model = replace(rollover(), discount_rate=rate)
    plan, fine = model.solve(law, 0.8), model.solve(fine_sample(law), 0.8)
    assert plan.phase_out == pytest.approx(rollover().solve(law, 0.8).phase_out)
    assert [plan.phase_in, plan.cvar] == pytest.approx([fine.phase_in, fine.cvar], 1e-3, 1e-9)


def test_arrays_broadcast_and_caution_trades_the_mean_for_the_tail():
    cautions, scraps = np.linspace(0, 1, 9), np.array([[1], [30], [400]])
    plans = replace(rollover((8, -80, 14, 2, 1, 20)), scrap=scraps).solve(
        GAMMA, 0.95, caution=cautions
    )
    assert (np.diff(plans.expected_loss) > -1e-7).all()
    assert (np.diff(plans.cvar) < 1e-7).all()
    for row, scrap in enumerate(scraps[:, 0]):
        one = rollover((8, -80, 14, 2, scrap, 20))
        assert plans.cvar[row, -1] == pytest.approx(one.solve(GAMMA, 0.95).cvar)
        assert plans.phase_in[row, 4] == pytest.approx(one.solve(GAMMA, 0.95, caution=0.5).phase_in)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: replace(rollover(), discount_rate=-0.1), "must not be negative"),
        (lambda: replace(rollover(), discount_rate=[0, 0.1]), "a single number"),
        (lambda: replace(rollover(), discount_rate=0.1).solve(stats.t(3, 90)), "far below zero"),
        (
            lambda: replace(rollover(), discount_rate=0.1).solve(stats.expon(0, [1, 2])),
            "one distrib",
        ),
        (lambda: rollover().solve(TEN, phase_in=1, phase_out=2, strategy="dual"), "both dates"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("seed", range(10))
def test_discounting_moves_only_a_balanced_date_and_only_earlier(seed):
    rng = np.random.default_rng(seed)
    model, waits = rollover(uneven_costs(rng)), rng.gamma(3, 10, 37)
    for name in "single", "dual", "stockout":
        plans = [
            replace(model, discount_rate=rate).solve(waits, [0, 0.7], strategy=name)
            for rate in (0, 0.01, 0.05)
        ]
        steps = np.diff([[plan.phase_out, plan.phase_in] for plan in plans], axis=0)
        assert abs(steps[..., 0]).max() < 1e-9
        assert steps.max() < 1e-9
        if plans[0].strategy[1] != "single":
            assert abs(steps[..., 1]).max(axis=0).min() < 1e-9


def test_discounting_can_change_the_strategy_for_the_mean():
    model = rollover((3, -10, 5, 0, 1, 6))
    plans = [replace(model, discount_rate=rate).solve([10, 20, 60]) for rate in (0, 0.05)]
    assert [(plan.phase_out, plan.phase_in) for plan in plans] == [(60, 10), (10, 20)]
