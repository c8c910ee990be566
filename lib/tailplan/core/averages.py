"""The mean of a function over weighted points, without visiting each of very many."""

from collections.abc import Callable
from math import isqrt

import numpy as np
from numpy.polynomial import chebyshev

from tailplan.core.checks import Array, Numbers

#: A function of an argument and of the points, which broadcast.
Term = Callable[[Numbers, Array], Numbers]

# Both ends of a block are nodes, so a monotone function cannot hide a jump or a kink in it.
_NODES = chebyshev.chebpts2(7)
#: Turns the values at the nodes into the coefficients of the polynomial through them.
_FIT = np.linalg.inv(chebyshev.chebvander(_NODES, _NODES.size - 1)).T
#: Up to this many points, summing over all of them is quicker than fitting blocks.
_MOST_VISITED = 3000
#: The most terms in one array, which bounds the memory used.
_MOST_AT_ONCE = 1_000_000
#: A block is summed point by point if its polynomial may be off by this share of the total.
_BLOCK_TOLERANCE = 1e-13


class Average:
    """The weighted mean of a function over sorted points. The weights sum to 1."""

    def __init__(self, points: Array, weights: Array) -> None:
        self.points, self.weights = points, weights

    def __call__(self, term: Term, x: Numbers) -> Numbers:
        """Return the mean of ``term(x, point)``, for each ``x``."""
        if np.size(x) * self.points.size <= _MOST_AT_ONCE:
            return self._sum(term, np.expand_dims(x, -1))
        return np.vectorize(lambda at: self._sum(term, at), [float])(x)

    def _sum(self, term: Term, x: Numbers) -> Numbers:
        return (term(x, self.points) * self.weights).sum(axis=-1)


class _Blocks(Average):
    """An `Average` that interpolates the function within blocks of neighbouring points.

    A block's sum follows from the polynomial's coefficients and the block's Chebyshev moments. A
    block that no polynomial fits is summed point by point.
    """

    def __init__(self, points: Array, weights: Array) -> None:
        super().__init__(points, weights)
        size = isqrt(points.size)
        spare = 0, -points.size % size
        self._points = np.pad(points, spare, mode="edge").reshape(-1, size)
        self._weights = np.pad(weights, spare).reshape(-1, size)
        start, stop = self._points[:, :1], self._points[:, -1:]
        self._nodes = start + (stop - start) * (_NODES + 1) / 2
        self._nodes[:, -1:] = stop
        places = 2 * (self._points - start) / np.where(stop > start, stop - start, 1) - 1
        basis = chebyshev.chebvander(places, _NODES.size - 1)
        self._moments = np.einsum("bp,bpk->bk", self._weights, basis)

    def __call__(self, term: Term, x: Numbers) -> Numbers:
        return np.vectorize(lambda at: self._one(term, at), [float])(x)

    def _one(self, term: Term, x: float) -> float:
        series = term(x, self._nodes) @ _FIT
        sums = (series * self._moments).sum(axis=1)
        # The last two coefficients estimate the interpolation's error.
        errors = abs(series[:, -2:]).sum(axis=1) * self._moments[:, 0]
        rough = errors > _BLOCK_TOLERANCE * abs(sums.sum())
        if rough.any():
            sums[rough] = (term(x, self._points[rough]) * self._weights[rough]).sum(axis=1)
        return sums.sum()


def smooth_average(points: Array, weights: Array) -> Average:
    """Return an `Average`, good to 12 digits, for monotone functions that are mostly smooth."""
    return (_Blocks if points.size > _MOST_VISITED else Average)(points, weights)
