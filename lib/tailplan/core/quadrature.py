"""Partial expectations of any continuous distribution, from a table of integrals."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev
from scipy import integrate

from tailplan.core.checks import Array, Numbers
from tailplan.core.distribution import Distribution
from tailplan.core.errors import InputError

# A rule that includes both ends of a panel cannot overlook a kink close to one of them.
_NODES = np.linspace(0, 1, 9)
#: Row i is the integral, from -1, of the polynomial that is 1 at node i and 0 at the others.
_INTEGRALS = chebyshev.chebint(chebyshev.chebfit(2 * _NODES - 1, np.eye(9), 8), lbnd=-1).T / 2
_WEIGHTS = _INTEGRALS.sum(axis=1)
#: Splitting stops at this many open panels, which only a noisy distribution function reaches.
_MOST_PANELS = 20_000
#: The error allowed in each panel, as a share of the whole integral.
_TOLERANCE = 1e-13
#: The rounding error in a tail computed as ``1 - cdf``, which no splitting can remove.
_NOISE = 1e-15
#: A noisy function is accepted if its total error is within this many tolerances.
_NOISY_SLACK = 1e6
#: A tail is followed outwards until it adds less than this share to the integral.
_NEGLIGIBLE_AREA = 1e-17
#: A tail with less than this share of its integral beyond the panels counts as ending there.
_LIGHT_TAIL = 1e-9
#: The two integrals are equal at the mean. A larger relative gap is a heavy tail that was cut off.
_MISSING_AREA = 1e-10
#: If a gap this large remains, the mean does not belong to the distribution function.
_INCONSISTENT = 1e-5
#: No tail is followed further than this, so that the integral cannot overflow.
_FURTHEST = 1e200


class _Side:
    """The integral of a tail probability from any point outwards, on panels that adapt to it.

    SciPy's adaptive routines take one point at a time, and a search asks for many thousands. So the
    panels are found once, and each keeps the integral of a polynomial through the tail.

    Parameters
    ----------
    tail
        The probability beyond a point, which falls as the point rises.
    edges
        The first panels' ends, from the centre outwards.
    end
        The end of the support, which may be infinite.
    name
        The argument's name, for messages.
    """

    def __init__(
        self, tail: Callable[[Numbers], Numbers], edges: Array, end: float, name: str
    ) -> None:
        self.tail = tail
        start, stop = edges[:-1], edges[1:]
        whole = self._heights(start, stop) @ _WEIGHTS
        allowed = _TOLERANCE * (whole.sum() + abs(edges[0]) / 100)
        starts, panels = [], []
        while start.size:
            middle = (start + stop) / 2
            lefts, rights = np.stack([start, middle]), np.stack([middle, stop])
            heights = self._heights(lefts, rights)
            halves = heights @ _WEIGHTS
            error = abs(halves.sum(axis=0) - whole)
            rough = ~(error <= allowed + _NOISE * (stop - start))
            if start.size > _MOST_PANELS:
                if not error.sum() <= _NOISY_SLACK * allowed:
                    raise InputError(f"the distribution function of {name} cannot be integrated")
                rough[:] = False
            starts.append(lefts[:, ~rough].ravel())
            panels.append(heights[:, ~rough].reshape(-1, _NODES.size))
            start, stop, whole = (both[:, rough].ravel() for both in (lefts, rights, halves))
        order = np.argsort(np.concatenate(starts))
        self.edges = np.append(np.concatenate(starts)[order], edges[-1])
        self.series = np.concatenate(panels)[order] @ _INTEGRALS
        self.outer = np.append(np.cumsum(self.series.sum(axis=1)[::-1])[::-1], 0)
        self.end = self._trusted(end)
        self.outer += self._far(self.end)

    def _heights(self, start: Array, stop: Array) -> Array:
        width = (stop - start)[..., None]
        return width * self.tail(start[..., None] + width * _NODES)

    def _trusted(self, end: float) -> float:
        """Return how far towards ``end`` the tail matters and keeps falling.

        Further out, some of SciPy's survival functions are only noise.
        """
        centre, point = self.edges[0], self.edges[-1]
        height = self.tail(point)
        while (
            point < min(end, _FURTHEST)
            and height * (point - centre) > _NEGLIGIBLE_AREA * self.outer[0]
        ):
            further = min(centre + 4 * (point - centre), end)
            if not (lower := self.tail(further)) < height / 2:
                break
            point, height = further, lower
        return point

    def _far(self, stop: Numbers) -> Numbers:
        """Integrate from the last edge to ``stop``, on a logarithmic scale."""
        last, span = self.edges[-1], self.edges[-1] - self.edges[0]
        if self.end <= last:
            return 0.0
        return integrate.tanhsinh(
            lambda y: self.tail(last + span * np.expm1(y)) * span * np.exp(y),
            0,
            np.log1p((np.minimum(stop, self.end) - last) / span),
            atol=1e-16 * self.outer[0],
            maxlevel=5,
        ).integral

    def _locate(self, x: Array) -> tuple[Numbers, Array, Array]:
        """Return each point's panel, its place there from -1 to 1, and the panel's width."""
        inside = np.minimum(x, self.edges[-1])
        panel = np.maximum(self.edges.searchsorted(inside) - 1, 0)
        start, width = self.edges[panel], self.edges[panel + 1] - self.edges[panel]
        width = np.where(width > 0, width, 1)
        return panel, 2 * (inside - start) / width - 1, width

    @cached_property
    def _slopes(self) -> Array:
        return np.asarray(2 * chebyshev.chebder(self.series.T), float)

    def height(self, x: Array) -> Array:
        """Return the tail probability as the panels have it, and 0 beyond them."""
        if not self.series.size:
            return np.zeros_like(x)
        panel, place, width = self._locate(x)
        found = chebyshev.chebval(place, self._slopes[:, panel], tensor=False) / width
        return np.where(x < self.edges[-1], np.clip(found, 0, 1), 0)

    def __call__(self, x: Array) -> Array:
        if not self.series.size:
            return np.zeros_like(x)
        panel, place, _ = self._locate(x)
        area = self.outer[panel] - chebyshev.chebval(place, self.series[panel].T, tensor=False)
        far = x > self.edges[-1]
        if self.outer[-1] < _LIGHT_TAIL * self.outer[0]:
            area[far] = 0
        elif far.any():
            stops, index = np.unique(np.minimum(x[far], self.end), return_inverse=True)
            area[far] -= np.broadcast_to(self._far(stops), stops.shape)[index]
        return np.maximum(area, 0)


def _sides(distribution: Distribution, name: str) -> tuple[_Side, _Side]:
    """Return the integrals of the lower tail, mirrored, and of the upper tail."""
    mean, marks = distribution.mean, distribution.landmarks(120, reach=25)
    below, above = np.append(-mean, -marks[marks < mean][::-1]), marks[marks > mean]
    left = _Side(lambda y: distribution.cdf(-y), below, -distribution.lower, name)
    return left, _Side(distribution.sf, np.append(mean, above), distribution.upper, name)


def mean_of(distribution: Distribution, name: str) -> float:
    """Return the mean of a distribution whose ``mean`` is only some central point."""
    left, right = _sides(distribution, name)
    return float(distribution.mean + right.outer[0] - left.outer[0])


class TailIntegral:
    """``E(x - X)+`` below the mean and ``E(X - x)+`` above it, as integrals of the two tails."""

    def __init__(self, distribution: Distribution, name: str) -> None:
        self.mean = mean = distribution.mean
        self.left, self.right = _sides(distribution, name)
        # The two integrals meet at the mean. What is missing lies too far out in a heavy tail for
        # any rule to see, and belongs to the side with the longer reach.
        gap = self.left.outer[0] - self.right.outer[0]
        if abs(gap) > _MISSING_AREA * (self.left.outer[0] + abs(mean)):
            if np.isinf(distribution.upper) and self.right.outer[-2] >= self.left.outer[-2]:
                self.right.outer += max(gap, 0)
            elif np.isinf(distribution.lower):
                self.left.outer += max(-gap, 0)
        gap = self.left.outer[0] - self.right.outer[0]
        if not abs(gap) <= _INCONSISTENT * (self.left.outer[0] + abs(mean)):
            raise InputError(f"the distribution function of {name} does not agree with its mean")

    def __call__(self, x: Numbers) -> Numbers:
        """Return the integral beyond each ``x``."""
        return np.piecewise(x, [x < self.mean], [lambda y: self.left(-y), self.right])

    def cdf(self, x: Numbers) -> Numbers:
        """Return the distribution function from the table, which is the integrals' slope."""
        sides = [lambda y: self.left.height(-y), lambda y: 1 - self.right.height(y)]
        return np.piecewise(np.asarray(x, float), [x < self.mean], sides)
