"""The book's linear programme against the solver."""

import numpy as np
import pytest

import tailplan as tp
from brute import THESIS, random_costs
from examples import rollover
from tailplan_book.chapters.data_driven import linear_programme

NOT_CONVEX = (20, 15, 22, 5, 30, 4)


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("regions", [["stockout", "dual"], ["stockout"], ["dual"]])
def test_each_region_has_the_solvers_optimum(seed, regions):
    rng = np.random.default_rng(seed)
    model = rollover({0: THESIS, 1: NOT_CONVEX}.get(seed) or random_costs(rng))
    dates, weights, beta = rng.gamma(4, 15, 20), rng.integers(1, 5, 20), rng.random()
    strategy = regions[0] if len(regions) == 1 else None
    plan = model.solve(tp.Sample(dates, weights), beta, strategy=strategy)
    *_, least = linear_programme.solve(model, dates, beta, weights, regions)
    assert least == pytest.approx(plan.cvar, rel=1e-8, abs=1e-8)
