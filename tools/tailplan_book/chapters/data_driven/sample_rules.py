"""The sample rules and sample-size bounds of El Khoury (2012), chapter 4.

The costs' symbols are those of `tailplan_book.thesis`. ``strategy`` is ``"stockout"``, ``"single"``
or ``"dual"``. Of a sample of ``size`` dates, the ``kept`` worst stand for the tail beyond ``beta``.
A bound promises a cost within ``1 + accuracy`` times the least, except with the probability
``failure``.
"""

from math import ceil, floor, lgamma, log

import numpy as np
from numpy.typing import ArrayLike

from tailplan.core import checks
from tailplan.core.checks import Array, Numbers
from tailplan.core.errors import InputError
from tailplan.core.sample import observations
from tailplan.rollover.model import Rollover, rates
from tailplan.rollover.switch import COSTS, allowed_strategies
from tailplan_book.thesis import hinge_loss

_ROUNDING = 1e-9
#: The strategy that each theorem is about, and the date: 0 for the phase-out, 1 for the phase-in.
THEOREMS = {
    "A": ("stockout", 0),
    "A.1": ("stockout", 0),
    "A.2": ("stockout", 1),
    "B": ("dual", 0),
    "B.1": ("dual", 0),
    "B.2": ("dual", 1),
    "C": ("single", 0),
}


def _costs(model: Rollover) -> tuple[float, ...]:
    return tuple(getattr(model, name) for name in COSTS)


def tail_count(size: int, beta: float) -> int:
    """Return how many of ``size`` observations the thesis keeps: its ``N_beta``.

    >>> tail_count(10, 0.5)
    5
    """
    return floor(size * (1 - beta) + beta + _ROUNDING)


def trimmed_mean(losses: Numbers, kept: int) -> Numbers:
    """Return the mean of the ``kept`` largest losses, along the last axis."""
    return np.sort(losses)[..., -kept:].mean(axis=-1)


def has_plan(model: Rollover, strategy: str) -> bool:
    """Say whether costs meet the conditions of a strategy's proposition."""
    m1, after, m2, g, s1, ch = _costs(model)
    if strategy == "stockout":
        return after < -g and (m1 + g) / (m1 - after) < ch / (m2 + ch + g)
    if strategy == "dual":
        return m2 - after - s1 > 0 and (m1 + g + ch) * s1 < (m1 + g) * (m2 - after)
    return True


def ratios(model: Rollover, strategy: str) -> tuple[float, float]:
    """Return the ratios that set the ranks of the phase-out and of the phase-in."""
    m1, after, m2, g, s1, ch = _costs(model)
    if strategy == "stockout":
        return (m1 + g) / (m1 - after), ch / (m2 + ch + g)
    if strategy == "dual":
        return (m1 + g) / (m1 + g + s1), ch / (m2 - after - s1 + ch)
    return ((m1 + g + ch) / (m1 - after + m2 + ch + g),) * 2


def proposed_dates(
    model: Rollover, ranked: Array, beta: float, strategy: str, *, repaired: bool = False
) -> tuple[float, float]:
    """Return the phase-out and phase-in dates of (4.5.2) to (4.5.11), for the sample ``ranked``.

    That sample is sorted. As printed, each date is rounded up to an observation, which the repair
    leaves out.
    """
    m1, after, m2, g, s1, ch = _costs(model)
    kept, levels = tail_count(ranked.size, beta), ratios(model, strategy)

    def pick(ratio: float, upper_weight: float) -> float:
        rank = max(ceil(ratio * kept - _ROUNDING), 1) - 1
        low, high = ranked[rank], ranked[ranked.size - kept + rank]
        if repaired:
            return float(low + upper_weight * (high - low))
        blend = low + (upper_weight - _ROUNDING) * (high - low)
        return float(max(ranked[ranked.searchsorted(max(blend, low))], 0))

    weights = levels
    if strategy == "stockout":
        weights = max((m1 - m2) / (m1 - after), 0), min((m1 + ch + g) / (m2 + ch + g), 1)
    elif strategy == "dual":
        weights = min((m1 + g + ch) / (m1 + g + s1), 1), max((ch - s1) / (m2 - after - s1 + ch), 0)
    return pick(levels[0], weights[0]), pick(levels[1], weights[1])


