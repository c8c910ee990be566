"""Columns of dates: each row's day, under the order of day and month that the file has."""

import datetime as dt
from typing import Any

import numpy as np

from tailplan.core.checks import Array
from tailplan.core.errors import InputError
from tailplan.core.option_format import option
from tailplan_io.cells.dates import FIRST_YEAR, LAST_YEAR, is_date, month_word
from tailplan_io.cells.languages import is_disputed
from tailplan_io.cells.numbers import is_number
from tailplan_io.columns.conventions import ORDER, settle
from tailplan_io.columns.year import is_year_first
from tailplan_io.findings import Finding, Findings, Note
from tailplan_io.options import Options
from tailplan_io.table.table import Table

#: This many cells that are no dates are searched for a month that languages disagree on.
_CELLS_TRIED = 1000


def refuse_disputed_months(table: Table, column: int, dates: Array) -> None:
    """Refuse a cell in ``column`` that has no reading in ``dates`` only for want of a language."""
    for row in np.flatnonzero(np.isnan(dates).all(axis=0) & table.kept)[:_CELLS_TRIED]:
        cell = table[column][row]
        if (word := month_word(cell)) and is_date(cell) and is_disputed(word):
            raise InputError(
                f"{table.place(row)}: {table.cell(column, row)} names a month that "
                "differs between languages, and no other month in the file settles the language."
                "\nWrite the month as a number."
            )


def order_note(side: int | None, year_first: bool) -> Note:
    """Say in which order the dates were read."""
    order = "unambiguous" if side is None else ORDER.sides[side]
    return Note("Dates", "year first" if year_first else order)


def read_days(table: Table, column: int, options: Options) -> tuple[Array, list[Finding]]:
    """Return each row's day as written, whatever its time and offset: an ordinal, or NaN."""
    dates = table[column].days
    refuse_disputed_months(table, column, dates)
    year_first, findings = is_year_first(table, [column], dates[:, None], options.dayfirst)
    both = dates[[2, 2]] if year_first else dates[:2]
    side, doubts = settle(table, ORDER, options.dayfirst, {column: both}, table.kept)
    return both[side or 0].copy(), [*findings, *doubts, order_note(side, year_first)]


def undated(table: Table, column: int, days: Array, excused: Any = False) -> Findings:
    """Find the rows whose day is missing or implausible. ``excused`` rows may have none."""
    order = [x.text for x in table.findings if isinstance(x, Note) and x.text in ORDER.sides]

    def reason(text: str) -> str:
        if is_date(text) and order:
            return f"is not a date with the {order[-1]} (see {option(dayfirst=...)})"
        if is_number(text):
            return "is a number, not a date (if it is a serial number, format the column as dates)"
        return "is not a date"

    yield table.cell_fault(~(np.isfinite(days) | excused), column, reason)
    low, high = (dt.date(year, 1, 1).toordinal() for year in (FIRST_YEAR, LAST_YEAR + 1))
    implausible = f"has an implausible year, outside {FIRST_YEAR} to {LAST_YEAR}"
    yield table.cell_fault((days < low) | (days >= high), column, implausible)
