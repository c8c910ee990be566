"""The period to which each row belongs."""

import numpy as np
import pandas as pd

from tailplan.core.checks import Array, IntArray
from tailplan.core.messages import count
from tailplan.core.option_format import option
from tailplan.core.periods import NUMBERED
from tailplan_io import hints
from tailplan_io.columns import codes, date_parts
from tailplan_io.dates import month_number, read_dates
from tailplan_io.durations import read_days, reject_undated
from tailplan_io.options import Options
from tailplan_io.sales.periods import EPOCH, label, labels
from tailplan_io.table import Table


def _numbers(table: Table, column: int) -> Array:
    """Read a column of period numbers or of months' names, with NaN for anything else."""
    index, cells = codes(table.column(column))
    found = [label(cell) or (month_number(cell) or np.nan, NUMBERED) for cell in cells]
    return np.array([number if kind == NUMBERED else np.nan for number, kind in found], float)[
        index
    ]


def _joined(table: Table, parts: dict[str, int]) -> tuple[Array, str] | None:
    """Put together a date that is split over columns, if every row's parts make one."""
    numbers = np.column_stack([_numbers(table, column) for column in parts.values()])
    rows, index = np.unique(np.nan_to_num(numbers).astype(int), axis=0, return_inverse=True)
    kind = list(parts)[-1]
    cells = [("-W" if kind == "week" else "-").join(map(str, row)) for row in rows]
    if kind == "day":
        days = read_dates(cells)[0, index] - EPOCH
    else:
        days = np.array([(label(cell) or (np.nan,))[0] for cell in cells], float)[index]
    whole = np.isfinite(numbers).all(axis=1)
    return (days, kind) if whole.any() and np.isfinite(days[whole]).all() else None


def row_days(table: Table, column: int, options: Options) -> tuple[Array, str]:
    """Return each row's day or period number, and which kind it is. NaN stands for none."""
    parts = date_parts(table.layout)
    if list(parts.values())[-1:] == [column] and (joined := _joined(table, parts)):
        table.notes["Column of dates"] = ", ".join(table.headers[i] for i in parts.values())
        return joined
    if found := labels(table.column(column)):
        return found
    named = table.headers[column] in hints.MONTH and not table.holds_dates(column)
    if named and np.isfinite(months := _numbers(table, column)).any():
        return months, NUMBERED
    return read_days(table, column, options) - EPOCH, "day"


def in_turn(table: Table, items: IntArray) -> Array:
    """Number each item's rows, for want of dates. Warn if that may put them out of step."""
    sizes = np.unique(items[table.kept], return_counts=True)[1]
    if sizes.min() < sizes.max():
        table.warnings.append(
            f"{table.grid.source}: no column of dates was found, so each item's rows were taken "
            f"as one period each, in turn. But some items have {count(int(sizes.min()))} and "
            f"others {sizes.max():,}. If a column names the periods, pass {option(date=...)}."
        )
    return pd.Series(items).groupby(items).cumcount().to_numpy() + 1.0


def check_days(table: Table, column: int, days: Array, kind: str, items: IntArray) -> None:
    """Drop the rows without a period. Warn if numbers start again, as weeks do each year."""
    if kind == "day":
        reject_undated(table, column, days + EPOCH)
    else:
        table.reject_cells(np.isnan(days), column, lambda _: f"is not a {kind} like the others")
    if kind != NUMBERED:
        return
    frame = pd.DataFrame({"item": items, "day": days})[table.kept]
    runs = frame[frame.groupby("item")["day"].diff() != 0]
    again = runs.index[runs.duplicated()]
    if again.size:
        table.warnings.append(
            f"{table.place(again[0])}: {table.cell(column, again[0])} comes round again, and rows "
            f"with one number were added up. If they are different items, pass {option(item=...)}; "
            f"if they are different years, keep one with {option(where=...)}."
        )
