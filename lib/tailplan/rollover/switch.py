"""The mathematics of replacing one product by another when every rate is constant."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from tailplan.core import checks, risk
from tailplan.core.checks import Array, Numbers
from tailplan.core.distribution import Distribution
from tailplan.core.errors import InputError
from tailplan.core.piecewise import PiecewiseLoss
from tailplan.core.results import Result
from tailplan.core.search import is_minimal

#: In the order of preference when they cost the same.
STRATEGIES = ("single", "dual", "stockout")
COSTS = ("old_margin", "old_margin_after_approval", "new_margin", "shortage", "scrap", "holding")
#: Stands in for a critical ratio that has no effect, so that its quantile is still finite.
UNUSED_RATIO = 0.5


@dataclass(frozen=True, repr=False)
class Plan(Result):
    """Two dates, and the loss that they risk.

    The loss is the profit given up against a planner who knows the approval date and switches
    on that day. Each field is an array if any input was.

    Attributes
    ----------
    phase_out : float
        When the old product's stock is planned to run out.
    phase_in : float
        When the new product is ready.
    strategy : str
        ``"stockout"``, ``"single"`` or ``"dual"``, as ``phase_out`` falls before, on or after
        ``phase_in``.
    expected_loss : float
        The mean loss.
    var : float
        The level that the loss stays within with probability ``beta``. At ``beta = 0`` it is the
        smallest possible loss.
    cvar : float
        The mean loss over the worst ``1 - beta`` share of outcomes.

    Examples
    --------
    >>> import tailplan as tp
    >>> model = tp.Rollover(old_margin=20, old_margin_after_approval=-30, new_margin=40,
    ...                     shortage=5, scrap=3, holding=9)
    >>> model.evaluate([10, 30], phase_out=20, phase_in=20, beta=0.5)
    Plan(phase_out=20, phase_in=20, strategy='single', expected_loss=520, var=340, cvar=700)
    """

    phase_out: Numbers
    phase_in: Numbers
    strategy: Any
    expected_loss: Numbers
    var: Numbers
    cvar: Numbers


def strategy_of(phase_out: Numbers, phase_in: Numbers) -> Any:
    """Name the strategy that two dates amount to."""
    return np.where(
        phase_out < phase_in, "stockout", np.where(phase_out > phase_in, "dual", "single")
    )


def allowed_strategies(strategy: str | None) -> tuple[str, ...]:
    """Return the strategies to choose from, in the order of preference."""
    if strategy is None:
        return STRATEGIES
    if not isinstance(strategy, str) or strategy not in STRATEGIES:
        raise InputError(
            f"strategy must be 'stockout', 'single' or 'dual', or left out; got {strategy!r}."
            + checks.suggestion(str(strategy), STRATEGIES)
        )
    return (strategy,)


class Region(NamedTuple):
    """A strategy with two dates: their critical ratios, and the loss's slope between them."""

    exists: Numbers
    early_ratio: Numbers
    late_ratio: Numbers
    slope: Numbers


class _Candidate(NamedTuple):
    phase_out: Numbers
    phase_in: Numbers
    #: An approval date at which the loss should equal its value at risk.
    edge: Numbers
    #: Whether it is known to, because the loss is the same at both edges of the worst share.
    balanced: Numbers


