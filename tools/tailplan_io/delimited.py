"""Text files: splitting their lines into cells."""

import csv
import re
from collections.abc import Iterator
from functools import partial

from tailplan.core.errors import InputError
from tailplan_io.cells import MAX_COLUMNS, MAX_LINE, MAX_ROWS, Grid, Row, too_large
from tailplan_io.dates import is_date
from tailplan_io.encodings import decode, is_doubtful
from tailplan_io.numbers import is_number
from tailplan_io.options import Options
from tailplan_io.spaced import spaced_rows

#: Stands for the separator of a file with one column.
NO_SEPARATOR = "\x1f"
#: In order of preference: a comma is the likeliest to be part of a cell.
_LAYOUTS = {
    "\t": "tab-separated",
    ";": "semicolon-separated",
    "|": "pipe-separated",
    ",": "comma-separated",
    NO_SEPARATOR: "one column",
}
#: The most lines that one row may span. It keeps the search for a closing quote linear.
_MAX_SPAN = 200


def _swallows_rows(spanned: list[str], cells: list[str], separator: str, width: int) -> bool:
    """Tell whether lines joined by two quotes are really rows, each with a stray quote."""
    first, *others = (line.split(separator) for line in spanned)
    if not width or len(first) < width:
        return False
    if separator in ("|", NO_SEPARATOR):
        return len(cells) != width or any(len(other) >= width for other in others)
    # Prose has commas too, so a row must also have a number or a date where the first has one.
    alike = any(
        all(is_number(cell) or is_date(cell) for cell in pair)
        for other in others
        for pair in zip(first, other, strict=False)
    )
    return len(cells) != width or (alike and len(others[-1]) >= width)


def _quoted_row(lines: list[str], index: int, separator: str, width: int) -> tuple[list[str], int]:
    """Return the cells of a row that holds a double quote, and how many lines it spans."""
    parse = partial(csv.reader, delimiter=separator, skipinitialspace=True)
    ahead = range(index, min(index + _MAX_SPAN, len(lines)))
    reader = parse((lines[i] + "\n" for i in ahead), strict=True)
    try:
        cells, span = next(reader), reader.line_num
    except csv.Error:
        cells, span = [], 0
    if span > 1 and not _swallows_rows(lines[index : index + span], cells, separator, width):
        return cells, span
    if span == 1 and (len(cells) == width or separator != "|"):
        return cells, 1
    literal = lines[index].split(separator)
    if len(literal) != width and len(lines[index]) < csv.field_size_limit():
        return next(parse([lines[index]])), 1
    return [re.sub(r'^\s*"(.*)"\s*$', r"\1", cell) for cell in literal], 1


def _rows(source: str, lines: list[str], separator: str, first: int, width: int) -> Iterator[Row]:
    index = first - 1
    while index < len(lines):
        if '"' in lines[index]:
            cells, span = _quoted_row(lines, index, separator, width)
        else:
            cells, span = lines[index].split(separator), 1
        if "".join(cells).strip():
            if not width and len(cells) > MAX_COLUMNS:
                raise too_large(source, f"the limit is {MAX_COLUMNS:,} columns")
            yield index + 1, cells
        index += span


def _check_lines(content: bytes, source: str) -> None:
    """Refuse a line that is too long, before any work is spent on it."""
    start = 0
    while len(content) - start > MAX_LINE:
        start = max(content.rfind(end, start, start + MAX_LINE + 1) for end in b"\n\r") + 1
        if not start:
            raise too_large(
                source,
                f"the limit for one line is {MAX_LINE // 10**6} MB and {MAX_COLUMNS:,} columns",
            )


def _wanted(options: Options) -> list[str]:
    """Return the headers and the filters' texts, which the file should hold."""
    values = (value for values in options.where.values() for value in values)
    return [*options.names, *(value for value in values if isinstance(value, str))]


def text_grids(content: bytes, source: str, options: Options) -> tuple[list[Grid], str, list[str]]:
    """Return the text split at each separator that it might have, and its encoding.

    The third result lists the names asked for that another encoding might have found.
    """
    _check_lines(content, source)
    wanted = _wanted(options)
    text, encoding = decode(content, options.encoding, wanted, source)
    guessed = options.encoding is None and not encoding.startswith("UTF")
    missing = [name for name in wanted if guessed and name not in text]
    doubtful = guessed and is_doubtful(text, encoding) and all(map(str.isascii, wanted))
    start = text[:4000]
    controls = len(re.findall("[\x01-\x08\x0e-\x19\x1c-\x1f]", start))
    if controls > max(2, len(start) / 50) or start.count("\0") > 0.9 * len(start):
        raise InputError(f"{source} is a binary file, not a table. Save it as CSV or .xlsx.")
    for old, new in ("\0", ""), ("\ufeff", ""), ("\x1a", ""), ("\r\n", "\n"), ("\r", "\n"):
        text = text.replace(old, new)
    if text.count("\n") > MAX_ROWS:
        raise too_large(source, f"the limit is {MAX_ROWS:,} lines")
    lines = text.split("\n")
    separators = list(_LAYOUTS)
    if declared := re.fullmatch(r'"?sep=(.)"?[\s,;]*', lines[0][:100], re.IGNORECASE):
        lines[0], separators = "", [declared[1], NO_SEPARATOR]
    grids = [
        Grid(
            source,
            f"{_LAYOUTS.get(separator, f'separated by {separator!r}')}, {encoding}",
            partial(_rows, source, lines, separator),
            separator,
            doubtful=doubtful,
        )
        for separator in separators
        if separator == NO_SEPARATOR or (separator in text and separator != '"')
    ]
    if not declared and (rows := spaced_rows(lines, source, options)):
        grids.insert(-1, Grid(source, f"space-separated, {encoding}", rows, " "))
    return grids, encoding, missing
