"""Which periods a file of sales covers: those that were open, absent or unfinished."""

from dataclasses import dataclass

import numpy as np

from tailplan.core.checks import IntArray
from tailplan.core.errors import InputError
from tailplan.core.messages import count
from tailplan.core.option_format import option
from tailplan.core.periods import NUMBERED, PERIODS, closing_days, first_day, slot, spacing, weekday
from tailplan_io.cells.periods import weekday_names
from tailplan_io.findings import Doubt, Finding, Findings, Note, OptionsNeededError
from tailplan_io.options import SalesOptions
from tailplan_io.sales.line_list import Lines


@dataclass(frozen=True)
class Calendar:
    """A file's periods, each numbered by `slot`."""

    period: str
    #: The whole periods that have rows.
    present: IntArray
    #: Those without rows, apart from regular closing days.
    absent: IntArray
    #: The regular closing days without rows.
    closed: IntArray
    unfinished: IntArray

    @classmethod
    def of(cls, days: IntArray, passed: IntArray, grain: str, period: str) -> "Calendar":
        """Lay out the sorted ``days`` that have rows, of which each stands for one ``grain``.

        ``passed`` are the days that the user did not ask for, which are not absent.
        """
        present, passed = np.unique(slot(days, grain)), slot(passed, grain)
        known = np.union1d(present, passed)
        missing = np.setdiff1d(np.arange(present[0], present[-1] + 1), known)
        after = known.searchsorted(missing)
        missing = missing[np.isin(known[after - 1], present) & np.isin(known[after], present)]
        idle = closing_days(present, missing) if grain == "day" else np.zeros(7, bool)
        nothing = missing[:0]
        if period == grain:
            regular = idle[weekday(missing)]
            return cls(period, present, missing[~regular], missing[regular], nothing)
        if grain == "day" and np.ptp(known) >= 14:
            idle[np.setdiff1d(weekday(passed), weekday(days))] = True
        whole = np.unique(slot(days, period))
        start, stop = first_day([whole[0], whole[-1] + 1], period)
        outside = np.arange(start, days[0]), np.arange(days[-1] + 1, stop)
        lacking = [
            (~idle[weekday(part)]).sum() >= (7 if grain == "week" else 1) for part in outside
        ]
        unfinished = np.unique(whole[[0, -1]][lacking])
        absent = np.setdiff1d(slot(first_day(missing, grain), period), whole)
        return cls(period, np.setdiff1d(whole, unfinished), absent, nothing, unfinished)

    def name(self, number: int) -> str:
        """Name one period."""
        day = str(first_day(number, self.period).astype("datetime64[D]"))
        names = {"day": day, "week": f"the week of {day}", "month": day[:7]}
        return names.get(self.period, f"{NUMBERED} {number}")

    def absence(self) -> str:
        """Count the absent periods, and name the first."""
        absent, total = self.absent.size, self.absent.size + self.present.size
        besides = ", apart from regular closing days," if self.closed.size else ""
        return (
            f"{absent:,} of {count(total, self.period)}{besides} "
            f"{'is' if absent == 1 else 'are'} absent, with no rows at all "
            f"({'' if absent == 1 else 'the first is '}{self.name(self.absent[0])})"
        )

    def remedy(self, **settings: object) -> str:
        """Say how to settle the absent periods, with any further options that this takes."""
        return (
            f"If nothing sold then, pass {option(**settings, absent='zero')}. If you were closed "
            f"or the data are missing, pass {option(**settings, absent='closed')}."
        )


def _grain(lines: Lines, options: SalesOptions) -> str:
    """Tell whether the file's dates stand for days, weeks or months, or are only numbers."""
    if lines.kind != "day" or (options.period, options.absent) == ("day", "zero"):
        return lines.kind
    return spacing(np.union1d(lines.open, lines.passed), options.period)


def _calendar_findings(calendar: Calendar, absent: str | None) -> Findings:
    if calendar.unfinished.size:
        yield Note("Unfinished", f"{', '.join(map(calendar.name, calendar.unfinished))} left out")
    fate = "counted as zero" if absent == "zero" else "left out as closed"
    if calendar.closed.size:
        idle = np.isin(np.arange(7), weekday(calendar.closed))
        yield Note("Never open", f"{weekday_names(idle)}, {fate}")
    if calendar.absent.size:
        yield Note("Absent", f"{count(calendar.absent.size, calendar.period)}, {fate}")
        if absent is None:
            yield Doubt(f"{calendar.absence()}, and {fate}.", calendar.remedy())


def lay_out(source: str, lines: Lines, options: SalesOptions) -> tuple[Calendar, list[Finding]]:
    """Find a file's periods. One that is kept by the week or the month cannot be cut finer."""
    grain = _grain(lines, options)
    period = grain if grain == NUMBERED else max(grain, options.period, key=PERIODS.index)
    if (grain, options.period) == ("month", "week"):
        raise OptionsNeededError(
            f"{source} has a row for each month, which cannot be cut into weeks. "
            f"Pass {option(period='month')}.",
            period="month",
        )
    if not lines.open.size:
        raise InputError(f"{source} has no whole {period} of sales.")
    calendar = Calendar.of(lines.open, lines.passed, grain, period)
    if not calendar.present.size:
        raise InputError(
            f"{source} covers no whole {period}. Add more of the history, or pass "
            f"{option(period=grain)}."
        )
    findings = list(_calendar_findings(calendar, options.absent))
    if (grain, period) == ("week", "month"):
        uneven = "there is a row for each week, so some months get four weeks and others five."
        findings.insert(0, Doubt(uneven, f"Pass {option(period='week')} to avoid that."))
    return calendar, findings
