"""`plan-order` on sales whose stock was set with an eye to the demand."""

import warnings

import numpy as np
import pandas as pd
import pytest

from folders import CASES
from simulated_sales import MONDAY, SHOP, WEEK
from tailplan_book.chapters.plan_order import OrderReport, order_problem, read_demand

MEANS = {"weekdays": 50 * WEEK[np.arange(280) % 7] ** 1.5, "growth": np.geomspace(20, 200, 280)}


def report(path, beta=0, **options):
    history = read_demand(path, date="date", column="sold", **options)
    with warnings.catch_warnings(record=True, action="always") as heard:
        found = OrderReport(order_problem(SHOP, beta, 1, None), history, 0)
    return found, any("stock was higher when demand was" in str(each.message) for each in heard)


def save(folder, demand, stock):
    sales = {"sold": np.minimum(demand, stock), "baked": stock, "out": demand >= stock}
    dates = pd.date_range(MONDAY, periods=demand.size, name="date")
    pd.DataFrame(sales, dates).to_csv(folder / "f.csv")
    return folder / "f.csv"


def test_the_case():
    found, warned = report(CASES / "weekday_stock.csv", stock="baked")
    assert warned and found.study.decision.quantity == pytest.approx(83, abs=3)
    assert (
        found.fields()["sold_out"]
        == pd.read_csv(CASES / "weekday_stock.csv").eval("sold == baked").sum()
    )


@pytest.mark.parametrize("mean", MEANS.values(), ids=MEANS)
@pytest.mark.parametrize("options", [{"stock": "baked"}, {"sold_out": "out"}], ids=str)
@pytest.mark.parametrize(("cover", "beta"), [(1, 0), (1.4, 0), (1.1, 0.7)])
def test_the_order_and_its_interval_are_those_of_the_demand(tmp_path, mean, options, cover, beta):
    rng = np.random.default_rng(0)
    demand = rng.poisson(rng.gamma(16, mean / 16, (200, mean.size)))
    stock = np.round(cover * mean * rng.uniform(0.9, 1.1, mean.size))
    found, warned = report(save(tmp_path, demand[0], stock), beta, **options)
    assert warned
    assert found.study.decision.quantity == pytest.approx(
        SHOP.solve(demand[0], beta).quantity, rel=0.08
    )
    for low, high in (
        found.fields()[name]["quantity"] for name in ("intervals", "confidence_intervals")
    ):
        assert low <= SHOP.solve(demand.ravel(), beta).quantity <= high


@pytest.mark.parametrize("spread", [0, 40])
def test_a_stock_that_ignores_demand_keeps_kaplan_meier(tmp_path, spread):
    rng = np.random.default_rng(0)
    demand, stock = rng.poisson(MEANS["weekdays"]), 80 + rng.integers(-spread, spread + 1, 280)
    found, warned = report(save(tmp_path, demand, stock), stock="baked")
    with warnings.catch_warnings(action="ignore"):
        expected = SHOP.advise(np.minimum(demand, stock), sold_out=demand >= stock)
    assert not warned and found.bounds[0] == expected.intervals


@pytest.mark.parametrize(("cover", "at_least"), [(0.4, True), (1.1, False)])
def test_weekdays_that_always_sell_out_give_a_lower_bound(tmp_path, cover, at_least):
    mean = MEANS["weekdays"]
    stock = np.round(mean * np.where(np.isin(np.arange(280) % 7, [2, 3, 6]), cover, 1.3))
    demand = np.random.default_rng(0).poisson(mean)
    found, warned = report(save(tmp_path, demand, stock), stock="baked")
    assert (warned, found.at_least()) == (True, at_least)
