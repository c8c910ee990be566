"""A decision from a history, with an honest account of its risk and of how well it is known."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil, log
from typing import TYPE_CHECKING, Any

import numpy as np

from tailplan.core import checks
from tailplan.core.checks import Array, Numbers
from tailplan.core.cross_validation import HeldOutLosses
from tailplan.core.discrete import Discrete
from tailplan.core.distribution import Distribution
from tailplan.core.errors import InputError
from tailplan.core.mean_cvar import quantile_level
from tailplan.core.observed import Observed
from tailplan.core.results import readable_fields
from tailplan.core.rounding import about
from tailplan.core.sensitivity import COST_ERROR, Sensitivity, sensitivities

if TYPE_CHECKING:
    import pandas as pd

#: The chance that an interval misses on one side.
MISS = 0.05


@dataclass(frozen=True, eq=False)
class Advice:
    """A decision from a history, and how far to trust it.

    Attributes
    ----------
    decision : Order or Plan
        What ``solve`` gives. Its risk is that on the history itself, which looks too safe.
    held_out : Order or Plan
        The same decision, with its risk from ten-fold cross-validation: each observation is met
        by the decision that the other nine tenths would have led to. Quote this one.
    intervals : dict
        For each part of the decision, a 90% confidence interval for the one that the true
        distribution would give. It assumes no family. Its upper end is ``inf`` if the history
        does not reach far enough.
    needed : dict
        For each such part, about how many observations would give it an upper end, if none of
        them were pending or sold out.
    sensitivities : pandas.DataFrame
        For each cost, if it were off by 20%: how far the decision would ``move``, and the
        ``regret`` of keeping it. The cost that moves it most comes first.

    Examples
    --------
    >>> import tailplan as tp
    >>> model = tp.Rollover(old_margin=20, old_margin_after_approval=-30, new_margin=40,
    ...                     shortage=5, scrap=3, holding=9)
    >>> advice = model.advise([12, 15, 19, 22, 26, 31, 38, 47, 60, 90], beta=0.5)
    >>> round(advice.decision.cvar), round(advice.held_out.cvar)
    (468, 674)
    >>> advice.intervals["phase_out"], advice.needed["phase_out"]
    ((47.0, inf), 55)
    """

    decision: Any
    held_out: Any
    intervals: dict[str, tuple[float, float]]
    needed: dict[str, int]
    sensitivities: "pd.DataFrame"

    def _repr_html_(self) -> str:
        return summary(self).to_html()


def summary(advice: Advice) -> "pd.DataFrame":
    """Return the decision, its held-out risk and its intervals side by side, as text."""
    import pandas as pd

    table = pd.DataFrame(
        {
            title: {name: cell for name, (cell,) in readable_fields(result).items()}
            for title, result in (("decision", advice.decision), ("held_out", advice.held_out))
        }
    )
    spans = {
        name: f"{about(low)} or more" if np.isinf(high) else f"{about(low)} to {about(high)}"
        for name, (low, high) in advice.intervals.items()
    }
    return table.assign(interval=[spans.get(name, "") for name in table.index])


@dataclass(frozen=True)
class Problem(ABC):
    """One model with one aim, to be met with any distribution. A decision is a list of numbers."""

    model: Any
    beta: float
    caution: float

    @property
    def has_closed_form(self) -> bool:
        """Whether a closed form gives the decision."""
        return self.caution == 1 or not self.beta

    def quantile_dependence(
        self, ratio: Numbers, fall: Numbers, rise: Numbers
    ) -> tuple[int, float]:
        """Return how many quantiles a kink between these slopes depends on, and the highest level."""
        beta, caution = self.beta, self.caution
        highest = float(quantile_level(min(ratio, 1), 0, beta, caution))
        if beta == 0 or caution == 0:
            return 1, highest
        if caution < 1:
            return 3, highest
        return (2 if fall > 0 and rise > 0 else 1), highest if rise > 0 else ratio * (1 - beta)

    @abstractmethod
    def decide(self, distribution: Distribution) -> list[float]:
        """Return the best decision."""

    @abstractmethod
    def judge(self, distribution: Distribution, decision: Sequence[float]) -> Any:
        """Return the decision as a result, with its risk."""

    @abstractmethod
    def objective(self, result: Any) -> float:
        """Return what the decision minimises."""

    @abstractmethod
    def losses(self, distribution: Distribution, decision: Sequence[float], values: Array) -> Array:
        """Return the decision's loss at each value."""

    @abstractmethod
    def with_risk(self, result: Any, outcomes: HeldOutLosses) -> Any:
        """Return a result with the risk that these outcomes show."""

    @abstractmethod
    def parts(self, study: "Study") -> list[dict[str, "DecisionPart"]]:
        """Describe each part of the decision, for every form that the true optimum may have."""

    @abstractmethod
    def costs(self) -> list[str]:
        """Name the model's arguments that may be misjudged."""


