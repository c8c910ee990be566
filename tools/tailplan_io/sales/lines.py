"""Reading a table of sales line by line, and finding the rows that cannot be read."""

from dataclasses import replace
from functools import reduce
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from tailplan.core.checks import Array, IntArray, Mask
from tailplan.core.messages import count
from tailplan.core.option_format import option
from tailplan.core.periods import NUMBERED
from tailplan_io.cells.column import Column, combined, first_rows
from tailplan_io.cells.dates import EPOCH
from tailplan_io.checks.totals import labelled_totals, totals
from tailplan_io.columns.amounts import Amounts, read_numbers, unreadable
from tailplan_io.columns.days import undated
from tailplan_io.columns.row_periods import RowPeriods, row_periods
from tailplan_io.columns.types import date_parts
from tailplan_io.findings import Doubt, Finding, Findings, Note
from tailplan_io.options import SalesOptions
from tailplan_io.report import settle_faults, tolerated
from tailplan_io.sales.across import header_periods
from tailplan_io.sales.features import read_features
from tailplan_io.sales.line_list import Lines
from tailplan_io.sales.open_days import Scope, scope_of
from tailplan_io.sales.roles import Roles
from tailplan_io.sales.sold_out import sold_out_rows
from tailplan_io.table.fill_down import fill_down
from tailplan_io.table.table import Table


def _items(table: Table, columns: list[int]) -> Column:
    """Return each row's item: its labels in these columns, joined by " / "."""
    parts = [table[column].labels for column in columns] or [
        Column.of([""], table.mask().astype(int))
    ]
    if len(parts) == 1:
        return parts[0]
    codes = combined(*(part.codes for part in parts))
    firsts = first_rows(codes)
    names = zip(*(part.cells(firsts) for part in parts), strict=True)
    return Column.of(list(map(" / ".join, names)), codes).labels


def _in_turn(table: Table, items: IntArray) -> RowPeriods:
    """Number each item's rows, for want of dates. Doubt that if it may put them out of step."""
    sizes = np.unique(items[table.kept], return_counts=True)[1]
    doubt = Doubt(
        "no column of dates was found, so each item's rows were taken as one period each, in "
        f"turn. But some items have {count(int(sizes.min()))} and others {sizes.max():,}.",
        f"If a column names the periods, pass {option(date=...)}.",
    )
    numbers = pd.Series(items).groupby(items).cumcount().to_numpy() + 1.0
    return RowPeriods(numbers, NUMBERED, [doubt] if np.ptp(sizes) else [])


def _periods(
    table: Table, roles: Roles, items: IntArray, options: SalesOptions
) -> tuple[RowPeriods, Array]:
    """Return the rows' own periods, and the day of each cell of sales, as a row or a column."""
    if roles.across:
        days, kind = header_periods(table, roles.amounts, options.dayfirst)
        return RowPeriods(np.zeros(len(table)), kind, []), days[None, :]
    if roles.date is None:
        own = _in_turn(table, items)
    else:
        own = row_periods(table, roles.date, options)
        if not options.date and roles.date not in date_parts(table).values():
            note = Note("Column of dates", table.headers[roles.date] or "the first")
            own = own._replace(findings=[note, *own.findings])
    return own, own.days[:, None]


def _period_faults(table: Table, column: int, periods: RowPeriods, items: IntArray) -> Findings:
    """Find the rows with no period, and doubt numbers that start again, as weeks do each year."""
    if periods.kind == "day":
        yield from undated(table, column, periods.days + EPOCH)
        return
    yield table.cell_fault(
        np.isnan(periods.days), column, f"is not a {periods.kind} like the others"
    )
    frame = pd.DataFrame({"item": items, "day": periods.days})[table.kept].dropna()
    runs = frame[frame.groupby("item")["day"].diff() != 0]
    again = runs.index[runs.duplicated()]
    if again.size and periods.kind == NUMBERED:
        yield Doubt(
            f"{table.cell(column, again[0])} comes round again, and rows with one number were "
            "added up.",
            f"If they are different items, pass {option(item=...)}; if they are different years, "
            f"keep one with {option(where=...)}.",
            table.lines[again],
        )


def _without_totals(table: Table, units: Array | None, days: Array) -> Table:
    """Leave out the file's own totals, which are no fault since sales are added up afresh."""
    found: list[Finding] = []
    if units is not None:
        sums = units[:, 0] if units.shape[1] == 1 else pd.DataFrame(units).sum(axis=1, min_count=1)
        found = totals(table, np.asarray(sums))
    return table.with_findings(
        tolerated(table, chain(found, labelled_totals(table, np.isnan(days))))
    )


def _not_yet_sold(table: Table, roles: Roles, units: Array, days: Array) -> Mask:
    """Tell which cells of a wide table come before their item's first figure.

    ``units`` and the result have a row for each of the table's, and a column for each of sales.
    """
    if len(roles.amounts) < 2:
        return np.zeros(units.shape, bool)
    filled = np.column_stack([table[column].filled for column in roles.amounts]) | ~np.isnan(units)
    along_time = 1 if roles.across else 0
    first = np.where(table.kept[:, None] & filled, days, np.inf).min(along_time, keepdims=True)
    # An empty row may be a heading, but a column that was asked for must have figures.
    return (days < first) & (roles.across | np.isfinite(first))


