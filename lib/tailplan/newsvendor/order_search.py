"""Global searches over the order quantity, for objectives that need not be convex.

Every search stops at the highest possible demand: beyond it, one more unit lowers the profit in
every outcome, whatever the tranche. Below the lowest, one more unit raises it.

For a discrete demand the searches are exact. Bounds rule out most orders, and among the rest every
breakpoint and every step is visited.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from tailplan.core import risk
from tailplan.core.branch_and_bound import expand_ranges, global_minimum, prune_and_split
from tailplan.core.checks import Array, Numbers
from tailplan.core.discrete import Discrete
from tailplan.core.distribution import TIE
from tailplan.core.errors import InputError
from tailplan.core.results import Result
from tailplan.core.search import crossings, first_nonnegative, is_minimal, local_minima
from tailplan.newsvendor.profit import Profit

#: Orders are evaluated this many at a time, which bounds the memory used.
_BLOCK = 10**5
#: Grids follow a tail to a probability of ``exp(-27)``, about the least that `TIE` tells from 0.
_REACH = 27
#: A cell is split while its breakpoints pass more atoms than this. Fewer are quicker to list.
_MOST_ATOMS_IN_CELL = 30
#: For a continuous demand, the cells that may hold the optimum are split until there are so many.
_FEWEST_CELLS = 200
#: From this confidence level on, the tail is treated as the single worst outcome.
_WORST_CASE = 1 - 1e-9
#: A flat minimum is looked for this share of the demand's mean deviation before the best order.
_FLAT_PROBE = 1e-5
#: The rounding error of a tail profit, as a share of `Profit.money_scale`.
_ROUNDING = 4e-15
#: The further error from its integrals, as a share of `Profit.typical_miss`.
_MISS_ROUNDING = 1e-13
#: A peak that is short of a floor by this share of the money scale touches it but for rounding.
_TOUCHES_FLOOR = 1e-12
#: Cells are kept if they come within this wider share of the floor, so that none is lost.
_FLOOR_MARGIN = 1e-11
#: Among equally safe orders, cells are kept within this share of the best expected profit.
_PROFIT_MARGIN = 1e-10
#: The rounding error of a shortfall probability. Each later stage of a search allows one more.
_SAME_PROBABILITY = 1e-13
#: A target is raised by this share of the amounts at stake, which is too little to matter.
_TARGET_MARGIN = 1e-9
#: It is also raised by this share of the profit's level, which outweighs rounding.
_TARGET_ROUNDING = 2e-12
#: The rounding error of an order that a search found, as a share of it.
_ORDER_ROUNDING = 1e-13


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
    """Apply a function to the orders a block at a time, since there may be millions."""
    return np.concatenate(
        [function(part) for part in np.array_split(orders, 1 + orders.size // _BLOCK)]
    )


def _edges(profit: Profit, count: int) -> Array:
    """Return 0 and landmarks of the demand, as the ends of the cells that a search begins with."""
    demand = profit.demand
    last = demand.points[-1] if isinstance(demand, Discrete) else 0
    return np.union1d(np.maximum(demand.landmarks(count, reach=_REACH), 0), [0, max(last, 0)])


def _slope_drop(profit: Profit, beta: float, start: Array, stop: Array) -> Array:
    """Bound how far the slope of a tail's mean loss can fall between two orders.

    An outcome's loss is concave only where its opportunity loss passes the attachment, and the
    premium only where one passes the detachment. Both count by the outcome's weight.

    Parameters
    ----------
    profit
        The prices, the demand and any tranche.
    beta
        The confidence level of the CVaR.
    start, stop
        The two ends of each interval.
    """
    assert profit.layer is not None
    demand, offsets, (attachment, detachment) = profit.demand, profit.offsets(), profit.layer
    passing = [np.diff(demand.cdf(np.stack([start, stop]) + each), axis=0)[0] for each in offsets]
    fall = (1 + profit.loading) * (profit.overage * passing[0] + profit.underage * passing[4])
    if not attachment:
        return profit.discount * fall
    least = profit.least_loss(start, stop, 0.0)
    missed = attachment + max(profit.overage, profit.underage) * (stop - start)
    kept = attachment + np.maximum(missed - detachment, 0)
    for slope, index in (profit.overage, 1), (profit.underage, 3):
        first, last = start + offsets[index], stop + offsets[index]
        if beta < _WORST_CASE:
            weight = np.minimum(passing[index] / (1 - beta), 1)
        elif isinstance(demand, Discrete):  # any demand can be the whole tail, however unlikely
            weight = demand.points.searchsorted(last) > demand.points.searchsorted(first)
        else:
            weight = (last > demand.lower) & (first < demand.upper)
        # These outcomes have no weight at all if others that are as bad fill the tail.
        worse = least.reaches(profit.discount * (kept - (profit.price - profit.cost) * first))
        in_tail = worse - passing[1] - passing[3] <= 1 - beta + TIE
        fall = fall + np.where(in_tail, slope * weight, 0)
    return profit.discount * fall


def best_hedged_order(profit: Profit, beta: float) -> float:
    """Return the smallest of the orders with the highest tail profit, by branch and bound.

    The tail loss is the greatest mean loss over a share of the outcomes, which is the form that
    `global_minimum` needs.
    """
    profit = profit.for_search()

    def cost(orders: Numbers) -> Numbers:
        return risk.cvar(profit.loss(orders), beta)

    noise = _ROUNDING * profit.money_scale() + _MISS_ROUNDING * profit.typical_miss()
    orders, costs = global_minimum(
        cost, partial(_slope_drop, profit, beta), _edges(profit, 12), noise
    )
    level = costs.min() + noise
    first = (costs <= level).argmax()
    best = orders[first]
    # If the best orders form a flat stretch, it may begin before the first one that was tried.
    step = _FLAT_PROBE * float(profit.demand.overshoot(profit.demand.mean))
    if first and cost(probe := max(best - step, orders[first - 1])) <= level:
        best = first_nonnegative(lambda order: level - cost(order), orders[first - 1], probe)
    if isinstance(profit.demand, Discrete):
        # An order that is a breakpoint but for rounding becomes that breakpoint.
        offsets = np.array(profit.offsets())
        near = np.append(np.subtract(profit.demand.neighbours(best + offsets), offsets), 0)
        near = near[(abs(near - best) <= step + _ORDER_ROUNDING * best) & (near >= 0)]
        if near.size:
            best = min(near[cost(near) <= level], default=best)
    return float(best)


def _atoms_passed(profit: Profit, start: Array, stop: Array) -> tuple[Numbers, Numbers]:
    """Return the first atom that each breakpoint of ``profit`` passes, and how many it passes.

    The order moves from ``start`` to ``stop``. Rows are breakpoints, and columns are cells.
    """
    assert isinstance(profit.demand, Discrete)
    first, last = (
        profit.demand.atoms[0].searchsorted(np.add.outer(profit.offsets(), end))
        for end in (start, stop)
    )
    return first, last - first


def _crowded(profit: Profit, start: Array, stop: Array) -> Numbers:
    """Mark the cells from ``start`` to ``stop`` in which ``profit`` bends too often to list."""
    return _atoms_passed(profit, start, stop)[1].sum(axis=0) > _MOST_ATOMS_IN_CELL


def _breakpoint_orders(profit: Profit, start: Array, stop: Array) -> Array:
    """Return the orders from ``start`` to ``stop`` that put a breakpoint of ``profit`` on an atom.

    The cells' own ends are included.
    """
    assert isinstance(profit.demand, Discrete)
    found = [start, stop]
    for offset, *passed in zip(profit.offsets(), *_atoms_passed(profit, start, stop), strict=True):
        cell, atom = expand_ranges(*passed)
        found.append(np.clip(profit.demand.atoms[0][atom] - offset, start[cell], stop[cell]))
    return np.unique(np.concatenate(found))


def _smooth_grid(profit: Profit) -> Array:
    """Return orders that resolve a continuous demand, with the mean profit's peaks and troughs."""
    marks = profit.demand.landmarks(300, reach=_REACH)
    low, top = np.maximum(marks[[0, -1]], 0)
    orders = np.subtract.outer(marks, profit.offsets()).ravel()
    evenly = np.linspace([0, low], top, 100)
    grid = np.unique(np.clip(np.append(orders, evenly), 0, top))
    turns: list[Numbers] = [[profit.balanced(0.0)[0]]]
    if profit.loading:
        turns += [
            local_minima(lambda orders: -profit.expected(orders), grid),
            local_minima(profit.expected, grid),
        ]
    return np.union1d(grid, np.concatenate(turns))