def rounded_rule(
    model: Rollover, sample: ArrayLike, beta: float, strategy: str | None = None
) -> tuple[float, float]:
    """Propositions 1 to 5: dates rounded up to observations, the best by the trimmed mean.

    >>> from tailplan_book.thesis import rollover
    >>> rounded_rule(rollover(), [12, 15, 19, 22, 26, 31, 38, 47, 60, 90], 0.5)
    (90.0, 15.0)
    """
    dates = np.sort(observations("sample", sample))
    kept = tail_count(dates.size, beta)

    def trimmed(plan: tuple[float, float]) -> float:
        losses = hinge_loss(model, *plan, dates, 1 if plan[0] <= plan[1] else 2)
        return float(trimmed_mean(losses, kept))

    names = [name for name in allowed_strategies(strategy) if has_plan(model, name)] or ["single"]
    return min((proposed_dates(model, dates, beta, name) for name in names), key=trimmed)


def theorem_size(
    model: Rollover, theorem: str, accuracy: float, failure: float, *, repaired: bool = False
) -> int:
    """Return the observations that one of `THEOREMS` asks for.

    Theorems A and B ask for the larger size of their two parts. Most parts divide by the smaller
    of a ratio and its complement. A.2 and B.1 print only one of the two, unless repaired.
    """
    if theorem in ("A", "B"):
        parts = f"{theorem}.1", f"{theorem}.2"
        return max(theorem_size(model, p, accuracy, failure, repaired=repaired) for p in parts)
    strategy, date = THEOREMS[theorem]
    ratio = ratios(model, strategy)[date]
    printed = {} if repaired else {"A.2": ratio, "B.1": 1 - ratio}
    share = printed.get(theorem, min(ratio, 1 - ratio))
    return ceil(9 / (2 * accuracy**2) * log(2 / failure) / share**2)


def tail_bound(
    model: Rollover, strategy: str, accuracy: float, failure: float, *, repaired: bool = False
) -> int:
    """Theorems A to C: the observations asked for, so that the cost is within ``1 + accuracy``.

    ``failure`` is the chance allowed of missing that. As printed, Theorem A covers a stockout's
    phase-out date alone. The repaired size covers both dates, and differs only for a stockout.
    Neither is a guarantee for ``beta > 0``.

    >>> from tailplan_book.thesis import rollover
    >>> tail_bound(rollover(), "single", accuracy=0.1, failure=0.05)
    15532
    """
    allowed_strategies(strategy)
    checks.require(0 < accuracy <= 1, "accuracy must lie in (0, 1]", accuracy=accuracy)
    checks.require(0 < failure < 1, "failure must lie in (0, 1)", failure=failure)
    if strategy != "single" and not rates(model).region(strategy).exists:
        raise InputError(f"these costs have no {strategy} plan with two different dates")
    theorem = {"stockout": "A", "dual": "B", "single": "C"}[strategy]
    return theorem_size(model, theorem, accuracy, failure, repaired=repaired)


def meets_theorem_d(size: int, kept: int, beta: float, failure: float) -> bool:
    """Return whether a sample's size meets inequality (4.6.1), compared in logarithms."""
    product = lgamma(size + 1) - lgamma(size - kept + 1)
    return product >= log((1 - failure) * kept) + kept * log(beta / (1 - beta))


def sample_size(kept: int, beta: float) -> int:
    """Return the least sample that keeps ``kept`` observations. It replaces Theorem D.

    >>> sample_size(5, 0.8)
    21
    """
    checks.require(0 <= beta < 1, "beta must lie in [0, 1)", beta=beta)
    return max(ceil((kept - beta - _ROUNDING) / (1 - beta)), 1)