@dataclass(frozen=True)
class DecisionPart:
    """One number of a decision, as a rising function of a few quantiles."""

    value: Callable[[Distribution], float]
    quantiles: int
    #: The highest level among them.
    top: float


@dataclass(frozen=True)
class Study:
    """A problem and a history. Each estimate is made when it is first asked for."""

    problem: Problem
    rows: Observed
    seed: int = 0
    #: The least value that an observation could have.
    floor: float = 0.0
    #: Whether the rows are the distribution itself, so that nothing is held out or in doubt.
    exact: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.seed, int | np.integer) or self.seed < 0:
            raise InputError(f"seed must be a whole number, zero or more; got {self.seed!r:.40}")

    @cached_property
    def distribution(self) -> Discrete:
        """The distribution that the history stands for."""
        return self.rows.estimate()[0]

    @cached_property
    def decision(self) -> Any:
        """The best decision, judged on the history itself."""
        return self.problem.judge(self.distribution, self.problem.decide(self.distribution))

    @cached_property
    def _folds(self) -> list[tuple[Discrete, Array, Array]]:
        """For each fold, the distribution without it, and its own values and their chances."""
        rows, probability_per_weight, found = self.rows, self.rows.probability_per_weight(), []
        for held in [rows.weights] if self.exact else rows.folds(np.random.default_rng(self.seed)):
            rest, met = rows.weights - held, held * probability_per_weight > 0
            distribution = rows.estimate(rest)[0] if rest.any() else self.distribution
            found.append((distribution, rows.values[met], (held * probability_per_weight)[met]))
        return found

    def held_out(self, decide: Callable[[Distribution], Sequence[float]]) -> HeldOutLosses:
        """Meet each observation with the decision that was made without its fold."""
        found = []
        for fold, (distribution, values, probabilities) in enumerate(self._folds):
            decision = decide(distribution)
            decisions = np.repeat(np.array(decision)[:, None], values.size, axis=1)
            losses = self.problem.losses(distribution, decision, values)
            found.append((values, probabilities, decisions, losses, np.full(values.size, fold)))
        return HeldOutLosses(*map(np.hstack, zip(*found, strict=True)))

    @cached_property
    def outcomes(self) -> HeldOutLosses:
        """What the best decision meets, held out."""
        return self.held_out(self.problem.decide)

    @cached_property
    def bounds(self) -> tuple[dict[str, tuple[float, float]], dict[str, int]]:
        """Each part's confidence interval, and the observations needed if it has no upper end."""
        values = self.rows.values
        far = 1e9 * (abs(values).max() + 1)
        floor = self.floor if values[0] >= self.floor else -far
        intervals: dict[str, tuple[float, float]] = {}
        needed: dict[str, int] = {}
        for form in self.problem.parts(self):
            for name, part in form.items():
                chosen = getattr(self.decision, name)
                low, high = intervals.get(name, (chosen, chosen))
                if part.quantiles and not self.exact:
                    error = MISS / part.quantiles
                    early, late = map(part.value, self.rows.confidence_limits(error, floor, far))
                    if late > max(values[-1], part.value(self.distribution)) * (1 + 1e-9):
                        late = np.inf
                        size = ceil(log(error) / log(part.top)) if part.top < 1 else 0
                        needed |= {name: max(size, needed.get(name, 0))} if size else {}
                    low, high = min(low, early), max(high, late)
                intervals[name] = float(low), float(high)
        return intervals, needed

    @cached_property
    def ranked(self) -> list[Sensitivity]:
        """The costs, by how far an error in each moves the decision."""

        def cost(model: Any, decision: Sequence[float]) -> float:
            other = replace(self.problem, model=model)
            return other.objective(other.judge(self.distribution, decision))

        return sensitivities(
            self.problem.model,
            self.problem.costs(),
            lambda model: replace(self.problem, model=model).decide(self.distribution),
            cost,
            COST_ERROR,
        )

    def advice(self) -> Advice:
        """Gather every estimate, and warn where the history cannot support one."""
        import pandas as pd

        if self.rows.size < 2:
            raise InputError(
                "the history must hold at least two observations, so that one can be held out; "
                f"it is worth {self.rows.size:.3g}"
            )
        if unknown := self.rows.estimate()[1]:
            checks.warn(
                f"the highest value, {self.distribution.upper:g}, is only a lower bound, and {unknown:.1%} "
                "of the probability lies somewhere beyond it, so even the held-out risk is too low"
            )
        table = pd.DataFrame(map(vars, self.ranked)).set_index("cost")
        table.insert(0, "assumed", [getattr(self.problem.model, cost) for cost in table.index])
        held_out = self.problem.with_risk(self.decision, self.outcomes)
        return Advice(self.decision, held_out, *self.bounds, table)
