"""The formulas of El Khoury (2012), chapter 3, as printed and in its own symbols.

``t1`` is the phase-out date and ``t2`` the phase-in date. ``when`` is the approval date in a loss,
and the phase-in date in a derivative. ``law`` is the approval date's SciPy distribution, whose
distribution function is $F$. ``dual`` chooses the dual plan's formula over the single plan's.
"""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import integrate

from tailplan.core.checks import Numbers


def integral(function: Callable[[Numbers], Numbers], law: Any, *cuts: float) -> float:
    """Integrate against a SciPy density, from the first cut on. The function may break at a cut."""
    edges = np.unique([*cuts, law.isf(1e-14)])
    return sum(
        integrate.fixed_quad(lambda when: function(when) * law.pdf(when), low, high, n=60)[0]
        for low, high in pairwise(edges)
    )


def calendar_day(time: float) -> date:
    """Section 3.4: January 2011 is month 1, and a fraction is a share of 30 days."""
    year, month = divmod(int(time) - 1, 12)
    return date(2011 + year, month + 1, max(round(30 * (time % 1)), 1))


@dataclass(frozen=True, kw_only=True)
class Printed:
    """The chapter's model. The defaults are Figure 3.15's, with Figure 3.18's scrap cost.

    The on-time ramp has the slope ``a`` and the start ``b``, and the late one ``al`` and ``bl``.

    ``m1`` and ``m2`` are the old and the new product's margins, and ``d1`` and ``d2`` their full
    rates of demand. ``g``, ``h``, ``s1`` and ``w`` are the costs of shortage, holding, scrap and
    waiting. ``xi`` is the share of unmet demand that is lost.
    """

    m1: float = 20
    m2: float = 22
    g: float = 3
    h: float = 10
    s1: float = 8
    d1: float = 5
    d2: float = 50
    a: float = 0.15
    b: float = 20
    al: float = 0.1
    bl: float = 15
    xi: float = 1
    w: float = 8

    @property
    def kept(self) -> float:
        """What the appendix counts for a unit of demand before approval."""
        return (self.m2 - self.h - self.w) * (1 - self.xi) - self.g * self.xi

    @property
    def both(self) -> float:
        """The factor of $d_2$ in (3.5.23)."""
        return (self.m2 - self.h + self.g) * self.xi + self.w * (1 - self.xi)

    @property
    def spare(self) -> float:
        """The term $d_1 (m_1 - h + s_1)$ of every dual formula."""
        return self.d1 * (self.m1 - self.h + self.s1)

    def _old(self, t1: float, t2: float, when: Numbers, stockout: bool) -> Numbers:
        """Return the old product's part of the loss, in a stockout or else in a dual plan."""
        earned = self.m1 - self.h
        if stockout:
            return self.d1 * (earned * (when - t1) + self.g * (t2 - t1))
        early = earned * (when - t2) + self.s1 * (t1 - t2)
        late = np.where(when <= t1, self.s1 * (t1 - when), earned * (when - t1))
        return self.d1 * np.where(when <= t2, early, late)

    def loss(self, t1: float, t2: float, when: Numbers) -> Numbers:
        """Equations (3.2.14) to (3.2.16): the main text's loss."""
        new = np.where(when <= t2, self.h - self.m2, self.g + self.h) * self.d2 * (when - t2)
        return self._old(t1, t2, when, t1 <= t2) + new

    def appendix_loss(self, t1: float, t2: float, when: Numbers, doubled: bool = False) -> Numbers:
        """Equations (3.5.10) to (3.5.12). ``doubled`` keeps the last one's repeated factor."""
        margin = self.m2 - self.h
        curves = margin * ((self.a - self.al) * when**2 / 2 + (self.bl - self.b) * when)
        curves = np.where(doubled & (t2 < t1) & (t1 < when), margin, 1) * curves
        waited = self.a * ((when**2 - t2**2) / 2 - t2 * when) + self.b * (when - t2)
        early = margin * (when - t2) * (self.d2 - self.b)
        new = np.where(when <= t2, early, curves + self.kept * waited)
        return self._old(t1, t2, when, t1 <= t2) + new

    def gap_slope(self) -> float:
        """Equations (3.3.2) and (3.5.17): the stockout's derivative in $t_1$."""
        return -self.d1 * (self.m1 + self.g - self.h)

    def ratio(self, equation: str) -> float:
        """Return a critical ratio, by its equation's number."""
        earned, idle = self.m1 - self.h, (self.g + self.h) * self.d2
        above, below = {
            "3.3.6": (earned * self.d1 + idle, (self.m2 + self.g) * self.d2),
            "3.3.10": (earned, earned + self.s1),
            "3.3.12": (idle, (self.m2 + self.g) * self.d2 - self.spare),
            "3.5.24": (earned * self.d1 - self.d2 * self.kept, self.both * self.d2),
            "3.5.37": (-self.d2 * self.kept, self.both * self.d2 - self.spare),
        }[equation]
        return above / below

    def bend(self, equation: str) -> float:
        """Return the factor of the density in a second derivative for a constant demand."""
        return {
            "3.3.7": (self.m2 + self.g) * self.d2,
            "3.3.15": (self.m2 + self.g) * self.d2 - self.spare,
            "3.5.23": self.both * self.d2,
            "3.5.35": self.spare,
            "3.5.36": self.both * self.d2 - self.spare,
        }[equation]

    def overlaps(self) -> bool:
        """Conditions (3.3.14) and (3.5.39)."""
        return (self.m2 - self.h) * self.d2 > self.spare

    def case(self) -> tuple[str, str]:
        """Return the appendix's case for a constant demand, and where it puts the phase-in date."""
        bend, early = self.bend("3.5.36"), -self.d2 * self.kept
        if bend > 0:
            if early < 0:
                return "A, early", "at once"
            inside = self.overlaps() and self.ratio("3.5.37") < self.ratio("3.3.10")
            return ("A, inside", "between") if inside else ("A, late", "with the phase-out")
        if early > 0:
            return "B, late", "with the phase-out"
        return ("B, mixed", "with the phase-out") if early > bend else ("B, early", "at once")

    def _apart(self, when: float, dual: bool) -> tuple[float, float]:
        """Return the derivatives' term for the gap between the two curves, and its slope."""
        slopes, starts = (self.al - self.a if dual else self.a - self.al), self.b - self.bl
        margin = self.m2 - self.h
        return margin * (slopes * when**2 / 2 + starts * when), margin * (slopes * when + starts)

    def _shared(self, law: Any, when: float, dual: bool) -> float:
        """Return the terms of the first derivative in which $F$ does not stand."""
        later = self.a * integral(lambda each: each, law, when)
        lead = self._apart(when, dual)[0] * law.pdf(when)
        return self.kept * (self.b - self.a * when + later) + lead

    def slope(self, law: Any, when: float, dual: bool) -> float:
        """Equations (3.5.19) and (3.5.32): the first derivative in the phase-in date."""
        below = law.cdf(when)
        old = self.spare * below if dual else self.d1 * (self.m1 - self.h)
        new = (self.b - self.a * when) * (self.m2 - self.h - self.kept) * below
        return new - old + self._shared(law, when, dual)

    def level(self, law: Any, when: float, dual: bool) -> float:
        """Equations (3.5.21) and (3.5.33): what $F$ must be where that derivative is zero."""
        shared, below = self._shared(law, when, dual), self.both * (self.a * when - self.b)
        if dual:
            return shared / (self.spare + below)
        return (self.d1 * (self.m1 - self.h) - shared) / below

    def curvature(self, law: Any, when: float, dual: bool) -> float:
        """Equations (3.5.22) and (3.5.34). At $\\xi = 1$ they are (3.5.28) and (3.5.44)."""
        before, density, after = law.pdf(when + np.array([-1e-4, 0, 1e-4]))
        below, (apart, growth) = law.cdf(when), self._apart(when, dual)
        curves = growth * density + apart * (after - before) / 2e-4
        if dual:
            return self.bend("3.5.36") * density - self.a * when * self.kept * (1 - below) + curves
        early = (self.m2 - self.h) * (self.a * below + (self.a * when - self.b) * density)
        return curves - early - self.kept * (self.a * (1 - below) + self.b * density)
