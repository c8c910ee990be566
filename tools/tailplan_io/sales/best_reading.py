"""The likeliest reading of an export, for whatever columns the options leave open."""

from dataclasses import dataclass, field, replace
from typing import Any

from tailplan.core.messages import listing
from tailplan_io import hints
from tailplan_io.choice.dates import choose_date
from tailplan_io.choice.items import ItemChoice, choose_item, item_columns
from tailplan_io.choice.profile import Profile
from tailplan_io.choice.questions import added_up, question_date, question_items, question_units
from tailplan_io.choice.splits import find_splits
from tailplan_io.choice.units import Units, UnitsChoice
from tailplan_io.choice.wide import WideChoice, choose_wide
from tailplan_io.columns.row_periods import likely_periods
from tailplan_io.columns.types import date_columns, numbered_column
from tailplan_io.findings import Finding
from tailplan_io.options import SalesOptions
from tailplan_io.sales.across import are_periods, item_in_rows, period_columns
from tailplan_io.sales.roles import Roles, assign_roles, only_amount
from tailplan_io.table.fill_down import fill_down
from tailplan_io.table.table import Table

#: An item is named by a shop, a product and a size. More columns than that are in doubt.
_MOST_PARTS = 3


@dataclass(frozen=True, eq=False)
class Reading:
    """The columns' roles, and what is to be said about them.

    Attributes
    ----------
    blanks : bool
        Whether the empty cells of sales mean zero, as on receipts with a column per item.
    unclear : list of str
        Why the user must confirm the reading. It is empty where the evidence is clear.
    doubts : list
        What speaks against the reading, although it may be used.
    objections : dict
        By column, what speaks against its holding the units.
    """

    roles: Roles
    profile: Profile
    blanks: bool = False
    unclear: list[str] = field(default_factory=list)
    doubts: list[Finding] = field(default_factory=list)
    objections: dict[int, str] = field(default_factory=dict)

    def settings(self) -> dict[str, Any]:
        """Return the options that ask for this reading. One header stands without a list."""
        roles, headers = self.roles, self.profile.table.headers

        def named(columns: list[int]) -> Any:
            names = [headers[column] for column in columns if headers[column]]
            return names if len(names) > 1 else next(iter(names), None)

        return {
            "date": None if roles.date is None else named([roles.date]),
            "item": named(roles.items),
            "column": None if roles.across else named(roles.amounts),
            "count_rows": not roles.amounts,
        } | ({"blank": "zero"} if self.blanks else {})


def _with_splits(profile: Profile, items: list[int]) -> tuple[list[int], list[Finding]]:
    """Add the columns that surely hold shops or sizes to the ``items``, and doubt any others."""
    splits = find_splits(profile, items)
    sure = [split.column for split in splits if split.sure]
    sizes = [column for column in sure if profile.free[column] in hints.VARIANT]
    items = [*(column for column in sure if column not in sizes), *items, *sizes]
    return items, list(added_up(profile, items, [x.column for x in splits if not x.sure]))


def _items(
    profile: Profile, named: list[int], found: int | None
) -> tuple[list[int], list[Finding]]:
    """Return the columns of items, which are those ``named`` or else ``found``, and any doubts."""
    if named:
        return named, list(question_items(profile, named))
    return _with_splits(profile, [] if found is None else [found])


def _across(table: Table, options: SalesOptions, taken: list[int]) -> Reading | None:
    """Read a table with a row per item, if that is what it is."""
    amounts, named = table.find(options.column), table.find(options.item)
    if options.date or options.count_rows or len(amounts) == 1 or (amounts and not named):
        return None
    found = None if named else item_in_rows(table)
    if found is None and not named and not date_columns(table, taken):
        found = choose_item(Profile(table, None, taken)).column
    items = named or ([] if found is None else [found])
    periods = amounts or (period_columns(table, table.used.union(items)) if items else [])
    if not (amounts or are_periods(table, periods, items)):
        return None
    profile = Profile(table, None, taken + periods)
    items, doubts = _items(profile, named, found)
    return Reading(Roles(periods, None, items, across=True), profile, doubts=doubts)


