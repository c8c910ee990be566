"""A column of cells, kept as its distinct values so that each is parsed only once."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tailplan.core.checks import Array, IntArray, Mask
from tailplan_io.cells.dates import is_date, read_dates
from tailplan_io.cells.numbers import MISSING, is_money, is_number, read_amounts, truth
from tailplan_io.cells.shapes import DATE, EMPTY, LONG_CODE, NUMBER, Shapes, shapes_of
from tailplan_io.cells.text import key, text_of_cell, trimmed

#: The most cells, spread evenly over a column, that are parsed to tell what it holds.
SAMPLE_SIZE = 30


class ColumnType(StrEnum):
    """What most of a column's cells are. Each value is how a message says it."""

    EMPTY = "nothing"
    DATE = "dates"
    TIME = "times of day"
    MONEY = "money"
    NUMBER = "numbers"
    FLAG = "yes or no"
    TEXT = "text"


#: In order of precedence, since 20240131 is a number too.
_TESTS: dict[ColumnType, Callable[[str], Any]] = {
    ColumnType.DATE: is_date,
    ColumnType.TIME: re.compile(r"(?i)\s*\d\d?:\d\d(?::[\d.]+)? ?(?:[ap]\.?m\.?)?\s*").fullmatch,
    # A sign that we do not know may be a currency's, as in R31.50.
    ColumnType.MONEY: lambda cell: (
        is_money(cell) or re.fullmatch(r"[^\W\d]{1,2} ?\d+[.,]\d\d", cell)
    ),
    ColumnType.NUMBER: is_number,
    ColumnType.FLAG: lambda cell: truth(cell) is not None,
}


def combined(*arrays: Any) -> IntArray:
    """Number the distinct combinations of several arrays' values, in the order of occurrence."""
    # Without a hint pandas sizes its hash table for all values to differ, which is slow.
    factorize = partial(pd.factorize, use_na_sentinel=False, size_hint=1024)
    joint = factorize(arrays[0])[0]
    for places, kinds in map(factorize, arrays[1:]):
        joint = factorize(joint * kinds.size + places)[0]
    return joint


def first_rows(codes: IntArray) -> IntArray:
    """Return where each code first occurs, for codes that are numbered in that order."""
    return np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))


