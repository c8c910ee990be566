"""Partial expectations of any continuous distribution, from a table of integrals."""

from collections.abc import Callable

import numpy as np
from scipy import integrate

from tailplan.core.checks import Array, Numbers
from tailplan.core.distribution import Distribution

# A rule that includes both ends of a panel cannot overlook a kink close to one of them.
_NODES = np.linspace(0, 1, 9)
_WEIGHTS = integrate.newton_cotes(8, equal=1)[0] / 8
_MOST_PANELS = 20_000


def _rule(function: Callable[[Array], Array], start: Array, stop: Array) -> Array:
    width = stop - start
    return width * (function(start[..., None] + width[..., None] * _NODES) @ _WEIGHTS)


class _Side:
    """The integral of a tail probability from any point outwards, on panels that adapt to it.

    SciPy's adaptive routines take one point at a time. A search asks for many thousands, so the
    panels are found once, and each point then costs a single rule.
    """

    def __init__(self, tail: Callable[[Array], Array], edges: Array, end: float, name: str) -> None:
        self.tail = tail
        allowed = 1e-13 * (_rule(tail, edges[:-1], edges[1:]).sum() + abs(edges[0]) / 100)
        start, stop = edges[:-1], edges[1:]
        starts, areas = [], []
        while start.size:
            middle = (start + stop) / 2
            halves = _rule(tail, np.stack([start, middle]), np.stack([middle, stop]))
            error = abs(halves.sum(axis=0) - _rule(tail, start, stop))
            # A tail computed as 1 - cdf is noisy, and no splitting can remove that.
            rough = ~(error <= allowed + 1e-15 * (stop - start))
            if start.size > _MOST_PANELS:
                if not error.sum() <= 1e6 * allowed:
                    raise ValueError(f"the distribution function of {name} cannot be integrated")
                rough[:] = False
            starts.append(np.concatenate([start[~rough], middle[~rough]]))
            areas.append(halves[:, ~rough].ravel())
            start, stop = (
                np.append(start[rough], middle[rough]),
                np.append(middle[rough], stop[rough]),
            )
        order = np.argsort(np.concatenate(starts))
        self.edges = np.append(np.concatenate(starts)[order], edges[-1])
        self.outer = np.append(np.cumsum(np.concatenate(areas)[order][::-1])[::-1], 0)
        self.outer += self._far(end)

    def _far(self, stop: Numbers) -> Numbers:
        """Integrate from the last edge to ``stop``, on a logarithmic scale."""
        last, span = self.edges[-1], self.edges[-1] - self.edges[0]
        with np.errstate(all="ignore"):
            found = integrate.tanhsinh(
                lambda y: np.nan_to_num(self.tail(last + span * np.expm1(y))) * span * np.exp(y),
                0,
                np.minimum(np.log1p((stop - last) / span), 600),
                atol=1e-16 * self.outer[0],
                maxlevel=5,
            )
        return np.where(found.success, found.integral, 0)

    def __call__(self, x: Array) -> Array:
        inside = np.minimum(x, self.edges[-1])
        index = self.edges.searchsorted(inside)
        area = self.outer[index] + _rule(self.tail, inside, self.edges[index])
        far = x > inside
        if far.any():
            area[far] -= self._far(x[far])
        return np.maximum(area, 0)


class TailIntegral:
    """``E(x - X)+`` below the mean and ``E(X - x)+`` above it, as integrals of the two tails."""

    def __init__(self, law: Distribution, name: str) -> None:
        self.mean = mean = law.mean
        marks = law.landmarks(120, reach=25)
        below, above = np.append(-mean, -marks[marks < mean][::-1]), marks[marks > mean]
        self.left = _Side(lambda y: law.cdf(-y), below, -law.lower, name)
        self.right = _Side(law.sf, np.append(mean, above), law.upper, name)
        # The two integrals meet at the mean. What is missing lies too far out in a heavy tail for
        # any rule to see, and belongs to the side with the longer reach.
        gap = self.left.outer[0] - self.right.outer[0]
        if abs(gap) > 1e-10 * (self.left.outer[0] + abs(mean)):
            if np.isinf(law.upper) and self.right.outer[-2] >= self.left.outer[-2]:
                self.right.outer += max(gap, 0)
            elif np.isinf(law.lower):
                self.left.outer += max(-gap, 0)

    def __call__(self, x: Numbers) -> Numbers:
        """Return the integral beyond each ``x``."""
        return np.piecewise(x, [x < self.mean], [lambda y: self.left(-y), self.right])
