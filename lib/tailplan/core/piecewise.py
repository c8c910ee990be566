"""A loss that is continuous and piecewise linear in one random quantity."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from tailplan.core.checks import Array, Numbers
from tailplan.core.distribution import Distribution

#: Two losses that differ by less than this share of their terms are equal but for rounding.
_EQUAL_LOSS = 1e-13
#: Keeps the size of a zero loss positive, even after it is multiplied by a tolerance.
_LEAST_SIZE = 1e-280


class PiecewiseLoss:
    """A batch of losses ``L(X)``, and their exact distribution.

    Parameters
    ----------
    distribution
        The distribution of ``X``.
    breakpoints
        Where the slope changes, in rising order.
    slopes
        The slope before the first breakpoint, between each pair, and after the last.
    start
        The loss at the breakpoint numbered ``anchor``.
    shape
        A further shape that the batch must broadcast to, such as that of ``beta``.
    anchor
        Values are worked out from this breakpoint outwards, so a remote breakpoint costs no digits
        near it.
    """

    def __init__(
        self,
        distribution: Distribution,
        breakpoints: Sequence[Numbers],
        slopes: Sequence[Numbers],
        start: Numbers,
        shape: tuple[int, ...] = (),
        anchor: int = 0,
    ) -> None:
        self.distribution = distribution
        self.shape = np.broadcast_shapes(
            np.broadcast(distribution.mean, *breakpoints, *slopes, start).shape, shape
        )
        self.breakpoints, self.slopes = self._stack(breakpoints), self._stack(slopes)
        self.anchor = anchor
        #: The loss at each breakpoint.
        self.values = values = self._stack([start] * len(breakpoints))
        rises = np.diff(self.breakpoints, axis=0) * self.slopes[1:-1]
        values[anchor + 1 :] += rises[anchor:].cumsum(axis=0)
        values[:anchor] -= rises[:anchor][::-1].cumsum(axis=0)[::-1]
        # Each piece's ends, and a point on its line. The first axis runs over the pieces.
        self._left = self._stack([-np.inf, *breakpoints])
        self._right = self._stack([*breakpoints, np.inf])
        nearer = [*range(anchor + 1), *range(anchor, len(breakpoints))]
        self._x, self._y = self.breakpoints[nearer], values[nearer]

    def _stack(self, rows: Sequence[Numbers]) -> Array:
        stacked = np.empty((len(rows), *self.shape))
        for index, row in enumerate(rows):
            stacked[index] = row
        return stacked

    def __call__(self, x: Numbers) -> Numbers:
        """Return the loss at finite ``x``, which broadcasts against the batch."""
        loss = self._y[0] + self.slopes[0] * (x - self._x[0])
        for piece, point in enumerate(self.breakpoints, start=1):
            line = self._y[piece] + self.slopes[piece] * (x - self._x[piece])
            loss = np.where(x >= point, line, loss)
        return loss

    def mean(self) -> Numbers:
        """Return the mean: the loss at the mean of ``X``, plus a term for each breakpoint."""
        bends = np.diff(self.slopes, axis=0)
        return self(self.distribution.mean) + (
            bends * self.distribution.overshoot(self.breakpoints)
        ).sum(axis=0)

    def meets(self, level: Numbers) -> Array:
        """Return where each piece's line meets ``level``. A flat piece gives its breakpoint."""
        run = np.divide(
            level - self._y, self.slopes, out=np.zeros_like(self._y), where=self.slopes != 0
        )
        return self._x + run

    def _above(self, level: Numbers) -> tuple[Array, Array, Any]:
        """Return the stretch of each piece where the loss exceeds ``level``, and if it exists."""
        meeting = self.meets(level)
        start = np.where(self.slopes > 0, np.maximum(meeting, self._left), self._left)
        stop = np.where(self.slopes < 0, np.minimum(meeting, self._right), self._right)
        return start, stop, (start < stop) & ((self.slopes != 0) | (self._y > level))

    def _at(self, function: Any, x: Array, wanted: Any) -> Array:
        """Evaluate ``function`` at the finite ``x`` that are ``wanted``, and give 0 elsewhere."""
        wanted = wanted & np.isfinite(x)
        if np.ndim(self.distribution.mean):
            return np.where(wanted, function(np.where(wanted, x, self.distribution.mean)), 0)
        found = np.zeros(x.shape)
        if wanted.any():
            found[wanted] = function(x[wanted])
        return found

    def sf(self, level: Numbers) -> Numbers:
        """Return ``P(L > level)``."""
        start, stop, exists = self._above(level)
        below = self._at(self.distribution.cdf, np.stack([start, stop]), exists)
        mass = below[1] - below[0] + (exists & np.isinf(stop))
        return np.clip(mass.sum(axis=0), 0, 1)

    def reaches(self, level: Numbers) -> Numbers:
        """Return ``P(L >= level)``, counting a loss that equals ``level`` up to rounding."""
        return self.sf(level - _EQUAL_LOSS * (abs(level) + self.size()))

    def size(self) -> Numbers:
        """Return the size of the terms in the loss, which sets the scale of rounding errors."""
        reach = abs(self.breakpoints[self.anchor]) + abs(self.distribution.mean)
        return abs(self.values[self.anchor]) + abs(self.slopes).max(axis=0) * reach + _LEAST_SIZE

    def excess(self, level: Numbers) -> Numbers:
        """Return ``E(L - level)+``."""
        start, stop, exists = self._above(level)
        ends = self._at(self.distribution.overshoot, np.stack([start, stop]), exists)
        breakpoints = (self.slopes * (ends[0] - ends[1])).sum(axis=0)
        return np.maximum(np.maximum(self(self.distribution.mean) - level, 0) + breakpoints, 0)

    def extremes(self, start: Numbers, stop: Numbers) -> tuple[Numbers, Numbers]:
        """Return the least and greatest loss over the possible ``X`` from ``start`` to ``stop``."""
        near = np.concatenate(self.distribution.neighbours(self.breakpoints))
        ends = self._stack([start, stop])
        values = self(
            np.concatenate([np.clip(near, *ends), np.where(np.isinf(ends), near[0], ends)])
        )
        return values.min(axis=0), values.max(axis=0)
