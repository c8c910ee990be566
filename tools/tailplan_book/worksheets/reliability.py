"""How far a decision made from a file can be trusted."""

from collections.abc import Callable, Sequence

import numpy as np

from tailplan.core import checks
from tailplan.core.censoring import product_limit
from tailplan.core.checks import Array, Numbers
from tailplan.core.discrete import Discrete
from tailplan.core.distribution import Distribution
from tailplan.core.observed import are_counts, effective_sample_size
from tailplan_io import History


def _are_counts(history: History) -> bool:
    weights = history.weights
    if weights is None or history.weight_kind:
        return history.weight_kind in (None, "counts")
    return are_counts(weights)


def effective_size(history: History) -> float:
    """Return how many observations a history is worth. Probabilities are worth any number."""
    weights = history.weights
    if weights is None:
        return history.values.size
    if history.weight_kind == "probabilities":
        return np.inf
    return effective_sample_size(weights, counts=_are_counts(history))


def check_tail(history: History, beta: float, latest: float) -> None:
    """Warn if few observations lie in the worst share, or beyond the highest value decided on."""
    size, weights = effective_size(history), history.weights
    if size == np.inf:
        return
    in_tail = size * (1 - beta)
    beyond = size * np.average(
        (history.values > latest) | (history.pending & (history.values == latest)), weights=weights
    )
    if beta == 1:
        checks.warn("the worst case rests on the two most extreme observations alone")
    elif beta == 0 and size < 20:
        checks.warn(f"few observations: the plan rests on {size:.0f}, so its tails are a guess")
    elif in_tail < 20 - 1e-9:
        checks.warn(
            f"few observations lie in the tail: about {in_tail:.2g} of {size:.0f}. So the risk is "
            "a rough estimate; get more data or lower beta."
        )
    elif beyond < 5:
        checks.warn(
            f"few observations lie in the tail: {beyond:.0f} of {size:.0f} exceed the plan's "
            "highest value, so one more extreme case could move it far"
        )


def bootstrap(
    history: History,
    decide: Callable[[Distribution], Sequence[float]],
    seed: int,
    *,
    quick: bool = True,
) -> Array:
    """Return the decision on each resample of the history, one to a row.

    There are 1,000 resamples, and fewer for a very large file, whose interval is narrow anyway,
    or for a decision that is not ``quick``.
    """
    checks.not_negative(seed=seed)
    rng = np.random.default_rng(seed)
    given = np.ones(history.values.size) if history.weights is None else history.weights
    values, pending, weights = (
        history.values[given > 0],
        history.pending[given > 0],
        given[given > 0],
    )
    chances: Numbers
    if _are_counts(history):
        # Equal rows are drawn together. The imaginary part keeps a pending row apart from them.
        kinds, index = np.unique(values + 1j * pending, return_inverse=True)
        draws, chances = int(weights.sum()), np.bincount(index, weights)
        values, pending, weights = kinds.real, kinds.imag > 0, np.ones(kinds.size)
    else:
        order = np.argsort(values)
        values, pending, weights = values[order], pending[order], weights[order]
        draws, chances = values.size, np.ones(values.size)
    work = values.size * (5 if pending.any() else 1)
    decisions = []
    for _ in range(int(np.clip(2e7 // work, 60, 1000 if quick else 60))):
        counts = rng.multinomial(draws, chances / chances.sum())
        if history.weight_kind == "probabilities":
            counts = np.ones_like(counts)
        kept = counts > 0
        points, masses = values[kept], (counts * weights)[kept]
        if pending[kept].any():
            sold_out = history.period is not None
            points, masses, unknown = product_limit(points, pending[kept], masses, reached=sold_out)
            law = Discrete(points, masses)
            decisions.append(bounded(decide, law, unknown) if sold_out else decide(law))
        else:
            decisions.append(decide(Discrete(points, masses)))
    return np.array(decisions)


def interval(resampled: Array) -> list[float]:
    """Return the middle 90% of a decision's bootstrap values."""
    return np.quantile(resampled, [0.05, 0.95], method="inverted_cdf").tolist()


def bounded(
    decide: Callable[[Distribution], Sequence[float]], law: Discrete, unknown: float
) -> Array:
    """Return the decision, with infinity for any part that hangs on values beyond the data.

    ``unknown`` is the probability that lies somewhere above the highest point, and was put on it.
    """
    decision = np.array(decide(law), float)
    if unknown <= 0:
        return decision
    points, masses = law.atoms
    moved = np.append(masses[:-1], [max(masses[-1] - unknown, 0), unknown])
    further = Discrete.merged(np.append(points, 2 * abs(points[-1]) + 1), moved)
    return np.where(np.isclose(decide(further), decision, 1e-9, 0), decision, np.inf)
