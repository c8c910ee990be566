"""Settling, once for a file, a convention that has two sides: the decimal mark or date order."""

import math
import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np

from tailplan.core.checks import Array, Mask
from tailplan.core.errors import InputError
from tailplan.core.messages import show
from tailplan.core.option_format import option
from tailplan_io.cells.dates import date_readings
from tailplan_io.cells.numbers import number_readings
from tailplan_io.cells.text import tidy
from tailplan_io.findings import Doubt, Finding, OptionsNeededError
from tailplan_io.table.table import Table

#: No amount has a zero in front, as 08.30 and 01.2024 do.
_NO_AMOUNT = re.compile(r"0\d.*")
_MONTH = re.compile(r"\d\d?[.,](?:19|20)\d\d|(?:19|20)\d\d[.,][0-5]?\d")
#: What a version, a time, an address, a rank or a list could look like as well as an amount.
_LOOKALIKE = re.compile(
    r"(?!0\.[6-9]\d)\d+\.\d{0,3}|[1-9]\d*(?:,[1-9]\d*)+|0,[1-9]|\d+(?:\.[1-9]\d\d)+|\d+,"
)
#: How sure it is that another column's cells bear on the convention.
_NO_EVIDENCE, _WEAK, _STRONG = range(3)


@dataclass(frozen=True)
class Convention:
    """Two ways to read a cell, which are called sides 0 and 1, and the option that chooses one."""

    parse: Callable[[str], tuple[float, float]]
    sides: tuple[str, str]
    option: str
    settings: tuple[object, object]

    @property
    def remedy(self) -> str:
        """The sentence that names the option."""
        first, second = (
            f"{option(**{self.option: setting})} for {side}"
            for setting, side in zip(self.settings, self.sides, strict=True)
        )
        third = f" (or {option(dayfirst='year')} for year first)" if self is ORDER else ""
        return f"Pass {first} or {second}{third}."


DECIMAL = Convention(number_readings, ("decimal point", "decimal comma"), "decimal", (".", ","))
ORDER = Convention(date_readings, ("day first", "month first"), "dayfirst", (True, False))


def differ(readings: Array) -> Mask:
    """Tell which cells have two readings that are not the same."""
    return ~np.isnan(readings).any(axis=0) & (readings[0] != readings[1])


def likelier_order(both: Array) -> int:
    """Return the side on which dates are readable more often, or else lie closer together."""
    ranks = [(np.isnan(x).sum(), np.fmax.reduce(x) - np.fmin.reduce(x)) for x in both]
    return int(ranks[1] < ranks[0])


def _own_side(
    table: Table, convention: Convention, readings: dict[int, Array], rows: Mask
) -> int | None:
    """Return the side that alone can read one of the ``rows``, and refuse if each side has one."""
    witnesses: dict[int, str] = {}
    for (column, both), side in product(readings.items(), (0, 1)):
        only = rows & ~np.isnan(both[side]) & np.isnan(both[1 - side])
        if only.any():
            row, name = int(only.argmax()), convention.sides[side]
            witness = f"{show(table[column][row])} on {table.line(row)} has the {name}"
            witnesses.setdefault(side, witness)
    if len(witnesses) == 2:
        raise InputError(
            f"{table.source} mixes two conventions: {', but '.join(witnesses.values())}.\n"
            f"Correct the file, or choose one. {convention.remedy}"
        )
    return next(iter(witnesses), None)


def _strength(cells: list[str]) -> int:
    """Tell how sure it is that cells with a decimal mark are amounts.

    2,5 may be a list, 1.2 a version and 14.30 a time. 0,75 and 1.234,5 are none of these.
    """
    if any(map(_NO_AMOUNT.fullmatch, cells)) or all(map(_MONTH.fullmatch, cells)):
        return _NO_EVIDENCE
    prices = len(cells) > 1 and all(re.fullmatch(r"\d+[.,]\d\d", cell) for cell in cells)
    if prices and any(int(cell[-2:]) >= (50 if "," in cell else 60) for cell in cells):
        return _STRONG
    return _WEAK if all(map(_LOOKALIKE.fullmatch, cells)) else _STRONG


