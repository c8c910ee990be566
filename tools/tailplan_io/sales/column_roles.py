"""What each column of an export was taken for, in words that show none of its values."""

from tailplan.core.messages import count, listing
from tailplan_io.cells.column import ColumnType
from tailplan_io.columns.types import date_parts
from tailplan_io.options import SalesOptions
from tailplan_io.sales.best_reading import Reading
from tailplan_io.sales.roles import Roles
from tailplan_io.table.table import Table


def summary_of(table: Table, roles: Roles, options: SalesOptions) -> str:
    """Say in one sentence where the dates, the items and the units came from."""

    def named(columns: list[int]) -> str:
        return listing(
            (table.headers[column] or "the column with no header" for column in columns), 4
        )

    if roles.across:
        periods = count(len(roles.amounts), "column")
        return f"Items from {named(roles.items)}, and a period from each of {periods}."
    dates = (
        "Each row as the next period" if roles.date is None else f"Dates from {named([roles.date])}"
    )
    if len(roles.amounts) > 1:
        shops = f" for each {named(roles.items)}" if roles.items else ""
        rest = [c for c in table.layout.numeric_columns if c not in table.used and table.headers[c]]
        but = f", but not from {named(rest)}" if rest and not options.column else ""
        return (
            f"{dates}, and an item{shops} from each of {count(len(roles.amounts), 'column')}{but}."
        )
    items = f"items from {named(roles.items)}" if roles.items else "all rows as one item"
    units = f"units from {named(roles.amounts)}" if roles.amounts else "one unit for each row"
    return f"{dates}, {items}, and {units}."


def look_of(reading: Reading, column: int) -> str:
    """Say how a column looks: its type, or what speaks against its holding the units."""
    kind = reading.profile.table[column].type
    return reading.objections.get(column) or (
        "is empty" if kind is ColumnType.EMPTY else f"holds {kind}"
    )


def roles_by_column(table: Table, roles: Roles, options: SalesOptions) -> dict[int, str]:
    """Return the role of each column that has one."""
    found = dict.fromkeys(table.find(options.where), "chooses the rows")
    found |= dict.fromkeys(table.find(options.extras), "stock, or sold out")
    found |= dict.fromkeys(table.find(options.features), "feature")
    if roles.date is not None:
        parts = date_parts(table).values()
        found |= dict.fromkeys(parts if roles.date in parts else [roles.date], "date")
    found |= dict.fromkeys(roles.items, "item")
    several = "a period's units" if roles.across else "an item's units"
    return found | dict.fromkeys(roles.amounts, several if len(roles.amounts) > 1 else "units")
