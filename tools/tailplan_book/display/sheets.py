"""The order sheet's parameters, and its orders as a table and as a file."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tailplan.core import checks
from tailplan.core.checks import IntArray
from tailplan.core.errors import InputError
from tailplan.core.messages import count, listing, show
from tailplan.core.option_format import for_the_command_line, option
from tailplan.core.periods import NUMBERED, first_day, slot
from tailplan.core.results import Result
from tailplan.forecasting.dates import day_numbers
from tailplan.forecasting.panel import SalesPanel
from tailplan.newsvendor.model import Newsvendor
from tailplan_book.display import orders
from tailplan_book.display.text import about, chance, escape, inert, listed, num, spreadsheet
from tailplan_book.display.where import conditions
from tailplan_book.studies.order_sheet import OrderSheet, coming_days
from tailplan_book.studies.trial import RULES, Trial
from tailplan_io import Export, read_prices, read_sales
from tailplan_io.cells.numbers import number_readings, truth
from tailplan_io.cells.text import key

_EXAMPLE = {"price": 18, "cost": 7}
#: Looking for a near name is slow, so only the first few unpriced items get one.
_MAX_SUGGESTIONS = 20


@dataclass(frozen=True, repr=False)
class Totals(Result):
    """A sheet in sum."""

    items: int
    periods: int
    units: int
    expected_profit: float


def general_prices(given: Mapping[str, Any], with_file: bool) -> dict[str, Any]:
    """Fill in what is not set. The example's amounts would be far off beside a shop's own file."""
    unset = {"salvage": 0, "shortage": 0} if with_file else {"salvage": 1, "shortage": 2}
    return {name: unset.get(name) if value is None else value for name, value in given.items()}


def assumptions(shops: Mapping[str, Newsvendor]) -> str:
    """State the prices, or those that all the items share."""
    first = next(iter(shops.values()))
    names = ("price", "cost", "salvage", "shortage")
    shared = [n for n in names if all(getattr(s, n) == getattr(first, n) for s in shops.values())]
    if len(shared) == len(names):
        return orders.assumptions(first)
    amounts = [f"`{name}` is {num(getattr(first, name))}" for name in shared if first.price]
    if amounts:
        return f"Each item has its own prices. For all, {listed(amounts)}."
    return "Each item has its own prices."


def shops(
    export: Export, path: Any, general: Mapping[str, Any], decimal: str | None
) -> dict[str, Newsvendor]:
    """Return each item's shop. One whose prices are wrong is left out, and gets a doubt.

    ``path`` is the file of prices, if any, and ``decimal`` its decimal mark. The ``general`` prices
    fill in whatever it lacks for an item of the ``export``.
    """
    items, usual = list(export.sales["item"].unique()), orders.shop(**general)
    if path is None:
        return dict.fromkeys(items, usual)
    priced = _price_list(export, path, general, decimal)
    loose, found, lacking = {key(item): own for item, own in priced.items()}, {}, []
    columns = {name for own in priced.values() if isinstance(own, Mapping) for name in own}
    for item in items:
        matches = (priced.get(name, loose.get(key(name))) for name in _names(export, item))
        own = next(filter(None, matches), None)
        try:
            found[item] = _own_shop(own, general) if own else usual
        except ValueError as error:
            export.doubts[item].append(f"no order, because {error}")
        if isinstance(own, Mapping) and (item not in found or found[item].price):
            for name in sorted(({"price", "cost"} & columns) - own.keys()):
                export.doubts[item].append(f"its {name} is empty, so {general[name]:g} was used")
        if not own:
            lacking.append(item)
            doubt = "not in the file of prices, so the general ones were used"
            near = checks.suggestion(item, priced) if len(lacking) <= _MAX_SUGGESTIONS else ""
            export.doubts[item].append(f"{doubt}.{near}" if near else doubt)
    if len(lacking) == len(items):
        raise InputError(
            f"the file of prices names {listing(priced, 3)}, but none of the items, which are "
            f"{listing(items, 3)}"
        )
    if not found:
        raise InputError(
            f"no item has usable prices; {show(items[0])} has {export.doubts[items[0]][-1]}"
        )
    faulty = [item for item in items if item not in found]
    _warn_of_items(lacking, "not in the file of prices, and got the general ones")
    _warn_of_items(faulty, "without an order, for a fault in the prices")
    return found


def _price_list(
    export: Export, path: Any, general: Mapping[str, Any], decimal: str | None
) -> Mapping[str, Any]:
    """Read the file for `shops`, and return each item's prices, or what is wrong with them."""
    with for_the_command_line():
        aliases = [name for names in export.aliases.values() for name in names]
        sold = [*export.sales["item"].unique(), *aliases]
        priced, headers = read_prices(str(path), export.headers, decimal, sold)
        for name, other in ("price", "cost"), ("cost", "price"):
            if name not in headers and other in headers and general[name] == _EXAMPLE[name]:
                checks.warn(
                    f"the file of prices has no column for the {name}, so every item got the "
                    f"example's, {general[name]:g}. Add one headed {name}, or pass "
                    f"{option(**{name: ...})}."
                )
    taken = ", ".join(f"{name} from {show(header)}" for name, header in headers.items())
    export.account["notes"] += (("Prices", taken),)
    return priced


