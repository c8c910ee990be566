"""Many samples of one size as a batch of distributions, so that one call solves them all."""

import numpy as np

from tailplan.core.checks import Array, Numbers
from tailplan.core.distribution import TIE, Distribution


class SampleRows(Distribution):
    """The rows of a matrix, each a sample. The last axis of an argument runs over the rows.

    >>> SampleRows(np.array([[3.0, 1, 2], [10, 30, 20]])).quantile(0.5)
    array([ 2., 20.])
    """

    def __init__(self, samples: Array) -> None:
        self._points = points = np.sort(samples).astype(float, copy=False)
        self._rows, self._size = np.arange(len(points)), points.shape[1]
        self.mean, self.lower, self.upper = points.mean(axis=1), points[:, 0], points[:, -1]
        # Complex numbers sort by their real part first, so one search serves every row.
        self._keys = (self._rows[:, None] + 1j * points).ravel()
        self._sums = np.pad(points - self.mean[:, None], ((0, 0), (1, 0))).cumsum(axis=1)

    def _count(self, x: Numbers) -> Numbers:
        return self._keys.searchsorted(self._rows + 1j * x, "right") - self._rows * self._size

    def _ranked(self, rank: Numbers) -> Numbers:
        return self._points[self._rows, np.clip(rank, 1, self._size) - 1]

    def cdf(self, x: Numbers) -> Numbers:
        """Return the share of each row that is at most a finite ``x``."""
        return self._count(x) / self._size

    def quantile(self, level: Numbers) -> Numbers:
        """Return the least observation at which each row reaches ``level``."""
        return self._ranked(np.ceil(np.subtract(level, TIE) * self._size).astype(np.intp))

    def overshoot(self, x: Numbers) -> Numbers:
        """Return the partial expectation beyond ``x``, from running sums."""
        count, gap = self._count(x), x - self.mean
        short = (gap * count - self._sums[self._rows, count]) / self._size
        return np.where(count == self._size, 0, np.maximum(short - np.maximum(gap, 0), 0))

    def neighbours(self, x: Numbers) -> tuple[Numbers, Numbers]:
        """Return the observations on either side of ``x``."""
        count = self._count(x)
        return self._ranked(count), self._ranked(count + 1)
