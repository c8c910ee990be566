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
#: The range of attachments is searched in this many bands, which are narrowest near zero.
_BANDS = 6
#: Enough generations to find the valley in one band.
_BAND_GENERATIONS = 50
#: Enough to improve on a hint.
_HINT_GENERATIONS = 70
#: Enough to reach the bottom of the best valley.
_FINAL_GENERATIONS = 200
#: The number of designs in a population, which has four coordinates. Sobol points need a power of
#: 2.
_POPULATION = 128
#: The thinnest layer tried, as a share of what a typical miss costs.
_THINNEST = 1e-6
#: The designs around a hint lie up to about this far from it, in the stretched coordinates.
_HINT_SCATTER = 0.1
#: Nearly all coordinates change at once, since the valleys do not follow the axes.
_CROSSOVER = 0.95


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

    The objective has kinks, and on a sample it can be a step function. It has separate valleys for
    cover near the centre and cover far out, so each band of attachments gets its own search. The
    seeds are fixed: the answer is repeatable, but not certified to be the global optimum.

    Parameters
    ----------
    profit
        The prices and the demand, without a tranche.
    objective
        What to minimise, and any further constraint.
    budget
        The most that the premium may cost.
    loading
        The premium is ``1 + loading`` times the expected payout.
    hint
        A good design, around which one more search runs.
    orders
        The range of orders to search. The default is that of the demand.
    tail
        The probability that the demand's range leaves out at each end.

    Returns
    -------
    Design or None
        The best design found, or None if none met the constraints.
    """
    demand = profit.demand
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

    # A design that breaks a constraint scores above this, and so above every one that does not.
    ceiling = 1e3 * (largest + profit.price * abs(middle) + 1)

    def penalised(x: Array) -> Numbers:
        quantity, attachment, detachment = decode(x)
        hedged = profit.hedged(attachment, detachment, loading)
        loss = hedged.loss(quantity)
        value, broken = objective(loss, loss(middle) + profit.discount * money * np.sinh(x[3]))
        broken = np.maximum(broken, 0) + np.maximum(hedged.premium(quantity) - budget, 0)
        return np.where(broken > 0, ceiling * (2 + broken / money), np.minimum(value, ceiling))

    def evolve(attachments: Any, generations: int, start: Any = "sobol") -> Any:
        """Search a range of ``attachments`` for some ``generations``, from ``start``."""
        return optimize.differential_evolution(
            penalised,
            [quantities, attachments, (_THINNEST, reach), (-reach - 2, reach + 2)],
            strategy="randtobest1bin",
            init=start,
            popsize=_POPULATION // 4,
            maxiter=generations,
            # Equal values are no reason to stop: on a step, the whole population has them.
            tol=0,
            atol=-1,
            recombination=_CROSSOVER,
            polish=False,
            vectorized=True,
            updating="deferred",
            rng=0,
        )

    runs = [
        evolve(band, _BAND_GENERATIONS)
        for band in pairwise(reach * np.linspace(0, 1, _BANDS + 1) ** 2)
    ]
    if hint is not None:
        quantity, attachment, detachment = hint
        centre = [
            (quantity - middle) / spread,
            attachment / money,
            (detachment - attachment) / money,
        ]
        cloud = np.random.default_rng(0).normal(size=(_POPULATION, 4))
        cloud[:, :3] = (
            np.arcsinh(centre) + cloud[:, :3] * np.linspace(0, _HINT_SCATTER, _POPULATION)[:, None]
        )
        runs.append(evolve((0, reach), _HINT_GENERATIONS, cloud))
    best = evolve((0, reach), _FINAL_GENERATIONS, min(runs, key=lambda run: run.fun).population)
    return decode(best.x) if best.fun < ceiling else None
