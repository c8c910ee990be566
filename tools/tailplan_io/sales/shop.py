"""An export with the sales of a whole shop."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, NamedTuple, TypeAlias

import pandas as pd

from tailplan.core.messages import count, listing
from tailplan.core.option_format import option
from tailplan_io import hints
from tailplan_io.cells.text import key, trimmed
from tailplan_io.checks.figures import FAR_OUT, usual_top
from tailplan_io.checks.stock import piles_up, stock_record
from tailplan_io.checks.voids import void_findings
from tailplan_io.choice.items import item_columns
from tailplan_io.findings import Doubt, Note, OptionsNeededError
from tailplan_io.options import SalesOptions
from tailplan_io.pipeline import open_layout, read_table
from tailplan_io.report import account_of, warn
from tailplan_io.sales.best_reading import Reading, best_reading
from tailplan_io.sales.column_roles import look_of, roles_by_column, summary_of
from tailplan_io.sales.line_list import Lines
from tailplan_io.sales.roles import voids_of
from tailplan_io.sales.side_files import Written
from tailplan_io.sales.tally import Sales, sales_of
from tailplan_io.table.header import dated_sheets
from tailplan_io.table.table import Table

#: What is doubtful about each item.
ItemDoubts: TypeAlias = dict[str, list[str]]
#: Among many items, this share pile up at their highest value by chance.
_CHANCE_CEILINGS = 0.02
#: A few names may be set meals. This share of them are receipts.
_MANY_BASKETS = 0.2
#: Rounding to whole units matters for an item that sells less than this in a period.
_SMALL_SALES = 10
#: A figure this large, and this many times an item's others, is a barcode and no bulk order.
_LEAST_CODE, _CODE_RATIO = 10**7, 1000
#: How many columns are taken as other names of the items.
_MOST_ALIASES = 4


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
    #: The options that name the columns that were used, and the same in a sentence.
    settings: dict[str, Any]
    summary: str
    #: Each column's header and its role.
    columns: list[tuple[str, str]]
    written: Written

    @property
    def read(self) -> dict[str, Any]:
        """The columns that were used, and how many units, series and periods they gave."""
        used = {name: self.settings[name] for name in ("date", "item", "column", "count_rows")}
        return used | {
            "units": float(self.sales["demand"].sum()),
            "series": int(self.sales["item"].nunique()),
            "periods": int(self.sales["date"].nunique()),
        }


def _aliases(table: Table, lines: Lines, columns: list[int]) -> dict[str, list[str]]:
    return {
        lines.names[item]: [name for i in columns if (name := trimmed(table[i][row]))]
        for item, row in lines.sold.groupby("item")["row"].last().items()
    }


def _other_names(reading: Reading) -> list[int]:
    """Return the columns that may call an item something else, such as the name beside a code."""
    profile, roles = reading.profile, reading.roles
    if not roles.items or (len(roles.amounts) > 1 and not roles.across):
        return []
    return [c for c in item_columns(profile)[:_MOST_ALIASES] if profile.free[c] not in hints.GROUP]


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


def _baskets(sales: pd.DataFrame) -> ItemFindings:
    """Notice names that list other items, as in an export with a row for each receipt."""
    names = set(sales["item"].unique())
    parts = {
        name: re.split(r"\s*[,;|]\s*(?:\d+ ?x )?", re.sub(r"^\d+ ?x ", "", name)) for name in names
    }
    lists = sorted(
        name for name in names if parts[name] != [name] and names.issuperset(parts[name])
    )
    doubt = Doubt(
        f"{count(len(lists), 'name')} such as {listing(lists, 1)} seem to list what was on a "
        "receipt, "
        "and each was planned as an item.",
        "Use an export with a line for each item sold.",
    )
    return ItemFindings({}, [doubt] if len(lists) >= _MANY_BASKETS * len(names) else [])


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


def _far_out(far: pd.DataFrame, is_code: pd.Series) -> ItemFindings:
    """Report the figures that lie far above their item's others, of which some are codes."""
    remarks = {}
    for item, figures in far.groupby("item")["demand"]:
        fate = "left out as a code" if is_code[figures.idxmax()] else "kept as a bulk order"
        remarks[item] = f"{figures.max():.15g} {fate}, being over {FAR_OUT} times its other sales"
    doubts = [
        Doubt(f"{count(len(rows), 'figure')} of {listing(rows['item'], 3)} {message}", remedy)
        for rows, message, remedy in (
            (far[is_code], "may be a slip or a code, and the orders are made without that.", ""),
            (
                far[~is_code],
                f"stood over {FAR_OUT} times above the item's other sales, and counted as demand.",
                "If that was a slip, or an order that will not recur, correct the file.",
            ),
        )
        if len(rows)
    ]
    return ItemFindings(remarks, doubts)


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


