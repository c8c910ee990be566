"""One forecast: its warnings, its refusals, and its use by the solvers."""

import numpy as np
import pytest

import tailplan as tp
from simulated_sales import (
    SALES,
    SHOP,
    centuries_away,
    counts,
    day,
    means,
    messy,
    order,
    quietly,
    table,
)

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("days", [5, 60, 800])
def test_an_item_that_always_sells_out(days):
    sales = table(np.full(days, 20), sold_out=np.ones(days, bool))
    with pytest.warns(UserWarning) as heard:
        assert 20 <= order(sales, day(days)) <= 40
    assert "lower bound" in str(heard[-1].message)


def test_a_weekday_that_always_sells_out_is_named():
    demand = counts(140, 50)
    sales = table(np.minimum(demand, 60), sold_out=demand >= 60)
    assert order(sales, day(140)) == pytest.approx(27, abs=3)
    with pytest.warns(UserWarning, match="busiest periods sold out"):
        assert order(sales, day(145)) > 60


@pytest.mark.parametrize("date", ["2025-01-04", centuries_away("9999-12-25")])
def test_a_far_date_is_vaguer_and_says_so(date):
    level = np.exp(0.15 * np.sin(np.arange(140) / 11))[:, None]
    sales = table(np.random.default_rng(0).poisson(means(140, 50) * level))
    with pytest.warns(UserWarning, match="days after the last sales"):
        far = tp.forecast(sales, date)[0]
    near = tp.forecast(sales, day(145))[0]
    assert np.ptp(far.values) > np.ptp(near.values)
    assert tp.Newsvendor(price=2, cost=1).solve(far).quantity == pytest.approx(95, rel=0.3)


@pytest.mark.parametrize("periods", [0, 2.5, 400, "7", True, None, {1: 7}, [7], np.nan])
def test_bad_periods(periods):
    with pytest.raises(ValueError, match="periods must be a whole number from 1 to 366"):
        tp.forecast(SALES, day(30), periods=periods)


def test_every_solver_takes_a_sample():
    for sample in quietly(messy(), day(70)).values():
        best = SHOP.solve(sample, 0.8, caution=0.5)
        assert SHOP.evaluate(sample, best.quantity, 0.8).tail_profit == pytest.approx(
            best.tail_profit
        )
        assert 0 <= SHOP.service(sample, best.quantity).chance_short <= 1
        assert SHOP.profit_cdf(sample, best.quantity, 1e9) == pytest.approx(1)
        assert 0 <= SHOP.minimize_shortfall(sample, 0).quantity <= sample.values.max()
        assert SHOP.feasible_orders(sample, best.expected_profit - 1)
        assert SHOP.advise(sample, 0.8).decision.quantity == SHOP.solve(sample, 0.8).quantity


@pytest.mark.parametrize(
    ("date", "features", "message"),
    [
        (day(0), None, "no row before"),
        (None, None, "date must be a date"),
        (20230201, None, "date must be a date"),
        ("tomorrow", None, "date must be a date"),
        ([day(30), day(31)], None, "date must be a date"),
        (day(30), {"heta": 1}, "Did you mean 'heat'"),
        (day(30), {"heat": "warm"}, "heat must be numeric"),
        (day(30), {"heat": [1, 2]}, "heat must have one value"),
        (day(30), [1], "features must map"),
    ],
)
def test_bad_requests(date, features, message):
    with pytest.raises(ValueError, match=message):
        tp.forecast(SALES, date, features)
