"""Branch and bound in one variable, for functions that take arrays."""

from collections.abc import Callable

import numpy as np

from tailplan.core.checks import Array, Numbers

_PARTS = 12
_MOST_OPEN = 1000


def global_minimum(
    function: Callable[[Array], Array],
    slope_drop: Callable[[Array, Array], Array],
    edges: Array,
    tolerance: float,
) -> tuple[Array, Array]:
    """Return sorted points and their values, with every global minimum among them up to ``tolerance``.

    The function is continuous, and is the greatest of some functions whose slopes fall, in all, by
    at most ``bend(x, y)`` from ``x`` to ``y``. Take the one that touches it at the end of a cell:
    inside the cell it stays above the chord of the cell next door, extended and tilted down by the
    bend. So two lines bound the function in each cell, and their meeting point is tried. A cell is
    closed when its bound is above the best value, or is met. On a piecewise-linear function the
    lines come to be the two pieces at a minimum, and they meet exactly there.

    Should over a thousand cells stay open at once, which takes a long stretch that is level with
    the minimum, those with the lowest bounds go on.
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
        share = behind / np.maximum(ahead + behind, 1e-300)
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
    """Drop the cells that do not matter, and split those that are crowded, until none is.

    Returns the two ends of the cells that remain, in order.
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
    return stop - start > 4 * _PARTS * np.spacing(abs(start) + abs(stop))


def expand_ranges(first: Numbers, counts: Numbers) -> tuple[Numbers, Numbers]:
    """List ``counts`` whole numbers from each of ``first``. Return their runs, and the numbers."""
    run = np.repeat(np.arange(counts.size), counts)
    return run, first[run] + np.arange(run.size) - (counts.cumsum() - counts)[run]
