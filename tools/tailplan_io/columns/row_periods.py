"""The period to which each row belongs: a day, a week, a month, or just a number."""

from typing import NamedTuple

import numpy as np

from tailplan.core.checks import Array
from tailplan.core.errors import InputError
from tailplan.core.periods import NUMBERED
from tailplan_io import hints
from tailplan_io.cells.dates import EPOCH, month_number, read_dates
from tailplan_io.cells.periods import period_label, period_labels
from tailplan_io.columns.clock import timestamp_days
from tailplan_io.columns.conventions import likelier_order
from tailplan_io.columns.days import read_days
from tailplan_io.columns.types import date_parts
from tailplan_io.findings import Finding, Note
from tailplan_io.options import Options
from tailplan_io.table.table import Table

#: A day further than this from 1970 is a slip of the hand.
_FURTHEST_DAY = 50_000


class RowPeriods(NamedTuple):
    """Each row's day since 1970 or its period's number, with NaN for none."""

    days: Array
    #: "day", "week", "month", or `NUMBERED`.
    kind: str
    findings: list[Finding]


def _period_number(cell: str) -> float:
    number, kind = period_label(cell) or (month_number(cell) or np.nan, NUMBERED)
    return number if kind == NUMBERED else np.nan


def _joined(table: Table, parts: dict[str, int]) -> RowPeriods | None:
    """Put together a date that is split over columns, if every row's parts make one."""
    numbers = np.column_stack([table[c].map(_period_number, float) for c in parts.values()])
    rows, index = np.unique(np.nan_to_num(numbers).astype(int), axis=0, return_inverse=True)
    kind = list(parts)[-1]
    cells = [("-W" if kind == "week" else "-").join(map(str, row)) for row in rows]
    if kind == "day":
        days = read_dates(cells)[0, index] - EPOCH
    else:
        days = np.array([(period_label(cell) or (np.nan,))[0] for cell in cells], float)[index]
    whole = np.isfinite(numbers).all(axis=1)
    note = Note("Column of dates", ", ".join(table.headers[c] for c in parts.values()))
    return (
        RowPeriods(days, kind, [note]) if whole.any() and np.isfinite(days[whole]).all() else None
    )


def row_periods(table: Table, index: int, options: Options) -> RowPeriods:
    """Read the column at ``index`` as periods, with dates in the order that the ``options`` say."""
    column, parts = table[index], date_parts(table)
    if list(parts.values())[-1:] == [index] and (joined := _joined(table, parts)):
        return joined
    if labelled := period_labels(column.texts):
        return RowPeriods(labelled[0][column.codes], labelled[1], [])
    if table.headers[index] in hints.MONTH and not column.holds_dates:
        months = column.map(_period_number, float)
        if np.isfinite(months).any():
            return RowPeriods(months, NUMBERED, [])
    if stamped := timestamp_days(column):
        return RowPeriods(stamped[0], "day", [Note("Dates", stamped[1])])
    days, findings = read_days(table, index, options)
    return RowPeriods(days - EPOCH, "day", findings)


class DatedRows(NamedTuple):
    """The column of dates, each row's day or period number in it, and which kind those are."""

    column: int
    days: Array
    kind: str


def likely_periods(table: Table, index: int, options: Options) -> DatedRows:
    """Read as `row_periods` does, but take the likelier order where the dates leave it open."""
    try:
        days, kind, _ = row_periods(table, index, options)
    except InputError:
        both = table[index].days[:2]
        days, kind = both[likelier_order(both)] - EPOCH, "day"
    return DatedRows(index, np.where(abs(days) < _FURTHEST_DAY, days, np.nan), kind)
