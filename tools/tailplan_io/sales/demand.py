"""A file of one item's demand: a period to a row, or any export that `read_sales` takes."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields, replace
from typing import Any

import numpy as np

from tailplan.core.errors import InputError
from tailplan.core.messages import count, listing, show
from tailplan.core.option_format import option
from tailplan.core.periods import slot
from tailplan_io.cells.text import key, trimmed
from tailplan_io.checks.figures import closed_days, far_out, idle_ends, negatives, running_total
from tailplan_io.checks.stock import ceiling
from tailplan_io.checks.voids import void_findings
from tailplan_io.choice.profile import Profile
from tailplan_io.choice.questions import dividers, planned_as_one, question_units
from tailplan_io.choice.units import Units
from tailplan_io.columns.row_periods import DatedRows, likely_periods
from tailplan_io.columns.types import date_columns, numbered_column
from tailplan_io.findings import Doubt, Findings, Note, OptionsNeededError
from tailplan_io.formats.grid import Body, Grid
from tailplan_io.history import History
from tailplan_io.options import SalesOptions, SampleOptions
from tailplan_io.pipeline import open_layout, open_table, read_table
from tailplan_io.report import account_of, notes_of, warn
from tailplan_io.sales.across import item_in_rows
from tailplan_io.sales.best_reading import best_reading
from tailplan_io.sales.dated_rows import calendar_gaps, with_dates
from tailplan_io.sales.roles import Roles, assign_roles, only_amount, voids_of
from tailplan_io.sales.tally import Sales, sales_of
from tailplan_io.samples.observations import Observations, observe
from tailplan_io.samples.weights import with_weight_kind
from tailplan_io.table.header import Layout, dated_sheets
from tailplan_io.table.table import Table

#: With any of these options, the rows are added up by period.
_OF_SALES = {each.name for each in fields(SalesOptions)} - {
    each.name for each in fields(SampleOptions)
}


def _row_per_item(grid: Grid, options: SampleOptions) -> Findings:
    """Notice a table with a row per item. Refuse it unless one of its periods was asked for."""
    layout = Layout.of(grid, replace(options, column=None).names)
    if layout.header is None and len(layout.data) > 1:  # its headers may all be dates or years
        layout = replace(layout, header=layout.data[0], data=layout.data[1:])
    head = Table.of(layout, Body.of(layout.data)) if layout.data else None
    if head is None or (column := item_in_rows(head)) is None:
        return
    header, first = head.headers[column] or "item", trimmed(head[column][0])
    is_period = options.column is not None and key(options.column) in map(key, head.headers)
    name = first if is_period else options.column or first
    settings = {"item": header} | ({} if options.where else {"where": {header: name}})
    prepare = "" if head.headers[column] else "write item above their names in the file, and "
    instead = f" in place of {option(column=options.column)}" if options.column else ""
    doubt = Doubt(
        f"each row is an item, such as {show(first)}, and each column a period.",
        f"To plan one item, {prepare}pass {option(**settings)}{instead}.",
    )
    if not is_period:
        raise OptionsNeededError(
            f"{grid.source}: {doubt.message} {doubt.remedy}", None, column=None, **settings
        )
    yield doubt


def _trend_doubts(history: History, table: Table, date: int | None) -> Findings:
    """Doubt idle ends and running totals, in a history with dates from the column ``date``."""
    if history.dates is None or history.period is None:
        return
    order = history.dates.argsort()
    # `where` takes a range of whole dates or of numbers, but not of weeks or months.
    ranged = date is not None and (history.dates.dtype.kind != "M" or table[date].holds_dates)
    header = table.headers[date or 0] if ranged else None
    yield from idle_ends(history.values[order], history.dates[order], header, history.period)
    yield from running_total(history.values[order])


def _column_doubts(table: Table, dated: DatedRows | None, roles: Roles) -> Findings:
    """Doubt the column of units, voided lines, and rows of several items."""
    units = roles.amounts[0] if len(roles.amounts) == 1 else None
    profile = Profile(table, dated, roles.amounts if roles.across else ())
    if not roles.across and (units is None or units in profile.free):
        yield from question_units(Units(profile, dividers(profile, [])), units)
    yield from void_findings(table, voids_of(table, roles), leave_out=False)
    yield from planned_as_one(Profile(table, dated, roles.amounts))


def _row_doubts(read: Observations, dated: DatedRows | None) -> Findings:
    """Doubt rows that were each taken as one period's demand."""
    history, table, column = read
    days, date = (dated.days, dated.column) if dated else (None, None)
    if history.weights is None:
        yield from _column_doubts(table, dated, Roles([column], date, []))
        if history.period or not dated:
            yield from ceiling(table, column, history.values, history.period or "row")
        if history.period == "day":
            yield from closed_days(table, column, days)
    yield from negatives(table, column, history.values, date)
    yield from far_out(history.values, table.headers[column])
    yield from _trend_doubts(history, table, date)


