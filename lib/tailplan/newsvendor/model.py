"""The newsvendor, plain or hedged by a tranche (Isogai, Ohashi and Sumita 2011)."""

from dataclasses import dataclass, replace
from math import inf
from typing import Any

import numpy as np

from tailplan.core import checks
from tailplan.core.checks import Numbers
from tailplan.core.convert import as_distribution, confidence
from tailplan.core.discrete import Discrete
from tailplan.core.distribution import TINY
from tailplan.core.errors import InputError
from tailplan.core.moments import moment_problem
from tailplan.core.observed import observed
from tailplan.core.robust import Robust
from tailplan.core.solution_quality import Advice, Study
from tailplan.newsvendor import order_search
from tailplan.newsvendor.order_search import SafeOrder
from tailplan.newsvendor.problem import OrderProblem
from tailplan.newsvendor.profit import PRICES, Order, Profit, Service, prices_of
from tailplan.newsvendor.robust import robust_order
from tailplan.newsvendor.tranche import Hedge, Tranche, best_for_tail, best_for_target


@dataclass(frozen=True, kw_only=True)
class Newsvendor:
    """How much to order, once, before demand is known.

    Without a tranche, arrays broadcast in `solve`, `evaluate` and `profit_cdf`.

    Parameters
    ----------
    price : float or array_like
        Revenue per unit sold, :math:`p`.
    cost : float or array_like
        Cost per unit ordered, :math:`c < p`.
    salvage : float or array_like
        Value per unit left over, :math:`r < c`. A negative value is a disposal cost.
    shortage : float or array_like
        Cost per unit of unmet demand, beyond the lost margin, :math:`s \\geq 0`.
    tranche : Tranche, optional
        Cover for a layer of the opportunity loss.
    discount : float or array_like
        The factor that turns the final profit into a present value. Results, targets and budgets
        are present values; the tranche's two points are not.

    Notes
    -----
    The profit is that of equations (2) and (20) in Isogai, Ohashi and Sumita (2011).

    Examples
    --------
    >>> import tailplan as tp
    >>> from scipy import stats
    >>> shop = tp.Newsvendor(price=3, cost=1, salvage=0.1, shortage=0.5)
    >>> shop.solve(stats.expon(scale=5000), beta=[0, 0.5, 0.9]).quantity.round()
    array([6646., 3442., 2996.])
    """

    price: Numbers
    cost: Numbers
    salvage: Numbers = 0.0
    shortage: Numbers = 0.0
    tranche: Tranche | None = None
    discount: Numbers = 1.0

    def __post_init__(self) -> None:
        if not isinstance(self.tranche, Tranche | None):
            raise InputError(f"tranche must be a Tranche or None; got {self.tranche!r:.60}")
        checks.store(self, PRICES, arrays=self.tranche is None)
        checks.common_shape(**prices_of(self))
        price, cost, salvage = self.price, self.cost, self.salvage
        # With no price and no cost, the other two are simply the costs of a miss.
        costs_only = (price == 0) & (cost == 0) & (self.shortage > 0)
        checks.require(
            (cost < price) | costs_only, "price must exceed cost", price=price, cost=cost
        )
        checks.require(salvage < cost, "salvage must be below cost", salvage=salvage, cost=cost)
        checks.not_negative(shortage=self.shortage)
        checks.positive(discount=self.discount)

    @classmethod
    def from_costs(cls, overage: Numbers, underage: Numbers) -> "Newsvendor":
        """State the problem as textbooks do, by the costs of one unit too many and too few.

        Every profit that the model reports is then minus the cost of missing the demand. For the
        mean, the order is the same as with any prices that have these two costs. For the tail it
        is not, since a quiet day that was ordered for exactly now costs nothing.

        Parameters
        ----------
        overage, underage : float or array_like
            The cost of each unit left over, and of each unit short. Both are above zero.

        Returns
        -------
        Newsvendor

        Examples
        --------
        >>> import tailplan as tp
        >>> demand = tp.Sample([5, 15, 25, 35], weights=[0.1, 0.4, 0.3, 0.2])
        >>> tp.Newsvendor.from_costs(overage=2, underage=5).solve(demand)
        Order(quantity=25, expected_profit=-22, tail_profit=-22)
        """
        overage, underage = checks.numbers("overage", overage), checks.numbers("underage", underage)
        checks.positive(overage=overage, underage=underage)
        return cls(price=0, cost=0, salvage=-overage, shortage=underage)

    def solve(
        self,
        demand: Any,
        beta: Numbers = 0.0,
        *,
        caution: Numbers = 1.0,
        min_service: Numbers | None = None,
    ) -> Order:
        """Find the order with the highest tail profit, or the highest blend of it with the mean.

        Parameters
        ----------
        demand : distribution, array_like or Sample
            Demand over the selling period.
        beta : float or array_like
            The confidence level: 0 maximises the mean profit, and 0.9 the mean of the worst tenth.
        caution : float or array_like
            The weight of the tail, from 0 to 1. The rest goes to the mean.
        min_service : float or array_like, optional
            The least chance of not running short. Neither this nor ``caution`` goes with a tranche.

        Returns
        -------
        Order
            The smallest optimal order of zero or more. It need not be a whole number. With a
            tranche, branch and bound finds the global optimum, up to rounding.

        Examples
        --------
        >>> import tailplan as tp
        >>> tp.Newsvendor(price=3, cost=1).solve([10, 20, 30, 40])
        Order(quantity=30, expected_profit=37.5, tail_profit=37.5)
        """
        profit = profit_of(self, demand, batch=self.tranche is None)
        beta = confidence(beta, profit.demand, arrays=True)
        aim = _checked_aim(caution, min_service, arrays=True)
        checks.common_shape(**prices_of(self), beta=beta, **aim, demand=profit.demand.mean)
        if any(map(np.ndim, aim.values())) or aim != {"caution": 1, "min_service": 0}:
            _refuse_tranche(self, "caution and min_service")
            checks.require(
                (aim["min_service"] < 1) | np.isfinite(profit.demand.upper),
                "min_service must be below 1 for an unbounded demand",
                min_service=aim["min_service"],
            )
            return profit.order(profit.best(beta, **aim), beta)
        if self.tranche is None or not (self.tranche.loading or np.any(beta)):
            quantity, edge = profit.balanced(beta)
            return profit.order(quantity, beta, edge)
        search = np.vectorize(lambda level: order_search.best_hedged_order(profit, level), [float])
        return profit.order(search(beta), beta)

    def solve_robust(
        self, mean: float, sd: float, beta: float = 0.0, lower: float = 0.0, upper: float = inf
    ) -> Robust[Order]:
        """Find the order with the best worst tail profit, from a mean, a spread and a range alone.

        With the defaults this is Scarf's rule. The model must have no arrays and no tranche.

        Parameters
        ----------
        mean, sd : float
            The demand's mean, and the most that its standard deviation can be.
        beta : float
            The confidence level. It may be 1 only if the range is finite.
        lower, upper : float
            The least and the greatest possible demand. Either may be infinite.

        Returns
        -------
        Robust
            An optimal order of zero or more, and the distribution that is worst for it.

        Examples
        --------
        >>> import tailplan as tp
        >>> tp.Newsvendor(price=5, cost=1).solve_robust(mean=100, sd=20).decision
        Order(quantity=115, expected_profit=360, tail_profit=360)
        """
        _refuse_tranche(self, "solve_robust")
        given = moment_problem(mean, sd, beta, lower, upper)
        return robust_order(profit_of(self, Discrete(np.array([given.mean]))), given)

    def advise(
        self,
        history: Any,
        beta: float = 0.0,
        seed: int = 0,
        *,
        caution: float = 1.0,
        min_service: float | None = None,
        sold_out: Any = None,
    ) -> Advice:
        """Order from past demand, and say what it really earns and how well it is known.

        Parameters
        ----------
        history : array_like, Sample or pandas.DataFrame
            Past demand, or one item's rows from `read_sales`. Whole-number weights are counts,
            and others the importance of single periods.
        beta, caution, min_service : float
            As for `solve`.
        seed : int
            The seed that deals the periods into folds.
        sold_out : array_like of bool, optional
            Which periods sold out, so that their demand was at least the value given. This assumes
            that the stock was set without regard to demand. If it was higher on busy days, pass one
            kind of day at a time, or use `forecast`.

        Returns
        -------
        Advice

        Examples
        --------
        >>> import tailplan as tp
        >>> advice = tp.Newsvendor(price=3, cost=1).advise([10, 14, 17, 20, 22, 25, 30, 41])
        >>> advice.decision.expected_profit, advice.held_out.expected_profit
        (34.25, 32.0)
        >>> advice.intervals
        {'quantity': (17.0, 41.0)}
        """
        rows = observed("history", history, sold_out, reached=True)
        return Study(order_problem(self, beta, caution, min_service), rows, seed).advice()

    def service(self, demand: Any, quantity: Numbers) -> Service:
        """Find an order's chance of running short, its fill rate and its mean leftovers.

        Parameters
        ----------
        demand : distribution, array_like or Sample
            Demand over the selling period.
        quantity : float or array_like
            The order, zero or more.

        Returns
        -------
        Service

        Examples
        --------
        >>> import tailplan as tp
        >>> tp.Newsvendor(price=3, cost=1).service([10, 20, 30, 40], quantity=30)
        Service(chance_short=0.25, fill_rate=0.9, leftovers=7.5)
        """
        profit = profit_of(self, demand, batch=True)
        distribution, quantity = profit.demand, self._checked_quantity(profit, quantity)
        unmet = distribution.excess(quantity)
        met = 1 - np.minimum(unmet / np.maximum(distribution.mean, TINY), 1)
        return Service(
            distribution.sf(quantity), met, np.maximum(quantity - distribution.mean + unmet, 0)
        )

    def evaluate(self, demand: Any, quantity: Numbers, beta: Numbers = 0.0) -> Order:
        """Find the mean and the tail profit of a given order.

        Parameters
        ----------
        demand : distribution, array_like or Sample
            Demand over the selling period.
        quantity : float or array_like
            The order, zero or more.
        beta : float or array_like
            The confidence level of ``tail_profit``.

        Returns
        -------
        Order

        Examples
        --------
        >>> import tailplan as tp
        >>> tp.Newsvendor(price=3, cost=1).evaluate([10, 20, 30, 40], quantity=30, beta=0.5)
        Order(quantity=30, expected_profit=37.5, tail_profit=15)
        """
        profit = profit_of(self, demand, batch=True)
        beta = confidence(beta, profit.demand, arrays=True)
        return profit.order(self._checked_quantity(profit, quantity, beta=beta), beta)

    def profit_cdf(self, demand: Any, quantity: Numbers, profit: Numbers) -> Numbers:
        """Return the probability that an order earns ``profit`` or less.

        Parameters
        ----------
        demand : distribution, array_like or Sample
            Demand over the selling period.
        quantity, profit : float or array_like
            The order, and the levels at which to evaluate the distribution function.

        Returns
        -------
        float or numpy.ndarray

        Examples
        --------
        >>> import tailplan as tp
        >>> tp.Newsvendor(price=3, cost=1).profit_cdf([10, 20, 30, 40], 30, [0, 59, 60])
        array([0.25, 0.5 , 1.  ])
        """
        model, level = profit_of(self, demand, batch=True), checks.numbers("profit", profit)
        return checks.plain(
            model.probability(self._checked_quantity(model, quantity, profit=level), level)
        )

    def premium(self, demand: Any, quantity: Numbers) -> Numbers:
        """Return the present value of the tranche's whole premium, or 0 without a tranche.

        Parameters
        ----------
        demand : distribution, array_like or Sample
            Demand over the selling period.
        quantity : float or array_like
            The order, on which the expected payout depends.

        Returns
        -------
        float or numpy.ndarray

        Examples
        --------
        >>> import tailplan as tp
        >>> shop = tp.Newsvendor(price=2, cost=1, tranche=tp.Tranche(attachment=0, detachment=2))
        >>> shop.premium([10, 20], quantity=[10, 15])
        array([1., 2.])
        """
        profit = profit_of(self, demand, batch=True)
        return checks.plain(profit.premium(self._checked_quantity(profit, quantity)))

    def feasible_orders(self, demand: Any, min_expected_profit: float) -> list[tuple[float, float]]:
        """Find the orders whose expected profit reaches a floor.

        Parameters
        ----------
        demand : distribution, array_like or Sample
            Demand over the selling period.
        min_expected_profit : float
            The floor, :math:`v_1`. If no order reaches it, the error says what can be reached.

        Returns
        -------
        list of (float, float)
            Closed intervals, in order. Only a tranche with a loading can give more than one.

        Examples
        --------
        >>> import tailplan as tp
        >>> [(low, high)] = tp.Newsvendor(price=2, cost=1).feasible_orders([10, 20], 8)
        >>> round(low, 9), round(high, 9)
        (8.0, 22.0)
        """
        floor = checks.number("min_expected_profit", min_expected_profit)
        return order_search.feasible_intervals(profit_of(self, demand), floor)

    def minimize_shortfall(
        self, demand: Any, target: float, min_expected_profit: float | None = None
    ) -> SafeOrder:
        """Find the order that is least likely to earn ``target`` or less.

        This is the value-at-risk problem (22) of Isogai, Ohashi and Sumita (2011).

        Parameters
        ----------
        demand : distribution, array_like or Sample
            Demand over the selling period.
        target : float
            The profit to beat, :math:`v_0`. Equalling it counts as a shortfall.
        min_expected_profit : float, optional
            A floor on the expected profit, :math:`v_1`.

        Returns
        -------
        SafeOrder
            The global optimum, and among equals the one with the highest expected profit. Where
            the probability jumps, the order lies just on the safe side: check a rounded order
            with `profit_cdf`.

        Examples
        --------
        >>> import tailplan as tp
        >>> from scipy import stats
        >>> shop = tp.Newsvendor(price=3, cost=1, salvage=0.1, shortage=0.5)
        >>> safe = shop.minimize_shortfall(stats.expon(scale=5000), 2000, min_expected_profit=3000)
        >>> round(safe.quantity), round(safe.probability, 4)
        (3963, 0.3611)
        """
        return order_search.safest_order(
            profit_of(self, demand), *_checked_target(target, min_expected_profit)
        )

    def best_tranche(
        self,
        demand: Any,
        *,
        budget: float,
        loading: float = 0.0,
        beta: float = 0.0,
        target: float | None = None,
        min_expected_profit: float | None = None,
    ) -> Hedge:
        """Choose a tranche and an order together, within a budget for the premium.

        Any tranche that the model already has is ignored. On separate demands the search is branch
        and bound, which is exact when it finishes: as a rule, on up to 100 distinct values with
        ``beta`` and several hundred with ``target``. Otherwise a seeded differential evolution
        goes on from its best design. That is repeatable, but has no certificate of optimality.

        Parameters
        ----------
        demand : distribution, array_like or Sample
            Demand over the selling period.
        budget : float
            The most that the premium may cost, zero or more.
        loading : float
            The seller's loading on any tranche.
        beta : float
            Without ``target``, maximise the tail profit at this level, as `solve` does.
        target, min_expected_profit : float, optional
            With ``target``, minimise the chance of a shortfall, as `minimize_shortfall` does.

        Returns
        -------
        Hedge

        Examples
        --------
        >>> import tailplan as tp
        >>> shop, demand = tp.Newsvendor(price=3, cost=1, shortage=3), [10, 30, 50, 70, 90]
        >>> hedge = shop.best_tranche(demand, budget=5, beta=0.8)
        >>> hedge.order.tail_profit > shop.solve(demand, 0.8).tail_profit
        True
        """
        budget, loading = checks.number("budget", budget), checks.number("loading", loading)
        checks.not_negative(budget=budget, loading=loading)
        profit = profit_of(replace(self, tranche=None), demand)
        beta = confidence(beta, profit.demand)
        if target is None:
            if min_expected_profit is not None:
                raise InputError("min_expected_profit applies only together with target")
            return best_for_tail(profit, budget, loading, beta)
        if beta:
            raise InputError(
                f"give beta or target, not both; got beta = {beta:g}, target = {target}"
            )
        return best_for_target(
            profit, budget, loading, *_checked_target(target, min_expected_profit)
        )

    def _checked_quantity(self, profit: Profit, quantity: Any, /, **others: Numbers) -> Numbers:
        """Check a ``quantity``, and that it broadcasts with ``profit`` and ``others``."""
        quantity = checks.numbers("quantity", quantity)
        checks.not_negative(quantity=quantity)
        checks.common_shape(
            **prices_of(self), quantity=quantity, demand=profit.demand.mean, **others
        )
        return quantity


