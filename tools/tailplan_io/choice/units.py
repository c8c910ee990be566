"""Which column holds the units sold. Units times a price give a total."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import cache, cached_property
from itertools import chain, permutations, product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tailplan.core.checks import Array, IntArray
from tailplan.core.messages import listing, show
from tailplan.core.periods import NUMBERED
from tailplan_io import hints
from tailplan_io.cells.column import ColumnType
from tailplan_io.cells.numbers import number_readings
from tailplan_io.cells.shapes import CODE, commonest
from tailplan_io.choice.profile import FIXED, Profile, agreement, fixes, kinds
from tailplan_io.columns.types import amount_rank, why_no_amount

#: Units times a price match the total in this share of the rows. The others had a discount.
_MATCHING = 0.7
#: A relation needs this many rows with other than one unit, and is tried on at most this many.
_FEWEST_ROWS, _MOST_ROWS = 3, 4000
#: Products are tried among this many columns of numbers.
_MOST_COLUMNS = 16
#: On single sales, at least this share are of one unit.
_ONE_UNIT = 0.35
#: A usual sale of this many units needs a header to confirm it, as it may be a member's number.
_MANY_UNITS = 100
#: Each row is one unit if fewer than this share cost about twice the usual amount or more.
_MULTIPLES, _TWICE = 0.03, 1.8
#: The points for multiplying a price, and for a header that says units. A weaker sign gets one.
_MULTIPLIES, _NAMED = 3, 2


HOLDS_MONEY = "holds money"


class UnitsChoice(NamedTuple):
    """The likeliest column of units, or None to count rows, and why that is not clear if not."""

    column: int | None
    unclear: str = ""


def unqualified(header: str) -> str:
    """Return a header without any remark in brackets."""
    return re.sub(r"\(.*", "", header).strip() or header


def _says_units(header: str) -> bool:
    name = unqualified(header)  # as in "Quantity (net of refunds)"
    return header in hints.UNITS and name not in hints.NOT_SOLD and name not in hints.MONEY


def holds_takings(header: str) -> bool:
    """Tell whether a header can only mean money."""
    return header in hints.TAKINGS and header not in hints.UNITS


def _digits_of(cell: str) -> float:
    """Return the amount in a cell, whatever sign of a currency stands before it."""
    return float(np.fmin(*number_readings(re.sub(r"^[^\W\d]+", "", cell))))


def _part_of_date(profile: Profile, values: Array) -> str | None:
    """Name the part of the date or the time that a column of numbers repeats, if any."""
    parts: dict[str, Any] = {} if profile.minutes is None else {"hour": profile.minutes // 60}
    if profile.dated and profile.dated.kind != NUMBERED:
        dates = pd.DatetimeIndex(profile.days.astype("datetime64[D]"))
        parts |= {"year": dates.year, "month": dates.month, "day": dates.day}
        parts |= {"week": dates.isocalendar().week.to_numpy(int)}
        # Weekdays are numbered from 0 or 1, and from Monday or Sunday.
        starts = product((0, 1), (0, 1))
        days = [(dates.day_of_week + sunday) % 7 + first for sunday, first in starts]
        parts["weekday"] = max(days, key=lambda each: np.sum(each == values))
    same = (name for name, part in parts.items() if np.mean(np.asarray(part) == values) > 0.98)
    return next(same, None) if kinds(values) > 1 else None


def _against_on_single_sales(profile: Profile, column: int) -> str | None:
    values = profile.numbers(column)
    low, high, steps = np.nanmin(values), np.nanmax(values), np.diff(values, prepend=0)
    if not profile.is_whole(column):
        return None
    if low >= 4 and high <= 24 and kinds(values) >= 5:
        return "looks like an hour of the day"
    if low == 1 and (values > 1).sum() >= 20 and np.mean(steps[values > 1] == 1) > 0.98:
        return "counts up from 1, as the lines of a receipt do"
    return None


def against_units(profile: Profile, column: int, items: Sequence[int]) -> str | None:
    """Say what in its values speaks against a column's holding the units of these ``items``."""
    table, values, codes = profile.table, profile.numbers(column), profile.codes(*items)
    named = _says_units(table.headers[column])
    if table[column].type is ColumnType.MONEY:
        return HOLDS_MONEY
    if not np.isfinite(values).any():
        return None
    if kinds(profile.days) > 2 and not named and (part := _part_of_date(profile, values)):
        return f"repeats the {part} of the date"
    if named:
        return None
    if fixes(codes, values) >= FIXED and kinds(profile.days, codes) >= 3 * kinds(codes):
        return "is fixed for each item, as a price, a slot or a code is"
    if kinds(profile.days) > 5 and fixes(profile.days, values) >= FIXED and kinds(codes) > 1:
        return "is the same for all items on a day"
    single = profile.has_single_sales(items)
    return (
        why_no_amount(table, column)
        or (single and _against_on_single_sales(profile, column))
        or None
    )


