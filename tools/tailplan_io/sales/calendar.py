"""Which periods a file of sales covers: those that were open, absent or unfinished."""

from dataclasses import dataclass

import numpy as np

from tailplan.core.checks import IntArray, Mask
from tailplan.core.messages import count
from tailplan.core.option_format import option
from tailplan.core.periods import NUMBERED, closing_days, first_day, slot, weekday

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


def weekday_names(chosen: Mask) -> str:
    """Return "Saturdays, Sundays"."""
    return ", ".join(f"{name}s" for name, wanted in zip(WEEKDAYS, chosen, strict=True) if wanted)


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
