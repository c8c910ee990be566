"""A pause is forgotten once it ends, and an item that has stopped is not ordered."""

import numpy as np
import pandas as pd
import pytest

import tailplan as tp
from simulated_sales import MONDAY, SHOP, assert_agrees, day, means, orders, quietly, table

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(("length", "since"), [(4, 1), (7, 1), (12, 4), (40, 2), (7, 20)])
def test_a_pause_is_as_if_its_days_had_no_rows(length, since):
    demand = np.random.default_rng(length).poisson(means(210, 60))
    resumed = 203 - since
    demand[resumed - length : resumed] = 0
    sales = table(demand)
    for aim in {}, {"min_service": 0.95}:
        found, expected = (
            tp.backtest(SHOP, each, day(203), **aim)["order"]
            for each in (sales, sales[sales["demand"] > 0])
        )
        np.testing.assert_allclose(found, expected, rtol=0.05)


def test_a_backtest_does_not_know_that_a_pause_will_end():
    demand = np.random.default_rng(0).poisson(means(80, 30, 9))
    demand[64:73, 0] = 0
    assert_agrees(table(demand), day(62))


@pytest.mark.parametrize(("spacing", "mean", "idle"), [("D", 0.8, 28), ("D", 30, 7), ("7D", 4, 6)])
def test_items_that_are_no_longer_sold(spacing, mean, idle):
    demand = np.random.default_rng(idle).poisson(mean, (120, 10))
    demand[-idle:, :5] = 0
    dates = pd.date_range(MONDAY, periods=121, freq=spacing)
    with pytest.warns(UserWarning, match="probably stopped, for 5 items"):
        samples = tp.forecast(table(demand, dates[:-1]), dates[-1])
    found = [SHOP.solve(each, min_service=0.9).quantity for each in samples.values()]
    assert not any(found[:5]) and all(found[5:])
    week = quietly(table(demand, dates[:-1]), dates[-1], periods=7)
    assert SHOP.solve(week[0]).quantity == 0


def test_an_item_that_comes_back_at_another_level_is_followed():
    demand = np.random.default_rng(0).poisson(
        means(252, 80) * np.where(np.arange(252) < 200, 1, 0.4)[:, None]
    )
    demand[120:224] = 0
    np.testing.assert_allclose(orders(table(demand), day(245)), means(7, 34)[:, 0], rtol=0.25)