def _against_by_look(profile: Profile, column: int, items: Sequence[int]) -> str | None:
    """Say what speaks against a column less firmly: its header, its cents, or its emptiness."""
    header, values = profile.table.headers[column], profile.numbers(column)
    if _says_units(header):
        return None
    if profile.is_money(column) and (header in hints.MONEY or profile.has_single_sales(items)):
        return HOLDS_MONEY
    if header in hints.NO_UNITS:
        return "holds something else, by its name"
    if header not in hints.AMOUNT and profile.size(column) == 1 < profile.rows.size:
        return "is the same on every row"
    if profile.has_single_sales(items) and np.mean(values > 0) < 0.5:
        return "is mostly zero or empty"
    return None


def _gives_total(units: Array, price: Array, total: Array) -> bool:
    rows = np.flatnonzero((abs(units) != 1) & (abs(price) != 1) & (abs(total) > 0))
    matches = np.isclose(abs(units[rows] * price[rows]), abs(total[rows]), 0.002, 0.011)
    return rows.size >= _FEWEST_ROWS and bool(matches.mean() >= _MATCHING)


def _gives_price(items: IntArray, units: Array, total: Array) -> bool:
    """Tell whether a total is steadier for each item once it is divided by the units."""
    rows = (units > 0) & (total > 0)
    items, units, total = items[rows], units[rows], total[rows]
    if (units != 1).sum() < _FEWEST_ROWS or np.median(total / units) <= 1:
        return False
    steady, varying = agreement(items, (total / units).round(2)), 1 - agreement(items, units)
    return varying > 0 and steady >= _MATCHING and steady - agreement(items, total) >= varying / 2


