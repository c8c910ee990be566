"""Refusing a worksheet's file once: every cause, its columns, and one command that would work."""

import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import islice
from typing import Any

from tailplan.core.errors import InputError
from tailplan.core.messages import count, shorten
from tailplan.core.option_format import option, quoted
from tailplan_io.cells.text import key, tidy
from tailplan_io.findings import OptionsNeededError
from tailplan_io.formats.files import read_grids
from tailplan_io.options import Options, SalesOptions
from tailplan_io.pipeline import read_table
from tailplan_io.sales.best_reading import best_reading
from tailplan_io.sales.shop import Export
from tailplan_io.table.header import dated_sheets, find_layout
from tailplan_io.table.table import Table

#: How often the reading is tried again, each time with the options that the last one asked for.
_MOST_TRIES = 6
#: How many columns are shown, and how many values of each.
_MOST_COLUMNS, _VALUES_SHOWN = 100, 3
#: The options that say something by being false.
_SWITCHES = ("dayfirst", "skip_invalid")
_NAMING = ("date", "item", "column")


def _renamed(value: Any, old: str, new: str | None) -> Any:
    """Return an option's value with one header replaced, or left out if ``new`` is None."""
    if isinstance(value, Mapping):
        return {name: each for given, each in value.items() if (name := _renamed(given, old, new))}
    if isinstance(value, list):
        return [name for given in value if (name := _renamed(given, old, new))]
    return new if value == old else value


def _mended(given: dict[str, Any], error: OptionsNeededError) -> dict[str, Any]:
    options = given | error.settings
    if error.unknown:
        options = {name: _renamed(value, *error.unknown) for name, value in options.items()}
    return {
        name: value
        for name, value in options.items()
        if value or (value is False and name in _SWITCHES)
    }


def _try_again(
    reader: Callable[..., Any], path: Any, given: dict[str, Any], first: OptionsNeededError
) -> tuple[list[InputError], dict[str, Any], bool]:
    """Return all the errors met, the options that they asked for, and whether those worked."""
    errors: list[InputError] = [first]
    while isinstance(errors[-1], OptionsNeededError) and len(errors) <= _MOST_TRIES:
        before, given = given, _mended(given, errors[-1])
        if given == before:
            break
        try:
            with warnings.catch_warnings(action="ignore"):
                found = reader(path, **given)
        except InputError as error:
            errors.append(error)
        else:
            used = found.settings if isinstance(found, Export) else {}
            return errors, {name: value for name, value in used.items() if value} | given, True
    return errors, given, False


def _looks(table: Table, given: dict[str, Any], of_sales: bool) -> dict[int, str]:
    """Say for each column what it would be taken for, or else how it looks."""
    headers = list(map(key, table.headers))
    looks = {i: str(table[i].type) for i in range(len(headers[:_MOST_COLUMNS]))}
    if of_sales:
        with suppress(InputError):
            objections = best_reading(table, SalesOptions()).objections
            looks |= {
                column: reason.removeprefix("is ").removeprefix("holds ")
                for column, reason in objections.items()
            }
    for name in *_NAMING, "start", "end", "weight", "status":
        chosen = given.get(name, [])
        for header in chosen if isinstance(chosen, list) else [chosen]:
            if key(str(header)) in headers:
                looks[headers.index(key(str(header)))] = f"-> {name}"
    return looks


def _columns(path: Any, given: dict[str, Any], of_sales: bool) -> list[str]:
    """Return a line for each column, with how it looks and a few of its values."""
    named = [given[name] for name in (*_NAMING, "start") if isinstance(given.get(name), str)]
    options = Options(sheet=given.get("sheet"), encoding=given.get("encoding"))
    table = read_table(
        find_layout(read_grids(path, options), named, dated_sheets if of_sales else list), options
    )
    looks, rows = _looks(table, given, of_sales), []
    for column, header in enumerate(table.headers[:_MOST_COLUMNS]):
        values = islice(filter(str.strip, table[column].texts), _VALUES_SHOWN)
        if header or table[column].filled.any():
            shown = ", ".join(shorten(tidy(value), 20) for value in values)
            rows.append((shorten(header, 30) or "(no header)", shown, looks[column]))
    rows.insert(0, ("Column", "Some values", "How it looks, or -> its option"))
    left, middle = (max(len(row[i]) for row in rows) for i in (0, 1))
    lines = [f"  {header:{left}}  {values:{middle}}  {look}" for header, values, look in rows]
    rest = len(table.headers) - _MOST_COLUMNS
    return [*lines, *([f"  and {count(rest, 'further column')}"] if rest > 0 else [])]


def read_or_offer(worksheet: str, reader: Callable[..., Any], path: Any, **given: Any) -> Any:
    """Call a worksheet's reader. If options would mend its refusal, end that with a whole command.

    Parameters
    ----------
    worksheet : str
        The notebook's name, for the command.
    reader, path, given
        The function, and the file and the options to call it with.
    """
    try:
        return reader(path, **given)
    except OptionsNeededError as first:
        errors, options, works = _try_again(reader, path, given, first)
    lines = list(dict.fromkeys(map(str, errors)))
    # A fault in the rows that no option mends is no matter of columns.
    with suppress(InputError):
        if works or not getattr(errors[-1], "settings", None):
            lines += ["", *_columns(path, options, worksheet != "plan-rollover")]
    if works:
        if options.get("skip_invalid") == (worksheet == "order-sheet"):  # which is its default
            del options["skip_invalid"]
        file = f"./{path}" if str(path).startswith("-") else str(path)
        command = f"tailplan run {worksheet} {quoted(file)} {option(**options)}".strip()
        lines += ["", "This is our best reading. Change what is wrong in it, and run:", command]
    raise InputError("\n".join(lines))
