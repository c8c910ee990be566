"""Chapter 3's printed formulas, and the right values of its claims by routes without the solver."""

from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from scipy import optimize, stats

from tailplan_book import claims
from tailplan_book.chapters.bass_rollover.evidence import cases, examples
from tailplan_book.chapters.bass_rollover.formulas import Printed

FLAT, BELL = cases.LAWS["flat"], cases.LAWS["bell-shaped"]
PAPERS = list(islice(cases.draws(), 8))


def right(place):
    [claim] = (claim for claim in claims.load("bass-rollover") if claim.place == place)
    return pytest.approx(claim.right, abs=np.max(claim.tolerance))


def sold(time):
    return 20 * time + 0.15 * time**2 / 2


def test_the_ramps_dates_solve_its_first_order_conditions():
    single = optimize.brentq(lambda t: 600 * t - 20 * 50 - 13 * sold(20 - t), 0, 20)
    dual = optimize.brentq(lambda t: (600 - 70) * t - 13 * sold(20 - t), 0, 20)
    assert [single] == right("Equation (3.3.6), for the ramp")
    assert [dual] == right("Equation (3.3.12), for the ramp")


def test_the_late_losses_by_hand():
    late = [50 * 7 + 15 * 5 + 13 * sold(2), 50 * 5 + 13 * sold(5), 40 * 5 + 13 * sold(5)]
    assert late == right("Equations (3.2.14) to (3.2.16), approval late")
    trails = 35**2 / 0.2 - 30**2 / 0.3
    late = [50 * 4 + 12 * trails + 3 * sold(4)]
    assert late == right("Equations (3.5.10) to (3.5.12), approval late")


@pytest.mark.parametrize(("place", "t"), [("Equation (3.5.19)", 9.7), ("Equation (3.5.32)", 4.8)])
def test_the_printed_losss_slope_by_leibnizs_rule(place, t):
    old = 50 if t == 9.7 else 90 * t / 20
    waited = 3 * (0.15 * (t * (20 - t) + (400 - t**2) / 2) + 20 * (20 - t))
    jump = 12 * (0.025 * t**2 - 5 * t) + 3 * 0.15 * t**2
    assert [(waited - jump - 360 * t) / 20 - old] == right(place)


def test_the_slope_of_3_5_32_by_hand():
    t, kept, density, below = 9, -1.6, BELL.pdf(9), BELL.cdf(9)
    factor = 20 * (12 - kept) - 1.8 * t - 90 + 12 * (5 - 0.05 * t)
    factor += 12 * (5 * t - 0.025 * t**2) * (24 / t - 2.5)
    slope = factor * density - 1.8 * below - 0.15 * kept * (1 - below)
    assert [slope] == right("Equations (3.5.34), (3.5.44)")


def test_figure_3_9_from_the_printed_formulas():
    paper = Printed(m1=6, h=1, s1=4)
    dates = [20 * paper.ratio(equation) for equation in ("3.3.10", "3.3.12")]
    assert [*dates, cases.printed_mean(paper.loss, FLAT, *dates)] == right("Figure 3.9")
    assert cases.accounts(paper, "ramp").solve(FLAT).phase_in < dates[1]


def test_section_3_4_under_each_reading(digits):
    assert [examples.stationary(Printed(), dual=True)] == digits("4.82")
    plans = [cases.accounts(Printed(s1=s1)).solve(FLAT) for s1 in (7.85, 7.87)]
    assert [plan.strategy for plan in plans] == ["dual", "single"]


def test_figure_3_15_with_either_late_slope():
    for slope in (0.1, 0.01):
        plan = cases.accounts(Printed(al=slope), "late", True).solve(FLAT, strategy="single")
        assert [plan.phase_in, plan.cvar] == right("Figure 3.15")


@pytest.mark.parametrize("paper", PAPERS)
def test_the_main_texts_loss_is_that_of_a_constant_demand(paper):
    model = cases.accounts(paper)
    for out, into, when in np.random.default_rng(1).uniform(0, 20, (20, 3)):
        loss = model.evaluate([when], out, into).cvar
        assert paper.loss(out, into, when) == pytest.approx(loss)


@pytest.mark.parametrize("paper", PAPERS)
@pytest.mark.parametrize("dual", [False, True])
def test_the_appendixs_derivatives_are_right_for_a_constant_demand(paper, dual):
    model, level = cases.accounts(paper, appendix=True), replace(paper, a=0, al=0, b=50, bl=50)
    slope = cases.derivative(lambda t: model.evaluate(BELL, 15 if dual else t, t).cvar, 9)
    assert level.slope(BELL, 9, dual) == pytest.approx(slope, abs=0.01)
    bend = cases.derivative(lambda t: level.slope(BELL, t, dual), 9)
    assert level.curvature(BELL, 9, dual) == pytest.approx(bend, abs=0.01)


def test_the_accounts_are_convex_if_the_density_never_rises():
    meets = (paper for paper in cases.draws() if paper.kept < 0 and paper.overlaps())
    for scale, paper in enumerate(islice(meets, 4), 1):
        law = stats.halfnorm(scale=4 * scale)
        model = cases.accounts(replace(paper, a=3, al=2), "late", appendix=True)
        for dual in (False, True):
            costs = [model.evaluate(law, 12 if dual else t, t).cvar for t in range(0, 13, 2)]
            assert np.diff(costs, 2).min() > 0


def test_case_bs_first_branch_can_be_ready_at_once():
    paper = Printed(xi=0.2, w=0, s1=150)
    plan = cases.accounts(paper, appendix=True).solve(FLAT)
    assert paper.case() == ("B, mixed", "with the phase-out")
    assert (plan.phase_out, plan.phase_in) == pytest.approx((1.25, 0), abs=1e-4)