@contextmanager
def _with_best_reading(table: Table, options: SalesOptions) -> Iterator[None]:
    """Give a refusal to choose the columns the options of the best reading."""
    try:
        yield
    except OptionsNeededError as error:
        settings = best_reading(table, options).settings()
        raise OptionsNeededError(str(error), **settings) from None


def _with_units(table: Table, options: SampleOptions) -> SampleOptions:
    """Name the column of units, if nothing names the figures."""
    if not table.layout.header or options.measured:
        return options
    dated = date_columns(table, table.used)
    date = dated[0] if dated else numbered_column(table, table.used)
    taken = table.used.union(dated, () if date is None else [date])
    return replace(options, column=table.headers[only_amount(table, taken, date)] or None)


def _by_row(path: Any, options: SampleOptions, weight_kind: str | None) -> History:
    layout = open_layout(path, options)
    doubts = [] if options.start else list(_row_per_item(layout.grid, options))
    table = read_table(layout, options)
    with _with_best_reading(table, SalesOptions(where=options.where)):
        options = _with_units(table, options)
    read, dated = with_dates(observe(table, options), options)
    history, table, column = with_weight_kind(read, options.weight, weight_kind)
    if not (options.start or doubts):
        if dated and history.weights is None:
            period, gaps = calendar_gaps(table, dated)
            table = table.with_findings(x for x in gaps if isinstance(x, Note))
            doubts += gaps
            history = replace(history, period=period, notes=tuple(notes_of(table).items()))
        doubts += _row_doubts(Observations(history, table, column), dated)
    warn(table, doubts)
    return history


def _period_doubts(read: Sales, history: History, options: SalesOptions) -> Findings:
    """Doubt one item's sales that were added up by period."""
    table, roles, period = read.table, read.roles, str(history.period)
    units = roles.amounts[0] if len(roles.amounts) == 1 else None
    yield from _column_doubts(
        table, None if roles.date is None else likely_periods(table, roles.date, options), roles
    )
    if period == "day" and units is not None:
        yield from closed_days(table, units)
    if not (options.stock or options.sold_out):
        yield from ceiling(table, units, history.values, period)
    if roles.across or roles.date is not None:
        yield from _trend_doubts(history, table, roles.date)
    yield from far_out(history.values)


def _by_period(path: Any, options: SalesOptions) -> History:
    table = read_table(open_layout(path, options, dated_sheets), options)
    with _with_best_reading(table, options):
        roles = assign_roles(table, options)
    sales, table, *_ = read = sales_of(table, roles, options)
    names = list(sales["item"].unique())
    if len(names) > 1:
        first = names[0].split(" / ", len(roles.items) - 1)
        picked = dict(zip((table.headers[i] for i in roles.items), first, strict=False))
        settings = {"where": options.where | picked} if picked else {"column": names[0]}
        raise OptionsNeededError(
            f"{table.source} has {count(len(names), 'item')}: {listing(names, 6)}. This "
            f"worksheet plans one, so pass {option(where=picked) if picked else 'one column'}.",
            None,
            **settings,
        )
    dates = sales["date"].to_numpy()
    label = "rows" if options.count_rows else table.headers[roles.amounts[0]] or "values"
    period, sold = sales.attrs["period"], read.lines.sold
    stock = sold["stock"].groupby(slot(sold["day"].to_numpy(), period)).max()
    dates = dates.astype("datetime64[D]") if dates.dtype.kind == "M" else dates
    history = History(
        values=sales["demand"].to_numpy(),
        weights=None,
        pending=sales["sold_out"].to_numpy(),
        label=f"sales of {names[0]}" if roles.across else label,
        period=period,
        dates=dates,
        stock=stock.reindex(slot(dates.astype(np.int64), period)).fillna(np.inf).to_numpy(float),
        **account_of(table),
    )
    warn(table, _period_doubts(read, history, options))
    return history


def read_demand(path: Any, *, weight_kind: str | None = None, **given: Any) -> History:
    """Read one item's demand with the options of either reader, and warn of what is doubtful."""
    of_sales = [name for name in given if name in _OF_SALES and given[name] is not False]
    if not of_sales:
        of_rows = {name: value for name, value in given.items() if name not in _OF_SALES}
        return _by_row(path, SampleOptions(**of_rows), weight_kind)
    for name in given.keys() & {"start", "end", "weight", "as_of"}:
        raise InputError(
            f"{name} applies to a file with one observation to a row, so it cannot go with "
            f"{of_sales[0]}; drop one of them"
        )
    given.pop("unit", None)
    return _by_period(path, SalesOptions(**given))


def read_series(path: Any, **given: Any) -> History:
    """Read as `read_history` does, with each value's date if the file has a column of them."""
    options = SampleOptions(**given)
    read, _ = with_dates(observe(open_table(path, options), options), options)
    warn(read.table)
    return read.history