def _one_sided(cells: list[str], convention: Convention) -> dict[int, list[str]]:
    """Return by side the cells that it alone reads, or nothing if neither side reads some cell."""
    telling = defaultdict(list)
    for cell in filter(str.strip, cells):
        reads = [not math.isnan(value) for value in convention.parse(cell)]
        if not any(reads):
            return {}
        if not all(reads):
            telling[reads.index(True)].append(tidy(cell))
    return telling


def _other_columns(
    table: Table, convention: Convention, own: set[int]
) -> list[tuple[int, int, str]]:
    """Return the strength, the side and an example of the best evidence outside ``own`` columns."""
    best: dict[int, tuple[int, int, str]] = {}
    for column in sorted(set(range(len(table.headers))) - own):
        for side, cells in _one_sided(table[column].distinct(~table.faulty), convention).items():
            strength = _strength(cells) if convention is DECIMAL else _STRONG
            if strength > best.get(side, [_NO_EVIDENCE])[0]:
                best[side] = (
                    strength,
                    side,
                    f"{show(cells[0])} in column {show(table.headers[column])}",
                )
    return [found for found in best.values() if found[0] == max(best.values())[0]]


def _support(table: Table, both: Array, row: int, side: int) -> int:
    """Weigh weak evidence for a decimal ``side`` against an ambiguous ``row`` and its column.

    Return 1 if they bear it out, -1 if they speak against it, and 0 if they do neither.
    """
    grouped = abs(both[side, row]) > abs(both[1 - side, row])
    # 1.250 beside 980 has a thousands separator, or else 980 would have had three decimals too.
    if ((both[0] == both[1]) & (both[0] != 0) & ~table.faulty).any():
        return 1 if grouped else -1
    return int(grouped and table.grid.separator == ",;"[side])


def settle(
    table: Table,
    convention: Convention,
    setting: object,
    readings: dict[int, Array],
    matters: Mask,
    fallback: int | None = None,
) -> tuple[int | None, list[Finding]]:
    """Return the side that the file is written in, or None if either will do, and any doubt.

    Parameters
    ----------
    table, convention : Table, Convention
        The file, and what to settle.
    setting : object
        The option's value, which decides if it is given.
    readings : dict
        By column, each row's value on both sides. These decide next, and then the other columns.
    matters : numpy.ndarray
        The rows in use whose result depends on the side.
    fallback : int, optional
        The side to take if nothing decides. Without one, that is an error.
    """
    if setting in convention.settings:
        return convention.settings.index(setting), []
    unsure = {column: differ(both) & matters for column, both in readings.items()}
    first = min(((int(m.argmax()), c) for c, m in unsure.items() if m.any()), default=None)
    side = _own_side(table, convention, readings, ~table.faulty if first else table.kept)
    if side is not None or first is None:
        return side, []
    row, column = first
    ambiguous = f"{table.cell(column, row)} is ambiguous"
    evidence = _other_columns(table, convention, set(readings))
    if len(evidence) == 1:
        strength, side, example = evidence[0]
        sure = strength == _STRONG or side == fallback
        support = 1 if sure else _support(table, readings[column], row, side)
        why = (
            f"{ambiguous}, and was read with a {convention.sides[side]} only because of {example}."
        )
        if support >= 0:
            return side, [] if support else [Doubt(why, convention.remedy, [table.lines[row]])]
    if fallback is None:
        # Programs that write a decimal comma separate their cells by semicolons.
        side = (
            likelier_order(readings[column])
            if convention is ORDER
            else int(table.grid.separator == ";")
        )
        raise OptionsNeededError(
            f"{table.place(row)}: {ambiguous}, and nothing else in the file settles it.\n"
            + convention.remedy,
            None,
            **{convention.option: convention.settings[side]},
        )
    return fallback, []
