"""Settling, once for a file, a convention that has two sides: the decimal mark or date order."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from tailplan.core.checks import Array, Mask
from tailplan.core.errors import InputError
from tailplan.core.messages import show
from tailplan.core.option_format import option
from tailplan_io.cells import tidy
from tailplan_io.dates import date_readings, read_dates
from tailplan_io.numbers import number_readings, read_amounts
from tailplan_io.table import Table

#: No amount has a zero in front, as 08.30 and 01.2024 do.
_NO_AMOUNT = re.compile(r"0\d.*")
_MONTH = re.compile(r"\d\d?[.,](?:19|20)\d\d|(?:19|20)\d\d[.,][0-5]?\d")
#: What a version, a time, an address, a rank or a list could look like as well as an amount.
_LOOKALIKE = re.compile(
    r"(?!0\.[6-9]\d)\d+\.\d{0,3}|[1-9]\d*(?:,[1-9]\d*)+|0,[1-9]|\d+(?:\.[1-9]\d\d)+|\d+,"
)


@dataclass(frozen=True)
class Convention:
    """Two ways to read a cell, and the option that chooses one."""

    parse: Callable[[str], tuple[float, float]]
    #: Both readings of many cells, with shape (2, cells). NaN stands for none.
    read: Callable[[Sequence[str]], Array]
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


DECIMAL = Convention(
    number_readings, read_amounts, ("decimal point", "decimal comma"), "decimal", (".", ",")
)
ORDER = Convention(
    date_readings,
    lambda cells: read_dates(cells)[:2],
    ("day first", "month first"),
    "dayfirst",
    (True, False),
)


def differ(readings: Array) -> Mask:
    """Tell which cells have two readings that are not the same."""
    return ~np.isnan(readings).any(axis=0) & (readings[0] != readings[1])


def _witnesses(readings: dict[int, Array], rows: Mask) -> dict[int, tuple[int, int]]:
    """Return the column and row of a cell that only one side can read, for each such side."""
    found: dict[int, tuple[int, int]] = {}
    for column, both in readings.items():
        for side in 0, 1:
            only = rows & ~np.isnan(both[side]) & np.isnan(both[1 - side])
            if only.any():
                found.setdefault(side, (column, int(only.argmax())))
    return found


def _sureness(cells: list[str]) -> int:
    """Return 2 if cells with a decimal mark are amounts, 0 if they are not, and 1 if they may be.

    2,5 may be a list, 1.2 a version and 14.30 a time. 0,75 and 1.234,5 are none of these.
    """
    if any(map(_NO_AMOUNT.fullmatch, cells)) or all(map(_MONTH.fullmatch, cells)):
        return 0
    prices = len(cells) > 1 and all(re.fullmatch(r"\d+[.,]\d\d", cell) for cell in cells)
    if prices and any(int(cell[-2:]) >= (50 if "," in cell else 60) for cell in cells):
        return 2
    return 1 if all(map(_LOOKALIKE.fullmatch, cells)) else 2


def _other_columns(
    table: Table, convention: Convention, used: set[int]
) -> dict[int, tuple[int, str]]:
    """Return the sides that other columns call for, each with its sureness and an example."""
    telling: dict[tuple[int, int], list[str]] = defaultdict(list)
    seen: dict[int, set[str]] = {c: set() for c in range(len(table.headers)) if c not in used}
    for index, (_, row) in enumerate(table.rows()):
        if not seen:
            break
        for column, cell in enumerate(row):
            if column in seen and cell not in seen[column] and not table.faulty[index]:
                seen[column].add(cell)
                fails = [math.isnan(value) for value in convention.parse(cell)]
                if all(fails) and cell.strip():
                    del seen[column]  # it holds something else
                elif fails[0] != fails[1]:
                    telling[column, fails.index(False)].append(tidy(cell))
    sides: dict[int, tuple[int, str]] = {}
    for (column, side), cells in telling.items():
        sureness = column in seen and (_sureness(cells) if convention is DECIMAL else 2)
        if sureness > sides.get(side, (0,))[0]:
            sides[side] = sureness, f"{show(cells[0])} in column {show(table.headers[column])}"
    surest = max((sureness for sureness, _ in sides.values()), default=0)
    return {side: found for side, found in sides.items() if found[0] == surest}


def _support(table: Table, both: Array, index: int, side: int) -> int:
    """Weigh a doubtful sign of the decimal mark against the ambiguous column and the separator.

    Return 1 if they bear it out, -1 if they speak against it, and 0 if they do neither.
    """
    grouped = abs(both[side, index]) > abs(both[1 - side, index])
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
) -> int | None:
    """Return the side that the file is written in, or None if it makes no difference.

    ``matters`` marks the rows in use whose result depends on the side. The evidence is the
    option's ``setting``, then the columns in ``readings``, then the other columns. Where there
    is none the answer is ``fallback``, and without that an error.
    """
    if setting in convention.settings:
        return convention.settings.index(setting)
    unsure = {column: differ(both) & matters for column, both in readings.items()}
    doubt = min(((int(m.argmax()), c) for c, m in unsure.items() if m.any()), default=None)
    witnesses = _witnesses(readings, ~table.faulty if doubt else table.kept)
    if len(witnesses) == 2:
        first, second = (
            f"{show(table.column(column)[index])} on {table.grid.line(table.lines[index])} "
            f"has the {convention.sides[side]}"
            for side, (column, index) in witnesses.items()
        )
        raise InputError(
            f"{table.grid.source} mixes two conventions: {first}, but {second}.\n"
            f"Correct the file, or choose one. {convention.remedy}"
        )
    if witnesses or doubt is None:
        return next(iter(witnesses), None)
    index, column = doubt
    sides = _other_columns(table, convention, set(readings))
    if len(sides) == 1:
        ((side, (sureness, example)),) = sides.items()
        sure = sureness == 2 or side == fallback
        support = 1 if sure else _support(table, readings[column], index, side)
        if support == 0:
            table.warnings.append(
                f"{table.place(index)}: {table.cell(column, index)} is ambiguous, and was read "
                f"with a {convention.sides[side]} only because of {example}. {convention.remedy}"
            )
        if support >= 0:
            return side
    if fallback is not None:
        return fallback
    raise InputError(
        f"{table.place(index)}: {table.cell(column, index)} is ambiguous, and nothing else in "
        f"the file settles it.\n{convention.remedy}"
    )
