"""Cells and headers that name a period: a day, a week, a month, or just a number."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice

import numpy as np

from tailplan.core.checks import Array, Mask
from tailplan.core.periods import NUMBERED
from tailplan_io import hints
from tailplan_io.cells.dates import EPOCH, FIRST_YEAR, LAST_YEAR, is_date, month_number
from tailplan_io.cells.languages import vocabulary, words
from tailplan_io.cells.text import key, tidy

#: This many cells show whether a column holds whole dates, and so no such labels.
_DATES_TRIED = 50

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_YEAR = r"((?:19|20)\d\d)"
_WEEKS = re.compile(rf"{_YEAR}[-/ ]?([^\W\d]+) ?(\d\d?)|([^\W\d]+) ?(\d\d?)[-/ ,]+{_YEAR}")
_PAIR = re.compile(rf"{_YEAR}(?:[-/. m年]+|(?=\d\d$))(\d\d?)月?|(\d\d?)[-/. ]+{_YEAR}")
_NAMED = re.compile(
    rf"([^\W\d]+)(?: de |[-/.,' ]*)({_YEAR[1:-1]}|\d\d)|{_YEAR}[-/. ]*([^\W\d]+)\.?"
)
_NUMBER = re.compile(r"([^\W\d]*)[-_. ]*(\d{1,4})(?:\.0+)?")


def period_label(cell: str, period: str = "month") -> tuple[float, str] | None:
    """Read a period that is no full date, and return its first day or its number, and its kind.

    ``period`` says whether the like of 2024-07 is a month or a week.

    >>> [period_label(cell) for cell in ("1970-02", "Feb 70", "1970-W02", "wk7", "Rye")]
    [(31, 'month'), (31, 'month'), (4, 'week'), (7, 'period'), None]
    """
    text = key(cell[:60])
    with suppress(ValueError):
        if match := _WEEKS.fullmatch(text):
            year, word, week = match.group(1, 2, 3) if match[1] else match.group(6, 4, 5)
            if word in hints.WEEK:
                return _monday(year, week)
        if match := _PAIR.fullmatch(text):
            year, number = match.group(1, 2) if match[1] else match.group(4, 3)
            return _monday(year, number) if period == "week" else _first(year, int(number))
        if (match := _NUMBER.fullmatch(text)) and (not match[1] or match[1] in hints.PERIOD):
            return int(match[2]), NUMBERED
        if match := _NAMED.fullmatch(text):
            word, year = match.group(1, 2) if match[1] else match.group(4, 3)
            return _first(year, month_number(word) or 0)
    return None


def _monday(year: str, week: str) -> tuple[float, str]:
    return dt.date.fromisocalendar(int(year), int(week), 1).toordinal() - EPOCH, "week"


def _first(year: str, month: int) -> tuple[float, str]:
    full = int(year) if len(year) == 4 else dt.datetime.strptime(year, "%y").year
    return dt.date(full, month, 1).toordinal() - EPOCH, "month"


def period_labels(cells: Sequence[str]) -> tuple[Array, str] | None:
    """Read distinct cells of which most are such labels, with NaN for the others."""
    filled = [cell for cell in islice(cells, _DATES_TRIED) if cell.strip()]
    if 2 * sum(map(is_date, filled)) > len(filled):
        return None
    # 2024-07 is a month, unless its column goes on to 2024-13.
    tries = [[period_label(cell, way) for cell in cells] for way in ("month", "week")]
    found = max(tries, key=lambda read: sum(map(bool, read)))
    kinds = [each[1] for each in found if each]
    if 2 * len(kinds) <= sum(bool(cell.strip()) for cell in cells):
        return None
    kind = max(sorted(set(kinds)), key=kinds.count)
    return np.array([x[0] if x and x[1] == kind else np.nan for x in found], float), kind


def is_year_or_date(cell: str) -> bool:
    """Tell whether the cell is a date or a year, and so might head a column."""
    year = re.fullmatch(r"(\d{4})(?:\.0)?", tidy(cell))
    return FIRST_YEAR <= int(year[1]) <= LAST_YEAR if year else is_date(cell)


def is_weekday(cell: str) -> bool:
    """Tell whether the cell names a day of the week, in any language."""
    word = "".join(words(cell))
    known = (vocabulary(english).fillers for english in (True, False))
    return len(word) > cell.isascii() and word.isalpha() and any(word in each for each in known)


def header_families(headers: Sequence[str], among: Sequence[int]) -> list[list[int]]:
    """Group the columns whose headers differ only in a date or a number, the largest first."""
    groups: dict[str, list[int]] = defaultdict(list)
    weekdays = [column for column in among if is_weekday(headers[column])] if among[4:] else []
    for column in among:
        text = key(headers[column])
        parts = re.findall(r"[^\W\d_]+", text)
        if len(weekdays) >= 5 and column in weekdays:
            groups["weekday"].append(column)
        elif is_date(text):
            groups["date"].append(column)
        elif text and parts and month_number(parts[0]):
            groups[" ".join(["month", *parts[1:]])].append(column)
        elif re.search(r"\d", text):
            groups[re.sub(r"\d+", "#", text)].append(column)
    return sorted((group for group in groups.values() if len(group) > 1), key=len, reverse=True)


def weekday_names(chosen: Mask) -> str:
    """Return "Saturdays, Sundays"."""
    return ", ".join(f"{name}s" for name, wanted in zip(WEEKDAYS, chosen, strict=True) if wanted)
