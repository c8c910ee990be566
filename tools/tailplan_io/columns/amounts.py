"""Columns of numbers."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tailplan.core.checks import Array, Mask
from tailplan.core.messages import count
from tailplan.core.option_format import option
from tailplan_io.cells.column import Column
from tailplan_io.cells.dates import is_date
from tailplan_io.cells.numbers import is_number, number_readings
from tailplan_io.cells.text import tidy
from tailplan_io.columns.conventions import DECIMAL, settle
from tailplan_io.findings import Doubt, Fault, Finding, Findings, Note
from tailplan_io.options import Options
from tailplan_io.table.table import Table

_DASHES = re.compile(r"[-‐‑‒–—―−－]{1,3}(?:[.,][-–—]{1,2})?")
#: A value of which only a bound is known: ">100", "50+" or "10-20".
_BOUND = re.compile(r"[<>≤≥＜＞]=? ?\d.{0,38}|\d[\d.,' ]{0,19}(?:\+|(?:[-–~]|\.\.) ?\d[\d.,' ]*)")


@dataclass(frozen=True, eq=False)
class Amounts:
    """Columns read as numbers under one decimal mark."""

    #: By column, each row's value, or NaN where its cell has none.
    values: dict[int, Array]
    #: 0 for a decimal point, 1 for a comma, and None if that makes no difference.
    side: int | None
    #: By column, the cells that ``blank="zero"`` would read, had it been given.
    blanks: dict[int, Mask]
    findings: list[Finding]


def decimal_side(
    table: Table, readings: dict[int, Array], rows: Mask, decimal: str | None
) -> tuple[int | None, list[Finding]]:
    """Settle the decimal mark for ``rows``, as `settle` does with the option ``decimal``."""
    # Between commas 1.234 is a fraction unless the file shows otherwise, but "1,234" stays open.
    grouped = any((rows & (abs(both[0]) > abs(both[1]))).any() for both in readings.values())
    fallback = 0 if table.grid.separator == "," and not grouped else None
    return settle(table, DECIMAL, decimal, readings, rows, fallback)


def _is_blank(cell: str) -> bool:
    """Tell whether the cell is empty or an accountant's dash, perhaps with a currency."""
    text = tidy(cell)
    if len(text) > 20 or any(map(str.isdigit, text)):
        return False
    return not text or number_readings(_DASHES.sub("0", text, count=1))[0] == 0


def _blanks(table: Table, values: dict[int, Array]) -> dict[int, Mask]:
    """Return, by column, the cells without a value that may mean zero."""
    missing = {column: np.isnan(each) for column, each in values.items()}
    if not any(rows.any() for rows in missing.values()):
        return {}
    remarks = table.mask()
    if table.key_column not in values and len(table.context) > 1:
        # A row with no number and no date or name is a remark, not a period without demand.
        remarks = np.all(list(missing.values()), axis=0) & table.nameless
    blanks = {column: rows & ~remarks for column, rows in missing.items()}
    for column, rows in blanks.items():
        rows[rows] = table[column].take(rows).map(_is_blank)
    return blanks


def _decimal_findings(table: Table, first: int, side: int | None, given: bool) -> Findings:
    """Note the ``side``. Unless it was ``given``, doubt commas in a bare ``first`` column."""
    if side is not None:
        yield Note("Numbers", DECIMAL.sides[side])
    if (
        side == 1
        and not given
        and table.headers == [""]
        and all("," in x for x in table[first].texts)
    ):
        yield Doubt(
            f"{table.cell(first, 0)} was read as one number with a decimal comma.",
            f"Pass {option(decimal=',')} to confirm, or add a header if these are two columns.",
            table.lines,
        )


def read_numbers(
    table: Table, columns: list[int], options: Options, weight: int | None = None
) -> Amounts:
    """Read ``columns`` under the file's decimal mark, with blanks as the ``options`` say.

    The one among them that holds a ``weight`` may be in percent, and its blanks are never zeros.
    """
    readings, scale = {column: table[column].numbers for column in columns}, 1
    if weight is not None and any("%" in cell for cell in table.head(weight)):
        bare = Column.of([cell.strip(" %") for cell in table[weight].texts], table[weight].codes)
        readings[weight], scale = bare.numbers, 100
    side, findings = decimal_side(table, readings, table.kept, options.decimal)
    findings += _decimal_findings(table, min(columns, default=0), side, bool(options.decimal))
    values = {c: both[side or 0] / (scale if c == weight else 1) for c, both in readings.items()}
    blanks = _blanks(table, {c: each for c, each in values.items() if c != weight})
    if options.blank != "zero":
        return Amounts(values, side, blanks, findings)
    if zeros := sum(int((rows & table.kept).sum()) for rows in blanks.values()):
        findings.append(Note("Blanks", f"{count(zeros, 'cell')} taken as zero"))
    values |= {column: np.where(rows, 0, values[column]) for column, rows in blanks.items()}
    return Amounts(values, side, {}, findings)


def unreadable(table: Table, amounts: Amounts, column: int, excused: Any = False) -> Fault:
    """Return the rows with no number in one ``column`` of the ``amounts``, less the ``excused``."""
    side = amounts.side or 0

    def reason(text: str) -> str:
        if is_number(text):
            other = option(decimal=DECIMAL.settings[1 - side])
            return f"is not a number with a {DECIMAL.sides[side]} (it is one with {other})"
        if is_date(text):
            return f"is a date, not a number (for dates, pass {option(start=..., end=...)})"
        if _BOUND.fullmatch(text):
            return "is not a number, but a bound or a range"
        return "is not a finite number" if "inf" in text.lower() else "is not a number"

    rows, remedy = ~(np.isfinite(amounts.values[column]) | excused), ""
    texts = table[column].distinct(rows & table.kept)
    if any(_BOUND.fullmatch(text.strip()) and not is_date(text) for text in texts):
        remedy = (
            "Write your best estimate in place of each bound or range: "
            "to leave those rows out would bias the answer."
        )
    fault = table.cell_fault(rows, column, reason)
    return replace(fault, remedy=remedy, blank=amounts.blanks.get(column))
