"""Root finding and global minimisation in one variable, for functions that take arrays."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import elementwise

from tailplan.core.checks import Array, Numbers
from tailplan.core.errors import InputError

Function = Callable[[Numbers], Numbers]


def first_nonnegative(function: Function, start: Numbers, stop: Numbers) -> Numbers:
    """Find, elementwise, where ``function`` stops being negative between ``start`` and ``stop``.

    The function may jump, and is not negative at the point returned. It always receives an array
    of the full shape. It must not be negative at ``stop``, which may lie on either side of
    ``start``. Where it is not negative at ``start`` either, ``start`` is returned.
    """
    start, stop = np.broadcast_arrays(start, stop)
    shares = np.ones(start.shape)

    def point() -> Numbers:
        return np.where(shares == 1, stop, start + shares * (stop - start))

    def signed(share: Array, index: Numbers) -> Array:
        shares.flat[index] = share
        values = np.ravel(function(point()))[index]
        # An exact zero may be the inside of a flat stretch, whose beginning is wanted.
        return np.where(values == 0, 1e-200, values)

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
    """Return the points, one in each gap of a sorted grid, where ``function`` passes a level.

    The function is not below its level at any of them. Pass its ``values`` on the grid if they
    are known already.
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
    """Return the positions of the lowest local minima in a sequence, ends included."""
    padded = np.pad(values, 1, constant_values=np.inf)
    left, right = padded[:-2], padded[2:]
    lowest = np.flatnonzero(
        (values <= np.minimum(left, right)) & (values < np.maximum(left, right))
    )
    return lowest[np.argsort(values[lowest], kind="stable")[:most]]


def refine_minima(
    function: Function, start: Array, stop: Array, *, rounds: int, points: int
) -> Array:
    """Minimise within each bracket by ever finer grids, which kinks and jumps do not mislead."""
    shares = np.linspace(0, 1, points)[:, None]
    columns = np.arange(start.size)
    for _ in range(rounds):
        trial = np.where(shares == 1, stop, start + shares * (stop - start))
        best = function(trial).argmin(axis=0)
        start = trial[np.maximum(best - 1, 0), columns]
        stop = trial[np.minimum(best + 1, points - 1), columns]
    return trial[best, columns]


def local_minima(function: Function, grid: Array, most: int = 12) -> Array:
    """Return the lowest local minima of ``function`` on a sorted grid, as found and polished."""
    low = lowest_minima(function(grid), most)
    if not low.size:
        return np.empty(0)
    start, stop = grid.take(low - 1, mode="clip"), grid.take(low + 1, mode="clip")
    return np.unique([grid[low], refine_minima(function, start, stop, rounds=7, points=33)])


def is_minimal(values: Array, scale: float = 0.0) -> Numbers:
    """Mark the values that equal the least one, up to rounding."""
    least = values.min(axis=0)
    return values <= least + 1e-11 * (abs(least) + scale)


def golden_section(
    function: Function, start: Array, stop: Array, steps: int
) -> tuple[Array, Array]:
    """Minimise a convex function within each bracket, ends included. Return places and values."""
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
