"""A tranche on the newsvendor's opportunity loss, and the search for the best one."""

from dataclasses import dataclass, replace

import numpy as np

from tailplan.core import checks, risk
from tailplan.core.checks import Numbers
from tailplan.core.discrete import Discrete
from tailplan.core.piecewise import PiecewiseLoss
from tailplan.core.results import Result
from tailplan.newsvendor.order_search import (
    SafeOrder,
    feasible_intervals,
    safest_order,
    target_margin,
)
from tailplan.newsvendor.profit import Design, Order, Profit
from tailplan.newsvendor.tranche_boxes import BoxSearch
from tailplan.newsvendor.tranche_evolution import evolve_design
from tailplan.newsvendor.tranche_programme import MOST_DEMANDS, TrancheProgramme

#: The evolution ignores the most extreme demands, up to this share of the worst outcomes.
_TAIL_SHARE = 1e-5
#: It ignores at least this much probability, since quantiles further out are unreliable.
_THINNEST_TAIL = 1e-14
#: A coarse copy of the demand has about this many values, which the programme solves quickly.
_COARSE_POINTS = 40
#: A tranche must lower a probability by this much, or gain this share of a typical miss.
_LEAST_GAIN = 1e-9
#: A gain in profit must also exceed this share of the money scale, which rounding cannot explain.
_ROUNDING = 1e-13
#: The copy reaches a little past the worst share, or past this probability if that is larger.
_COARSE_TAIL = 1e-6


@dataclass(frozen=True, kw_only=True)
class Tranche:
    """Cover for one layer of the opportunity loss.

    The opportunity loss is the profit given up against an order that equals demand. The seller
    of the tranche pays the part of it between the two points (Isogai, Ohashi and Sumita 2011,
    equation 17).

    Parameters
    ----------
    attachment : float
        Where the cover starts, :math:`K_a \\geq 0`, in undiscounted money.
    detachment : float
        Where it ends, :math:`K_d > K_a`. For cover without a cap, give a very large number.
    loading : float
        The premium is ``1 + loading`` times the expected payout. Zero or more.

    Examples
    --------
    >>> import tailplan as tp
    >>> cover = tp.Tranche(attachment=0, detachment=2, loading=0.5)
    >>> tp.Newsvendor(price=2, cost=1, tranche=cover).premium([10, 20], quantity=15)
    3.0
    """

    attachment: float
    detachment: float
    loading: float = 0.0

    def __post_init__(self) -> None:
        checks.store(self, list(vars(self)))
        checks.not_negative(attachment=self.attachment, loading=self.loading)
        checks.require(
            self.detachment > self.attachment,
            "detachment must exceed attachment",
            detachment=self.detachment,
            attachment=self.attachment,
        )


@dataclass(frozen=True, repr=False)
class Hedge(Result):
    """The best tranche that a budget buys, and the order that goes with it.

    Attributes
    ----------
    tranche : Tranche or None
        ``None`` if no affordable tranche improves on going without.
    premium : float
        What it costs, as a present value.
    order : Order or SafeOrder
        The order, judged as it was chosen: by tail profit, or against a target.

    Examples
    --------
    >>> import tailplan as tp
    >>> tp.Newsvendor(price=3, cost=1).best_tranche([10, 20], budget=0, beta=0.5)
    Hedge(tranche=None, premium=0, order=Order(quantity=10, expected_profit=20, tail_profit=20))
    """

    tranche: Tranche | None
    premium: float
    order: Order | SafeOrder