def _item_findings(read: Sales, options: SalesOptions) -> tuple[pd.DataFrame, list[ItemFindings]]:
    """Check each item. Return the sales without figures that are codes, and the findings."""
    sales, units = read.frame, read.frame["demand"]
    top = units.groupby(sales["item"]).transform(lambda own: usual_top(own.to_numpy()))
    far, is_code = units > top, (units >= _LEAST_CODE) & (units > _CODE_RATIO * top)
    found = [
        _spellings(sales),
        _baskets(sales),
        _fractions(sales),
        _unread(read.lines),
        _far_out(sales[far], is_code[far]),
    ]
    if not (options.stock or options.sold_out):
        found.append(_ceilings(read, sales[~far]))
    return sales[~is_code], found


def _columns(table: Table, reading: Reading, roles: dict[int, str]) -> list[tuple[str, str]]:
    """Return each column's header with its role, or else with how it looks."""
    return [
        (
            header or f"(column {column + 1})",
            roles.get(column) or f"not used; {look_of(reading, column)}",
        )
        for column, header in enumerate(table.headers)
        if header or column in roles or table[column].filled.any()
    ]


def read_shop(path: Any, **given: Any) -> Export:
    """Read with the options of `read_sales`, choose the columns not named, and warn of doubts."""
    options = SalesOptions(**given)
    table = read_table(open_layout(path, options, dated_sheets), options)
    reading = best_reading(table, options)
    roles, settings = reading.roles, reading.settings()
    if reading.unclear:
        raise OptionsNeededError(f"{table.source}: {', and '.join(reading.unclear)}.", **settings)
    table = table.using(roles.amounts + roles.naming)
    voids = voids_of(table, roles)
    table = table.with_findings(void_findings(table, voids, leave_out=True))
    read = sales_of(table, roles, replace(options, blank="zero") if reading.blanks else options)
    sales, found = _item_findings(read, options)
    doubts: ItemDoubts = defaultdict(list)
    for item, remark in chain.from_iterable(each.remarks.items() for each in found):
        doubts[item].append(remark)

    headers, others = [table.headers[column] for column in roles.items], _other_names(reading)
    values = listing(table.headers[i] for i in roles.amounts[:8]) or "rows counted"
    notes = {"Items": " / ".join(headers), "Values": values}
    table = read.table.with_findings(Note(*note) for note in notes.items() if note[1])
    warn(table, chain(reading.doubts, *(each.doubts for each in found)))
    used = dict.fromkeys(others, "another name of the item")
    used |= {each.column: "marks voided lines" for each in voids} | roles_by_column(
        table, roles, options
    )
    return Export(
        sales=sales,
        headers=list(filter(None, headers)),
        last=int(read.lines.sold["day"].max()),
        account=account_of(table),
        doubts=doubts,
        aliases=_aliases(table, read.lines, others) if others else {},
        settings=settings,
        summary=summary_of(table, roles, options),
        columns=_columns(table, reading, used),
        written=Written.of(table, options),
    )
