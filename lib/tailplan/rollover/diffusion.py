"""Product rollover when demand for the new product grows (El Khoury 2012, chapter 3)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from math import inf
from typing import Any

import numpy as np

from tailplan.core import checks, risk
from tailplan.core.checks import Array, Numbers
from tailplan.core.convert import as_distribution, confidence, quick
from tailplan.core.discrete import Discrete
from tailplan.core.distribution import Distribution, subdivide
from tailplan.core.errors import InputError
from tailplan.rollover.curves import Curve, long_run
from tailplan.rollover.date_search import DateSearch, discretise
from tailplan.rollover.switch import Plan, Switch, allowed_strategies, strategy_of

_COSTS = ("shortage", "holding", "waiting")
#: Plans whose CVaR differs by less than this share tie, since the search has about seven digits.
_SAME_CVAR = 1e-7
#: A table of probabilities is quicker than SciPy, but too coarse for a thinner tail than this.
_MOST_TABULATED_BETA = 0.999


@dataclass(frozen=True, kw_only=True)
class DiffusionRollover:
    """When to switch products, if the new one's demand follows a curve from its launch.

    Unlike in `Rollover`, margins and costs are per unit of product, and the old product keeps
    its margin until the new one is launched. The launch is the later of the phase-in date and
    the approval date.

    Parameters
    ----------
    old_margin, new_margin : float
        Price less cost per unit, :math:`m_1 > 0` and :math:`m_2 > h`.
    shortage : float
        Cost per unit of demand that is lost, :math:`g \\geq 0`.
    holding : float
        Carrying cost per unit of either product, :math:`h \\geq 0`.
    scrap : float
        Cost per unit of the old product that is scrapped, :math:`s_1 > 0`.
    old_demand : float
        The old product's constant demand rate, :math:`d_1 > 0`.
    demand : Constant, Ramp or Bass
        The new product's demand after a launch on the phase-in date.
    late_demand : Constant, Ramp or Bass, optional
        Its demand if approval comes after the phase-in date. The default is ``demand``.
    lost_share : float
        The share :math:`\\xi` of the demand between phase-in and approval that is lost. The rest
        waits, and buys on approval.
    waiting : float
        Cost per unit of demand that waits, :math:`w \\geq 0`.
    idle_holding : float, optional
        Carrying cost per unit of lost demand. The default is ``holding``, as in the thesis's main
        text; its appendix has 0.
    horizon : float
        When the accounts close, :math:`H`. Later dates count as this one. A `Bass` curve, or two
        curves with different plateaus, need a finite horizon.

    Warns
    -----
    UserWarning
        If the customers who wait are worth more than those who leave cost, so that lateness pays.

    Examples
    --------
    >>> import tailplan as tp
    >>> from scipy import stats
    >>> model = tp.DiffusionRollover(
    ...     old_margin=20, new_margin=22, shortage=3, holding=10, scrap=8, old_demand=5,
    ...     demand=tp.Bass(p=0.01, q=0.15, market=2000), horizon=36)
    >>> plan = model.solve(stats.uniform(0, 20))
    >>> plan.strategy, round(plan.phase_out, 1), round(plan.phase_in, 1), round(plan.cvar)
    ('dual', 11.1, 9.9, 2158)
    """

    old_margin: float
    new_margin: float
    shortage: float
    holding: float
    scrap: float
    old_demand: float
    demand: Curve
    late_demand: Curve | None = None
    lost_share: float = 1.0
    waiting: float = 0.0
    idle_holding: float | None = None
    horizon: float = inf

    def __post_init__(self) -> None:
        above_zero = ["old_margin", "new_margin", "scrap", "old_demand"]
        if isinstance(self.horizon, float | np.floating) and self.horizon == inf:
            object.__setattr__(self, "horizon", inf)
        else:
            above_zero.append("horizon")
        costs = [*_COSTS] if self.idle_holding is None else [*_COSTS, "idle_holding"]
        checks.store(self, [*above_zero, *costs, "lost_share"])
        checks.positive(**{name: getattr(self, name) for name in above_zero})
        checks.not_negative(**{name: getattr(self, name) for name in costs})
        checks.share(lost_share=self.lost_share)
        checks.require(
            self.new_margin > self.holding,
            "new_margin must exceed holding, or selling the new product would earn nothing",
            new_margin=self.new_margin,
            holding=self.holding,
        )
        for name, curve in (("demand", self.demand), ("late_demand", _late(self))):
            if not isinstance(curve, Curve):
                raise InputError(
                    f"{name} must be a Constant, Ramp or Bass curve; got {curve!r:.60}"
                )
        if self.horizon == inf:
            self._check_long_run()
        if backlog_value(self) > 0:
            checks.warn(
                f"each unit of demand before approval is worth {backlog_value(self):.4g}, "
                "because the backlog is sold on top of a curve that starts afresh. Lateness "
                "then pays, and the loss can be negative: raise lost_share or waiting."
            )

    def _check_long_run(self) -> None:
        """Require that, without a horizon, the loss is finite and a launch pays."""
        plateau, late_plateau = long_run(self.demand)[0], long_run(_late(self))[0]
        checks.require(
            plateau == late_plateau,
            "without a finite horizon, demand and late_demand must have the same plateau",
            demand=plateau,
            late_demand=late_plateau,
        )
        new = (self.new_margin - self.holding) * plateau
        old = (self.old_margin - self.holding) * self.old_demand
        if new <= old:
            raise InputError(
                "without a finite horizon, the new product must earn more per unit of time than "
                f"the old one, or it would never be launched; got {new:g} against {old:g}"
            )

    def solve(self, approval: Any, beta: float = 0.0, *, strategy: str | None = None) -> Plan:
        """Find the dates with the least CVaR of loss.

        Parameters
        ----------
        approval : distribution, array_like or Sample
            The approval date.
        beta : float
            The confidence level: 0 minimises the mean loss, and 0.9 the mean of the worst tenth.
        strategy : {"stockout", "single", "dual"}, optional
            Search this strategy's region only, its edge of single plans included.

        Returns
        -------
        Plan
            From a closed form where one exists, and from a deterministic global search otherwise.

        Examples
        --------
        >>> import tailplan as tp
        >>> model = tp.DiffusionRollover(old_margin=20, new_margin=22, shortage=3, holding=10,
        ...                              scrap=8, old_demand=5, demand=tp.Constant(rate=50))
        >>> model.solve([4, 8, 12, 16]).phase_in
        12.0
        """
        strategies = allowed_strategies(strategy)
        distribution = as_distribution("approval", approval)
        beta = confidence(beta, distribution)
        if switch := self._switch():
            return switch.best(distribution, beta, strategies)
        jumps = _late(self) != self.demand
        search = DateSearch(
            quick(distribution), partial(loss_curve, self), beta, self.horizon, jumps
        )
        # A planned stockout pays only if the old product loses more than an empty shelf does.
        dominated = "stockout" if self.old_margin - self.holding + self.shortage >= 0 else "single"
        # Single plans are the edge of either region, and come first so that they win a tie.
        strategies = "single", *(name for name in strategies if name not in ("single", dominated))
        plans = [
            self._plan(
                distribution,
                *search.best(partial(self._phase_outs, distribution, beta, name)),
                beta,
            )
            for name in strategies
        ]
        least = min(plan.cvar for plan in plans)
        return next(plan for plan in plans if plan.cvar <= least + _SAME_CVAR * abs(least))

    def evaluate(self, approval: Any, phase_out: float, phase_in: float, beta: float = 0.0) -> Plan:
        """Find the risk of given dates.

        It is exact for a sample or a discrete distribution. With a curved demand and a continuous
        distribution, the mean and the CVaR have about seven digits and the VaR about four.

        Parameters
        ----------
        approval : distribution, array_like or Sample
            The approval date.
        phase_out, phase_in : float
            When the old product runs out, and when the new one is ready. Zero or more.
        beta : float
            The confidence level of ``var`` and ``cvar``.

        Returns
        -------
        Plan

        Examples
        --------
        >>> import tailplan as tp
        >>> model = tp.DiffusionRollover(old_margin=20, new_margin=22, shortage=3, holding=10,
        ...                              scrap=8, old_demand=5, demand=tp.Constant(rate=50))
        >>> model.evaluate([9], phase_out=10, phase_in=10).expected_loss
        550.0
        """
        phase_out = checks.number("phase_out", phase_out)
        phase_in = checks.number("phase_in", phase_in)
        checks.not_negative(phase_out=phase_out, phase_in=phase_in)
        distribution = as_distribution("approval", approval)
        return self._plan(distribution, phase_out, phase_in, confidence(beta, distribution))

    def _switch(self) -> Switch | None:
        """Return the constant-rate model that has the same single and dual losses, if one does."""
        if self.horizon < inf or long_run(self.demand)[1] or long_run(_late(self))[1]:
            return None
        rate, old = long_run(self.demand)[0], (self.old_margin - self.holding) * self.old_demand
        if old <= 0 or backlog_value(self) > 0:
            return None
        return Switch(
            old_margin=old,
            old_margin_after_approval=old,
            new_margin=(self.new_margin - self.holding) * rate,
            shortage=0.0,
            scrap=self.scrap * self.old_demand,
            holding=-backlog_value(self) * rate,
        )

    def _phase_outs(
        self, distribution: Distribution, beta: float, strategy: str, phase_in: Array
    ) -> tuple[Array, Array]:
        """Return bounds on the best phase-out date of a ``strategy``, for each ``phase_in``.

        ``distribution`` is that of the approval date, and ``beta`` the confidence level.
        """
        earned = self.old_margin - self.holding
        if strategy == "stockout":
            return np.zeros_like(phase_in), np.zeros_like(phase_in)
        if strategy == "single" or earned <= 0:
            return phase_in, phase_in
        # The old stock is a newsvendor's order, on the worst share of the outcomes.
        ends = risk.tails(distribution, earned / (earned + self.scrap), beta)
        return np.clip(ends.low, phase_in, self.horizon), np.clip(ends.high, phase_in, self.horizon)

    def _plan(
        self, distribution: Distribution, phase_out: float, phase_in: float, beta: float
    ) -> Plan:
        """Return the risk at level ``beta`` of ``phase_out`` and ``phase_in``.

        ``distribution`` is that of the approval date.
        """
        if phase_out >= phase_in and (switch := self._switch()):
            return switch.plan(distribution, phase_out, phase_in, beta)
        if isinstance(distribution, Discrete):
            points, weights = distribution.atoms
        else:
            dates = np.minimum([phase_out, phase_in, self.horizon], self.horizon)
            table = quick(distribution) if beta <= _MOST_TABULATED_BETA else distribution
            edges = subdivide(
                distribution.landmarks(400, reach=27 if table is distribution else 20), 80
            )
            points, weights = discretise(table, edges, dates[np.isfinite(dates)], corners=True)
        losses = loss_curve(self, phase_in, points)(phase_out)
        var = losses.max() if beta == 1 else risk.ranked_quantile(losses, weights, beta)
        cvar = risk.ranked_cvar(losses, weights, beta)
        return Plan(
            phase_out, phase_in, strategy_of(phase_out, phase_in), losses @ weights, var, cvar
        )


def _late(model: DiffusionRollover) -> Curve:
    """Return the demand curve that follows a late approval."""
    return model.demand if model.late_demand is None else model.late_demand


def backlog_value(model: DiffusionRollover) -> float:
    """Return what one unit of demand between phase-in and approval is worth; normally a cost."""
    idle = model.holding if model.idle_holding is None else model.idle_holding
    waits = (1 - model.lost_share) * (model.new_margin - model.holding - model.waiting)
    return waits - model.lost_share * (model.shortage + idle)


def loss_curve(
    model: DiffusionRollover, phase_in: Numbers, approval: Numbers
) -> Callable[[Numbers], Numbers]:
    """Return the loss as a function of the phase-out date.

    The loss is the profit given up against a switch on the approval date.

    Parameters
    ----------
    model
        The costs and the demand curves.
    phase_in, approval
        When the new product is ready, and when it is approved. They broadcast.
    """
    horizon, on_time, late = model.horizon, model.demand, _late(model)
    ready, approved = np.minimum(phase_in, horizon), np.minimum(approval, horizon)
    launch = np.maximum(ready, approved)
    if horizon < inf:
        ideal = on_time.cumulative(horizon - approved)
        sold = on_time.cumulative(horizon - ready), late.cumulative(horizon - approved)
        missed = ideal - np.where(approved > ready, sold[1], sold[0])
    else:
        plateau, deficit = long_run(on_time)
        missed = np.where(
            approved > ready, long_run(late)[1] - deficit, plateau * (ready - approved)
        )
    earned = (model.old_margin - model.holding) * model.old_demand
    scrap, shortage = model.scrap * model.old_demand, model.shortage * model.old_demand
    rest = (
        (model.new_margin - model.holding) * missed
        - backlog_value(model) * on_time.cumulative(approved - ready)
        + earned * (approved - launch)
    )

    def loss(phase_out: Numbers) -> Numbers:
        out = np.minimum(phase_out, horizon)
        spare = out - launch
        return (
            rest
            + spare * np.where(spare > 0, scrap, -earned)
            + shortage * np.maximum(ready - out, 0)
        )

    return loss
