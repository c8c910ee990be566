"""Cells as dates, with the day, the month or the year first."""

import datetime as dt
import math
import re
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import chain, combinations
from typing import Any

import numpy as np
import pandas as pd

from tailplan.core.checks import Array, IntArray
from tailplan.core.errors import InputError
from tailplan.core.messages import show
from tailplan_io.cells.languages import month_numbers, vocabulary, words
from tailplan_io.cells.numbers import is_number
from tailplan_io.cells.text import key

#: A year outside these is a slip of the hand, or stands for no date.
FIRST_YEAR, LAST_YEAR = 1901, 2099
#: The ordinal of 1 January 1970, from which NumPy counts its days.
EPOCH = dt.date(1970, 1, 1).toordinal()

#: Where a time of day starts: 14:30, or else 14.30, 14h30 or 143000 after a whole date.
_CLOCK = re.compile(r"[ :Tt\x80-\uffff](?<!\D[Tt])(?=\d\d?:\d\d)")
_OTHER_CLOCK = re.compile(
    r"(?:\d{8}|\d+\D+\d+.*?)[ Tt](?=\d\d?[.h時时]\d\d(?!\d))|\d{8}[Tt ]?(?=\d{6}(?!\d))"
    r"|\d{4}-\d\d-\d\d-(?=\d\d\.\d\d)"
)
_LEAD_IN = re.compile(
    r"(?:(?<=\d)t|:| (?:at|um|om|à|às|a las|alle|klo?\.?|в)| ?(오전|午前|上午|오후|午後|下午))$"
)
_TIME = re.compile(
    r"(\d\d?)[:.h時时]?(\d\d)分?(?:[:.]?(\d\d(?:[.,]\d+)?)秒?)?"
    r" ?(?:([ap])\.? ?m\.?|(?:uhr|uur|hr?s?|horas|hours|heures|ч)\.?)?"
    r" ?(?:z|utc|[a-z]{2,3}t)?(?:([+-]\d\d):?(\d\d)?)?(?: \(\D+\))?"
)
_ORDINAL = re.compile(r"(?<=\d)(?:st|nd|rd|th|er|o|°)(?![^\W\d])(?: of\b)?")
_YEAR_MARKED = re.compile(r"(\d+) ?[年년] ?(\d+) ?[月월] ?(\d+) ?[日일号]?")
_NUMERIC = re.compile(r"(\d{4})(\d\d)(\d\d)")

#: A year, a month and a day, as written. The month may be a word.
_Parts = tuple[str, str, str]
_Orders = tuple[_Parts | None, ...]
#: No language spells a day with more words than this.
_MOST_WORDS = 8


def split_time(cell: str) -> tuple[str, str]:
    """Return the text of the day, and that of the time of day."""
    if len(cell) > 100 or not (cell.isascii() and cell.isprintable()):
        cell = key(cell.strip()[:100])
    match = _CLOCK.search(cell) or (len(cell) > 11 and _OTHER_CLOCK.match(cell.strip()))
    if not match:
        return cell, ""
    return match.string[: match.end()], match.string[match.end() :]


def _is_filler(word: str, english: bool) -> bool:
    fillers = vocabulary(english).fillers
    return word in fillers or (word[:3] in vocabulary(True).fillers and word.isascii() and english)


def _month_word(gaps: list[list[str]]) -> str | None:
    """Find the month among the words before, between and after two numbers."""
    for english in True, False:
        for place in 1, 0, 2:
            gap, others = gaps[place], [w for i in range(3) if i != place for w in gaps[i]]
            for low, high in reversed(list(combinations(range(len(gap) + 1), 2))):
                word, rest = "".join(gap[low:high]), [*gap[:low], *gap[high:], *others]
                if word in vocabulary(english).months and all(_is_filler(w, english) for w in rest):
                    return word
    return None


