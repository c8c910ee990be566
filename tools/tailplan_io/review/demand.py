"""A file of one item's demand: a period to a row, or any export that `read_sales` takes."""

from copy import copy
from dataclasses import fields, replace
from typing import Any

from tailplan.core import checks
from tailplan.core.errors import InputError
from tailplan.core.messages import count, listing, show
from tailplan.core.option_format import option
from tailplan_io.cells import Grid, key
from tailplan_io.columns import codes, date_columns, head, numbered_column, text
from tailplan_io.files import open_grids
from tailplan_io.header import Layout, find_layout
from tailplan_io.history import History
from tailplan_io.observations import account, observe, parse_options
from tailplan_io.options import Options
from tailplan_io.outcomes import Outcomes
from tailplan_io.review import signs
from tailplan_io.review.rows import find_days, with_dates, with_weight_kind
from tailplan_io.sales.frame import sales_frame
from tailplan_io.sales.layouts import item_in_rows, only_amount
from tailplan_io.sales.request import Request
from tailplan_io.table import Table

_OF_SALES = [
    field.name for field in fields(Request) if field.name not in ("column", "level", "left")
]


def _items_in_rows(grids: list[Grid], options: Options) -> str | None:
    """Notice a table with a row per item. Refuse it unless one of its periods was asked for."""
    unnamed = copy(options)
    unnamed.column = None
    try:
        layout = find_layout(grids, unnamed)
    except ValueError:
        return None
    if layout.header is None and len(layout.data) > 1:  # its headers may all be dates or years
        layout = replace(layout, header=layout.data[0], data=layout.data[1:])
    column = item_in_rows(layout)
    if column is None:
        return None
    header, items = layout.headers[column], [text(cell) for cell in head(layout, column)]
    wanted, periods = key(options.column or ""), map(key, layout.headers)
    is_period = bool(wanted) and wanted in periods
    name = options.column if wanted and not is_period else items[0]
    unnamed_items = "" if header else "write item above their names in the file, and "
    header = header or "item"
    settings = {"item": header} | ({} if options.where else {"where": {header: name}})
    instead = f" in place of {option(column=options.column)}" if wanted else ""
    doubt = (
        f"each row is an item, such as {show(items[0])}, and each column a period. To plan one "
        f"item, {unnamed_items}pass {option(**settings)}{instead}."
    )
    if not is_period:
        raise InputError(f"{layout.grid.source}: {doubt}")
    return doubt


def _range_header(table: Table, column: int | None, dates: Any) -> str | None:
    """Return the header under which ``where`` can take a range of these dates."""
    if column is None or (dates.dtype.kind == "M" and not table.holds_dates(column)):
        return None
    return table.headers[column]


def _by_row(
    grids: list[Grid], options: Options, kind: str | None
) -> tuple[History, Table, list[Any]]:
    doubts = [] if options.start else [_items_in_rows(grids, options)]
    layout = find_layout(grids, options)
    if layout.header and not (options.column or options.start or options.weight):
        taken = list(map(layout.find, options.names))
        dated = date_columns(layout, taken)
        date = dated[0] if dated else numbered_column(layout, taken)
        taken += dated if date is None else [date, *dated]
        options.column = layout.headers[only_amount(layout, taken, date)] or None
    history, table, column = observe(layout, options, Outcomes())
    found = find_days(table, column, options)
    if found:
        history = with_dates(history, table, *found[1:])
    history = with_weight_kind(history, table, options, kind)
    if options.start or any(doubts):
        return history, table, doubts
    values, period = history.values, None
    if history.weights is None:
        doubts.append(signs.identifier(layout, column) if found else None)
        if found:
            period, gaps = signs.calendar_gaps(table, *found)
            doubts.append(gaps)
        doubts += [signs.money(layout, column), signs.voided(table, column)]
        doubts.append(signs.mixed_items(table, found[1] if found else None))
        if period or not found:
            doubts.append(signs.ceiling(table, column, values, period or "row"))
        if period == "day":
            doubts.append(signs.closed(table, column, found[1] if found else None))
    doubts.append(signs.negatives(table, column, values, found[0] if found else None))
    doubts.append(signs.far_out(values, signs.leave_out(table.headers[column])))
    if found and period and history.dates is not None:
        order = history.dates.argsort()
        header = _range_header(table, found[0], history.dates)
        doubts.append(signs.idle_ends(values[order], history.dates[order], header, period))
        doubts.append(signs.running_total(values[order]))
    return replace(history, period=period, notes=tuple(table.notes.items())), table, doubts


