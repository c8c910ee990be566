"""Fields of an order, such as its status, that a web shop writes on its first line only."""

import numpy as np

from tailplan.core.checks import Mask
from tailplan.core.messages import show
from tailplan_io.cells.column import Column
from tailplan_io.findings import Note
from tailplan_io.table.table import Table

#: A column shows the pattern if it is filled on this share of the first lines, and on no others.
_MOST_FIRST_LINES = 0.9
#: Fewer further lines than this may be empty by chance.
_FEWEST_FURTHER_LINES = 3
#: An order's number stands among this many columns from the left.
_KEY_COLUMNS = 12


def _first_lines(table: Table, index: int) -> Mask | None:
    """Tell which rows begin an order, if the column at ``index`` is filled on no others."""
    columns = [table[c] for c, header in enumerate(table.headers) if header]
    for column in columns[:_KEY_COLUMNS]:
        first = np.diff(column.codes, prepend=-1) != 0
        if not column.filled.all() or (~first).sum() < _FEWEST_FURTHER_LINES:
            continue
        # The column itself may be rarely filled, as a date of cancellation is. Another may show it.
        alike = (x.filled for x in (table[index], *columns) if not x.filled[~first].any())
        if not table[index].filled[~first].any() and any(
            filled[first].mean() >= _MOST_FIRST_LINES for filled in alike
        ):
            return first
    return None


def on_every_line(table: Table, index: int) -> Column:
    """Return a column with each order's value on all its lines, if only the first has it."""
    column = table[index]
    first = _first_lines(table, index) if 0 < column.filled.sum() < len(table) else None
    if first is None:
        return column
    return column.take(np.maximum.accumulate(np.arange(len(table)) * first))


def spread_over_orders(table: Table, index: int) -> Table:
    """Return the table with one column as `on_every_line` gives it."""
    spread = on_every_line(table, index)
    if spread is table[index]:
        return table
    note = f"{show(table.headers[index])} on an order's first line holds for all its lines"
    return table.with_column(index, spread).with_findings([Note("Filled down", note)])