def _amount_faults(table: Table, amounts: Amounts, columns: list[int], early: Mask) -> Findings:
    """Find the cells of sales with no number, but for the ``early`` ones before an item's first."""
    if size := int(early[table.kept].sum()):
        yield Note("Not yet sold", f"{count(size, 'empty cell')} before an item's first")
    for column, excused in zip(columns, early.T, strict=False):
        # One bad cell costs that cell alone, and not the other items or periods in its row.
        yield replace(unreadable(table, amounts, column, excused), cell_only=len(columns) > 1)


def _cell_items(
    table: Table, roles: Roles, named: list[str], items: Column
) -> tuple[IntArray, list[str]]:
    """Number and name the item of each cell of sales: that of its row, its column, or both."""
    if roles.across or (roles.items and len(roles.amounts) < 2):
        return items.codes[:, None], items.texts
    headers = named or [table.headers[i] or "values" for i in roles.amounts] or ["rows"]
    names = [
        f"{name} / {each}" if roles.items else each for name in items.texts for each in headers
    ]
    return items.codes[:, None].astype(np.int64) * len(headers) + np.arange(len(headers)), names


def _melt(cells: Mask, **fields: Any) -> pd.DataFrame:
    """Return a line for each of the ``cells`` chosen. A field may hold for a row or a column."""
    cells, *arrays = np.broadcast_arrays(cells, *fields.values())
    chosen = slice(None) if cells.all() else cells.ravel()  # which spares a copy
    picked = {name: each.reshape(-1)[chosen] for name, each in zip(fields, arrays, strict=True)}
    return pd.DataFrame(picked | {"day": picked["day"].astype(np.int64)}, copy=False)


def _limits(table: Table, amounts: Amounts, options: SalesOptions) -> dict[str, Any]:
    """Return the ``stock`` and ``sold_out`` of the cells of sales. An empty cell sets no limit."""
    stocks = [
        np.where(table[c].filled, amounts.values[c], np.inf)
        for c in table.find(options.stock_columns)
    ]
    flags = [sold_out_rows(table, name) for name in options.sold_out]
    return {
        "stock": np.column_stack(stocks) if stocks else options.stock or np.inf,
        "sold_out": np.column_stack(flags) if flags else False,
    }


def _open_days(scope: Scope, own: RowPeriods, cell_days: Array, across: bool) -> dict[str, Any]:
    """Return the fields of `Lines` that say which days were open, and which were not asked for."""
    in_file = np.sort(pd.unique(cell_days[np.isfinite(cell_days)])).astype(np.int64)
    by_row = pd.Series(own.days)[scope.open & (not across)].astype(np.int64)
    opened = in_file if across else np.sort(by_row.unique())
    return {"days": by_row, "open": opened, "passed": np.setdiff1d(in_file, opened)}


def read_lines(table: Table, roles: Roles, options: SalesOptions) -> tuple[Table, Lines]:
    """Return the lines in the columns with these ``roles``, and the table with what was found."""
    table = reduce(fill_down, roles.naming, table)
    items, stocks = _items(table, roles.items), table.find(options.stock_columns)
    own, cell_days = _periods(table, roles, items.codes, options)
    amounts = read_numbers(table, roles.amounts + stocks, options)
    units = np.column_stack([amounts.values[i] for i in roles.amounts] or [np.ones(len(table))])
    table = table.with_findings(own.findings, amounts.findings)

    # Totals go first, or they would be blamed for having no date or item.
    table = _without_totals(table, units if roles.amounts else None, own.days)
    if roles.date is not None:
        table = table.with_findings(_period_faults(table, roles.date, own, items.codes))
    if roles.items:
        table = table.with_findings([table.cell_fault(~items.filled, roles.items[-1], "is empty")])
    # A line whose figure is unreadable stays, as NaN, so that its day is not taken for a zero.
    early = _not_yet_sold(table, roles, units, cell_days)
    usable = table.kept[:, None] & ~early
    table = table.with_findings(
        _amount_faults(table, amounts, roles.amounts, early),
        (unreadable(table, amounts, column, ~table[column].filled) for column in stocks),
    )
    table = settle_faults(table, options.skip_invalid)

    scope = scope_of(table, own.days, items.codes, daily=own.kind == "day" and not roles.across)
    features, findings = read_features(table, options)
    item, names = _cell_items(table, roles, options.column, items)
    rows, limits = np.arange(len(table), dtype=np.int32)[:, None], _limits(table, amounts, options)
    return table.with_findings(scope.findings, findings), Lines(
        sold=_melt(usable, row=rows, day=cell_days, item=item, demand=units, **limits),
        unwanted=_melt((scope.unobserved & (not roles.across))[:, None], day=cell_days, item=item),
        names=names,
        features=features,
        kind=own.kind,
        **_open_days(scope, own, cell_days, roles.across),
    )
