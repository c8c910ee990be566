"""The closed forms of El Khoury (2012), chapter 2, as printed and in its own symbols.

``t1`` is the phase-out date, ``t2`` the phase-in date and ``date`` the approval date. Per unit of
time, ``m1`` and ``after`` (the thesis's m1') are the old product's margin before and after
approval, ``m2`` is the new product's, and ``g``, ``s1`` and ``ch`` are the costs of shortage, scrap
and holding. Each function takes these six from its ``model``.

``dates`` is the pair ``(t1, t2)``, ``quantile`` the approval date's quantile function, and ``beta``
the CVaR's confidence level. Region 1 is a stockout, with ``t1 <= t2``, and region 2 a dual plan.
"""

from collections.abc import Callable
from dataclasses import astuple
from typing import Any

import numpy as np
from scipy import stats

from tailplan.core.checks import Numbers
from tailplan.rollover import switch
from tailplan.rollover.model import Rollover, rates

Dates = tuple[Numbers, Numbers]
#: The costs of section 4.7, the only complete set that the thesis prints for this model.
COSTS = (20, -30, 40, 5, 3, 9)


def rollover(costs: Any = COSTS) -> Rollover:
    """Build a model from ``(m1, m1', m2, g, s1, ch)``."""
    return Rollover(**dict(zip(switch.COSTS, costs, strict=True)))


def hinge_loss(model: Rollover, t1: Numbers, t2: Numbers, date: Numbers, region: int) -> Numbers:
    """Equations (2.3.6) and (2.3.7): the loss in region 1 (stockout) or 2 (dual)."""
    m1, after, m2, g, s1, ch = astuple(rates(model))
    early = (-(g + after), m2 + g) if region == 1 else (s1, m2 - after - s1)
    late = (m1 + g) * np.maximum(date - t1, 0) + ch * np.maximum(date - t2, 0)
    return late + early[0] * np.maximum(t1 - date, 0) + early[1] * np.maximum(t2 - date, 0)


def mean_optimum(model: Rollover, quantile: Callable[[Numbers], Numbers], region: int) -> Dates:
    """Properties 2 and 4: the dates with the least expected loss in a region."""
    m1, after, m2, g, s1, ch = astuple(rates(model))
    if region == 1 and after < -g and (m2 + g) * (m1 + g) < -ch * (g + after):
        return quantile((m1 + g) / (m1 - after)), quantile(ch / (m2 + ch + g))
    if region == 2 and m2 - after - s1 + ch > 0 and s1 * (m1 + g + ch) < (m1 + g) * (m2 - after):
        return quantile((m1 + g) / (m1 + g + s1)), quantile(ch / (m2 - after + ch - s1))
    date = quantile((m1 + ch + g) / (m2 - after + m1 + ch + g))
    return date, date


def cvar_optimum(
    model: Rollover, quantile: Callable[[Numbers], Numbers], beta: float, number: int
) -> Dates:
    """Return the dates with the least CVaR by Property ``number``: 7, 8, 10, 11 or 12."""
    m1, after, m2, g, s1, ch = astuple(rates(model))
    k, q = 1 - beta, quantile
    drop, wait, early, scrapped = m1 - after, m2 + ch + g, m2 - after - s1 + ch, m1 + g + s1
    if number == 7:
        t2 = (m1 + ch + g) * q((ch + beta * (m2 + g)) / wait) + (m2 - m1) * q(ch * k / wait)
        return q((m1 + g) * k / drop), t2 / wait
    if number == 8:
        t1 = (m2 - after) * q((m1 + g) * k / drop) + (m1 - m2) * q(
            (m1 - beta * after + g * k) / drop
        )
        return t1 / drop, q((m1 + g + ch * beta) / wait)
    if number == 10:
        t2 = (m2 - after) * q(ch * k / early) + (ch - s1) * q(
            (ch + beta * (m2 - after - s1)) / early
        )
        return q((m1 + g + s1 * beta) / scrapped), t2 / early
    if number == 11:
        t1 = (m1 + g + ch) * q((m1 + g + s1 * beta) / scrapped) + (s1 - ch) * q(
            (m1 + g) * k / scrapped
        )
        return t1 / scrapped, q(ch * k / early)
    fall, rise = m2 - after, m1 + ch + g
    total = fall + rise
    date = (fall * q(rise * k / total) + rise * q((rise + beta * fall) / total)) / total
    return date, date


def _table_terms(model: Rollover, dates: Dates) -> list[tuple[float, float]]:
    m1, after, m2, g, s1, ch = astuple(rates(model))
    weights = (
        (m1 - after, m2 + g + ch) if dates[0] <= dates[1] else (m1 + g + s1, m2 - after - s1 + ch)
    )
    return list(zip(weights, dates, strict=True))


def normal_cost(
    model: Rollover, dates: Dates, mean: float, spread: float, *, repaired: bool
) -> float:
    """Table 2.5: the least expected loss for a normal approval date, given the best dates.

    ``spread`` is its standard deviation. The repair puts the density in place of the printed
    distribution function.
    """
    function = stats.norm.pdf if repaired else stats.norm.cdf
    return spread * sum(
        weight * function((date - mean) / spread) for weight, date in _table_terms(model, dates)
    )


def lognormal_cost(model: Rollover, dates: Dates, nu: float, tau: float) -> float:
    """Table 2.5: the least expected loss for a lognormal approval date, given the best dates.

    The date's logarithm has the mean ``nu`` and the standard deviation ``tau``.
    """
    terms = (
        weight * stats.norm.cdf(tau - (np.log(date) - nu) / tau)
        for weight, date in _table_terms(model, dates)
    )
    return np.exp(nu + tau**2 / 2) * (
        sum(terms) - model.new_margin + model.old_margin_after_approval
    )


def exponential_dates(model: Rollover, mean: float, beta: float) -> Dates:
    """Equations (2.6.1) and (2.6.2): the dual plan's dates, for exponential approval."""
    m1, after, m2, g, s1, ch = astuple(rates(model))
    early = m2 - after - s1 + ch
    t2 = -(m2 - after) / early * np.log((m2 - after - s1 + ch * beta) / early)
    return -mean * np.log(s1 * (1 - beta) / (m1 + g + s1)), mean * t2
