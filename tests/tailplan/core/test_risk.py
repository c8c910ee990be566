"""Value at risk and CVaR against sorting."""

import numpy as np
import pytest
from scipy import stats

import tailplan as tp
from brute import grid_of, worst_mean
from examples import CLOSED, INTEGRATED, label
from tailplan.core import loss_quantile, risk
from tailplan.core.convert import as_distribution
from tailplan.core.piecewise import PiecewiseLoss

pytestmark = pytest.mark.filterwarnings("ignore:.*lies below zero")


def random_loss(rng, law):
    knots = np.sort(rng.integers(0, 80, 4)).astype(float)
    slopes = rng.integers(-3, 4, 5).astype(float)
    slopes[0], slopes[-1] = -abs(slopes[0]), abs(slopes[-1])
    return PiecewiseLoss(law, list(knots), list(slopes), float(rng.integers(-50, 50)))


@pytest.mark.parametrize("ranked", [True, False])
def test_sample_risk_matches_sorting(ranked, monkeypatch):
    monkeypatch.setattr(loss_quantile, "_MOST_RANKED", 10**6 if ranked else 0)
    rng = np.random.default_rng(1)
    for _ in range(40):
        values = rng.integers(0, 80, rng.integers(1, 21)).astype(float)
        counts = rng.integers(1, rng.choice([2, 4]), values.size)
        loss = random_loss(rng, as_distribution("x", tp.Sample(values, counts)))
        outcomes = np.sort(loss(np.repeat(values, counts)))
        tenths = int(rng.integers(0, 11))
        beta, rank = tenths / 10, max(-(-tenths * outcomes.size // 10) - 1, 0)
        assert loss.mean() == pytest.approx(outcomes.mean(), abs=1e-9)
        assert risk.value_at_risk(loss, beta) == pytest.approx(outcomes[rank], abs=1e-9)
        assert risk.cvar(loss, beta) == pytest.approx(worst_mean(outcomes, beta), abs=1e-9)
        assert loss.reaches(outcomes[rank]) == pytest.approx(np.mean(outcomes >= outcomes[rank]))


@pytest.mark.parametrize("distribution", CLOSED[:3] + INTEGRATED[:4], ids=label)
def test_continuous_risk_matches_a_fine_grid(distribution):
    rng = np.random.default_rng(2)
    law, points = as_distribution("x", distribution), grid_of(distribution, 200_000)
    for beta in (0.1, 0.5, 0.9):
        loss = random_loss(rng, law)
        outcomes = loss(points)
        assert risk.value_at_risk(loss, beta) == pytest.approx(
            np.quantile(outcomes, beta), abs=0.01
        )
        assert risk.cvar(loss, beta) == pytest.approx(worst_mean(outcomes, beta), abs=0.01)


def test_cvar_keeps_its_digits_far_in_the_tail():
    loss = PiecewiseLoss(as_distribution("x", stats.expon()), [0.0], [0.0, 1.0], 0.0)
    assert risk.cvar(loss, 1 - 2.0**-30) == pytest.approx(1 + 30 * np.log(2), rel=1e-9)
