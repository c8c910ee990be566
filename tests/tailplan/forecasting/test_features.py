"""Columns that explain demand."""

import numpy as np
import pytest
from scipy import stats

from simulated_sales import RATIO, day, means, order, orders, table

pytestmark = pytest.mark.filterwarnings("error")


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


def discounts(seed, days=200):
    """A discount of 10% on a fifth of the days, which doubles demand."""
    rng = np.random.default_rng(seed)
    off = 10.0 * (rng.random(days) < 0.2)
    return rng.poisson(means(days, 40)[:, 0] * (1 + off / 10)).astype(float), off


@pytest.mark.parametrize("when", [1, 30, 150, 197])
@pytest.mark.parametrize(("extreme", "factor"), [(50, 3), (25, 2.5), (-99, 1), (1e6, 1)])
def test_one_extreme_leaves_the_effect_of_ordinary_values(when, extreme, factor):
    demand, off = discounts(when)
    expected = order(table(demand, off=off), day(200), {"off": 10})
    demand[when], off[when] = np.round(factor * means(200, 40)[when, 0]), extreme
    assert order(table(demand, off=off), day(200), {"off": 10}) == pytest.approx(expected, rel=0.1)


@pytest.mark.parametrize("wrong", [[0], [185], slice(9, None, 25)], ids=str)
def test_a_stand_in_for_a_missing_temperature(wrong):
    rng = np.random.default_rng(0)
    heat = rng.normal(15, 6, 200)
    demand = rng.poisson(40 * np.exp(0.05 * (heat - 15)))
    heat[wrong] = -99
    best = stats.poisson(40 * np.exp(0.5)).ppf(RATIO)
    assert order(table(demand, heat=heat), day(200), {"heat": 25}) == pytest.approx(best, rel=0.1)


def test_the_units_of_a_feature_do_not_matter():
    demand, off = discounts(0)
    off += np.arange(200) % 3
    expected = orders(table(demand, off=off), day(20))
    np.testing.assert_allclose(orders(table(demand, off=7 + off / 64), day(20)), expected)


@pytest.mark.parametrize(
    ("off", "on", "given"),
    [("None", "Leaflet", " leaflet"), ("0%", "20%", 20), ("0%", "20%", "20 %"), (0, 20, "20%")],
)
def test_a_coming_value_matches_in_any_spelling(off, on, given):
    demand, marks = discounts(0)
    sales = table(demand).assign(offer=[on if each else off for each in marks])
    assert order(sales, day(200), {"offer": given}) == order(sales, day(200), {"offer": on})


@pytest.mark.parametrize(
    ("spelling", "given", "message"),
    [(str, "radio", "offer = 'radio' was never seen"), (float, 50, "offer = 50 is far from any")],
)
def test_a_value_that_was_never_seen_is_named(spelling, given, message):
    demand, marks = discounts(0)
    with pytest.warns(UserWarning, match=message):
        order(table(demand).assign(offer=list(map(spelling, marks))), day(200), {"offer": given})
