"""A table of sales in any layout, as one list of lines: a day, an item and an amount."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tailplan.core.checks import Array, IntArray, Mask
from tailplan.core.errors import InputError
from tailplan.core.messages import count, listing
from tailplan.core.option_format import option
from tailplan.core.periods import NUMBERED
from tailplan_io import hints
from tailplan_io.amounts import read_numbers, reject_unreadable
from tailplan_io.columns import codes, text
from tailplan_io.groups import fill_down
from tailplan_io.kinds import EMPTY
from tailplan_io.numbers import truth
from tailplan_io.options import Options
from tailplan_io.sales.days import check_days, in_turn, row_days
from tailplan_io.sales.features import read_features
from tailplan_io.sales.layouts import Roles, header_periods
from tailplan_io.sales.request import Request
from tailplan_io.sales.scope import scope
from tailplan_io.table import Table
from tailplan_io.totals import reject_labelled, reject_totals


@dataclass(frozen=True)
class Lines:
    """Sales line by line. Days count from 1970, unless the periods are only numbered."""

    #: ``row``, ``day``, ``item``, ``demand``, ``stock`` and ``sold_out``. Demand is NaN if unknown.
    sold: pd.DataFrame
    #: The ``day`` and ``item`` of the lines whose day ``where`` does not ask for.
    unwanted: pd.DataFrame
    names: list[str]
    #: The features of every row of the table, and the day of each row that shows an open day.
    features: pd.DataFrame
    days: pd.Series
    open: IntArray
    passed: IntArray
    #: What the file's dates stand for, if their spelling says: "week", "month" or "period".
    kind: str


def _items(table: Table, columns: list[int]) -> tuple[IntArray, list[str]]:
    if len(columns) < 2:
        return codes(table.column(columns[0]) if columns else [""] * len(table))
    parts = ([text(cell) for cell in table.column(column)] for column in columns)
    return codes([" / ".join(row) for row in zip(*parts, strict=True)])


def _flags(table: Table, column: int) -> Mask:
    """Read a column that marks the sold-out rows with a yes, or with one word of its own."""
    index, cells = codes(table.column(column))
    meanings = [truth(cell) if cell else False for cell in cells]
    used = np.unique(index[table.kept])
    words = [each for each in used if meanings[each] is None]
    marks = len(words) == 1 and all(not cells[each] for each in used if each not in words)
    if not (marks and used.size > 1):
        unclear = [each for each in words if cells[each] not in hints.SOLD_OUT]
        if unclear:
            row = int((table.kept & (index == unclear[0])).argmax())
            raise InputError(
                f"{table.place(row)}: {table.cell(column, row)} is neither yes nor no (the column "
                f"holds {listing((cells[each] for each in used), 6)}).\nWrite 1 or 0 there. If it "
                f"holds the units in stock, pass {option(stock=table.headers[column])} instead, "
                f"and if those left over, {option(sold_out=f'{table.headers[column]}=0')}."
            )
    return np.array([meaning is not False for meaning in meanings])[index]


def _none_left(table: Table, column: int) -> Mask:
    """Read a column of leftovers, in which a zero marks a sold-out row."""
    index, cells = codes(table.column(column))
    return np.array([truth(cell) is False for cell in cells])[index]


def _unreadable(table: Table, roles: Roles, amounts: Array, days: Array) -> Mask:
    """Report each cell without a number, and tell which cells come before an item's first."""
    kept, unlisted = table.kept.copy(), np.zeros(amounts.shape, bool)
    if len(roles.amounts) > 1:
        empty = np.column_stack([table.kinds(column) == EMPTY for column in roles.amounts])
        filled = np.where(kept[:, None] & ~(empty & np.isnan(amounts)), days, np.inf)
        first = filled.min(axis=1 if roles.across else 0, keepdims=True)
        # An empty row may be a heading, but a column that was asked for must have figures.
        unlisted = (days < first) & (roles.across | np.isfinite(first))
        if early := int(unlisted[kept].sum()):
            table.notes["Not yet sold"] = f"{count(early, 'empty cell')} before an item's first"
    for column, values, early in zip(roles.amounts, amounts.T, unlisted.T, strict=False):
        # One bad cell costs that cell alone, and not the other items or periods in its row.
        reject_unreadable(table, column, np.where(early, 0, values))
        if len(roles.amounts) > 1:
            table.kept = kept.copy()
    return unlisted


