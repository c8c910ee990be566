"""The closed forms of Isogai, Ohashi and Sumita (2011), as printed."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import integrate, optimize

from tailplan.core.checks import Numbers


@dataclass(frozen=True)
class TrancheFormulas:
    """The paper's formulas, in its own symbols. The defaults are those of its Table 5.1.

    Prices are those at the season's end, which the paper marks with a tilde. ``d`` is its
    discount factor, so the same price without a tilde is ``d`` times as much.

    ``p`` is the price, ``c`` the cost, ``r`` the salvage value and ``s`` the shortage penalty. The
    tranche covers opportunity losses from ``ka`` to ``kd``. ``demand`` is a SciPy distribution. In
    the methods, ``order`` is the quantity ordered, ``x`` a level of profit, and ``payout`` the
    tranche's expected payout.
    """

    demand: Any
    p: float = 3
    c: float = 1
    r: float = 0.1
    s: float = 0.5
    ka: float = 500
    kd: float = 3000
    d: float = 1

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

    @property
    def margin(self) -> float:
        """The present value of the margin on one unit."""
        return self.d * (self.p - self.c)

    def mean_profit(self, order: float) -> float:
        """Equations (15) and (16): the present value of the expected profit."""
        mean, spare = self.demand.mean(), integrate.quad(self.demand.cdf, 0, order)[0]
        missed = (self.over + self.under) * spare + self.under * (mean - order)
        return self.margin * mean - self.d * missed

    def earns(self, *, repaired: bool = False) -> bool:
        """Theorem 2.1: whether the best expected profit is positive."""
        order = self.demand.ppf(self.under / (self.over + self.under))
        integral = self.demand.expect(lambda x: x if repaired else self.d * self.s, ub=order)
        return self.s / (self.over + self.under) < integral / self.demand.mean()

    def payout(self, order: float, *, tildes: bool = True) -> float:
        """Equation (18): the expected payout. As printed, its two costs have no ``tildes``."""
        over, under = np.multiply([self.over, self.under], 1 if tildes else self.d)

        def beyond(x: float) -> float:
            low, high = self.demand.cdf([order - x / over, order + x / under])
            return low + 1 - high

        corner = np.clip(order * over, self.ka, self.kd)
        return integrate.quad(beyond, self.ka, self.kd, points=[corner])[0]

    def _xi(self, order: float, x: float) -> tuple[float, float]:
        """Equation (23): the lower and the upper demand at which the plain shop earns ``x``."""
        d = self.d
        low = (d * self.over * order + x) / (d * (self.p - self.r))
        return low, (d * self.under * order - x) / (d * self.s)

    def plain_cdf(self, order: float, x: float) -> float:
        """Theorem 3.1: the distribution function of the unhedged profit."""
        if x > self.margin * order:
            return 1.0
        low, high = self._xi(order, x)
        return self.demand.cdf(low) + self.demand.sf(high)

    def converted_cdf(self, order: float, x: float) -> float:
        """Equation (13): the same function, from that of the profit at the season's end."""
        return self.d * replace(self, d=1).plain_cdf(order, x)

    def _zeta(self, order: float, x: float, payout: float) -> dict[int, float]:
        """Equations (24) to (29), each put through the distribution function of demand."""
        paid = x + self.d * payout
        inside = (paid + self.d * self.ka) / self.margin
        beyond = self._xi(order, paid - self.d * (self.kd - self.ka))
        return dict(
            enumerate(self.demand.cdf([*self._xi(order, paid), inside, inside, *beyond]), 1)
        )

    def hedged_cdf_by_demand(self, order: float, x: float, *, tildes: bool = True) -> float:
        """Theorem 3.2: the hedged profit's distribution function, as a sum over six ranges.

        As printed, the costs that bound the first two ranges have no ``tildes``.
        """
        ka, kd, over, under, d = self.ka, self.kd, self.over, self.under, self.d
        margin, slope, bare = self.margin, d * (self.p - self.r), 1 if tildes else d
        payout = self.payout(order)
        z, peak = self._zeta(order, x, payout), margin * order - d * payout
        far_low, low, middle, high, far_high = self.demand.cdf(
            order + np.array([-kd / over, -ka / over, 0, ka / under, kd / under])
        )
        first, second = self.demand.cdf(order + np.array([-ka / over, ka / under]) / bare)
        near, far = min(ka / over, order), min(kd / over, order)
        dip, ledge = peak - d * self.s * ka / under, peak - d * ka
        crest, foot = ledge + margin * kd / under, ledge - margin * kd / over
        if order < kd / over:
            foot = peak - slope * order + d * (kd - ka)
        # For each range: the least and greatest profit in it, its part of the sum between them,
        # and its whole probability.
        ranges = [
            (peak - slope * min(ka / over / bare, order), peak, z[1] - first, middle - first),
            (dip, peak, second - z[2], second - middle),
            (ledge - margin * far, ledge - margin * near, z[3] - far_low, low - far_low),
            (dip, crest, z[4] - high, far_high - high),
            (-np.inf, foot, z[5], far_low),
            (-np.inf, crest, 1 - z[6], 1 - far_high),
        ]
        return sum(
            0 if x < start else part if x <= stop else whole for start, stop, part, whole in ranges
        )

    def thresholds(self, order: float, x: Numbers) -> dict[int, Numbers]:
        """Equation (30): ``q1`` to ``q5``, which depend on the order through the payout."""
        first = (x + self.d * self.payout(order)) / self.margin
        return {
            1: first,
            2: first + self.ka / (self.p - self.c) - self.kd / self.under,
            3: first + self.d * self.s * self.ka / (self.margin * self.under),
            4: first + self.ka * self.d * (self.p - self.r) / (self.over * self.margin),
            5: first + self.ka / (self.p - self.c) + self.kd / self.over,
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
        top = (x + 2 * self.kd) / self.margin + self.kd / self.over
        return optimize.brentq(lambda order: self.thresholds(order, x)[index] - order, 0, top)

    def effect(self, order: float, x: Numbers) -> Numbers:
        """Theorem 3.4: 1 where the hedge helps at the level ``x``, -1 where it hurts, else 0."""
        q = self.thresholds(order, x)
        return 1 * (order >= q[5]) - 1 * (self.narrow & (q[1] <= order) & (order <= q[2]))

    def covered_targets(self, low: float, high: float) -> tuple[float, float]:
        """Theorem 3.5: the least target of its part (a), and the greatest of its part (b).

        The thresholds move with the order, so each condition is asked of nine orders across
        the feasible ones, ``low`` to ``high``. Part (a) also needs a ``narrow`` tranche.
        """
        room = []
        for order in np.linspace(low, high, 9):
            q = self.thresholds(order, 0)
            room.append([order - q[2], order - q[5]])
        hurts, helps = self.margin * np.transpose(room)
        return hurts.max(), helps.min()

    def best_expected(self) -> tuple[float, float]:
        """Equations (34) and (36): the best order for exponential demand, and its mean profit."""
        order = self.demand.mean() * np.log1p(self.under / self.over)
        return order, self.margin * self.demand.mean() - self.d * self.over * order

    def exponential_mean_profit(self, order: Numbers) -> Numbers:
        """Equation (35): the expected profit of any order, for exponential demand."""
        mean = self.demand.mean()
        tail = (self.over + self.under) * np.exp(-order / mean)
        return self.d * ((self.p - self.r - tail) * mean - self.over * order)

    def stationary_order(self, target: float) -> float:
        """Return the order at which equation (40), the slope of the log of safety, is zero."""

        def slope(order: float) -> float:
            low, high = self._xi(order, target)
            pull = (self.p - self.r + self.s) * (self.p - self.c) / self.s
            return pull / np.expm1((high - low) / mean) - self.over

        mean, least = self.demand.mean(), target / self.margin
        return optimize.brentq(slope, least + 1e-6 * mean, least + 10 * mean)

    def safest_order(self, target: float, *, repaired: bool = False) -> float:
        """Theorem 4.1: the order least likely to miss the target, for exponential demand."""
        span = self.p - self.r + self.s
        factor = span / (self.d * (self.p - self.r) * self.s)
        growth = np.log1p(span * (self.p - self.c) / (self.s * self.over))
        scale = self.demand.mean() * (1 / factor if repaired else factor)
        return (target + scale * growth) / self.margin
