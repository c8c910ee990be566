"""Rows that a sheet hides, by hand or by a filter."""

from collections.abc import Collection

import numpy as np

from tailplan.core.checks import Mask
from tailplan.core.messages import count
from tailplan.core.option_format import option
from tailplan_io import hints
from tailplan_io.cells.text import tidy
from tailplan_io.findings import Doubt, Findings
from tailplan_io.table.table import Table

#: A filter on more values than this is no longer a plain one to suggest.
_MOST_VALUES = 5


def hidden_rows(table: Table) -> Mask:
    """Tell which rows are hidden."""
    return np.isin(table.lines, list(table.grid.hidden))


def hidden_in_use(table: Table, numeric: Collection[int]) -> Findings:
    """Doubt hidden rows in use, and look for their filter outside the ``numeric`` columns."""
    hidden = table.kept & hidden_rows(table)
    if not hidden.any():
        return
    remedy = "copy the visible rows to a new sheet"
    for index, header in enumerate(table.headers):
        if (
            header
            and index in table.context
            and index not in numeric
            and header not in hints.PERSON
        ):
            shown = list(map(tidy, table[index].distinct(table.kept & ~hidden)))
            apart = set(shown).isdisjoint(map(tidy, table[index].distinct(hidden)))
            if 0 < len(shown) <= _MOST_VALUES and all(shown) and apart:
                remedy = f"pass {option(where={header: shown if shown[1:] else shown[0]})}"
                break
    yield Doubt(
        f"this row is hidden, but was read ({count(int(hidden.sum()), 'hidden row')} in all).",
        f"To leave hidden rows out, {remedy}; if they belong, unhide them.",
        table.lines[hidden],
    )