class Units:
    """The evidence on each column of numbers as the units sold of some items."""

    def __init__(self, profile: Profile, items: Sequence[int]) -> None:
        self.profile, self.items = profile, items
        figures = profile.of_type(ColumnType.NUMBER, ColumnType.MONEY)
        self.columns = [column for column in figures if column not in items]
        self.single = profile.has_single_sales(items)
        self.denied = cache(lambda column: against_units(profile, column, items))
        self._rank_as_factor = cache(self._factor_rank)

    def _factor_rank(self, column: int) -> tuple[bool, bool, bool, float]:
        """Of two columns whose product is a total, the units rank higher than the price."""
        profile = self.profile
        median = float(np.median(abs(np.nan_to_num(profile.numbers(column)))))
        return (
            not self.denied(column),
            not profile.is_money(column),
            profile.is_whole(column),
            -median,
        )

    @cached_property
    def totals(self) -> dict[int, list[int]]:
        """For each column that is units times a price, the columns that serve as those units."""
        profile, found = self.profile, defaultdict(list)
        columns = sorted(self.columns, key=lambda c: profile.free[c] not in hints.AMOUNT_OR_MONEY)
        values = {
            column: profile.numbers(column)[:_MOST_ROWS] for column in columns[:_MOST_COLUMNS]
        }
        items = profile.codes(*self.items)[:_MOST_ROWS]
        for units, total in permutations(values, 2):
            if profile.is_money(units) or self.denied(units) or _says_units(profile.free[total]):
                continue
            prices = [
                c
                for c in values
                if c not in (units, total) and self._rank_as_factor(units) > self._rank_as_factor(c)
            ]
            if any(_gives_total(values[units], values[c], values[total]) for c in prices) or (
                profile.is_whole(units) and _gives_price(items, values[units], values[total])
            ):
                found[total].append(units)
        return dict(found)

    @cached_property
    def multipliers(self) -> set[int]:
        """The columns that give a total when multiplied by a price."""
        return set(chain.from_iterable(self.totals.values()))

    def objection(self, column: int) -> str | None:
        """Say what speaks against a column, or return None if nothing does."""
        if column in self.totals:
            return f"is {show(self.profile.free[self.totals[column][0]])} times a price"
        if column in self.multipliers:
            return None
        return self.denied(column) or _against_by_look(self.profile, column, self.items)

    def _counts(self, column: int) -> bool:
        """Tell whether a column's numbers are like counts of units, for this kind of row."""
        ones = np.mean(self.profile.numbers(column) == 1) >= _ONE_UNIT
        return self.profile.is_whole(column) and bool(
            ones if self.single else self.profile.size(column) > 2
        )

    def score(self, column: int) -> int:
        """Add up the points for a column."""
        header = self.profile.table.headers[column]
        named = _NAMED if _says_units(header) else int(header in hints.AMOUNT)
        return _MULTIPLIES * (column in self.multipliers) + named + self._counts(column)

    @cached_property
    def possible(self) -> list[int]:
        """The columns that nothing speaks against, the likeliest first."""
        found = [column for column in self.columns if not self.objection(column)]
        return sorted(
            found, key=lambda c: (self.score(c), amount_rank(self.profile.table, c)), reverse=True
        )

    def _pays_for_one(self, column: int) -> bool:
        """Tell whether a column of money is hardly ever a multiple of its item's usual amount."""
        paid = pd.Series(self.profile.column(column).map(_digits_of, float))
        usual = paid.groupby(self.profile.codes(*self.items)).transform("median")
        return bool((paid >= _TWICE * usual).mean() < _MULTIPLES)

    def _last_resort(self) -> UnitsChoice:
        """Choose when something speaks against every column of numbers."""
        profile = self.profile
        for column in self.columns:
            unnamed = why_no_amount(profile.table, column) is None and len(self.columns) == 1
            # A header such as "total" may stand over units, and a steady seller has a fixed figure.
            plausible = not self.single or (self._counts(column) and not self.denied(column))
            if plausible and (unnamed or _says_units(profile.free[column])):
                return UnitsChoice(column)
        # Counting rows would pass over a column that calls itself units, readable or not.
        worded = [
            c
            for c in profile.of_type(ColumnType.TEXT)
            if commonest(profile.column(c).shapes) == CODE
        ]
        for column in (c for c in worded if _says_units(profile.free[c]) and c not in self.items):
            return UnitsChoice(column)
        named = any(profile.free[column] in hints.UNITS for column in self.columns)
        if (
            self.single
            and not named
            and (not profile.prices or any(map(self._pays_for_one, profile.prices)))
        ):
            return UnitsChoice(None)
        return UnitsChoice(
            None, "no column seems to hold the units sold, so each row may be one unit"
        )

    def choose(self) -> UnitsChoice:
        """Choose the column of units, or to count the rows."""
        if not self.possible:
            return self._last_resort()
        best, *others = self.possible
        values, score, names = self.profile.numbers, self.score(best), self.profile.free
        rivals = [
            c
            for c in others
            if self.score(c) == score and not np.array_equal(values(c), values(best), True)
        ]
        if rivals or (others and score < _NAMED):
            return UnitsChoice(
                best,
                f"any of {listing(map(names.__getitem__, self.possible), 6)} may hold the units "
                "sold",
            )
        modest = np.median(np.nan_to_num(values(best))) < _MANY_UNITS
        if score or not self.single or (len(self.columns) == 1 and modest):
            return UnitsChoice(best)
        return UnitsChoice(
            None, f"each row may be one unit, or {show(names[best])} may hold the units sold"
        )
