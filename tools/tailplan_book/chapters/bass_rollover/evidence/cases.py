"""The thesis's cases, built as the library's models from the costs that its text describes."""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from tailplan.core.checks import Numbers
from tailplan.core.convert import quietly
from tailplan.rollover.curves import Constant, Curve, Ramp
from tailplan.rollover.diffusion import DiffusionRollover
from tailplan_book.chapters.bass_rollover.formulas import Printed, integral

#: Approval dates, by the shape of their density. The thesis's examples use the flat one.
LAWS = {
    "flat": stats.uniform(0, 20),
    "rising": stats.powerlaw(2, scale=20),
    "falling": stats.expon(scale=10),
    "bell-shaped": stats.gamma(25, scale=0.4),
}
UNIFORM = quietly(LAWS["flat"])


def accounts(
    paper: Printed, demand: str = "constant", appendix: bool = False, horizon: float = np.inf
) -> DiffusionRollover:
    """Return the library's model of the costs in ``paper``, up to the ``horizon``.

    ``demand`` is ``"constant"``, ``"ramp"``, or ``"late"`` for the late ramp as well. With
    ``appendix``, part of the unmet demand waits, and stock costs nothing to hold before approval.
    """
    ramp = Ramp(start=paper.b, slope=paper.a, plateau=paper.d2)
    late = Ramp(start=paper.bl, slope=paper.al, plateau=paper.d2) if demand == "late" else None
    curve: Curve = Constant(rate=paper.d2) if demand == "constant" else ramp
    # The appendix covers backlogs so valuable that the library warns of them.
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return DiffusionRollover(
            old_margin=paper.m1,
            new_margin=paper.m2,
            shortage=paper.g,
            holding=paper.h,
            scrap=paper.s1,
            old_demand=paper.d1,
            demand=curve,
            late_demand=late,
            lost_share=paper.xi if appendix else 1,
            waiting=paper.w if appendix else 0,
            idle_holding=0 if appendix else None,
            horizon=horizon,
        )


BASE, APPENDIX = accounts(Printed()), accounts(Printed(), "late", appendix=True)
PRINTED_3_8 = Printed(m1=49, m2=50, g=0, h=0, d1=1, d2=8, a=105, b=6)
FIGURE_3_8 = accounts(PRINTED_3_8)


def draws() -> Iterator[Printed]:
    """Yield seeded costs with $m_2 > m_1 > h$ and $d_2 > d_1$, as the thesis assumes."""
    rng = np.random.default_rng(0)
    for _ in range(2000):
        h, earned, more, g, w = rng.uniform(0.5, 10, 5)
        s1, d1, xi = 10 ** rng.uniform(0, 2), rng.uniform(1, 45), rng.uniform()
        yield Printed(m1=h + earned, m2=h + earned + more, g=g, h=h, s1=s1, d1=d1, xi=xi, w=w)


def printed_mean(loss: Callable[..., Numbers], law: Any, t1: float, t2: float) -> float:
    """Return the mean of ``loss(t1, t2, date)``, for an approval date drawn from ``law``."""
    return integral(partial(loss, t1, t2), law, 0, t1, t2)


def derivative(function: Callable[[float], float], when: float) -> float:
    """Return a function's slope, by a central difference."""
    return (function(when + 0.01) - function(when - 0.01)) / 0.02
