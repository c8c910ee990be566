"""One sheet's values as text. A column is converted once, when it is first needed."""

from collections import UserList
from collections.abc import Collection, Iterable, Iterator
from functools import cached_property
from itertools import chain, compress, islice
from typing import Any

import numpy as np

from tailplan.core.checks import Array
from tailplan_io.cells import HEAD_ROWS, STORED, Row, key
from tailplan_io.dates import is_date
from tailplan_io.numbers import is_number
from tailplan_io.survey import Position, Survey

#: How many columns to the right of the header's last are searched for a label such as "Total".
_MARGIN = 2


def _text(value: object) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float | int):
        return f"{STORED}{value!r}".removesuffix(".0")
    return str(value).removesuffix(" 00:00:00")


def _texts(values: list[Any]) -> list[str]:
    kinds = set(map(type, values))
    if kinds <= {str}:
        return values.copy()
    if bool in kinds and kinds & {int, float}:  # as keys, True and 1 are the same
        return list(map(_text, values))
    distinct = set(values)
    if kinds == {float} and 2 * len(distinct) > len(values):  # `_text`, for them all at once
        joined = STORED + f" {STORED}".join(map(repr, values)) + " "
        return joined.replace(".0 ", " ").split()
    texts = {value: _text(value) for value in distinct}
    return list(map(texts.__getitem__, values))


class Numbers(UserList[str]):
    """A column that holds stored numbers, as a list of text that is made only if it is read.

    Writing a fraction out takes longer than reading it from the file, and most are never used.
    """

    def __init__(self, values: list[Any]) -> None:
        self._values = values

    @cached_property
    def data(self) -> list[str]:  # type: ignore[override]
        """Every cell's text."""
        self._values = _texts(self._values)
        return self._values

    def numbers(self) -> Array:
        """Return the stored numbers that have not been written out, and NaN for other cells."""
        return np.array([value if type(value) is float else np.nan for value in self._values])

    def __len__(self) -> int:
        return len(self._values)

    def __getitem__(self, index: Any) -> Any:
        found = self._values[index]
        return _texts(found) if isinstance(index, slice) else _text(found)

    def __iter__(self) -> Iterator[str]:
        def parts() -> Iterator[Iterable[str]]:
            yield self[:HEAD_ROWS]
            yield islice(self.data, HEAD_ROWS, None)

        return chain.from_iterable(parts())


class Sheet:
    """The values that calamine read, with the survey's faults and the merged labels put in.

    A number merged over several rows counts once, unless its column is one of the ``labels``.
    """

    def __init__(self, loaded: Any, survey: Survey, labels: Collection[str]) -> None:
        bottom, right = loaded.end or (-1, -1)
        left = loaded.start[1] if loaded.start else 0
        self.height = max([bottom, *(row for row, _ in survey.faults)]) + 1
        width = max([right, *(column for _, column in survey.faults)]) + 1
        # calamine gives the empty rows above the values, but not the empty columns to their left.
        cells = list(chain.from_iterable(loaded.iter_rows())) if loaded.end else []
        self._cells: list[list[Any]] = [
            cells[i - left :: right + 1 - left] if left <= i <= right else [] for i in range(width)
        ]
        for column in self._cells:
            column += [""] * (self.height - len(column))
        self._texts: dict[int, list[str]] = {}
        for (row, index), fault in survey.faults.items():
            self._cells[index][row] = fault
        self._spread([*(loaded.merged_cell_ranges or survey.merged)], set(map(key, labels)))

    def _row(self, row: int) -> list[str]:
        return [_text(column[row]) for column in self._cells]

    def _spread(self, merged: list[tuple[Position, Position]], labels: set[str]) -> None:
        """Copy each merged label to the cells that it covers, in rows that are not empty."""
        if not merged:
            return
        used = [row.count("") < len(row) for row in zip(*self._cells, strict=True)]
        starts = [next((i for i, v in enumerate(c) if v != ""), self.height) for c in self._cells]
        head = list(compress(range(self.height), used))[:HEAD_ROWS]
        named = [any(key(_text(c[row])) in labels for row in head) for c in self._cells]
        for (top, left), (bottom, right) in merged:
            if top >= self.height or left >= len(self._cells):
                continue
            value = self._cells[left][top]
            if is_number(_text(value)):
                if not named[left]:
                    continue
                right = left
            # A title or a header stays in its first column: only data spreads, and under a header.
            if right > left and not any(
                is_number(cell) or is_date(cell) for cell in self._row(top) if cell != _text(value)
            ):
                right = left
            for index in range(left, min(right + 1, len(self._cells))):
                if index == left or starts[index] < top:
                    column = self._cells[index]
                    for row in range(top, min(bottom + 1, self.height)):
                        if used[row] and column[row] == "":
                            column[row] = value

    def _column(self, index: int) -> list[str]:
        if index not in self._texts:
            held = index < len(self._cells)
            self._texts[index] = _texts(self._cells[index]) if held else [""] * self.height
        return self._texts[index]

    def rows(self, first: int, width: int) -> Iterator[Row]:
        """Yield the rows that are not empty, as `Grid` describes."""
        if not width:
            return self._trimmed(first)
        columns = [
            self._column(i) for i in range(max(width, min(width + _MARGIN, len(self._cells))))
        ]
        rows = enumerate(map(list, zip(*columns, strict=True)), 1)
        used = map(str.strip, map("".join, zip(*columns, strict=True)))
        return compress(islice(rows, first - 1, None), islice(used, first - 1, None))

    def columns(
        self, first: int, width: int, indices: Collection[int], omit: Collection[int]
    ) -> tuple[list[int], dict[int, list[str]]]:
        """Return the numbers of the rows that `rows` yields, less ``omit``, and some columns."""
        empty: Iterable[int] = range(first - 1, self.height)
        for cells in self._cells[: width + _MARGIN]:
            empty = [row for row in empty if type(cells[row]) is str and not cells[row].strip()]
        used = [False] * (first - 1) + [True] * (self.height - first + 1)
        for row in (*empty, *(line - 1 for line in omit if line <= self.height)):
            used[row] = False
        lines = list(compress(range(1, self.height + 1), used))

        def column(index: int) -> Any:
            if index >= min(len(self._cells), width + _MARGIN):
                return [""] * len(lines)
            values = list(compress(self._cells[index], used))
            varied = len({x for x in values[:HEAD_ROWS] if type(x) is float}) > HEAD_ROWS / 4
            return Numbers(values) if varied else _texts(values)

        return lines, {index: column(index) for index in indices}

    def _trimmed(self, first: int) -> Iterator[Row]:
        for number, values in islice(enumerate(zip(*self._cells, strict=True), 1), first - 1, None):
            if (
                values.count("") < len(values)
                and "".join(cells := list(map(_text, values))).strip()
            ):
                while not cells[-1]:
                    cells.pop()
                yield number, cells