def _named_month(numbers: list[str], gaps: list[list[str]]) -> _Orders:
    """Read two numbers, with a month's name among the words around them."""
    (first, last), letters = numbers, "".join(chain.from_iterable(gaps))
    if (letters.isascii() and len(letters) < 3) or not (month := _month_word(gaps)):
        return ()
    year_first, year_last = (first, month, last), (last, month, first)
    if len(first) > 2:
        return year_first, year_first, year_first
    may_turn = len(first) == 2 >= len(last) and not gaps[0]
    return year_last, year_last, year_first if may_turn else year_last


def _numbered_month(text: str, numbers: list[str], gaps: list[list[str]]) -> _Orders:
    """Read three numbers, beside which the text may have only fillers such as a weekday."""
    (first, second, last), written = numbers, list(chain.from_iterable(gaps))
    if marked := _YEAR_MARKED.search(text):
        written = words(text.replace(marked[0], " "))
    elif max(map(len, numbers)) < 4 and (gaps[1] or gaps[2]):
        return ()
    if len(second) > 2 or not all(_is_filler(w, True) or _is_filler(w, False) for w in written):
        return ()
    if marked or len(first) > 2:
        return ((first, second, last),) * 3
    year_first = (first, second, last) if len(first) == 2 >= len(last) else None
    return (last, second, first), (last, first, second), year_first


@lru_cache(maxsize=2**16)
def _orders(text: str) -> _Orders:
    """Return the parts of a day with the day, the month and the year first, or nothing."""
    text = _ORDINAL.sub(" ", _LEAD_IN.sub("", key(text)))
    pieces = re.split(r"(\d+)", _NUMERIC.sub(r"\1-\2-\3", text) if len(text) == 8 else text)
    numbers = pieces[1::2]
    # The shape is checked first, so that other text seldom has the languages loaded.
    small = sum(len(number) <= 2 and 0 < int(number) <= 31 for number in numbers)
    if len(numbers) not in (2, 3) or max(map(len, numbers)) not in (2, 4):
        return ()
    gaps = [words(piece) for piece in pieces[::2]]
    if small < len(numbers) - 1 or sum(map(len, gaps)) > _MOST_WORDS or text[0] in "-/.,(":
        return ()
    if len(numbers) == 2:
        return _named_month(numbers, gaps)
    return _numbered_month(text, numbers, gaps)


def _ordinal(parts: _Parts | None, months: dict[str, set[int]]) -> float:
    if parts is None or len(parts[0]) == 1:
        return math.nan
    year, month, day = parts
    try:
        full = int(year)
        if len(year) == 2:
            full += 1900 if full >= 69 else 2000
        (number,) = months[month] if month in months else (int(month),)
        return dt.date(full, number, int(day)).toordinal()
    except ValueError:
        return math.nan


def _time_of_day(text: str) -> tuple[float, float]:
    """Return the time as a share of a day, and what to add if the day's text says "afternoon"."""
    if not (match := _TIME.fullmatch(" ".join(text.lower().split()))):
        return math.nan if text else 0, 0
    hours, minutes, seconds, half, zone_hours, zone_minutes = match.groups("0")
    hour, minute, second = int(hours), int(minutes), float(seconds.replace(",", "."))
    if hour > (23 if half == "0" else 12) or minute > 59 or second >= 61:
        return math.nan, 0
    if half != "0":
        hour = hour % 12 + 12 * (half == "p")
    offset = 60 * int(zone_hours) + int(zone_minutes) * (-1 if zone_hours[0] == "-" else 1)
    return (60 * (60 * hour + minute - offset) + second) / 86400, 0.5 * (hour < 12)


def _half_of_day(text: str) -> float:
    """Return 0 for a day that ends in a word for morning, 1 for afternoon, and else NaN."""
    word = (match := _LEAD_IN.search(text.strip())) and match[1]
    return float(word in "오후午後下午") if word else math.nan


def month_word(cell: str) -> str | None:
    """Return the name of the month in a date, if it has one."""
    orders = _orders(split_time(cell)[0])
    return orders[0][1] if orders and orders[0] and not orders[0][1].isdigit() else None


