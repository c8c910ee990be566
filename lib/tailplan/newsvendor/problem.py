"""The newsvendor in the form that `advise` assesses on a history."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from tailplan.core.checks import Array, Numbers
from tailplan.core.cross_validation import HeldOutLosses
from tailplan.core.distribution import Distribution
from tailplan.core.solution_quality import DecisionPart, Problem, Study
from tailplan.newsvendor.profit import PRICES, Order, Profit, prices_of, realised_profit
from tailplan.newsvendor.whole_units import best_whole_order


@dataclass(frozen=True)
class OrderProblem(Problem):
    """A newsvendor without a tranche."""

    min_service: float = 0.0

    def _profit(self, distribution: Distribution) -> Profit:
        return Profit(demand=distribution, **prices_of(self.model))

    def decide(self, distribution: Distribution) -> list[float]:
        """Return the best order."""
        return [float(self._profit(distribution).best(self.beta, self.caution, self.min_service))]

    def whole(self, distribution: Distribution) -> list[float]:
        """Return the best order in whole units."""
        [best] = self.decide(distribution)

        def blend(quantity: Numbers) -> Numbers:
            return -self.objective(self.judge(distribution, [quantity]))

        return [float(best_whole_order(best, blend, distribution.cdf, self.min_service))]

    def judge(self, distribution: Distribution, decision: Sequence[float]) -> Order:
        """Return what an order earns."""
        return self._profit(distribution).order(decision[0], self.beta)

    def objective(self, result: Order) -> Any:
        """Return minus the blend of the mean and the tail profit."""
        return -(1 - self.caution) * result.expected_profit - self.caution * result.tail_profit

    def losses(self, distribution: Distribution, decision: Sequence[float], values: Array) -> Array:
        """Return minus the profit of ``decision`` at ``values``, for any ``distribution``."""
        return -realised_profit(decision[0], values, **prices_of(self.model))

    def with_risk(self, result: Order, outcomes: HeldOutLosses) -> Order:
        """Return a copy of an order whose profits are the held-out ones."""
        mean, _, tail = outcomes.risk(self.beta)
        return replace(result, expected_profit=0 - mean, tail_profit=0 - tail)

    def parts(self, study: Study) -> list[dict[str, DecisionPart]]:
        """Describe the quantiles that the order depends on."""
        shop = self._profit(study.distribution)
        quantiles, top = self.quantile_dependence(
            shop.ratio, shop.price - shop.salvage, shop.shortage
        )
        if self.min_service > 0:
            quantiles += 1
        part = DecisionPart(
            lambda distribution: self.decide(distribution)[0], quantiles, max(top, self.min_service)
        )
        return [{"quantity": part}]

    def costs(self) -> list[str]:
        """Name the prices."""
        return [name for name in PRICES if name != "discount"]
