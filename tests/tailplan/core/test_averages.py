"""Averages by blocks, against summing every point."""

import numpy as np
import pytest
from scipy import stats

from tailplan.core.averages import smooth_average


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
