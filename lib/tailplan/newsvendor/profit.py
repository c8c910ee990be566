"""A newsvendor's profit as a function of demand, with or without a tranche."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tailplan.core import risk
from tailplan.core.checks import Numbers
from tailplan.core.convert import quick
from tailplan.core.distribution import Distribution
from tailplan.core.mean_cvar import Breakpoint, optimal_breakpoints
from tailplan.core.piecewise import PiecewiseLoss
from tailplan.core.results import Result

#: The fields of a `Newsvendor` that its profit depends on, apart from the tranche.
PRICES = ("price", "cost", "salvage", "shortage", "discount")
#: An order, an attachment and a detachment.
Design = tuple[float, float, float]


@dataclass(frozen=True, repr=False)
class Order(Result):
    """An order, and the profit that it brings.

    Attributes
    ----------
    quantity : float
        The number of units.
    expected_profit : float
        The mean profit, after any premium.
    tail_profit : float
        The mean profit over the worst ``1 - beta`` share of outcomes.

    Examples
    --------
    >>> import tailplan as tp
    >>> tp.Newsvendor(price=2, cost=1).evaluate([10, 20], quantity=20, beta=0.5)
    Order(quantity=20, expected_profit=10, tail_profit=0)
    """

    quantity: Numbers
    expected_profit: Numbers
    tail_profit: Numbers


@dataclass(frozen=True, repr=False)
class Service(Result):
    """How well an order serves the customers, and what it leaves over.

    Attributes
    ----------
    chance_short : float
        The probability that demand exceeds the order.
    fill_rate : float
        The share of all demand that is met.
    leftovers : float
        The mean number of units left over.

    Examples
    --------
    >>> import tailplan as tp
    >>> tp.Newsvendor(price=2, cost=1).service([10, 30], quantity=20)
    Service(chance_short=0.5, fill_rate=0.75, leftovers=5)
    """

    chance_short: Numbers
    fill_rate: Numbers
    leftovers: Numbers


def prices_of(shop: Any) -> dict[str, Numbers]:
    """Return a `Newsvendor`'s `PRICES` by name."""
    return {name: getattr(shop, name) for name in PRICES}


def realised_profit(
    quantity: Numbers,
    demand: Numbers,
    price: Numbers,
    cost: Numbers,
    salvage: Numbers,
    shortage: Numbers,
    discount: Numbers = 1.0,
) -> Numbers:
    """Return the present value of the profit once demand is known, without a tranche.

    Parameters
    ----------
    quantity, demand
        The units ordered and the units demanded.
    price, cost, salvage, shortage, discount
        As in `Newsvendor`. All seven arguments broadcast.

    Examples
    --------
    >>> realised_profit(20, np.array([10, 30]), price=3, cost=1, salvage=0, shortage=0.5)
    array([10., 35.])
    """
    surplus = quantity - demand
    sold = (price - cost) * quantity - (price - salvage) * np.maximum(surplus, 0)
    return discount * (sold - shortage * np.maximum(-surplus, 0))


