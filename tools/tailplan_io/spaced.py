"""Tables whose columns are set apart by spaces, which also stand inside headers and numbers."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice, pairwise

from tailplan.core import checks
from tailplan.core.messages import show
from tailplan.core.option_format import option
from tailplan_io.cells import HEAD_ROWS, Row, key, tidy
from tailplan_io.dates import is_date
from tailplan_io.numbers import is_number
from tailplan_io.options import Options

#: A cell ends at two spaces or, failing that, at one.
_CELLS = (re.compile(r"[^ ]+(?: [^ ]+)*"), re.compile(r'"[^"]*"|[^ ]+'))
#: The most characters in a line of such a table.
_LONGEST = 20_000
#: An empty line, or one that underlines the header.
_RULE = re.compile(r"\s*|\s*[-=_]{2}[-=_+\s]*")


def _split(pattern: re.Pattern[str], line: str) -> list[str]:
    return [cell.strip('"') for cell in pattern.findall(line)]


def _is_value(cell: str) -> bool:
    return is_number(cell) or is_date(cell)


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
    lines: list[str], pattern: re.Pattern[str], top: int, padded: bool, first: int, _: int
) -> Iterator[Row]:
    width = len(_split(pattern, lines[top]))
    for index in range(max(first - 1, top), len(lines)):
        if not _RULE.fullmatch(line := lines[index]):
            cells = _split(pattern, line)
            if padded and len(cells) < width:
                cells = _aligned(pattern, line, lines[top]) or cells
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
            and (named or not any(map(_is_value, cells)))
            and any(map(_is_value, below[0]))
        ):
            return index
    return None


def _counts_up(lines: list[str]) -> bool:
    """Tell whether the lines start with a running number, such as the day of the month."""
    starts = [int(start[0]) for line in lines if (start := re.match(r"\s*\d{1,9}(?= )", line))]
    steps = [after - before for before, after in pairwise(starts)]
    return len(steps) > 1 and 2 * steps.count(1) > len(steps)


def spaced_rows(
    lines: list[str], source: str, options: Options
) -> Callable[[int, int], Iterator[Row]] | None:
    """Return the ``rows`` of a `Grid`, if the lines are a table with a header and spaces."""
    filled = ((index, line) for index, line in enumerate(lines) if not _RULE.fullmatch(line))
    head, names = dict(islice(filled, HEAD_ROWS)), set(map(key, options.names))
    if sum(" " in line for line in head.values()) < 2 or max(map(len, head.values())) > _LONGEST:
        return None
    found = [(top, x) for x in _CELLS if (top := _header(head, x, names)) is not None]
    if not found:
        return None
    top, pattern = max(found, key=lambda x: names <= set(map(key, _split(x[1], lines[x[0]]))))
    header, data = _split(pattern, lines[top]), [head[index] for index in head if index > top]
    if names == {key(lines[top])}:
        return None
    padded = any("  " in line for line in (lines[top], *data))
    # Under "units sold", 1 234 is one number. Under "day demand", 1 120 is two.
    whole = [line for line in data if _is_value(line) and "  " not in line.strip()]
    if not names and 2 * len(whole) > len(data) and not _counts_up(data):
        if all(re.fullmatch(r"\s*\d+( \d+)+\s*", x) for x in data):
            checks.warn(
                f"{source}: {show(data[0])} was read as one number. Pass "
                f"{option(column=tidy(lines[top]))} to confirm, or {option(column=header[-1])} "
                "if the spaces set columns apart."
            )
        return None
    return partial(_rows, lines, pattern, top, padded)
