"""Root finding and global minimisation in one variable, for functions that take arrays."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import elementwise

from tailplan.core.checks import Array, Numbers
from tailplan.core.errors import InputError

Function = Callable[[Numbers], Numbers]
#: Objectives that differ by less than this share are equal but for rounding.
_TIE_TOLERANCE = 1e-11


def zero_as_positive(values: Array) -> Array:
    """Make exact zeros slightly positive, so that a root search goes on to where they begin."""
    return np.where(values == 0, 1e-200, values)


def first_nonnegative(function: Function, start: Numbers, stop: Numbers) -> Numbers:
    """Find, elementwise, where a function stops being negative.

    Parameters
    ----------
    function
        It may jump, and always receives an array of the full shape.
    start, stop
        The ends of each bracket, in either order. The function must not be negative at ``stop``.

    Returns
    -------
    array
        Points at which the function is not negative: ``start`` itself, if that is one.
    """
    start, stop = np.broadcast_arrays(start, stop)
    shares = np.ones(start.shape)

    def point() -> Numbers:
        return np.where(shares == 1, stop, start + shares * (stop - start))

    def signed(share: Array, index: Numbers) -> Array:
        shares.flat[index] = share
        return zero_as_positive(np.ravel(function(point()))[index])

    index = np.arange(start.size)
    found = elementwise.find_root(
        signed, (0.0, 1.0), args=(index,), tolerances={"xatol": 4e-16, "xrtol": 1e-15}
    )
    at_once = (found.status == -1) & (found.f_bracket[0] > 0)
    if not (found.success | at_once).all():
        raise InputError(
            "a root search did not converge; the distribution's functions may be unreliable "
            "this far into its tail"
        )
    shares.flat[:] = np.where(found.f_bracket[0] > 0, *found.bracket)
    return point()


def crossings(
    function: Function, grid: Array, levels: Numbers = 0.0, values: Array | None = None
) -> Array:
    """Return the points where a function passes a level, at most one in each gap of a grid.

    Parameters
    ----------
    function
        Takes an array of points, and returns the value at each.
    grid
        Sorted points.
    levels
        One level or several. The function is not below its level at any point returned.
    values
        The function on the grid, if it is known already.
    """
    levels = np.atleast_1d(levels)
    below = (function(grid) if values is None else values) < levels[:, None]
    rows, gaps = np.nonzero(np.diff(below))
    if not gaps.size:
        return np.empty(0)
    falling = below[rows, gaps + 1]
    return first_nonnegative(
        lambda x: function(x) - levels[rows], grid[gaps + falling], grid[gaps + ~falling]
    )


def lowest_minima(values: Array, most: int) -> Numbers:
    """Return the positions of the ``most`` lowest local minima in a sequence, ends included."""
    padded = np.pad(values, 1, constant_values=np.inf)
    left, right = padded[:-2], padded[2:]
    lowest = np.flatnonzero(
        (values <= np.minimum(left, right)) & (values < np.maximum(left, right))
    )
    return lowest[np.argsort(values[lowest], kind="stable")[:most]]


def refine_minima(
    function: Function, start: Array, stop: Array, *, rounds: int, points: int
) -> Array:
    """Minimise within each bracket by ever finer grids, which kinks and jumps do not mislead.

    Parameters
    ----------
    function
        Takes an array of points, and returns the value at each.
    start, stop
        The two ends of each interval.
    rounds, points
        How many grids to try, and the number of points in each.
    """
    shares = np.linspace(0, 1, points)[:, None]
    columns = np.arange(start.size)
    for _ in range(rounds):
        trial = np.where(shares == 1, stop, start + shares * (stop - start))
        best = function(trial).argmin(axis=0)
        start = trial[np.maximum(best - 1, 0), columns]
        stop = trial[np.minimum(best + 1, points - 1), columns]
    return trial[best, columns]


def local_minima(function: Function, grid: Array, most: int = 12) -> Array:
    """Return the lowest local minima of a function, both on a grid and refined.

    Parameters
    ----------
    function
        Takes an array of points, and returns the value at each.
    grid
        Sorted points.
    most
        How many of the grid's minima to refine.
    """
    low = lowest_minima(function(grid), most)
    if not low.size:
        return np.empty(0)
    start, stop = grid.take(low - 1, mode="clip"), grid.take(low + 1, mode="clip")
    return np.unique([grid[low], refine_minima(function, start, stop, rounds=7, points=33)])


def is_minimal(values: Array, scale: float = 0.0) -> Numbers:
    """Mark the values that equal the least along the first axis, up to rounding."""
    least = values.min(axis=0)
    return values <= least + _TIE_TOLERANCE * (abs(least) + scale)


def golden_section(
    function: Function, start: Array, stop: Array, steps: int
) -> tuple[Array, Array]:
    """Minimise a convex function within each bracket, ends included.

    Parameters
    ----------
    function
        Takes an array of points, and returns the value at each.
    start, stop
        The two ends of each interval.
    steps
        The number of steps. Each leaves 0.618 of a bracket.

    Returns
    -------
    points, values
        Each bracket's best point, and the function there.
    """
    ratio = (np.sqrt(5) - 1) / 2
    near, far = start, stop
    best = far - ratio * (far - near)
    least = function(best)
    for _ in range(steps):
        trial = near + ratio * (far - near)
        value = function(trial)
        better = value < least
        near, far = np.where(better, best, trial), np.where(better, far, near)
        best, least = np.where(better, trial, best), np.minimum(value, least)
    values = np.stack([function(start), function(stop), least])
    choice = is_minimal(values).argmax(axis=0)
    return np.choose(choice, [start, stop, best]), np.choose(choice, values)
