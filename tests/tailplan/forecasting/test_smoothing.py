"""The smoother follows its equations, and orders close to the optimum."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tailplan as tp
from simulated_sales import (
    MONDAY,
    RATIO,
    SHOP,
    WEEK,
    assert_agrees,
    counts,
    day,
    excess,
    means,
    messy,
    order,
    orders,
    quietly,
    table,
)
from tailplan.forecasting.kalman import FILTERS
from tailplan.forecasting.panel import SalesPanel
from tailplan.forecasting.smoothing import smooth

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("factor", [1e-3, 6, 1e6])
def test_orders_scale_with_demand(factor):
    sales = messy()
    scaled = orders(sales.assign(demand=sales["demand"] * factor), day(1))
    np.testing.assert_allclose(scaled / factor, orders(sales, day(1)))


def test_a_steady_shop_is_close_to_the_optimum():
    mean = means(400, *[5, 20, 100] * 4)
    tried = orders(table(np.random.default_rng(0).poisson(mean)), day(372))
    assert excess(tried, stats.poisson(mean[372:])) < 0.04


def test_a_closed_weekday_may_be_absent_or_zero():
    demand = counts(140, 50)
    demand[6::7] = 0
    zeros = table(demand)
    absent = zeros[zeros["demand"] > 0]
    assert order(zeros, day(146)) == 0
    for sales in zeros, absent:
        for number in 140, 145:
            best = stats.poisson(50 * WEEK[number % 7]).ppf(RATIO)
            assert order(sales, day(number)) == pytest.approx(best, rel=0.12)
    with pytest.warns(UserWarning, match="no row on the weekday"):
        tp.forecast(absent, day(146))


def test_a_long_gap_is_passed_over():
    sales = table(counts(700, 50)).query("index < 150 or index >= 690")
    np.testing.assert_allclose(orders(sales, day(693)), 50 * WEEK + 3, rtol=0.2)


def test_days_with_nothing_to_sell_show_nothing():
    demand = counts(140, 50)
    empty = np.random.default_rng(0).random(demand.shape) < 0.3
    sales = table(demand * ~empty, sold_out=empty)
    expected = order(sales[~sales["sold_out"]], day(145))
    assert order(sales, day(145)) == pytest.approx(expected, abs=1)


def test_orders_stay_near_the_optimum_when_nearly_half_the_days_sell_out():
    rng, mean = np.random.default_rng(0), means(364, *np.geomspace(10, 100, 30))
    demand = rng.poisson(rng.gamma(12, mean / 12))
    stock = np.round(mean * rng.uniform(0.8, 1.3, mean.shape))
    sales = table(np.minimum(demand, stock), sold_out=demand >= stock)
    law = stats.nbinom(12, 12 / (12 + mean[-7:]))
    assert sales["sold_out"].mean() == pytest.approx(0.45, abs=0.02)
    assert excess(orders(sales, day(357)), law) < 0.04
    assert excess(orders(sales.drop(columns="sold_out"), day(357)), law) > 0.08


@pytest.mark.parametrize(("spacing", "year"), [("7D", 52), ("MS", 12), ("ME", 12)])
def test_weeks_and_months_follow_the_year(spacing, year):
    dates = pd.date_range(MONDAY, periods=4 * year, freq=spacing)
    mean = 500 * np.exp(0.6 * np.sin(2 * np.pi * dates.day_of_year.to_numpy() / 365))
    sales = table(np.random.default_rng(0).poisson(mean), dates)
    np.testing.assert_allclose(orders(sales, dates[-year]), mean[-year:], rtol=0.12)
    assert_agrees(sales, dates[-2])


def test_numbered_periods_follow_a_trend():
    sales = table(np.random.default_rng(0).poisson(100 + 5 * np.arange(60)), np.arange(1, 61))
    assert order(sales, 61) == pytest.approx(410, rel=0.06)
    assert_agrees(sales, 58)
    with pytest.raises(ValueError, match="whole number of a period"):
        tp.forecast(sales, "2024-01-01")


def test_any_sales_give_finite_orders():
    rng = np.random.default_rng(0)
    shape = 150, 150
    demand = rng.lognormal(rng.uniform(-12, 20, 150), rng.uniform(0, 6, 150), shape)
    demand *= rng.random(shape) < rng.uniform(-0.1, 1.5, 150)
    out = rng.random(shape) < rng.uniform(-1, 1.3, 150)
    dates = MONDAY + pd.to_timedelta(rng.zipf(2, 150).cumsum(), "D")
    sales = table(demand, dates, sold_out=out, wild=rng.standard_cauchy(shape))
    sales = sales.sample(frac=0.9, random_state=0)
    tried = tp.backtest(SHOP, sales, MONDAY, 0.5)
    assert len(tried) == len(sales) - 150
    assert np.isfinite(tried["profit"]).all() and (tried["order"] >= 0).all()
    for sample in quietly(sales, "2100-01-01").values():
        assert sample.weights.sum() == pytest.approx(1)


def by_the_equations(sales, sold_out, days):
    """Follow the module's docstring for one item with numbered periods, in whole matrices."""

    def deviance(y, m):
        return 2 * (y * np.log(y / m) - y + m)

    z = np.array([1.0, 0])
    x = [np.array([np.log(sales[0]), 0]) for _ in FILTERS]
    P = [np.diag([2, 5 * each.trend_drift]) ** 2 for each in FILTERS]
    W = [np.diag([f.level_gain**2 / (1 - f.level_gain), f.trend_drift**2]) for f in FILTERS]
    phi, n, recent, s, lead, seen, found = sales[0] / 8, 1, sales[0], np.zeros(5), 0, [], []
    for t, (y, k) in enumerate(zip(sales, np.diff(days, prepend=days[0]), strict=True)):
        F = np.array([[1, sum(0.98**j for j in range(1, k + 1))], [0, 0.98**k]])
        x = [F @ each for each in x]
        P = [F @ each @ F.T + k * phi / recent * w for each, w in zip(P, W, strict=True)]
        m, v = np.exp(np.array(x) @ z), np.array(P) @ z @ z
        mean, variance = (np.average(each, weights=np.exp(-s / 2)) for each in (m, v))
        c, r = 1 + variance * mean / phi, 0
        found.append((mean, np.sqrt(c), phi, lead))
        if sold_out[t]:
            centre, sd = np.sqrt(mean - phi / 4), np.sqrt(phi / 4)
            cut = (np.sqrt(y - min(1, phi) / 2) - centre) / sd
            root = stats.truncnorm(cut, np.inf, centre, sd)
            y, r = root.var() + root.mean() ** 2, root.var() / sd**2
        u = deviance(y, mean) / c
        robust = (6 * phi + max(u, phi)) / 7
        for f, w in enumerate((1 - r) / np.array([robust, robust, robust, phi, robust])):
            gain = v[f] * w * m[f] / (1 + v[f] * w * m[f])
            posterior = m[f] + gain * (mean + (y - mean) / max(1 - r, 1e-3) - m[f])
            x[f] = x[f] + P[f] @ z / v[f] * np.log(posterior / m[f])
            i = w * posterior
            P[f] = P[f] - np.outer(P[f] @ z, P[f] @ z) * i / (1 + v[f] * i)
        if t:
            n = 0.985 * n + 1
            phi += (min(u, 16 * phi) + r * phi - phi) / n
            s = 0.985 * s + deviance(y, m) / robust
            s = np.minimum(s, s.min() + 10)
            lead = 0.99 * lead + (deviance(y, np.mean(seen)) - deviance(y, mean)) / robust
        seen.append(y)
        recent += max(1 / len(seen), 0.05) * (y - recent)
    return np.array(found)


@pytest.mark.parametrize("seed", range(3))
def test_the_smoother_follows_its_equations(seed):
    rng = np.random.default_rng(seed)
    days = rng.integers(1, 4, 60).cumsum()
    demand, stock = rng.poisson(40 + days / 2), rng.integers(55, 130, 60)
    sales, sold_out = np.minimum(demand, stock), demand >= stock
    assert sold_out.any()
    found = smooth(SalesPanel.of(table(sales, days, sold_out=sold_out)))
    ours = np.hstack([found.mean, found.sd_inflation, found.dispersion, found.lead])
    np.testing.assert_allclose(ours[1:], by_the_equations(sales, sold_out, days)[1:], atol=1e-9)
