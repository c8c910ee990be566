"""Which column holds the day of the sale."""

from collections.abc import Collection, Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from tailplan.core.checks import Array
from tailplan.core.messages import listing
from tailplan_io import hints
from tailplan_io.cells.column import ColumnType
from tailplan_io.cells.shapes import DATE, LONG_CODE, commonest
from tailplan_io.choice.profile import COMPLETE, kinds
from tailplan_io.columns.clock import is_timestamp_column
from tailplan_io.columns.row_periods import likely_periods
from tailplan_io.columns.types import date_columns, named_columns
from tailplan_io.options import Options
from tailplan_io.table.table import Table

#: Two columns that give the same day in this share of the rows are as good as each other.
_SAME_DAY = 0.95
#: What follows a sale, such as its payment or delivery, usually does so within this many days.
_FOLLOWS_WITHIN = 45


class DateChoice(NamedTuple):
    """The likeliest column of dates, if any, and why it is not clear, if it is not."""

    column: int | None
    unclear: str = ""


def _unreadable_dates(table: Table, taken: Collection[int]) -> Iterator[int]:
    """Yield the columns that a header calls dates, whose cells have digits but are no numbers."""
    for column, header in named_columns(table, taken).items():
        spelt = commonest(table[column].shapes) in (DATE, LONG_CODE)
        if header in hints.DATE and spelt and table[column].type is ColumnType.TEXT:
            yield column


def _comes_first(days: dict[int, Array], column: int) -> bool:
    """Tell whether the days of each other column are this one's, or follow soon after."""
    lags = [other - days[column] for other in days.values()]
    return all(
        np.mean(~(lag < 0)) >= _SAME_DAY and np.median(np.nan_to_num(lag)) <= _FOLLOWS_WITHIN
        for lag in lags
    )


def _among_several(table: Table, found: list[int], options: Options) -> DateChoice:
    days = {column: likely_periods(table, column, options).days[table.kept] for column in found}
    filled = {column: np.isfinite(each).sum() for column, each in days.items()}
    # The day of the export is the same on all rows, and a later step is missing on some.
    varied = [column for column in found if kinds(days[column]) > 1] or found
    full = [c for c in varied if filled[c] >= COMPLETE * max(map(filled.__getitem__, varied))]
    plain = [c for c in full if table.headers[c] not in hints.OTHER_DATE] or full
    named = [c for c in plain if table.headers[c] in hints.SALE_DATE] or plain
    first = [c for c in named if _comes_first({other: days[other] for other in named}, c)]
    if first:
        return DateChoice(max(first, key=filled.__getitem__))
    names = listing(table.headers[column] for column in named)
    return DateChoice(named[0], f"any of {names} may be the day of the sale")


def choose_date(table: Table, taken: Collection[int], options: Options) -> DateChoice:
    """Choose among the columns that are not ``taken``, reading dates as the options say."""
    found = date_columns(table, taken)
    found = [column for column in found if table.headers[column]] or found
    if len(found) > 1:
        return _among_several(table, found, options)
    stamps = (c for c in named_columns(table, taken) if is_timestamp_column(table, c))
    return DateChoice(next(chain(found, stamps, _unreadable_dates(table, taken)), None))
