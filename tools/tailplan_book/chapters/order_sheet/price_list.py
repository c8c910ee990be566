"""Each item's prices: its own from a price list, and otherwise the general ones."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations
from typing import Any

from tailplan.core import checks
from tailplan.core.errors import InputError
from tailplan.core.messages import count, listing, show
from tailplan.core.option_format import for_the_command_line, option
from tailplan.newsvendor.model import Newsvendor
from tailplan_book.where import conditions
from tailplan_book.worksheets import prices
from tailplan_io import Export, read_prices
from tailplan_io.cells.text import key

#: The example's prices. Price and cost are the notebook's defaults, and a test keeps them equal.
EXAMPLE_PRICES = {"price": 18, "cost": 7, "salvage": 1, "shortage": 2}
#: Looking for a near name is slow, so only the first few unpriced items get one.
_MAX_SUGGESTIONS = 20


def general_prices(given: Mapping[str, Any], with_file: bool) -> dict[str, Any]:
    """Fill in what is not set. The example's amounts would be far off beside a shop's own file.

    ``given`` maps each price to the worksheet's parameter, which may be None. ``with_file`` tells
    whether there is a price list, in which case salvage and shortage default to 0.
    """
    unset = {name: 0 if with_file else EXAMPLE_PRICES[name] for name in ("salvage", "shortage")}
    return {name: unset.get(name) if value is None else value for name, value in given.items()}


def shops(
    export: Export, path: Any, general: Mapping[str, Any], decimal: str | None, columns: Any = None
) -> dict[str, Newsvendor]:
    """Return each item's shop. One whose prices are wrong is left out, and gets a doubt.

    ``path`` is the file of prices, if any, ``decimal`` its decimal mark, and ``columns`` the
    parameter that names its headers. The ``general`` prices fill in whatever it lacks for an item
    of the ``export``.
    """
    items, usual = list(export.sales["item"].unique()), prices.shop(**general)
    if path is None:
        if columns:
            raise InputError("price_columns names the headers of a price list, so it needs prices")
        return dict.fromkeys(items, usual)
    priced = _price_list(export, path, general, decimal, columns)
    loose, found, lacking = {key(item): own for item, own in priced.items()}, {}, []
    amounts = {name for own in priced.values() if isinstance(own, Mapping) for name in own}
    for item in items:
        matches = (priced.get(name, loose.get(key(name))) for name in _names(export, item))
        own = next(filter(None, matches), None)
        try:
            found[item] = _own_shop(own, general) if own else usual
        except InputError as error:
            export.doubts[item].append(f"no order, because {error}")
        if isinstance(own, Mapping) and (item not in found or found[item].price):
            for name in sorted(({"price", "cost"} & amounts) - own.keys()):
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
    export: Export, path: Any, general: Mapping[str, Any], decimal: str | None, columns: Any
) -> Mapping[str, Any]:
    """Read the file for `shops`, and return each item's prices, or what is wrong with them."""
    options = export.written.options | ({"decimal": decimal} if decimal else {})
    like = replace(export, written=replace(export.written, options=options))
    with for_the_command_line():
        found = read_prices(str(path), like, _named_columns(columns))
        headers = found.headers
        for name, other in ("price", "cost"), ("cost", "price"):
            if name not in headers and other in headers and general[name] == EXAMPLE_PRICES[name]:
                checks.warn(
                    f"the file of prices has no column for the {name}, so every item got the "
                    f"example's, {general[name]:g}. Add one headed {name}, or pass "
                    f"{option(**{name: ...})}."
                )
    taken = ", ".join(f"{name} from {show(header)}" for name, header in headers.items())
    export.account["notes"] += (("Prices", taken),)
    if found.unused:
        export.account["notes"] += (("Not used of the prices", listing(found.unused)),)
    return found.items


def _named_columns(columns: Any) -> Mapping[str, Any]:
    try:
        return conditions(columns) or {}
    except InputError:
        raise InputError(
            f"price_columns must look like price=RRP or {{price: RRP, cost: Net}}; got "
            f"{show(columns)}"
        ) from None


def _names(export: Export, item: str) -> list[str]:
    """Return what a file of prices may call an item. Prices by product serve it in every shop."""
    parts = f"{item} ".split(" / ") if len(export.headers) > 1 else []
    runs = [parts[a:b] for a, b in combinations(range(len(parts) + 1), 2)][::-1]
    shorter = [" / ".join(run).strip() for run in sorted(runs, key=len, reverse=True)]
    return [item, *filter(None, shorter), *export.aliases.get(item, [])]


def _own_shop(own: Mapping[str, Any] | str, general: Mapping[str, Any]) -> Newsvendor:
    """Return the shop for an item's own prices, or raise the fault that stands in their place."""
    if isinstance(own, str):
        raise InputError(own)
    two_costs: Any = {"overage": None, "underage": None} if "price" in own else {}
    return prices.shop(**(dict(general) | two_costs | dict(own)))


def _warn_of_items(items: list[str], fate: str) -> None:
    if items:
        verb = "is" if len(items) == 1 else "are"
        checks.warn(f"{count(len(items), 'item')} {verb} {fate}: {listing(items, 5)}")
