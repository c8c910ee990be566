"""What stands in place of an end date while a row is still pending."""

import datetime as dt
import re

import numpy as np

from tailplan.core.checks import Array, Mask
from tailplan.core.messages import count, listing
from tailplan.core.option_format import option
from tailplan_io.cells import key, tidy
from tailplan_io.dates import split_time
from tailplan_io.hints import PENDING, REFUSED
from tailplan_io.numbers import distinct
from tailplan_io.table import Table

#: Ways to write "no value", which say nothing about a row's outcome.
MISSING = re.compile(
    r"[\W_]*(?:n\W?[acdv]|na[nt]|null|none|nil|\\n|missing|blank|empty|unknown|tb[acd]|k\W? ?a"
    r"|н\W?д|infinity)?[\W_]*"
)
#: A spreadsheet's error, a column too narrow for its date, or a formula with no saved result.
_BROKEN = re.compile(r"#.*[#!?]|=.*")
#: All zeros, any day in the year 9999 or the like, and the day that a spreadsheet shows for zero.
_NO_DAY = re.compile(
    r"[0\W]+|(?:.*\D)?9(?:99[0-9]|000)\D\d\d?\D\d\d?|\d\d?\W\w+\W9(?:99[0-9]|000)|9999\d{4}"
    r"|1900\D0?1\D0?0|(?:0?0\D0?1|0?1\D0?0)\D(?:19)?00"
)
#: The years in which some system's calendar starts, and the last days of some.
_FIRST_YEARS = {1, 100, 1000, 1111, 1582, 1601, 1753, 1800, 1899, 1900, 1901, 1904, 1969, 1970}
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


def find_pending(table: Table, end: int, starts: Array, ends: Array) -> Mask:
    """Tell which rows have no end date: an empty cell, a word, or a date that stands for none.

    ``starts`` and ``ends`` hold a row of ordinals for each order of day, month and year.
    """
    texts, places = distinct(table.cells[end])
    examples = np.zeros(len(texts), int)
    examples[places] = np.arange(len(table))
    days = np.floor(ends[:, examples])
    unread = np.isnan(days).all(axis=0)
    pending, signs = np.zeros(len(texts), bool), np.zeros(len(texts), int)
    for index in np.flatnonzero(unread | (days > dt.date(8999, 12, 31).toordinal()).any(axis=0)):
        text = key(texts[index])
        if any(map(str.isdigit, text)):
            pending[index] = bool(_NO_DAY.fullmatch(split_time(text)[0].strip(" t:")))
        else:  # A column with no date at all is more likely the wrong column.
            word = not _BROKEN.fullmatch(text) and not unread.all()
            pending[index] = word or not text
    for ordinal in np.unique(days[days >= 1]):
        if _sentinel(ordinal, True):
            for index in np.flatnonzero((days == ordinal).any(axis=0)):
                short = not re.search(r"\d{4}", split_time(texts[index])[0])
                # With two digits to the year, only the usual orders count.
                if not short or ordinal in days[:2, index] or np.isnan(days[:2, index]).all():
                    signs[index] = signs[index] or _sentinel(ordinal, short)
    start, earliest, latest = np.fmin.reduce(starts), np.fmin.reduce(ends), np.fmax.reduce(ends)
    before = (signs[places] < 0) & (earliest + 1 < start)
    return pending[places] | before | ((signs[places] > 0) & (latest > start + 3653))


def _marks(table: Table, end: int, rows: Mask) -> list[str]:
    cells = (tidy(table.cells[end][index]) for index in np.flatnonzero(rows & table.kept).tolist())
    return list(filter(None, cells))


def note_marks(table: Table, end: int, pending: Mask) -> None:
    """Record what was taken for pending other than an empty cell."""
    if marks := _marks(table, end, pending):
        table.notes["Taken as pending"] = f"{listing(marks, 8)} ({count(len(marks))})"


def doubtful_marks(table: Table, end: int, pending: Mask) -> str | None:
    """Name the words in place of an end date that may be outcomes."""
    outcomes = [
        mark
        for mark in dict.fromkeys(_marks(table, end, pending))
        if not (any(map(str.isdigit, mark)) or MISSING.fullmatch(key(mark)))
        and (mark not in PENDING or mark in REFUSED)
    ]
    if not outcomes:
        return None
    ended = [mark for mark in outcomes if mark in REFUSED] or outcomes
    return (
        f"{listing(outcomes, 8)} in place of an end date was taken to mean still pending. If "
        f"{listing(ended, 5)} means that a case ended without approval, pass "
        f"{option(status=table.headers[end], refused=[mark[:80] for mark in ended[:12]])}."
    )
