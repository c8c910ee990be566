"""The best dates or order when only a mean, a spread and a range are known."""

from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np

from tailplan.core.moments import Known, Saddle, saddle, worst_for_all
from tailplan.core.results import readable_fields
from tailplan.core.rounding import column
from tailplan.core.sample import Sample
from tailplan.core.search import tied
from tailplan.newsvendor.profit import Order, Profit
from tailplan.rollover.switch import STRATEGIES, Plan, Switch

Decision = TypeVar("Decision", Plan, Order)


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
        shares = [f"{100 * weight * (1 + 1e-11):.3g}%" for weight in weights]
        atoms = {"`worst_case`": column(values), "probability": shares}

        def table(columns: dict[str, list[str]]) -> str:
            rows = [list(columns), ["--:"] * len(columns), *zip(*columns.values(), strict=True)]
            return "\n".join(f"| {' | '.join(row)} |" for row in rows)

        return f"{table(fields)}\n\n{table(atoms)}"


def candidates(switch: Switch) -> dict[str, tuple[list[float], list[float]]]:
    """Return the slopes and critical ratios of each strategy whose ratios are in order."""
    found = {"single": ([-switch.fall, switch.rise], [switch.single_ratio])}
    for name in STRATEGIES[1:]:
        if (region := switch.region(name)).exists:
            ratios = [float(region.early_ratio), region.late_ratio]
            found[name] = [-switch.fall, region.slope, switch.rise], ratios
    return found


def best_dates(
    forms: dict[str, tuple[list[float], list[float]]], given: Known
) -> tuple[float, float, Saddle]:
    """Return the phase-out, the phase-in and the saddle point of the best of the `candidates`."""
    solved = [(name, *saddle(*form, given)) for name, form in forms.items()]
    # Two dates that have met or crossed are no better than the best single one.
    solved = solved[:1] + [each for each in solved[1:] if each[1].kinks[0] < each[1].kinks[1]]
    name, found, _ = solved[tied(np.array([value for *_, value in solved])).argmax()]
    early, late = found.kinks[0], found.kinks[-1]
    return (late, early, found) if name == "dual" else (early, late, found)


def plan(switch: Switch, given: Known) -> Robust[Plan]:
    """Return the dates with the least worst CVaR."""
    if law := worst_for_all(given):
        return Robust(switch.best(law, given.beta, STRATEGIES), Sample(*law.atoms))
    out, into, found = best_dates(candidates(switch), given)
    law = found.law()
    return Robust(switch.plan(law, out, into, given.beta), Sample(*law.atoms))


def order(profit: Profit, given: Known) -> Robust[Order]:
    """Return the order with the highest worst tail profit. The profit's own demand is ignored."""
    if law := worst_for_all(given):
        quantity = replace(profit, law=law).balanced(given.beta)[0]
    else:
        found, _ = saddle([profit.salvage - profit.price, profit.shortage], [profit.ratio], given)
        [quantity], law = found.kinks, found.law()
    return Robust(replace(profit, law=law).order(quantity, given.beta), Sample(*law.atoms))