@dataclass(frozen=True, kw_only=True)
class Profit:
    """A newsvendor's prices and demand, unchecked, and the profit that follows from them.

    ``demand`` is a distribution, and the prices are those of `Newsvendor`. ``layer`` is a
    tranche's attachment and detachment. Arrays broadcast, and make a batch of shops.
    """

    demand: Distribution
    price: Numbers
    cost: Numbers
    salvage: Numbers
    shortage: Numbers
    discount: Numbers = 1.0
    layer: tuple[Numbers, Numbers] | None = None
    loading: float = 0.0

    @property
    def overage(self) -> Numbers:
        """The cost of one unit too many."""
        return self.cost - self.salvage

    @property
    def underage(self) -> Numbers:
        """The cost of one unit too few."""
        return self.price - self.cost + self.shortage

    @property
    def ratio(self) -> Numbers:
        """The critical ratio."""
        return self.underage / (self.underage + self.overage)

    def typical_miss(self) -> float:
        """Return the cost of missing the demand by a typical amount, whatever its level."""
        stake = self.discount * (self.overage + self.underage)
        return float(stake * self.demand.overshoot(self.demand.mean))

    def money_scale(self) -> float:
        """Return a typical amount of money, against which rounding is judged."""
        stake = self.discount * (self.overage + self.underage)
        return float(stake * abs(self.demand.mean)) + self.typical_miss() or 1.0

    def hedged(self, attachment: Numbers, detachment: Numbers, loading: float) -> "Profit":
        """Return the same shop with a tranche, or with a batch of them.

        Parameters
        ----------
        attachment, detachment
            The opportunity losses at which the cover starts and ends.
        loading
            The premium is ``1 + loading`` times the expected payout.
        """
        return replace(self, layer=(attachment, detachment), loading=loading)

    def offsets(self) -> list[Numbers]:
        """Return demand less the order at each breakpoint of the profit, in rising order.

        With a tranche there are five: the detachment and the attachment with units left over, the
        order itself, and the attachment and the detachment with units short.
        """
        if self.layer is None:
            return [0.0]
        low, high = self.layer
        over, under = self.overage, self.underage
        return [-high / over, -low / over, 0.0, low / under, high / under]

    def premium(self, quantity: Numbers) -> Numbers:
        """Return the present value of the tranche's expected payout, with its loading."""
        if self.layer is None:
            return np.zeros(
                np.broadcast(quantity, self.demand.mean, self.ratio, self.discount).shape
            )
        breakpoints = [quantity + offset for offset in self.offsets()]
        slopes = [0, -self.overage, 0, 0, self.underage, 0]
        payout = PiecewiseLoss(self.demand, breakpoints, slopes, 0.0, anchor=2)
        return self.discount * (1 + self.loading) * np.maximum(payout.mean(), 0)

    def loss(self, quantity: Numbers, beta: Numbers = 0.0) -> PiecewiseLoss:
        """Return minus the profit's present value, as a function of demand."""
        margin = self.discount * (self.price - self.cost)
        left, right = self.discount * (self.salvage - self.price), self.discount * self.shortage
        breakpoints = [quantity + offset for offset in self.offsets()]
        slopes, start = [left, right], -margin * quantity
        if self.layer is not None:
            # Inside the layer the profit is the margin on all demand, less the attachment.
            slopes = [left, -margin, left, right, -margin, right]
            start = start + self.premium(quantity)
        return PiecewiseLoss(
            self.demand, breakpoints, slopes, start, np.shape(beta), len(breakpoints) // 2
        )

    def _parted_breakpoints(self, start: Numbers, stop: Numbers) -> list[Numbers]:
        """Return the breakpoints below an order of ``start``, and above one of ``stop``."""
        offsets = self.offsets()
        return [start + each for each in offsets[:3]] + [stop + each for each in offsets[2:]]

    def least_premium(self, start: Numbers, stop: Numbers) -> Numbers:
        """Return a lower bound on the premium of every order from ``start`` to ``stop``."""
        slopes = [0, -self.overage, 0, 0, 0, self.underage, 0]
        payout = PiecewiseLoss(
            self.demand, self._parted_breakpoints(start, stop), slopes, 0.0, anchor=2
        )
        return self.discount * (1 + self.loading) * np.maximum(payout.mean(), 0)

    def least_loss(self, start: Numbers, stop: Numbers, premium: Numbers = None) -> PiecewiseLoss:
        """Return a lower bound, at each demand, on the loss of every order in an interval.

        It is the loss of a shop that chooses among those orders once it has seen the demand. Such a
        shop has the least opportunity loss, so it both keeps less of it and pays less for cover.

        Parameters
        ----------
        start, stop
            The two ends of each interval.
        premium
            What to charge for the tranche, in place of `least_premium`.
        """
        margin = self.discount * (self.price - self.cost)
        left, right = self.discount * (self.salvage - self.price), self.discount * self.shortage
        if self.layer is None:
            return PiecewiseLoss(
                self.demand, [start, stop], [left, -margin, right], -margin * start
            )
        paid = self.least_premium(start, stop) if premium is None else premium
        slopes = [left, -margin, left, -margin, right, -margin, right]
        breakpoints = self._parted_breakpoints(start, stop)
        return PiecewiseLoss(self.demand, breakpoints, slopes, paid - margin * start, anchor=2)

    def for_search(self) -> "Profit":
        """Return the same shop with its demand tabulated, which makes a long search quicker."""
        return replace(self, demand=quick(self.demand))

    def expected(self, quantity: Numbers) -> Numbers:
        """Return the mean profit."""
        return -self.loss(quantity).mean()

    def probability(self, quantity: Numbers, level: Numbers) -> Numbers:
        """Return ``P(profit <= level)``."""
        return self.loss(quantity, level).reaches(-level)

    def order(self, quantity: Numbers, beta: Numbers, edge: Numbers | None = None) -> Order:
        """Return an order's mean and tail profit.

        Parameters
        ----------
        quantity
            The units ordered.
        beta
            The confidence level of the CVaR.
        edge
            A demand at which the loss is likely to equal its value at risk. It may save a search.
        """
        loss = self.loss(quantity, beta)
        mean = loss.mean()
        tail = mean
        if np.any(beta):
            tail = np.where(
                beta == 0, mean, risk.cvar(loss, beta, None if edge is None else loss(edge))
            )
        return Order(quantity + np.zeros(loss.shape), 0 - mean, 0 - tail)

    def balanced(self, beta: Numbers) -> tuple[Numbers, Numbers]:
        """Return the order that minimises CVaR without a tranche, from its closed form.

        Also returns the lower of the two demands at which its loss equals the value at risk.
        """
        ends = risk.tails(self.demand, self.ratio, beta)
        return np.maximum(ends.balance(self.price - self.salvage, self.shortage), 0), ends.low

    def best(self, beta: Numbers, caution: Numbers, min_service: Numbers) -> Numbers:
        """Return the order with the best mean-CVaR objective, without a tranche.

        Parameters
        ----------
        beta
            The confidence level of the CVaR.
        caution
            The weight of the CVaR, from 0 to 1. The rest goes to the mean.
        min_service
            The least probability of meeting all demand, or 0.
        """
        if np.all(np.isin(caution, (0, 1))) or not np.any(beta):
            quantity = self.balanced(beta * caution)[0]
        else:
            slopes = self.salvage - self.price, self.shortage
            [quantity] = optimal_breakpoints(
                self.demand, slopes, [Breakpoint(self.ratio)], beta, caution
            )
        # The blend is convex in the order, so a floor simply binds or does not.
        floor = self.demand.quantile(min_service) if np.any(min_service) else 0
        return np.maximum(quantity, np.where(min_service > 0, floor, 0))
