"""An export with the sales of a whole shop."""

from collections import defaultdict
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import pandas as pd

from tailplan.core import checks
from tailplan.core.errors import InputError
from tailplan.core.messages import count, listing, show
from tailplan.core.option_format import option
from tailplan_io import hints
from tailplan_io.cells import key
from tailplan_io.columns import codes, date_columns, head, identifies, text
from tailplan_io.files import open_grids
from tailplan_io.header import Layout, find_layout
from tailplan_io.numbers import is_number
from tailplan_io.observations import account
from tailplan_io.options import Options
from tailplan_io.review import signs
from tailplan_io.sales.frame import sales_frame
from tailplan_io.sales.layouts import item_in_rows
from tailplan_io.sales.lines import Lines
from tailplan_io.sales.request import Request
from tailplan_io.table import Table

#: What is doubtful about each item.
Doubts = dict[str, list[str]]


@dataclass(frozen=True)
class Export:
    """The sales, how they were read, and any doubt about single items."""

    sales: pd.DataFrame
    #: The headers that name the items.
    headers: list[str]
    #: The last day with a row, even if its period was left out as unfinished.
    last: int
    account: dict[str, Any]
    doubts: Doubts
    aliases: dict[str, list[str]]


def _naming(layout: Layout) -> list[int]:
    """Return the columns that seem to name or number the items, the finest first."""
    ranks = {}
    for column, header in enumerate(layout.headers[:200]):
        if header in hints.AMOUNT or header in hints.BESIDE:
            continue
        cells = head(layout, column)
        kinds = len(set(cells) - {""})
        if header in hints.ITEM or (header in hints.NAME and all(cells) and kinds < len(cells) / 2):
            numbers_lines = kinds == len(cells) and all(map(is_number, cells))
            ranks[column] = header in hints.GROUP, numbers_lines, -kinds
    return sorted(ranks, key=ranks.__getitem__)


def _aliases(table: Table, lines: Lines) -> dict[str, list[str]]:
    """Return what else the file calls each item, such as the name beside a code."""
    columns = [i for i in _naming(table.layout)[:4] if table.headers[i] not in hints.GROUP]
    table.load(columns)
    rows = lines.sold.groupby("item")["row"].last()
    return {
        lines.names[item]: [name for i in columns if (name := text(table.column(i)[row]))]
        for item, row in rows.items()
    }


def _item_header(layout: Layout, request: Request, options: Options) -> list[str]:
    """Find the column of items, if none was named and its header or the layout shows it."""
    across = item_in_rows(layout)
    if across is not None and not (request.column or request.date):
        return [name for name in [layout.headers[across]] if name]
    taken = [layout.find(name) for name in request.names]
    named = [layout.headers[column] for column in _naming(layout) if column not in taken]
    return named[:1] if len(request.column) < 2 else []


def _refuse_wide(layout: Layout, options: Options) -> None:
    """Suggest a list of columns where each date has one row and several amounts."""
    dated, taken = date_columns(layout), list(map(layout.find, options.names))
    if not dated or len(set(days := head(layout, dated[0]))) < len(days):
        return
    amounts = [
        layout.headers[column]
        for column in layout.numeric_columns()
        if column not in taken + dated and layout.headers[column]
        if len(set(head(layout, column)) - {"0", "1", ""}) and not identifies(layout, column)
    ]
    if len(amounts) > 1 and not any(name in hints.AMOUNT for name in amounts):
        items = [name for name in amounts if name not in hints.BESIDE] or amounts
        raise InputError(
            f"{layout.grid.source} has several columns of numbers. If each is an item, pass "
            f"{option(column=items)}, less any that is not. Otherwise pass the one with the units "
            "sold."
        )


def _spellings(sales: pd.DataFrame, doubts: Doubts) -> str | None:
    """Notice names that differ only in their capitals or spaces."""
    groups = defaultdict(list)
    for name in sales["item"].unique():
        groups["".join(key(name).split())].append(name)
    alike = [names for names in groups.values() if len(names) > 1]
    for names in alike:
        for name in names:
            doubts[name].append(f"also spelt {listing(x for x in names if x != name)}")
    if not alike:
        return None
    return (
        f"{listing(alike[0])} were planned as separate items. If they are one, give it one "
        "spelling in the file."
    )


