"""Well-formed delimited text as columns, found by the positions of its separators.

``pandas.read_csv`` tells neither a row's line nor its number of cells, which every message and
the check of ragged rows need. And it makes a string of each cell, where this makes one of each
distinct cell in the columns that are used.
"""

from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from tailplan.core.checks import IntArray
from tailplan_io.cells.column import Column
from tailplan_io.formats.grid import Body

_NEWLINE, _QUOTE = b'\n"'
#: Cells up to this many bytes are compared as 8-byte integers, which needs no Python objects.
_SHORT_CELL = 40
#: For each length from 0 to 8, the bits of such an integer that belong to the cell.
_KEEP = np.array([256**size - 1 for size in range(9)], np.uint64)


def _unquoted(cell: str) -> str:
    return cell[1:-1].replace('""', '"') if cell.startswith('"') else cell


def _column(data: bytes, starts: IntArray, ends: IntArray) -> Column:
    """Return the cells between the given bytes. ``data`` has no NUL but eight at its end."""
    sizes, codes = ends - starts, np.zeros(starts.size, np.int64)
    longest = sizes.max(initial=0)
    if longest <= _SHORT_CELL:
        words: Any = np.ndarray(len(data) - 7, "<u8", data, strides=(1,))
        for offset in range(0, longest, 8):
            word = words[np.minimum(starts + offset, ends)] & _KEEP[(sizes - offset).clip(0, 8)]
            places, kinds = pd.factorize(word)
            codes = pd.factorize(codes * kinds.size + places)[0] if offset else places
        firsts = np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))
        starts, ends = starts[firsts], ends[firsts]
    cells = [data[a:b].decode() for a, b in zip(starts.data, ends.data, strict=True)]
    quoted = (np.frombuffer(data, np.uint8)[starts] == _QUOTE).any()
    if longest <= _SHORT_CELL and not quoted:
        return Column(np.array(cells, object), codes)
    return Column.of(list(map(_unquoted, cells)), codes if longest <= _SHORT_CELL else None)


def tokenize(data: bytes, separator: str, first: int, skip: int) -> Body:
    """Split text that follows RFC 4180.

    Parameters
    ----------
    data : bytes
        UTF-8 with no NUL, in which every line ends in a newline.
    separator : str
        One ASCII character.
    first, skip : int
        The number of the first line, and how many rows to pass over.
    """
    data += bytes(8)
    text = np.frombuffer(data, np.uint8)
    breaks = (text == ord(separator)) | (text == _NEWLINE)
    if _QUOTE in data:
        breaks &= ~np.logical_xor.accumulate(text == _QUOTE)
    # Cell i lies between bounds[i] and bounds[i + 1].
    bounds = np.flatnonzero(np.r_[True, breaks]).astype(np.int32) - 1
    row_ends = np.flatnonzero(text[bounds[1:]] == _NEWLINE) + 1
    heads, widths = np.r_[0, row_ends[:-1]], np.diff(row_ends, prepend=0)

    def cells(head: int, width: int) -> list[str]:
        edges = bounds[head : head + width + 1].tolist()
        return [_unquoted(data[a + 1 : b].decode()) for a, b in pairwise(edges)]

    visible = bytes(32 < byte < 128 and chr(byte) not in f'"{separator}' for byte in range(256))
    used = np.logical_or.reduceat(np.frombuffer(data.translate(visible), bool), bounds[heads] + 1)
    for at in np.flatnonzero(~used & (bounds[row_ends] - bounds[heads] > widths)):
        used[at] = bool("".join(cells(heads[at], widths[at])).strip())
    heads, widths = heads[used][skip:], widths[used][skip:]
    lines = first + np.flatnonzero(text == _NEWLINE).searchsorted(bounds[heads] + 1)

    @cache
    def column(index: int) -> Column:
        at = heads + np.minimum(index, widths - 1)
        ends = bounds[at + 1]
        return _column(data, np.where(index < widths, bounds[at] + 1, ends), ends)

    def row(line: int) -> list[str]:
        at = lines.searchsorted(line)
        return cells(heads[at], widths[at])

    return Body(lines, widths, column, row)
