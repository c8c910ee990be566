"""The time between two columns of dates."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from tailplan.core.checks import Array, Mask
from tailplan.core.errors import InputError
from tailplan.core.messages import count
from tailplan.core.option_format import option
from tailplan_io.cells.dates import read_dates
from tailplan_io.checks.totals import labelled_totals
from tailplan_io.columns.conventions import ORDER, settle
from tailplan_io.columns.days import order_note, refuse_disputed_months, undated
from tailplan_io.columns.year import is_year_first
from tailplan_io.findings import Doubt, Exclusion, Fault, Findings, Note
from tailplan_io.options import DAYS_PER_UNIT, SampleOptions
from tailplan_io.table.table import Table
from tailplan_io.waits.pending import find_pending, pending_marks

#: A day of the file's may be this many ahead of ours, in another time zone.
_ZONE_SLACK = 2


@dataclass(frozen=True, eq=False)
class Durations:
    """Each row's wait in the unit asked for, and whether it is still pending."""

    values: Array
    pending: Mask
    #: The last day in the file, which is the earliest on which it can have been made.
    latest: dt.date | None = None


def _elapsed(starts: Array, ends: Array) -> Array:
    """Return days. An end with no time of day is not before a start on that same day."""
    seconds = np.round((ends - starts) * 86400, 3)  # drops the rounding error of large ordinals
    return np.where(ends == np.floor(starts), 0, seconds / 86400)


def _moments(table: Table, columns: list[int]) -> Array:
    """Return dates with shape (3 orders, columns, rows), with the months in one language."""
    texts = [table[column].texts for column in columns]
    parts = np.split(read_dates([*texts[0], *texts[1]]), [len(texts[0])], axis=1)
    dates = np.stack([x[:, table[c].codes] for x, c in zip(parts, columns, strict=True)], axis=1)
    for place, column in enumerate(columns):
        refuse_disputed_months(table, column, dates[:, place])
    return dates


def _as_of(table: Table, late: Mask, cut: Mask, day: dt.date) -> Findings:
    """Leave out the rows that start too ``late`` for a ``day``, and count those that it ``cut``."""
    left_out, reopened = int((late & table.kept).sum()), int((cut & ~late & table.kept).sum())
    if left_out and left_out == table.kept.sum():
        raise InputError(f"{table.source}: every row starts after as_of, {day}.")
    yield Exclusion(late)
    effect = (
        f"{count(reopened)} that ended later counted as still pending, "
        f"and {count(left_out)} that started later left out"
    )
    yield Note("As of", f"{day}: {effect}" if left_out or reopened else str(day))
    if left_out or reopened:
        yield Doubt(f"as of {day}, {effect}.")


def _future_ends(table: Table, end: int, days: Array) -> Findings:
    rows = np.flatnonzero(table.kept & (days > dt.date.today().toordinal() + _ZONE_SLACK))
    if rows.size:
        yield Doubt(
            f"{table.cell(end, rows[0])} is in the future ({count(rows.size)} in all).",
            f"Check the year, or pass {option(as_of=...)} to count it as pending.",
            table.lines[rows],
        )


def read_durations(
    table: Table, start: int, end: int, options: SampleOptions
) -> tuple[Table, Durations]:
    """Return the time from the column ``start`` to ``end``, and the table with what was found."""
    dates = _moments(table, [start, end])
    table = table.with_findings(labelled_totals(table, np.isnan(np.fmin.reduce(dates[:, 0]))))
    blank = find_pending(table[end], dates[:, 0], dates[:, 1])
    # A stand-in such as 31/12/2099 shows the order only where the real dates do not.
    fits = np.isfinite(dates[:2, 1, blank]).sum(axis=1)
    fallback = None if fits[0] == fits[1] else int(fits.argmax())
    dates[:, 1, blank] = np.nan
    year_first, findings = is_year_first(table, [start, end], dates, options.dayfirst)
    starts, ends = (dates[[2, 2]] if year_first else dates[:2]).swapaxes(0, 1)

    # Everything is worked out in both orders, to see whether the order matters.
    today = np.nan if options.as_of is None else options.as_of.toordinal()
    late, cut, whole = starts >= today + 1, ends >= today + 1, _elapsed(starts, ends)
    days = np.where(blank | cut, _elapsed(starts, np.full_like(starts, today)), whole)
    result = np.where(late | (whole < 0) | np.isnan(days), -1, days)
    matters = table.kept & ((result[0] != result[1]) | (cut[0] != cut[1]))
    found, doubts = settle(
        table, ORDER, options.dayfirst, {start: starts, end: ends}, matters, fallback
    )
    side, table = found or 0, table.with_findings(findings, doubts, [order_note(found, year_first)])

    def backwards(row: int) -> str:
        return f"the end, {table.cell(end, row)}, is before the start, {table.cell(start, row)}"

    table = table.with_findings(
        undated(table, start, starts[side]),
        undated(table, end, ends[side], blank),
        [Fault(whole[side] < 0, backwards)],
    )
    table = table.with_findings(pending_marks(table, end, blank))
    if options.as_of is not None:
        reason = (
            f"starts a pending row after as_of, {options.as_of} (pass a later {option(as_of=...)})"
        )
        table = table.with_findings([table.cell_fault(late[side] & blank, start, reason)])
        table = table.with_findings(_as_of(table, late[side], cut[side], options.as_of))
    table = table.with_findings(_future_ends(table, end, np.where(cut, np.nan, ends)[side]))
    seen = np.r_[starts[side, table.kept], ends[side, table.kept], 1]
    latest = min(dt.date.fromordinal(int(np.nanmax(seen))), dt.date.today())
    return table, Durations(days[side] / DAYS_PER_UNIT[options.unit], blank | cut[side], latest)
