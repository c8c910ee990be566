"""From a layout to a table of sales, step by step."""

import numpy as np
import pandas as pd

from tailplan.core.messages import listing
from tailplan.core.option_format import option
from tailplan.core.periods import NUMBERED, PERIODS
from tailplan_io import hints
from tailplan_io.header import Layout
from tailplan_io.options import Options
from tailplan_io.ragged import warn_of_short_rows
from tailplan_io.sales.flaws import (
    warn_of_copies,
    warn_of_strays,
    without_part_days,
    without_returns,
)
from tailplan_io.sales.layouts import Roles, assign
from tailplan_io.sales.lines import Lines, read_lines
from tailplan_io.sales.request import Request
from tailplan_io.sales.tally import dates, lay_out, tally
from tailplan_io.selection import open_table
from tailplan_io.table import Table


def _warn_of_numbers(table: Table, roles: Roles, period: str) -> None:
    """Warn if periods without dates are shorter than those asked for, and so were not added up."""
    column = roles.amounts[0] if roles.across else roles.date
    shorter = [hints.DAY, hints.WEEK][: PERIODS.index(period)]
    if column is None or any(table.headers[column] in hint for hint in shorter):
        table.warnings.append(
            f"{table.grid.source} gives its periods no dates, so they stay as they are, and were "
            f"not added up by {period}. Give them dates, or drop {option(period=period)}."
        )


def sales_frame(
    layout: Layout, request: Request, options: Options
) -> tuple[pd.DataFrame, Table, Roles, Lines]:
    """Return the sales, the table with its warnings, the columns' roles, and the lines."""
    roles = assign(layout, request, options)
    dated = [] if roles.date is None else [roles.date]
    table = open_table(layout, roles.amounts, options, dated + roles.items)
    table.notes |= roles.notes
    if dated and not request.date:
        table.notes["Column of dates"] = table.headers[dated[0]] or "the first"
    lines = without_returns(table, read_lines(table, roles, request, options))
    if not roles.across:
        warn_of_short_rows(table)
    if dated:
        lines = without_part_days(table, lines, dated[0])
        warn_of_copies(table, lines)
        warn_of_strays(table, lines, dated[0])
    if lines.kind == NUMBERED and request.period != "day":
        _warn_of_numbers(table, roles, request.period)
    calendar = lay_out(table, lines, request)
    sales = tally(table, lines, request, calendar)
    sales.insert(0, "date", dates(sales.pop("slot").to_numpy(), calendar, lines, request))
    sales["item"] = pd.Series(np.array(lines.names, object)[sales["item"]], dtype=str)
    if table.grid.doubtful and (foreign := [name for name in lines.names if not name.isascii()]):
        table.warnings.append(
            f"{table.grid.source} is not UTF-8, and was read as {table.grid.description}, which is "
            f"a guess. If {listing(foreign, 3)} is garbled, pass {option(encoding=...)}."
        )
    sales.attrs = {"period": calendar.period, "notes": dict(table.notes)}
    return sales, table, roles, lines
