"""Keeping the rows that ``where`` asks for."""

import operator
import re
from dataclasses import dataclass

import numpy as np

from tailplan.core.checks import Array, Mask
from tailplan.core.errors import InputError
from tailplan.core.messages import count, listing, show
from tailplan_io.amounts import decimal_side
from tailplan_io.cells import tidy
from tailplan_io.conditions import Bound, Column, bounds_of, either, has_time, numbers_of, text_of
from tailplan_io.conventions import DECIMAL, ORDER, Convention, differ, settle
from tailplan_io.dates import read_dates
from tailplan_io.options import Options
from tailplan_io.order import put_year
from tailplan_io.table import Table


@dataclass
class _Filter:
    """One column's conditions. Masks are over its different cells, not over the rows."""

    table: Table
    at: int
    options: Options

    def __post_init__(self) -> None:
        self.column = Column(self.table.cells[self.at])
        self.ranged = False
        #: The cells that a range could not be compared with, and those taken for another code.
        self.unread = np.zeros(len(self.column.texts), bool)
        self.lookalikes = np.zeros_like(self.unread)

    def _choose(self, convention: Convention, readings: Array, hits: Mask, value: object) -> Mask:
        """Return the hits on the side that the file is written in, if the side matters."""
        table, places = self.table, self.column.places
        if not (table.kept & (hits[0] != hits[1])[places]).any():
            return hits[0]
        both = {self.at: readings[:, places]}
        unsure = table.kept & (hits[0] != hits[1])[places]
        rows = unsure if (unsure & differ(both[self.at])).any() else ~table.faulty
        if convention is DECIMAL:
            side = decimal_side(table, both, rows, self.options.decimal)
            if side is None and "," not in text_of(value) and table.grid.separator == ",":
                side = 0
        else:
            side = settle(table, ORDER, self.options.dayfirst, both, rows)
        if side is None:
            raise InputError(
                f"{table.grid.source}: {show(value)} in where is ambiguous, and the file does not "
                f"settle it.\n{convention.remedy}"
            )
        return hits[side]

    def _compare_dates(self, bound: Bound) -> tuple[Mask, Mask]:
        (compare, value), column = bound, self.column
        timed = has_time(value)
        dates = column.moments if timed else column.days
        rows = dates[:, None, column.places]
        year_first = put_year(self.table, [self.at], rows, self.options.dayfirst)[1]
        wanted = read_dates([text_of(value)], timed)
        if year_first:
            dates = dates[[2, 2]]
        if (year_first or np.isnan(wanted[:2]).all()) and not np.isnan(wanted[2, 0]):
            wanted = wanted[[2, 2]]
        # To the millisecond, which drops the rounding error of large ordinals.
        hits = compare(np.round((either(dates[:2]) - either(wanted[:2])) * 86400, 3), 0)
        return self._choose(ORDER, dates[:2], hits, value), np.isnan(either(dates[:2])[0])

    def _within(self, bound: Bound) -> Mask:
        (compare, value), numbers = bound, self.column.numbers
        if self.column.compares_dates(value):
            hits, unread = self._compare_dates(bound)
        else:
            hits = self._choose(
                DECIMAL, numbers, compare(either(numbers), numbers_of(value)), value
            )
            unread = np.isnan(either(numbers)[0])
        self.ranged = True
        self.unread |= unread
        return hits

    def _equal(self, value: object) -> Mask:
        column, text = self.column, text_of(value)
        literal = column.literally(value)
        hits = literal | column.same_truth(value)
        point, comma = numbers_of(value)[:, 0]
        number = comma if self.options.decimal == "," else point
        if abs(number) < 2**53:  # a longer code does not fit a float
            equal = (either(column.numbers) == number) & ~literal
            others = column.other_codes(value, equal.any(axis=0))
            if literal.any() and others.any() and not column.holds_codes:
                self.lookalikes |= others
            hits |= self._choose(DECIMAL, column.numbers, equal & ~others, value)
        # 10.11.12 may be a code, so that it stands for a date only if no cell is spelt so.
        if (re.search(r"\d{4}", text) or not literal.any()) and column.compares_dates(value):
            hits |= self._compare_dates((operator.eq, value))[0]
        return hits

    def matches(self, value: object) -> Mask:
        """Tell which cells meet one wanted value."""
        if isinstance(value, range):
            whole = (x.is_integer() and int(x) in value for x in either(self.column.numbers).flat)
            both = np.fromiter(whole, bool).reshape(2, -1)
            return self._choose(DECIMAL, self.column.numbers, both, value)
        parts = value.split(" & ") if isinstance(value, str) else [value]
        if not any(map(bounds_of, parts)) or self.column.literally(value).any():
            return self._equal(value)
        hits = np.ones(len(self.column.texts), bool)
        for part in parts:
            for found in [*map(self._within, bounds_of(part))] or [self._equal(part)]:
                hits &= found
        return hits

    def warn(self, cells: Mask, matches: Mask, reason: str) -> None:
        """Count the rows in use that were left out with one of these cells."""
        rows = np.flatnonzero(self.table.kept & cells[self.column.places] & ~matches)
        if rows.size:
            self.table.warnings.append(
                f"{self.table.place(rows[0])}: {self.table.cell(self.at, rows[0])} {reason}, "
                f"so where left the row out ({count(rows.size)} in all)."
            )


def _may_hold(cells: list[str], wanted: list[object]) -> bool:
    column = Column(cells)
    return any(
        column.literally(x).any() or np.isin(column.numbers, numbers_of(x)).any() for x in wanted
    )


def apply_filter(
    table: Table,
    column: int,
    wanted: list[object],
    options: Options,
    shifted: dict[int, list[str]],
) -> None:
    """Leave out the rows whose cell is none of the wanted values, and in none of the ranges."""
    test, cells = _Filter(table, column, options), table.cells[column]
    found = np.zeros(len(test.column.texts), bool)
    for value in wanted:
        found |= test.matches(value)
    matches = found[test.column.places]
    # A shifted row may hold the wanted value further right, so it cannot be dismissed unseen.
    for index, row in shifted.items():
        moved = row[column : column + 1 + max(1, len(row) - len(table.headers))]
        matches[index] |= test.ranged or _may_hold(moved, wanted)
    if not (matches & table.kept).any():
        scope = "" if table.kept.all() else " among those that the other filters keep"
        occurring = (tidy(cells[index]) for index in np.flatnonzero(table.kept))
        meant = not test.ranged and any(re.search(r"\.\.|^[<>]", text_of(x)) for x in wanted)
        raise InputError(
            f"{table.grid.source}: where matches no row{scope}. Column "
            f"{show(table.headers[column])} holds {listing(occurring, 12)}, "
            f"but not {listing(map(text_of, wanted), 5)}."
            + (
                " A range has numbers or whole dates as its ends, as in 2024-01-01..2024-03-31."
                if meant or test.unread.all()
                else ""
            )
        )
    test.warn(test.unread, matches, "cannot be compared with the range")
    test.warn(test.lookalikes, matches, "is the number asked for, but was taken for another code")
    table.conditions[column] = matches
    table.kept &= matches
    table.warnings[:] = dict.fromkeys(table.warnings)  # each bound may have raised the same doubt
