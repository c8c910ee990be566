"""Tables whose columns are set apart by spaces, which also stand inside headers and numbers."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice, pairwise

from tailplan_io.cells.dates import is_value
from tailplan_io.cells.text import key
from tailplan_io.formats.grid import HEAD_ROWS, Row

#: A cell ends at two spaces or, failing that, at one.
_CELLS = (re.compile(r"[^ ]+(?: [^ ]+)*"), re.compile(r'"[^"]*"|[^ ]+'))
#: The most characters in a line of such a table.
_LONGEST = 20_000
#: An empty line, or one that underlines the header.
_RULE = re.compile(r"\s*|\s*[-=_]{2}[-=_+\s]*")


def _split(pattern: re.Pattern[str], line: str) -> list[str]:
    return [cell.strip('"') for cell in pattern.findall(line)]


def _aligned(pattern: re.Pattern[str], line: str, header: str) -> list[str] | None:
    """Put the cells of a short row under their headers, if each stands under exactly one."""
    spans = [name.span() for name in pattern.finditer(header)]
    cells = [""] * len(spans)
    for cell in pattern.finditer(line):
        under = [
            i for i, (start, end) in enumerate(spans) if start < cell.end() and cell.start() < end
        ]
        if len(under) != 1 or cells[under[0]]:
            return None
        cells[under[0]] = cell[0].strip('"')
    return cells


def _rows(
    lines: Sequence[str], cell: re.Pattern[str], top: int, padded: bool, first: int
) -> Iterator[Row]:
    width = len(_split(cell, lines[top]))
    for index in range(max(first - 1, top), len(lines)):
        if not _RULE.fullmatch(line := lines[index]):
            cells = _split(cell, line)
            if padded and len(cells) < width:
                cells = _aligned(cell, line, lines[top]) or cells
            yield index + 1, cells


def _header(head: dict[int, str], pattern: re.Pattern[str], names: set[str]) -> int | None:
    """Return the line that has as many words as the rows of values below it have cells."""
    rows = [(index, _split(pattern, line)) for index, line in head.items()]
    for at, (index, cells) in enumerate(rows[:-1]):
        if len(cells) < 2 or re.search("[\t;|]|,[^ ]", head[index]):
            continue
        named = bool(names) and names <= set(map(key, cells))
        below = [row for _, row in rows[at + 1 :]]
        if (
            2 * sum(len(row) == len(cells) for row in below) > len(below)
            and (named or not any(map(is_value, cells)))
            and any(map(is_value, below[0]))
        ):
            return index
    return None


def _counts_up(lines: list[str]) -> bool:
    """Tell whether the lines start with a running number, such as the day of the month."""
    starts = [int(start[0]) for line in lines if (start := re.match(r"\s*\d{1,9}(?= )", line))]
    steps = [after - before for before, after in pairwise(starts)]
    return len(steps) > 1 and 2 * steps.count(1) > len(steps)


def _spaced_numbers(data: list[str]) -> bool:
    """Tell whether most lines are one number. Under "units sold", 1 234 is. 1 120, 2 130 is not."""
    whole = [line for line in data if is_value(line) and "  " not in line.strip()]
    return 2 * len(whole) > len(data) and not _counts_up(data)


def spaced_rows(lines: Sequence[str], wanted: list[str]) -> Callable[[int], Iterator[Row]] | None:
    """Return a function that yields the rows from a line on, if spaces set the columns apart."""
    filled = ((index, line) for index, line in enumerate(lines) if not _RULE.fullmatch(line))
    head, names = dict(islice(filled, HEAD_ROWS)), set(map(key, wanted))
    if sum(" " in line for line in head.values()) < 2 or max(map(len, head.values())) > _LONGEST:
        return None
    found = [(top, x) for x in _CELLS if (top := _header(head, x, names)) is not None]
    if not found:
        return None
    top, pattern = max(found, key=lambda x: names <= set(map(key, _split(x[1], lines[x[0]]))))
    data = [head[index] for index in head if index > top]
    if names == {key(lines[top])} or (not names and _spaced_numbers(data)):
        return None
    return partial(_rows, lines, pattern, top, "  " in "\n".join([lines[top], *data]))
