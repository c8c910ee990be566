import datetime as dt
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tailplan as tp

pytestmark = pytest.mark.filterwarnings("error")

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


def quietly(sales, date, features=None):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return tp.forecast(sales, date, features)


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


def test_the_order_of_rows_and_other_items_change_nothing():
    sales = messy()
    sales["sky"] = np.random.default_rng(0).integers(20, size=len(sales)).astype(str)
    kept = sales.copy()
    expected = orders(sales, day(1))
    pd.testing.assert_series_equal(orders(sales, day(1)), expected, check_exact=True)
    pd.testing.assert_series_equal(orders(sales.sample(frac=1, random_state=0), day(1)), expected)
    for item, rows in sales.groupby("item"):
        np.testing.assert_allclose(orders(rows, day(1)), expected[:, item])
    pd.testing.assert_frame_equal(sales, kept)


def test_an_item_is_the_same_among_hundreds_with_other_dates():
    rng = np.random.default_rng(0)
    own = table(rng.gamma(30, means(420, 1))).query("index < 30 or index >= 410")
    others = table(rng.poisson(5, (420, 205))).eval("item = item + 1")
    found = orders(pd.concat([others, own]), day(417))[:, 0]
    np.testing.assert_allclose(found, orders(own, day(417)))


def centuries_away(value):
    old = pytest.mark.skipif(pd.__version__ < "3", reason="pandas 2 holds years 1677 to 2262 only")
    return pytest.param(value, marks=old)


@pytest.mark.parametrize("weeks", [centuries_away(-20871), centuries_away(20871), 1461])
def test_a_shift_by_whole_weeks_changes_next_to_nothing(weeks):
    sales, shift = messy(), np.timedelta64(7 * weeks, "D")
    moved = sales.assign(date=sales["date"].to_numpy("datetime64[D]") + shift)
    expected = orders(sales, day(1)).to_numpy()
    np.testing.assert_allclose(orders(moved, moved["date"].min()), expected)


@pytest.mark.parametrize("factor", [1e-3, 6, 1e6])
def test_orders_scale_with_demand(factor):
    sales = messy()
    scaled = orders(sales.assign(demand=sales["demand"] * factor), day(1))
    np.testing.assert_allclose(scaled / factor, orders(sales, day(1)))


def test_samples_keep_to_the_units_that_are_sold():
    fractions = np.random.default_rng(0).gamma(20, means(100, 0.01))
    found = tp.forecast(table(np.hstack([counts(100, 30, 30) * [1, 6], fractions])), day(100))
    assert np.gcd.reduce(found[1].values.astype(int)) == 6
    assert not (found[0].values % 1).any()
    assert mean_of(found[2]) == pytest.approx(0.2 * WEEK[100 % 7], rel=0.15)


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


@pytest.mark.parametrize("law", [stats.poisson(0.1), stats.poisson(0.8), stats.nbinom(0.3, 0.02)])
def test_intermittent_and_lumpy_demand(law):
    demand = law.rvs((300, 10), random_state=np.random.default_rng(0))
    shaped = law.dist(*(np.full((20, 10), each) for each in law.args))
    assert excess(orders(table(demand), day(280)), shaped) < 0.04


@pytest.mark.parametrize("value", [7, 0.3, 1e12])
def test_constant_demand_is_ordered_exactly(value):
    sales = table(np.full(100, value))
    assert order(sales, day(100)) == pytest.approx(value)
    np.testing.assert_allclose(orders(sales, day(1)), value)


def test_an_item_that_never_sold():
    sales = table(np.zeros(100))
    with pytest.warns(UserWarning, match="pooled sample"):
        assert order(sales, day(100)) == 0
    assert not orders(sales, day(1)).any()


def test_one_row():
    with pytest.warns(UserWarning, match="too few periods"):
        assert order(table([5]), day(1)) == 5
    with pytest.raises(ValueError, match="start must leave a period"):
        tp.backtest(SHOP, table([5]), day(0))


@pytest.mark.parametrize("zeros", [False, True])
def test_a_new_item_is_pooled_and_named(zeros):
    demand = counts(100, 40, 40)
    demand[:93, 1] = 0
    sales = table(demand).replace({"item": {0: "bread", 1: "bun"}})
    with pytest.warns(UserWarning, match="pooled sample.* 1 item: 'bun'$"):
        sample = tp.forecast(sales if zeros else sales.query("demand > 0"), day(100))["bun"]
    np.testing.assert_array_equal(sample.values, np.sort(demand[93:, 1]))
    assert mean_of(sample) == pytest.approx(demand[93:, 1].mean())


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


