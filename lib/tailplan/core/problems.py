"""An order and a rollover as problems that a history can be studied with."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from tailplan.core import saddle
from tailplan.core.advice import Outcomes, Part, Problem, Study
from tailplan.core.checks import Array, Numbers
from tailplan.core.clock import clock
from tailplan.core.distribution import Distribution
from tailplan.newsvendor.profit import Order, Profit
from tailplan.newsvendor.whole_units import best_whole_order
from tailplan.rollover.schedule import Schedule
from tailplan.rollover.switch import COSTS, STRATEGIES, Plan, Switch, strategy_of

PRICES = ("price", "cost", "salvage", "shortage")


def _reach(problem: Problem, ratio: Numbers, fall: Numbers, rise: Numbers) -> tuple[int, float]:
    """Return how many quantiles a kink between these slopes depends on, and the highest level."""
    beta, caution = problem.beta, problem.caution
    highest = float(saddle.level(min(ratio, 1), 0, beta, caution))
    if beta == 0 or caution == 0:
        return 1, highest
    if caution < 1:
        return 3, highest
    return (2 if fall > 0 and rise > 0 else 1), highest if rise > 0 else ratio * (1 - beta)


@dataclass(frozen=True)
class OrderProblem(Problem):
    """A newsvendor without a tranche."""

    min_service: float = 0.0

    def _profit(self, law: Distribution) -> Profit:
        return Profit(
            law=law, **{name: getattr(self.model, name) for name in (*PRICES, "discount")}
        )

    def decide(self, law: Distribution) -> list[float]:
        """Return the best order."""
        return [float(self._profit(law).best(self.beta, self.caution, self.min_service))]

    def whole(self, law: Distribution) -> list[float]:
        """Return the best whole number, which convexity puts next to the best order."""
        [best] = self.decide(law)

        def blend(quantity: Numbers) -> Numbers:
            return -self.objective(self.judge(law, [quantity]))

        return [float(best_whole_order(best, blend, law.cdf, self.min_service))]

    def judge(self, law: Distribution, decision: Sequence[float]) -> Order:
        """Return what an order earns."""
        return self._profit(law).order(decision[0], self.beta)

    def objective(self, result: Order) -> Any:
        """Return minus the blend of the mean and the tail profit."""
        return -(1 - self.caution) * result.expected_profit - self.caution * result.tail_profit

    def losses(self, law: Distribution, decision: Sequence[float], values: Array) -> Array:
        """Return minus the profit at each demand."""
        return self._profit(law).loss(decision[0])(values)

    def with_risk(self, result: Order, outcomes: Outcomes) -> Order:
        """Return an order with the profit that these outcomes show."""
        mean, _, tail = outcomes.risk(self.beta)
        return replace(result, expected_profit=0 - mean, tail_profit=0 - tail)

    def parts(self, study: Study) -> list[dict[str, Part]]:
        """Describe the order."""
        shop = self._profit(study.law)
        quantiles, top = _reach(self, shop.ratio, shop.price - shop.salvage, shop.shortage)
        quantiles += self.min_service > 0
        return [
            {
                "quantity": Part(
                    lambda law: self.decide(law)[0], quantiles, max(top, self.min_service)
                )
            }
        ]

    def costs(self) -> list[str]:
        """Name the prices."""
        return list(PRICES)


@dataclass(frozen=True)
class RolloverProblem(Problem):
    """A rollover, of whose dates either may be fixed. What was lost before ``elapsed`` is sunk."""

    phase_out: float | None = None
    phase_in: float | None = None
    elapsed: float = 0.0

    @cached_property
    def schedule(self) -> Schedule:
        """The costs with this aim."""
        switch = Switch(**{name: getattr(self.model, name) for name in COSTS})
        rate = self.model.discount_rate
        return Schedule(switch, self.beta, self.caution, rate, self.phase_out, self.phase_in)

    @property
    def quick(self) -> bool:
        """Whether a closed form gives the dates."""
        return self.schedule.closed

    def decide(self, law: Distribution) -> list[float]:
        """Return the phase-out and the phase-in."""
        return [float(date) for date in self.schedule.dates(law, STRATEGIES)]

    def judge(self, law: Distribution, decision: Sequence[float]) -> Plan:
        """Return what two dates risk."""
        out, into = decision
        plan = self.schedule.plan(law, *np.maximum(decision, self.elapsed))
        return replace(plan, phase_out=out, phase_in=into, strategy=strategy_of(out, into))

    def objective(self, result: Plan) -> float:
        """Return the blend of the mean loss and the CVaR."""
        return self.schedule.objective(result)

    def losses(self, law: Distribution, decision: Sequence[float], values: Array) -> Array:
        """Return the loss at each approval date."""
        out, into = (clock(max(date, self.elapsed), self.schedule.rate) for date in decision)
        return self.schedule.switch.loss(law, out, into)(clock(values, self.schedule.rate))

    def with_risk(self, result: Plan, outcomes: Outcomes) -> Plan:
        """Return a plan with the loss that these outcomes show."""
        mean, var, cvar = outcomes.risk(self.beta)
        return replace(result, expected_loss=mean, var=var, cvar=cvar)

    def _rivals(self, study: Study) -> list[str]:
        """Name the strategies that may be best. One that wins on no redrawn history is not."""
        names = self.schedule.forms(STRATEGIES)
        if len(names) < 2 or study.rows.size * (1 - self.beta) < 20:
            return names
        rng, rows, won = np.random.default_rng(study.seed), study.rows, set()
        for _ in range(int(np.clip(2e6 // rows.values.size, 20, 100))):
            draws = rng.gamma(rows.weights) if rows.counts else rng.exponential(rows.weights)
            law = rows.estimate(draws)[0]
            plans = {name: self.judge(law, self.schedule.candidate(law, name)) for name in names}
            won.add(min(names, key=lambda name: self.objective(plans[name])))
            if len(won) == len(names):
                break
        return [name for name in names if name in won]

    def parts(self, study: Study) -> list[dict[str, Part]]:
        """Describe both dates, for each strategy that may be best."""

        def date(name: str, index: int, law: Distribution) -> float:
            return float(self.schedule.candidate(law, name)[index])

        fixed, forms = (self.phase_out, self.phase_in), []
        for name in self._rivals(study):
            slopes, kinks = self.schedule.shape(name)
            order = {"single": (0, 0), "dual": (1, 0), "stockout": (0, 1)}[name]
            form = {}
            for index, (field, at) in enumerate(zip(("phase_out", "phase_in"), order, strict=True)):
                quantiles, top = _reach(self, kinks[at].ratio, -slopes[at], slopes[at + 1])
                if fixed != (None, None) and self.beta:
                    quantiles = 0 if fixed[index] is not None else 3
                form[field] = Part(partial(date, name, index), quantiles, top)
            forms.append(form)
        return forms

    def costs(self) -> list[str]:
        """Name the six costs, and any discount rate."""
        return [*COSTS, *["discount_rate"] * bool(self.model.discount_rate)]
