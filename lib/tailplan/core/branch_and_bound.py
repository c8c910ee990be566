"""Branch and bound in one variable, for functions that take arrays."""

from collections.abc import Callable

import numpy as np

from tailplan.core.checks import Array, Numbers
from tailplan.core.distribution import TINY

#: Each round splits an open interval into this many cells.
_PARTS = 12
#: The most cells kept open at once, which bounds the work on a long flat minimum.
_MOST_OPEN = 1000


def global_minimum(
    function: Callable[[Array], Array],
    slope_drop: Callable[[Array, Array], Array],
    edges: Array,
    tolerance: float,
) -> tuple[Array, Array]:
    """Find every global minimum of a continuous function, by branch and bound.

    The function must be the maximum of some functions whose slopes fall only by a known amount.
    Inside a cell it then stays above the chord of each neighbouring cell, extended and tilted down
    by that amount. These two lines bound it from below, and their meeting point is evaluated. A
    cell is closed when its bound is above the best value, or is attained. On a piecewise-linear
    function the lines become the two pieces at a minimum, so the minimum is found exactly.

    If more than `_MOST_OPEN` cells are open, which takes a long stretch that is level with the
    minimum, only those with the lowest bounds are kept.

    Parameters
    ----------
    function
        Takes an array of points, and returns the value at each.
    slope_drop
        Takes the two ends of some intervals, and returns the most that a slope can fall in each.
    edges
        Sorted points that divide the range into the first cells.
    tolerance
        Values that differ by less than this count as equal.

    Returns
    -------
    points, values
        The points that were evaluated, sorted, and the function there.
    """
    start, stop = edges[:-1], edges[1:]
    points, values = [edges], [function(edges)]
    shares = np.arange(-1, _PARTS + 2)[:, None] / _PARTS
    while start.size:
        x = np.where(shares == 1, stop, start + shares * (stop - start))
        y, width, drop = function(x), (stop - start) / _PARTS, slope_drop(x[:-2], x[2:])
        rises, first, last = np.diff(y, axis=0), y[1:-2], y[2:-1]
        # How far each line passes below the function at the cell's other end.
        ahead = np.maximum(rises[1:-1] - rises[:-2] + width * drop[:-1], 0)
        behind = np.maximum(rises[2:] - rises[1:-1] + width * drop[1:], 0)
        share = behind / np.maximum(ahead + behind, TINY)
        reached = np.minimum(first, last)
        bound = np.minimum(first + share * (last - first - ahead), reached)
        points.append(x[1:-1].ravel())
        values.append(y[1:-1].ravel())
        hopeful = bound <= min(part.min() for part in values) + tolerance
        if not hopeful.any():
            break
        start, stop, bound = x[1:-2][hopeful], x[2:-1][hopeful], bound[hopeful]
        points.append(start + share[hopeful] * (stop - start))
        values.append(function(points[-1]))
        unmet = bound < np.minimum(reached[hopeful], values[-1]) - tolerance
        kept = np.flatnonzero(unmet & _divisible(start, stop))
        kept = kept[np.argsort(bound[kept], kind="stable")[:_MOST_OPEN]]
        start, stop = start[kept], stop[kept]
    found, index = np.unique(np.concatenate(points), return_index=True)
    return found, np.concatenate(values)[index]


def prune_and_split(
    edges: Array,
    matters: Callable[[Array, Array], Numbers],
    crowded: Callable[[Array, Array], Numbers],
) -> tuple[Array, Array]:
    """Drop the cells that cannot hold a solution, and split the rest until they are simple.

    Parameters
    ----------
    edges
        Sorted points that divide the range into the first cells.
    matters, crowded
        Each takes the two ends of some cells. They mark those to keep, and those to split.

    Returns
    -------
    start, stop
        The two ends of the cells that remain, in order.
    """
    start, stop = edges[:-1], edges[1:]
    starts, stops = [edges[:0]], [edges[:0]]
    while start.size:
        kept = matters(start, stop)
        start, stop = start[kept], stop[kept]
        split = crowded(start, stop) & _divisible(start, stop)
        starts.append(start[~split])
        stops.append(stop[~split])
        x = np.linspace(start[split], stop[split], 5)
        start, stop = x[:-1].ravel(), x[1:].ravel()
    return np.sort(np.concatenate(starts)), np.sort(np.concatenate(stops))


def _divisible(start: Array, stop: Array) -> Numbers:
    """Mark the intervals that are wide enough to split in floating point."""
    return stop - start > 4 * _PARTS * np.spacing(abs(start) + abs(stop))


def expand_ranges(first: Numbers, counts: Numbers) -> tuple[Numbers, Numbers]:
    """List the integers in several ranges, each of ``counts`` numbers from ``first`` on.

    Returns two flat arrays: the range that each integer belongs to, and the integer.
    """
    run = np.repeat(np.arange(counts.size), counts)
    return run, first[run] + np.arange(run.size) - (counts.cumsum() - counts)[run]