def _floor_grid(profit: Profit, floor: float) -> Array:
    """Return orders between which the expected profit passes ``floor`` at most once."""
    if not isinstance(profit.demand, Discrete):
        return _smooth_grid(profit)
    steepest = profit.discount * (1 + profit.loading) * max(profit.overage, profit.underage)

    def near(start: Array, stop: Array) -> Numbers:
        reach = steepest * (stop - start) / 2 + _FLOOR_MARGIN * profit.money_scale()
        return abs(_in_blocks(profit.expected, (start + stop) / 2) - floor) <= reach

    edges = _edges(profit, 100)
    return np.union1d(
        edges, _breakpoint_orders(profit, *prune_and_split(edges, near, partial(_crowded, profit)))
    )


def feasible_intervals(profit: Profit, floor: float) -> list[tuple[float, float]]:
    """Return the intervals of orders whose expected profit is at least ``floor``."""
    grid = _floor_grid(profit, floor)
    # Even if every unit of demand were met, a larger order could not earn the floor.
    most = (profit.price - profit.salvage) * profit.demand.mean - floor / profit.discount
    grid = np.append(grid, 2 * max(grid[-1], most / profit.overage) + 1)
    means = _in_blocks(profit.expected, grid)
    ends = crossings(profit.expected, grid, floor, means)
    if means[0] >= floor:
        ends = np.append(0.0, ends)
    intervals = [(float(start), float(stop)) for start, stop in ends.reshape(-1, 2)]
    # A peak that only touches the floor may fall short of it by rounding.
    around = np.pad(means, 1, constant_values=-np.inf)
    touching = (around < floor) & (around >= floor - _TOUCHES_FLOOR * profit.money_scale())
    firsts, lasts = np.flatnonzero(np.diff(touching)).reshape(-1, 2).T
    for first, last in zip(firsts, lasts, strict=True):
        if max(around[first], around[last + 1]) < floor:
            intervals.append((float(grid[first]), float(grid[last - 1])))
    if not intervals:
        best = best_hedged_order(profit, 0) if profit.loading else profit.balanced(0.0)[0]
        raise InputError(
            f"min_expected_profit = {floor:.10g} cannot be reached; the highest expected profit "
            f"is {profit.expected(best):.10g}, at an order of {best:.6g}"
        )
    return sorted(intervals)


