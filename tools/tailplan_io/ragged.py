"""Rows with too many or too few cells, whose values may stand under the wrong header."""

import re
from collections import Counter

import numpy as np

from tailplan.core.messages import count, show
from tailplan_io.table import Table

#: Two neighbouring cells that may be one number cut at its thousands separator.
_CUT_NUMBER = re.compile(r"(?:^|,) *[^\w\s,.]{0,2}[1-9]\d{0,2},\d{3}(?:\.\d+)? *(?:,|$)")


def shifted_rows(table: Table) -> dict[int, list[str]]:
    """Return, by index, the rows in which a stray separator may have moved a value."""
    width = len(table.headers)
    named = max((i + 1 for i, name in enumerate(table.headers) if name), default=width)
    if table.grid.sheet is not None or set(table.widths) == {named}:
        return {}
    reach = max(table.cells) + 2

    def cut(row: list[str]) -> bool:
        cells = (cell.replace(",", "_") for cell in row[:reach])  # a quoted comma cuts nothing
        return table.grid.separator == "," and bool(_CUT_NUMBER.search(",".join(cells)))

    # Some programs end every row with a separator, and some leave off empty cells at the end.
    widths: Counter[int] = Counter()
    open_ended = False
    for _, row in table.rows():
        if not cut(row):
            widths[len(row)] += 1
        open_ended = open_ended or not "".join(row[named - 1 :]).strip()
    usual = max(widths, key=widths.__getitem__, default=width)

    def shifted(row: list[str]) -> bool:
        if "".join(row[width:]).strip() or (open_ended and len(row) > max(width, usual)):
            return True
        spills = bool("".join(row[named:]).strip())
        return (spills or len(row) > (width if usual < reach - 1 else usual)) and cut(row)

    return {index: row for index, (_, row) in enumerate(table.rows()) if shifted(row)}


def reject_shifted(table: Table, shifted: dict[int, list[str]]) -> None:
    """Drop the shifted rows."""
    separator = str(table.grid.separator)

    def cause(index: int) -> str:
        row, width = shifted[index], len(table.headers)
        found = (
            f"{len(row)} cells where {width} are expected" if len(row) > width else "extra cells"
        )
        example = ', as in "1,234"' if separator == "," else ""
        return (
            f"{show(separator.join(row))} has {found}, so a value may be in the wrong column "
            f"(put a cell that holds {separator!r} in double quotes{example})"
        )

    table.reject(table.mask(list(shifted)), cause)


def warn_of_short_rows(table: Table) -> None:
    """Warn of rows in use that lack cells, since nothing shows which ones they lack."""
    named = max((i + 1 for i, name in enumerate(table.headers) if name), default=0)
    short = np.flatnonzero(table.kept & (np.asarray(table.widths) < named))
    if short.size:
        table.warnings.append(
            f"{table.place(short[0])} has fewer cells than the header ({count(short.size)} in "
            "all). The missing cells were taken to be the last ones; check that no value has moved."
        )
