"""The VaR level in Appendices B and C to chapter 2 of El Khoury (2012), as printed.

The symbols are those of `tailplan_book.thesis`. ``q`` and ``cdf`` are the approval date's quantile
and distribution functions, and a ``level`` is a loss that stands for the VaR.
"""

from collections.abc import Callable
from dataclasses import astuple

from tailplan.core.checks import Numbers
from tailplan.rollover.model import Rollover, rates
from tailplan_book.thesis import Dates

Curve = Callable[[Numbers], Numbers]


def critical_levels(model: Rollover, t1: float, t2: float) -> list[Numbers]:
    """Return the levels at which the set of worse outcomes changes its form.

    They are the losses for an approval at 0, at the earlier date and at the later one: equations
    (2.6.20) to (2.6.22), (2.6.63), (2.6.64) and (2.6.167) to (2.6.169).
    """
    m1, after, m2, g, s1, ch = astuple(rates(model))
    gap = abs(t2 - t1)
    if t1 < t2:
        return [m2 * t2 - after * t1 + g * gap, m2 * gap + g * gap, m1 * gap + g * gap]
    if t1 > t2:
        return [(m2 - after) * t2 + s1 * gap, s1 * gap, ch * gap]
    return [(m2 - after) * t1, 0, 0]


def optimal_var(model: Rollover, q: Curve, beta: float, dates: Dates, number: int) -> Numbers:
    """Return the VaR of the best dates of Property 7, 8, 10, 11 or 12, for quantiles ``q``.

    These are equations (2.6.53), (2.6.115), (2.6.203), (2.6.287) and (2.6.81).
    """
    m1, after, m2, g, s1, ch = astuple(rates(model))
    (t1, t2), k, net = dates, 1 - beta, m2 - after - s1
    if number == 12:
        return (m2 - after) * t1
    level = {
        7: (ch + beta * (m2 + g)) / (m2 + ch + g),
        8: (m1 - beta * after + g * k) / (m1 - after),
        10: (ch + beta * net) / (net + ch),
        11: (m1 + g) * k / (m1 + g + s1),
    }[number]
    if number < 9:
        return (m1 + ch + g) * q(level) - (m1 + g) * t1 - ch * t2
    return (ch - s1) * q(level) + s1 * t1 - ch * t2


def phase_in_slope(model: Rollover, cdf: Curve, beta: float, dates: Dates, level: float) -> Numbers:
    """Equation (2.6.100): the slope in ``t2`` of a stockout's CVaR function, for ``m1 > m2``."""
    m1, after, m2, g, _, ch = astuple(rates(model))
    t1, t2 = dates
    first = (m2 * t2 - after * t1 + g * (t2 - t1) - level) / (m2 - after)  # (2.6.95)
    second = (level + m1 * t1 - g * (t2 - t1) - m2 * t2) / (m1 - m2)  # (2.6.96)
    inner = (m2 + g) * (cdf(first) - cdf(second))
    return (inner - ch * (1 - cdf(t2)) + (m1 + g) * cdf(t2)) / (1 - beta)