def _names(export: Export, item: str) -> list[str]:
    """Return what a file of prices may call an item. Prices by product serve it in every shop."""
    parts = item.split(" / ")[::-1] if len(export.headers) > 1 else []
    return [item, *parts, *export.aliases.get(item, [])]


def _own_shop(own: Mapping[str, Any] | str, general: Mapping[str, Any]) -> Newsvendor:
    """Return the shop for an item's own prices, or raise the fault that stands in their place."""
    if isinstance(own, str):
        raise InputError(own)
    two_costs: Any = {"overage": None, "underage": None} if "price" in own else {}
    return orders.shop(**(dict(general) | two_costs | dict(own)))


def _warn_of_items(items: list[str], fate: str) -> None:
    if items:
        verb = "is" if len(items) == 1 else "are"
        checks.warn(f"{count(len(items), 'item')} {verb} {fate}: {listing(items, 5)}")


def horizon(
    export: Export, items: Mapping[str, Any], first: Any, ahead: int
) -> tuple[SalesPanel, IntArray]:
    """Return the history of some items before the first period to plan, and the periods to plan."""
    sales = export.sales[export.sales["item"].isin(list(items))]
    numbered = sales.attrs["period"] == NUMBERED
    if numbered and str(first).isdigit():
        first = int(first)
    if first is None:
        past = SalesPanel.of(sales)
        after = slot(np.array([max(export.last, past.days[-1])]), past.period) + 1
        return past, coming_days(past, int(first_day(after, past.period)[0]), ahead)
    start = day_numbers("first", [first], numbered)
    period = sales.attrs["period"]
    begins = first_day(slot(start, period), period)
    past = SalesPanel.of(
        sales, before=first if numbered else str(begins.astype("datetime64[D]")[0])
    )
    return past, coming_days(past, int(start[0]), ahead)


def _value(text: Any, numeric: bool) -> Any:
    if not (numeric and isinstance(text, str)):
        return text
    number = np.fmax(*number_readings(text)) if truth(text) is None else bool(truth(text))
    return text if np.isnan(number) else float(number)


def features(export: Export, past: SalesPanel, days: IntArray, coming: Any) -> list[dict[str, Any]]:
    """Return each coming period's features, from values, lists of values or a file."""
    known = {key(each.name): each for each in past.features}
    found: list[dict[str, Any]] = [{} for _ in days]
    with for_the_command_line():
        if coming is not None and not known:
            raise InputError(
                f"coming gives the values of features, so it needs {option(features=...)}"
            )
        if isinstance(coming, str) and not re.search(r"=|^\s*\{", coming):
            return _from_file(export, past, days, coming)
        for name, given in (conditions(coming) or {}).items():
            if key(name) not in known:
                raise InputError(
                    f"coming names {show(name)}, but the features are {listing(known)}"
                )
            values, feature = (
                given if isinstance(given, list) else [given] * days.size,
                known[key(name)],
            )
            if len(values) != days.size:
                raise InputError(
                    f"coming must give {show(name)} one value, or one for each of the "
                    f"{count(days.size, past.period)}; got {len(values)}"
                )
            for period, value in zip(found, values, strict=True):
                period[feature.name] = _value(value, feature.categories is None)
        if lacking := [each.name for each in past.features if each.name not in found[0]]:
            checks.warn(
                f"the coming value of {listing(lacking)} was taken as usual. To set it, pass "
                f"{option(coming={lacking[0]: 1})}."
            )
    return found


def _from_file(export: Export, past: SalesPanel, days: IntArray, path: str) -> list[dict[str, Any]]:
    names = [each.name for each in past.features]
    shared = {"count_rows": True, "absent": "closed", "features": names}
    try:
        rows, by_item = read_sales(path, item=export.headers or "item", **shared), True  # type: ignore[arg-type]
    except ValueError:
        rows, by_item = read_sales(path, **shared), False  # type: ignore[arg-type]
    slots = slot(
        day_numbers("each date in coming", rows["date"], past.period == NUMBERED), past.period
    )
    found = []
    for wanted in slot(days, past.period):
        own = rows[slots == wanted].drop_duplicates("item").set_index("item")[names]
        found.append(
            {name: own[name] if by_item else own[name].iloc[0] for name in names if len(own)}
        )
    if missing := sum(not each for each in found):
        checks.warn(
            f"the file of coming features has no row for {count(missing, past.period)}, so the "
            "usual values were taken"
        )
    return found


def day_names(dates: Any) -> list[str]:
    """Return dates as text."""
    return [str(date).removesuffix(" 00:00:00") for date in dates]


