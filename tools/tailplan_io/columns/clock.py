"""Times of day, and dates that a program has left as numbers."""

import re

import numpy as np

from tailplan.core.checks import Array
from tailplan_io import hints
from tailplan_io.cells.column import Column, ColumnType
from tailplan_io.table.table import Table

_CLOCK = re.compile(r"(\d\d?):(\d\d)(?::[\d.]+)? ?([pP](?=\.?[mM]))?")
#: Days from 1970 between which a number may stand for a date: the years 1995 to 2059.
_EARLIEST, _LATEST = 9131, 32_872
#: For each way to count, how many counts make a day, and the count on 1 January 1970.
_COUNTS = {
    "a spreadsheet's serial numbers": (1, 25_569),
    "Unix times, in UTC": (86_400, 0),
    "Unix times in milliseconds, in UTC": (86_400_000, 0),
}


def minute_of_day(cell: str) -> float:
    """Return the minutes since midnight of the time in a cell, or NaN if it has none."""
    match = _CLOCK.search(cell)
    if match is None:
        return np.nan
    hour = int(match[1]) % 12 + 12 if match[3] else int(match[1])
    return 60 * hour + int(match[2])


def clock_column(table: Table, date: int) -> int | None:
    """Return the column with the time of day: that of the ``date``, or else one of its own."""
    row = int((table.kept & table[date].filled).argmax())
    times = (column for column in table.context if table[column].type is ColumnType.TIME)
    return date if _CLOCK.search(table[date][row]) else next(times, None)


def timestamp_days(column: Column) -> tuple[Array, str] | None:
    """Read a column of numbers as days from 1970, and say how, if most are plausible dates."""
    if column.type is not ColumnType.NUMBER:
        return None
    numbers = np.fmin(*column.distinct_numbers)
    for name, (per_day, start) in _COUNTS.items():
        days = np.floor(numbers / per_day - start)[column.codes]
        plausible = (days >= _EARLIEST) & (days <= _LATEST)
        if 2 * plausible.sum() > column.filled.sum():
            return np.where(plausible, days, np.nan), name
    return None


def is_timestamp_column(table: Table, index: int) -> bool:
    """Tell whether numbers that nobody named are dates, by their header or their times of day."""
    header, values = table.headers[index], table[index].figures
    if timestamp_days(table[index]) is None or header in hints.IDENTIFIER:
        return False
    # Money has two decimals at most, and a time of day seldom so few.
    timed = np.mean(abs(100 * values - np.round(100 * values)) > 1e-4) > 0.5
    return header in hints.DATE or header in hints.DAY or bool(timed)
