"""Units, first sales and absurd figures."""

import numpy as np
import pytest
from scipy import stats

import tailplan as tp
from simulated_sales import WEEK, counts, day, excess, mean_of, means, orders, table

pytestmark = pytest.mark.filterwarnings("error")


def test_samples_keep_to_the_units_that_are_sold():
    fractions = np.random.default_rng(0).gamma(20, means(100, 0.01))
    found = tp.forecast(table(np.hstack([counts(100, 30, 30) * [1, 6], fractions])), day(100))
    assert np.gcd.reduce(found[1].values.astype(int)) == 6
    assert not (found[0].values % 1).any()
    assert mean_of(found[2]) == pytest.approx(0.2 * WEEK[100 % 7], rel=0.15)


def test_leading_zeros_change_nothing():
    demand = counts(120, 40)
    demand[:60] = 0
    np.testing.assert_allclose(orders(table(demand), day(61)), orders(table(demand)[60:], day(61)))


def test_an_item_stops_and_restarts():
    demand = counts(280, 50, 50, 50)
    demand[98:210] = 0
    tried = orders(table(demand), day(98))
    assert tried[day(112) : day(209)].max() <= 1
    assert excess(tried[day(224) : day(251)], stats.poisson(means(28, 50, 50, 50))) < 0.5


@pytest.mark.parametrize("when", [0, 1, 5, 100, 165])
def test_one_absurd_figure_is_soon_forgotten(when):
    demand = counts(182, 50)
    expected = orders(table(demand), day(175))
    demand[when] = 4006381333931  # a bar code
    np.testing.assert_allclose(orders(table(demand), day(175)), expected, rtol=0.2)
