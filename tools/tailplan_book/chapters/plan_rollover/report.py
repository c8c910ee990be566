"""All that `plan-rollover` decides and estimates from one history."""

from typing import Any

from tailplan.core.distribution import Distribution
from tailplan_book.worksheets.report import Report
from tailplan_io import History


class RolloverReport(Report):
    """The report on a rollover, from the waits that are longer than the time already waited."""

    def __init__(self, problem: Any, history: History, seed: int) -> None:
        super().__init__(problem, history.beyond(problem.elapsed), seed, problem.elapsed)
        self.whole = history

    def _usual(self, law: Distribution) -> list[float]:
        fixed = self.problem.phase_out, self.problem.phase_in
        return [max(float(law.quantile(0.5)), 0) if date is None else date for date in fixed]

    def passed(self) -> dict[str, float]:
        """Return the dates of the plan at submission that have passed, but were not fixed."""
        if not self.problem.elapsed:
            return {}
        first = self.problem.decide(self.whole.observed().estimate()[0])
        return {
            name: date
            for name, date in zip(("phase_out", "phase_in"), first, strict=True)
            if getattr(self.problem, name) is None and date < self.problem.elapsed
        }

    def fields(self) -> dict[str, Any]:
        """Add what only a rollover has."""
        never = self.whole.never / self.whole.cases if self.whole.cases else None
        return super().fields() | {"never_approved": never}
