"""Far periods and totals keep their promises."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tailplan as tp
from simulated_sales import MONDAY, SHOP, WEEK, counts, day, mean_of, messy, quietly, table

pytestmark = pytest.mark.filterwarnings("error")


def share_short(samples, came, service=0.95):
    covered = [SHOP.solve(each, min_service=service).quantity for each in samples.values()]
    return np.mean(came > covered)


@pytest.mark.parametrize("step", [0, 0.03, 0.08])
def test_fourteen_weeks_ahead_of_a_drifting_level(step):
    rng, weeks = np.random.default_rng(0), pd.date_range(MONDAY, periods=118, freq="7D")
    demand = rng.poisson(200 * np.exp(rng.normal(0, step, (118, 300)).cumsum(axis=0)))
    samples = quietly(table(demand[:104], weeks[:104]), weeks[-1])
    assert 0.02 <= share_short(samples, demand[-1]) <= 0.08


@pytest.mark.parametrize("mean", [0.3, 30])
@pytest.mark.parametrize("persistence", [0, 0.8])
def test_a_total_is_met_as_promised_though_days_are_dependent(mean, persistence):
    rng = np.random.default_rng(0)
    shocks = rng.normal(0, 0.2, (260, 300))
    for now in range(1, 260):
        shocks[now] += persistence * shocks[now - 1]
    demand = rng.poisson(mean * np.exp(shocks))
    samples = quietly(table(demand[:250]), day(250), periods=10)
    assert 0.01 <= share_short(samples, demand[250:].sum(axis=0)) <= 0.08


def test_a_total_of_poisson_days_is_nearly_poisson():
    sales = table(np.random.default_rng(0).poisson(20, (700, 12)))
    samples = tp.forecast(sales, day(700), periods=10).values()
    found = np.mean([SHOP.solve(each, min_service=0.95).quantity for each in samples])
    assert found == pytest.approx(stats.poisson(200).ppf(0.95), rel=0.02)


def test_a_total_has_its_own_weekdays_features_and_closing_days():
    offer = np.random.default_rng(1).random((210, 1)) < 0.2
    sales = table(counts(210, 100, 100) * (1 + offer), offer=offer.repeat(2, axis=1))
    sales = sales[sales["date"].dt.day_of_week < 6]
    offers = {"offer": [0, 1, 0, 0]}
    samples = tp.forecast(sales, day(214), offers, periods={0: 4, 1: 2})
    expected = 100 * (WEEK[4] + 2 * WEEK[5] + np.array([WEEK[0], 0]))
    np.testing.assert_allclose(list(map(mean_of, samples.values())), expected, rtol=0.05)
    with pytest.raises(ValueError, match="one for each of the 3 periods"):
        tp.forecast(sales, day(214), offers, periods=3)


@pytest.mark.parametrize("days", [1, 2, 7, 9, 20])
def test_a_total_longer_than_the_history(days):
    with pytest.warns(UserWarning) as heard:
        sample = tp.forecast(table(np.resize([9, 11, 10], days)), day(days), periods=30)[0]
    assert mean_of(sample) == pytest.approx(300, rel=0.11)
    assert any("their spread is a guess" in str(each.message) for each in heard)


@pytest.mark.parametrize("spacing", ["7D", "MS", "ME"])
def test_totals_of_weeks_and_months(spacing):
    dates = pd.date_range(MONDAY, periods=37, freq=spacing)
    sales = table(np.random.default_rng(0).poisson(500, 36), dates[:-1])
    assert mean_of(quietly(sales, dates[-1], periods=3)[0]) == pytest.approx(1500, rel=0.05)


def test_any_shop_gives_finite_totals_and_scenarios():
    for seed, date in enumerate([2, 9, 56, 70, 200]):
        for sample in quietly(messy(seed), day(date), periods=1 + 4 * seed).values():
            assert sample.weights.sum() == pytest.approx(1) and sample.values.min() >= 0
        with pytest.warns(UserWarning):
            found = tp.scenarios(messy(seed), day(date), periods=1 + 4 * seed)
        assert np.isfinite(found.demand).all(axis=None)
