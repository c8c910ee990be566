"""Scenarios keep each item's forecast, and the dependence between items."""

import numpy as np
import pytest
from scipy import stats

import tailplan as tp
from simulated_sales import SHOP, day, table

pytestmark = pytest.mark.filterwarnings("error")


def shop(seed=0, days=400):
    """Two items that share the weather, one that suffers from it, and one that does not care."""
    rng = np.random.default_rng(seed)
    weather = rng.normal(0, 0.3, (days, 1)) * [1, 1, -1, 0]
    return rng.poisson(100 * np.exp(weather))


@pytest.mark.parametrize("periods", [1, 5, {0: 1, 1: 3, 2: 7, 3: 2}], ids=str)
def test_each_item_keeps_its_forecast(periods):
    sales = table(shop())
    days = tp.scenarios(sales, day(400), periods=periods)
    assert days.weights.sum() == pytest.approx(1)
    for item, sample in tp.forecast(sales, day(400), periods=periods).items():
        joint = tp.Sample(days.demand[item], days.weights)
        for beta in 0, 0.8:
            expected = SHOP.solve(sample, beta).quantity
            assert SHOP.solve(joint, beta).quantity == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("periods", [1, 4])
def test_items_move_together_as_they_did(periods):
    found = tp.scenarios(table(shop()), day(400), periods=periods).demand.corr("spearman")
    np.testing.assert_allclose(found[0], stats.spearmanr(shop(1, 10**4)).statistic[0], atol=0.15)


def test_an_item_that_was_not_yet_sold_moves_with_the_shop():
    demand = shop()[:, [0, 1, 3]]
    demand[:330, 2] = 0
    days = tp.scenarios(table(demand), day(400)).demand
    assert len(days) == 365 and days[2].min() > 50
    assert days[: day(329)].corr("spearman")[2][0] > 0.9
