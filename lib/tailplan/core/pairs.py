"""Exact quantiles of the sum of two independent discrete terms, without listing every pair."""

from typing import NamedTuple

import numpy as np

from tailplan.core.checks import Array

#: A term with more points than this is thinned to as many for a first guess.
_THINNED = 3000
#: The second guess aims this much probability further, to land on the other side of the root.
_OVERSHOOT = 1e-7
#: Each cut moves by at least this share of the range, so that a zero step can be stretched.
_LEAST_STEP = 1e-9


class Steps(NamedTuple):
    """Sorted points, and the probability up to and including each."""

    points: Array
    levels: Array

    def until(self, most: float) -> "Steps":
        """Drop the points beyond ``most``, but for the first of them."""
        count = self.points.searchsorted(most, side="right") + 1
        return Steps(self.points[:count], self.levels[:count])

    def thinned(self) -> "Steps":
        """Gather the points in groups of about equal probability, each at its middle."""
        marks = np.linspace(self.levels[0], self.levels[-1], _THINNED)
        ends = np.unique(self.levels.searchsorted(marks).clip(max=self.points.size - 1))
        middles = (np.append(-1, ends[:-1]) + 1 + ends) // 2
        return Steps(self.points[middles], self.levels[ends])


def pair_quantile(one: Steps, other: Steps, level: float, most: float) -> float:
    """Return a quantile of the sum of two independent discrete variables.

    The sums form a table that rises along each row. A trial value cuts every row in two, and one
    side is dropped. A row with nothing left is dropped too, so only the first few trials are slow.

    Parameters
    ----------
    one, other
        The two variables.
    level
        The probability that the distribution function must reach.
    most
        A value that the quantile is known not to exceed.
    """
    terms = one.until(most - other.points[0]), other.until(most - one.points[0])
    rows, columns = sorted(terms, key=lambda term: term.points.size)
    table = _Table(rows, columns, level)
    if rows.points.size > 4 * _THINNED:
        # Try the thinned table's answer, and then its answer for a little past the error made.
        thin = rows.thinned()
        error = table.cut(_Table(thin, columns, level).solve())
        table.cut(_Table(thin, columns, level - 2 * error - np.sign(error) * _OVERSHOOT).solve())
    return table.solve()


class _Table:
    """The sums of ``rows`` and ``columns`` that may yet be the quantile at ``level``.

    In each row, they are those from column ``first`` to column ``last - 1``.
    """

    def __init__(self, rows: Steps, columns: Steps, level: float) -> None:
        # Falling rows ask for rising places among the columns, which NumPy finds sooner.
        self.rows, self.weights = rows.points[::-1], np.diff(rows.levels, prepend=0)[::-1].copy()
        self.columns, self.levels = columns.points, np.append(0, columns.levels)
        self.first = np.zeros(self.rows.size, np.intp)
        self.last = np.full(self.rows.size, self.columns.size)
        #: The probability that is still to be found in the rows that are left.
        self.wanted = level
        #: How far the probability falls short before the sums left, and is over after them.
        self.errors = [-level, max(rows.levels[-1] * columns.levels[-1] - level, 0)]

    def cut(self, trial: float) -> float:
        """Drop the sums on the side of ``trial`` that cannot hold the quantile.

        Returns the distribution function at ``trial``, less the level.
        """
        count = self.columns.searchsorted(trial - self.rows, side="right")
        count = np.clip(count, self.first, self.last, out=count)
        # A dot product would wake BLAS's threads, which costs more than the sum on a busy machine.
        reached = self.weights * self.levels[count]
        error = float(reached.sum() - self.wanted)
        first, last = (self.first, count) if error >= 0 else (count, self.last)
        left = first < last
        if not left.any():  # the level lies within rounding of the table's end, so keep that sum
            places = self.first if error >= 0 else self.last - 1
            sums = self.rows + self.columns[places]
            left[sums.argmin() if error >= 0 else sums.argmax()] = True
            first, last = places, places + 1
        if not left.all():
            self.wanted -= float((reached * ~left).sum())
            kept = np.flatnonzero(left)
            self.rows, self.weights = self.rows[kept], self.weights[kept]
            first, last = first[kept], last[kept]
        self.first, self.last, self.errors[error >= 0] = first, last, error
        return error

    def solve(self) -> float:
        """Cut until one sum is left, by false position."""
        was_over, stride = False, 1.0
        while True:
            least = (self.rows + self.columns[self.first]).min()
            most = (self.rows + self.columns[self.last - 1]).max()
            noise = 4 * np.spacing(max(map(abs, (least, most, self.rows[0], self.rows[-1]))))
            if most - least <= 2 * noise:
                return float(most)
            share = self._next_share(was_over, stride)
            trial = np.clip(least + share * (most - least), least + noise, most - noise)
            is_over = self.cut(trial) >= 0
            stride = min(3 * stride, 1 / _LEAST_STEP) if is_over == was_over else 1.0
            was_over = is_over

    def _next_share(self, was_over: bool, stride: float) -> float:
        """Return where to cut next, as a share of the range that is left.

        False position can stall on one side of the root, so its step from the side that
        ``was_over`` names is stretched by ``stride``, as far as the middle.
        """
        short, over = self.errors
        share = short / (short - over) if short < over else 0.5
        near = 1 - share if was_over else share
        near = max(near, min(stride * (near + _LEAST_STEP), 0.5))
        return 1 - near if was_over else near
