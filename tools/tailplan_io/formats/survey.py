"""What calamine does not tell about a sheet, read from the XML of .xlsx and .ods files.

calamine gives an error, or a formula without a result, as an empty cell. It does not know hidden
rows. And it reserves memory for every cell up to the last row and column, so a sheet's size must
be known before it is loaded.
"""

import re
import string
from dataclasses import dataclass, field
from html import unescape
from typing import IO, TypeAlias
from xml.parsers import expat

from tailplan_io.formats.grid import MAX_CELLS

#: A row and a column, both counted from 0.
Position: TypeAlias = tuple[int, int]


@dataclass
class Survey:
    """A sheet's size up to its last value, its faulty cells, merged ranges and hidden rows."""

    height: int = 0
    width: int = 0
    faults: dict[Position, str] = field(default_factory=dict)
    merged: list[tuple[Position, Position]] = field(default_factory=list)
    hidden: list[range] = field(default_factory=list)

    def reach(self, row: int, column: int) -> None:
        """Extend the sheet to this cell."""
        self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)


def column_name(column: int) -> str:
    """Name a column, counted from 0, as a spreadsheet does."""
    return (column_name(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def _column(name: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(name[::-1])) - 1


_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"([^>]*)>')
_FILLED = rb'"[^>]*(?<!/)>(?!\s*</c>)'
_ERROR = re.compile(rb""" t=["']e["'][^>]*(?<!/)>(?:(?!</c>).)*?<v>([^<]+)""", re.DOTALL)
_UNSAVED = re.compile(rb"<f(?: [^>]*)?(?:/>|>([^<]*)</f>)\s*(?:<v\s*/>|<v>\s*</v>)?\s*</c>")


def _addressed(xml: bytes) -> bytes:
    """Return the sheet as Excel writes it: with no prefix, and each address first in its tag."""
    if prefix := re.search(rb"<(\w+:)worksheet\b", xml[:2000]):
        xml = xml.replace(b"<" + prefix[1], b"<").replace(b"</" + prefix[1], b"</")
    # A program writes all its tags in one way, so the first show whether they need an address.
    if not re.compile(rb'<(?:c|row)(?=[\s>/]...)(?! r=")', re.DOTALL).search(xml, 0, 200_000):
        return xml
    row, column = 0, -1

    def address(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        given = re.search(rb"""\sr=["']([A-Z]*)(\d+)""", tag[2])
        if tag[1] == b"row":
            row, column = int(given[2]) if given else row + 1, -1
            return b'<row r="%d"%b' % (row, tag[2])
        column = _column(given[1]) if given else column + 1
        return b'<c r="%b%d"%b' % (
            column_name(column).encode(),
            int(given[2]) if given else row,
            tag[2],
        )

    return re.sub(rb"<(row|c)(?=[\s>/])([^>]*)", address, xml)


def _after(name: str, alphabet: str) -> str:
    """Return a pattern for the names that come after this one, of rows or of columns."""
    later = [
        f"{name[:i]}[{rest}][{alphabet}]{{{len(name) - i - 1}}}"
        for i, symbol in enumerate(name)
        if (rest := alphabet.partition(symbol)[2])
    ]
    return "|".join([f"[{alphabet}]{{{len(name) + 1},}}", *later])


def _measure(xml: bytes, survey: Survey) -> None:
    """Find the last row, and any cell that would take the sheet beyond ``MAX_CELLS``."""
    end = max(xml.rfind(b"</v>"), 0)
    last = _CELL.match(xml, max(xml.rfind(b"<c ", 0, max(xml.rfind(b"</is>", end), end)), 0))
    survey.reach(int(last[2]) - 1 if last else 0, 0)
    columns = _after(column_name(max(MAX_CELLS // survey.height - 1, 0)), string.ascii_uppercase)
    rows = _after(str(survey.height), string.digits)
    if re.search(rf'<c r="(?:(?:{columns})\d+|[A-Z]+(?:{rows}))'.encode() + _FILLED, xml):
        names = set(re.findall(rb'<c r="([A-Z]+)\d+' + _FILLED, xml))
        below = re.findall(f'<c r="[A-Z]+({rows})'.encode() + _FILLED, xml)
        survey.reach(max(map(int, below), default=1) - 1, max(map(_column, names)))


def survey_xlsx(xml: bytes) -> Survey:
    """Survey one sheet. Patterns are used because a parser would take longer than calamine."""
    xml, survey = _addressed(xml), Survey()
    _measure(xml, survey)
    for pattern, mark in (_ERROR, ""), (_UNSAVED, "="):
        for found in pattern.finditer(xml):
            cell = _CELL.match(xml, xml.rfind(b"<c ", 0, found.start()))
            if cell and not (mark and re.search(rb"""t=["']str""", cell[3])):  # gave empty text
                position = int(cell[2]) - 1, _column(cell[1])
                survey.faults[position] = mark + unescape((found[1] or b"").decode())
                survey.reach(*position)
    tag = re.compile(rb'<row r="(\d+)"')
    for found in re.finditer(rb"""hidden=["'](?:1|true)""", xml):
        if row := tag.match(xml, xml.rfind(b"<", 0, found.start())):
            survey.hidden.append(range(int(row[1]) - 1, int(row[1])))
    return survey


class _OpenDocument:
    """Follows the tags of an .ods file, in which one tag may stand for many rows or cells."""

    def __init__(self) -> None:
        self.sheets: list[Survey] = []
        self.sheet = Survey()
        self.rows = self.columns = range(0)
        self.cell: dict[str, str] = {}
        self.text: list[str] | None = None

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        def number(name: str) -> int:
            return int(attributes.get(f"table:number-{name}", 1))

        if tag == "table:table":
            self.sheet, self.rows = Survey(), range(0)
            if "table:name" in attributes:
                self.sheets.append(self.sheet)
        elif tag == "table:table-row":
            self.rows = range(self.rows.stop, self.rows.stop + number("rows-repeated"))
            self.columns = range(0)
            if attributes.get("table:visibility", "visible") != "visible":
                self.sheet.hidden.append(self.rows)
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            row, column = self.rows.start, self.columns.stop
            self.columns = range(column, column + number("columns-repeated"))
            self.cell, self.text = attributes, None
            last = row + number("rows-spanned") - 1, column + number("columns-spanned") - 1
            if last != (row, column):
                self.sheet.merged.append(((row, column), last))
        elif tag == "text:p":
            self.text = []

    def characters(self, text: str) -> None:
        if self.text is not None:
            self.text.append(text)

    def end(self, tag: str) -> None:
        if tag not in ("table:table-cell", "table:covered-table-cell"):
            return
        typed, formula = "office:value-type" in self.cell, self.cell.get("table:formula", "")
        if typed or formula or "office:value" in self.cell:
            self.sheet.reach(self.rows[-1], self.columns[-1])
        shown = "".join(self.text or ()).strip()
        error = formula and re.fullmatch(r"#N/A|#\S+[!?]", shown)  # stored as "" or as 0
        if error or self.cell.get("calcext:value-type") == "error":
            fault = shown or "#N/A"
        elif formula and not typed and self.text is None:
            fault = "=" + formula.partition("=")[2]
        else:
            return
        if self.sheet.height * self.sheet.width <= MAX_CELLS:
            self.sheet.faults.update(((r, c), fault) for r in self.rows for c in self.columns)


def survey_ods(content: IO[bytes]) -> list[Survey]:
    """Survey every sheet, in the workbook's order."""
    document, parser = _OpenDocument(), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = document.start, document.end
    parser.CharacterDataHandler = document.characters
    parser.ParseFile(content)
    return document.sheets
