"""What stands in place of an end date while a row is still pending."""

import datetime as dt
import re
from itertools import compress
from typing import Any

import numpy as np

from tailplan.core.checks import Array, IntArray, Mask
from tailplan.core.messages import count, listing
from tailplan.core.option_format import option
from tailplan_io import hints
from tailplan_io.cells.column import Column, first_rows
from tailplan_io.cells.dates import split_time
from tailplan_io.cells.numbers import MISSING
from tailplan_io.cells.text import key, tidy
from tailplan_io.findings import Doubt, Findings, Note
from tailplan_io.table.table import Table

#: A spreadsheet's error, a column too narrow for its date, or a formula with no saved result.
_BROKEN = re.compile(r"#.*[#!?]|=.*")
#: All zeros, any day in the year 9999 or the like, and the day that a spreadsheet shows for zero.
_NO_DAY = re.compile(
    r"[0\W]+|(?:.*\D)?9(?:99[0-9]|000)\D\d\d?\D\d\d?|\d\d?\W\w+\W9(?:99[0-9]|000)|9999\d{4}"
    r"|1900\D0?1\D0?0|(?:0?0\D0?1|0?1\D0?0)\D(?:19)?00"
)
#: The years in which some system's calendar starts, and the last days of some.
_FIRST_YEARS = {1, 100, 1000, 1111, 1582, 1601, 1753, 1800, 1899, 1900, 1901, 1904, 1969, 1970}
#: A last day of a calendar is a real end if it comes within this many days of the start.
_DECADE = 3653
_LAST_DAYS = {(2038, 1, 19), (2079, 6, 6), (2262, 4, 11), (4712, 12, 31)}


def _sentinel(ordinal: float, short: bool) -> int:
    """Return -1 for a day that means "never" at a calendar's start, 1 at its end, or else 0."""
    day = dt.date.fromordinal(int(ordinal))
    if day.timetuple()[:3] in _LAST_DAYS:
        return 1
    if (day.month, day.day) not in ((1, 1), (12, 30), (12, 31)):
        return 0
    if day.year in _FIRST_YEARS or (short and day.year in (1999, 2000)):  # 9999 and 1900, cut short
        return -1
    return int(day.year >= 2049 and day.year % 50 in (0, 49))


def _is_mark(cell: str, has_dates: bool) -> bool:
    """Tell whether a cell that is no plausible date stands for "no date"."""
    text = key(cell)
    if any(map(str.isdigit, text)):
        return bool(_NO_DAY.fullmatch(split_time(text)[0].strip(" t:")))
    # A column with no date at all is more likely the wrong column.
    return not text or (has_dates and not _BROKEN.fullmatch(text))


def _sentinels(texts: list[str], days: Array) -> IntArray:
    """Return `_sentinel` for distinct cells, given their days in the three orders."""
    signs = np.zeros(len(texts), np.int64)
    for ordinal in np.unique(days[days >= 1]):
        for at in np.flatnonzero((days == ordinal).any(axis=0)) if _sentinel(ordinal, True) else ():
            short = not re.search(r"\d{4}", split_time(texts[at])[0])
            # With two digits to the year, only the usual orders count.
            if not short or ordinal in days[:2, at] or np.isnan(days[:2, at]).all():
                signs[at] = signs[at] or _sentinel(ordinal, short)
    return signs


def find_pending(column: Column, starts: Array, ends: Array) -> Mask:
    """Tell which rows of a ``column`` have no end date: an empty cell, a word, or a stand-in.

    ``starts`` and ``ends`` hold a row of ordinals for each order of day, month and year.
    """
    days = np.floor(ends[:, first_rows(column.codes)])
    unread = np.isnan(days).all(axis=0)
    marks: Any = unread | (days > dt.date(8999, 12, 31).toordinal()).any(axis=0)
    marks[marks] = [_is_mark(cell, not unread.all()) for cell in compress(column.texts, marks)]
    signs, start = _sentinels(column.texts, days)[column.codes], np.fmin.reduce(starts)
    before = (signs < 0) & (np.fmin.reduce(ends) + 1 < start)
    return marks[column.codes] | before | ((signs > 0) & (np.fmax.reduce(ends) > start + _DECADE))


def pending_marks(table: Table, end: int, pending: Mask) -> Findings:
    """Note what stands in the column ``end`` of the ``pending`` rows, other than nothing."""
    rows = table.kept & pending & table[end].filled
    if rows.any():
        marks = listing(map(tidy, table[end].distinct(rows)), 8)
        yield Note("Taken as pending", f"{marks} ({count(int(rows.sum()))})")


def doubtful_marks(table: Table, end: int, pending: Mask) -> Doubt | None:
    """Name the words in the column ``end`` of the ``pending`` rows that may be outcomes."""
    outcomes = [
        mark
        for mark in dict.fromkeys(map(tidy, table[end].distinct(table.kept & pending)))
        if not (any(map(str.isdigit, mark)) or MISSING.fullmatch(key(mark)))
        and (mark not in hints.PENDING or mark in hints.REFUSED)
    ]
    if not outcomes:
        return None
    ended = [mark for mark in outcomes if mark in hints.REFUSED] or outcomes
    return Doubt(
        f"{listing(outcomes, 8)} in place of an end date was taken to mean still pending.",
        f"If {listing(ended, 5)} means that a case ended without approval, pass "
        f"{option(status=table.headers[end], refused=[mark[:80] for mark in ended[:12]])}.",
    )
