"""Finding the rows that ``where`` asks for."""

import operator
import re
from functools import reduce
from itertools import chain

import numpy as np

from tailplan.core.checks import Array, Mask
from tailplan.core.errors import InputError
from tailplan.core.messages import count, listing, show
from tailplan_io.cells.dates import read_dates, split_time
from tailplan_io.cells.numbers import number_readings
from tailplan_io.cells.text import key, tidy
from tailplan_io.columns.amounts import decimal_side
from tailplan_io.columns.conditions import (
    Bound,
    Comparable,
    bounds_of,
    either,
    numbers_of,
    text_of_condition,
)
from tailplan_io.columns.conventions import DECIMAL, ORDER, Convention, differ, settle
from tailplan_io.columns.year import is_year_first
from tailplan_io.findings import Doubt, Finding, Findings
from tailplan_io.options import Options
from tailplan_io.table.table import Table


class _Search:
    """The search of one column for wanted values. Masks are over its distinct cells."""

    def __init__(self, table: Table, index: int, options: Options) -> None:
        self.table, self.index, self.options = table, index, options
        self.column, self.cells = table[index], Comparable(table[index])
        self.ranged = False
        self.doubts: list[Finding] = []
        #: The cells that a range could not be compared with, and those taken for another code.
        self.unread, self.lookalikes = np.zeros((2, len(self.column.texts)), bool)

    def _choose(self, convention: Convention, readings: Array, hits: Mask, value: object) -> Mask:
        """Return the hits on the side of a convention that the file is written in.

        ``readings`` and ``hits`` have a row for each side. The wanted ``value`` is for the error.
        """
        table, codes = self.table, self.column.codes
        unsure = table.kept & (hits[0] != hits[1])[codes]
        if not unsure.any():
            return hits[0]
        both = {self.index: readings[:, codes]}
        rows = unsure if (unsure & differ(readings)[codes]).any() else ~table.faulty
        if convention is DECIMAL:
            side, doubts = decimal_side(table, both, rows, self.options.decimal)
            if side is None and "," not in text_of_condition(value) and table.grid.separator == ",":
                side = 0
        else:
            side, doubts = settle(table, ORDER, self.options.dayfirst, both, rows)
        if side is None:
            raise InputError(
                f"{table.source}: {show(value)} in where is ambiguous, and the file does not "
                f"settle it.\n{convention.remedy}"
            )
        self.doubts += doubts
        return hits[side]

    def _compare_dates(self, bound: Bound) -> tuple[Mask, Mask]:
        """Return the cells within a bound that is a date, and those that are no dates."""
        (compare, value), text = bound, text_of_condition(bound[1])
        timed = bool(split_time(text)[1])
        dates = read_dates(self.column.texts) if timed else self.column.distinct_days.astype(float)
        rows, wanted = dates[:, None, self.column.codes], read_dates([text], timed)
        year_first, doubts = is_year_first(self.table, [self.index], rows, self.options.dayfirst)
        self.doubts += doubts
        dates = dates[[2, 2]] if year_first else dates[:2]
        if (year_first or np.isnan(wanted[:2]).all()) and not np.isnan(wanted[2, 0]):
            wanted = wanted[[2, 2]]
        # To the millisecond, which drops the rounding error of large ordinals.
        hits = compare(np.round((either(dates) - either(wanted[:2])) * 86400, 3), 0)
        return self._choose(ORDER, dates, hits, value), np.isnan(np.fmin(*dates))

    def _within(self, bound: Bound) -> Mask:
        compare, value = bound
        if self.cells.compares_dates(value):
            hits, unread = self._compare_dates(bound)
        else:
            numbers = self.column.distinct_numbers
            both = compare(either(numbers), numbers_of(value))
            hits, unread = self._choose(DECIMAL, numbers, both, value), np.isnan(np.fmin(*numbers))
        self.ranged = True
        self.unread |= unread
        return hits

    def _equal(self, value: object) -> Mask:
        cells, literal = self.cells, self.cells.literally(value)
        hits = literal | cells.same_truth(value)
        number = numbers_of(value)[int(self.options.decimal == ","), 0]
        if abs(number) < 2**53:  # a longer code does not fit a float
            equal = (either(self.column.distinct_numbers) == number) & ~literal
            others = cells.other_codes(value, equal.any(axis=0))
            if literal.any() and others.any() and not cells.holds_codes:
                self.lookalikes |= others
            hits |= self._choose(DECIMAL, self.column.distinct_numbers, equal & ~others, value)
        # 10.11.12 may be a code, so that it stands for a date only if no cell is spelt so.
        has_year = re.search(r"\d{4}", text_of_condition(value))
        if (has_year or not literal.any()) and cells.compares_dates(value):
            hits |= self._compare_dates((operator.eq, value))[0]
        return hits

    def matches(self, value: object) -> Mask:
        """Tell which cells meet one wanted value."""
        if isinstance(value, range):
            numbers = self.column.distinct_numbers
            whole = [x.is_integer() and int(x) in value for x in either(numbers).flat]
            return self._choose(DECIMAL, numbers, np.reshape(whole, (2, -1)), value)
        parts = value.split(" & ") if isinstance(value, str) else [value]
        if not any(map(bounds_of, parts)) or self.cells.literally(value).any():
            return self._equal(value)
        tests = ([*map(self._within, bounds_of(part))] or [self._equal(part)] for part in parts)
        return np.all(list(chain.from_iterable(tests)), axis=0)

    def left_out(self, matches: Mask) -> Findings:
        """Doubt the rows in use that are not among the ``matches``, but came close."""
        for cells, reason in (
            (self.unread, "cannot be compared with the range"),
            (self.lookalikes, "is the number asked for, but was taken for another code"),
        ):
            rows = np.flatnonzero(self.table.kept & cells[self.column.codes] & ~matches)
            if rows.size:
                yield Doubt(
                    f"{self.table.cell(self.index, rows[0])} {reason}, so where left the row out "
                    f"({count(rows.size)} in all).",
                    lines=self.table.lines[rows],
                )

    def no_match(self, wanted: list[object]) -> InputError:
        """Return the error for values that no row in use has."""
        table, texts = self.table, list(map(text_of_condition, wanted))
        scope = "" if table.kept.all() else " among those that the other filters keep"
        hint = ""
        if self.unread.all() or (
            not self.ranged and re.search(r"(?m)\.\.|^[<>]", "\n".join(texts))
        ):
            hint = " A range has numbers or whole dates as its ends, as in 2024-01-01..2024-03-31."
        return InputError(
            f"{table.source}: where matches no row{scope}. Column "
            f"{show(table.headers[self.index])} "
            f"holds {listing(map(tidy, self.column.distinct(table.kept)), 12)}, "
            f"but not {listing(texts, 5)}.{hint}{table.grid.encoding_hint()}"
        )


def _may_hold(cells: list[str], wanted: list[object]) -> bool:
    keys, numbers = set(map(key, cells)), list(map(number_readings, cells))
    return any(
        key(text_of_condition(x)) in keys or np.isin(numbers, numbers_of(x)).any() for x in wanted
    )


def matching_rows(
    table: Table, column: int, wanted: list[object], options: Options, shifted: Mask
) -> tuple[Mask, list[Finding]]:
    """Return the rows whose cell is one of the wanted values or ranges, and any doubts.

    The ``options`` may say how numbers and dates are written. A ``shifted`` row may hold the wanted
    value further right, so it is not dismissed unseen.
    """
    search = _Search(table, column, options)
    matches = reduce(operator.or_, map(search.matches, wanted))[table[column].codes]
    for index in np.flatnonzero(shifted & ~matches):
        row = table.body.row(table.lines[index])
        moved = row[column : column + 1 + max(1, len(row) - len(table.headers))]
        matches[index] = search.ranged or _may_hold(moved, wanted)
    if not (matches & table.kept).any():
        raise search.no_match(wanted)
    return matches, [*search.doubts, *search.left_out(matches)]
