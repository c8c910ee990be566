"""Small seeded shops, and ways to score their forecasts."""

import warnings

import numpy as np
import pandas as pd
import pytest

import tailplan as tp

SHOP = tp.Newsvendor(price=18, cost=7, salvage=1, shortage=2)
RATIO = 13 / 19
WEEK = np.array([0.5, 0.7, 0.8, 1, 1.3, 1.9, 0.8])
MONDAY = pd.Timestamp("2023-01-02")


def day(number):
    return MONDAY + pd.Timedelta(days=number)


def table(demand, dates=None, **more):
    """Lay out arrays that have a row for each period and a column for each item."""
    demand = np.reshape(demand, (len(demand), -1))
    periods, items = demand.shape
    dates = pd.date_range(MONDAY, periods=periods) if dates is None else pd.Index(dates)
    columns = {"date": dates.repeat(items), "item": np.tile(np.arange(items), periods)}
    more = {name: np.ravel(each) for name, each in more.items()}
    return pd.DataFrame(columns | {"demand": demand.ravel()} | more)


def means(days, *sizes):
    return WEEK[np.arange(days) % 7, None] * sizes


def counts(days, *sizes):
    return np.random.default_rng(0).poisson(means(days, *sizes)).astype(float)


def messy(seed=0, days=70):
    """Return a shop with holes, sold-outs, a late item and every kind of feature."""
    rng = np.random.default_rng(seed)
    offer = rng.random((days, 4)) < 0.2
    demand = rng.poisson(means(days, 40, 8, 0.6, 20) * (1 + offer)) * [1, 1, 1, 0.25]
    stock = rng.integers(8, 90, demand.shape)
    sales = table(
        np.minimum(demand, stock),
        sold_out=demand >= stock,
        offer=offer,
        heat=np.where(rng.random(demand.shape) < 0.2, np.nan, rng.normal(15, 5, demand.shape)),
        sky=rng.choice(np.array(["sun", "rain", None]), demand.shape),
    )
    sales.loc[sales["date"] == day(days - 3), "sky"] = "hail"
    late = (sales["item"] == 1) & (sales["date"] < day(days - 17))
    return sales[~late & (rng.random(len(sales)) < 0.9)].reset_index(drop=True)


def quietly(sales, date, features=None, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return tp.forecast(sales, date, features, **options)


def orders(sales, start):
    return tp.backtest(SHOP, sales, start).set_index(["date", "item"])["order"].sort_index()


def order(sales, date, features=None):
    return SHOP.solve(tp.forecast(sales, date, features)[0]).quantity


def mean_of(sample):
    return sample.values @ sample.weights


def excess(tried, law):
    """Return the expected cost of the last periods' orders, as a share above the optimum."""
    levels = (np.arange(200) + 0.5) / 200
    demand, best = law.ppf(levels[:, None, None]), law.ppf(RATIO)
    ours, least = (
        np.maximum(13 * (demand - each), 6 * (each - demand)).mean()
        for each in (np.reshape(tried.to_numpy(), best.shape), best)
    )
    return ours / least - 1


def assert_agrees(sales, start, shop=SHOP, **aim):
    tried = tp.backtest(shop, sales, start, **aim)
    names = list(sales.columns.difference(["date", "item", "demand", "sold_out"]))
    for date, rows in tried.groupby("date"):
        today = sales[sales["date"] == date].set_index("item")
        samples = quietly(sales, date, {name: today[name] for name in names})
        for row in rows.itertuples():
            own = shop[row.item] if isinstance(shop, dict) else shop
            assert row.order == pytest.approx(own.solve(samples[row.item], **aim).quantity)
            assert row.demand == today["demand"][row.item]
            assert row.profit == pytest.approx(
                own.evaluate([row.demand], row.order).expected_profit
            )
    assert len(tried) == ((sales["date"] >= start) & sales["item"].duplicated()).sum()


def centuries_away(value):
    old = pytest.mark.skipif(pd.__version__ < "3", reason="pandas 2 holds years 1677 to 2262 only")
    return pytest.param(value, marks=old)


SALES = table(counts(30, 20), heat=np.arange(30.0))
