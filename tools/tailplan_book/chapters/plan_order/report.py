"""All that `plan-order` decides and estimates from one history."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from tailplan.core.discrete import Discrete
from tailplan.core.distribution import Distribution
from tailplan_book.chapters.plan_order.stock import within_like_periods
from tailplan_book.worksheets import reliability
from tailplan_book.worksheets.report import Report
from tailplan_io import History


class OrderReport(Report):
    """The report on an order. If demand comes in whole units, so does every choice."""

    def __init__(self, problem: Any, history: History, seed: int, floor: float = 0.0) -> None:
        #: The history as it was read, and with its sold-out periods estimated, if they had to be.
        self.sales, self._completed = history, within_like_periods(history)
        if self._completed:
            history = replace(self._completed, pending=np.zeros_like(history.pending))
        super().__init__(problem, history, seed, floor)

    @cached_property
    def bounds(self) -> tuple[dict[str, tuple[float, float]], dict[str, int]]:
        """The confidence interval. If the stock followed demand, it assumes nothing of the stock.

        Its lower end then takes each sold-out period's sales for its demand, and its upper end
        takes that demand to be beyond all sales.
        """
        if self._completed is None:
            return self.study.bounds
        sales = self.sales
        lowest = replace(sales, pending=np.zeros_like(sales.pending))
        highest = replace(sales, values=np.where(sales.pending, sales.values.max(), sales.values))
        (lower, _), (upper, needed) = (
            replace(self.study, rows=each.observed()).bounds for each in (lowest, highest)
        )
        ends = lower["quantity"][0], self.study.decision.quantity, upper["quantity"][1]
        return {"quantity": (float(min(ends)), float(max(ends)))}, needed

    def _redrawn(self) -> dict[str, list[float]]:
        if self._completed is None:
            return super()._redrawn()
        return {"quantity": list(self.bounds[0]["quantity"])}

    def _rule(self, problem: Any) -> Callable[[Distribution], Sequence[float]]:
        return problem.decide if (self.law.points % 1).any() else problem.whole

    def _usual(self, law: Distribution) -> list[float]:
        return [max(law.mean, 0)]

    def at_least(self, **changes: float) -> bool:
        """Tell whether the best order hangs on demand that sold-out periods hide."""
        decide = replace(self.problem, **changes).decide
        if known := self._completed:
            higher = np.where(known.pending, 2 * known.values.max() + 1, known.values)
            return not np.allclose(decide(Discrete(np.sort(higher))), decide(self.law))
        return bool(np.isinf(reliability.bounded(decide, self.law, self.unknown)).any())

    def fields(self) -> dict[str, Any]:
        """Add what only an order has."""
        fields, order = super().fields(), self.study.decision
        if np.isinf(fields["intervals"]["quantity"][0]):
            fields["intervals"]["quantity"][0] = order.quantity
        if not self.problem.model.price:
            fields |= {"expected_cost": -order.expected_profit, "tail_cost": -order.tail_profit}
        return fields | {
            "whole_units": self.problem.judge(self.law, self.problem.whole(self.law)),
            "service": self.choice().service,
            "at_least": self.at_least(),
            "period": self.history.period,
            "sold_out": int(self.sales.pending.sum()) if self.history.period else 0,
        }
