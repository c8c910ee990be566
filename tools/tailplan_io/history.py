"""What was read from a file, and the distribution that it stands for."""

from dataclasses import dataclass, replace
from typing import Any

from numpy.typing import NDArray

from tailplan.core import checks
from tailplan.core.censoring import product_limit
from tailplan.core.checks import Array, Mask
from tailplan.core.observed import Censored, Observed
from tailplan.core.sample import Sample


@dataclass(frozen=True, kw_only=True, eq=False)
class History:
    """The observations kept from a file, and an account of how it was read.

    Attributes
    ----------
    values : numpy.ndarray
        One for each row kept, in file order, or one for each period. For a pending row, the
        time waited.
    weights : numpy.ndarray or None
        The weight column, if one was named.
    pending : numpy.ndarray
        Which values are only lower bounds: waits that had not ended, or periods that sold out.
    source, label : str
        The file's name, and what the values are called in it.
    rows, filtered, skipped_count : int
        The data rows in the file, those left out by ``where``, and those dropped as invalid.
    skipped : tuple of str
        The line and the cause for the first 20 rows dropped.
    notes : tuple of (str, str)
        What was decided in reading, such as ``("Dates", "day first")``.
    period : str or None
        What one value covers, such as ``"day"``, if the values are sales by period.
    dates : numpy.ndarray or None
        Each value's day or period number, if the file gives one and a worksheet looked for it.
    stock : numpy.ndarray or None
        What each period had to sell, which is infinite where the file does not say.
    weight_kind : str or None
        Whether the weights were taken as ``"counts"``, ``"probabilities"`` or ``"importance"``.
    cases, never : float
        How many cases had an outcome to look at, and how many of them were never approved.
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
    period: str | None = None
    dates: NDArray[Any] | None = None
    stock: Array | None = None
    weight_kind: str | None = None
    cases: float = 0
    never: float = 0

    def observed(self) -> Observed:
        """Return the rows as `advise` takes them."""
        counts = self.weight_kind == "counts" if self.weight_kind else None
        given = Sample(self.values, self.weights)
        return Observed.of(given, self.pending, reached=self.period is not None, counts=counts)

    def beyond(self, elapsed: float) -> "History":
        """Keep the cases that were still waiting after ``elapsed``, as this one is."""
        self.observed().beyond(elapsed)  # to check that there are any
        if elapsed == 0:
            return self
        kept = self.values > elapsed
        weights = None if self.weights is None else self.weights[kept]
        return replace(self, values=self.values[kept], weights=weights, pending=self.pending[kept])

    def estimate(self) -> tuple[Sample, float]:
        """Return the distribution, and the probability that lies beyond its highest value."""
        given = Sample(self.values, self.weights)
        if not self.pending.any():
            return given, 0.0
        points, mass, unknown = product_limit(
            given.values, self.pending, given.weights, reached=self.period is not None
        )
        return Sample(points, given.weights.sum() * mass), unknown

    def sample(self) -> Sample:
        """Return the distribution, and warn if lower bounds leave its tail unknown."""
        sample, unknown = self.estimate()
        highest, share = sample.values[-1], f"{100 * unknown:.3g}%"
        if unknown > 0 and self.period:
            checks.warn(
                f"{self.source}: the highest sales, {highest:g}, sold out, so demand is unknown in "
                f"the busiest {share} of periods. It was counted as {highest:g}, which understates "
                "it. Stock more for a while to find out."
            )
        elif unknown > 0:
            checks.warn(
                f"{self.source}: the longest wait, {highest:g}, is still pending, so the "
                f"tail is unknown. The {share} of probability beyond it was put on "
                "that time, which understates the risk of a long wait."
            )
        return Censored(sample, self.observed()) if self.pending.any() else sample
