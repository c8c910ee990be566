"""The order of day, month and year in a file's dates."""

import datetime as dt
import math

import numpy as np

from tailplan.core.checks import Array, Mask
from tailplan.core.errors import InputError
from tailplan.core.option_format import option
from tailplan_io.dates import is_date, month_word, read_dates
from tailplan_io.languages import is_disputed
from tailplan_io.table import Table

#: Log odds on the year being first, from which to warn, and from which not to read it last.
_DOUBT, _LIKELY = 2.0, 7.0
#: What a date that cannot be read, an end before its start and a future date take off a log
#: likelihood. The first is a little more than a date anywhere in a century would.
_UNREADABLE, _REVERSED, _FUTURE = 12.0, 4.0, 2.0
_EPOCH = dt.date(1970, 1, 1).toordinal()


def read_columns(table: Table, columns: list[int], times: bool) -> Array:
    """Return the dates with shape (3 orders, columns, rows). Refuse a month that is in doubt."""
    cells = [cell for column in columns for cell in table.column(column)]
    dates = read_dates(cells, times).reshape(3, len(columns), -1)
    for place, index in np.argwhere(np.isnan(dates).all(axis=0) & table.kept)[:1000]:
        cell = table.column(columns[place])[index]
        if (word := month_word(cell)) and is_date(cell) and is_disputed(word):
            raise InputError(
                f"{table.place(index)}: {table.cell(columns[place], index)} names a month that "
                "differs between languages, and no other month in the file settles the language."
                "\nWrite the month as a number."
            )
    return dates


def _log_likelihood(days: Array) -> float:
    """Score distinct dates as spread evenly over their own span, and as more likely if recent."""
    read, today = days[~np.isnan(days)], dt.date.today().toordinal()
    score = -_UNREADABLE * (days.size - read.size) - _FUTURE * (read > today + 2).sum()
    if not read.size:
        return -math.inf
    low, high = np.quantile(read, [0.02, 0.98], method="nearest")
    span = max(high - low + 1, read.size)
    spread = -(read.size - 1) * math.log(span)
    stamps = (read - _EPOCH).astype(int).astype("datetime64[D]")
    of_month = np.unique((stamps - stamps.astype("datetime64[M]")).astype(int)) + 1
    months = span / 30.4375 + 1
    if of_month.size == 1 and (of_month[0] in (1, 15) or months < 4 * read.size):
        rarity = 1 if of_month[0] == 1 else 4  # of a monthly series on that day
        spread = max(spread, -(read.size - 1) * math.log(months) - rarity)
    return float(score + spread - math.log(5 + abs(today - high) / 365))


def put_year(
    table: Table, columns: list[int], dates: Array, dayfirst: object
) -> tuple[Array, bool]:
    """Return the two readings left once the year has its place, and whether that is first.

    Only a date such as 24-01-03 leaves this open. The year is last unless the dates are far more
    likely with it first: all readable, close together, in the past, and no end before its start.
    """
    open_: Mask = ~np.isnan(dates[2]) & (dates[2] != dates[0]) & ~table.faulty
    if dayfirst is not None or not (open_ & table.kept).any():
        return (dates[[2, 2]], True) if dayfirst == "year" else (dates[:2], False)
    days = np.floor(dates[:, :, ~table.faulty])
    flat = days.reshape(3, -1)
    flat = flat[:, ~np.isnan(flat).all(axis=0)]
    code = np.nan_to_num(flat[0]) + 1e7 * np.nan_to_num(np.fmax(flat[1], flat[2]))
    flat = flat[:, np.unique(code, return_index=True)[1]]
    reversed_ = (days[:, -1] < days[:, 0]).sum(axis=1)
    scores = [_log_likelihood(x) - _REVERSED * n for x, n in zip(flat, reversed_, strict=True)]
    last = int(scores[1] > scores[0])
    place, index = np.argwhere(open_ & table.kept)[0]
    cell = table.column(columns[place])[index]
    # The year is seldom first beside a month's name, and most often between hyphens.
    odds = scores[2] - scores[last] + (-3 if month_word(cell) else "-" in cell)
    first_of_month = dates[2][open_].max() < dt.date(2002, 1, 1).toordinal()
    if odds < _DOUBT or (first_of_month and not np.isnan(dates[last][open_]).any()):
        return dates[:2], False
    faults = np.isnan(flat).sum(axis=1) + reversed_
    if odds >= _LIKELY and faults[last] > faults[2] + (scores[last] > -math.inf):
        return dates[[2, 2]], True
    doubt = f"{table.place(index)}: {table.cell(columns[place], index)}"
    day = dt.date.fromordinal(int(dates[2, place, index]))
    remedy = (
        f"Pass {option(dayfirst='year')} if it is {day}, "
        f"or {option(dayfirst=not last)} if the year is last."
    )
    if odds >= _LIKELY:
        raise InputError(f"{doubt} is ambiguous: the dates look as if the year is first.\n{remedy}")
    table.warnings.append(f"{doubt} was read with the year last, but it may be first. {remedy}")
    return dates[:2], False
