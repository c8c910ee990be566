"""Lines of text as rows, where a double quote may enclose a cell or may be a stray one."""

import csv
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from tailplan_io.cells.dates import is_value
from tailplan_io.formats.grid import Row

#: Stands for the separator of a file with one column.
NO_SEPARATOR = "\x1f"
#: The most lines that one row may span. It keeps the search for a closing quote linear.
_MAX_SPAN = 200
#: Bytes after the last line, so that as many can be read at once from the start of any cell.
PADDING = 48
#: Quotes are checked this many lines at a time, which fit in the processor's cache.
_BLOCK = 4096


class TextLines(Sequence[str]):
    """The lines of UTF-8 that ends in a newline and `PADDING`, each decoded only if asked for."""

    def __init__(self, data: bytes) -> None:
        self.data = data
        newlines = np.flatnonzero(np.frombuffer(data, np.uint8) == ord("\n"))
        self.starts = np.r_[0, newlines + 1].astype(np.int32)

    def __len__(self) -> int:
        return self.starts.size - 1

    def __getitem__(self, index: Any) -> Any:
        return self.data[self.starts[index] : self.starts[index + 1] - 1].decode()


def _swallows_rows(spanned: list[str], cells: list[str], separator: str, width: int) -> bool:
    """Tell whether lines joined by two quotes are really rows, each with a stray quote."""
    first, *others = (line.split(separator) for line in spanned)
    if not width or len(first) < width:
        return False
    if len(cells) != width:
        return True
    if separator in ("|", NO_SEPARATOR):
        return any(len(other) >= width for other in others)
    # Prose has commas too, so a row must also have a number or a date where the first has one.
    pairs = (pair for other in others for pair in zip(first, other, strict=False))
    return len(others[-1]) >= width and any(all(map(is_value, pair)) for pair in pairs)


def _split_row(lines: TextLines, index: int, separator: str, width: int) -> tuple[list[str], int]:
    """Return the cells of the row that starts at ``index``, and how many lines it spans."""
    line = lines[index]
    literal = line.split(separator)
    if '"' not in line:
        return literal, 1
    parse = partial(csv.reader, delimiter=separator, skipinitialspace=True)
    ahead = range(index, min(index + _MAX_SPAN, len(lines)))
    reader = parse((lines[i] + "\n" for i in ahead), strict=True)
    with suppress(csv.Error):
        cells, span = next(reader), reader.line_num
        if span == 1 and (len(cells) == width or separator != "|"):
            return cells, 1
        spanned = [lines[i] for i in ahead[:span]]
        if span > 1 and not _swallows_rows(spanned, cells, separator, width):
            return cells, span
    if len(literal) != width and len(line) < csv.field_size_limit():
        return next(parse([line])), 1
    return [re.sub(r'^\s*"(.*)"\s*$', r"\1", cell) for cell in literal], 1


def split_rows(lines: TextLines, separator: str, first: int = 1, width: int = 0) -> Iterator[Row]:
    """Yield the rows that are not empty, from line ``first`` on, one by one.

    ``width`` is the number of cells to expect between the separators, or 0 while that is unknown.
    """
    index = first - 1
    while index < len(lines):
        cells, span = _split_row(lines, index, separator, width)
        if "".join(cells).strip():
            yield index + 1, cells
        index += span


def _unusual_lines(lines: TextLines, separator: str, first: int) -> Iterator[int]:
    """Yield the index of each line from ``first`` on whose quotes do not just enclose cells."""
    text, is_edge = np.frombuffer(lines.data, np.uint8), np.zeros(256, bool)
    # Files with pipes seldom quote their cells, so there every quote is unusual.
    is_edge[list(f'{separator}"\n\0'.encode())] = separator != "|"
    for index in range(first - 1, len(lines), _BLOCK):
        starts = lines.starts[index : index + _BLOCK + 1]
        quotes = starts[0] + np.flatnonzero(text[starts[0] : starts[-1]] == ord('"'))
        sizes = np.diff(quotes.searchsorted(starts))
        unusual = sizes % 2 == 1
        pairs = quotes[np.repeat(~unusual, sizes)]
        stray = pairs[::2][~(is_edge[text[pairs[::2] - 1]] & is_edge[text[pairs[1::2] + 1]])]
        unusual[starts.searchsorted(stray, "right") - 1] = True
        yield from (index + np.flatnonzero(unusual)).tolist()


def well_formed(lines: TextLines, separator: str, first: int, width: int) -> TextLines:
    """Return the lines as RFC 4180 has them from line ``first`` on, with their numbers unchanged.

    Only rows with an unusual quote are rewritten. The arguments are those of `split_rows`.
    """
    parts, done = [], 0
    for index in _unusual_lines(lines, separator, first):
        if index >= done:
            cells, span = _split_row(lines, index, separator, width)
            row = separator.join('"' + cell.replace('"', '""') + '"' for cell in cells)
            parts += [lines.data[lines.starts[done] : lines.starts[index]], f"{row}\n".encode()]
            done = index + span
    return TextLines(b"".join([*parts, lines.data[lines.starts[done] :]])) if parts else lines
