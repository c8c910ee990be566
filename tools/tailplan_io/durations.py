"""Columns of dates: the day in one, and the time between two."""

import datetime as dt

import numpy as np

from tailplan.core.checks import Array, Mask
from tailplan.core.errors import InputError
from tailplan.core.messages import count
from tailplan.core.option_format import option
from tailplan_io.conventions import ORDER, settle
from tailplan_io.dates import FIRST_YEAR, LAST_YEAR, is_date
from tailplan_io.numbers import is_number
from tailplan_io.options import DAYS_PER_UNIT, Options
from tailplan_io.order import put_year, read_columns
from tailplan_io.pending import find_pending, note_marks
from tailplan_io.table import Table
from tailplan_io.totals import reject_labelled


def _elapsed(starts: Array, ends: Array) -> Array:
    """Return days. An end with no time of day is not before a start on that same day."""
    seconds = np.round((ends - starts) * 86400, 3)  # drops the rounding error of large ordinals
    return np.where(ends == np.floor(starts), 0, seconds / 86400)


def reject_undated(table: Table, column: int, days: Array, allowed: Mask | None = None) -> None:
    """Drop the rows without a readable and plausible date, other than those ``allowed`` none."""

    def cause(text: str) -> str:
        if is_date(text) and table.notes.get("Dates") in ORDER.sides:
            return f"is not a date with the {table.notes['Dates']} (see {option(dayfirst=...)})"
        if is_number(text):
            return "is a number, not a date (if it is a serial number, format the column as dates)"
        return "is not a date"

    table.reject_cells(np.isnan(days) & (True if allowed is None else ~allowed), column, cause)
    low, high = (dt.date(year, 1, 1).toordinal() for year in (FIRST_YEAR, LAST_YEAR + 1))
    table.reject_cells(
        (days < low) | (days >= high),
        column,
        lambda _: f"has an implausible year, outside {FIRST_YEAR} to {LAST_YEAR}",
    )


def _note_order(table: Table, side: int | None, year_first: bool) -> int:
    order = "unambiguous" if side is None else ORDER.sides[side]
    table.notes["Dates"] = "year first" if year_first else order
    return side or 0


def read_days(table: Table, column: int, options: Options) -> Array:
    """Return each row's day as written, whatever its time and offset: an ordinal, or NaN."""
    dates = read_columns(table, [column], times=False)
    dates, year_first = put_year(table, [column], dates, options.dayfirst)
    side = settle(table, ORDER, options.dayfirst, {column: dates[:, 0]}, table.kept)
    return dates[_note_order(table, side, year_first), 0]


def _apply_as_of(
    table: Table, start: int, late: Mask, cut: Mask, blank: Mask, day: dt.date
) -> None:
    """Leave out the rows that had not started by ``day``, and say what that day changed."""
    table.reject_cells(
        late & blank,
        start,
        lambda _: f"starts a pending row after as_of, {day} (pass a later {option(as_of=...)})",
    )
    left_out = int((late & table.kept).sum())
    table.kept &= ~late
    if left_out and not table.kept.any():
        raise InputError(f"{table.grid.source}: every row starts after as_of, {day}.")
    reopened = int((cut & table.kept).sum())
    table.notes["As of"] = str(day)
    if left_out or reopened:
        effect = (
            f"{count(reopened)} that ended later counted as still pending, "
            f"and {count(left_out)} that started later left out"
        )
        table.notes["As of"] += f": {effect}"
        table.warnings.append(f"{table.grid.source} as of {day}: {effect}.")


def read_durations(table: Table, start: int, end: int, options: Options) -> tuple[Array, Mask]:
    """Return each row's duration in the unit asked for, and whether it is still pending."""
    dates = read_columns(table, [start, end], times=True)
    reject_labelled(table, np.isnan(np.fmin.reduce(dates[:, 0])))
    blank = find_pending(table, end, dates[:, 0], dates[:, 1])
    # A stand-in such as 31/12/2099 shows the order only where the real dates do not.
    fits = np.isfinite(dates[:2, 1, blank]).sum(axis=1)
    fallback = None if fits[0] == fits[1] else int(fits.argmax())
    dates[:, 1, blank] = np.nan
    dates, year_first = put_year(table, [start, end], dates, options.dayfirst)
    starts, ends = dates[:, 0], dates[:, 1]

    # Everything is worked out in both orders, to see whether the order matters.
    today = np.nan if options.as_of is None else options.as_of.toordinal()
    late, cut = starts >= today + 1, ends >= today + 1
    whole = _elapsed(starts, ends)
    days = np.where(blank | cut, _elapsed(starts, np.full_like(starts, today)), whole)
    result = np.where(late | (whole < 0) | np.isnan(days), -1, days)
    matters = table.kept & ((result[0] != result[1]) | (cut[0] != cut[1]))
    settled = settle(table, ORDER, options.dayfirst, {start: starts, end: ends}, matters, fallback)
    side = _note_order(table, settled, year_first)

    reject_undated(table, start, starts[side])
    reject_undated(table, end, ends[side], blank)
    table.reject(
        whole[side] < 0,
        lambda i: f"the end, {table.cell(end, i)}, is before the start, {table.cell(start, i)}",
    )
    note_marks(table, end, blank)
    if options.as_of is not None:
        _apply_as_of(table, start, late[side], cut[side], blank, options.as_of)
    future = np.flatnonzero(
        table.kept & ~cut[side] & (ends[side] > dt.date.today().toordinal() + 2)
    )
    if future.size:
        table.warnings.append(
            f"{table.place(future[0])}: {table.cell(end, future[0])} is in the future "
            f"({count(future.size)} in all). Check the year, or pass {option(as_of=...)} to "
            "count it as pending."
        )
    return days[side] / DAYS_PER_UNIT[options.unit], blank | cut[side]
