"""Observations, perhaps censored: their estimate, their folds and their confidence limits."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from tailplan.core import checks
from tailplan.core.censoring import product_limit
from tailplan.core.checks import Array
from tailplan.core.convert import as_distribution
from tailplan.core.discrete import Discrete
from tailplan.core.errors import InputError
from tailplan.core.sample import Sample

#: The number of folds in cross-validation. With ten, each decision uses 90% of the history.
FOLDS = 10
#: Counts are dealt into folds one by one up to this total, and at random beyond it.
_MOST_DEALT = 2_000_000
#: Confidence limits are found at about this many values, and hold between them too.
_MOST_LIMITS = 3000
#: They are found at each of this many values at both ends, where the tail quantiles lie.
_EXACT_AT_ENDS = 200


def are_counts(weights: Array) -> bool:
    """Tell whether weights can be numbers of observations: whole, and with an exact sum."""
    return bool(not (weights % 1).any() and weights.sum() < 2**53)


def effective_sample_size(weights: Array, *, counts: bool) -> float:
    """Return the sum of ``counts``, or else Kish's effective size of importance weights.

    >>> effective_sample_size(np.array([2.0, 2.0]), counts=False)
    2.0
    """
    if counts:
        return float(weights.sum())
    shares = weights / weights.max()
    return float(shares.sum() ** 2 / (shares @ shares))


@dataclass(frozen=True, eq=False)
class Observed:
    """Rows in rising order, each with a weight above zero.

    Attributes
    ----------
    censored : numpy.ndarray
        Which values are right-censored, so that they are only lower bounds.
    reached : bool
        Whether such a row says "at least", as a sold-out period does, and not "more than".
    counts : bool
        Whether a weight is a number of observations. Otherwise each row is one.
    """

    values: Array
    weights: Array
    censored: NDArray[np.bool_]
    reached: bool
    counts: bool

    @classmethod
    def of(
        cls,
        sample: Sample,
        censored: Any = False,
        *,
        reached: bool = False,
        counts: bool | None = None,
    ) -> "Observed":
        """Sort a sample's rows, and drop those without weight.

        Parameters
        ----------
        sample
            The values and their weights.
        censored
            Which values are only lower bounds.
        reached, counts
            As the attributes. By default, whole-number weights are counts.
        """
        values, weights = sample.values, sample.weights
        censored = np.broadcast_to(np.asarray(censored, bool), values.shape)
        order = np.lexsort((weights, censored != reached, values))
        order = order[weights[order] > 0]
        if counts is None:
            counts = are_counts(weights)
        return cls(values[order], weights[order], censored[order], reached, bool(counts))

    @property
    def size(self) -> float:
        """The effective sample size."""
        return effective_sample_size(self.weights, counts=self.counts)

    def beyond(self, elapsed: float) -> "Observed":
        """Keep the rows that exceed ``elapsed``."""
        checks.not_negative(elapsed=checks.number("elapsed", elapsed))
        kept = self.values > elapsed if elapsed else slice(None)
        if not self.values[kept].size:
            raise InputError(
                f"elapsed = {elapsed:g} is as long as any wait in the history (the longest is "
                f"{self.values[-1]:g}), so it cannot say what comes next"
            )
        return replace(
            self, values=self.values[kept], weights=self.weights[kept], censored=self.censored[kept]
        )

    def estimate(self, weights: Array | None = None) -> tuple[Discrete, float]:
        """Return the empirical or Kaplan–Meier distribution, with other ``weights`` if given.

        Also returns the probability that lies beyond the highest point, and was put on it.
        """
        weights = self.weights if weights is None else weights
        if not self.censored.any():
            kept = weights > 0
            if np.ptp(weights[kept]) == 0:
                return Discrete(self.values[kept]), 0.0
            starts = np.flatnonzero(np.diff(self.values[kept], prepend=-np.inf))
            return Discrete(self.values[kept][starts], np.add.reduceat(weights[kept], starts)), 0.0
        points, mass, unknown = product_limit(
            self.values, self.censored, weights, reached=self.reached
        )
        return Discrete(points, mass), unknown

    def probability_per_weight(self) -> Array:
        """Return each row's probability in the estimate, per unit of its weight.

        A censored row has none, since Kaplan–Meier passes its weight on to the higher values.
        """
        distribution, unknown = self.estimate()
        points, mass = distribution.atoms
        place = points.searchsorted(self.values).clip(max=points.size - 1)
        there = points[place] == self.values
        # The probability beyond the last point stays with the censored rows at that point.
        there &= ~self.censored | ((place == points.size - 1) & (unknown > 0))
        total = np.bincount(place[there], self.weights[there], points.size)
        return np.where(there, mass[place] / np.where(total > 0, total, 1)[place], 0)

    def folds(self, rng: np.random.Generator) -> Iterator[Array]:
        """Yield the weights that each fold holds out."""
        units = self.weights.astype(np.int64) if self.counts else np.ones(self.values.size, int)
        total = int(units.sum())
        if self.counts and total > _MOST_DEALT:
            for left in range(FOLDS, 0, -1):
                dealt = rng.binomial(units, 1 / left)
                units = units - dealt
                yield dealt.astype(float)
            return
        rows = np.arange(units.size).repeat(units)
        fold_of = rng.permutation(total) % FOLDS
        for fold in range(FOLDS):
            dealt = np.bincount(rows[fold_of == fold], minlength=units.size)
            if dealt.any():
                yield dealt.astype(float) if self.counts else dealt * self.weights

    def confidence_limits(
        self, error: float, floor: float, ceiling: float
    ) -> tuple[Discrete, Discrete]:
        """Return two distributions whose quantiles are lower and upper limits for the true ones.

        These are the binomial limits on order statistics. Censored rows enter as in the beta
        product of Fay, Brittain and Proschan (2013).

        Parameters
        ----------
        error
            The most that the probability of any one limit failing may be.
        floor, ceiling
            The lower and the upper limit where the rows give none.
        """
        weights = self.weights * (self.size / self.weights.sum())
        points, index = np.unique(self.values, return_inverse=True)
        seen, every = (np.bincount(index, w) for w in (weights * ~self.censored, weights))
        later = np.append(np.cumsum(every[:0:-1])[::-1], 0)
        at_risk = 1 + (later if self.reached else later + every - seen)
        # The survival function at each point is at most a product of beta variables.
        mean = np.cumsum(-np.log1p(seen / at_risk))
        spread = np.cumsum(np.log1p(seen / (at_risk * (at_risk + seen + 1))))
        ends = np.r_[:_EXACT_AT_ENDS, -_EXACT_AT_ENDS:0] % points.size
        kept = np.union1d(np.linspace(0, points.size - 1, _MOST_LIMITS).astype(int), ends)
        most = _beta_quantile(mean[kept], spread[kept], 1 - error)
        # It is at least the product that one more uncensored value at that point would give.
        last = np.append(-1, kept[1:] - 1)[: kept.size]
        mean, spread = (np.append(each, 0)[last] for each in (mean, spread))
        rest = np.append(later, weights.sum())[last]
        least = _beta_quantile(
            mean - np.log1p(1 / rest), spread + np.log1p(1 / (rest * (rest + 2))), error
        )
        early = np.append(floor, points[kept]), np.concatenate([[1], least, [0]])
        late = np.append(points[kept], ceiling), np.concatenate([[1], most, [0]])
        lower, upper = (
            Discrete.merged(places, -np.diff(np.minimum.accumulate(survival)))
            for places, survival in (early, late)
        )
        return lower, upper


def _beta_quantile(log_mean: Array, log_spread: Array, level: float) -> Array:
    """Return the quantile at ``level`` of a beta variable ``X``, from two moments.

    ``log_mean`` is the logarithm of E(X), and ``log_spread`` that of E(X²) / E(X)².
    """
    mean, rest = np.exp(log_mean), -np.expm1(log_mean)
    varies = log_spread > 0
    size = np.where(varies, rest / (mean * np.where(varies, np.expm1(log_spread), 1)) - 1, 1)
    return np.where(
        varies, special.betaincinv(mean * size, np.where(varies, rest * size, 1), level), mean
    )


class Censored(Sample):
    """A Kaplan–Meier estimate that remembers its rows, so that `advise` can hold some out."""

    observed: Observed

    def __init__(self, estimate: Sample, observed: Observed) -> None:
        super().__init__(estimate.values, estimate.weights)
        object.__setattr__(self, "observed", observed)


def observed(name: str, given: Any, censored: Any, *, reached: bool) -> Observed:
    """Check what a user gave as a history, and sort it.

    Parameters
    ----------
    name
        The argument's name, for messages.
    given
        Observations, a `Sample`, or one item's rows from `read_sales`.
    censored
        Which rows sold out or are pending, or None.
    reached
        Whether a censored row means "at least", as a sold-out period does, and not "more than".
    """
    if isinstance(given, Observed | Censored):
        if censored is not None:
            raise InputError(f"{name} already says which of its rows are only lower bounds")
        return given if isinstance(given, Observed) else given.observed
    if "demand" in getattr(given, "columns", ()):
        if "item" in given and given["item"].nunique() > 1:
            raise InputError(
                f"{name} holds {given['item'].nunique()} items; pass the rows of one of them"
            )
        censored, given = given.get("sold_out") if censored is None else censored, given["demand"]
    if not isinstance(given, Sample):
        if isinstance(given, str) or not hasattr(given, "__len__"):
            raise InputError(
                f"{name} must be observations or a Sample, since a known distribution has no "
                f"sampling error to advise on (use solve for it); got {given!r:.60}"
            )
        as_distribution(name, given)  # for its errors, and its doubts about tables and fits
        given = Sample(given)
    if censored is not None:
        marks = np.asarray(censored)
        if marks.shape != given.values.shape or not np.isin(marks, (0, 1)).all():
            raise InputError(
                f"{'sold_out' if reached else 'pending'} must hold True or False for each of the "
                f"{len(given)} values"
            )
    return Observed.of(given, False if censored is None else censored, reached=reached)
