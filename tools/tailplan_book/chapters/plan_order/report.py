"""All that `plan-order` decides and estimates from one history."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from tailplan.core.distribution import Distribution
from tailplan_book.worksheets import reliability
from tailplan_book.worksheets.report import Report


class OrderReport(Report):
    """The report on an order. If demand comes in whole units, so does every choice."""

    def _rule(self, problem: Any) -> Callable[[Distribution], Sequence[float]]:
        return problem.decide if (self.law.points % 1).any() else problem.whole

    def _usual(self, law: Distribution) -> list[float]:
        return [max(law.mean, 0)]

    def at_least(self, **changes: float) -> bool:
        """Tell whether the best order hangs on demand that sold-out periods hide."""
        decide = replace(self.problem, **changes).decide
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
            "sold_out": int(self.history.pending.sum()) if self.history.period else 0,
        }
