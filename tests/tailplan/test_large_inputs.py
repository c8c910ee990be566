"""The routes that large samples and batches take, against listing every case."""

import numpy as np
import pytest
from scipy import stats

import tailplan as tp
from brute import THESIS, grid_of, named, timeline_loss, worst_mean
from tailplan.core import pairs
from tailplan.core.averages import smooth_average
from tailplan.core.pairs import Steps, pair_quantile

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


@pytest.mark.parametrize("seed", range(12))
def test_a_quantile_of_pairs_is_that_of_all_the_sums(seed, monkeypatch):
    monkeypatch.setattr(pairs, "_THINNED", 10)
    rng = np.random.default_rng(seed)
    origin, digits = rng.choice([0, -30, 1e9]), rng.choice([0, 1, 9])
    points = [np.unique(rng.lognormal(3, 1, rng.integers(1, 300)).round(digits)) for _ in range(2)]
    counts = [rng.geometric(rng.choice([1, 0.05]), each.size) for each in points]
    points[0] += origin
    terms = [Steps(p, c.cumsum() / c.sum()) for p, c in zip(points, counts, strict=True)]
    sums = np.add.outer(*points).ravel()
    order = sums.argsort()
    levels = np.outer(*counts).ravel()[order].cumsum() / np.outer(*counts).sum()
    for level in np.array([1e-9, 0.25, 0.5, 1, *rng.random(5), rng.choice(levels)]) - 1e-12:
        exact = sums[order[levels.searchsorted(level)]]
        for most in (exact, np.inf):
            assert pair_quantile(*terms, level, most) == pytest.approx(exact, rel=2e-15, abs=1e-12)


@pytest.mark.parametrize(
    "function",
    [stats.norm(0, 20).cdf, stats.norm(0, 1e-4).cdf, stats.gamma(0.3).cdf, stats.uniform(0, 9).cdf],
)
def test_blocks_give_the_mean_over_every_point(function):
    rng = np.random.default_rng(3)
    points, weights = np.sort(rng.lognormal(3, 1, 20_011)), rng.dirichlet(np.ones(20_011))
    x = np.array([1, 20, 300.0])
    found = smooth_average(points, weights)(lambda at, point: function(at - point), x)
    assert found == pytest.approx(function(x[:, None] - points) @ weights, rel=1e-11)


@pytest.mark.parametrize("other", [RNG.gamma(3, 10, 80).round(), stats.triang(0.2, 0, 80)])
def test_an_equilibrium_on_a_large_sample_is_a_pair_of_best_replies(other):
    sample = np.random.default_rng(4).gamma(3, 10, 4000)
    game = tp.MarketSearch(price=8, wholesale=3, spill_to_first=0.5, spill_to_second=0.25)
    orders = game.equilibrium((sample, other), 0.5).orders
    level = 5 / 8 * 0.5

    def reached(first, second):
        """The chance that each retailer's whole demand is at most a given amount."""
        cdf = getattr(other, "cdf", lambda x: (other <= x[:, None]).mean(axis=1))
        room = first - sample
        spilt = 0.25 * np.maximum(sample - orders[0], 0)
        return np.array(
            [(cdf(orders[1] + room / 0.5) * (room >= 0)).mean(), cdf(second - spilt).mean()]
        )

    assert (reached(*np.subtract(orders, 1e-6)) < level).all()
    assert (reached(*np.add(orders, 1e-6)) >= level - 1e-12).all()
