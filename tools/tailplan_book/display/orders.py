"""Orders in words, and the shop that a worksheet's prices describe."""

from dataclasses import replace
from types import SimpleNamespace
from typing import Any

from tailplan.core.errors import InputError
from tailplan.core.sensitivity import Sensitivity
from tailplan.newsvendor.model import Newsvendor
from tailplan_book.display import worksheet
from tailplan_book.display.text import about, chance, num, pct
from tailplan_book.studies.pooling import Pooling
from tailplan_book.studies.reports import OrderReport

#: What the prices stand for in a problem of two costs.
_AS_COSTS = {"salvage": "overage", "shortage": "underage"}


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


def extreme(report: OrderReport, periods: str) -> str:
    """Say so if the advice mostly runs short, hardly ever does, or gives up much of the mean."""
    advised = report.choice()
    short, sacrifice = advised.service.chance_short, report.sacrifice(advised)
    signs = []
    if advised.decision[0] == 0:
        signs.append("it is to stock nothing")
    elif short > 0.7:
        signs.append(f"it runs short in most {periods}")
    elif advised.decision[0] >= report.law.upper and not (report.unknown or report.exact):
        signs.append("it covers the highest demand on record")
    if sacrifice > 0.15:
        what = (
            "gives up {} of the mean profit"
            if report.problem.model.price
            else "adds {} to the mean cost"
        )
        signs.append(
            "it "
            + (what.format(pct(sacrifice, 0)) if sacrifice < 0.99 else "does far worse on average")
        )
    if not signs:
        return ""
    remedy = worksheet.milder(report) if sacrifice > 0.15 else ""
    if not remedy and short > 0.7:
        remedy = "To limit shortages, add `-p min_service 0.5`."
    return f"**This advice is extreme:** {', and '.join(signs)}. {remedy}".strip()


def pooling(found: Pooling | None, period: str | None) -> str:
    """Point to the order sheet if a forecast would clearly have done better."""
    if found is None:
        return ""
    pattern = "a weekly pattern or a drift" if period == "day" else "a season or a drift"
    share = f" ({chance(found.share)})" if found.share < 0.99 else ""
    return (
        f"**This demand has {pattern}**, which one order for every {period} ignores. Over the last "
        f"{found.periods} {period}s, that would have cost about **{about(found.cost)} a {period}**"
        f"{share} against ordering from a forecast. `tailplan run order-sheet` makes one, from the "
        "same file and options."
    )


def ranked(report: OrderReport) -> list[Sensitivity]:
    """Return the sensitivities under the names that the user gave the costs."""
    found = report.study.ranked
    if report.problem.model.price:
        return found
    return [replace(each, cost=_AS_COSTS[each.cost]) for each in found if each.cost in _AS_COSTS]


def sensitivity_rows(report: OrderReport) -> list[dict[str, Any]]:
    """Lay out the effect of an error in each price."""
    shop = report.problem.model
    given = vars(shop) | {"overage": -shop.salvage, "underage": shop.shortage}
    return worksheet.sensitivity_rows(ranked(report), SimpleNamespace(**given), "units")
