"""Global searches over the order quantity, for objectives that need not be convex.

Every search stops at the highest possible demand: beyond it, one more unit lowers the profit in
every outcome, whatever the tranche.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from tailplan.core import risk
from tailplan.core.checks import Array, Numbers
from tailplan.core.discrete import Discrete
from tailplan.core.search import crossings, local_minima, tied, turning_point
from tailplan.models.profit import Profit
from tailplan.models.results import Result


@dataclass(frozen=True, repr=False)
class SafeOrder(Result):
    """The order that is least likely to miss a profit target.

    Attributes
    ----------
    quantity : float
        The number of units.
    probability : float
        The probability that the profit is at or below the target.
    expected_profit : float
        The mean profit, after any premium.

    Examples
    --------
    >>> import tailplan as tp
    >>> tp.Newsvendor(price=3, cost=1).minimize_shortfall([10, 20], target=5)
    SafeOrder(quantity=20, probability=0, expected_profit=25)
    """

    quantity: float
    probability: float
    expected_profit: float


def _in_blocks(function: Callable[[Array], Array], orders: Array) -> Array:
    """Bound the memory that a large sample's millions of candidate orders take."""
    return np.concatenate(
        [function(part) for part in np.array_split(orders, 1 + orders.size // 10**5)]
    )


def _grid(profit: Profit, *, every_atom: bool) -> Array:
    """Return orders that put a kink of the profit on each landmark of the demand."""
    law = profit.law
    exact = every_atom and isinstance(law, Discrete)
    marks = law.landmarks(np.iinfo(int).max if exact else 300, reach=27)
    top = max(marks[-1], 0)
    orders = np.subtract.outer(marks, profit.offsets()).ravel()
    return np.unique(np.clip(np.append(orders, np.linspace(0, top, 2 if exact else 100)), 0, top))


def _scale(profit: Profit) -> float:
    """Return a typical amount of money, against which rounding is judged."""
    size = abs(profit.law.mean) + profit.law.overshoot(profit.law.mean)
    return float(profit.discount * (profit.overage + profit.underage) * size) or 1.0


def best_hedged(profit: Profit, beta: float) -> float:
    """Return the smallest of the orders with the highest tail profit."""

    def cost(orders: Array) -> Array:
        return risk.cvar(profit.loss(orders), beta)

    grid = _grid(profit, every_atom=beta == 0)
    orders = np.union1d(grid, local_minima(cost, grid))
    costs = cost(orders)
    first = tied(costs, _scale(profit) / 100).argmax()
    # If the best orders form a flat stretch, it may begin before the first one on the grid.
    level = costs[first] + 1e-13 * _scale(profit)
    edge = turning_point(
        lambda order: level - cost(order), orders[max(first - 1, 0)], orders[first]
    )
    return float(edge if edge < orders[first] * (1 - 1e-5) else orders[first])


def _mean_grid(profit: Profit) -> Array:
    """Return orders between which the expected profit has no peak and no trough."""
    grid = _grid(profit, every_atom=True)
    if isinstance(profit.law, Discrete):
        return grid
    turns: list[Numbers] = [[profit.balanced(0.0)[0]]]
    if profit.loading:
        turns += [
            local_minima(lambda orders: -profit.expected(orders), grid),
            local_minima(profit.expected, grid),
        ]
    return np.union1d(grid, np.concatenate(turns))


def feasible(profit: Profit, floor: float, grid: Array | None = None) -> list[tuple[float, float]]:
    """Return the intervals of orders whose expected profit is at least ``floor``."""
    grid = _mean_grid(profit) if grid is None else grid
    # Even if every unit of demand were met, a larger order could not earn the floor.
    most = (profit.price - profit.salvage) * profit.law.mean - floor / profit.discount
    grid = np.append(grid, 2 * max(grid[-1], most / profit.overage) + 1)
    means = _in_blocks(profit.expected, grid)
    ends = crossings(profit.expected, grid, floor, means)
    if means[0] >= floor:
        ends = np.append(0.0, ends)
    intervals = [(float(start), float(stop)) for start, stop in ends.reshape(-1, 2)]
    # A peak that only touches the floor may fall short of it by rounding.
    around = np.pad(means, 1, constant_values=-np.inf)
    touching = (around < floor) & (around >= floor - 1e-12 * _scale(profit))
    firsts, lasts = np.flatnonzero(np.diff(touching)).reshape(-1, 2).T
    for first, last in zip(firsts, lasts, strict=True):
        if max(around[first], around[last + 1]) < floor:
            intervals.append((float(grid[first]), float(grid[last - 1])))
    if not intervals:
        raise ValueError(
            f"min_expected_profit = {floor:.10g} cannot be reached; the highest expected profit "
            f"is {means.max():.10g}, at an order of {grid[means.argmax()]:.6g}"
        )
    return sorted(intervals)


def _corner_orders(profit: Profit, level: float, grid: Array) -> Array:
    """Return the orders at which a kink of the profit has the value ``level``."""

    def gap(kink: int, orders: Array) -> Array:
        return _in_blocks(lambda part: -profit.loss(part).values[kink] - level, orders)

    kinks = range(len(profit.offsets()))
    return np.concatenate([crossings(partial(gap, kink), grid) for kink in kinks])


def _step_orders(profit: Profit, level: float, grid: Array, atoms: Array) -> Array:
    """Return every order at which one possible demand earns exactly ``level``.

    Between neighbours on the grid, the demand at which a piece of the profit meets the level is
    linear in the order. So the atoms that it passes, and where, follow by interpolation.
    """
    found = []
    for start in range(0, grid.size, 10**5):
        orders = grid[start : start + 10**5 + 1]
        for path in profit.loss(orders).meets(-level):
            passed = atoms.searchsorted(path)
            counts, first = abs(np.diff(passed)), np.minimum(passed[:-1], passed[1:])
            gap = np.repeat(np.arange(counts.size), counts)
            atom = atoms[first[gap] + np.arange(gap.size) - (counts.cumsum() - counts)[gap]]
            share = (atom - path[gap]) / np.diff(path)[gap]
            found.append(orders[gap] + share * np.diff(orders)[gap])
    return np.concatenate(found)


def safest(profit: Profit, target: float, floor: float | None) -> SafeOrder:
    """Minimise ``P(profit <= target)``, then maximise the expected profit among the ties."""
    grid = _mean_grid(profit)
    intervals = [(0.0, grid[-1])] if floor is None else feasible(profit, floor, grid)
    # A profit equal to the target is a miss, so the best orders can form an open set. Aiming a
    # hair higher closes it.
    aim = target + 1e-9 * (abs(target) + _scale(profit))
    grid = np.union1d(grid, _corner_orders(profit, aim, grid))
    if isinstance(profit.law, Discrete):
        grid = np.union1d(grid, _step_orders(profit, aim, grid, profit.law.atoms[0]))

    def chance(orders: Numbers) -> Numbers:
        return profit.loss(orders).sf(-(target + aim) / 2)

    parts = [
        np.union1d(grid[(grid > start) & (grid < stop)], [start, stop]) for start, stop in intervals
    ]
    if not isinstance(profit.law, Discrete):
        parts = [np.union1d(part, local_minima(chance, part)) for part in parts]
        least = min(chance(part).min() for part in parts) + 1e-13
        parts = [np.append(part, crossings(lambda q: least - chance(q), part)) for part in parts]
    orders = np.sort(np.concatenate(parts))
    chances = _in_blocks(chance, orders)
    orders = orders[chances <= chances.min() + 2e-13]
    best = orders[tied(-_in_blocks(profit.expected, orders)).argmax()]
    return SafeOrder(best, profit.probability(best, target), profit.expected(best))
