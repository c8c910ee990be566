"""Cycles in numbered periods, and weekdays that items share."""

import numpy as np
import pytest
from scipy import stats

from simulated_sales import WEEK, assert_agrees, day, excess, mean_of, means, orders, quietly, table
from tailplan.forecasting.cycles import find_cycle

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("length", [5, 6, 7, 12])
def test_a_cycle_in_numbered_periods_is_found(length):
    rng, numbers = np.random.default_rng(length), np.arange(1, 85)
    mean = 40 * rng.permutation(np.geomspace(0.5, 2, length))[numbers % length]
    sales = table(rng.poisson(mean), numbers)
    np.testing.assert_allclose(orders(sales, 73), stats.poisson(mean[72:]).ppf(13 / 19), rtol=0.2)


def test_the_backtest_finds_a_cycle_no_sooner_than_the_forecast():
    assert_agrees(table(np.random.default_rng(0).poisson(means(25, 30, 9)), np.arange(25)), 12)


def test_noise_and_drift_are_no_cycle():
    rng = np.random.default_rng(0)
    for size in [14, 20, 35, 90, 200] * 6:
        level = 30 * np.exp(rng.normal(0, rng.choice([0, 0.1]), (size, 1)).cumsum(axis=0))
        assert find_cycle(np.arange(size), rng.poisson(level, (size, 3)).astype(float)) == 0


def test_a_months_history_is_close_to_the_optimum_among_other_items():
    law, found = (lambda mean: stats.nbinom(12, 12 / (12 + mean))), []
    mean = means(35, *np.geomspace(3, 60, 12))
    for seed in range(10):
        tried = orders(table(law(mean).rvs(random_state=seed)), day(28))
        found.append(excess(tried, law(mean[28:])))
    assert np.mean(found) < 0.1


def test_an_item_with_its_own_weekdays_keeps_them():
    mean = np.hstack([means(56, *[30] * 8), 30 / means(56, 1), np.full((56, 1), 30)])
    samples = quietly(table(np.random.default_rng(0).poisson(mean)), day(54))
    found = [mean_of(samples[item]) for item in (0, 8, 9)]
    np.testing.assert_allclose(found, [30 * WEEK[5], 30 / WEEK[5], 30], rtol=0.15)
