"""Well-formed delimited text as columns, found by the positions of its separators.

``pandas.read_csv`` tells neither a row's line nor its number of cells, which every message and
the check of ragged rows need. And it makes a string of each cell, where this makes one of each
distinct cell in the columns that are used.
"""

from functools import cache
from itertools import chain, pairwise
from typing import Any, TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from tailplan_io.cells.column import Column, combined, first_rows
from tailplan_io.formats.grid import Body
from tailplan_io.formats.quotes import PADDING, TextLines

#: Positions in the text. The limit on its size lets them have half the usual width.
_Offsets: TypeAlias = NDArray[np.int32]
_NEWLINE, _QUOTE = b'\n"'
#: The text is worked on this many bytes or cells at a time, which fit in the processor's cache.
_BLOCK, _BATCH = 2**18, 2**13
#: An odd number near 2**64 over the golden ratio, which spreads the bits of a hash well.
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)


def _bounds(text: NDArray[np.uint8], start: int, separator: int) -> _Offsets:
    """Return the byte before ``start``, and each later separator or newline outside quotes."""
    found, in_quotes = [np.array([start - 1], np.int32)], False
    for at in range(start, text.size, _BLOCK):
        block = text[at : at + _BLOCK]
        breaks, quotes = (block == separator) | (block == _NEWLINE), block == _QUOTE
        if in_quotes or quotes.any():
            inside = np.logical_xor.accumulate(quotes) ^ in_quotes
            breaks, in_quotes = breaks & ~inside, inside[-1]
        found.append((at + np.flatnonzero(breaks)).astype(np.int32))
    return np.concatenate(found)


def _decoded(padded: NDArray[np.uint8]) -> list[str]:
    """Return the text in each row of bytes. No cell holds a carriage return, which can end it."""
    ended = np.c_[padded, np.full(len(padded), ord("\r"), np.uint8)]
    return ended.tobytes().translate(None, b"\0").replace(b'""', b'"').decode().split("\r")[:-1]


def _short_cells(data: bytes, starts: _Offsets, sizes: _Offsets) -> Column | None:
    """Return the cells of these ``sizes`` in bytes without a loop, unless their hashes collide."""
    width = 8 * max(1, -(-sizes.max(initial=0) // 8))
    windows = sliding_window_view(np.frombuffer(data, np.uint8), width)
    keep = (np.arange(width) < np.arange(width + 1)[:, None]).astype(np.uint8)

    def padded(rows: Any) -> NDArray[np.uint8]:
        return windows[starts[rows]] * keep.take(sizes[rows], axis=0)

    batches = [slice(at, at + _BATCH) for at in range(0, starts.size, _BATCH)]
    digest = np.zeros(starts.size, np.uint64)
    for rows in batches:
        for word in padded(rows).view(np.uint64).T:
            digest[rows] = (digest[rows] ^ (digest[rows] >> 29) ^ word) * _MULTIPLIER
    codes = combined(digest)
    firsts = first_rows(codes)
    # Up to eight bytes, the hash tells all cells apart.
    if width > 8 and any((padded(rows) != padded(firsts[codes[rows]])).any() for rows in batches):
        return None
    texts = chain.from_iterable(_decoded(padded(firsts[rows])) for rows in batches)
    return Column(np.fromiter(texts, object, firsts.size), codes)


def _cells(data: bytes, starts: _Offsets, ends: _Offsets) -> Column:
    """Return the cells between the given bytes, without the quotes around them."""
    quoted = (np.frombuffer(data, np.uint8)[starts] == _QUOTE) & (starts < ends)
    starts, ends = starts + quoted, ends - quoted
    is_short = (ends - starts).max(initial=0) <= PADDING
    if is_short and (column := _short_cells(data, starts, ends - starts)):
        return column
    seen: dict[bytes, int] = {}
    spans = zip(starts.data, ends.data, strict=True)
    codes = np.fromiter((seen.setdefault(data[a:b], len(seen)) for a, b in spans), np.int64)
    return Column(np.array([cell.decode().replace('""', '"') for cell in seen], object), codes)


def _maybe_empty(text: NDArray[np.uint8], starts: _Offsets, ends: _Offsets, separator: str) -> Any:
    """Return the rows between these bytes that begin with no visible ASCII character."""
    visible = np.array(
        [32 < byte < 128 and chr(byte) not in f'"{separator}' for byte in range(256)]
    )
    rows = np.arange(starts.size)
    for offset in range(PADDING):
        rows = rows[~visible[text[np.minimum(starts[rows] + offset, ends[rows])]]]
    return rows


def tokenize(lines: TextLines, separator: str, first: int, skip: int) -> Body:
    """Split lines that follow RFC 4180 at one ASCII character, from line number ``first`` on.

    Empty rows are passed over, and so are the first ``skip`` of the others.
    """
    data, text = lines.data, np.frombuffer(lines.data, np.uint8)[:-PADDING]
    # Cell i lies between bounds[i] and bounds[i + 1], and row j starts with cell heads[j].
    bounds = _bounds(text, lines.starts[first - 1], ord(separator))
    row_ends = np.flatnonzero(text[bounds[1:]] == _NEWLINE).astype(np.int32) + 1
    heads = np.insert(row_ends[:-1], 0, 0)
    widths = row_ends - heads

    def cells(at: int) -> list[str]:
        edges = bounds[heads[at] : heads[at] + widths[at] + 1].tolist()
        found = [data[a + 1 : b].decode() for a, b in pairwise(edges)]
        return [cell[1:-1].replace('""', '"') if cell[:1] == '"' else cell for cell in found]

    starts, ends = bounds[heads] + 1, bounds[row_ends]
    used = ends - starts >= widths  # else the row is nothing but separators
    for at in filter(used.__getitem__, _maybe_empty(text, starts, ends, separator)):
        used[at] = bool("".join(cells(at)).strip())
    heads, widths = heads[used][skip:], widths[used][skip:]
    numbers = lines.starts.searchsorted(starts[used][skip:], "right").astype(np.int32)

    @cache
    def column(index: int) -> Column:
        if index >= widths.max(initial=0):
            return Column.of([""], np.zeros_like(widths))
        at = heads + np.minimum(index, widths - 1)
        return _cells(
            data, np.where(index < widths, bounds[at] + 1, bounds[at + 1]), bounds[at + 1]
        )

    return Body(numbers, widths, column, lambda line: cells(numbers.searchsorted(line)))
