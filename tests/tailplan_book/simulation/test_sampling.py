"""Plans from samples: the batched solver, and the propositions of the chapter on data."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy import stats

import tailplan as tp
from brute import THESIS, timeline_loss, worst_mean
from tailplan.rollover.model import rates
from tailplan_book.chapters.data_driven.sample_rules import tail_bound
from tailplan_book.simulation import sampling
from tailplan_book.simulation.batch import SampleRows
from tailplan_book.thesis import rollover

COSTS = [
    (20, -30, 40, 5, 3, 9),
    (5, -200, 8, 1, 150, 60),
    (8, -200, 5, 1, 150, 60),
    (20, 10, 60, 5, 12, 3),
    (20, 15, 22, 5, 30, 4),
    (8, -80, 14, 2, 1, 20),
]
DRAWS = {
    "skewed": lambda rng, shape: rng.gamma(4, 15, shape),
    "tied": lambda rng, shape: rng.poisson(1, shape),
    "negative": lambda rng, shape: rng.normal(3, 10, shape),
    "tiny": lambda rng, shape: rng.gamma(4, 1e-7, shape),
    "shifted": lambda rng, shape: 1e6 + rng.poisson(3, shape),
}


@pytest.mark.filterwarnings("ignore:.*below zero")
@pytest.mark.parametrize("costs", COSTS)
@pytest.mark.parametrize("kind", DRAWS)
def test_a_batch_of_samples_gives_each_its_own_plan(costs, kind):
    model, rng = rollover(costs), np.random.default_rng(0)
    for size, beta in (1, 0.8), (4, 0), (10, 0.5), (25, 0.8), (7, 0.99), (6, 1):
        samples = DRAWS[kind](rng, (6, size))
        batch = model.solve(SampleRows(samples), beta)
        alone = [model.solve(tp.Sample(row), beta) for row in samples]
        for field in "phase_out", "phase_in":
            assert getattr(batch, field).tolist() == [getattr(plan, field) for plan in alone]
        # A loss is known to a few units in a date's last place, times a slope.
        noise = 16 * np.spacing(float(abs(samples).max())) * np.abs(costs).sum()
        for field in "expected_loss", "cvar":
            expected = [getattr(plan, field) for plan in alone]
            assert getattr(batch, field) == pytest.approx(expected, rel=1e-12, abs=noise)


@pytest.mark.parametrize("beta", [0, 0.6, 0.95])
def test_trials_judge_a_plan_on_its_sample_and_on_the_truth(beta):
    points = np.array([10.0, 20, 50, 90])
    planners = {"range": lambda samples: (samples.max(axis=1), samples.min(axis=1))}
    found = sampling.trials(rollover(), points, beta, planners, [5], 8, seed=3)
    samples = points[(4 * np.random.default_rng(3).random((8, 5))).astype(int)]
    for row, own, true in zip(samples, *found.own["range"], *found.true["range"], strict=True):
        for cvar, dates in (own, row), (true, points):
            losses = timeline_loss(THESIS, row.max(), row.min(), dates)
            assert cvar == pytest.approx(worst_mean(losses, beta))


@pytest.mark.parametrize("costs", COSTS)
@pytest.mark.parametrize("beta", [0, 0.5, 0.9])
@pytest.mark.parametrize("size", [1, 2, 5])
def test_a_plan_looks_too_safe_on_its_own_sample(costs, beta, size):
    # These are all the possible samples, equally likely, so the means are exact.
    model, points = rollover(costs), [0, 10, 25, 90]
    plans = model.solve(SampleRows(np.array(list(product(points, repeat=size)))), beta)
    true = model.evaluate(points, plans.phase_out, plans.phase_in, beta).cvar
    assert plans.cvar.mean() < model.solve(points, beta).cvar <= true.min() * (1 + 1e-12)


@pytest.mark.parametrize("costs", COSTS)
@pytest.mark.parametrize("accuracy", [0.1, 1])
def test_the_repaired_bound_holds_for_the_mean(costs, accuracy):
    # The bound keeps the sample's distribution function within a margin of the truth. The worst
    # truth has two points, and a probability that such an error carries across a critical ratio.
    model = rollover(costs)
    regions = {name: rates(model).region(name) for name in ("dual", "stockout")}
    ratios = {name: region[1:3] for name, region in regions.items() if region.exists}
    for strategy, levels in (ratios | {"single": [rates(model).single_ratio]}).items():
        size = tail_bound(model, strategy, accuracy, 0.05, repaired=True)
        margin = np.sqrt(np.log(2 / 0.05) / (2 * size))
        for level, side in product(levels, [-1, 1]):
            seen, truth = (
                tp.Sample([0, 50], [share, 1 - share])
                for share in level + side * margin * np.array([-1e-6, 1 - 1e-6])
            )
            plan, best = (model.solve(each, strategy=strategy) for each in (seen, truth))
            cost = model.evaluate(truth, plan.phase_out, plan.phase_in).cvar
            assert best.cvar < cost <= (1 + accuracy) * best.cvar


def test_a_certain_approval_has_nothing_to_teach():
    with pytest.raises(ValueError, match="must be uncertain"):
        sampling.trials(rollover(), stats.binom(5, 1), 0.8, {}, [5], 10)


def test_discounting_is_refused_rather_than_ignored():
    with pytest.raises(ValueError, match="discount_rate of 0"):
        sampling.sample_cvar(replace(rollover(), discount_rate=0.01), np.ones((1, 2)), 1, 1, 0)
