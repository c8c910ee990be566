"""Quantiles of a sum, against listing every pair."""

import numpy as np
import pytest

from tailplan.core import pairs
from tailplan.core.pairs import Steps, pair_quantile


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
