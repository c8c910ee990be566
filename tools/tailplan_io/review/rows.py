"""What both worksheets do with a file that has one observation to a row."""

from dataclasses import replace

import numpy as np

from tailplan.core.checks import Array
from tailplan.core.errors import InputError
from tailplan.core.periods import NUMBERED
from tailplan_io.columns import date_columns, numbered_column
from tailplan_io.conventions import ORDER
from tailplan_io.dates import FIRST_YEAR, LAST_YEAR
from tailplan_io.history import History
from tailplan_io.options import Options
from tailplan_io.sales.days import row_days
from tailplan_io.sales.periods import EPOCH
from tailplan_io.table import Table
from tailplan_io.weights import weight_kind


def find_days(table: Table, measured: int, options: Options) -> tuple[int, Array, str] | None:
    """Return a column of dates that no option names, each row's day in it, and their kind."""
    taken = [measured, *map(table.layout.find, options.measured)]
    column = next(iter(date_columns(table.layout, taken)), numbered_column(table.layout, taken))
    if column is None or options.start:
        return None
    notes, warnings = dict(table.notes), list(table.warnings)
    try:
        days, kind = row_days(table, column, options)
    except ValueError:
        # The order of day and month changes no value here, so the more compact reading will do.
        both = np.floor(ORDER.read(table.column(column))) - EPOCH
        days = min(both, key=lambda x: (np.isnan(x).sum(), np.ptp(np.nan_to_num(x, nan=x[0]))))
        kind = "day"
    table.notes, table.warnings = notes, warnings
    days = np.where(abs(days) < 50_000, days, np.nan)
    return (column, days, kind) if np.isfinite(days[table.kept]).any() else None


def with_dates(history: History, table: Table, days: Array, kind: str) -> History:
    """Give each value its date, if every one has one."""
    days = days[table.kept]
    if np.isnan(days).any():
        return history
    whole = days.astype(np.int64)
    if kind == NUMBERED and whole.min() >= FIRST_YEAR and whole.max() <= LAST_YEAR:
        return replace(
            history, dates=(whole - 1970).astype("datetime64[Y]").astype("datetime64[D]")
        )
    return replace(history, dates=whole if kind == NUMBERED else whole.astype("datetime64[D]"))


def with_weight_kind(
    history: History, table: Table, options: Options, chosen: str | None
) -> History:
    """Settle what the weights mean, and warn if that is in doubt."""
    if options.weight is None:
        if chosen:
            raise InputError("weight_kind describes a column of weights, so it needs weight too")
        return history
    kind, doubt = weight_kind(history, table.headers[table.layout.find(options.weight)], chosen)
    table.warnings += [doubt] if doubt else []
    return replace(history, weight_kind=kind)
