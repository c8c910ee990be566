"""What the values of a table's columns say about each other."""

from collections.abc import Collection, Sequence
from functools import cache, cached_property
from itertools import islice
from typing import Any

import numpy as np

from tailplan.core.checks import Array, IntArray
from tailplan_io import hints
from tailplan_io.cells.column import ColumnType, combined, first_rows
from tailplan_io.cells.numbers import MISSING
from tailplan_io.columns.clock import clock_column, minute_of_day
from tailplan_io.columns.row_periods import DatedRows
from tailplan_io.columns.types import date_parts, named_columns
from tailplan_io.table.table import Table

#: A long file is judged on whole days spread over it, with about this many rows in all.
_ROWS_JUDGED, _FEWEST_DAYS = 20_000, 12
#: Of the columns of money, this many with the fewest values are tried as the price.
_MOST_PRICES = 3
#: One column fixes another if their `fixes` reaches this. The rest is slips and changes.
FIXED = 0.9
#: A column filled in this share of the rows says something about each of them.
COMPLETE = 0.9
#: The most words in a header that says what its labels are. "Fee paid by the shop" names no shop.
SHORT_HEADER = 3
#: With this many rows for each item and day, rows are single sales and not a day's totals.
_ROWS_OF_SINGLE_SALES = 1.15


def kinds(*codes: Any) -> int:
    """Count the distinct combinations of several arrays' values."""
    return int(combined(*codes).max(initial=-1)) + 1


def agreement(groups: Any, values: Any) -> float:
    """Return the chance that a row has the same value as another row of its group.

    Rows that are alone in their group do not count, and with no others the result is NaN.

    >>> agreement(np.array([0, 0, 1, 1, 2]), np.array([5, 5, 6, 7, 8]))
    0.5
    """
    groups = combined(groups)
    pairs = combined(groups * len(groups) + combined(values))
    others, alike = np.bincount(groups)[groups] - 1, np.bincount(pairs)[pairs] - 1
    return float(np.mean(alike[others > 0] / others[others > 0])) if others.any() else np.nan


def fixes(groups: Any, values: Any) -> float:
    """Return how far a row's group fixes its value: 1 if wholly, and about 0 if not at all.

    This is `agreement` beyond chance, as in Cohen's kappa. So a quantity that is nearly always 1
    does not pass for fixed, and neither does anything beside a receipt with one line.
    """
    sizes = np.bincount(combined(values)).astype(float)
    within, overall = (
        agreement(groups, values),
        sizes @ (sizes - 1) / max(len(values) ** 2 - len(values), 1),
    )
    return (within - overall) / (1 - overall) if overall < 1 and within > 0 else 0.0


def _no_sales(table: Table) -> Any:
    """Tell which rows are returns or fees, if one column calls itself units and so shows it."""
    named = [c for c, header in named_columns(table).items() if header in hints.UNITS]
    numeric = [column for column in named if table[column].type is ColumnType.NUMBER]
    return ~(table[numeric[0]].figures >= 0) if len(numeric) == 1 else np.False_