def best_for_tail(profit: Profit, budget: float, loading: float, beta: float) -> Hedge:
    """Return the affordable tranche and the order with the highest tail profit.

    For a few possible demands, `TrancheProgramme` is exact. Otherwise it solves a coarse copy of
    the demand, and differential evolution starts from that answer.

    Parameters
    ----------
    profit
        The prices and the demand, without a tranche.
    budget
        The most that the premium may cost.
    loading
        The premium is ``1 + loading`` times the expected payout.
    beta
        The confidence level of the CVaR.
    """

    def objective(loss: PiecewiseLoss, level: Numbers) -> tuple[Numbers, Numbers]:
        if beta == 1:
            return risk.cvar(loss, beta), 0
        return risk.tail_mean(loss, beta, level), 0

    best = Hedge(None, 0.0, plain := profit.order(profit.balanced(beta)[0], beta))
    if not (beta and budget and profit.typical_miss()):
        return best
    demand = profit.demand
    tail = max(_TAIL_SHARE * (1 - beta), _THINNEST_TAIL) if beta < 1 else 0.0
    if not (isinstance(demand, Discrete) and demand.atoms[0].size <= MOST_DEMANDS):
        marks = demand.landmarks(_COARSE_POINTS, reach=3 - np.log(max(1 - beta, _COARSE_TAIL)))
        demand = Discrete.merged(*demand.cells(np.union1d(marks, demand.mean)))
    design, proved = TrancheProgramme(replace(profit, demand=demand), budget, loading, beta).solve()
    designs = [design]
    if not (proved and demand is profit.demand):
        designs.append(
            evolve_design(profit.for_search(), objective, budget, loading, design, tail=tail)
        )
    to_beat = plain.tail_profit
    least_gain = _LEAST_GAIN * profit.typical_miss() + _ROUNDING * profit.money_scale()
    for design in filter(None, designs):
        if tranche := _affordable(profit, design, budget, loading):
            hedged = profit.hedged(**vars(tranche))
            order = hedged.order(design[0], beta)
            if order.tail_profit > to_beat + least_gain:
                best, to_beat = Hedge(tranche, hedged.premium(design[0]), order), order.tail_profit
    return best


def best_for_target(
    profit: Profit, budget: float, loading: float, target: float, floor: float | None
) -> Hedge:
    """Return the affordable tranche and the order that are least likely to miss a target.

    If `BoxSearch` cannot prove its answer optimal, differential evolution starts from that answer.

    Parameters
    ----------
    profit
        The prices and the demand, without a tranche.
    budget
        The most that the premium may cost.
    loading
        The premium is ``1 + loading`` times the expected payout.
    target
        The profit to beat.
    floor
        The least expected profit allowed, or None.
    """
    level, least = target + target_margin(profit, target) / 2, -np.inf if floor is None else floor

    def objective(loss: PiecewiseLoss, _: Numbers) -> tuple[Numbers, Numbers]:
        return loss.sf(-level), 0 if floor is None else floor + loss.mean()

    best = Hedge(None, 0.0, plain := safest_order(profit, target, floor))
    if not (plain.probability and budget and profit.typical_miss()):
        return best
    # No tranche raises the expected profit, so it cannot make another order feasible.
    orders = None if floor is None else feasible_intervals(profit, floor)[0]
    quick, to_beat = profit.for_search(), plain.probability
    design, proved = BoxSearch(quick, budget, loading, level, least, orders or (0, np.inf)).solve(
        to_beat
    )
    designs = [design]
    if not proved:
        designs.append(evolve_design(quick, objective, budget, loading, design, orders))
    for design in filter(None, designs):
        if tranche := _affordable(profit, design, budget, loading):
            hedged, quantity = profit.hedged(**vars(tranche)), design[0]
            probability = hedged.probability(quantity, target)
            if probability < to_beat - _LEAST_GAIN:
                order = SafeOrder(quantity, probability, hedged.expected(quantity))
                best, to_beat = Hedge(tranche, hedged.premium(quantity), order), probability
    return best


def _affordable(profit: Profit, design: Design, budget: float, loading: float) -> Tranche | None:
    """Return the tranche of a ``design``, or None if it is over the ``budget``.

    Its premium follows from ``profit`` and ``loading``. If only rounding has put that over the
    budget, the attachment is raised a little.
    """
    quantity, attachment, detachment = design
    starts = max(attachment, 0) + (detachment - attachment) * np.append(0, np.logspace(-15, -3, 13))
    fits = profit.hedged(starts, detachment, loading).premium(quantity) <= budget
    if not fits.any() or detachment <= (start := starts[fits.argmax()]):
        return None
    return Tranche(attachment=start, detachment=detachment, loading=loading)
