"""Tables of sales: their order, their items' names, and their faults."""

import numpy as np
import pandas as pd
import pytest

import tailplan as tp
from simulated_sales import MONDAY, SALES, SHOP, counts, day, means, messy, orders, table

pytestmark = pytest.mark.filterwarnings("error")


def test_the_order_of_rows_changes_nothing():
    sales = messy()
    sales["sky"] = np.random.default_rng(0).integers(20, size=len(sales)).astype(str)
    kept = sales.copy()
    expected = orders(sales, day(1))
    pd.testing.assert_series_equal(orders(sales, day(1)), expected, check_exact=True)
    pd.testing.assert_series_equal(orders(sales.sample(frac=1, random_state=0), day(1)), expected)
    pd.testing.assert_frame_equal(sales, kept)


def test_other_items_lend_nothing_but_their_weekdays():
    sales = messy()
    sales["date"] = MONDAY + 7 * (sales["date"] - MONDAY)
    sales.attrs["period"] = "week"
    expected = orders(sales, day(70))
    for item, rows in sales.groupby("item"):
        np.testing.assert_allclose(orders(rows, day(70)), expected[:, item])


def test_an_item_is_the_same_wherever_it_stands_among_hundreds_with_other_dates():
    rng = np.random.default_rng(0)
    own = table(rng.gamma(30, means(420, 1))).query("index < 30 or index >= 410")
    others = table(rng.poisson(5, (420, 205))).eval("item = item + 1")
    found = orders(pd.concat([others, own]), day(417))[:, 0]
    np.testing.assert_allclose(found, orders(pd.concat([own, others]), day(417))[:, 0])
    np.testing.assert_allclose(found, orders(own, day(417)), rtol=0.02)


@pytest.mark.parametrize(
    "names",
    [pd.Categorical(["b", "a"], ["a", "b", "unused"]), [7, 3], ["007", 7], [(1, 2), (1, 3)]],
)
def test_items_keep_their_names(names):
    sales = table(counts(60, 10, 90)).convert_dtypes()
    named = sales.assign(item=pd.Series(names).take(sales["item"]).array)
    assert list(tp.forecast(named, day(60))) == list(names)
    tried = tp.backtest(dict.fromkeys(names, SHOP), named, day(59))
    assert list(tried["item"]) == list(names)
    np.testing.assert_array_equal(tried["order"], orders(sales, day(59)))


@pytest.mark.parametrize(
    ("sales", "message"),
    [
        ([1, 2], "must be a DataFrame"),
        (SALES[:0], "DataFrame with rows"),
        (SALES.drop(columns="item"), "lacks the column 'item'"),
        (pd.concat([SALES, SALES["heat"]], axis=1), "several columns named 'heat'"),
        (pd.concat([SALES, SALES]), "several rows for 0 on 2023-01-02"),
        (SALES.assign(demand=-1), "demand must not be negative"),
        (SALES.assign(demand=np.nan), "demand must be finite"),
        (SALES.assign(demand="3"), "demand must be numeric"),
        (SALES.assign(item=None), "a row without an item"),
        (SALES.assign(date="01/02/2023"), "year first"),
        (SALES.assign(date=pd.NaT), "must be a date"),
        (SALES.assign(sold_out="no"), "True or False; got 'no'"),
        (SALES.assign(sold_out=pd.NA), "True or False"),
        (SALES.assign(heat=np.inf), "heat must be finite"),
        (SALES.assign(heat=[1, "n/a"] * 15), "numbers or text, not both; got 'n/a'"),
    ],
)
def test_bad_sales(sales, message):
    with pytest.raises(ValueError, match=message):
        tp.forecast(sales, day(30))
    with pytest.raises(ValueError, match=message):
        tp.backtest(SHOP, sales, day(20))
