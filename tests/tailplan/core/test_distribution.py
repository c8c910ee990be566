"""Every kind of distribution against quadrature and sums."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, special, stats

import tailplan as tp
from examples import CLOSED, INTEGRATED, label
from tailplan.core import risk
from tailplan.core.continuous import TAIL_MOMENTS
from tailplan.core.convert import as_distribution
from tailplan.core.piecewise import PiecewiseLoss

pytestmark = pytest.mark.filterwarnings("ignore:.*lies below zero")


def test_every_closed_form_is_tested():
    assert {label(distribution) for distribution in CLOSED} == set(TAIL_MOMENTS)


@pytest.mark.parametrize("distribution", CLOSED + INTEGRATED, ids=label)
def test_partial_expectation_matches_an_integral_of_the_quantiles(distribution):
    law = as_distribution("x", distribution)
    for level in (1e-4, 0.2, 0.5, 0.9, 1 - 1e-4):
        x = distribution.ppf(level)
        edges = np.unique(np.minimum([0, 1e-6, 1e-3, 0.1, 1 / 3, 0.5, 0.7, 5 / 6, 1], 1 - level))
        expected = integrate.tanhsinh(
            lambda u, x=x: distribution.isf(np.maximum(u, 1e-30)) - x,
            edges[:-1],
            edges[1:],
            rtol=1e-9,
            atol=1e-14,
            maxlevel=5,
        ).integral.sum()
        assert law.excess(x) == pytest.approx(expected, rel=1e-6, abs=1e-11)


def test_a_heavy_tail_is_not_cut_off():
    law = as_distribution("x", stats.lomax(1.05))
    x = np.array([0.5, 100, 1e6, 1e13])
    assert law.excess(x) == pytest.approx((1 + x) ** -0.05 / 0.05, rel=1e-8)


def test_a_heavy_discrete_tail_is_not_cut_off():
    law = as_distribution("x", stats.zipf(2.2))
    expected = (special.zeta(1.2, 11) - 10 * special.zeta(2.2, 11)) / special.zeta(2.2)
    assert law.excess(10.0) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    "distribution",
    [
        stats.poisson(40),
        stats.poisson(3, loc=2),
        stats.binom(30, 0.4),
        stats.nbinom(4, 0.1),
        stats.geom(0.05),
        stats.randint(0, 10),
        stats.skellam(30, 5),
    ],
    ids=label,
)
def test_discrete_families_match_their_sums(distribution):
    law = as_distribution("x", distribution)
    points = np.arange(-200, 3000)
    for x in (-1.0, 3.0, 7.5, 44.2):
        expected = np.maximum(points - x, 0) @ distribution.pmf(points)
        assert law.excess(x) == pytest.approx(expected, abs=1e-10)
        assert law.cdf(x) == pytest.approx(distribution.cdf(x), abs=1e-12)
    levels = np.array([0.013, 0.51, 0.977])
    assert law.quantile(levels).tolist() == distribution.ppf(levels).tolist()
    assert law.quantile(0.0) == distribution.support()[0]


def test_a_level_on_an_atom_gives_the_smaller_quantile():
    for given in (np.arange(10), stats.randint(0, 10), tp.Sample(np.arange(11), [0.1] * 10 + [0])):
        assert as_distribution("x", given).quantile(0.1 + 0.2) == 2


@pytest.mark.parametrize(
    ("given", "same"),
    [
        (stats.Normal(mu=50, sigma=10), stats.norm(50, 10)),
        (stats.Uniform(a=5, b=65), stats.uniform(5, 60)),
        (15 * stats.make_distribution(stats.gamma)(a=4), stats.gamma(4, scale=15)),
        (stats.Mixture([stats.Normal(mu=50, sigma=10)] * 2), stats.norm(50, 10)),
        pytest.param(
            stats.Binomial(n=60, p=0.5) if hasattr(stats, "Binomial") else None,
            stats.binom(60, 0.5),
            marks=pytest.mark.skipif(
                not hasattr(stats, "Binomial"), reason="discrete variables came with SciPy 1.16"
            ),
        ),
        (
            stats.truncate(stats.Normal(mu=50, sigma=9), 20, 80),
            stats.truncnorm(-30 / 9, 30 / 9, 50, 9),
        ),
        (stats.make_distribution(stats.dweibull)(c=0.9) * 9 + 30, stats.dweibull(0.9, 30, 9)),
        (stats.rv_discrete(values=([10, 40.5], [0.25, 0.75])), [10, 40.5, 40.5, 40.5]),
        (
            stats.poisson(30, loc=0.1),
            tp.Sample(np.arange(200) + 0.1, stats.poisson(30).pmf(range(200))),
        ),
        (pd.Series([3, 50, 31], dtype="Int64"), (3, 31, 50)),
        (tp.Sample([31, 3, 99], [2, 1, 0]), [3, 31, 31]),
    ],
)
def test_every_way_to_give_a_distribution_agrees(given, same):
    first, second = as_distribution("x", given), as_distribution("x", same)
    x = np.array([20, 30.5, 70])
    assert first.excess(x) == pytest.approx(second.excess(x), abs=1e-9)
    assert first.cdf(x) == pytest.approx(second.cdf(x), abs=1e-12)
    assert first.quantile(0.4) == pytest.approx(second.quantile(0.4))


def test_a_large_offset_costs_no_digits():
    values = np.random.default_rng(3).integers(0, 100, 50_000).astype(float)
    law = as_distribution("x", values + 1e12)
    assert law.overshoot(1e12 + 20) == pytest.approx(np.maximum(20 - values, 0).mean(), rel=1e-12)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ([], "at least one observation"),
        ([1, np.nan], "x must be finite; got x = nan at position 1"),
        ([1, -np.inf], "must be finite"),
        ([1, None], "must be numeric"),
        (["1", "2"], "must be numeric"),
        (np.ma.array([1, 2], mask=[0, 1]), "nothing missing"),
        (pd.Series(pd.to_timedelta([1, 2], "D")), "must be numeric"),
        ([[1, 2], [3, 4]], "one-dimensional"),
        (5, "list of observations"),
        ("gamma(4)", "list of observations"),
        (stats.cauchy(), "finite mean"),
        (stats.pareto(0.9), "finite mean"),
        (stats.norm(0, -1), "does not allow"),
        (stats.norm, "the family itself"),
        (stats.Normal, "the class itself"),
        (stats.poisson([1, 2]), "arrays for parameters"),
        (stats.norm([10, 20]), "one distribution"),
        (stats.randint(0, 10**9), "use a larger unit"),
    ],
)
def test_bad_distributions_are_refused(given, message):
    with pytest.raises(ValueError, match=message):
        as_distribution("x", given)


def test_mass_below_zero_warns_from_one_percent():
    with pytest.warns(UserWarning, match="4.2% of x lies below zero") as caught:
        as_distribution("x", stats.norm(50, 29))
    assert caught[0].filename == __file__
    with warnings.catch_warnings(action="error"):
        as_distribution("x", stats.norm(50, 20))
        as_distribution("x", [0, 0, 1])


@pytest.mark.parametrize(
    "distribution",
    [stats.geninvgauss(2.3, 1.5, scale=10), stats.jf_skew_t(8, 4, 50, 10), stats.t(np.inf, 50, 10)],
    ids=label,
)
def test_a_tail_that_scipy_gets_wrong_far_out_does_no_harm(distribution):
    expected = integrate.quad(lambda x: (x - 60) * distribution.pdf(x), 60, 2000, points=[100])[0]
    assert as_distribution("x", distribution).excess(60.0) == pytest.approx(expected, rel=1e-7)


def test_empty_bins_are_not_outcomes():
    edges = [0, 10, 20, 30.0]
    inner = as_distribution("x", stats.rv_histogram(([0, 1, 0], edges), density=False))
    assert inner.quantile(np.array([0, 1])) == pytest.approx([10, 20])
    mixture = stats.Mixture([stats.Uniform(a=0, b=10), stats.Uniform(a=20, b=30)])
    for given in (stats.rv_histogram(([1, 0, 1], edges), density=False), mixture):
        law = as_distribution("x", given)
        assert law.quantile(0.5) == pytest.approx(10)
        assert risk.value_at_risk(PiecewiseLoss(law, [14.0], [-1, 1], 0.0), 0) == pytest.approx(4)
