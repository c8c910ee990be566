"""Observations, with or without weights."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tailplan.core import checks
from tailplan.core.checks import Array
from tailplan.core.errors import InputError


def observations(name: str, values: ArrayLike) -> Array:
    """Convert to a one-dimensional array of floats that is not empty, without copying."""
    array = checks.floats(name, values)
    if array.ndim != 1:
        got = f"the single number {array}" if array.ndim == 0 else f"shape {array.shape}"
        raise InputError(f"{name} must be a one-dimensional list of observations; got {got}")
    if array.size == 0:
        raise InputError(f"{name} must hold at least one observation; got an empty sample")
    return array


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Sample:
    """Observations that stand for a distribution.

    Parameters
    ----------
    values : array_like
        The observations, in any order.
    weights : array_like, optional
        How much each observation counts, such as the number of times it was seen. Only the
        proportions matter to a solver. The default is 1 for each.

    Attributes
    ----------
    values : numpy.ndarray
        A read-only copy of the observations, in the order given.
    weights : numpy.ndarray
        Their weights, as given.

    Examples
    --------
    >>> import tailplan as tp
    >>> sample = tp.Sample([10, 20], weights=[3, 1])
    >>> sample
    Sample(2 values from 10 to 20, mean 12.5)
    >>> sample.weights
    array([3., 1.])
    """

    values: Array
    weights: Array

    def __init__(self, values: ArrayLike, weights: ArrayLike | None = None) -> None:
        points = checks.numbers("values", observations("values", values))
        if weights is None:
            counts = np.broadcast_to(1.0, points.shape)
        else:
            counts = checks.numbers("weights", observations("weights", weights))
            if counts.size != points.size:
                raise InputError(
                    f"weights must have one entry for each value; "
                    f"got {counts.size} weights for {points.size} values"
                )
            checks.not_negative(weights=counts)
            if not counts.any():
                raise InputError("weights must not all be zero")
        object.__setattr__(self, "values", points)
        object.__setattr__(self, "weights", counts)

    def __len__(self) -> int:
        return self.values.size

    def __repr__(self) -> str:
        mean = np.average(self.values, weights=self.weights / self.weights.max())
        return (
            f"Sample({len(self)} values from {self.values.min():g} to {self.values.max():g}, "
            f"mean {mean:g})"
        )
