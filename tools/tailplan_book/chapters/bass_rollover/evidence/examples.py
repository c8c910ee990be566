"""The numerical examples."""

from datetime import date
from typing import Any

from scipy import optimize

from tailplan_book.chapters.bass_rollover import formulas
from tailplan_book.chapters.bass_rollover.evidence.cases import LAWS, UNIFORM, accounts
from tailplan_book.chapters.bass_rollover.formulas import Printed
from tailplan_book.claims import Statement, Values


def stationary(paper: Printed, dual: bool) -> float:
    """Return the date at which (3.5.19) or (3.5.32) is zero."""
    return optimize.brentq(lambda when: paper.slope(LAWS["flat"], when, dual), 0, 19)


def optimum(
    single: bool = False, demand: str = "constant", appendix: bool = False, **changes: Any
) -> Values:
    """Return our best dates and their cost, for a printed example.

    ``changes`` are its costs, and ``demand`` and ``appendix`` go to `accounts`. A ``single`` plan
    has one date.
    """
    model = accounts(Printed(**changes), demand, appendix)
    plan = model.solve(UNIFORM, strategy="single" if single else None)
    return Values([plan.phase_out, plan.phase_in, plan.cvar][single:])


def section_3_4() -> Values:
    """The example that has no scrap cost, under each reading of it."""

    def overlap(s1: float) -> float:
        return Printed(s1=s1).ratio("3.3.10") - Printed(s1=s1).ratio("3.3.12")

    return Values(
        optimum(demand="ramp").computed[:2],
        evidence="The main text's formulas give a dual plan for any $s_1$ below "
        f"{optimize.brentq(overlap, 0, 20):.2f}, but no phase-in before "
        f"{20 * Printed(s1=0).ratio('3.3.12'):.1f}. With $s_1 = 8$ and $\\xi = 1$, the appendix's "
        f"give ({20 * Printed().ratio('3.3.10'):.2f}, {stationary(Printed(), True):.2f}).",
    )


def figure_3_15() -> Values:
    """The single plan with a late ramp, whose slope is printed twice."""
    roots = [stationary(Printed(al=slope), False) for slope in (0.1, 0.01)]
    return Values(
        optimum(single=True, demand="late", appendix=True).computed,
        evidence=f"The late slope is given as both 0.1 and 0.01. Equation (3.5.19) is then zero at "
        f"{roots[0]:.2f} or {roots[1]:.2f}.",
    )


def calendar() -> Statement:
    """Section 3.4's two dates, and the end of its range of approval dates."""
    days = [formulas.calendar_day(time) for time in (11.11, 5.79, 20)]
    return Statement(
        days == [date(2011, 11, 3), date(2011, 5, 24), date(2012, 8, 1)],
        f"With January as month 1, they fall on {days[0]} and {days[1]}, and time 20 on {days[2]}.",
    )
