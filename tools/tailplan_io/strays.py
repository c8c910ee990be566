"""Lines under the header that are no data, and empty lines that are."""

import re
from itertools import takewhile

import numpy as np

from tailplan.core.errors import InputError
from tailplan.core.messages import count, listing, show
from tailplan.core.option_format import option
from tailplan_io.cells import Row, key, tidy
from tailplan_io.dates import is_date
from tailplan_io.header import SPOILED, is_period
from tailplan_io.kinds import EMPTY, NUMBER, TEXT, usual
from tailplan_io.numbers import is_number
from tailplan_io.options import Options
from tailplan_io.table import Table

#: How a remark begins, as in "* provisional", "1) estimated" or "Source: till".
_REMARK = re.compile(r"(?:[*†‡※©¹²³]|# |//|-- |\d\) |[(\[]\d+\W+\w+.*[)\]]$|[^\d:：]+[:：])")
_BRACKETED = re.compile(r"[(\[（].*[)\]）]")
_MAX_NOTES = 50


def _row(table: Table, index: int) -> dict[int, str]:
    """Return the cells that are not empty, by column."""
    return {c: cell for c in table.context if (cell := table.column(c)[index]).strip()}


def _figure(cell: str) -> bool:
    return is_number(cell) or is_date(cell)


def _second_header(table: Table, index: int, numeric: list[int]) -> bool:
    """Tell whether a row at the top gives the columns' units or years."""
    row, first = _row(table, index), table.context[0]
    below = {c: table.kinds(c)[index + 1 : index + 200] for c in table.context}
    if not row or index + 1 == len(table):
        return False
    unnamed = first not in row and first not in numeric and below[first][0] != EMPTY
    worded = [c for c in row if table.kinds(c)[index] == TEXT and usual(below[c]) > TEXT]
    periods = [c for c in row if is_period(row[c])]
    if not any(map(_figure, row.values())):
        if all(_BRACKETED.fullmatch(tidy(cell)) for cell in row.values()):
            return True
        spoiled = any(SPOILED.fullmatch(key(c)) and len(key(c)) > 1 for c in row.values())
        units = unnamed or (first in worded and len(worded) > 1 and bool(numeric))
        return units and not spoiled
    if not (unnamed or first in worded) or set(row) - {first} != set(periods):
        return False
    under = (cell for c in periods for cell in table.column(c)[index + 1 : index + 20])
    return bool(set(periods) & set(numeric)) and not all(map(is_period, under))


def _warn_of_spans(table: Table, index: int, numeric: list[int]) -> None:
    """Warn if a header in use stands over several columns, of which only the first is read."""
    row = _row(table, index)
    for column in numeric:
        unnamed = takewhile(
            lambda c: c in row and not "".join(table.headers[c : c + 1]),
            range(column + 1, len(table.headers) + 2),
        )
        if column in row and (others := [tidy(row[c]) for c in unnamed]):
            table.warnings.append(
                f"{table.place(index)} is a second header. Under {show(table.headers[column])}, "
                f"{show(row[column])} was read and not {listing(others, 5)}. "
                f"To choose, pass {option(column=others[0])}, for example."
            )


def _repeated_headers(table: Table) -> list[int]:
    """Return the rows that repeat the header, and refuse one that moves a column in use."""
    headers = list(map(key, table.headers))
    words = {header for header in headers if header and not _figure(header)}
    spellings = {cell.strip().lower() for cell in table.layout.top[1] if key(cell) in words}
    suspects: set[int] = set()
    named = [c for c in table.context if c < len(headers) and headers[c] in words]
    for column in {*named[:1], *[c for c in named if c in table.cells][:2]}:
        cells, kinds = table.column(column), table.kinds(column)
        lettered = np.flatnonzero((kinds != NUMBER) & (kinds != EMPTY)).tolist()
        if hits := {
            c for c in set(map(cells.__getitem__, lettered)) if c.strip().lower() in spellings
        }:
            suspects.update(index for index in lettered if cells[index] in hits)
    found = []
    for index, (_, row) in enumerate(table.rows() if suspects else ()):
        if index not in suspects:
            continue
        keys = list(map(key, row))
        if len(words.intersection(keys)) < min(2, len(words)):
            continue
        # Figures make it a row of data, unless the header has figures too.
        if any(map(_figure, row)) and not any(map(_figure, headers)):
            continue
        if moved := [c for c in table.cells if keys[c : c + 1] != [headers[c]]]:
            raise InputError(
                f"{table.place(index)}: a second header begins here, and does not have "
                f"{show(table.headers[moved[0]])} in the same column. Give the parts the same "
                "columns in the same order, or save each as a file of its own."
            )
        found.append(index)
    return found


