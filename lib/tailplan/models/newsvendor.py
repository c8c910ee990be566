"""The newsvendor, plain or hedged by a tranche (Isogai, Ohashi and Sumita 2011)."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tailplan.core import checks
from tailplan.core.checks import Numbers
from tailplan.core.convert import as_distribution, confidence
from tailplan.models import order_search
from tailplan.models.order_search import SafeOrder
from tailplan.models.profit import Order, Profit
from tailplan.models.tranche import Hedge, Tranche, best_for_tail, best_for_target

_PRICES = ("price", "cost", "salvage", "shortage", "discount")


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
            raise ValueError(f"tranche must be a Tranche or None; got {self.tranche!r:.60}")
        checks.store(self, _PRICES, arrays=self.tranche is None)
        checks.common_shape(**_prices(self))
        price, cost, salvage = self.price, self.cost, self.salvage
        checks.require(cost < price, "price must exceed cost", price=price, cost=cost)
        checks.require(salvage < cost, "salvage must be below cost", salvage=salvage, cost=cost)
        checks.not_negative(shortage=self.shortage)
        checks.positive(discount=self.discount)

    def solve(self, demand: Any, beta: Numbers = 0.0) -> Order:
        """Find the order with the highest tail profit.

        Parameters
        ----------
        demand : distribution, array_like or Sample
            Demand over the selling period.
        beta : float or array_like
            The confidence level: 0 maximises the mean profit, and 0.9 the mean of the worst tenth.

        Returns
        -------
        Order
            The smallest optimal order of zero or more. It need not be a whole number.

        Examples
        --------
        >>> import tailplan as tp
        >>> tp.Newsvendor(price=3, cost=1).solve([10, 20, 30, 40])
        Order(quantity=30, expected_profit=37.5, tail_profit=37.5)
        """
        profit = profit_of(self, demand, batch=self.tranche is None)
        beta = confidence(beta, profit.law, arrays=True)
        checks.common_shape(**_prices(self), beta=beta, demand=profit.law.mean)
        if self.tranche is None or not (self.tranche.loading or np.any(beta)):
            quantity, edge = profit.balanced(beta)
            return profit.order(quantity, beta, edge)
        search = np.vectorize(lambda level: order_search.best_hedged(profit, level), [float])
        return profit.order(search(beta), beta)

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
        beta = confidence(beta, profit.law, arrays=True)
        return profit.order(self._quantity(profit, quantity, beta=beta), beta)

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
        return checks.plain(model.probability(self._quantity(model, quantity, profit=level), level))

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
        return checks.plain(profit.premium(self._quantity(profit, quantity)))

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
        return order_search.feasible(profit_of(self, demand), floor)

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
        return order_search.safest(profit_of(self, demand), *_goal(target, min_expected_profit))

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

        Any tranche that the model already has is ignored. The search is a seeded differential
        evolution: repeatable, but without a certificate of global optimality.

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
        >>> from scipy import stats
        >>> shop = tp.Newsvendor(price=3, cost=1, shortage=3)
        >>> hedge = shop.best_tranche(stats.uniform(0, 100), budget=5, beta=0.9)
        >>> hedge.order.tail_profit > shop.solve(stats.uniform(0, 100), 0.9).tail_profit
        True
        """
        budget, loading = checks.number("budget", budget), checks.number("loading", loading)
        checks.not_negative(budget=budget, loading=loading)
        profit = profit_of(replace(self, tranche=None), demand)
        beta = confidence(beta, profit.law)
        if target is None:
            if min_expected_profit is not None:
                raise ValueError("min_expected_profit applies only together with target")
            return best_for_tail(profit, budget, loading, beta)
        if beta:
            raise ValueError(
                f"give beta or target, not both; got beta = {beta:g}, target = {target}"
            )
        return best_for_target(profit, budget, loading, *_goal(target, min_expected_profit))

    def _quantity(self, profit: Profit, quantity: Any, /, **others: Numbers) -> Numbers:
        quantity = checks.numbers("quantity", quantity)
        checks.not_negative(quantity=quantity)
        checks.common_shape(**_prices(self), quantity=quantity, demand=profit.law.mean, **others)
        return quantity


def _prices(shop: Newsvendor) -> dict[str, Numbers]:
    return {name: getattr(shop, name) for name in _PRICES}


def _goal(target: Any, floor: Any) -> tuple[float, float | None]:
    checked = None if floor is None else checks.number("min_expected_profit", floor)
    return checks.number("target", target), checked


def profit_of(shop: Newsvendor, demand: Any, *, batch: bool = False) -> Profit:
    """Return the profit function behind a model. Only a ``batch`` may hold arrays."""
    prices = _prices(shop)
    if not batch:
        prices = {name: checks.number(name, value) for name, value in prices.items()}
    profit = Profit(law=as_distribution("demand", demand, batch=batch), **prices)
    return profit if shop.tranche is None else profit.hedged(**vars(shop.tranche))