@dataclass(frozen=True, eq=False)
class Column:
    """Cells in the form of a pandas ``Categorical``.

    Attributes
    ----------
    values : numpy.ndarray
        The distinct cells in the order in which they occur: text, or a workbook's floats.
    codes : numpy.ndarray
        Each row's position in ``values``, in the smallest type that holds it.

    Examples
    --------
    >>> column = Column.of(["12", "", "2,5", "12"])
    >>> column.texts, column.filled.tolist(), column.numbers[1].tolist()
    (['12', '', '2,5'], [True, False, True, True], [12.0, nan, 2.5, 12.0])
    """

    values: NDArray[np.object_]
    codes: IntArray

    def __post_init__(self) -> None:
        smallest = np.min_scalar_type(
            -self.values.size - 1
        )  # signed, so that codes can be subtracted
        object.__setattr__(self, "codes", self.codes.astype(smallest, copy=False))

    @classmethod
    def of(cls, cells: Any, codes: Any = None) -> "Column":
        """Take a cell for each row or, with ``codes``, the cells to which those point."""
        places, values = pd.factorize(np.asarray(cells, object), use_na_sentinel=False)
        return cls(values, places if codes is None else places[codes])

    def __getitem__(self, row: int) -> str:
        return text_of_cell(self.values[self.codes[row]])

    def cells(self, rows: Any) -> list[str]:
        """Return the text in some rows, given as a slice, positions or a mask."""
        return list(map(text_of_cell, self.values[self.codes[rows]]))

    def take(self, rows: Any) -> "Column":
        """Return a column of some of the rows."""
        codes, used = pd.factorize(self.codes[rows])
        return Column(self.values[used], codes)

    def distinct(self, rows: Any) -> list[str]:
        """Return the distinct texts in some rows, in the column's order."""
        used = np.flatnonzero(np.bincount(self.codes[rows]))
        return list(map(text_of_cell, self.values[used]))

    def counts(self, rows: Any) -> Counter[str]:
        """Count each label in some rows."""
        sizes = np.bincount(self.labels.codes[rows])
        return Counter({self.labels.texts[at]: int(sizes[at]) for at in np.flatnonzero(sizes)})

    def map(self, function: Callable[[str], Any], dtype: Any = bool) -> NDArray[Any]:
        """Call a function on each distinct text, and return its result for every row."""
        return np.array(list(map(function, self.texts)), dtype)[self.codes]

    @cached_property
    def _stored(self) -> Mask:
        """Which values are floats. To write them out would take longer than reading the file."""
        if pd.api.types.infer_dtype(self.values, skipna=False) == "string":
            return np.zeros(self.values.size, bool)
        return np.array([type(value) is float for value in self.values], bool)

    @property
    def _written(self) -> list[str]:
        return self.values[~self._stored].tolist()

    @cached_property
    def texts(self) -> list[str]:
        """The distinct cells as text."""
        return list(map(text_of_cell, self.values)) if self._stored.any() else self.values.tolist()

    @cached_property
    def labels(self) -> "Column":
        """The cells as names, in which the spaces around them make no difference."""
        return Column.of(list(map(trimmed, self.texts)), self.codes)

    @cached_property
    def distinct_shapes(self) -> Shapes:
        """The shape of each distinct cell."""
        shapes = np.full(self.values.size, NUMBER, np.int8)
        shapes[~self._stored] = shapes_of(self._written)
        return shapes

    @cached_property
    def shapes(self) -> Shapes:
        """The shape of each row's cell."""
        return self.distinct_shapes[self.codes]

    @cached_property
    def filled(self) -> Mask:
        """Which rows hold more than spaces."""
        return self.shapes != EMPTY

    @cached_property
    def distinct_numbers(self) -> Array:
        """Each distinct cell with a decimal point and with a decimal comma: shape (2, values)."""
        both = np.tile(np.where(self._stored, self.values, np.nan).astype(float), (2, 1))
        both[:, ~self._stored] = read_amounts(self._written)
        return both

    @property
    def numbers(self) -> Array:
        """Each row under both decimal marks, or NaN: shape (2, rows)."""
        return self.distinct_numbers[:, self.codes]

    @cached_property
    def figures(self) -> Array:
        """Each row's number under whichever mark reads it, for a column that is only looked at."""
        return np.fmax(*self.distinct_numbers)[self.codes]

    @cached_property
    def distinct_days(self) -> Array:
        """Each distinct cell's day with the day, the month and the year first: (3, values)."""
        return read_dates(self.texts, times=False).astype(np.float32)  # which holds any ordinal

    @property
    def days(self) -> Array:
        """Each row's day as an ordinal in the three orders, or NaN: shape (3, rows)."""
        return self.distinct_days[:, self.codes].astype(float)

    @cached_property
    def type(self) -> ColumnType:
        """What most of the filled cells are, judged from the first ones and from some all along."""
        rows = np.flatnonzero(self.filled)
        picked = np.union1d(rows[:SAMPLE_SIZE], rows[:: rows.size // SAMPLE_SIZE + 1])
        cells = [cell for cell in self.cells(picked) if not MISSING.fullmatch(key(cell))]
        for kind, test in _TESTS.items():
            # One size called N does not make the others yes or no.
            least = len(cells) if kind is ColumnType.FLAG else len(cells) // 2 + 1
            if cells and sum(bool(test(cell)) for cell in cells) >= least:
                return kind
        return ColumnType.TEXT if cells else ColumnType.EMPTY

    @cached_property
    def holds_dates(self) -> bool:
        """Whether a third of the rows are dates. The others may be subtotals, or filled down."""
        if not np.isin(self.distinct_shapes, (NUMBER, DATE, LONG_CODE)).any():
            return False
        sample = self.cells(slice(None, None, self.codes.size // SAMPLE_SIZE + 1))
        return 3 * sum(map(is_date, sample)) >= len(sample)