def _is_title(table: Table, index: int, title: Row) -> bool:
    """Tell whether a row above a repeated header is like this title above the first one."""
    row, cells = _row(table, index), {c: cell for c, cell in enumerate(title[1]) if cell.strip()}
    if not row or set(row) != set(cells).intersection(table.context):
        return False
    own, other = (set(re.findall(r"[^\W\d]+", key(r[min(row)]))) for r in (row, cells))
    return bool(own & other) or (len(row) == 1 and bool(own) and table.nameless()[index])


def _footnotes(table: Table, end: int, numeric: list[int], spacing: int) -> range:
    """Return the rows of text that end just before ``end``, from the first that is a remark."""
    start = end
    for index in range(end - 1, max(0, end - _MAX_NOTES), -1):
        row = _row(table, index)
        if not row or any(
            is_number(v) or (is_date(v) and c not in numeric) for c, v in row.items()
        ):
            break
        text = tidy(row[min(row)])
        remark = bool(_REMARK.match(text))
        if not remark and (SPOILED.fullmatch(key(text)) or is_date(text)):
            if any(map(str.isalnum, text)) or len(text) < 3 + (
                len(table.context) == 1
            ):  # a longer one is a ruled line
                break
            remark = True
        apart = table.lines[index] - table.lines[index - 1] > spacing
        alone = len(row) == 1 and min(row) == table.context[0] and len(table.headers) > 1
        figures = usual(table.kinds(min(row))[:index][-200:]) > TEXT and min(row) not in table.cells
        prose = len(text.split()) > 2 and (figures or table.widths[index] == 1)
        short = figures and text.replace(" ", "").isalpha() and table.widths[index] == 1
        sentence = len(row) == 1 and (len(text.split()) > 2 or table.widths[index] == 1)
        if remark or (apart and (sentence or figures)) or (alone and (prose or short)):
            start = index
    return range(start, end)


def _empty_lines(table: Table, omitted: set[int], options: Options) -> list[int]:
    """Return the empty lines between the values of a bare column, if they are to be zeros."""
    top = [table.layout.top[0]] if table.layout.header else []
    lines = np.concatenate([np.array(top, int), table.lines])
    steps = np.diff(lines)
    between = np.ones(steps.size + 2, bool)
    for index in omitted:
        between[index + len(top) : index + len(top) + 2] = False
    between = between[1:-1]
    # An empty line after every line is only spacing.
    stride = 2 if steps.size > 1 and (steps % 2 == 0).all() else 1
    if steps.size > 1 and (steps == steps[0]).all():
        return []
    gaps = np.flatnonzero(between & (steps > stride))
    if not (gaps >= len(top)).any():
        return []
    empty = [line for i in gaps for line in range(lines[i] + stride, lines[i + 1], stride)]
    if options.blank == "zero":
        return empty
    table.warnings.append(
        f"{table.grid.place(empty[0])} is empty, and was passed over ({count(len(empty), 'line')} "
        f"in all). If an empty line means zero, pass {option(blank='zero')}."
    )
    return []


def pass_over_strays(table: Table, numeric: list[int], options: Options) -> None:
    """Take further headers, titles and footnotes out of the table, and note where they were."""
    if not table.context:
        return
    second: list[int] = []
    repeats: list[int] = []
    if table.layout.header:
        tops = range(min(2, len(table)))
        second = list(takewhile(lambda index: _second_header(table, index, numeric), tops))
        repeats = _repeated_headers(table)
    for index in second:
        _warn_of_spans(table, index, numeric)
    spacing = int(np.diff(table.lines).min(initial=table.lines[0] - table.layout.top[0] or 2))
    notes = list(_footnotes(table, len(table), numeric, spacing))
    titles = []
    for index in repeats.copy():
        for offset in second:
            below = index + 1 + offset
            if below < len(table) and _row(table, below) == _row(table, offset):
                repeats.append(below)
        for title in reversed(table.layout.titles):
            if index and _is_title(table, index - 1, title):
                index -= 1
                titles.append(index)
        notes += _footnotes(table, index, numeric, spacing)
    found = {"second header": second, "repeated header": repeats, "title": titles, "note": notes}
    passed = [
        f"{count(len(rows), name)} ({'from ' * (len(rows) > 1)}"
        f"{table.grid.line(table.lines[min(rows)])})"
        for name, rows in found.items()
        if rows
    ]
    if passed:
        table.notes["Passed over"] = ", ".join(passed)
    omitted = {index for rows in found.values() for index in rows}
    filled = {c for i in range(min(len(table), 200)) if i not in omitted for c in _row(table, i)}
    bare = numeric and filled == {numeric[0]} and sum(map(bool, table.headers)) <= 1
    added = _empty_lines(table, omitted, options) if bare else []
    table.revise([table.lines[index] for index in omitted], added)