def _without_absurd(sales: pd.DataFrame, doubts: Doubts) -> tuple[pd.DataFrame, str | None]:
    """Leave out the figures that lie far above their item's others, and say so."""
    top = sales.groupby("item")["demand"].transform(lambda own: signs.usual_top(own.to_numpy()))
    if not (far := sales["demand"] > top).any():
        return sales, None
    for item, own in sales[far].groupby("item")["demand"]:
        doubts[item].append(f"{own.max():.15g} left out, as over 20 times its other sales")
    return sales[~far], (
        f"{count(int(far.sum()), 'figure')} of {listing(sales['item'][far].unique(), 3)} "
        "may be a slip or a code, and the orders are made without that."
    )


def _ceilings(sales: pd.DataFrame, doubts: Doubts) -> str | None:
    """Notice items whose sales pile up at their highest value."""
    capped = {
        k: v.max() for k, v in sales.groupby("item")["demand"] if signs.piles_up(v.to_numpy())
    }
    for item, top in capped.items():
        doubts[item].append(f"sales pile up at {top:g}, so it may have sold out")
    # Among many items, a few pile up by chance.
    if len(capped) <= 0.02 * sales["item"].nunique():
        return None
    return (
        f"the sales of {listing(capped, 3)} pile up at a ceiling. If they sold out, the "
        f"orders are too low: pass {option(stock=...)} or {option(sold_out=...)}."
    )


def read_shop(path: Any, **given: Any) -> Export:
    """Read with the options of ``read_sales``, and warn of what is doubtful."""
    own = {field.name for field in fields(Request)}
    request = Request(**{name: given.pop(name) for name in own & given.keys()})
    options = Options(**given, others=request.names, labels=tuple(request.item))
    with open_grids(path, options) as grids:
        layout = find_layout(grids, options)
        if not request.item and (found := _item_header(layout, request, options)):
            request.item, options.others = found, (*options.others, *found)
        if not (request.item or request.column or request.count_rows):
            _refuse_wide(layout, options)
        sales, table, roles, lines = sales_frame(layout, request, options)
        said: list[str | None] = []
        aliases = _aliases(table, lines) if request.item and len(request.column) < 2 else {}
        single = roles.amounts[0] if len(roles.amounts) == 1 else None
        unbounded = not (request.stock or request.level or request.sold_out)
        record = signs.record_of_stock(table, single) if unbounded and single is not None else None
        if not roles.across:
            said.append(signs.voided(table, single))
        if request.item:
            days = np.zeros(len(table))
            if roles.date is not None:
                days = lines.days.reindex(range(len(table))).to_numpy(float)
            if roles.across or roles.date is not None:
                said.append(signs.shops(table, roles.items, days))
        elif roles.date is not None:
            days = codes(table.column(roles.date))[0].astype(float)
            if mixed := signs.divider(table, days, fewest=2):
                said.append(
                    f"the rows mix values of {show(mixed[0])} ({listing(mixed[1], 4)}), and were "
                    f"added up. To order for each, pass {option(item=mixed[0])}."
                )
    said += [signs.identifier(layout, column) for column in roles.amounts[: not roles.across]]
    said += [signs.money(layout, column) for column in roles.amounts[:1]]
    doubts: Doubts = defaultdict(list)
    said.append(_spellings(sales, doubts))
    units = sales.groupby("item")["demand"]
    small = (units.mean() < 10) & (sales["demand"] % 1 > 0).groupby(sales["item"]).mean().gt(0.5)
    for item in small.index[small]:
        doubts[item].append("sells in fractions, but the order is whole: count in a smaller unit")
    unread = lines.sold.loc[lines.sold["demand"].isna(), "item"].value_counts()
    for item, size in unread.items():
        doubts[lines.names[item]].append(f"{count(size, 'unreadable figure')} left out")
    sales, absurd = _without_absurd(sales, doubts)
    said.append(absurd)
    if record:
        said.append(
            f"{record[0]}. If these sold out, the orders are too low: pass {option(**record[1])}."
        )
    elif unbounded:
        said.append(_ceilings(sales, doubts))
    if request.item:
        table.notes["Items"] = " / ".join(request.item)
    table.notes["Values"] = (
        "rows counted"
        if request.count_rows
        else listing(layout.headers[i] for i in roles.amounts[:8])
    )
    for message in [f"{table.grid.source}: {each}" for each in said if each] + table.warnings:
        checks.warn(message)
    last = int(np.max(lines.sold["day"]))
    return Export(sales, request.item, last, account(table), doubts, aliases)
