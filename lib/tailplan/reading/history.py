"""What was read from a file, and the distribution that it stands for."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from tailplan.core import checks
from tailplan.core.checks import Array
from tailplan.core.sample import Sample
from tailplan.reading.cells import Mask

#: SciPy takes no weights, so each count is spelled out. This bounds the memory that takes.
_MAX_COUNT = 10_000_000


def _estimate(
    values: ArrayLike, pending: ArrayLike, weights: ArrayLike | None
) -> tuple[Sample, float]:
    """Return the Kaplan–Meier sample, and the probability that lies beyond the longest time."""
    given, censored = Sample(values, weights), np.asarray(pending)
    if censored.shape != given.values.shape or not np.isin(censored, (0, 1)).all():
        raise ValueError(f"pending must hold True or False for each of the {len(given)} values")
    if not censored.any():
        return given, 0.0
    counts, total = given.weights, given.weights.sum()
    rule = "with pending rows, weights must be"
    checks.require(counts == np.round(counts), f"{rule} whole numbers (counts)", weight=counts)
    checks.require(
        total <= _MAX_COUNT, f"{rule} counts of {_MAX_COUNT:,} in all at most", sum=total
    )
    repeats = counts.astype(int)
    data = stats.CensoredData.right_censored(
        given.values.repeat(repeats), censored.astype(bool).repeat(repeats)
    )
    survival = stats.ecdf(data).sf
    mass = -np.diff(survival.probabilities[:-1], prepend=1, append=0)
    sample = Sample(survival.quantiles[mass > 0], total * mass[mass > 0])
    return sample, float(survival.probabilities[-1])


def kaplan_meier(values: ArrayLike, pending: ArrayLike, weights: ArrayLike | None = None) -> Sample:
    """Estimate the distribution of durations, some of which have not ended yet.

    Parameters
    ----------
    values : array_like
        Each duration, or the time waited so far.
    pending : array_like of bool
        Which of them have not ended.
    weights : array_like, optional
        How many times each was seen. These must be whole numbers if any is pending.

    Returns
    -------
    Sample
        The distinct durations in rising order, with weights that add up to the number of
        observations. Probability beyond the longest time is put on that time. With nothing
        pending, the values and weights as given.

    Examples
    --------
    >>> sample = kaplan_meier([1, 2, 3, 4], [False, True, False, False])
    >>> sample.values, sample.weights
    (array([1., 3., 4.]), array([1. , 1.5, 1.5]))
    """
    return _estimate(values, pending, weights)[0]


@dataclass(frozen=True, kw_only=True, eq=False)
class History:
    """The rows kept from a file, and an account of how it was read.

    Attributes
    ----------
    values : numpy.ndarray
        One for each row kept, in file order. For a pending row, the time waited.
    weights : numpy.ndarray or None
        The weight column, if one was named.
    pending : numpy.ndarray
        Which rows had not ended by ``as_of``.
    source, label : str
        The file's name, and what the values are called in it.
    rows, filtered, skipped_count : int
        The data rows in the file, those left out by ``where``, and those dropped as invalid.
    skipped : tuple of str
        The line and the cause for the first 20 rows dropped.
    notes : tuple of (str, str)
        What was decided in reading, such as ``("Dates", "day first")``.
    """

    values: Array
    weights: Array | None
    pending: Mask
    source: str
    label: str
    rows: int
    filtered: int
    skipped: tuple[str, ...]
    skipped_count: int
    notes: tuple[tuple[str, str], ...]

    def sample(self) -> Sample:
        """Return the distribution, and warn if pending rows leave its tail unknown."""
        sample, unknown = _estimate(self.values, self.pending, self.weights)
        if unknown > 0:
            checks.warn(
                f"{self.source}: the longest wait, {sample.values[-1]:g}, is still pending, so the "
                f"tail is unknown. The {100 * unknown:.3g}% of probability beyond it was put on "
                "that time, which understates the risk of a long wait."
            )
        return sample
