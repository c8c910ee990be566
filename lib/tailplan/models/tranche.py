"""A tranche on the newsvendor's opportunity loss, and the search for the best one."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import optimize

from tailplan.core import checks, risk
from tailplan.core.checks import Array, Numbers
from tailplan.core.piecewise import PiecewiseLoss
from tailplan.models.order_search import SafeOrder, feasible, safest
from tailplan.models.profit import Order, Profit
from tailplan.models.results import Result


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


#: Given the loss and a free level of money, returns what to minimise and how far a constraint
#: is broken. The level lets CVaR be minimised in Rockafellar and Uryasev's form.
Objective = Callable[[PiecewiseLoss, Numbers], tuple[Numbers, Numbers]]


def best_for_tail(profit: Profit, budget: float, loading: float, beta: float) -> Hedge:
    """Return the affordable tranche and the order with the highest tail profit."""

    def objective(loss: PiecewiseLoss, level: Numbers) -> tuple[Numbers, Numbers]:
        if beta == 1:
            return risk.cvar(loss, beta), 0
        return risk.tail_mean(loss, beta, level), 0

    plain = profit.order(profit.balanced(beta)[0], beta)
    tail = max(1e-5 * (1 - beta), 1e-14) if beta < 1 else 0.0
    if beta and (found := _place(profit, objective, budget, loading, tail=tail)):
        tranche, quantity = found
        hedged = profit.hedged(**vars(tranche))
        order = hedged.order(quantity, beta)
        if order.tail_profit > plain.tail_profit + 1e-9 * abs(plain.tail_profit):
            return Hedge(tranche, hedged.premium(quantity), order)
    return Hedge(None, 0.0, plain)


def best_for_target(
    profit: Profit, budget: float, loading: float, target: float, floor: float | None
) -> Hedge:
    """Return the affordable tranche and the order that are least likely to miss a target."""

    def objective(loss: PiecewiseLoss, _: Numbers) -> tuple[Numbers, Numbers]:
        chance = loss.reaches(-target - 1e-9 * loss.size())
        return chance, 0 if floor is None else floor + loss.mean()

    plain = safest(profit, target, floor)
    # No tranche raises the expected profit, so it cannot make another order feasible.
    orders = None if floor is None else feasible(profit, floor)[0]
    if plain.probability and (found := _place(profit, objective, budget, loading, orders)):
        tranche, quantity = found
        hedged = profit.hedged(**vars(tranche))
        order = SafeOrder(quantity, hedged.probability(quantity, target), hedged.expected(quantity))
        if order.probability < plain.probability - 1e-9:
            return Hedge(tranche, hedged.premium(quantity), order)
    return Hedge(None, 0.0, plain)


def _place(
    profit: Profit,
    objective: Objective,
    budget: float,
    loading: float,
    orders: tuple[float, float] | None = None,
    tail: float = 1e-6,
) -> tuple[Tranche, float] | None:
    """Search the order and both points of the tranche together, by differential evolution.

    The objective has kinks, and on a sample it can be a step function. It has separate valleys
    for cover near the centre and cover far out, so each band of attachments gets its own search.
    The seeds are fixed: the answer is repeatable, but not certified to be the global optimum.
    """
    law = profit.law
    low, middle, high = law.quantile(np.array([tail, 0.5, 1 - tail]))
    spread = float(law.overshoot(law.mean))
    if spread == 0 or budget == 0:
        return None
    money = (profit.overage + profit.underage) * spread
    largest = max(profit.overage, profit.underage) * (high - low)
    # Each coordinate is stretched by sinh, so that a heavy tail does not crowd out the body.
    quantities = np.arcsinh((np.maximum(orders or (low, high), 0) - middle) / spread)
    reach = np.arcsinh(largest / money)

    def decode(x: Array) -> tuple[Numbers, Numbers, Numbers]:
        attachment = money * np.sinh(x[1])
        quantity = np.maximum(middle + spread * np.sinh(x[0]), 0)
        return quantity, attachment, attachment + money * np.sinh(x[2])

    ceiling = 1e3 * (largest + profit.price * abs(middle) + 1)

    def penalised(x: Array) -> Numbers:
        quantity, attachment, detachment = decode(x)
        hedged = profit.hedged(attachment, detachment, loading)
        loss = hedged.loss(quantity)
        value, broken = objective(loss, loss(middle) + profit.discount * money * np.sinh(x[3]))
        broken = np.maximum(broken, 0) + np.maximum(hedged.premium(quantity) - budget, 0)
        return np.where(broken > 0, ceiling * (2 + broken / money), np.minimum(value, ceiling))

    def evolve(attachments: Any, generations: int, start: Any = "sobol") -> Any:
        return optimize.differential_evolution(
            penalised,
            [quantities, attachments, (1e-6, reach), (-reach - 2, reach + 2)],
            strategy="randtobest1bin",
            init=start,
            popsize=32,
            maxiter=generations,
            tol=1e-10,
            recombination=0.95,
            polish=False,
            vectorized=True,
            updating="deferred",
            rng=0,
        )

    bands = pairwise(reach * np.linspace(0, 1, 7) ** 2)
    leader = min((evolve(band, 70) for band in bands), key=lambda run: run.fun)
    best = evolve((0, reach), 300, leader.population)
    if best.fun >= ceiling:
        return None
    quantity, attachment, detachment = decode(best.x)
    return Tranche(attachment=attachment, detachment=detachment, loading=loading), float(quantity)
