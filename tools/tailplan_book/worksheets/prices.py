"""The shop that a worksheet's prices describe, and those prices in words."""

from dataclasses import replace

from tailplan.core.errors import InputError
from tailplan.newsvendor.model import Newsvendor
from tailplan_book.display.text import num


def shop(
    price: float,
    cost: float,
    salvage: float,
    shortage: float,
    overage: float | None,
    underage: float | None,
    discount: float = 1.0,
) -> Newsvendor:
    """Return the shop with the four prices, or with the two costs if they are given."""
    if overage is None and underage is None:
        return Newsvendor(
            price=price, cost=cost, salvage=salvage, shortage=shortage, discount=discount
        )
    if overage is None or underage is None:
        raise InputError("overage and underage go together: pass both, or the four prices instead")
    return replace(Newsvendor.from_costs(overage, underage), discount=discount)


def assumptions(shop: Newsvendor) -> str:
    """State the prices."""
    if not shop.price:
        return (
            f"This assumes that each unit too many costs {num(-shop.salvage)}, and each unit too "
            f"few {num(shop.shortage)}. No other price is used."
        )
    return (
        f"This assumes that a unit sells for {num(shop.price)}, costs {num(shop.cost)} and is "
        f"worth {num(shop.salvage)} if left over, and that each unit of unmet demand costs a "
        f"further {num(shop.shortage)}."
    )
