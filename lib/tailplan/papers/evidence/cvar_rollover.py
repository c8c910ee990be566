"""Evidence on chapter 2 of El Khoury (2012)."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np
from scipy import stats

from tailplan.core.checks import Array
from tailplan.core.convert import quietly
from tailplan.models.rollover import rates
from tailplan.papers import khoury
from tailplan.papers.claims import Statement, Values
from tailplan.papers.khoury import COSTS, rollover
from tailplan.studies.variability import wider_pairs

Costs = Sequence[float]
GAMMA = stats.gamma(4, scale=15)
#: The same mean as GAMMA, and more variable in the thesis's sense.
WIDER = stats.gamma(2, scale=30)
_STOCKOUT, _FLIPS = (5, -200, 8, 1, 150, 60), (8, -80, 14, 2, 1, 20)


def _random_costs(seed: int, count: int) -> Array:
    costs = np.exp(np.random.default_rng(seed).uniform(0, 5, (6, count)))
    costs[1] = np.minimum(costs[0], costs[2]) - 3 * costs[1]
    return costs


def hinge_forms() -> Values:
    """Both forms, for an approval between the two dates."""
    model = rollover()
    return Values(
        [model.evaluate([25], *dates).expected_loss for dates in ((10, 30), (30, 10))],
        [khoury.hinge_loss(model, 10, 30, 25, 1), khoury.hinge_loss(model, 30, 10, 25, 2)],
        "A stockout and a dual plan with dates 10 and 30, and approval at 25.",
    )


def case_by_case(region: int) -> Values:
    """The first and last case of (2.3.3) or (2.3.4)."""
    m1, after, m2, g, s1, ch = COSTS
    t1, t2 = (10, 30) if region == 1 else (30, 10)
    if region == 1:
        early = (after - m2) * (t1 - 4) - (m2 + g) * (t2 - t1)
        late = -(g + m1) * (t2 - t1) - (g + m1 + ch) * (40 - t2)
    else:
        early, late = (
            (after - m2) * (t2 - 4) - s1 * (t2 - t1),
            -ch * (t2 - t1) - (g + m1) * (40 - t1),
        )
    return Values(
        [rollover().evaluate([date], t1, t2).expected_loss for date in (4, 40)],
        [early, late],
        f"For $t_1 = {t1}$ and $t_2 = {t2}$, with approval at 4 and at 40.",
    )


def strictly_convex(plans: list[list[list[float]]], beta: float = 0, date: float = 0) -> Statement:
    """How far the cost halfway between two plans falls below the mean of theirs."""
    gaps, words = [], []
    for first, last in plans:
        out, into = np.linspace(first, last, 3).T
        costs = rollover().evaluate([date] if date else GAMMA, out, into, beta).cvar
        gaps.append(round((costs[0] + costs[2]) / 2 - costs[1], 9) + 0.0)
        words.append(f"{gaps[-1]:.3g} between the dates {tuple(first)} and {tuple(last)}")
    case = f"With approval at {date}" if date else f"At $\\beta = {beta}$"
    return Statement(
        min(gaps) > 0, f"{case}, the cost sags below a straight line by {'; '.join(words)}."
    )


def mean_optimum(region: int) -> Statement:
    """Property 2 or 4 against the solver, on seeded random costs."""
    draws = _random_costs(0, 300)
    plans = rollover(draws).solve(GAMMA, strategy="stockout" if region == 1 else "dual")
    printed = [khoury.mean_optimum(rollover(costs), GAMMA.ppf, region) for costs in draws.T]
    agree = np.isclose(printed, np.transpose([plans.phase_out, plans.phase_in])).all(axis=1)
    inside = np.sum(plans.strategy != "single")
    return Statement(
        agree.all(),
        f"The dates agree on {agree.sum()} of 300 random sets of costs; {inside} have two dates.",
    )


def differentiable() -> Statement:
    """The slope of (2.4.21) in its level, on both sides of a flat stretch of the loss."""
    loss = rates(rollover((8, -200, 8, 1, 150, 60))).loss(quietly(GAMMA), 30.0, 90.0)
    left, right = (1 - loss.sf(loss.values[0] + step) / 0.5 for step in (-1e-7, 1e-7))
    return Statement(
        abs(left - right) < 1e-4,
        f"With $m_1 = m_2$, its slope in the VaR level jumps from ${left:.2f}$ to ${right:.2f}$.",
    )


def cvar_optimum(number: int, costs: Costs, beta: float) -> Values:
    """One of Properties 7 to 12 against the best plan in its region."""
    model = rollover(costs)
    strategy = "stockout" if number < 9 else "dual" if number < 12 else "single"
    plan = model.solve(GAMMA, beta, strategy=strategy)
    return Values(
        [plan.phase_out, plan.phase_in],
        khoury.cvar_optimum(model, GAMMA.ppf, beta, number),
        f"$t_1$ and $t_2$ for costs ${tuple(costs)}$ at $\\beta = {beta}$.",
    )


def property_8(date: int) -> Values:
    """The earlier date, or the quantile level of the later one."""
    costs = (8, -200, 5, 1, 150, 60)
    model, case = rollover(costs), f"For costs ${costs}$ at $\\beta = 0.99$."
    plan = model.solve(GAMMA, 0.99)
    if date == 1:
        return Values([plan.phase_out], khoury.cvar_optimum(model, GAMMA.ppf, 0.99, 8)[:1], case)
    levels = khoury.cvar_optimum(model, lambda level: level, 0.99, 8)
    return Values([GAMMA.cdf(plan.phase_in)], levels[1:], case)


def policy_structure() -> Statement:
    """Table 2.1, in a case where Property 11's dates lie in the dual region."""
    costs = (20, 10, 22, 5, 11, 3)
    out, into = khoury.cvar_optimum(rollover(costs), GAMMA.ppf, 0.8, 11)
    found = rollover(costs).solve(GAMMA, 0.8).strategy
    return Statement(
        (found == "dual") == (out > into),
        f"For costs ${costs}$ at $\\beta = 0.8$, Property 11 gives $t_1 = {out:.1f}$ and "
        f"$t_2 = {into:.1f}$, so the table says dual. The optimum is {found}.",
    )


