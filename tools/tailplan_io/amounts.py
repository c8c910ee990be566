"""Columns of numbers."""

import re

import numpy as np

from tailplan.core.checks import Array, Mask
from tailplan.core.messages import count
from tailplan.core.option_format import option
from tailplan_io.cells import tidy
from tailplan_io.conventions import DECIMAL, differ, settle
from tailplan_io.dates import is_date
from tailplan_io.numbers import is_number, number_readings
from tailplan_io.options import Options
from tailplan_io.sheet import Numbers
from tailplan_io.table import Table

_DASHES = re.compile(r"[-‐‑‒–—―−－]{1,3}(?:[.,][-–—]{1,2})?")
#: A value of which only a bound is known: ">100", "50+" or "10-20".
_BOUND = re.compile(r"[<>≤≥＜＞]=? ?\d.*|\d[\d.,' ]*(?:\+|(?:[-–~]|\.\.) ?\d[\d.,' ]*)")


def decimal_side(
    table: Table, readings: dict[int, Array], rows: Mask, decimal: str | None
) -> int | None:
    """Settle the decimal mark for these rows: 0 for a point, 1 for a comma, None for either."""
    # Between commas 1.234 is a fraction unless the file shows otherwise, but "1,234" stays open.
    points_only = table.grid.separator == "," and not any(
        (rows & (abs(both[0]) > abs(both[1]))).any() for both in readings.values()
    )
    matters = rows & np.any([differ(both) for both in readings.values()], axis=0)
    return settle(table, DECIMAL, decimal, readings, matters, 0 if points_only else None)


def _is_blank(cell: str) -> bool:
    """Tell whether the cell is empty or an accountant's dash, perhaps with a currency."""
    text = tidy(cell)
    if len(text) > 20 or any(map(str.isdigit, text)):
        return False
    return not text or number_readings(_DASHES.sub("0", text, count=1))[0] == 0


def _read_blanks(table: Table, numbers: dict[int, Array], options: Options) -> None:
    """Take blanks as zeros if asked to, or else record which ones could be."""
    weight = table.layout.find(options.weight) if options.weight else None
    missing = {c: np.isnan(values) for c, values in numbers.items() if c != weight}
    if not any(rows.any() for rows in missing.values()):
        return
    # A row with no number and no date or name is a remark, not a period without demand.
    remarks = np.all(list(missing.values()), axis=0) & table.nameless()
    remarks &= table.key_column() not in numbers and len(table.context) > 1
    zeros = 0
    for column, rows in missing.items():
        cells, indices = table.cells[column], np.flatnonzero(rows & ~remarks).tolist()
        blanks = set(filter(_is_blank, {cells[index] for index in indices}))
        blank = table.mask([index for index in indices if cells[index] in blanks])
        if options.blank == "zero":
            numbers[column][blank] = 0
            zeros += int((blank & table.kept).sum())
        else:
            table.maybe_zero[column] = blank
    if zeros:
        table.notes["Blanks"] = f"{count(zeros, 'cell')} taken as zero"


def _readings(cells: list[str]) -> Array:
    """Return both readings of the cells, taking a sheet's stored numbers as they are."""
    if not isinstance(cells, Numbers):
        return DECIMAL.read(cells)
    both = np.tile(cells.numbers(), (2, 1))
    if rest := np.flatnonzero(np.isnan(both[0])).tolist():
        both[:, rest] = DECIMAL.read([cells[index] for index in rest])
    return both


def read_numbers(table: Table, columns: list[int], options: Options) -> dict[int, Array]:
    """Return the columns' values under one decimal mark, with NaN where a cell has none."""
    decimal = options.decimal
    readings = {column: _readings(table.cells[column]) for column in columns}
    side = decimal_side(table, readings, table.kept, decimal)
    if side is not None:
        table.notes["Numbers"] = DECIMAL.sides[side]
    if (
        side == 1
        and decimal is None
        and table.layout.header is None
        and len(table.headers) == 1
        and all("," in cell for cell in table.cells[columns[0]])
    ):
        table.warnings.append(
            f"{table.place(0)}: {table.cell(columns[0], 0)} was read as one number with a decimal "
            f"comma. Pass {option(decimal=',')} to confirm, or add a header if these are two "
            "columns."
        )
    numbers = {column: both[side or 0] for column, both in readings.items()}
    _read_blanks(table, numbers, options)
    return numbers


def reject_unreadable(table: Table, column: int, values: Array) -> None:
    """Drop the rows that have no number in this column."""

    def cause(text: str) -> str:
        if is_number(text):
            mark = table.notes["Numbers"]
            other = option(decimal=DECIMAL.settings[1 - DECIMAL.sides.index(mark)])
            return f"is not a number with a {mark} (it is one with {other})"
        if is_date(text):
            return f"is a date, not a number (for dates, pass {option(start=..., end=...)})"
        if _BOUND.fullmatch(text):
            return "is not a number, but a bound or a range"
        return "is not a finite number" if "inf" in text.lower() else "is not a number"

    unreadable = ~np.isfinite(values)
    texts = {table.cells[column][i].strip() for i in np.flatnonzero(unreadable & table.kept)}
    if any(len(t) < 40 and _BOUND.fullmatch(t) and not is_date(t) for t in texts):
        table.bias = (
            "Write your best estimate in place of each bound or range: "
            "to leave those rows out would bias the answer."
        )
    table.reject_cells(unreadable, column, cause)


def reject_bad_weights(table: Table, column: int, weights: Array) -> None:
    """Drop the rows with an impossible weight."""
    reject_unreadable(table, column, weights)
    table.reject_cells(weights < 0, column, lambda _: "is negative, which a weight cannot be")
