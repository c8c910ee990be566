"""A rollover's dates for any aim: a blend of mean and tail, a discount rate, or a fixed date."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tailplan.core.checks import Numbers
from tailplan.core.clock import clock, on_clock
from tailplan.core.distribution import Distribution
from tailplan.core.mean_cvar import Breakpoint, optimal_breakpoints
from tailplan.core.search import is_minimal
from tailplan.rollover.switch import UNUSED_RATIO, Plan, Switch, strategy_of


@dataclass(frozen=True)
class Schedule:
    """A rollover's rates and its objective, unchecked.

    Parameters
    ----------
    switch
        The profit and cost rates.
    beta
        The confidence level of the CVaR.
    caution
        The weight of the CVaR, from 0 to 1. The rest goes to the mean.
    rate
        The continuous discount rate.
    phase_out, phase_in
        A date that is committed, or None for one that is to be chosen.
    """

    switch: Switch
    beta: Numbers
    caution: Numbers = 1.0
    rate: float = 0.0
    phase_out: Numbers | None = None
    phase_in: Numbers | None = None

    @property
    def _free(self) -> bool:
        return self.phase_out is None and self.phase_in is None

    @property
    def has_closed_form(self) -> bool:
        """Whether the closed forms for the mean or the CVaR apply."""
        return (
            self._free and not self.rate and np.ndim(self.caution) == 0 and self.caution in (0, 1)
        )

    def objective(self, plan: Plan) -> Any:
        """Return the blend that the dates minimise."""
        return (1 - self.caution) * plan.expected_loss + self.caution * plan.cvar

    def plan(self, approval: Distribution, phase_out: Numbers, phase_in: Numbers) -> Plan:
        """Return the risk of two dates, in present value.

        Parameters
        ----------
        approval
            The distribution of the approval date.
        phase_out, phase_in
            When the old product runs out, and when the new one is ready.
        """
        shown = on_clock(approval, self.rate, "approval")
        plan = self.switch.plan(
            shown, clock(phase_out, self.rate), clock(phase_in, self.rate), self.beta
        )
        phase_out, phase_in = (
            date + np.zeros(np.shape(plan.cvar)) for date in (phase_out, phase_in)
        )
        return replace(
            plan, phase_out=phase_out, phase_in=phase_in, strategy=strategy_of(phase_out, phase_in)
        )

    def forms(self, strategies: tuple[str, ...]) -> list[str]:
        """Name the strategies to compare. One with two dates makes "single" redundant."""
        two = [name for name in strategies if name != "single"]
        if not self._free:
            return two or ["single"]
        exists = {name: self.switch.region(name).exists for name in two}
        anywhere = [name for name in two if np.any(exists[name])]
        covered = np.logical_or.reduce(np.broadcast_arrays(False, *exists.values()))
        return anywhere if np.all(covered) else ["single", *anywhere]

    def shape(self, name: str) -> tuple[list[Numbers], list[Breakpoint]]:
        """Return a strategy's slopes and breakpoints, which mean nothing unless it exists."""
        switch, fixed = self.switch, [self.phase_out, self.phase_in]
        if name == "single":
            date = self.phase_in if self.phase_out is None else self.phase_out
            limits = () if date is None else (date, date)
            return [-switch.fall, switch.rise], [Breakpoint(switch.single_ratio, *limits)]
        region = switch.region(name)
        early, late = fixed[::-1] if name == "dual" else fixed
        ratios = np.minimum(region.early_ratio, 1), region.late_ratio
        if early is not None:
            breakpoints = [Breakpoint(UNUSED_RATIO, early, early), Breakpoint(ratios[1], early)]
        elif late is not None:
            breakpoints = [Breakpoint(ratios[0], 0, late), Breakpoint(UNUSED_RATIO, late, late)]
        else:
            breakpoints = [
                Breakpoint(np.where(region.exists, ratio, UNUSED_RATIO)) for ratio in ratios
            ]
        return [-switch.fall, region.slope, switch.rise], breakpoints

    def candidate(self, approval: Distribution, name: str) -> tuple[Numbers, Numbers]:
        """Return one strategy's best phase-out and phase-in."""
        if self.phase_out is not None and self.phase_in is not None:
            return self.phase_out, self.phase_in
        if self.has_closed_form:
            return self.switch.candidate(approval, self.beta * self.caution, name)[:2]
        dates = optimal_breakpoints(approval, *self.shape(name), self.beta, self.caution, self.rate)
        early, late = dates[0], np.maximum(dates[-1], dates[0])
        return (late, early) if name == "dual" else (early, late)

    def dates(self, approval: Distribution, strategies: tuple[str, ...]) -> tuple[Numbers, Numbers]:
        """Return the best dates among the strategies."""
        names = self.forms(strategies)
        found = [self.candidate(approval, name) for name in names]
        if len(found) == 1:
            return found[0]
        costs = []
        for name, dates in zip(names, found, strict=True):
            usable = not self._free or name == "single" or self.switch.region(name).exists
            costs.append(np.where(usable, self.objective(self.plan(approval, *dates)), np.inf))
        choice = is_minimal(np.stack(np.broadcast_arrays(*costs))).argmax(axis=0)
        phase_out, phase_in = (np.choose(choice, column) for column in zip(*found, strict=True))
        return phase_out, phase_in

    def best(self, approval: Distribution, strategies: tuple[str, ...]) -> Plan:
        """Return the best plan among the strategies."""
        if self.has_closed_form and self.caution:
            return self.switch.best(approval, self.beta, strategies)
        phase_out, phase_in = self.dates(approval, strategies)
        zeros = np.zeros(np.shape(self.caution))
        return self.plan(approval, phase_out + zeros, phase_in + zeros)
