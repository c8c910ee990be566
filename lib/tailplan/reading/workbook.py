"""Excel workbooks: each sheet as rows of text."""

import datetime as dt
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import cache, partial
from typing import IO, Any

from tailplan.reading.cells import MAX_BYTES, MAX_ROWS, STORED, Grid, Row, show, too_large

#: How many columns to the right of the header's last are searched for a label such as "Total".
_MARGIN = 2


@contextmanager
def _readable(source: str) -> Iterator[None]:
    """Turn what openpyxl raises on a damaged workbook, which may be anything, into one error."""
    try:
        yield
    except Exception as error:
        raise ValueError(
            f"{source} is damaged, or is not an .xlsx workbook. "
            "Open it in a spreadsheet program and save it as CSV or .xlsx."
        ) from error


def _text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return f"{STORED}{value}"
    if isinstance(value, dt.date | dt.time | dt.timedelta):
        return str(value).removesuffix(" 00:00:00")
    return str(getattr(value, "text", None) or "=")  # an array or data-table formula


def _rows(
    book: Callable[[bool], Any], source: str, title: str, first: int, width: int
) -> Iterator[Row]:
    """Yield a sheet's rows. A formula gives its saved result, or its own text if it has none."""

    def numbered(results: bool) -> Iterator[tuple[int, Any]]:
        sheet = book(results)[title]
        sheet.reset_dimensions()  # some programs record a wrong size
        last = width + _MARGIN if width else None
        rows = sheet.iter_rows(min_row=first, max_col=last, values_only=not results)
        yield from zip(range(first, MAX_ROWS + 2), rows, strict=False)

    # openpyxl gives formulas or their results, never both. The second view opens on demand.
    saved = numbered(True)
    number = 0
    with _readable(source):
        for number, values in numbered(False):
            if values.count(None) == len(values):
                continue
            cells = list(map(_text, values))
            joined = "".join(cells)
            if "=" in joined:
                results = next(row for index, row in saved if index == number)
                cells = [
                    cell if got.value is None and got.data_type != "str" else _text(got.value)
                    for cell, got in zip(cells, results, strict=True)
                ]
                joined = "".join(cells)
            if joined.strip():
                while not width and not cells[-1]:  # formatting can run to the sheet's edge
                    cells.pop()
                yield number, cells
    if number > MAX_ROWS:
        raise too_large(source, f"the limit is {MAX_ROWS:,} rows")


@contextmanager
def sheet_grids(file: IO[bytes], source: str) -> Iterator[list[Grid]]:
    """Yield the workbook's visible sheets."""
    import openpyxl

    with _readable(source), zipfile.ZipFile(file) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
    if unpacked > MAX_BYTES:
        raise too_large(source, f"the size limit is {MAX_BYTES // 10**6} MB once unpacked")
    with ExitStack() as stack, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # on styles and extensions

        @cache
        def book(results: bool) -> Any:
            opened = openpyxl.load_workbook(
                file, read_only=True, data_only=results, keep_links=False
            )
            return stack.enter_context(closing(opened))

        with _readable(source):
            titles = [s.title for s in book(False).worksheets if s.sheet_state == "visible"]
        if not titles:
            raise ValueError(f"{source} has no visible sheet of cells. Unhide the one to read.")
        yield [
            Grid(
                source,
                f"Excel workbook, sheet {show(title)}",
                partial(_rows, book, source, title),
                sheet=title,
            )
            for title in titles
        ]
