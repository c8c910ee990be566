"""Rows with too many or too few cells, whose values may stand under the wrong header."""

import re
from statistics import mode

import numpy as np

from tailplan.core.checks import Mask
from tailplan.core.messages import count
from tailplan_io.findings import Doubt, Fault, Findings
from tailplan_io.table.table import Table

#: Two neighbouring cells that may be one number cut at its thousands separator.
_CUT_NUMBER = re.compile(r"(?:^|,) *[^\w\s,.]{0,2}[1-9]\d{0,2},\d{3}(?:\.\d+)? *(?:,|$)")
#: This many rows show how wide a row usually is.
_ROWS_TRIED = 2000


def _named_width(table: Table) -> int:
    return max((i + 1 for i, name in enumerate(table.headers) if name), default=0)


def _filled_from(table: Table, first: int) -> Mask:
    """Tell which rows have anything in the column at ``first``, or further right."""
    usual, filled = max(int(np.median(table.body.widths)), first), table.mask()
    for column in range(first, usual):
        filled |= table[column].filled
    for row in np.flatnonzero(~filled & (table.body.widths > usual)):
        filled[row] = bool("".join(table.body.row(table.lines[row])[first:]).strip())
    return filled


def shifted_rows(table: Table, last: int) -> Mask:
    """Tell in which rows a stray separator may have moved a value, up to the column ``last``."""
    width, widths = len(table.headers), table.body.widths
    named = _named_width(table) or width
    if table.grid.sheet is not None or (widths == named).all():
        return table.mask()

    def is_cut(row: int) -> bool:
        cells = table.body.row(table.lines[row])[: last + 2]
        joined = ",".join(cell.replace(",", "_") for cell in cells)  # a quoted comma cuts nothing
        return table.grid.separator == "," and bool(_CUT_NUMBER.search(joined))

    # Some programs end every row with a separator, and some leave off empty cells at the end.
    usual = mode(
        [size for row, size in enumerate(widths[:_ROWS_TRIED]) if not is_cut(row)] or [width]
    )
    shifted = _filled_from(table, width)
    if not _filled_from(table, named - 1).all():
        shifted |= widths > max(width, usual)
    suspects = _filled_from(table, named) | (widths > (width if usual <= last else usual))
    return shifted | table.mask(filter(is_cut, np.flatnonzero(suspects & ~shifted)))


def shifted_fault(table: Table, shifted: Mask) -> Fault:
    """Explain the rows that `shifted_rows` found."""
    separator, width = str(table.grid.separator), len(table.headers)

    def cause(index: int) -> str:
        row = table.body.row(table.lines[index])
        found = f"{len(row)} cells where {width} are expected" if row[width:] else "extra cells"
        example = ', as in "1,234"' if separator == "," else ""
        return (
            f"the row has {found}, so a value may be in the wrong column "
            f"(put a cell that holds {separator!r} in double quotes{example})"
        )

    return Fault(shifted, cause)


def short_rows(table: Table) -> Findings:
    """Doubt the rows in use that lack cells, since nothing shows which ones they lack."""
    lines = table.lines[table.kept & (table.body.widths < _named_width(table))]
    if lines.size:
        yield Doubt(
            f"this row has fewer cells than the header ({count(lines.size)} in all).",
            "The missing cells were taken to be the last ones; check that no value has moved.",
            lines,
        )
