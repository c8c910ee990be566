"""The search for a tranche where no exact one is within reach, by differential evolution."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import optimize

from tailplan.core.checks import Array, Numbers
from tailplan.core.piecewise import PiecewiseLoss
from tailplan.newsvendor.profit import Design, Profit

#: Given the loss and a free level of money, returns what to minimise and how far a constraint
#: is broken. The level lets CVaR be minimised in Rockafellar and Uryasev's form.
Objective = Callable[[PiecewiseLoss, Numbers], tuple[Numbers, Numbers]]


def evolve_design(
    profit: Profit,
    objective: Objective,
    budget: float,
    loading: float,
    hint: Design | None,
    orders: tuple[float, float] | None = None,
    tail: float = 1e-6,
) -> Design | None:
    """Search the order and both points of the tranche together, by differential evolution.

    The objective has kinks, and on a sample it can be a step function. It has separate valleys
    for cover near the centre and cover far out, so each band of attachments gets its own search,
    and so do the designs around a ``hint``. The seeds are fixed: the answer is repeatable, but not
    certified to be the global optimum.
    """
    demand = profit.law
    low, middle, high = demand.quantile(np.array([tail, 0.5, 1 - tail]))
    spread = float(demand.overshoot(demand.mean))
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
            # Equal values are no reason to stop: on a step, the whole population has them.
            tol=0,
            atol=-1,
            recombination=0.95,
            polish=False,
            vectorized=True,
            updating="deferred",
            rng=0,
        )

    runs = [evolve(band, 50) for band in pairwise(reach * np.linspace(0, 1, 7) ** 2)]
    if hint is not None:
        quantity, attachment, detachment = hint
        centre = [
            (quantity - middle) / spread,
            attachment / money,
            (detachment - attachment) / money,
        ]
        cloud = np.random.default_rng(0).normal(size=(128, 4))
        cloud[:, :3] = np.arcsinh(centre) + cloud[:, :3] * np.linspace(0, 0.1, 128)[:, None]
        runs.append(evolve((0, reach), 70, cloud))
    best = evolve((0, reach), 200, min(runs, key=lambda run: run.fun).population)
    return decode(best.x) if best.fun < ceiling else None
