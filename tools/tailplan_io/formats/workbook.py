"""Workbooks, read through calamine: which sheets they have, and whether each is safe to load."""

import io
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import accumulate, chain, islice
from typing import Any, NamedTuple
from xml.etree import ElementTree

from tailplan.core import checks
from tailplan.core.errors import InputError
from tailplan.core.messages import listing, show
from tailplan.core.option_format import option
from tailplan_io.cells.text import key
from tailplan_io.formats.grid import HEAD_ROWS, MAX_CELLS, MAX_ROWS, Grid, too_large
from tailplan_io.formats.records import survey_xls, survey_xlsb, workbook_stream, xlsb_sheets
from tailplan_io.formats.sheet import SheetValues, sheet_body, sheet_rows, sheet_values
from tailplan_io.formats.survey import Survey, column_name, survey_ods, survey_xlsx
from tailplan_io.options import Options

#: How an .xls file starts, and any Excel workbook with a password.
COMPOUND = b"\xd0\xcf\x11\xe0"


class _RefusalError(InputError):
    """A refusal that already names its cause."""


@contextmanager
def _readable(source: str) -> Iterator[None]:
    """Turn what a damaged workbook raises into one error. A panic in Rust is no ``Exception``."""
    try:
        yield
    except (_RefusalError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:
        raise InputError(
            f"{source} is damaged, or is not a workbook. "
            "Open it in a spreadsheet program and save it as CSV or .xlsx."
        ) from error


def _locked(source: str) -> InputError:
    return _RefusalError(f"{source} has a password. Open it, and save a copy with no password.")


def _check_size(source: str, survey: Survey, sheet: str, most: int, remedy: str = "") -> None:
    if survey.height > MAX_ROWS:
        raise _RefusalError(*too_large(source, f"the limit is {MAX_ROWS:,} rows").args)
    if survey.height * survey.width > most:
        raise _RefusalError(
            f"{source} is too large: {sheet} "
            f"reaches row {survey.height:,} and column {column_name(survey.width - 1)}, and the "
            "limit "
            f"is {most:,} cells, empty ones included. Delete any stray cells far from the "
            f"table{remedy}."
        )


def _sheet_parts(archive: zipfile.ZipFile) -> list[str]:
    """Return the name in the archive of each sheet of an Excel workbook, in order."""
    names = {name.lower().replace("\\", "/"): name for name in archive.namelist()}

    def links(folder: str, part: str) -> list[tuple[dict[str, str], str]]:
        listed = ElementTree.fromstring(archive.read(names[f"{folder}_rels/{part}.rels"]))
        targets = [link.attrib["Target"].lower() for link in listed]
        return [
            (link.attrib, target[1:] if target.startswith("/") else folder + target)
            for link, target in zip(listed, targets, strict=True)
        ]

    main = next(path for link, path in links("", "") if link["Type"].endswith("/officeDocument"))
    folder, slash, part = main.rpartition("/")
    paths = {link["Id"]: path for link, path in links(folder + slash, part)}
    book = archive.read(names[main])
    if main.endswith(".bin"):
        identifiers = xlsb_sheets(book)
    else:
        identifiers = [
            next((value for name, value in sheet.items() if name.endswith("}id")), "")
            for sheet in ElementTree.fromstring(book).iterfind("{*}sheets/{*}sheet")
        ]
    return [names.get(paths.get(identifier, ""), "") for identifier in identifiers]


def _surveyor(content: bytes, source: str) -> tuple[str, Callable[[int], Survey]]:
    """Return the kind of workbook, and a function that surveys a sheet, given its position."""
    if content.startswith(COMPOUND):
        if (stream := workbook_stream(content)) is None:
            raise _locked(source)
        kind, surveys = "Excel workbook", survey_xls(stream)
    elif "content.xml" in (archive := zipfile.ZipFile(io.BytesIO(content))).namelist():
        if b"encryption-data" in archive.read("META-INF/manifest.xml"):
            raise _locked(source)
        with archive.open("content.xml") as xml:
            kind, surveys = "OpenDocument workbook", survey_ods(xml)
    elif "encrypted-package" in archive.namelist():
        raise _locked(source)
    else:
        parts = _sheet_parts(archive)

        def survey(index: int) -> Survey:
            binary = parts[index].lower().endswith(".bin")
            return (survey_xlsb if binary else survey_xlsx)(archive.read(parts[index]))

        return "Excel workbook", survey
    # calamine loads every sheet of these two kinds as it opens the file. A small file that
    # spans millions of cells has only a stray one, and an .xls sheet never reaches MAX_CELLS.
    most = MAX_CELLS // 3 if len(content) < 1_000_000 else MAX_CELLS
    for number, sheet in enumerate(surveys, 1):
        _check_size(source, sheet, f"sheet number {number}", most)
    if sum(sheet.height * sheet.width for sheet in surveys) > 2 * MAX_CELLS:
        raise _RefusalError(
            *too_large(source, f"its sheets span over {2 * MAX_CELLS:,} cells").args
        )
    return kind, surveys.__getitem__


def _chosen(book: Any, source: str, wanted: object) -> list[str]:
    """Return the sheet asked for, or else the visible ones."""
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets]
    known = f"Its sheets are {listing(names)}." if names else "It has no sheet of cells."
    if wanted is None:
        found = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
        problem = f"has no visible sheet of cells. Name one with {option(sheet=...)}."
    else:
        name = str(wanted)
        found = [name] if name in names else [x for x in names if key(x) == key(name)][:1]
        problem = f"has no sheet {show(name)}.{checks.suggestion(name[:100], names)}"
    if not found:
        raise InputError(f"{source} {problem} {known}")
    return found


