"""Large batches of costs and dates, against single solves and the time line."""

import numpy as np
import pytest
from scipy import stats

import tailplan as tp
from brute import THESIS, grid_of, named, timeline_loss, worst_mean

RNG = np.random.default_rng(0)
LAWS = {
    "gamma": stats.gamma(4, scale=15),
    "normal, partly negative": stats.norm(50, 29),
    "triangular, partly negative": stats.triang(0.6, -25, 110),
    "poisson": stats.poisson(30),
    "sample, partly negative": RNG.gamma(4, 15, 3000).round(1) - 20,
    "weighted": tp.Sample(RNG.gamma(4, 15, 900) - 20, RNG.random(900)),
}


def outcomes(law):
    if isinstance(law, tp.Sample):
        return law.values, law.weights
    if hasattr(law, "pmf"):
        return np.arange(120.0), law.pmf(np.arange(120))
    return (grid_of(law) if hasattr(law, "ppf") else law), None


@pytest.mark.filterwarnings("ignore:.*below zero")
@pytest.mark.parametrize("name", LAWS)
def test_a_sweep_agrees_with_single_solves_and_with_the_timeline(name):
    rng, law = np.random.default_rng(1), LAWS[name]
    costs = np.multiply(THESIS, 5 ** rng.uniform(-1, 1, (12_000, 6)))
    betas = rng.choice([0, 0.5, 0.8, 0.95], len(costs))
    plans = tp.Rollover(**named(costs.T)).solve(law, betas)
    groups = [plans.strategy == each for each in ("single", "dual", "stockout")]
    assert all(group.any() for group in groups)
    groups.append(np.minimum(plans.phase_out, plans.phase_in) == 0)
    values, weights = outcomes(law)
    for case in np.concatenate([np.flatnonzero(group)[:5] for group in groups]):
        model, beta = tp.Rollover(**named(costs[case])), betas[case]
        found = {field: column[case] for field, column in vars(plans).items()}
        strategy, dates = found.pop("strategy"), (found["phase_out"], found["phase_in"])
        for plan in (model.solve(law, beta), model.evaluate(law, *dates, beta)):
            assert plan.strategy == strategy
            assert found == pytest.approx({f: getattr(plan, f) for f in found}, rel=1e-8, abs=1e-8)
        losses = timeline_loss(costs[case], *dates, values)
        close = 2e-3 if hasattr(law, "pdf") and not hasattr(law, "pmf") else 1e-9
        assert found["cvar"] == pytest.approx(worst_mean(losses, beta, weights), rel=close)


@pytest.mark.parametrize("weighted", [False, True])
def test_many_dates_on_a_sample_have_the_ranked_risk(weighted):
    rng = np.random.default_rng(2)
    values = rng.gamma(2, 10, 200).round()
    counts = rng.integers(1, 4, 200) if weighted else np.ones(200, int)
    (out, into), betas = rng.integers(0, 60, (2, 1500)), rng.choice([0.01, 0.5, 0.9, 0.999], 1500)
    for costs in (THESIS, (20, -30, 20, 5, 9, 9)):  # the second is level between the dates
        plans = tp.Rollover(**named(costs)).evaluate(tp.Sample(values, counts), out, into, betas)
        losses = np.sort(timeline_loss(costs, out[:, None], into[:, None], values.repeat(counts)))
        ranks = np.ceil(betas * counts.sum() - 1e-9).astype(int) - 1
        assert plans.var == pytest.approx(losses[np.arange(1500), ranks])