def _checked_target(target: Any, floor: Any) -> tuple[float, float | None]:
    """Return a profit target and any floor on the expected profit, as floats."""
    checked = None if floor is None else checks.number("min_expected_profit", floor)
    return checks.number("target", target), checked


def _checked_aim(caution: Any, min_service: Any, *, arrays: bool = False) -> dict[str, Numbers]:
    """Return ``caution`` and ``min_service`` by name, checked, as ``arrays`` if allowed."""
    given = {"caution": caution, "min_service": 0.0 if min_service is None else min_service}
    return {name: checks.weight(name, value, arrays=arrays) for name, value in given.items()}


def _refuse_tranche(shop: Newsvendor, what: str) -> None:
    if shop.tranche is not None:
        raise InputError(f"{what} cannot be used with a tranche; got {shop.tranche}")


def order_problem(shop: Newsvendor, beta: Any, caution: Any, min_service: Any) -> OrderProblem:
    """Check a model and its objective for `advise`, and join them.

    Parameters
    ----------
    shop
        A model without arrays or a tranche.
    beta, caution, min_service
        As for `Newsvendor.solve`, but single numbers.
    """
    _refuse_tranche(shop, "advise")
    for name, value in prices_of(shop).items():
        checks.number(name, value)
    return OrderProblem(shop, checks.weight("beta", beta), **_checked_aim(caution, min_service))


def profit_of(shop: Newsvendor, demand: Any, *, batch: bool = False) -> Profit:
    """Return the profit function behind a model.

    Parameters
    ----------
    shop
        The model.
    demand
        The demand, as a user gives it.
    batch
        Whether the prices and the demand's parameters may be arrays.
    """
    prices = prices_of(shop)
    if not batch:
        prices = {name: checks.number(name, value) for name, value in prices.items()}
    profit = Profit(demand=as_distribution("demand", demand, batch=batch), **prices)
    return profit if shop.tranche is None else profit.hedged(**vars(shop.tranche))
