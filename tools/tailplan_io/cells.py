"""Cells as text: how they are compared, and how they appear in a message."""

import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeAlias

from tailplan.core.errors import InputError
from tailplan.core.messages import show

#: The line or sheet row on which a row starts, and its cells.
Row: TypeAlias = tuple[int, list[str]]

#: Precedes a number that a workbook stores as such, and that no decimal mark can change.
STORED = "\0"
MAX_BYTES = 250_000_000
MAX_ROWS = 5_000_000
MAX_COLUMNS = 16_384
#: The most cells, empty or not, between a sheet's first cell and its last row and column.
MAX_CELLS = 30_000_000
#: The most bytes in one line of text.
MAX_LINE = 2_000_000
#: How many rows that are not empty are searched for the header.
HEAD_ROWS = 200


@dataclass(frozen=True)
class Grid:
    """One way to see a file as rows: a workbook's sheet, or text split at one separator.

    ``rows(first, width)`` yields the rows that are not empty, from line ``first`` on. ``width``
    is the number of cells to expect, or 0 while that is unknown.
    """

    source: str
    description: str
    rows: Callable[[int, int], Iterator[Row]]
    separator: str | None = None
    sheet: str | None = None
    #: The sheet's rows that are hidden, by hand or by a filter.
    hidden: frozenset[int] = frozenset()
    #: A sheet's quicker way to the same cells, by column. See `Sheet.columns`.
    columns: Callable[..., tuple[list[int], dict[int, list[str]]]] | None = None

    #: Whether the text's encoding is a weak guess, so that names may be garbled.
    doubtful: bool = False

    def line(self, number: int) -> str:
        """Name a line in the way that the file's own program does."""
        return f"line {number}" if self.sheet is None else f"row {number}"

    def place(self, number: int) -> str:
        """Name the file and a line in it."""
        sheet = "" if self.sheet is None else f", sheet {show(self.sheet)}"
        return f"{self.source}{sheet}, {self.line(number)}"


def tidy(cell: str) -> str:
    """Drop invisible characters and stray spaces."""
    cell = cell.removeprefix(STORED)
    if not cell.isprintable():
        cell = "".join(c for c in cell if c.isprintable() or c.isspace())
    return " ".join(cell.split())


def key(cell: str) -> str:
    """Return the form in which headers and filter values are compared."""
    return tidy(unicodedata.normalize("NFKC", cell)).casefold()


def too_large(source: str, excess: str) -> InputError:
    """Return the error for a file beyond a size limit."""
    return InputError(
        f"{source} is too large: {excess}. Save only the rows and columns needed, as CSV."
    )