def _dated(table: Table, options: SalesOptions, taken: list[int]) -> tuple[Profile, str]:
    """Return the profile of the rows by their date, and why that date is not clear."""
    named = table.find(options.column + options.item)
    column, unclear = (
        (table.layout.find(options.date), "")
        if options.date
        else choose_date(table, named, options)
    )
    if column is None:
        found = None if options.item else choose_item(Profile(table, None, taken)).column
        items = table.find(options.item) + ([] if found is None else [found])
        column = numbered_column(table, named + items, items)
    if column is None:
        return Profile(table, None, taken), ""
    table = fill_down(table, column)
    return Profile(table, likely_periods(table, column, options), taken), unclear


def _by_lines(profile: Profile, options: SalesOptions, item: ItemChoice) -> Reading:
    """Read a table with the units in one column, or with a row for each unit."""
    table, date = profile.table, profile.dated.column if profile.dated else None
    items, doubts = _items(profile, table.find(options.item), item.column)
    units = Units(profile, items)
    if options.column or options.count_rows:
        choice = UnitsChoice(next(iter(table.find(options.column)), None))
    else:
        choice = units.choose()
    if choice.column is None and date is None:
        choice = (
            UnitsChoice(only_amount(table, table.used.union(items), None))
            if not options.count_rows
            else choice
        )
    roles = Roles([] if choice.column is None else [choice.column], date, items)
    objections = {c: reason for c in units.columns if (reason := units.objection(c))}
    doubts += question_units(units, choice.column)
    return Reading(roles, profile, False, [item.unclear, choice.unclear], doubts, objections)


def _by_columns(profile: Profile, options: SalesOptions, wide: WideChoice) -> Reading:
    """Read a table with a column per item. Any column of shops divides them."""
    rest = Profile(
        profile.table,
        profile.dated,
        {*range(len(profile.table.headers))} - profile.free.keys() | {*wide.columns},
    )
    items = profile.table.find(options.item)
    splits = [split.column for split in find_splits(rest, items) if split.sure]
    doubts = list(added_up(rest, items, splits)) if items or options.column else []
    date = profile.dated.column if profile.dated else None
    roles = Roles(wide.columns, date, items if items or options.column else splits)
    return Reading(roles, profile, wide.blanks, [wide.unclear], doubts)


def _choose(profile: Profile, options: SalesOptions) -> Reading:
    table = profile.table
    if len(options.column) > 1:
        return _by_columns(profile, options, WideChoice(table.find(options.column), False))
    amounts = table.find(options.column)
    item = ItemChoice(None) if options.item else choose_item(profile, amounts)
    if profile.dated is None and item.column not in item_columns(profile):
        item = ItemChoice(None)  # without dates, only a header tells an item from a row's name
    may_be_wide = not (options.column or options.count_rows or options.item or item.backed)
    if may_be_wide and (wide := choose_wide(profile)):
        units = Units(profile, [] if item.column is None else [item.column])
        if not units.totals:
            return _by_columns(profile, options, wide)
    return _by_lines(profile, options, item)


def best_reading(table: Table, options: SalesOptions) -> Reading:
    """Choose the columns that the options do not name, and question those that they do."""
    taken = table.find(options.extras)
    if not table.layout.header:
        return Reading(assign_roles(table, options), Profile(table, None))
    if reading := _across(table, options, taken):
        return reading
    profile, unclear = _dated(table, options, taken)
    if options.count_rows and profile.dated is None:
        assign_roles(table, options)  # which says why that cannot be
    reading = _choose(profile, options)
    doubts = question_date(table, profile.dated, options) if options.date and profile.dated else ()
    unclear_parts = list(filter(None, [unclear, *reading.unclear]))
    if not options.item and len(reading.roles.items) > _MOST_PARTS:
        names = listing(table.headers[column] for column in reading.roles.items)
        unclear_parts.append(f"all of {names} seem to tell the items apart")
    return replace(reading, unclear=unclear_parts, doubts=[*doubts, *reading.doubts])