def table_cell(costs: Costs, beta: float, printed: str) -> Statement:
    """One cell of Table 2.2 or 2.3."""
    found = rollover(costs).solve(GAMMA, beta).strategy
    return Statement(
        found == printed,
        f"For costs ${tuple(costs)}$ at $\\beta = {beta}$ the table gives {printed}, and the "
        f"optimum is {found}.",
    )


def widens() -> Statement:
    """Whether a higher beta widens the overlap, for a date that is most likely late."""
    costs = (9, -155, 1, 7, 53, 1)
    plans = rollover(costs).solve(stats.triang(1, 0, 60), [0, 0.99])
    neutral, cautious = plans.phase_out - plans.phase_in
    return Statement(
        cautious > neutral,
        f"For costs ${costs}$ and a triangular date that peaks at its end, the overlap goes from "
        f"{neutral:.1f} at $\\beta = 0$ to {cautious:.1f} at 0.99.",
    )


def flips() -> Statement:
    """Whether a higher beta can change the strategy."""
    low, high = rollover(_FLIPS).solve(GAMMA, [0, 0.95]).strategy
    return Statement(low != high, f"For costs ${_FLIPS}$ it goes from {low} to {high}.")


def later_is_not_dearer() -> Statement:
    """A date that is surely later, and no more variable."""
    sooner, later = rollover().solve(stats.gamma(4, [0, 30], 15)).expected_loss
    return Statement(
        later <= sooner + 1e-9, f"A delay of 30 takes the cost from {sooner:.1f} to {later:.1f}."
    )


def pairs_direction() -> Statement:
    """Inequality (2.5.1), for the quartiles."""
    difference = np.diff(WIDER.ppf([0.25, 0.75]) - GAMMA.ppf([0.25, 0.75]))[0]
    return Statement(
        difference <= 0, f"For quartiles that move apart, its left side is +{difference:.1f}."
    )


def sign_sequence() -> Statement:
    """The signs of the difference of the distribution functions, after (2.5.4)."""
    dates = np.arange(1, 300)
    signs = [sign for sign, _ in groupby(np.where(WIDER.cdf(dates) > GAMMA.cdf(dates), "+", "−"))]
    return Statement(signs == ["+", "−", "+"], f"The signs are {', '.join(signs)}.")


def ordered_functions() -> Statement:
    """Equation (2.5.3): the more variable date has the lower distribution function."""
    wide, narrow = WIDER.cdf(20), GAMMA.cdf(20)
    return Statement(
        wide <= narrow, f"At 20 the more variable date has {wide:.3f}, the other {narrow:.3f}."
    )


