"""Cells and headers that name a period: a day, a week, a month, or just a number."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from tailplan.core.checks import Array
from tailplan.core.periods import NUMBERED
from tailplan_io import hints, languages
from tailplan_io.cells import key
from tailplan_io.dates import is_date, month_number

EPOCH = dt.date(1970, 1, 1).toordinal()

_YEAR = r"((?:19|20)\d\d)"
_WEEKS = re.compile(rf"{_YEAR}[-/ ]?([^\W\d]+) ?(\d\d?)|([^\W\d]+) ?(\d\d?)[-/ ,]+{_YEAR}")
_PAIR = re.compile(rf"{_YEAR}(?:[-/. m年]+|(?=\d\d$))(\d\d?)月?|(\d\d?)[-/. ]+{_YEAR}")
_NAMED = re.compile(
    rf"([^\W\d]+)(?: de |[-/.,' ]*)({_YEAR[1:-1]}|\d\d)|{_YEAR}[-/. ]*([^\W\d]+)\.?"
)
_NUMBER = re.compile(r"([^\W\d]*)[-_. ]*(\d{1,4})(?:\.0+)?")


def label(cell: str, period: str = "month") -> tuple[float, str] | None:
    """Read a period that is no full date, and return its first day or its number, and its kind.

    ``period`` says whether the like of 2024-07 is a month or a week.

    >>> [label(cell) for cell in ("1970-02", "Feb 70", "1970-W02", "wk7", "Rye")]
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


def labels(cells: Sequence[str]) -> tuple[Array, str] | None:
    """Read cells of which most are such labels, with NaN for the others."""
    distinct = [cell for cell in dict.fromkeys(cells) if cell.strip()]
    if 2 * sum(map(is_date, distinct[:50])) > len(distinct[:50]):
        return None
    # 2024-07 is a month, unless its column goes on to 2024-13.
    tries = [{cell: label(cell, way) for cell in distinct} for way in ("month", "week")]
    found = max(tries, key=lambda read: sum(map(bool, read.values())))
    kinds = [each[1] for each in found.values() if each]
    if 2 * len(kinds) <= len(distinct):
        return None
    kind = max(sorted(set(kinds)), key=kinds.count)
    values = {cell: each[0] for cell, each in found.items() if each and each[1] == kind}
    return np.array([values.get(cell, np.nan) for cell in cells], float), kind


def is_weekday(cell: str) -> bool:
    """Tell whether the cell names a day of the week, in any language."""
    word = "".join(languages.words(cell))
    known = (languages.vocabulary(english).fillers for english in (True, False))
    return len(word) > cell.isascii() and word.isalpha() and any(word in each for each in known)


def families(headers: Sequence[str], among: Sequence[int]) -> list[list[int]]:
    """Group the columns whose headers differ only in a date or a number, the largest first."""
    groups: dict[str, list[int]] = defaultdict(list)
    weekdays = [column for column in among if is_weekday(headers[column])] if among[4:] else []
    for column in among:
        text = key(headers[column])
        words = re.findall(r"[^\W\d_]+", text)
        if len(weekdays) >= 5 and column in weekdays:
            groups["weekday"].append(column)
        elif is_date(text):
            groups["date"].append(column)
        elif text and words[:1] and month_number(words[0]):
            groups[" ".join(["month", *words[1:]])].append(column)
        elif re.search(r"\d", text):
            groups[re.sub(r"\d+", "#", text)].append(column)
    return sorted((group for group in groups.values() if len(group) > 1), key=len, reverse=True)
