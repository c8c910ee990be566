"""The dates of observations that were read one to a row, from a column that no option names."""

from dataclasses import replace
from typing import Any

import numpy as np

from tailplan.core.checks import IntArray
from tailplan.core.messages import count, show
from tailplan.core.periods import NUMBERED, slot, spacing
from tailplan_io.cells.dates import FIRST_YEAR, LAST_YEAR
from tailplan_io.checks.figures import SLIGHT
from tailplan_io.columns.row_periods import DatedRows, likely_periods
from tailplan_io.columns.types import by_date, date_columns, numbered_column
from tailplan_io.findings import Doubt, Finding, Findings, Note
from tailplan_io.options import Options, SampleOptions
from tailplan_io.sales.calendar import Calendar
from tailplan_io.sales.open_days import scope_of
from tailplan_io.samples.observations import Observations
from tailplan_io.table.table import Table


def _find_dates(table: Table, taken: list[int], options: Options) -> DatedRows | None:
    column = next(iter(date_columns(table, taken)), numbered_column(table, taken))
    # The order of day and month changes no value here, so the likelier one will do.
    dated = None if column is None else likely_periods(table, column, options)
    return dated if dated and np.isfinite(dated.days[table.kept]).any() else None


def with_dates(read: Observations, options: SampleOptions) -> tuple[Observations, DatedRows | None]:
    """Find the rows' dates, and give them to the history if every value has one."""
    taken = [read.column, *read.table.find(options.measured)]
    dated = None if options.start else _find_dates(read.table, taken, options)
    if dated is None or np.isnan(dated.days[read.table.kept]).any():
        return read, dated
    dates: Any = dated.days[read.table.kept].astype(np.int64)
    if dated.kind != NUMBERED:
        dates = dates.astype("datetime64[D]")
    elif dates.min() >= FIRST_YEAR and dates.max() <= LAST_YEAR:
        dates = (dates - 1970).astype("datetime64[Y]").astype("datetime64[D]")
    return read._replace(history=replace(read.history, dates=dates)), dated


def _absences(table: Table, dated: DatedRows, own: IntArray, period: str) -> Findings:
    """Doubt or note the periods that lack one of the rows in use, whose days are ``own``."""
    (column, days, kind), known = dated, np.isfinite(dated.days)
    scope = scope_of(table, days, np.zeros(len(table), np.int64), daily=kind == "day")
    opened = np.union1d(days[scope.open], own).astype(np.int64)
    passed = np.setdiff1d(days[known], opened).astype(np.int64)
    calendar = Calendar.of(opened[opened >= own.min()], passed, period, period)
    left_out = days[(scope.unobserved | table.faulty) & known].astype(np.int64)
    idle = np.setdiff1d(calendar.present, slot(np.append(own, left_out), period))
    yield from scope.findings
    if idle.size > SLIGHT * own.size:
        yield Doubt(
            f"on {count(idle.size, period)} the file has rows, but none that where keeps, so they "
            "are absent from the plan.",
            f"To count them as zero, pass {by_date(table, column)}.",
        )
    elif calendar.absent.size > SLIGHT * own.size:
        named = {"date": table.headers[column]} if table.headers[column] else {}
        named |= {} if period in ("day", NUMBERED) else {"period": period}
        yield Doubt(f"{calendar.absence()}.", calendar.remedy(**named))
    elif calendar.absent.size:
        yield Note("Absent", f"{count(calendar.absent.size, period)}, left out as closed")


def calendar_gaps(table: Table, dated: DatedRows) -> tuple[str | None, list[Finding]]:
    """Return what a row stands for, if it is one period, and what the dates show."""
    (column, days, kind), known = dated, np.isfinite(dated.days)
    own, header = days[table.kept & known].astype(np.int64), table.headers[column]
    if (distinct := np.unique(own).size) < own.size:
        doubt = Doubt(
            f"the {'periods' if kind == NUMBERED else 'dates'} in "
            f"{show(header) if header else 'the first column'} repeat ({count(own.size)} on "
            f"{count(distinct, kind)}), yet each row was taken as a whole period's demand.",
            f"To add up each {kind}, pass {by_date(table, column)}.",
        )
        return None, [doubt]
    period = spacing(np.unique(days[known]).astype(np.int64), "day") if kind == "day" else kind
    return period, list(_absences(table, dated, own, period))
