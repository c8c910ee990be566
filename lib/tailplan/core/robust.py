"""The result of a distributionally robust solve: a decision and its worst case."""

from dataclasses import dataclass
from typing import Generic, TypeVar

from tailplan.core.results import Result, readable_fields
from tailplan.core.rounding import ROUND_UP, column
from tailplan.core.sample import Sample

Decision = TypeVar("Decision", bound=Result)


@dataclass(frozen=True)
class Robust(Generic[Decision]):
    """The decision whose worst CVaR is least, and a distribution that is worst for it.

    Attributes
    ----------
    decision : Plan or Order
        Its risk fields are those on ``worst_case``. So ``cvar`` or ``tail_profit`` is a guarantee
        for every distribution allowed. The other fields are not: each may have another worst case.
    worst_case : Sample
        At most four values in rising order, with their probabilities as weights.

    Examples
    --------
    >>> import tailplan as tp
    >>> robust = tp.Newsvendor(price=2, cost=1).solve_robust(mean=100, sd=20)
    >>> robust.decision
    Order(quantity=100, expected_profit=80, tail_profit=80)
    >>> robust.worst_case.values, robust.worst_case.weights
    (array([ 80., 120.]), array([0.5, 0.5]))
    """

    decision: Decision
    worst_case: Sample

    def _repr_markdown_(self) -> str:
        fields = {f"`{name}`": cells for name, cells in readable_fields(self.decision).items()}
        values, weights = self.worst_case.values, self.worst_case.weights
        shares = [f"{100 * weight * ROUND_UP:.3g}%" for weight in weights]
        atoms = {"`worst_case`": column(values), "probability": shares}

        def table(columns: dict[str, list[str]]) -> str:
            rows = [list(columns), ["--:"] * len(columns), *zip(*columns.values(), strict=True)]
            return "\n".join(f"| {' | '.join(row)} |" for row in rows)

        return f"{table(fields)}\n\n{table(atoms)}"
