"""Lines under the header that are no data, and empty lines that are."""

import re
from collections.abc import Iterator
from functools import cache
from itertools import chain, takewhile

import numpy as np

from tailplan.core.checks import IntArray, Mask
from tailplan.core.errors import InputError
from tailplan.core.messages import count, listing, show
from tailplan.core.option_format import option
from tailplan_io.cells.dates import is_date, is_value
from tailplan_io.cells.numbers import is_number
from tailplan_io.cells.periods import is_year_or_date
from tailplan_io.cells.shapes import TEXT, commonest, shapes_of
from tailplan_io.cells.text import key, tidy
from tailplan_io.findings import Doubt, Findings, Note
from tailplan_io.formats.grid import HEAD_ROWS, MARGIN, Body
from tailplan_io.options import Options
from tailplan_io.table.header import SPOILED, Layout, header_findings
from tailplan_io.table.table import Table

#: How a remark begins, as in "* provisional", "1) estimated" or "Source: till".
_REMARK = re.compile(r"(?:[*†‡※©¹²³]|# |//|-- |\d\) |[(\[]\d+\W+\w+.*[)\]]$|[^\d:：]+[:：])")
_BRACKETED = re.compile(r"[(\[（].*[)\]）]")
#: More lines of text than this under a table are a part of it.
_MOST_NOTES = 50


def _row(table: Table, index: int) -> dict[int, str]:
    """Return the cells that are not empty, by column."""
    return {c: table[c][index] for c in table.context if table[c].filled[index]}


def _is_second_header(table: Table, index: int, numeric: list[int]) -> bool:
    """Tell whether a row at the top gives the units or the years of the ``numeric`` columns."""
    row, first = _row(table, index), table.context[0]
    if not row or index + 1 == len(table):
        return False
    below = {c: commonest(table[c].shapes[index + 1 : index + HEAD_ROWS]) for c in row}
    worded = [c for c in row if table[c].shapes[index] == TEXT and below[c] > TEXT]
    measured = numeric == [first] or (first in numeric and not worded)
    unnamed = first not in row and not measured and table[first].filled[index + 1]
    if any(map(is_value, row.values())):
        return (unnamed or first in worded) and _gives_years(table, index, numeric)
    return _gives_units(row, unnamed or (first in worded and len(worded) > 1 and bool(numeric)))


def _gives_units(row: dict[int, str], placed: bool) -> bool:
    """Tell whether words are in brackets, or else are ``placed`` as units and are not spoiled."""
    keys = list(map(key, row.values()))
    spoiled = any(SPOILED.fullmatch(text) and len(text) > 1 for text in keys)
    return all(map(_BRACKETED.fullmatch, keys)) or (placed and not spoiled)


def _gives_years(table: Table, index: int, numeric: list[int]) -> bool:
    """Tell whether all but a row's first cell are periods, over ``numeric`` columns of figures."""
    row = _row(table, index)
    periods = {c for c in row if is_year_or_date(row[c])}
    if set(row) - {table.context[0]} != periods or periods.isdisjoint(numeric):
        return False
    under = chain.from_iterable(table[c].cells(slice(index + 1, index + 20)) for c in periods)
    return not all(map(is_year_or_date, under))


def _spans(table: Table, index: int, numeric: list[int]) -> Findings:
    """Doubt a header that spans several columns, which the row at ``index`` tells apart."""
    row, headers = _row(table, index), table.headers + [""] * MARGIN
    for column in row.keys() & numeric:
        unnamed = takewhile(lambda c: c in row and not headers[c], range(column + 1, len(headers)))
        if others := [tidy(row[c]) for c in unnamed]:
            yield Doubt(
                f"this is a second header. Under {show(headers[column])}, "
                f"{show(row[column])} was read and not {listing(others, 5)}.",
                f"To choose, pass {option(column=others[0])}, for example.",
                [table.lines[index]],
            )


