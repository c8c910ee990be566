"""Whether the year is first or last in dates such as 24-01-03."""

import datetime as dt
import math

import numpy as np

from tailplan.core.checks import Array, IntArray
from tailplan.core.option_format import option
from tailplan_io.cells.dates import EPOCH, month_word
from tailplan_io.findings import Doubt, Finding, OptionsNeededError
from tailplan_io.table.table import Table

#: Log odds on the year being first, from which to warn, and from which not to read it last.
_DOUBT, _LIKELY = 2.0, 7.0
#: What a date that cannot be read, an end before its start and a future date take off a log
#: likelihood. The first is a little more than a date anywhere in a century would.
_UNREADABLE, _REVERSED, _FUTURE = 12.0, 4.0, 2.0
#: The log odds before any evidence: the year is seldom first beside a month's name, and is most
#: often so between hyphens.
_BESIDE_A_NAME, _BETWEEN_HYPHENS = -3, 1


def _log_likelihood(days: Array) -> float:
    """Score distinct dates as spread evenly over their own span, and as more likely if recent."""
    read, today = days[~np.isnan(days)], dt.date.today().toordinal()
    score = -_UNREADABLE * (days.size - read.size) - _FUTURE * (read > today + 2).sum()
    if not read.size:
        return -math.inf
    low, high = np.quantile(read, [0.02, 0.98], method="nearest")
    span = max(high - low + 1, read.size)
    spread = -(read.size - 1) * math.log(span)
    stamps = (read - EPOCH).astype(int).astype("datetime64[D]")
    of_month = np.unique((stamps - stamps.astype("datetime64[M]")).astype(int)) + 1
    months = span / 30.4375 + 1
    if of_month.size == 1 and (of_month[0] in (1, 15) or months < 4 * read.size):
        rarity = 1 if of_month[0] == 1 else 4  # of a monthly series on that day
        spread = max(spread, -(read.size - 1) * math.log(months) - rarity)
    return float(score + spread - math.log(5 + abs(today - high) / 365))


def _weigh_orders(days: Array) -> tuple[list[float], IntArray]:
    """Return each order's log likelihood and its faults, for days of shape (3, columns, rows)."""
    flat = days.reshape(3, -1)
    flat = flat[:, ~np.isnan(flat).all(axis=0)]
    code = np.nan_to_num(flat[0]) + 1e7 * np.nan_to_num(np.fmax(flat[1], flat[2]))
    flat = flat[:, np.unique(code, return_index=True)[1]]
    reversed_ = (days[:, -1] < days[:, 0]).sum(axis=1)
    scores = [_log_likelihood(x) - _REVERSED * n for x, n in zip(flat, reversed_, strict=True)]
    return scores, np.isnan(flat).sum(axis=1) + reversed_


def is_year_first(
    table: Table, columns: list[int], dates: Array, dayfirst: object
) -> tuple[bool, list[Finding]]:
    """Tell whether the year is first in ``columns``, and return any doubt about that.

    ``dates`` has their readings with shape (3 orders, columns, rows). Unless ``dayfirst`` says,
    the year is last, except where the dates are far more likely with it first: all readable, close
    together, in the past, and with no end before its start.
    """
    undecided = ~np.isnan(dates[2]) & (dates[2] != dates[0]) & ~table.faulty
    if dayfirst is not None or not (undecided & table.kept).any():
        return dayfirst == "year", []
    scores, faults = _weigh_orders(np.floor(dates[:, :, ~table.faulty]))
    last = int(scores[1] > scores[0])
    place, row = np.argwhere(undecided & table.kept)[0]
    cell = table[columns[place]][row]
    prior = _BETWEEN_HYPHENS if "-" in cell else 0
    odds = scores[2] - scores[last] + (_BESIDE_A_NAME if month_word(cell) else prior)
    first_of_month = dates[2][undecided].max() < dt.date(2002, 1, 1).toordinal()
    if odds < _DOUBT or (first_of_month and not np.isnan(dates[last][undecided]).any()):
        return False, []
    if odds >= _LIKELY and faults[last] > faults[2] + (scores[last] > -math.inf):
        return True, []
    shown, day = table.cell(columns[place], row), dt.date.fromordinal(int(dates[2, place, row]))
    remedy = (
        f"Pass {option(dayfirst='year')} if it is {day}, "
        f"or {option(dayfirst=not last)} if the year is last."
    )
    if odds >= _LIKELY:
        raise OptionsNeededError(
            f"{table.place(row)}: {shown} is ambiguous: the dates look as if the year is first.\n"
            + remedy,
            dayfirst="year",
        )
    message = f"{shown} was read with the year last, but it may be first."
    return False, [Doubt(message, remedy, [table.lines[row]])]