@dataclass(frozen=True, kw_only=True)
class Switch:
    """Profit and cost rates, unchecked, and the best plan for them."""

    old_margin: Numbers
    old_margin_after_approval: Numbers
    new_margin: Numbers
    shortage: Numbers
    scrap: Numbers
    holding: Numbers

    @classmethod
    def of(cls, model: Any) -> "Switch":
        """Take the six rates from a `Rollover`."""
        return cls(**{name: getattr(model, name) for name in COSTS})

    @property
    def fall(self) -> Numbers:
        """The rate at which the loss falls while approval comes before both dates."""
        return self.new_margin - self.old_margin_after_approval

    @property
    def rise(self) -> Numbers:
        """The rate at which the loss rises once approval comes after both dates."""
        return self.old_margin + self.shortage + self.holding

    @property
    def single_ratio(self) -> Numbers:
        """The critical ratio of a switch on one day."""
        return self.rise / (self.fall + self.rise)

    def region(self, strategy: str) -> Region:
        """Describe ``"dual"`` or ``"stockout"``. Its ratios mean nothing unless it exists."""
        empty = self.old_margin + self.shortage
        if strategy == "dual":
            slope, part = self.holding - self.scrap, self.holding
            late = empty / (empty + self.scrap)
        else:
            slope, part = self.old_margin - self.new_margin, empty
            late = self.holding / (self.new_margin + self.shortage + self.holding)
        whole = self.fall + slope
        early = np.where(whole > 0, part / np.where(whole > 0, whole, 1), np.inf)
        return Region(early < late, early, late, slope)

    def loss(
        self, approval: Distribution, phase_out: Numbers, phase_in: Numbers, beta: Numbers = 0.0
    ) -> PiecewiseLoss:
        """Return the loss as a function of the approval date.

        Parameters
        ----------
        approval
            The distribution of the approval date.
        phase_out, phase_in
            When the old product runs out, and when the new one is ready.
        beta
            Only its shape matters: the batch of losses is made to cover it.
        """
        dual = phase_out > phase_in
        middle = np.where(dual, self.holding - self.scrap, self.old_margin - self.new_margin)
        rate = np.where(dual, self.scrap, self.new_margin + self.shortage)
        breakpoints = np.minimum(phase_out, phase_in), np.maximum(phase_out, phase_in)
        slopes = -self.fall, middle, self.rise
        return PiecewiseLoss(
            approval, breakpoints, slopes, rate * abs(phase_out - phase_in), np.shape(beta)
        )

    def plan(
        self, approval: Distribution, phase_out: Numbers, phase_in: Numbers, beta: Numbers
    ) -> Plan:
        """Return the risk of given dates.

        Parameters
        ----------
        approval
            The distribution of the approval date.
        phase_out, phase_in
            When the old product runs out, and when the new one is ready.
        beta
            The confidence level of the CVaR.
        """
        loss = self.loss(approval, phase_out, phase_in, beta)
        var = risk.value_at_risk(loss, beta)
        return _plan(loss, phase_out, phase_in, beta, var, risk.tail_mean(loss, beta, var))

    def best(self, approval: Distribution, beta: Numbers, strategies: tuple[str, ...]) -> Plan:
        """Return the plan with the least CVaR.

        Parameters
        ----------
        approval
            The distribution of the approval date.
        beta
            The confidence level of the CVaR.
        strategies
            The strategies allowed, in the order of preference.
        """
        shape = np.broadcast(approval.mean, beta, *vars(self).values()).shape
        usable = {"single": np.ones(shape, bool)}
        for name in strategies:
            if name != "single" and np.any(exists := self.region(name).exists):
                usable[name] = np.broadcast_to(exists, shape)
                if len(strategies) == 1:
                    usable["single"] = ~usable[name]
        scored = [self._scored(approval, beta, name, where) for name, where in usable.items()]
        phase_out, phase_in, var, cvar = np.stack(scored, axis=1)
        choice = is_minimal(cvar).argmax(axis=0)
        phase_out, phase_in, var, cvar = (
            np.choose(choice, column) for column in (phase_out, phase_in, var, cvar)
        )
        return _plan(self.loss(approval, phase_out, phase_in), phase_out, phase_in, beta, var, cvar)

    def candidate(self, approval: Distribution, beta: Numbers, name: str) -> _Candidate:
        """Return one strategy's best dates. They mean nothing where its region does not exist.

        Parameters
        ----------
        approval
            The distribution of the approval date.
        beta
            The confidence level of the CVaR.
        name
            The strategy.
        """
        if name == "single":
            return self._single(approval, beta)
        return self._two_dates(approval, beta, name, self.region(name))

    def _scored(self, approval: Distribution, beta: Numbers, name: str, where: Numbers) -> Array:
        """Stack the dates, the VaR and the CVaR of ``candidate(approval, beta, name)``.

        Only the cases that ``where`` marks are solved, and the others are infinite.
        """
        found = np.full((4, *where.shape), np.inf)
        if not where.any():
            return found
        if not (where.all() or np.ndim(approval.mean)):

            def cut(value: Numbers) -> Numbers:
                return np.broadcast_to(value, where.shape)[where] if np.ndim(value) else value

            part = Switch(**{cost: cut(value) for cost, value in vars(self).items()})
            found[:, where] = part._scored(approval, cut(beta), name, where[where])
            return found
        phase_out, phase_in, edge, balanced = self.candidate(approval, beta, name)
        loss = self.loss(approval, phase_out, phase_in, np.broadcast_to(beta, where.shape))
        var = risk.value_at_risk(loss, beta, loss(edge), balanced)
        rows = np.broadcast_arrays(phase_out, phase_in, var, risk.tail_mean(loss, beta, var))
        return np.where(where, rows, found)

    def _single(self, approval: Distribution, beta: Numbers) -> _Candidate:
        ends = risk.tails(approval, self.single_ratio, beta)
        date = np.maximum(ends.balance(self.fall, self.rise), 0)
        return _Candidate(date, date, ends.low, date > 0)

    def _two_dates(
        self, approval: Distribution, beta: Numbers, name: str, region: Region
    ) -> _Candidate:
        """Return the `candidate` for ``approval``, ``beta`` and ``name``, within its ``region``."""
        exists, slope = region.exists, region.slope
        early_ratio = np.where(exists, region.early_ratio, UNUSED_RATIO)
        late_ratio = np.where(exists, region.late_ratio, UNUSED_RATIO)
        rising = slope >= 0
        # The date at the bottom of the loss balances the two tails. The other is one quantile.
        ends = risk.tails(approval, np.where(rising, early_ratio, late_ratio), beta)
        lone = approval.quantile(
            np.where(rising, beta, 0) + np.where(rising, late_ratio, early_ratio) * (1 - beta)
        )
        bottom = ends.balance(
            np.where(rising, self.fall, -slope), np.where(rising, slope, self.rise)
        )
        early: Numbers = np.where(rising, bottom, lone)
        late: Numbers = np.where(rising, lone, bottom)
        edge, balanced = ends.low, early >= 0
        if np.any(early < 0):
            # With the earlier date held at 0, the later one balances the two tails again.
            low, high = risk.tails(approval, late_ratio, beta)
            at_low = np.where(low < 0, -self.fall, slope) * low
            again = np.minimum(high, (self.rise * high - at_low) / (self.rise - slope))
            edge = np.where(balanced, edge, low)
            balanced = balanced | ((again > np.maximum(low, 0)) & (again < high))
            early, late = np.maximum(early, 0), np.where(early < 0, np.maximum(again, 0), late)
        late = np.maximum(late, early)
        phase_out, phase_in = (late, early) if name == "dual" else (early, late)
        return _Candidate(phase_out, phase_in, edge, balanced)


def _plan(
    loss: PiecewiseLoss,
    phase_out: Numbers,
    phase_in: Numbers,
    beta: Numbers,
    var: Numbers,
    cvar: Numbers,
) -> Plan:
    """Build a `Plan` in the shape of the batch ``loss``, and add the mean loss.

    ``var`` and ``cvar`` are those of ``phase_out`` and ``phase_in`` at the level ``beta``.
    """
    mean = loss.mean()
    phase_out, phase_in = (
        np.array(np.broadcast_to(date, loss.shape), float) for date in (phase_out, phase_in)
    )
    return Plan(
        phase_out,
        phase_in,
        strategy_of(phase_out, phase_in),
        mean,
        var,
        np.where(beta == 0, mean, cvar),
    )
