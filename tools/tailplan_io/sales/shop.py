"""An export with the sales of a whole shop."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from tailplan.core.errors import InputError
from tailplan.core.messages import count, listing
from tailplan.core.option_format import option
from tailplan_io import hints
from tailplan_io.cells.numbers import is_number
from tailplan_io.cells.text import key, trimmed
from tailplan_io.checks.figures import FAR_OUT, identifier, money, usual_top
from tailplan_io.checks.mixing import added_up, divider, shops, voided
from tailplan_io.checks.stock import piles_up, stock_record
from tailplan_io.columns.types import date_columns, named_columns, why_no_amount
from tailplan_io.findings import Doubt, Findings, Note
from tailplan_io.options import SalesOptions
from tailplan_io.pipeline import open_table
from tailplan_io.report import account_of, warn
from tailplan_io.sales.across import item_in_rows
from tailplan_io.sales.line_list import Lines
from tailplan_io.sales.tally import Sales, sales_of
from tailplan_io.table.table import Table

#: What is doubtful about each item.
ItemDoubts: TypeAlias = dict[str, list[str]]
#: Among many items, this share pile up at their highest value by chance.
_CHANCE_CEILINGS = 0.02
#: Rounding to whole units matters for an item that sells less than this in a period.
_SMALL_SALES = 10


@dataclass(frozen=True)
class Export:
    """The sales, how they were read, and any doubt about single items."""

    sales: pd.DataFrame
    #: The headers that name the items.
    headers: list[str]
    #: The last day with a row, even if its period was left out as unfinished.
    last: int
    account: dict[str, Any]
    doubts: ItemDoubts
    #: What else the file calls each item, such as the name beside a code.
    aliases: dict[str, list[str]]


def _naming(table: Table) -> list[int]:
    """Return the columns that seem to name or number the items, the finest first."""
    ranks = {}
    for column, header in named_columns(table).items():
        if header in hints.AMOUNT or header in hints.BESIDE:
            continue
        cells = table.head(column)
        kinds = len(set(cells) - {""})
        if header in hints.ITEM or (header in hints.NAME and all(cells) and kinds < len(cells) / 2):
            numbers_lines = kinds == len(cells) and all(map(is_number, cells))
            ranks[column] = header in hints.GROUP, numbers_lines, -kinds
    return sorted(ranks, key=ranks.__getitem__)


def _aliases(table: Table, lines: Lines) -> dict[str, list[str]]:
    columns = [i for i in _naming(table)[:4] if table.headers[i] not in hints.GROUP]
    return {
        lines.names[item]: [name for i in columns if (name := trimmed(table[i][row]))]
        for item, row in lines.sold.groupby("item")["row"].last().items()
    }


def _item_header(table: Table, options: SalesOptions) -> list[str]:
    """Find the column of items, if none was named and its header or the layout shows it."""
    across = item_in_rows(table)
    if across is not None and not (options.column or options.date):
        return [name for name in [table.headers[across]] if name]
    taken = table.find(replace(options, where=None).names)
    named = [table.headers[column] for column in _naming(table) if column not in taken]
    return named[:1] if len(options.column) < 2 else []


def _refuse_wide(table: Table) -> None:
    """Suggest a list of columns where each date has one row and several amounts."""
    dated = date_columns(table)
    if not dated or len(set(days := table.head(dated[0]))) < len(days):
        return
    amounts = [
        table.headers[column]
        for column in table.layout.numeric_columns
        if column not in table.used.union(dated) and table.headers[column]
        if set(table.head(column)) - {"0", "1", ""} and not why_no_amount(table, column)
    ]
    if len(amounts) > 1 and not any(name in hints.AMOUNT for name in amounts):
        items = [name for name in amounts if name not in hints.BESIDE] or amounts
        raise InputError(
            f"{table.source} has several columns of numbers. If each is an item, pass "
            f"{option(column=items)}, less any that is not. Otherwise pass the one with the units "
            "sold."
        )


def _line_doubts(read: Sales) -> Findings:
    """Doubt lines that were added up, and the column of their units."""
    _, table, roles, lines = read
    if not roles.across:
        yield from voided(table, roles.amounts[0] if len(roles.amounts) == 1 else None)
    if roles.across:
        yield from shops(table, roles.items, np.zeros(len(table)))
    elif roles.date is not None and roles.items:
        yield from shops(table, roles.items, lines.days.reindex(range(len(table))).to_numpy(float))
    elif roles.date is not None:
        mixed = divider(table, table[roles.date].labels.codes.astype(float), fewest=2)
        if mixed:
            yield added_up(*mixed, mixed[0])
    for column in roles.amounts[:1]:
        yield from chain(() if roles.across else identifier(table, column), money(table, column))


class ItemFindings(NamedTuple):
    """A few words for the rows of some items, and any doubt for the top of the page."""

    remarks: dict[str, str]
    doubts: Sequence[Doubt] = ()


def _spellings(sales: pd.DataFrame) -> ItemFindings:
    """Notice names that differ only in their capitals or spaces."""
    groups = defaultdict(list)
    for name in sales["item"].unique():
        groups["".join(key(name).split())].append(name)
    alike = [names for names in groups.values() if len(names) > 1]
    remedy = "If they are one, give it one spelling in the file."
    return ItemFindings(
        {
            name: f"also spelt {listing(x for x in names if x != name)}"
            for names in alike
            for name in names
        },
        [Doubt(f"{listing(names)} were planned as separate items.", remedy) for names in alike[:1]],
    )


def _fractions(sales: pd.DataFrame) -> ItemFindings:
    units = sales["demand"].groupby(sales["item"]).mean()
    fractional = (sales["demand"] % 1 > 0).groupby(sales["item"]).mean() > 0.5
    remark = "sells in fractions, but the order is whole: count in a smaller unit"
    return ItemFindings(dict.fromkeys(units.index[fractional & (units < _SMALL_SALES)], remark))


def _unread(lines: Lines) -> ItemFindings:
    sizes = lines.sold.loc[lines.sold["demand"].isna(), "item"].value_counts().items()
    return ItemFindings(
        {lines.names[i]: f"{count(n, 'unreadable figure')} left out" for i, n in sizes}
    )


def _absurd(far: pd.DataFrame) -> ItemFindings:
    """Report the figures that lie far above their item's others."""
    tops = far.groupby("item")["demand"].max()
    message = (
        f"{count(len(far), 'figure')} of {listing(far['item'], 3)} may be a slip or a code, and "
        "the orders are made without that."
    )
    return ItemFindings(
        {
            item: f"{top:.15g} left out, as over {FAR_OUT} times its other sales"
            for item, top in tops.items()
        },
        [Doubt(message)] if len(far) else [],
    )


