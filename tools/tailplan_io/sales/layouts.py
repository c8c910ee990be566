"""The three ways to lay out sales: in lines, with a column per item, or with a row per item."""

import re
from dataclasses import dataclass, field

import numpy as np

from tailplan.core.checks import Array
from tailplan.core.errors import InputError
from tailplan.core.messages import listing, show
from tailplan.core.option_format import option
from tailplan.core.periods import NUMBERED
from tailplan_io import hints
from tailplan_io.cells import key
from tailplan_io.columns import by_date, date_columns, date_parts, head, identifies, numbered_column
from tailplan_io.conventions import DECIMAL, ORDER
from tailplan_io.dates import month_number, read_dates
from tailplan_io.header import Layout
from tailplan_io.options import Options
from tailplan_io.sales.periods import EPOCH, families, is_weekday, labels
from tailplan_io.sales.request import Request

_NO_PERIOD = hints.Hint(hints.BESIDE, "stock")


@dataclass(frozen=True)
class Roles:
    """The positions of the columns that hold sales, and of those that say whose and when."""

    amounts: list[int]
    date: int | None
    items: list[int]
    #: Whether each of ``amounts`` is a period.
    across: bool = False
    notes: dict[str, str] = field(default_factory=dict)


def assign(layout: Layout, request: Request, options: Options) -> Roles:
    """Find each column's role, choosing one that was not named only if nothing else fits."""
    amounts, items = (list(map(layout.find, names)) for names in (request.column, request.item))
    taken = list(map(layout.find, options.names))
    date = layout.find(request.date) if request.date else None
    if date is None and not request.count_rows and len(amounts) != 1:
        if not (items or amounts) and (item := item_in_rows(layout)) is not None:
            if name := layout.headers[item]:
                raise InputError(
                    f"{layout.grid.source}: each row is an item, and each column a period. "
                    f"Pass {option(item=name)}."
                )
            items = [item]
        found = amounts or (period_columns(layout, taken) if items else [])
        if items and (amounts or _are_periods(layout, found, items, taken)):
            rest = [layout.headers[i] for i in layout.numeric_columns() if i not in found + taken]
            notes = {"Not periods": listing(rest, 6)} if any(rest) else {}
            return Roles(found, None, items, across=True, notes=notes)
    if date is None:
        date = _only_date(layout, amounts, items)
    if date is None and request.count_rows:
        raise InputError(
            f"{layout.grid.source}: rows can only be counted by date, and no column of dates "
            f"was found. Name it with {option(date=...)}."
        )
    taken += [] if date is None else [date]
    if not amounts and not request.count_rows:
        amounts = [only_amount(layout, taken, date)]
    return Roles(amounts, date, items)


def _are_periods(layout: Layout, columns: list[int], items: list[int], taken: list[int]) -> bool:
    """Tell whether the headers name periods, or else nothing does and each item has one row."""
    if not columns or _named_periods(layout, columns):
        return bool(columns)
    names = list(zip(*(head(layout, column) for column in items), strict=True))
    return len(set(names)) == len(names) and not date_columns(layout, taken)


def _only_date(layout: Layout, amounts: list[int], items: list[int]) -> int | None:
    found = date_columns(layout, amounts + items)
    found = [column for column in found if layout.headers[column]] or found
    if len(found) > 1:
        names = [layout.headers[column] for column in found]
        raise InputError(
            f"{layout.grid.source} has several columns of dates: {listing(names)}. "
            f"Pass the day of the sale, as in {option(date=names[0])}."
        )
    return found[0] if found else numbered_column(layout, amounts + items, items)


def only_amount(layout: Layout, taken: list[int], date: int | None) -> int:
    """Return the one column that can hold the units sold, or say what to pass."""
    if date in (parts := list(date_parts(layout).values())):
        taken = taken + parts
    numeric = [i for i in layout.numeric_columns() if i not in taken and layout.headers[i]]
    reasons = {column: identifies(layout, column) for column in numeric[:50]}
    amounts = [layout.headers[column] for column in numeric if not reasons.get(column)]
    source = layout.grid.source
    counting = "" if date is None else by_date(layout, date, count_rows=True)
    if len(numeric) > 1 and amounts:
        likely = layout.headers[
            max((i for i in numeric[:60] if not reasons.get(i)), key=layout.rank)
        ]
        if amounts == [likely] and likely in hints.UNITS:
            return layout.find(likely)
        raise InputError(
            f"{source} has several columns of numbers: {listing(amounts, 12)}. Pass the one with "
            f"the units sold, as in {option(column=likely)}."
            if len(amounts) > 1
            else f"{source}: pass {option(column=likely)} if that column holds the units sold."
            + (f" If each row is one unit, pass {counting}." if counting else "")
        )
    if numeric and not amounts:
        name = layout.headers[numeric[0]]
        raise InputError(
            f"{source}: the column {show(name)} {reasons[numeric[0]]}, so it was not taken for "
            "demand.\n"
            + (f"If each row is one unit sold, pass {counting}. " if counting else "")
            + f"If it does hold the units sold, pass {option(column=name)}."
        )
    if not numeric and counting and layout.header:
        raise InputError(
            f"{source} has no column of units sold. If each row is one unit, pass {counting}."
        )
    return layout.only_column(taken)


