"""The demand curves, and the fits of one to sales and to another."""

import numpy as np
import pytest
from scipy import integrate, optimize

import tailplan as tp

BASS = tp.Bass(p=0.01, q=0.15, market=2000)
RECORDERS = [840, 1470, 2110, 4000, 7590, 10950, 10530, 9470, 7790, 5890]


def ramp(start, slope):
    return tp.Ramp(start=start, slope=slope, plateau=50)


def test_the_bass_curve_solves_its_differential_equation():
    path = integrate.solve_ivp(
        lambda _, share: (0.01 + 0.15 * share) * (1 - share), (0, 30), [0], rtol=1e-10, atol=1e-12
    )
    assert BASS.cumulative(path.t) == pytest.approx(2000 * path.y[0])


def test_reference_fit(digits):
    curve = tp.Bass.fit(RECORDERS)
    assert [curve.p, curve.q, curve.market / 10] == digits("0.00879 0.6422 6766")


@pytest.mark.parametrize("seed", range(8))
def test_a_fit_recovers_its_curve(seed):
    rng = np.random.default_rng(seed)
    speed = rng.choice([0.03, 1])
    curve = tp.Bass(
        p=speed * rng.uniform(0.001, 0.2),
        q=speed * rng.uniform(0.05, 1),
        market=10 ** rng.uniform(0, 9),
    )
    sales = np.diff(curve.cumulative(np.arange(2 * curve.peak + 8 / speed)))
    assert vars(tp.Bass.fit(sales)) == pytest.approx(vars(curve), rel=1e-5)


@pytest.mark.parametrize("sales", [RECORDERS[:5], [1, 2, 4, 8, 16], [5, 5, 5, 5]])
def test_a_history_without_its_peak_warns(sales):
    with pytest.warns(UserWarning, match="before their peak"):
        tp.Bass.fit(sales)


@pytest.mark.parametrize("horizon", [8, 20, 60])
def test_the_best_ramp_matches_a_direct_search(horizon):
    edges = np.linspace(0, horizon, 2001)
    times, rates = edges[1:] - edges[1] / 2, np.diff(BASS.cumulative(edges)) / edges[1]

    def error(x):
        return np.mean((np.minimum(x[0] + x[1] * times, x[2]) - rates) ** 2)

    best = optimize.differential_evolution(error, [(0, 90), (0, 30), (0, 90)], rng=0, tol=1e-6)
    assert error(list(vars(BASS.ramp(horizon)).values())) <= best.fun * (1 + 1e-4)


def test_a_falling_curve_has_a_flat_ramp():
    flat = tp.Bass(p=0.3, q=0, market=100).ramp(10)
    assert flat.slope == 0
    assert flat.cumulative(10) == pytest.approx(100 * (1 - np.exp(-3)))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: tp.Bass.fit([1, 2]), "at least 3 periods"),
        (lambda: tp.Bass.fit([1, -2, 3, 4]), "must not be negative"),
        (lambda: tp.Bass(p=0, q=1, market=1), "p must be positive"),
        (lambda: ramp(60, 1), "start must not exceed plateau"),
        (lambda: ramp(20, 0), "slope must be positive"),
        (lambda: tp.Constant(rate=0), "rate must be positive"),
    ],
)
def test_bad_curves_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_late_and_sharp_peak_is_fitted():
    assert tp.Bass(p=1e-18, q=1, market=10).cumulative(38) == pytest.approx(
        10 / (1 + 1e18 / np.e**38)
    )
    curve = tp.Bass(p=1e-10, q=1, market=1000)
    fitted = tp.Bass.fit(np.diff(curve.cumulative(np.arange(40))))
    assert (fitted.peak, fitted.market) == pytest.approx((curve.peak, 1000))
    with pytest.warns(UserWarning, match="start with zeros"):
        assert tp.Bass.fit([0] * 12 + [1, 10, 30, 10, 1]).market == pytest.approx(52, abs=0.1)