def integrated_functions() -> Statement:
    """Equation (2.5.5), whose integral is a difference of partial expectations."""
    area = quietly(WIDER).overshoot(60.0) - quietly(GAMMA).overshoot(60.0)
    return Statement(area <= 0, f"Up to the common mean the integral is +{area:.2f}.")


def quantiles_cross() -> Statement:
    """Property 13."""
    levels = np.arange(1, 1000) / 1000
    later = WIDER.ppf(levels) > GAMMA.ppf(levels)
    crossings = levels[1:][np.diff(later)]
    return Statement(
        crossings.size == 1 and later[-1],
        "The quantiles of two gamma dates with one mean, of shapes 2 and 4, cross only at level "
        f"{', '.join(f'{level:.2f}' for level in crossings)}.",
    )


def date_or_ratio() -> Statement:
    """Corollary 13.1: any date above 1 exceeds the threshold, so it should move later."""
    wide, narrow = (rollover().solve(law).phase_in for law in (WIDER, GAMMA))
    return Statement(
        wide > narrow,
        f"The phase-in date moves from {narrow:.1f} to {wide:.1f}, though both exceed any "
        f"probability.",
    )


def variability_costs() -> Statement:
    """Property 14."""
    wide, narrow = (rollover().solve(law).expected_loss for law in (WIDER, GAMMA))
    return Statement(
        wide <= narrow, f"The more variable date costs {wide:.1f}, the other {narrow:.1f}."
    )


def dispersion_widens() -> Statement:
    """Property 15, for a uniform date with its range doubled about the same mean."""
    gaps = []
    for costs in (COSTS, _STOCKOUT):
        plans = rollover(costs).solve(stats.uniform([30, 0], [60, 120]))
        gaps.append(abs(plans.phase_out - plans.phase_in))
    overlap, empty = gaps
    return Statement(
        all(wide > narrow for narrow, wide in gaps),
        f"Doubling the spread takes an overlap from {overlap[0]:.1f} to {overlap[1]:.1f}, and a "
        f"stockout from {empty[0]:.1f} to {empty[1]:.1f}.",
    )


def variance_table() -> Values:
    """Table 2.4, with the variance raised through noisier stages."""
    steps = (10, 20, 30, 40, 50, 60, 70, 80, 90, 99)
    return Values([round(100 * wider_pairs(step / 100)["noisier stages"]) for step in steps])


def closed_forms(family: str) -> list[dict[str, Any]]:
    """Table 2.5 beside the solver, for one set of costs in each strategy."""
    rows = []
    for costs in (_STOCKOUT, (20, 15, 22, 5, 30, 4), COSTS):
        model = rollover(costs)
        plan = model.solve(
            stats.norm(60, 10) if family == "normal" else stats.lognorm(0.5, scale=np.exp(4))
        )
        dates = plan.phase_out, plan.phase_in
        if family == "normal":
            printed, repaired = (
                khoury.normal_cost(model, dates, 60, 10, repaired=fix) for fix in (False, True)
            )
        else:
            printed = repaired = khoury.lognormal_cost(model, dates, 4, 0.5)
        rows.append(
            {
                "Approval date": family,
                "Strategy": plan.strategy,
                "As printed": printed,
                "Our form": repaired,
                "Solver": plan.expected_loss,
            }
        )
    return rows


def optimal_costs(family: str) -> Values:
    """Three rows of Table 2.5."""
    rows = closed_forms(family)
    return Values([row["Solver"] for row in rows], [row["As printed"] for row in rows])


def exponential(date: int) -> Values:
    """Equation (2.6.1) or (2.6.2), with a mean of 60."""
    plan = rollover().solve(stats.expon(scale=60), 0.95)
    printed = khoury.exponential_dates(rollover(), 60, 0.95)
    return Values([(plan.phase_out, plan.phase_in)[date - 1]], [printed[date - 1]])


def experiment(family: str) -> Values:
    """Section 2.6.2, tried with the costs of chapter 4."""
    law, beta = (
        (stats.gamma(80, scale=0.75), 0) if family == "gamma" else (stats.expon(scale=60), 0.95)
    )
    plan = rollover().solve(law, beta)
    return Values([plan.phase_out, plan.phase_in, plan.cvar])
