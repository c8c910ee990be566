"""A Bass fit handles or names what would mislead it."""

import re
import warnings

import numpy as np
import pytest
from scipy import optimize, stats

import tailplan as tp
from tailplan.rollover.bass_fit import least_squares, market_range

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

SALES = [20, 35, 52, 80, 120, 150, 170, 165, 140, 105, 75, 50]
NOISY = [21, 26, 32, 37, 47, 48, 42, 45, 67, 51]


def fit(sales, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        curve = tp.Bass.fit(sales, **options)
    return curve, " ".join(str(each.message) for each in caught)


def simulated(rng, lengths, noise):
    curve = tp.Bass(
        p=rng.uniform(0.003, 0.03), q=rng.uniform(0.1, 0.5), market=10 ** rng.uniform(-3, 7)
    )
    periods = max(round(curve.peak * rng.uniform(*lengths)), 5)
    exact = np.diff(curve.cumulative(np.arange(periods + 1)))
    return curve, exact * rng.lognormal(0, noise, periods)


@pytest.mark.parametrize("scale", [1, 1e-7, 1e9])
@pytest.mark.parametrize(
    ("sales", "words"),
    [
        ([0] * 12 + SALES, "clock starts at the first sale, with period 13"),
        ([1, 0, 2, 1, *SALES], "trickle.*period 5"),
        (np.cumsum(SALES), "taken for running totals.*cumulative=False"),
        ([*SALES, 4], "taken to be unfinished"),
        ([*SALES, 0, 0, 0], "3 periods counted as not yet reached"),
        ([0, 0, *np.cumsum([*SALES, 4]), 0], "running totals.*zeros.*unfinished.*not yet"),
    ],
)
def test_what_is_certain_is_handled_and_named(sales, words, scale):
    clean = tp.Bass.fit(SALES)
    curve, said = fit(scale * np.array(sales))
    assert (curve.p, curve.q, curve.market / scale) == pytest.approx(
        (clean.p, clean.q, clean.market), rel=1e-6
    )
    assert re.search(words, said)


def test_the_keyword_settles_running_totals():
    totals = np.cumsum(SALES)
    assert tp.Bass.fit(totals, cumulative=True) == tp.Bass.fit(SALES)
    curve, said = fit(totals, cumulative=False)
    assert curve.market > totals.sum() and "running totals" not in said
    assert re.search("may be running totals.*cumulative=True", fit(totals[:8])[1])
    with pytest.raises(ValueError, match=r"never fall.*position 7"):
        tp.Bass.fit(SALES, cumulative=True)
    with pytest.raises(ValueError, match="True, False or None"):
        tp.Bass.fit(SALES, cumulative="no")


def test_a_plateau_is_not_taken_for_running_totals():
    assert "taken for" not in fit([10, 20, 30, 40, 50, 50, 50, 50])[1]


def test_sales_that_died_away_may_end_in_zeros():
    assert tp.Bass.fit([1, 10, 30, 10, 1, 0, 0]).market == pytest.approx(52, abs=0.1)


def test_a_second_wave_cannot_put_the_market_below_the_sales():
    sales = [10, 60, 200, 60, 10, 5, 5, 20, 50, 60, 30, 10]
    curve, said = fit(sales)
    assert curve.market >= sum(sales) and "already sold" in said


def test_noisy_sales_before_the_peak_get_a_range():
    curve, said = fit(NOISY)
    assert curve.market == pytest.approx(860, abs=1)
    assert re.search(r"poorly determined.*from 5\d\d upwards", said)


def test_the_ends_of_the_range_match_a_direct_search():
    sold = np.array(SALES[:9]) * np.random.default_rng(1).lognormal(0, 0.08, 9)
    best = least_squares(sold)

    def error(x, market):
        curve = tp.Bass(p=np.exp(x[0]), q=abs(x[1]), market=market)
        return np.sum((best.weights(9) * (np.diff(curve.cumulative(range(10))) - sold)) ** 2)

    def profile(market):
        return optimize.minimize(error, [-4, 0.5], (market,), "Nelder-Mead").fun

    low, high = market_range(sold, best, sold.sum())
    least = optimize.minimize_scalar(profile, bounds=(low, high)).fun
    limit = least * (1 + stats.f.ppf(0.95, 1, 6) / 6)
    assert [profile(low), profile(high)] == pytest.approx([limit, limit], rel=0.05)


def test_a_fit_far_from_the_truth_is_named_as_often_as_a_95_percent_range_promises():
    named = []
    for seed in range(100):
        truth, sales = simulated(np.random.default_rng(seed), (0.5, 1.6), 0.15)
        curve, said = fit(sales)
        assert curve.market >= sales.sum()
        if not 1 / 1.5 < curve.market / truth.market < 1.5:
            named.append("poorly determined" in said)
    assert len(named) > 20 and np.mean(named) >= 0.95


@pytest.mark.parametrize("seed", range(15))
def test_a_good_history_gets_no_warning(seed):
    truth, sales = simulated(np.random.default_rng(seed), (2, 3), 0.05)
    assert tp.Bass.fit(sales).market == pytest.approx(truth.market, rel=0.1)
