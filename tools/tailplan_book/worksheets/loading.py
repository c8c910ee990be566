"""A worksheet's file, read with the options among its parameters."""

import re
from collections.abc import Callable, Mapping
from typing import Any

import yaml

from tailplan.core.errors import InputError
from tailplan.core.option_format import for_the_command_line
from tailplan_book.where import conditions
from tailplan_io import read_demand, read_or_offer, read_series, read_shop, read_waits

#: The readers' options that a worksheet may have as parameters of the same name.
_HEADERS = {"column", "start", "end", "weight", "date", "sold_out", "status", "sheet", "item"}
_SWITCHES = {"dayfirst", "skip_invalid", "count_rows"}
_OUTCOMES = {"approved", "refused", "pending"}
_LISTS = {"item", "column", "sold_out", "stock", "features", "sheet"}
_WORKSHEETS: dict[Any, str] = {
    read_shop: "order-sheet",
    read_demand: "plan-order",
    read_waits: "plan-rollover",
}
_OPTIONS = _HEADERS | _SWITCHES | _OUTCOMES
_OPTIONS |= {"unit", "where", "decimal", "as_of", "encoding", "blank", "weight_kind"}
_OPTIONS |= {"period", "absent", *_LISTS}


def _typed(name: str, value: Any) -> Any:
    """Put right what plain papermill passes: ``true`` and lists as text, and 2024 as a number."""
    if name in {*_LISTS, *_OUTCOMES} and isinstance(value, str):
        # A header may itself stand in brackets, as [kg] does.
        if re.fullmatch(r"\s*\[.*,.*\]\s*" if name in _HEADERS else r"\s*\[.*\]\s*", value):
            return yaml.load(value, yaml.BaseLoader)
        return (
            [part.strip() for part in value.split(",")]
            if name in {"features", *_OUTCOMES}
            else value
        )
    if name in _HEADERS and not isinstance(value, list):
        return str(value)
    if name in _SWITCHES:
        return {"true": True, "false": False}.get(str(value).lower(), value)
    return conditions(value) if name == "where" else value


def options(parameters: Mapping[str, Any]) -> dict[str, Any]:
    """Pick the options of reading out of a notebook's variables."""
    return {name: value for name, value in parameters.items() if name in _OPTIONS}


def load(
    history: Any,
    example: Mapping[str, Any],
    reader: Callable[..., Any] = read_series,
    /,
    **options: Any,
) -> Any:
    """Read the user's file, or the example with any options that the user set.

    ``history`` is a path, or None for the ``example``, which holds the arguments of ``reader``.
    Options that are None or empty are left out. The result is whatever ``reader`` returns.
    """
    if history == "":
        raise InputError("history must be the path of a file; got empty text")
    with for_the_command_line():
        given = {
            name: _typed(name, value) for name, value in options.items() if value not in (None, "")
        }
        if history is None:
            return reader(**{**example, **given})
        if reader in _WORKSHEETS:
            return read_or_offer(_WORKSHEETS[reader], reader, str(history), **given)
        return reader(str(history), **given)
