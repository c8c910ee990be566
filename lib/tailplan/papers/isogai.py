"""The closed forms of Isogai, Ohashi and Sumita (2011), as printed, without discounting."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import integrate, optimize


@dataclass(frozen=True)
class Printed:
    """The paper's formulas, in its own symbols. The defaults are those of its Table 5.1."""

    demand: Any
    p: float = 3
    c: float = 1
    r: float = 0.1
    s: float = 0.5
    ka: float = 500
    kd: float = 3000

    @property
    def over(self) -> float:
        """Equation (6): the cost of a unit too many."""
        return self.c - self.r

    @property
    def under(self) -> float:
        """Equation (6): the cost of a unit too few."""
        return self.p - self.c + self.s

    @property
    def narrow(self) -> bool:
        """The condition on the tranche in Theorems 3.3(b), 3.4(a) and 3.5(a)."""
        return self.kd * (self.p - self.c) < self.ka * self.under

    def payout(self, order: float) -> float:
        """Equation (18): the tranche's expected payout."""

        def beyond(x: float) -> float:
            return self.demand.cdf(order - x / self.over) + self.demand.sf(order + x / self.under)

        corner = np.clip(order * self.over, self.ka, self.kd)
        return integrate.quad(beyond, self.ka, self.kd, points=[corner])[0]

    def plain_cdf(self, order: float, x: float) -> float:
        """Theorem 3.1: the distribution function of the unhedged profit."""
        if x > (self.p - self.c) * order:
            return 1.0
        low, high = (self.over * order + x) / (self.p - self.r), (self.under * order - x) / self.s
        return self.demand.cdf(low) + self.demand.sf(high)

    def _zeta(self, order: float, x: float, payout: float) -> dict[int, float]:
        """Equations (24) to (29), each put through the distribution function of demand."""
        paid, left = x + payout, x + payout - (self.kd - self.ka)
        inside = (paid + self.ka) / (self.p - self.c)
        points = [
            (self.over * order + paid) / (self.p - self.r),
            (self.under * order - paid) / self.s,
            inside,
            inside,
            (self.over * order + left) / (self.p - self.r),
            (self.under * order - left) / self.s,
        ]
        return dict(enumerate(self.demand.cdf(points), start=1))

    def hedged_cdf_by_demand(self, order: float, x: float) -> float:
        """Theorem 3.2: the hedged profit's distribution function, as a sum over six ranges."""
        p, c, r, ka, kd, over, under = (
            self.p,
            self.c,
            self.r,
            self.ka,
            self.kd,
            self.over,
            self.under,
        )
        payout = self.payout(order)
        z, peak = self._zeta(order, x, payout), (p - c) * order - payout
        far_low, low, middle, high, far_high = self.demand.cdf(
            order + np.array([-kd / over, -ka / over, 0, ka / under, kd / under])
        )
        near, far = min(ka / over, order), min(kd / over, order)
        dip, crest = peak - self.s * ka / under, peak - ka + (p - c) * kd / under
        foot = (
            peak - (p - c) * kd / over - ka
            if kd / over <= order
            else peak - (p - r) * order + kd - ka
        )
        # For each range: the least and greatest profit in it, its part of the sum between them,
        # and its whole probability.
        ranges = [
            (peak - (p - r) * near, peak, z[1] - low, middle - low),
            (dip, peak, high - z[2], high - middle),
            (peak - ka - (p - c) * far, peak - ka - (p - c) * near, z[3] - far_low, low - far_low),
            (dip, crest, z[4] - high, far_high - high),
            (-np.inf, foot, z[5], far_low),
            (-np.inf, crest, 1 - z[6], 1 - far_high),
        ]
        return sum(
            0 if x < start else part if x <= stop else whole for start, stop, part, whole in ranges
        )

    def thresholds(self, order: float, x: float) -> dict[int, float]:
        """Equation (30): ``q1`` to ``q5``, which depend on the order through the payout."""
        margin = self.p - self.c
        first = (x + self.payout(order)) / margin
        return {
            1: first,
            2: first + self.ka / margin - self.kd / self.under,
            3: first + self.s * self.ka / (margin * self.under),
            4: first + self.ka * (self.p - self.r) / (self.over * margin),
            5: first + self.ka / margin + self.kd / self.over,
        }

    def hedged_cdf_by_order(self, order: float, x: float) -> float:
        """Theorem 3.3(b) and (c): the same function, by ranges of the order."""
        q, z = self.thresholds(order, x), self._zeta(order, x, self.payout(order))
        cases = [
            (min(q[1], q[2]), 1.0),
            (max(q[1], q[2]), z[1] + 1 - z[2] if self.narrow else z[4] + 1 - z[6]),
            (q[3], z[1] - z[2] + z[4] + 1 - z[6]),
            (q[4], z[1] + 1 - z[6]),
            (q[5], z[3] + 1 - z[6]),
            (np.inf, z[5] + 1 - z[6]),
        ]
        return next(value for limit, value in cases if order <= limit)

    def own_threshold(self, index: int, x: float) -> float:
        """Return the order that equals its own threshold ``q_index``."""
        top = (x + 2 * self.kd) / (self.p - self.c) + self.kd / self.over
        return optimize.brentq(lambda order: self.thresholds(order, x)[index] - order, 0, top)

    def hedge_helps_at(self, order: float, x: float) -> bool | None:
        """Theorem 3.4: whether the hedge lowers ``P(profit <= x)``, or None if it is silent."""
        q = self.thresholds(order, x)
        if self.narrow and q[1] <= order <= q[2]:
            return False
        return True if order >= q[5] else None

    def hedge_helps_between(self, low: float, high: float, target: float) -> bool | None:
        """Theorem 3.5: the same for the optimum over the feasible orders ``low`` to ``high``."""
        if self.narrow and high <= self.thresholds(high, target)[2]:
            return False
        return True if self.thresholds(low, target)[5] <= low else None

    def best_expected(self) -> tuple[float, float]:
        """Equations (34) and (36): the best order for exponential demand, and its mean profit."""
        order = self.demand.mean() * np.log1p(self.under / self.over)
        return order, (self.p - self.c) * self.demand.mean() - self.over * order

    def safest_order(self, target: float, *, repaired: bool = False) -> float:
        """Theorem 4.1: the order least likely to miss the target, for exponential demand."""
        span = self.p - self.r + self.s
        factor = span / ((self.p - self.r) * self.s)
        growth = np.log1p(span * (self.p - self.c) / (self.s * self.over))
        scale = self.demand.mean() * (1 / factor if repaired else factor)
        return (target + scale * growth) / (self.p - self.c)
