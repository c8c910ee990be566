"""One cell as a date, with the day or the month first."""

import datetime as dt
import math
import re
from contextlib import suppress
from functools import lru_cache

from tailplan.reading.cells import key, show

FIRST_YEAR, LAST_YEAR = 1901, 2099

# Spelled out, because the standard library's names follow the computer's locale.
_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
_MONTHS = {
    name[:length]: number
    for number, name in enumerate(_MONTH_NAMES.split(), 1)
    for length in (3, 4, None)
}
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]* ")
_TIME = re.compile(
    r"(?:t|,? |:)(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?(?:([ap])\.?m\.?)?"
    r" ?(?:z|utc|gmt)?(?:([+-]\d\d):?(\d\d)?)?$"
)
_PART = r"(\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?"
_DAY = re.compile(rf"{_PART}[-/., ]+{_PART}[-/., ]+(\d{{1,4}})\.?|(\d{{4}})(\d\d)(\d\d)")


def _ordinal(year: str, month: str, day: str) -> float:
    try:
        full = int(year)
        if len(year) == 2:
            full += 1900 if full >= 69 else 2000
        return dt.date(full, _MONTHS.get(month) or int(month), int(day)).toordinal()
    except ValueError:
        return math.nan


@lru_cache(maxsize=2**16)
def _day_readings(text: str) -> tuple[float, float]:
    match = _DAY.fullmatch(_WEEKDAY.sub("", text))
    if not match:
        return math.nan, math.nan
    first, second, third = filter(None, match.groups())
    if first in _MONTHS:
        day = _ordinal(third, first, second)
    elif len(first) > 2:
        day = _ordinal(first, second, third)
    elif second in _MONTHS:
        day = _ordinal(third, second, first)
    else:
        return _ordinal(third, second, first), _ordinal(third, first, second)
    return day, day


def _time_of_day(match: re.Match[str]) -> float:
    """Return the time as a share of a day, in UTC if it has an offset."""
    hours, minutes, seconds, half, zone_hours, zone_minutes = match.groups("0")
    hour, minute, second = int(hours), int(minutes), float(seconds)
    if hour > (23 if half == "0" else 12) or minute > 59 or second >= 61:
        return math.nan
    if half != "0":
        hour = hour % 12 + 12 * (half == "p")
    offset = 60 * int(zone_hours) + int(zone_minutes) * (-1 if zone_hours[0] == "-" else 1)
    return (60 * (60 * hour + minute - offset) + second) / 86400


def date_readings(cell: str) -> tuple[float, float]:
    """Return the day's ordinal with the day first and the month first, or NaN where it has none.

    A time of day is the fraction.
    """
    if len(cell) > 100:
        cell = cell.strip()[:100]
    text, time = key(cell), 0.0
    if ":" in text and (match := _TIME.search(text)):
        text, time = text[: match.start()], _time_of_day(match)
    day_first, month_first = _day_readings(text)
    return day_first + time, month_first + time


def is_date(cell: str) -> bool:
    """Tell whether the cell is a date in either order."""
    return not all(map(math.isnan, date_readings(cell)))


def parse_date(name: str, value: object) -> dt.date:
    """Return the option ``name`` as a date, given a date, a datetime or ISO text.

    >>> parse_date("as_of", "2024-03-31")
    datetime.date(2024, 3, 31)
    """
    with suppress(ValueError, TypeError):  # pandas' NaT is a datetime with no year
        day = dt.datetime.fromisoformat(value.strip()) if isinstance(value, str) else value
        if isinstance(day, dt.date) and FIRST_YEAR <= day.year <= LAST_YEAR:
            return dt.date(day.year, day.month, day.day)
    raise ValueError(
        f"{name} must be a date from {FIRST_YEAR} to {LAST_YEAR}, written year first "
        f"as in 2024-03-31; got {show(value)}"
    )
