"""The shape of each cell in a column, told without parsing it and in any language."""

import re
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Shapes: TypeAlias = NDArray[np.int8]

#: For example: "", "North", "12.5", "2024-01-31", "1-Jan" and "1 Jan 2024". The shapes
#: above TEXT are those with a digit, so ``shapes <= TEXT`` picks the cells without one.
EMPTY, TEXT, NUMBER, DATE, CODE, LONG_CODE = range(6)
#: Cells are taken this many at a time, to keep the working arrays small.
_BATCH = 50_000


def _batch(cells: list[str]) -> Shapes:
    stripped = list(map(str.strip, cells))
    sizes = np.fromiter(map(len, stripped), np.intp, len(cells))
    starts = np.cumsum(sizes + 1) - sizes - 1
    joined = " ".join([*stripped, ""])
    if not joined.isascii():
        joined = re.sub(r"[^\D0-9]", "0", joined)  # the digits of other scripts
    # Whatever else is not ASCII becomes "?", and counts as a letter.
    text = np.frombuffer(joined.encode("ascii", "replace"), np.uint8)
    digits = text - np.uint8(ord("0")) < 10
    digits[1:] &= ~digits[:-1]
    runs = np.add.reduceat(digits, starts, dtype=np.uint8)
    letters = np.logical_or.reduceat(text >= ord("?"), starts)
    tests = [sizes == 0, runs == 0, letters & (runs == 1), letters, runs < 3]
    return np.select(tests, [EMPTY, TEXT, CODE, LONG_CODE, NUMBER], DATE).astype(np.int8)


def shapes_of(cells: list[str]) -> Shapes:
    """Sort cells by whether they hold letters, and by their groups of digits.

    >>> shapes_of([" ", "Süd", "12.5", "2024-01-31", "1-Jan", "1 Jan 2024"]).tolist()
    [0, 1, 2, 3, 4, 5]
    """
    batches = [_batch(cells[i : i + _BATCH]) for i in range(0, len(cells), _BATCH)]
    return np.concatenate([np.zeros(0, np.int8), *batches])


def commonest(shapes: Shapes) -> int:
    """Return the commonest shape."""
    return int(np.bincount(shapes, minlength=1).argmax())