def _header_suspects(table: Table, words: set[str]) -> IntArray:
    """Return the rows that have one of the header's ``words`` in one of a few columns."""
    spellings = {cell.strip().lower() for cell in table.layout.top[1] if key(cell) in words}
    named = [c for c in table.context if key("".join(table.headers[c : c + 1])) in words]
    suspects = table.mask()
    for index in {*named[:1], *sorted(table.used.intersection(named))[:2]}:
        column = table[index]
        alike = np.isin(column.distinct_shapes, shapes_of(list(spellings)))
        alike[alike] = [str(cell).strip().lower() in spellings for cell in column.values[alike]]
        suspects |= alike[column.codes]
    return np.flatnonzero(suspects)


def _repeated_headers(table: Table) -> Iterator[int]:
    """Yield the rows that repeat the header, and refuse one that moves a column in use."""
    headers = list(map(key, table.headers))
    words = {header for header in headers if header and not is_value(header)}
    for index in _header_suspects(table, words).tolist():
        keys = list(map(key, table.body.row(table.lines[index])))
        # Figures make it a row of data, unless the header has figures too.
        is_data = any(map(is_value, keys)) and not any(map(is_value, headers))
        if is_data or len(words.intersection(keys)) < min(2, len(words)):
            continue
        if moved := [c for c in sorted(table.used) if keys[c : c + 1] != [headers[c]]]:
            raise InputError(
                f"{table.place(index)}: a second header begins here, and does not have "
                f"{show(table.headers[moved[-1]])} in the same column. Give the parts the same "
                "columns in the same order, or save each as a file of its own."
            )
        yield index


def _titles(table: Table, header: int) -> range:
    """Return the rows above a repeated header that are like the titles above the first one."""
    start = header
    for _, cells in reversed(table.layout.titles):
        row = _row(table, start - 1) if start else {}
        title = {c: cell for c, cell in enumerate(cells) if cell.strip()}
        if row and set(row) == set(title).intersection(table.context):
            own, other = (set(re.findall(r"[^\W\d]+", key(r[min(row)]))) for r in (row, title))
            if own & other or (len(row) == 1 and own and table.nameless[start - 1]):
                start -= 1
    return range(start, header)


def _reads_as_prose(table: Table, index: int, spacing: int) -> bool:
    """Tell whether a row of words is a remark, by its length and its place.

    ``spacing`` is the usual distance between lines, so a row further off stands apart.
    """
    row = _row(table, index)
    first = min(row)
    words, unsplit = tidy(row[first]).split(), table.body.widths[index] == 1
    under_figures = commonest(table[first].shapes[:index][-HEAD_ROWS:]) > TEXT
    under_figures &= first not in table.used
    sentence = len(row) == 1 and (len(words) > 2 or unsplit)
    if table.lines[index] - table.lines[index - 1] > spacing and (sentence or under_figures):
        return True
    if len(row) > 1 or first != table.context[0] or len(table.headers) == 1:
        return False
    if len(words) > 2:
        return under_figures or unsplit
    return under_figures and unsplit and "".join(words).isalpha()


def _footnotes(table: Table, end: int, numeric: list[int], spacing: int) -> range:
    """Return the rows of text just before ``end``, from the first that is a remark.

    A date in a ``numeric`` column is text too. For ``spacing``, see `_reads_as_prose`.
    """
    start = end
    for index in range(end - 1, max(0, end - _MOST_NOTES), -1):
        row = _row(table, index)
        if not row or any(is_number(v) if c in numeric else is_value(v) for c, v in row.items()):
            break
        text = tidy(row[min(row)])
        ruled = len(text) >= 3 + (len(table.context) == 1) and not any(map(str.isalnum, text))
        if _REMARK.match(text) or ruled:
            start = index
        elif SPOILED.fullmatch(key(text)) or is_date(text):
            break
        elif _reads_as_prose(table, index, spacing):
            start = index
    return range(start, end)


