"""A backtest orders what the forecast would, and never sees the future."""

import numpy as np
import pandas as pd
import pytest

import tailplan as tp
from simulated_sales import (
    MONDAY,
    SHOP,
    assert_agrees,
    counts,
    day,
    messy,
    order,
    orders,
    quietly,
    table,
)

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    "aim",
    [{}, {"beta": 0.8}, {"beta": 0.9, "caution": 0.4}, {"beta": 0.5, "min_service": 0.9}],
    ids=str,
)
def test_a_backtest_orders_what_the_forecast_would(aim):
    shops = dict.fromkeys(range(4), SHOP) | {
        1: tp.Newsvendor.from_costs(overage=3, underage=1),
        3: tp.Newsvendor(price=5, cost=1, discount=0.9),
    }
    assert_agrees(messy(len(aim)), day(65), shops, **aim)


def test_they_agree_from_the_second_day_and_for_a_feature_that_begins_blank():
    sales = table(counts(22, 50))
    sales["event"] = pd.Series([None] * 19 + ["fair", None, "fair"], dtype=object)
    sales["price"] = [np.nan] * 18 + [2, 3, np.nan, 2]
    assert_agrees(sales, day(1))


FUTURES = {
    "dropped": lambda rows: rows[:0],
    "demand": lambda rows: rows.assign(demand=rows["demand"] * 1e4 + 0.123),
    "sold out": lambda rows: rows.assign(sold_out=True),
    "items": lambda rows: pd.concat([rows, rows.assign(item=rows["item"] - 10)]),
    "dates": lambda rows: rows.assign(date=rows["date"] + pd.Timedelta(days=1000)),
    "features": lambda rows: rows.assign(heat=-1e6, offer=None, sky=rows.index.astype(str)),
}


@pytest.mark.parametrize("change", FUTURES.values(), ids=FUTURES)
def test_the_future_changes_no_order(change):
    sales = messy()
    later = sales["date"] > day(55)
    changed = pd.concat([change(sales[later]), sales[~later]])
    expected = orders(sales, day(1))[: day(55)]
    pd.testing.assert_series_equal(orders(changed, day(1))[: day(55)], expected)
    for item, sample in quietly(sales, day(56)).items():
        np.testing.assert_allclose(quietly(changed, day(56))[item].values, sample.values)


def test_a_day_s_own_sales_do_not_change_its_order():
    sales = messy()
    sales.loc[sales["date"].between(day(35), day(59)), ["demand", "sold_out"]] = 0, False
    for number in 10, 30, 60:
        changed = sales.copy()
        changed.loc[sales["date"] == day(number), ["demand", "sold_out"]] = 1234.567, True
        found, expected = (orders(each, day(number))[day(number)] for each in (changed, sales))
        pd.testing.assert_series_equal(found, expected)


@pytest.mark.parametrize("spacing", ["7D", "MS"])
@pytest.mark.parametrize("early", [3, 30])
def test_later_dates_do_not_change_what_a_period_is(spacing, early):
    dates = pd.date_range(MONDAY, periods=early, freq=spacing)
    dates = dates.append(pd.date_range(dates[-1] + pd.Timedelta(days=1), periods=4))
    sales = table(counts(len(dates), 3) + 20 * np.arange(len(dates))[:, None], dates)
    expected = orders(sales[:early], dates[1])
    pd.testing.assert_series_equal(orders(sales, dates[1])[: early - 1], expected)
    assert_agrees(sales, dates[early - 2])


def test_one_row():
    with pytest.warns(UserWarning, match="too few periods"):
        assert order(table([5]), day(1)) == 5
    with pytest.raises(ValueError, match="start must leave a period"):
        tp.backtest(SHOP, table([5]), day(0))