class Profile:
    """The rows in use of a table, or of a long one a sample, ready to be compared by column.

    Attributes
    ----------
    days : numpy.ndarray
        Each of those rows' day or period number. Without a column of dates, all are 0.
    free : dict
        The headers by position of the columns that are not empty, and have no role yet.
    """

    def __init__(self, table: Table, dated: DatedRows | None, taken: Collection[int] = ()) -> None:
        self.table, self.dated = table, dated
        days = dated.days if dated else np.zeros(len(table))
        rows = np.flatnonzero(table.kept & np.isfinite(days) & ~_no_sales(table))
        if not rows.size:
            rows, days = np.flatnonzero(table.kept), np.zeros(len(table))
        order = combined(days[rows])
        stride = min(rows.size // _ROWS_JUDGED, order.max(initial=0) // _FEWEST_DAYS) + 1
        self.rows = rows[order % (stride + (stride % 7 == 0)) == 0]  # not one weekday alone
        self.days = days[self.rows]
        self.column = cache(lambda index: table[index].take(self.rows))
        self.numbers, self.fullness = cache(self._numbers), cache(self._fullness)
        self.codes, self.recurrence = cache(self._codes), cache(self._recurrence)
        self.is_money, self.fixes_price = cache(self._is_money), cache(self._fixes_price)
        parts, date = date_parts(table).values(), dated.column if dated else -1
        used = {*taken, *(parts if date in parts else [date])}
        named = {i: header for i, header in enumerate(table.headers) if header and i not in used}
        self.free = {i: header for i, header in named.items() if self.column(i).filled.any()}

    def _numbers(self, index: int) -> Array:
        """Return a column under the decimal mark that reads more of it, or suits the separator."""
        both = self.column(index).numbers
        point, comma = np.isfinite(both).sum(axis=1)
        return both[int(comma > point or (comma == point and self.table.grid.separator == ";"))]

    def _codes(self, *indices: int) -> IntArray:
        """Number the rows by their labels in some columns. With no column, all rows are alike."""
        labels = [self.column(index).labels.codes for index in indices]
        return combined(*labels) if labels else np.zeros(self.rows.size, np.int64)

    def size(self, index: int) -> int:
        """Count a column's distinct labels."""
        return self.column(index).labels.values.size

    def of_type(self, *types: ColumnType) -> list[int]:
        """Return the free columns of these types."""
        return [index for index in self.free if self.table[index].type in types]

    def _fullness(self, index: int) -> float:
        """Return the share of rows that have more than a dash or the like in a column."""
        return 1 - float(self.column(index).map(lambda x: MISSING.fullmatch(x.lower())).mean())

    def is_complete(self, index: int) -> bool:
        """Tell whether nearly every row has something in a column."""
        return self.fullness(index) >= COMPLETE

    def is_whole(self, index: int) -> bool:
        """Tell whether a column's numbers have no fractions."""
        return not np.nansum(self.numbers(index) % 1)

    def _recurrence(self, index: int) -> float:
        """Return the share of the rows whose label occurs on another day too."""
        codes = self.codes(index)
        days = np.bincount(codes[first_rows(combined(codes, self.days))])
        return float(np.mean(days[codes] > 1))

    def has_single_sales(self, items: Sequence[int]) -> bool:
        """Tell whether the rows are single sales of these items, and not totals for a period."""
        if self.dated is None:
            return False
        repeated = self.rows.size >= _ROWS_OF_SINGLE_SALES * kinds(self.days, self.codes(*items))
        return repeated or (self.minutes is not None and kinds(self.minutes) > 2)

    @cached_property
    def minutes(self) -> Array | None:
        """Each row's time of day in minutes, if the file has one."""
        clock = clock_column(self.table, self.dated.column) if self.dated else None
        return None if clock is None else self.column(clock).map(minute_of_day, float)

    @cached_property
    def receipts(self) -> IntArray | None:
        """A number for each row's receipt, if some column or the time of day shows receipts."""
        days = kinds(self.days)
        numbered = (c for c in self.free if self.is_complete(c) and self.size(c) > 2 * days)
        found = [self.codes(c) for c in numbered if fixes(self.codes(c), self.days) >= FIXED]
        if self.minutes is not None and kinds(self.days, self.minutes) > 2 * days:
            found.append(combined(self.days, self.minutes))
        # Line numbers differ on every row, and show nothing.
        return max((x for x in found if kinds(x) < FIXED * x.size), key=kinds, default=None)

    def _is_money(self, index: int) -> bool:
        """Tell whether a column looks like money: by its currency, its header or its cents."""
        header = self.table.headers[index]
        if self.table[index].type is ColumnType.MONEY:
            return True
        if self.table[index].type is not ColumnType.NUMBER or header in hints.UNITS:
            return False
        names_items = header in hints.ITEM and len(header.split()) <= SHORT_HEADER
        if names_items and header not in hints.AMOUNT_OR_MONEY:
            return False  # 1.10 may be a code
        cents = np.nan_to_num(100 * self.numbers(index))
        has_cents = np.allclose(cents, cents.round()) and np.mean(cents.round() % 100 > 0) > 0.2
        return header in hints.MONEY or bool(has_cents)

    @cached_property
    def prices(self) -> list[int]:
        """A few columns of money that vary, and are not mostly zero as a discount is."""
        varied = (c for c in self.free if self.size(c) > 1 and self.is_money(c))
        full = [c for c in varied if self.is_complete(c) and np.mean(self.numbers(c) == 0) < 0.5]
        return sorted(full, key=self.size)[:_MOST_PRICES]

    @cached_property
    def _price_like(self) -> list[int]:
        """The prices or, if nothing looks like money, the whole numbers that may be."""
        unnamed = (
            column
            for column in self.of_type(ColumnType.NUMBER)
            if self.free[column] not in hints.IDENTIFIER and self.free[column] not in hints.NO_UNITS
            if self.size(column) > 2 and np.median(np.nan_to_num(self.numbers(column))) > 2
        )
        single = self.dated and self.has_single_sales([])
        return self.prices or (list(islice(unnamed, _MOST_PRICES)) if single else [])

    def _fixes_price(self, *indices: int) -> float:
        """Return how far the labels in some columns fix a price, at least within a month."""
        groups = self.codes(*indices)
        prices = [self.codes(column) for column in self._price_like if column not in indices]
        both = groups, combined(groups, self.days // 30)
        return max((fixes(each, price) for price in prices for each in both), default=0)
