"""What every file format is turned into, and the limits on its size."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from tailplan.core.errors import InputError
from tailplan.core.messages import show
from tailplan.core.option_format import option
from tailplan_io.cells.column import Column

#: The line or sheet row on which a row starts, and its cells.
Row: TypeAlias = tuple[int, list[str]]

# The limits keep a file that is damaged, or far larger than it looks, from filling the memory.
MAX_BYTES = 250_000_000
MAX_ROWS = 5_000_000
#: As many as a spreadsheet has.
MAX_COLUMNS = 16_384
#: The most cells, empty or not, between a sheet's first cell and its last row and column.
MAX_CELLS = 30_000_000
#: The most bytes in one line of text.
MAX_LINE = 2_000_000
#: How many rows that are not empty are searched for the header.
HEAD_ROWS = 200
#: How many columns to the right of the header's last may hold a label such as "Total".
MARGIN = 2


@dataclass(frozen=True, eq=False)
class Body:
    """The rows under a header that are not empty. A column is split off when it is first used."""

    #: Each row's line in the file, and its number of cells.
    lines: NDArray[np.integer]
    widths: NDArray[np.integer]
    #: The column at a position. Rows that are too short for it have an empty cell.
    column: Callable[[int], Column]
    #: All the cells of the row on a line.
    row: Callable[[int], list[str]]

    @classmethod
    def of(cls, rows: Iterable[Row]) -> "Body":
        """Take rows that have been split already."""
        by_line = dict(rows)

        @cache
        def column(index: int) -> Column:
            return Column.of([row[index] if index < len(row) else "" for row in by_line.values()])

        widths = np.array(list(map(len, by_line.values())), np.int64)
        return cls(np.array(list(by_line), np.int64), widths, column, by_line.__getitem__)


@dataclass(frozen=True, eq=False)
class Grid:
    """One way to see a file as rows: a workbook's sheet, or text split at one separator."""

    source: str
    description: str
    #: The first `HEAD_ROWS` rows that are not empty.
    head: list[Row]
    #: The rows from a line on, given that line, the cells to expect, and how many rows to skip.
    body: Callable[[int, int, int], Body]
    separator: str | None = None
    sheet: str | None = None
    #: The sheet's rows that are hidden, by hand or by a filter.
    hidden: frozenset[int] = frozenset()
    #: If several sheets stand one below the other, how many rows come before each, and its name.
    parts: tuple[tuple[int, str], ...] = ()
    #: The text's encoding if it was guessed, and whether that guess is a weak one.
    guessed: str | None = None
    doubtful: bool = False

    def line(self, number: int) -> str:
        """Name a line in the way that the file's own program does."""
        if self.parts:
            before, name = max(part for part in self.parts if part[0] < number)
            return f"sheet {show(name)}, row {number - before}"
        return f"line {number}" if self.sheet is None else f"row {number}"

    def place(self, number: int) -> str:
        """Name the file and a line in it."""
        sheet = "" if self.sheet is None or self.parts else f", sheet {show(self.sheet)}"
        return f"{self.source}{sheet}, {self.line(number)}"

    def encoding_hint(self) -> str:
        """Return a sentence for a name that was not found, if the encoding may be the cause."""
        if self.guessed is None:
            return ""
        return (
            f" The file's encoding was taken to be {self.guessed}. If its letters look wrong, "
            f"name the right one with {option(encoding=...)}."
        )


def too_large(source: str, excess: str) -> InputError:
    """Return the error for a file beyond a size limit."""
    return InputError(
        f"{source} is too large: {excess}. Save only the rows and columns needed, as CSV."
    )