def span(dates: list[str], period: str) -> str:
    """Name the periods to plan. A week that has the file's own date may end on it."""
    ends = [
        date[:7] if period == "month" else date for date in dict.fromkeys(dates[:1] + dates[-1:])
    ]
    word = {"month": "of ", NUMBERED: ""}.get(period, "dated ")
    if period == "week" and pd.Timestamp(ends[0]).day_of_week == 0:
        word = "of "
    if period == "day":
        return " to ".join(ends)
    noun = f"{period}s" if len(ends) > 1 else period
    return f"the {noun} {word}{' to '.join(ends)}"


def complete(table: pd.DataFrame, export: Export, doubts: Mapping[Any, list[str]]) -> pd.DataFrame:
    """Return the orders with their doubts, and an empty order for each item that has none."""
    every = pd.MultiIndex.from_product(
        [table["date"].unique(), export.sales["item"].unique()], names=["date", "item"]
    )
    table = table.set_index(["date", "item"]).reindex(every).reset_index()
    words = {item: export.doubts.get(item, []) + doubts.get(item, []) for item in every.levels[1]}
    table["doubt"] = table["item"].map(lambda item: "; ".join(words[item]))
    table.loc[table["order"].isna() & (table["doubt"] == ""), "doubt"] = "no earlier sales"
    table = table.assign(date=day_names(table["date"]), order=table["order"].astype("Int64"))
    return table[["date", "item", "order", "expected_profit", "chance_short", "doubt"]]


def as_csv(table: pd.DataFrame) -> str:
    """Write the orders so that a spreadsheet shows each name as it is, and runs none."""
    lines = [list(table.columns)]
    for date, item, order, profit, short, doubt in table.itertuples(index=False):
        numbers = ["", "", ""] if pd.isna(order) else [order, f"{profit:z.2f}", f"{short:.3f}"]
        lines.append([date, inert(item), *numbers, inert(doubt)])
    return spreadsheet(lines)


def rows(
    table: pd.DataFrame, period: str, noun: str, aliases: Mapping[str, list[str]] | None = None
) -> list[dict[str, Any]]:
    """Lay out a row for each item, those with the most at stake first, and up to seven periods."""
    dates, found = list(table["date"].unique()), []
    labels = [f"{pd.Timestamp(d):%a %d %b}" if period == "day" else d for d in dates[:7]]
    groups = [group for _, group in table.groupby("item", sort=False)]
    for group in sorted(groups, key=lambda each: -abs(each["expected_profit"].sum())):
        cells = ["" if pd.isna(order) else f"**{order:,}**" for order in group["order"][:7]]
        item = group["item"].iloc[0]
        # A bare code gets its name beside it.
        names = [x for x in (aliases or {}).get(item, []) if item.isdigit() and not x.isdigit()]
        row = {"Item": escape(" ".join([item, *names[:1]]))}
        row |= dict(zip(labels if len(dates) > 1 else ["Order"], cells, strict=True))
        sign, planned = 1 if noun == "profit" else -1, cells[0] != ""
        row[f"Expected {noun}"] = sign * group["expected_profit"].sum() if planned else ""
        row["Runs short"] = chance(group["chance_short"].mean()) if planned else ""
        found.append(row | {"Doubt": escape(group["doubt"].iloc[0])})
    if not any(row["Doubt"] for row in found):
        return [{name: cell for name, cell in row.items() if name != "Doubt"} for row in found]
    return found


def extreme(sheet: OrderSheet) -> str:
    """Say so if the orders mostly run short, or give up much of the mean."""
    advised, best = sheet.orders(1), sheet.orders(1, beta=0, min_service=0)["expected_profit"].sum()
    sacrifice = (best - advised["expected_profit"].sum()) / (abs(best) or 1)
    signs = []
    if advised["chance_short"].mean() > 0.7:
        signs.append("most items will run short")
    if sacrifice > 0.15:
        signs.append(f"it is {chance(sacrifice)} worse on average than the best for the mean")
    if not signs:
        return ""
    return (
        f"**This advice is extreme:** {', and '.join(signs)}. See what caution costs, on the page."
    )


def verdict(trial: Trial, rules: Mapping[str, str], period: str) -> list[str]:
    """Say whether the advice beat the simpler rules, and whether its promise came true."""
    better = [
        rules[rule].lower() for rule in RULES[1:] if -trial.gain(rule)[0] > trial.gain(rule)[1]
    ]
    promised, actual, agree = trial.promise()
    size = len(trial.of("forecast"))
    outcome = "That is as close as chance allows."
    if not agree:
        way = "more" if actual > promised else "less"
        outcome = f"So expect to run short {way} often than the sheet says."
    words = [
        f"It promised to run short {chance(promised)} of the time, and did so "
        f"{about(actual * size)} times in {size:,}. {outcome}"
    ]
    if better:
        words.append(f"**On this history, ordering by {listed(better)} earned clearly more.**")
    if trial.periods < 10:
        words.append(f"{count(trial.periods, period).capitalize()} can show very little.")
    if trial.rows["sold_out"].any():
        words.append(
            "Where an item sold out, its demand is unknown. Every rule was then scored on the "
            "forecast's own estimate of it, from the sales upwards."
        )
    return words
