"""Orders for many items at once, each with its own prices."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tailplan.core import checks
from tailplan.core.checks import Array
from tailplan.core.errors import InputError
from tailplan.core.messages import show
from tailplan.forecasting.samples import Batch
from tailplan.newsvendor.model import PRICES, Newsvendor, problem_of
from tailplan.newsvendor.profit import Profit


@dataclass(frozen=True)
class Buyer:
    """A row of prices for each item, and one aim."""

    prices: Array
    beta: float
    caution: float
    min_service: float

    @classmethod
    def of(
        cls, shop: Any, items: Sequence[Any], beta: Any, caution: Any, min_service: Any
    ) -> "Buyer":
        """Check one `Newsvendor`, or a mapping with one for each item."""
        shops: list[Any] = [shop.get(item) if isinstance(shop, Mapping) else shop for item in items]
        for item, each in zip(items, shops, strict=True):
            if not isinstance(each, Newsvendor):
                raise InputError(
                    "shop must be a Newsvendor, or a mapping with one for each item; "
                    f"for {show(item)} got {each!r:.60}"
                )
        for each in {id(each): each for each in shops}.values():
            if each.tranche is not None:
                raise InputError(
                    f"orders from a forecast cannot have a tranche; got {each.tranche}"
                )
            aim = problem_of(each, beta, caution, min_service)
        prices = checks.floats("shop", [[getattr(each, name) for name in PRICES] for each in shops])
        return cls(prices, aim.beta, aim.caution, aim.min_service)

    def part(self, items: Any) -> "Buyer":
        """Return the buyer of some items."""
        return replace(self, prices=self.prices[items])

    def profit(self, order: Array, demand: Array) -> Array:
        """Return each item's profit, for a row of demands each."""
        price, cost, salvage, shortage, discount = self.prices.T[:, :, None]
        over = order[:, None] - demand
        sold = (price - cost) * order[:, None] - (price - salvage) * np.maximum(over, 0)
        return discount * (sold - shortage * np.maximum(-over, 0))

    def order(self, demand: Batch) -> Array:
        """Return the best orders, as `Newsvendor.solve` would."""
        law: Any = demand
        shops = Profit(law=law, **dict(zip(PRICES, self.prices.T, strict=True)))
        return shops.best(self.beta, self.caution, self.min_service)

    def whole(self, demand: Batch) -> Array:
        """Return the best whole numbers, which convexity puts next to the best orders."""
        best = self.order(demand)
        below, above = np.floor(best + 1e-9), np.ceil(best - 1e-9) + 0.0
        if (below == above).all():
            return above

        def blend(order: Array) -> Array:
            profits = self.profit(order, demand.values)
            tail = demand.tail(profits, self.beta)
            return (1 - self.caution) * demand.average(profits) + self.caution * tail

        serves = demand.average(demand.values <= below[:, None]) >= self.min_service - 1e-12
        return np.where(serves & (blend(below) >= blend(above)), below, above)
