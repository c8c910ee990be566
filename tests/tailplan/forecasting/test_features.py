"""Columns that explain demand."""

import numpy as np
import pytest

from simulated_sales import day, means, order, table

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("off", "on"), [(False, True), (0, 1), (2.5, 1.9), ("no", "yes"), (None, "fair")]
)
@pytest.mark.parametrize("holes", [False, True])
def test_a_feature_is_learnt(off, on, holes):
    rng = np.random.default_rng(0)
    offer = rng.random((199, 1)) < 0.15
    values = [on if each else off for each in offer]
    if holes:
        values[::10] = [None] * 20
    sales = table(rng.poisson(means(199, 100) * (1 + offer))).assign(offer=values)
    low, high = (order(sales, day(199), {"offer": each}) for each in (off, {0: on}))
    assert (low, high) == pytest.approx((105, 207), rel=0.1)
    with pytest.warns(UserWarning, match="no value was given for 'offer'"):
        assert order(sales, day(199)) == low