def _corner_orders(profit: Profit, level: float, grid: Array) -> Array:
    """Return the orders, within a ``grid``, at which ``profit`` is ``level`` at a breakpoint."""

    def gap(index: int, orders: Array) -> Array:
        return _in_blocks(lambda part: -profit.loss(part).values[index] - level, orders)

    breakpoints = range(len(profit.offsets()))
    return np.concatenate([crossings(partial(gap, index), grid) for index in breakpoints])


def _step_orders(profit: Profit, level: float, start: Array, stop: Array) -> Array:
    """Return the orders from ``start`` to ``stop`` at which some atom's ``profit`` is ``level``.

    No cell may hold a breakpoint. The demand at which a piece of the profit meets the level is then
    linear in the order, so interpolation gives the atoms that it passes, and where.
    """
    assert isinstance(profit.demand, Discrete)
    found, atoms = [], profit.demand.atoms[0]
    for orders in np.array_split(np.stack([start, stop]), 1 + start.size // _BLOCK, axis=1):
        loss = profit.loss(orders)
        ends = np.pad(loss.breakpoints, [(1, 1), (0, 0), (0, 0)], constant_values=(-np.inf, np.inf))
        for piece, path in enumerate(loss.meets(-level)):
            # Only the atoms that lie on this piece, somewhere in the cell, can matter.
            first = atoms.searchsorted(np.maximum(path.min(axis=0), ends[piece, 0]))
            last = atoms.searchsorted(np.minimum(path.max(axis=0), ends[piece + 1, 1]), "right")
            passed = np.where(path[0] != path[1], np.maximum(last - first, 0), 0)
            cell, atom = expand_ranges(first, passed)
            share = (atoms[atom] - path[0, cell]) / (path[1, cell] - path[0, cell])
            found.append(orders[0, cell] + share * (orders[1, cell] - orders[0, cell]))
    return np.concatenate(found)


def _promising_cells(
    profit: Profit, level: float, intervals: list[tuple[float, float]]
) -> tuple[Array, Array]:
    """Return cells that hold the order whose ``profit`` is likeliest to reach ``level``.

    The cells lie within the feasible ``intervals``. If several orders tie, the one with the highest
    expected profit is in them.
    """
    allowed, noise = np.ravel(intervals), _PROFIT_MARGIN * profit.money_scale()
    edges = np.union1d(np.clip(_edges(profit, 100), allowed[0], allowed[-1]), allowed)
    best = (np.inf, np.inf)

    def matters(start: Array, stop: Array) -> Numbers:
        nonlocal best
        kept = allowed.searchsorted(start, "right") % 2 == 1
        if kept.any():
            loss = profit.loss(np.append(start[kept], stop[kept]))
            probabilities = loss.sf(-level)
            best = min(
                best, (probabilities.min(), loss.mean()[probabilities == probabilities.min()].min())
            )
        bound = profit.least_loss(start, stop)
        lead = best[0] - bound.sf(-level)
        may_win = lead > _SAME_PROBABILITY / 10
        may_tie = lead >= -3 * _SAME_PROBABILITY
        return kept & (may_win | (may_tie & (bound.mean() <= best[1] + noise)))

    def crowded(start: Array, stop: Array) -> Numbers:
        if isinstance(profit.demand, Discrete):
            return _crowded(profit, start, stop)
        return np.full(start.size, start.size < _FEWEST_CELLS)

    return prune_and_split(edges, matters, crowded)


def _candidate_orders(
    profit: Profit, aim: float, cells: tuple[Array, Array], intervals: list[tuple[float, float]]
) -> Array:
    """Return the orders at which the probability that ``profit`` reaches ``aim`` jumps or bends.

    They are complete within the promising ``cells``, and for a discrete demand they include the
    ends of the feasible ``intervals``.
    """
    if isinstance(profit.demand, Discrete):
        grid = np.union1d(_breakpoint_orders(profit, *cells), intervals)
        grid = np.union1d(grid, _corner_orders(profit, aim, grid))
        inside = cells[0].searchsorted(grid[:-1], "right") > cells[1].searchsorted(grid[1:])
        grid = np.union1d(grid, _step_orders(profit, aim, grid[:-1][inside], grid[1:][inside]))
    else:
        grid = np.union1d(_smooth_grid(profit), cells)
        grid = np.union1d(grid, _corner_orders(profit, aim, grid))
    return grid


def target_margin(profit: Profit, target: float) -> float:
    """Return by how much to aim above a target.

    A profit equal to the target is a miss, so the best orders can form an open set. Aiming slightly
    higher closes it. The margin outweighs rounding, and otherwise ignores the demand's level.
    """
    size = abs(target) + profit.money_scale()
    return _TARGET_MARGIN * min(size, 100 * profit.typical_miss() or size) + _TARGET_ROUNDING * size


def safest_order(given: Profit, target: float, floor: float | None) -> SafeOrder:
    """Minimise ``P(profit <= target)``, then maximise the expected profit among the ties.

    Parameters
    ----------
    given
        The prices, the demand and any tranche.
    target
        The profit to beat.
    floor
        The least expected profit allowed, or None.
    """
    profit = given.for_search()
    if floor is None:
        intervals = [(0.0, _edges(profit, 4)[-1])]
    else:
        intervals = feasible_intervals(profit, floor)
    aim = target + target_margin(profit, target)

    def shortfall_probability(orders: Numbers) -> Numbers:
        return profit.loss(orders).sf(-(target + aim) / 2)

    cells = _promising_cells(profit, (target + aim) / 2, intervals)
    grid = _candidate_orders(profit, aim, cells, intervals)
    parts = [
        np.union1d(grid[(grid > start) & (grid < stop)], [start, stop]) for start, stop in intervals
    ]
    if not isinstance(profit.demand, Discrete):
        parts = [np.union1d(part, local_minima(shortfall_probability, part)) for part in parts]
        least = min(shortfall_probability(part).min() for part in parts) + _SAME_PROBABILITY
        parts = [
            np.append(part, crossings(lambda q: least - shortfall_probability(q), part))
            for part in parts
        ]
    orders = np.sort(np.concatenate(parts))
    probabilities = _in_blocks(shortfall_probability, orders)
    orders = orders[probabilities <= probabilities.min() + 2 * _SAME_PROBABILITY]
    best = orders[is_minimal(-_in_blocks(profit.expected, orders)).argmax()]
    return SafeOrder(best, given.probability(best, target), given.expected(best))
