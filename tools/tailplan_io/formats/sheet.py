"""One sheet's values, as the head and the body of a grid."""

from collections.abc import Collection, Iterable, Iterator
from functools import cache
from itertools import chain, compress, product
from typing import Any, TypeAlias

import numpy as np

from tailplan_io.cells.column import Column
from tailplan_io.cells.dates import is_value
from tailplan_io.cells.numbers import is_number
from tailplan_io.cells.text import key, text_of_cell
from tailplan_io.formats.grid import HEAD_ROWS, MARGIN, Body, Row
from tailplan_io.formats.survey import Position, Survey

#: The values of a sheet, column by column. An empty cell is "".
SheetValues: TypeAlias = list[list[Any]]


def sheet_values(loaded: Any, survey: Survey, labels: Collection[str]) -> SheetValues:
    """Return what calamine ``loaded``, with the ``survey``'s faults and the merged cells put in.

    A number merged over several rows counts once, unless its header is among the ``labels``.
    """
    bottom, right = loaded.end or (-1, -1)
    left = loaded.start[1] if loaded.start else 0
    height = max([bottom, *(row for row, _ in survey.faults)]) + 1
    width = max([right, *(column for _, column in survey.faults)]) + 1
    # calamine gives the empty rows above the values, but not the empty columns to their left.
    cells = list(chain.from_iterable(loaded.iter_rows())) if loaded.end else []
    columns = [
        cells[i - left :: right + 1 - left] if left <= i <= right else [] for i in range(width)
    ]
    for column in columns:
        column += [""] * (height - len(column))
    for (row, index), fault in survey.faults.items():
        columns[index][row] = fault
    merged = loaded.merged_cell_ranges or survey.merged
    if inside := [cell for cell in merged if cell[0][0] < height and cell[0][1] < width]:
        _unmerge(columns, inside, set(map(key, labels)))
    return columns


def _last_covered(row: list[Any], value: Any, left: int, right: int) -> int:
    """Return the last column that takes a merged label. A title or a header stays in its first."""
    text = text_of_cell(value)
    beside = (cell for cell in map(text_of_cell, row) if cell != text)
    return right if right > left and not is_number(text) and any(map(is_value, beside)) else left


def _unmerge(
    columns: SheetValues, merged: list[tuple[Position, Position]], labels: set[str]
) -> None:
    """Copy each merged label to the cells that it covers, in rows that are not empty."""
    used = [row.count("") < len(row) for row in zip(*columns, strict=True)]
    head = np.flatnonzero(used)[:HEAD_ROWS]
    starts = [next((i for i, v in enumerate(c) if v != ""), len(used)) for c in columns]
    named = [any(key(text_of_cell(c[row])) in labels for row in head) for c in columns]
    for (top, left), (bottom, right) in merged:
        value = columns[left][top]
        if is_number(text_of_cell(value)) and not named[left]:
            continue
        last = min(_last_covered([c[top] for c in columns], value, left, right), len(columns) - 1)
        under_headers = [c for c in range(left + 1, last + 1) if starts[c] < top]
        for index, row in product([left, *under_headers], range(top, min(bottom + 1, len(used)))):
            if used[row] and columns[index][row] == "":
                columns[index][row] = value


def sheet_rows(columns: SheetValues) -> Iterator[Row]:
    """Yield the rows that are not empty, each up to its last value."""
    for number, values in enumerate(zip(*columns, strict=True), 1):
        if values.count("") < len(values):
            cells = list(map(text_of_cell, values))
            if "".join(cells).strip():
                while not cells[-1]:
                    cells.pop()
                yield number, cells


def _column(values: list[Any]) -> Column:
    kinds = set(map(type, values))
    if bool in kinds:  # True and 1 would count as one value
        values = [text_of_cell(value) if type(value) is bool else value for value in values]
    found = Column.of(values)
    if kinds <= {str, float}:
        return found
    return Column.of(
        [v if type(v) is float else text_of_cell(v) for v in found.values], found.codes
    )


def sheet_body(columns: SheetValues, first: int, width: int, skip: int) -> Body:
    """Return the rows from number ``first`` on, less ``skip``, under a header of this ``width``."""
    near = columns[: width + MARGIN]
    empty: Iterable[int] = range(len(columns[0]))
    for values in near:
        empty = [row for row in empty if type(values[row]) is str and not values[row].strip()]
    used = np.arange(len(columns[0])) >= first - 1 + skip
    used[list(empty)] = False
    lines, chosen = np.flatnonzero(used) + 1, used.tolist()

    @cache
    def column(index: int) -> Column:
        if index >= len(near):
            return Column.of([""], np.zeros_like(lines))
        return _column(list(compress(near[index], chosen)))

    def row(line: int) -> list[str]:
        return [text_of_cell(values[line - 1]) for values in near]

    return Body(lines, np.full(lines.size, width), column, row)
