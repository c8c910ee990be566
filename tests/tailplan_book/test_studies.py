"""The experiments behind the chapters and the worksheets."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import tailplan as tp
from brute import THESIS, timeline_loss, worst_mean
from tailplan.core.convert import quietly
from tailplan_book.display import worksheet
from tailplan_book.papers.evidence import bass_rollover, cdo_newsvendor
from tailplan_book.papers.khoury import rollover
from tailplan_book.studies import hedging, reliability, sampling, simpler_curves
from tailplan_book.studies.backtest import backtest
from tailplan_book.studies.variability import Stretched
from tailplan_io import read_history


@pytest.fixture
def history(tmp_path):
    def read(text, **options):
        (tmp_path / "past.csv").write_text(text)
        return read_history(tmp_path / "past.csv", **options)

    return read


def test_stretching_matches_a_wider_distribution():
    stretched = rollover().solve(Stretched(quietly(stats.norm(60, 5)), 2), 0.8)
    assert stretched.cvar == pytest.approx(rollover().solve(stats.norm(60, 10), 0.8).cvar)


@pytest.mark.parametrize(
    ("name", "family", "fixed"),
    [
        ("normal", stats.norm, {}),
        ("uniform", stats.uniform, {}),
        ("gamma", stats.gamma, {"floc": 0}),
        ("lognormal", stats.lognorm, {"floc": 0}),
    ],
)
def test_batched_fits_match_scipy(name, family, fixed):
    samples = np.random.default_rng(0).gamma(20, 3, (4, 30))
    plans = [rollover().solve(family(*family.fit(row, **fixed)), 0.8) for row in samples]
    out, into = sampling.from_fit(rollover(), 0.8, name)(samples)
    assert out == pytest.approx([plan.phase_out for plan in plans])
    assert into == pytest.approx([plan.phase_in for plan in plans])


def test_drawing_counts_matches_drawing_observations():
    law, planners = stats.expon(scale=30), {"": sampling.from_sample(rollover(), 0.5)}
    excess = sampling.excess_costs(rollover(), law, 0.5, planners, [40], 600)[""]
    rate = sampling.success_rate(rollover(), law, 0.5, 40, 0.05, 600)
    assert rate == pytest.approx(np.mean(excess <= 0.05), abs=0.08)


def test_the_size_needed_must_hold_from_there_on():
    excess = np.array([[0, 0], [0, 1], [0, 0], [0, 0]])
    assert sampling.size_needed([1, 2, 3, 4], excess, 0.5, 0.1) == 3
    assert sampling.size_needed([1, 2], excess[:2], 0.5, 0.1) is None


def test_the_backtest_never_sees_the_period_that_it_scores():
    rng = np.random.default_rng(1)
    first, second, third = (rng.gamma(4, scale, 30) for scale in (5, 10, 20))
    periods = {"a": tp.Sample(first), "b": tp.Sample(second), "c": tp.Sample(third)}
    test = backtest(rollover(), periods, 0.8, 20)
    for row, (past, scored) in enumerate([(first, second), (np.append(first, second), third)]):
        plan, middle = rollover().solve(past, 0.8), np.median(past)
        for name, dates in (
            ("sample", (plan.phase_out, plan.phase_in)),
            ("median", (middle, middle)),
        ):
            expected = worst_mean(timeline_loss(THESIS, *dates, scored), 0.8)
            assert test.scores[name][row, 0] == pytest.approx(expected)
            assert test.hindsight[row] <= expected
    assert test.against("sample", "sample") == (0, 0, 0)


def test_the_map_of_gains_matches_the_solver():
    plain, hedged, law = cdo_newsvendor.shop(), cdo_newsvendor.shop(3000), cdo_newsvendor.LAW
    gains = hedging.gains(hedged, law, np.array([1000, 2000]), np.array([3000, 4000]))
    for (row, column), gain in np.ndenumerate(gains):
        goal = 1000 * (column + 1), 3000 + 1000 * row
        chances = [shop.minimize_shortfall(law, *goal).probability for shop in (plain, hedged)]
        assert gain == pytest.approx(chances[0] - chances[1], abs=2e-5)


def test_the_break_even_loading_matches_its_closed_form():
    # At a fixed order, the loading takes its share of the fair premium off every outcome.
    plain, hedged, law = cdo_newsvendor.shop(), cdo_newsvendor.shop(3000), cdo_newsvendor.LAW
    bar = plain.evaluate(law, 6000, 0.9).tail_profit
    exact = (hedged.evaluate(law, 6000, 0.9).tail_profit - bar) / hedged.premium(law, 6000)
    found = hedging.break_even_loading(
        hedged, lambda shop: shop.evaluate(law, 6000, 0.9).tail_profit > bar
    )
    assert found == pytest.approx(exact, rel=1e-3)
    assert hedging.break_even_loading(hedged, lambda _: False) == 0
    assert hedging.break_even_loading(hedged, lambda _: True) == np.inf


def test_a_cost_surface_matches_single_evaluations():
    model = replace(bass_rollover.BASE, demand=tp.Bass(p=0.01, q=0.15, market=2000), horizon=36)
    assert list(simpler_curves.simpler_models(model)) == ["Constant", "Ramp", "Bass"]
    assert list(simpler_curves.simpler_models(bass_rollover.BASE)) == ["Constant"]
    surface = simpler_curves.cost_surface(model, bass_rollover.UNIFORM, np.array([5.0, 15]), 0.5)
    assert surface[0, 1] == pytest.approx(
        model.evaluate(bass_rollover.UNIFORM, 15, 5, 0.5).cvar, rel=1e-3
    )


def test_the_bootstrap_gives_the_standard_error_of_a_mean(history):
    values = np.random.default_rng(2).integers(0, 20, 400)
    rows = history("x\n" + "\n".join(map(str, values)))
    means = reliability.bootstrap(rows, lambda law: [law.mean], 0)
    assert means.std() == pytest.approx(values.std() / 20, rel=0.1)
    counts = "x,n\n" + "\n".join(f"{x},{n}" for x, n in enumerate(np.bincount(values)))
    counted = history(counts, column="x", weight="n")
    assert (reliability.bootstrap(counted, lambda law: [law.mean], 0) == means).all()
    assert (reliability.bootstrap(rows, lambda law: [law.mean], 1) != means).any()


def test_fractional_weights_are_not_counts(history):
    rows = history("x,w\n1,0.5\n2,0.25\n3,0.25\n", column="x", weight="w")
    assert reliability.effective_size(rows) == pytest.approx(8 / 3)
    assert set(reliability.bootstrap(rows, lambda law: [law.upper], 0).ravel()) == {1, 2, 3}


PENDING = "a,b\n2020-01-01,2020-01-11\n2020-01-01,2020-01-31\n2020-02-10,\n2020-01-01,2020-02-10\n"


def test_the_bootstrap_keeps_pending_rows_pending(history):
    rows = history(PENDING + PENDING[4:] * 19, start="a", end="b", as_of="2020-03-01")
    means = reliability.bootstrap(rows, lambda law: [law.mean], 0)
    assert means.mean() == pytest.approx(10 / 4 + (30 + 40) * 3 / 8, abs=0.3)


def test_replanning_conditions_on_the_wait_so_far(history):
    rows = history(PENDING, start="a", end="b", as_of="2020-03-01")
    sample = worksheet.still_waiting(rows, 10).sample()
    assert (sample.values.tolist(), sample.weights.tolist()) == ([30, 40], [1.5, 1.5])
    with pytest.raises(ValueError, match="the longest is 40"):
        worksheet.still_waiting(rows, 40)


def test_a_thin_tail_warns(history, recwarn):
    rows = history("x\n" + "\n".join(map(str, range(200))))
    reliability.check_tail(rows, 0.9, 150)
    assert not recwarn.list
    with pytest.warns(UserWarning, match="about 10 of 200"):
        reliability.check_tail(rows, 0.95, 150)
    with pytest.warns(UserWarning, match="2 of 200 exceed"):
        reliability.check_tail(rows, 0, 197)


def test_sensitivities_match_the_critical_ratio():
    law = stats.uniform(0, 100)
    ranked = reliability.sensitivities(
        tp.Newsvendor(price=10, cost=9),
        ["salvage", "price", "cost"],
        lambda shop: [shop.solve(law).quantity],
        lambda shop, order: -shop.evaluate(law, *order).expected_profit,
        0.2,
    )
    # A price of 8 or a cost of 10.8 is no valid model, so each is varied one way only.
    assert [(item.cost, round(item.move, 6)) for item in ranked] == [
        ("cost", 18),
        ("price", 15),
        ("salvage", 0),
    ]
    assert ranked[0].regret == pytest.approx(10 * 18**2 / 200)
