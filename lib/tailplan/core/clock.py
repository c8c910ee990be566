"""Discounting as a change of clock: an amount per unit of time, in present value."""

from dataclasses import replace

import numpy as np

from tailplan.core.checks import Numbers
from tailplan.core.continuous import Continuous
from tailplan.core.discrete import Discrete
from tailplan.core.distribution import Distribution
from tailplan.core.errors import InputError
from tailplan.core.quadrature import mean_of


def clock(time: Numbers, rate: float) -> Numbers:
    """Return the present value of one unit of money per unit of time, from 0 until ``time``."""
    if not rate:
        return time
    return -np.expm1(np.minimum(-rate * np.asarray(time), 700)) / rate


def on_clock(distribution: Distribution, rate: float, name: str) -> Distribution:
    """Return the distribution of a random date as that clock shows it."""
    if not rate:
        return distribution
    if isinstance(distribution, Discrete):
        points, masses = distribution.atoms
        return Discrete.merged(clock(points, rate), masses)
    if np.ndim(distribution.mean):
        raise InputError(f"with a discount_rate, {name} must be one distribution; got an array")
    if np.isinf(distribution.lower) and clock(distribution.quantile(1e-12), rate) < -1e6 / rate:
        raise InputError(
            f"{name} reaches so far below zero that its present value cannot be found; with a "
            "discount_rate, use a distribution of dates that are not negative"
        )

    def date(shown: Numbers) -> Numbers:
        with np.errstate(divide="ignore"):
            return -np.log1p(-np.minimum(rate * shown, 1)) / rate

    shown = Continuous(
        name,
        float(clock(distribution.quantile(0.5), rate)),
        -np.inf if np.isinf(distribution.lower) else float(clock(distribution.lower, rate)),
        float(clock(min(distribution.upper, distribution.quantile(1 - 2**-53)), rate)),
        lambda x: distribution.cdf(date(x)),
        lambda x: distribution.sf(date(x)),
        lambda level: clock(distribution.quantile(level), rate),
    )
    if shown.mean >= shown.upper * (1 - 1e-9):
        # Most dates are so late that the clock has stopped, so only the first few matter.
        points, masses = distribution.cells(
            np.linspace(distribution.quantile(1e-15), distribution.quantile(0.5), 100_000)
        )
        return Discrete.merged(clock(points, rate), masses)
    return replace(shown, mean=mean_of(shown, name))