class _Loaded(NamedTuple):
    """A sheet's name, its values, and its hidden rows, counted from 0."""

    name: str
    values: SheetValues
    hidden: list[int]


def _grid(source: str, kind: str, sheets: list[_Loaded]) -> Grid:
    """Return the grid of one sheet, or of several with one below the other."""
    names, heights = [x.name for x in sheets], [max(map(len, x.values), default=0) for x in sheets]
    before, values = [0, *accumulate(heights[:-1])], sheets[0].values
    if len(sheets) > 1:
        width = max(len(x.values) for x in sheets)
        if sum(heights) > MAX_ROWS or sum(heights) * width > MAX_CELLS:
            raise too_large(source, f"the limit for sheets together is {MAX_CELLS:,} cells")
        padded = (
            x.values + [[""] * n] * (width - len(x.values))
            for x, n in zip(sheets, heights, strict=True)
        )
        values = [list(chain.from_iterable(parts)) for parts in zip(*padded, strict=True)]
    return Grid(
        source,
        f"{kind}, {'sheets' if names[1:] else 'sheet'} {listing(names)}",
        list(islice(sheet_rows(values), HEAD_ROWS)),
        partial(sheet_body, values),
        sheet=names[0],
        hidden=frozenset(
            n + row + 1 for x, n in zip(sheets, before, strict=True) for row in x.hidden
        ),
        parts=tuple(zip(before, names, strict=True)) if names[1:] else (),
    )


def sheet_grids(content: bytes, source: str, options: Options) -> list[Grid]:
    """Return the sheet that the options ask for, or else the visible sheets, of a workbook."""
    from python_calamine import CalamineWorkbook

    with _readable(source):
        kind, survey_at = _surveyor(content, source)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    joined = isinstance(options.sheet, list)
    wanted = options.sheet if joined else [options.sheet]
    names = list(dict.fromkeys(name for each in wanted for name in _chosen(book, source, each)))
    remedy = f", or name another sheet with {option(sheet=...)}" if len(names) > 1 else ""

    def load(name: str) -> _Loaded:
        with _readable(source):
            survey = survey_at(book.sheet_names.index(name))
        _check_size(source, survey, f"sheet {show(name)}", MAX_CELLS, remedy)
        with _readable(source):
            values = sheet_values(book.get_sheet_by_name(name), survey, options.labels)
        hidden = (range(rows.start, min(rows.stop, survey.height)) for rows in survey.hidden)
        return _Loaded(name, values, list(chain.from_iterable(hidden)))

    sheets = list(map(load, names))
    return [_grid(source, kind, part) for part in ([sheets] if joined else [[x] for x in sheets])]