def _by_period(
    layout: Layout, request: Request, options: Options
) -> tuple[History, Table, list[Any]]:
    sales, table, roles, _ = sales_frame(layout, request, options)
    names, period = list(sales["item"].unique()), sales.attrs["period"]
    if len(names) > 1:
        first = names[0].split(" / ", len(roles.items) - 1)
        picked = dict(zip((layout.headers[i] for i in roles.items), first, strict=False))
        raise InputError(
            f"{table.grid.source} has {count(len(names), 'item')}: {listing(names, 6)}. This "
            f"worksheet plans one, so pass {option(where=picked) if picked else 'one column'}."
        )
    values, dates = sales["demand"].to_numpy(), sales["date"].to_numpy()
    dates = dates.astype("datetime64[D]") if dates.dtype.kind == "M" else dates
    doubts: list[Any] = []
    if not roles.across:
        found = None if roles.date is None else codes(table.column(roles.date))[0].astype(float)
        doubts += [signs.identifier(layout, column) for column in roles.amounts]
        doubts += [signs.money(layout, column) for column in roles.amounts]
        doubts.append(signs.voided(table, next(iter(roles.amounts), None)))
        doubts.append(signs.mixed_items(table, found))
        if period == "day" and roles.amounts:
            doubts.append(signs.closed(table, roles.amounts[0], None))
    elif table.kept.sum() > 1:
        doubts.append(signs.mixed_items(table, None, across=True))
    if not (request.stock or request.level or request.sold_out):
        column = roles.amounts[0] if len(roles.amounts) == 1 else None
        doubts.append(signs.ceiling(table, column, values, period))
    if roles.across or roles.date is not None:
        header = _range_header(table, roles.date, dates)
        doubts += [signs.idle_ends(values, dates, header, period), signs.running_total(values)]
    doubts.append(signs.far_out(values, signs.leave_out(None)))
    label = "rows" if request.count_rows else layout.headers[roles.amounts[0]] or "values"
    history = History(
        values=values,
        weights=None,
        pending=sales["sold_out"].to_numpy(),
        label=f"sales of {names[0]}" if roles.across else label,
        period=period,
        dates=dates,
        **account(table),
    )
    return history, table, doubts


def read_demand(path: Any, *, weight_kind: str | None = None, **given: Any) -> History:
    """Read one item's demand with the options of either reader, and warn of what is doubtful."""
    of_sales = {name: given.pop(name) for name in _OF_SALES if name in given}
    of_sales = {name: value for name, value in of_sales.items() if value is not False}
    if of_sales:
        for name in given.keys() & {"start", "end", "weight", "as_of"}:
            raise InputError(
                f"{name} applies to a file with one observation to a row, so it cannot go with "
                f"{next(iter(of_sales))}; drop one of them"
            )
        request = Request(column=given.pop("column", None), **of_sales)
        options = Options(**given, others=request.names, labels=tuple(request.item))
    else:
        options, _ = parse_options(**given)
    with open_grids(path, options) as grids:
        if of_sales:
            history, table, doubts = _by_period(find_layout(grids, options), request, options)
        else:
            history, table, doubts = _by_row(grids, options, weight_kind)
    for message in [f"{history.source}: {doubt}" for doubt in doubts if doubt] + table.warnings:
        checks.warn(message)
    return history


def read_series(path: Any, **given: Any) -> History:
    """Read as ``read_history`` does, with each value's date if the file has a column of them."""
    options, outcomes = parse_options(**given)
    with open_grids(path, options) as grids:
        history, table, column = observe(find_layout(grids, options), options, outcomes)
        found = find_days(table, column, options)
    for message in table.warnings:
        checks.warn(message)
    return with_dates(history, table, *found[1:]) if found else history