def _strays(table: Table, second: list[int], numeric: list[int]) -> dict[str, list[int]]:
    """Return the rows that are no data by their kind, given the ``second`` headers."""
    spacing = int(np.diff(table.lines).min(initial=table.lines[0] - table.layout.top[0] or 2))
    repeats = list(_repeated_headers(table)) if table.layout.header else []
    titles: list[int] = []
    notes = list(_footnotes(table, len(table), numeric, spacing))
    for index in repeats.copy():
        below = [index + 1 + offset for offset in second if index + 1 + offset < len(table)]
        repeats += [at for at in below if _row(table, at) == _row(table, at - index - 1)]
        above = _titles(table, index)
        titles += above
        notes += _footnotes(table, above.start, numeric, spacing)
    return {"second header": second, "repeated header": repeats, "title": titles, "note": notes}


def _empty_lines(table: Table, omitted: Mask, numeric: list[int]) -> list[int]:
    """Return the empty lines between the values of a bare column, away from ``omitted`` rows."""
    head = np.flatnonzero(~omitted[:HEAD_ROWS])
    filled = [c for c in table.context if table[c].filled[head].any()]
    if len(filled) != 1 or filled[0] not in numeric or sum(map(bool, table.headers)) > 1:
        return []
    top = [table.layout.top[0]] if table.layout.header else []
    lines, stray = np.r_[np.array(top, int), table.lines], np.r_[np.zeros(len(top), bool), omitted]
    steps = np.diff(lines)
    # An empty line after every line is only spacing.
    stride = 2 if steps.size > 1 and (steps % 2 == 0).all() else 1
    gaps = np.flatnonzero(~stray[:-1] & ~stray[1:] & (steps > stride))
    if (steps.size > 1 and np.ptp(steps) == 0) or not (gaps >= len(top)).any():
        return []
    return [line for i in gaps for line in range(lines[i] + stride, lines[i + 1], stride)]


def _revised(body: Body, omitted: Mask, added: list[int]) -> Body:
    """Return the body without the omitted rows, and with an empty row on each added line."""
    if added:  # only a bare column has such lines, so its rows are short
        rows = [(line, body.row(line)) for line in body.lines[~omitted].tolist()]
        return Body.of(sorted(rows + [(line, [""] * int(body.widths[0])) for line in added]))
    if not omitted.any():
        return body
    column = cache(lambda index: body.column(index).take(~omitted))
    return Body(body.lines[~omitted], body.widths[~omitted], column, body.row)


def data_table(layout: Layout, options: Options) -> Table:
    """Return the rows under the header, less further headers, titles and footnotes."""
    body = layout.grid.body(layout.top[0], len(layout.headers), bool(layout.header))
    named = list(map(layout.find, options.names))
    if options.numeric is None:
        numeric = [c for c in layout.numeric_columns if c not in named]
    else:
        numeric = list(map(layout.find, options.numeric))
    table, findings = Table.of(layout, body, named + numeric), list(header_findings(layout))
    if not table.context:
        return table.with_findings(findings)
    tops = range(min(2, len(table)) if layout.header else 0)
    second = list(takewhile(lambda index: _is_second_header(table, index, numeric), tops))
    findings += chain.from_iterable(_spans(table, index, numeric) for index in second)
    strays = {kind: rows for kind, rows in _strays(table, second, numeric).items() if rows}
    omitted = table.mask(chain.from_iterable(strays.values()))
    empty = _empty_lines(table, omitted, numeric)
    findings += _account(table, strays, [] if options.blank else empty)
    body = _revised(body, omitted, empty if options.blank else [])
    return Table.of(layout, body, named).with_findings(findings)


def _account(table: Table, strays: dict[str, list[int]], empty: list[int]) -> Findings:
    """Say which ``strays`` and which ``empty`` lines were passed over."""
    places = [
        f"{count(len(rows), kind)} ({'from ' if rows[1:] else ''}{table.line(min(rows))})"
        for kind, rows in strays.items()
    ]
    if places:
        yield Note("Passed over", ", ".join(places))
    if empty:
        yield Doubt(
            f"this line is empty, and was passed over ({count(len(empty), 'line')} in all).",
            f"If an empty line means zero, pass {option(blank='zero')}.",
            empty,
        )