def _distinct(texts: Sequence[str]) -> tuple[IntArray, Any]:
    return pd.factorize(np.array(texts, object))


def _distinct_hours(cells: Sequence[str]) -> tuple[IntArray, list[str]]:
    """Cut timestamps off one digit after their first colon, so that far fewer are left to parse."""
    seen: dict[str, int] = {}
    places = [
        seen.setdefault(cell[: cell.find(":") + 2] if ":" in cell else cell, len(seen))
        for cell in cells
    ]
    return np.array(places, np.int64), [f"{x}0:00" if ":" in x else x for x in seen]


def read_dates(cells: Sequence[str], times: bool = True) -> Array:
    """Return ordinals with the day, the month and the year first, with shape (3, cells).

    NaN stands for no date. With ``times``, the time of day is the fraction, in UTC if it has an
    offset. The names of months are taken to be in one language, as far as they can be.
    """
    places, texts = _distinct(cells) if times else _distinct_hours(cells)
    halves = list(map(split_time, texts))
    day_of, days = _distinct([day for day, _ in halves])
    orders = [_orders(day) or (None,) * 3 for day in days]
    months = month_numbers({x[0][1] for x in orders if x[0] and not x[0][1].isdigit()})
    ordinals = np.array([[_ordinal(parts, months) for parts in x] for x in orders], float)
    readings = ordinals.reshape(-1, 3)[day_of].T
    if times and halves:
        clock_of, clocks = _distinct([clock for _, clock in halves])
        shares, to_afternoon = np.array(list(map(_time_of_day, clocks)))[clock_of].T
        half = np.array(list(map(_half_of_day, days)))[day_of]
        readings += shares + np.where(np.isnan(half), 0, to_afternoon + (half - 1) / 2)
    return readings[:, places]


def date_readings(cell: str) -> tuple[float, float]:
    """Return one cell's day with the day first and the month first, or NaN where it has none."""
    if not (orders := _orders(split_time(cell)[0])):
        return math.nan, math.nan
    word = month_word(cell)
    months = month_numbers([word] if word else [])
    return _ordinal(orders[0], months), _ordinal(orders[1], months)


def is_date(cell: str) -> bool:
    """Tell whether the cell is a date in some order and some language."""
    day, clock = split_time(cell)
    if not (orders := _orders(day)) or math.isnan(_time_of_day(clock)[0]):
        return False
    word = month_word(cell)
    meanings = [{word: {n}} for n in month_numbers([word])[word]] if word else [{}]
    return any(not math.isnan(_ordinal(parts, months)) for parts in orders for months in meanings)


def is_value(cell: str) -> bool:
    """Tell whether the cell is a number or a date, as a header or a remark seldom is."""
    return is_number(cell) or is_date(cell)


def month_number(word: str) -> int | None:
    """Return the month that a name or its abbreviation means, or None if languages disagree.

    A word that is not English has every language loaded, once.

    >>> [month_number(word) for word in ("Sept.", "MÄRZ", "aout", "января", "listopad", "Total")]
    [9, 3, 8, 1, None, None]
    """
    name = "".join(words(key(word)))
    if name in ("", "avg", "mean") or name.isdigit():  # months only in Slovene and Irish dates
        return None
    months = month_numbers([name])[name]
    return min(months) if len(months) == 1 else None


def parse_date(name: str, value: object) -> dt.date:
    """Return the option ``name`` as a date, given a date, a datetime or ISO text.

    >>> parse_date("as_of", "2024-03-31")
    datetime.date(2024, 3, 31)
    """
    with suppress(ValueError, TypeError):  # pandas' NaT is a datetime with no year
        day = dt.datetime.fromisoformat(value.strip()) if isinstance(value, str) else value
        if isinstance(day, dt.date) and FIRST_YEAR <= day.year <= LAST_YEAR:
            return dt.date(day.year, day.month, day.day)
    raise InputError(
        f"{name} must be a date from {FIRST_YEAR} to {LAST_YEAR}, written year first "
        f"as in 2024-03-31; got {show(value)}"
    )