def _stocks(table: Table, numbers: dict[int, Array], request: Request) -> list[Array]:
    """Return the stock for each column of sales, or one for all. An empty cell sets no limit."""
    stocks = []
    for column in map(table.layout.find, request.stock):
        blank = table.kinds(column) == EMPTY
        reject_unreadable(table, column, np.where(blank, 0, numbers[column]))
        stocks.append(np.where(blank, np.inf, numbers[column]))
    return stocks or [np.array([request.level or np.inf])]


def _leave_out_totals(table: Table, amounts: Array | None, days: Array) -> None:
    """Sales are added up afresh, so a file's own totals are no fault."""
    before = table.faulty.copy()
    if amounts is not None:
        sums = np.where(np.isnan(amounts).all(axis=1), np.nan, np.nansum(amounts, axis=1))
        reject_totals(table, sums, list(table.conditions))
    reject_labelled(table, np.isnan(days))
    table.excuse(table.faulty & ~before)


def _cell_items(
    table: Table, roles: Roles, request: Request, items: IntArray, names: list[str]
) -> tuple[IntArray, list[str]]:
    """Number and name the item of each cell of sales: that of its row, its column, or both."""
    if roles.across or (roles.items and len(roles.amounts) < 2):
        return items[:, None], names
    headers = request.column or [table.headers[i] or "values" for i in roles.amounts] or ["rows"]
    names = [f"{name} / {each}" if roles.items else each for name in names for each in headers]
    return items[:, None] * len(headers) + np.arange(len(headers)), names


def _melt(cells: Mask, **fields: Any) -> pd.DataFrame:
    """Return a line for each of the ``cells`` chosen. A field may hold for a row or a column."""
    cells, *arrays = np.broadcast_arrays(cells, *fields.values())
    picked = {name: each[cells] for name, each in zip(fields, arrays, strict=True)}
    return pd.DataFrame(picked).astype({"day": np.int64})


def read_lines(table: Table, roles: Roles, request: Request, options: Options) -> Lines:
    """Read every line, and report the rows that cannot be read."""
    for column in sorted([*roles.items, *([] if roles.date is None else [roles.date])]):
        fill_down(table, column)
    items, names = _items(table, roles.items)
    if roles.across:
        across, kind = header_periods(table.layout, roles.amounts, options)
        own_days = np.zeros(len(table))
    elif roles.date is None:
        own_days, kind = in_turn(table, items), NUMBERED
    else:
        own_days, kind = row_days(table, roles.date, options)
    days = across[None, :] if roles.across else own_days[:, None]

    numeric = roles.amounts + list(map(table.layout.find, request.stock))
    numbers = read_numbers(table, numeric, options) if numeric else {}
    amounts = np.column_stack([numbers[i] for i in roles.amounts] or [np.ones(len(table))])
    _leave_out_totals(table, amounts if roles.amounts else None, own_days)
    if roles.date is not None:
        check_days(table, roles.date, own_days, kind, items)
    for column in roles.items[-1:]:
        table.reject_cells(np.array([not name for name in names])[items], column, str)
    usable = table.kept[:, None].copy() & ~_unreadable(table, roles, amounts, days)
    stocks = _stocks(table, numbers, request)
    table.report_faults(options.skip_invalid)
    flags = [
        (_none_left if name in request.left else _flags)(table, table.layout.find(name))
        for name in request.sold_out
    ]

    is_open, unwanted = scope(table, own_days, items, daily=kind == "day" and not roles.across)
    every = np.unique(days[np.isfinite(days)]).astype(np.int64)
    opened = every if roles.across else np.unique(own_days[is_open]).astype(np.int64)
    cell_items, names = _cell_items(table, roles, request, items, names)
    sold = _melt(
        usable,
        row=np.arange(len(table))[:, None],
        day=days,
        item=cell_items,
        demand=amounts,
        stock=np.column_stack(stocks),
        sold_out=np.column_stack(flags) if flags else False,
    )
    return Lines(
        sold=sold,
        unwanted=_melt((unwanted & (not roles.across))[:, None], day=days, item=cell_items),
        names=names,
        features=read_features(table, request.features, options),
        days=pd.Series(own_days)[is_open & (not roles.across)].astype(np.int64),
        open=opened,
        passed=np.setdiff1d(every, opened),
        kind=kind,
    )