def _named_periods(layout: Layout, columns: list[int]) -> bool:
    """Tell whether these columns' headers are dates, months, numbers or the like of ``wk1``."""
    headers = [layout.headers[column] for column in columns[:12]]
    words = [re.findall(r"[^\W\d]+|$", key(name))[0] for name in headers]
    return len(headers) > 1 and (
        labels(headers) is not None
        or all(name in hints.PERIOD for name in headers)
        or all(month_number(word) or is_weekday(word) for word in words)
        or not np.isnan(np.fmax(*ORDER.read(headers))).any()
    )


def period_columns(layout: Layout, taken: list[int]) -> list[int]:
    """Return the columns of a table with a row per item that are periods."""
    numeric = [i for i in layout.numeric_columns() if i not in taken and layout.headers[i]]
    free = [i for i, name in enumerate(layout.headers) if name and i not in taken]
    groups = [group for group in families(layout.headers, free) if set(group) & set(numeric)]
    if groups:
        groups.sort(key=lambda group: layout.headers[group[0]] in hints.BESIDE)
        return next((group for group in groups if _named_periods(layout, group)), groups[0])
    numeric = [column for column in numeric if layout.headers[column] not in _NO_PERIOD]
    if len(numeric) < 2:
        return []
    values = np.nan_to_num([np.fmax(*DECIMAL.read(head(layout, i))) for i in numeric])
    # Summaries stand at either end. The shortest run that explains all the others is the data.
    for size in range(2, min(len(numeric), 60)):
        for first in range(len(numeric) - size + 1):
            inner = range(first, first + size)
            if _summarise(values[inner], np.delete(values, inner, axis=0)):
                return [numeric[index] for index in inner]
    return [column for column in numeric if not identifies(layout, column)]


def _summarise(periods: Array, others: Array) -> bool:
    summaries = [way(periods, axis=0) for way in (np.sum, np.min, np.max, np.mean, np.median)]
    return all(
        any(np.allclose(other, each, 0, 0.51 if (each % 1).any() else 1e-9) for each in summaries)
        for other in others
    )


def item_in_rows(layout: Layout) -> int | None:
    """Return the column that names each row's item, if the headers look like periods."""
    headers = layout.headers
    if len(layout.numeric_columns()) < 3 or 0 in date_columns(layout):
        return None
    if not families(headers, range(len(headers))):
        return None
    found = period_columns(layout, [])
    if len(found) < 3 or not found[0] or not _named_periods(layout, found):
        return None
    others = [i for i in range(found[0]) if headers[i]] or [found[0] - 1]
    if headers[others[0]] in hints.PERIOD:
        return None
    return next((i for i in others if headers[i] in hints.ITEM), others[0])


def header_periods(layout: Layout, columns: list[int], options: Options) -> tuple[Array, str]:
    """Return the day or the number that each header stands for, and their kind."""
    headers = [layout.headers[column] for column in columns]
    days = read_dates(headers, times=False) - EPOCH
    orders = [0, 1] if options.dayfirst is None else [(True, False, "year").index(options.dayfirst)]
    fits = [not np.isnan(each).any() for each in days]
    sides = [side for side in orders if fits[side]] or np.flatnonzero(fits).tolist()[:1]
    if sides and (doubtful := days[sides[0]] != days[sides[-1]]).any():
        raise InputError(
            f"{layout.grid.place(layout.top[0])}: the header {show(headers[doubtful.argmax()])} "
            f"is ambiguous, and no other settles it.\n{ORDER.remedy}"
        )
    if sides:
        return days[sides[0]], "day"
    numbers = np.arange(1.0, len(headers) + 1)
    values, kind = labels(headers) or (numbers, NUMBERED)
    steps = np.diff(values)
    # "Mar 01" and "Mar 02" are days without a year, and not months a year apart.
    if np.isnan(values).any() or (kind == "month" and 2 * (abs(steps) > 300).sum() > steps.size):
        return numbers, NUMBERED
    if kind != NUMBERED:
        return values, kind
    in_any_order = (steps < 0).all() or headers == sorted(headers)  # wk1, wk10, wk2
    return numbers[values.argsort(kind="stable").argsort()] if in_any_order else numbers, kind