def _ceilings(read: Sales, sales: pd.DataFrame) -> ItemFindings:
    """Notice a record of the stock, or else items whose sales pile up at their highest value."""
    too_low = "sold out, the orders are too low: pass"
    if len(read.roles.amounts) == 1 and (record := stock_record(read.table, read.roles.amounts[0])):
        return ItemFindings({}, [Doubt(f"{record.sign}.", f"If these {too_low} {record.option}.")])
    groups = sales.groupby("item")["demand"]
    capped = {item: own.max() for item, own in groups if piles_up(own.to_numpy())}
    doubt = Doubt(
        f"the sales of {listing(capped, 3)} pile up at a ceiling.",
        f"If they {too_low} {option(stock=...)} or {option(sold_out=...)}.",
    )
    return ItemFindings(
        {
            item: f"sales pile up at {top:g}, so it may have sold out"
            for item, top in capped.items()
        },
        [doubt] if len(capped) > _CHANCE_CEILINGS * groups.ngroups else [],
    )


def read_shop(path: Any, **given: Any) -> Export:
    """Read with the options of `read_sales`, and warn of what is doubtful."""
    options = SalesOptions(**given)
    table = open_table(path, options)
    options = replace(options, item=options.item or _item_header(table, options))
    if not (options.item or options.column or options.count_rows):
        _refuse_wide(table)
    sales, table, roles, lines = read = sales_of(table.using(table.find(options.item)), options)
    far = sales["demand"] > sales.groupby("item")["demand"].transform(
        lambda x: usual_top(x.to_numpy())
    )
    found = [_spellings(sales), _fractions(sales), _unread(lines), _absurd(sales[far])]
    if not (options.stock or options.sold_out):
        found.append(_ceilings(read, sales[~far]))
    doubts: ItemDoubts = defaultdict(list)
    for item, remark in chain.from_iterable(each.remarks.items() for each in found):
        doubts[item].append(remark)
    values = listing(table.headers[i] for i in roles.amounts[:8]) or "rows counted"
    notes = {"Items": " / ".join(options.item), "Values": values}
    table = table.with_findings(Note(*note) for note in notes.items() if note[1])
    warn(table, chain(_line_doubts(read), *(each.doubts for each in found)))
    aliases = _aliases(table, lines) if options.item and len(options.column) < 2 else {}
    return Export(
        sales[~far], options.item, int(lines.sold["day"].max()), account_of(table), doubts, aliases
    )
