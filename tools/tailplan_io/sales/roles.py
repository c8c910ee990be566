"""Which columns hold the sales, their dates and their items."""

from collections.abc import Collection
from dataclasses import dataclass

from tailplan.core.messages import listing, show
from tailplan.core.option_format import option
from tailplan_io import hints
from tailplan_io.checks.voids import Voids, find_voids
from tailplan_io.choice.items import choose_item
from tailplan_io.choice.profile import Profile
from tailplan_io.choice.units import Units
from tailplan_io.columns.row_periods import likely_periods
from tailplan_io.columns.types import (
    SEARCHED_COLUMNS,
    by_date,
    date_columns,
    date_parts,
    numbered_column,
    only_column,
    why_no_amount,
)
from tailplan_io.findings import OptionsNeededError
from tailplan_io.options import Options, SalesOptions
from tailplan_io.sales.across import are_periods, item_in_rows, period_columns
from tailplan_io.table.table import Table


@dataclass(frozen=True)
class Roles:
    """The positions of the columns that hold sales, and of those that say whose and when.

    There are three layouts: lines of sales, a column per item, and a row per item.
    """

    amounts: list[int]
    date: int | None
    items: list[int]
    #: Whether each of ``amounts`` is a period.
    across: bool = False

    @property
    def naming(self) -> list[int]:
        """The columns of the date and the items."""
        return sorted(self.items + ([] if self.date is None else [self.date]))


def _across(table: Table, amounts: list[int], items: list[int]) -> Roles | None:
    """Return the roles in a table with a row per item, given those that were named."""
    if not (items or amounts) and (item := item_in_rows(table)) is not None:
        if name := table.headers[item]:
            raise OptionsNeededError(
                f"{table.source}: each row is an item, and each column a period. Pass "
                f"{option(item=name)}."
            )
        items = [item]
    if not items:
        return None
    found = amounts or period_columns(table, table.used)
    return Roles(found, None, items, True) if amounts or are_periods(table, found, items) else None


def _only_date(table: Table, amounts: list[int], items: list[int]) -> int | None:
    found = date_columns(table, amounts + items)
    found = [column for column in found if table.headers[column]] or found
    if len(found) > 1:
        names = [table.headers[column] for column in found]
        raise OptionsNeededError(
            f"{table.source} has several columns of dates: {listing(names)}. "
            f"Pass the day of the sale, as in {option(date=names[0])}."
        )
    return found[0] if found else numbered_column(table, amounts + items, items)


def _ask_for_units(
    table: Table, numeric: list[int], taken: Collection[int], date: int | None
) -> str:
    """Word the refusal, and offer no ``numeric`` column that the evidence speaks against."""
    counting = "" if date is None else by_date(table, date, count_rows=True)
    if not numeric:
        return (
            f"{table.source} has no column of units sold. If each row is one unit, pass {counting}."
        )
    profile = Profile(table, None if date is None else likely_periods(table, date, Options()))
    item = choose_item(profile).column
    units = Units(profile, [] if item is None else [item])
    names = [table.headers[column] for column in units.possible if column not in taken]
    if len(names) > 1:
        return (
            f"{table.source} has several columns of numbers: {listing(names, 12)}. Pass the one "
            f"with the units sold, as in {option(column=names[0])}."
        )
    otherwise = counting and f" If each row is one unit sold, pass {counting}."
    if names:
        named = option(column=names[0])
        return f"{table.source}: pass {named} if that column holds the units sold.{otherwise}"
    reason = units.objection(numeric[0]) or "is no amount"
    return (
        f"{table.source}: the column {show(table.headers[numeric[0]])} {reason}, so it was not "
        "taken "
        f"for demand.{otherwise} To name the units yourself, pass {option(column=...)}."
    )


def only_amount(table: Table, taken: Collection[int], date: int | None) -> int:
    """Return the one column not ``taken`` that can hold the units, or say what to pass."""
    if date in (parts := date_parts(table).values()):
        taken = [*taken, *parts]
    numeric = [c for c in table.layout.numeric_columns if table.headers[c] and c not in taken]
    amounts = [
        column
        for column in numeric
        if column >= SEARCHED_COLUMNS or not why_no_amount(table, column)
    ]
    if len(amounts) == 1 and (len(numeric) == 1 or table.headers[amounts[0]] in hints.UNITS):
        return amounts[0]
    if numeric or (date is not None and table.layout.header):
        raise OptionsNeededError(_ask_for_units(table, numeric, taken, date))
    return only_column(table, taken)


def assign_roles(table: Table, options: SalesOptions) -> Roles:
    """Find each column's role, choosing one that was not named only if nothing else fits."""
    amounts, items = table.find(options.column), table.find(options.item)
    may_be_across = not (options.date or options.count_rows) and len(amounts) != 1
    if may_be_across and (roles := _across(table, amounts, items)):
        return roles
    date = table.layout.find(options.date) if options.date else _only_date(table, amounts, items)
    if date is None and options.count_rows:
        raise OptionsNeededError(
            f"{table.source}: rows can only be counted by date, and no column of dates "
            f"was found. Name it with {option(date=...)}."
        )
    if not (amounts or options.count_rows):
        amounts = [only_amount(table, table.used.union(() if date is None else [date]), date)]
    return Roles(amounts, date, items)


def voids_of(table: Table, roles: Roles) -> list[Voids]:
    """Find the voided lines of a table whose columns have these roles."""
    units = roles.amounts[0] if len(roles.amounts) == 1 else None
    return [] if roles.across else list(find_voids(table, units, roles.items))