def test_days_with_nothing_to_sell_show_nothing():
    demand = counts(140, 50)
    empty = np.random.default_rng(0).random(demand.shape) < 0.3
    sales = table(demand * ~empty, sold_out=empty)
    expected = order(sales[~sales["sold_out"]], day(145))
    assert order(sales, day(145)) == pytest.approx(expected, abs=1)


def test_a_short_history_that_sold_out_is_kaplan_meier():
    marks = np.isin(np.arange(10), [2, 4, 5, 8])
    sample = quietly(table([3, 5, 5, 6, 6, 8, 8, 9, 10, 12], sold_out=marks), day(10))[0]
    np.testing.assert_array_equal(sample.values, [3, 5, 6, 8, 9, 12])
    expected = [0.1, 0.1125, 0.13125, 0.16406, 0.16406, 0.32812]
    np.testing.assert_allclose(sample.weights, expected, atol=1e-5)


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


WRITINGS = {
    "text": lambda dates: dates.dt.strftime("%Y-%m-%d"),
    "date": lambda dates: dates.dt.date,
    "evening": lambda dates: dates + pd.Timedelta(hours=23),
    "zone": lambda dates: dates.dt.tz_localize("Pacific/Auckland"),
    "two offsets": lambda dates: dates.dt.tz_localize("Europe/Berlin").astype(str),
    "categories": lambda dates: dates.astype("category"),
    "periods": lambda dates: dates.dt.to_period("D"),
}


@pytest.mark.parametrize("write", WRITINGS.values(), ids=WRITINGS)
def test_dates_may_be_written_in_any_way(write):
    sales = table(counts(100, 40))
    written = sales.assign(date=write(sales["date"]))
    expected = orders(sales, day(96))
    for start in written["date"][96], np.datetime64("2023-04-08"), dt.date(2023, 4, 8):
        np.testing.assert_array_equal(orders(written, start), expected)
        assert order(written, start) == expected.iloc[0]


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
    ("off", "on"), [(False, True), (0, 1), (2.5, 1.9), ("no", "yes"), (None, "fair")]
)
@pytest.mark.parametrize("holes", [False, True])
def test_a_feature_is_learnt(off, on, holes):
    rng = np.random.default_rng(0)
    offer = rng.random((199, 1)) < 0.15
    values = [on if each else off for each in offer]
    if holes:
        values[::10] = [None] * 20
    sales = table(rng.poisson(means(199, 100) * (1 + offer))).assign(offer=values)
    low, high = (order(sales, day(199), {"offer": each}) for each in (off, {0: on}))
    assert (low, high) == pytest.approx((105, 207), rel=0.1)
    with pytest.warns(UserWarning, match="no value was given for 'offer'"):
        assert order(sales, day(199)) == low


@pytest.mark.parametrize("date", ["2025-01-04", centuries_away("9999-12-25")])
def test_a_far_date_is_vaguer_and_says_so(date):
    sales = table(counts(140, 50))
    with pytest.warns(UserWarning, match="days after the last sales"):
        far = tp.forecast(sales, date)[0]
    near = tp.forecast(sales, day(145))[0]
    assert np.ptp(far.values) > np.ptp(near.values)
    assert tp.Newsvendor(price=2, cost=1).solve(far).quantity == pytest.approx(95, rel=0.3)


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


SALES = table(counts(30, 20), heat=np.arange(30.0))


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


@pytest.mark.parametrize(
    ("shop", "aim", "message"),
    [
        ({"other": SHOP}, {}, "one for each item; for 0"),
        (tp.Newsvendor(price=[2, 3], cost=1), {}, "single"),
        (SHOP, {"beta": 2}, "beta must"),
        (SHOP, {"beta": [0.1, 0.2]}, "beta must"),
        (SHOP, {"min_service": 90}, "min_service must"),
    ],
)
def test_bad_aims(shop, aim, message):
    with pytest.raises(ValueError, match=message):
        tp.backtest(shop, SALES, day(20), **aim)


@pytest.mark.parametrize("sold", [range(105, 238, 12), range(900, 300, -50)])
def test_a_short_steep_history_is_followed(sold):
    dates = pd.date_range("2025-01-06", periods=len(sold) + 1, freq="7D")
    sales = pd.DataFrame({"date": dates[:-1], "item": "a", "demand": sold})
    order = tp.Newsvendor.from_costs(1, 1).solve(tp.forecast(sales, dates[-1])["a"]).quantity
    assert order == pytest.approx(sold[-1] + sold.step, rel=0.15)
