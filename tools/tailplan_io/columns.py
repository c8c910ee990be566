"""What a column that nobody named seems to hold: dates, or numbers that only identify things."""

import unicodedata
from collections.abc import Sequence

import numpy as np

from tailplan.core.checks import Array, IntArray
from tailplan.core.messages import show
from tailplan.core.option_format import option
from tailplan.core.periods import NUMBERED
from tailplan_io import hints
from tailplan_io.cells import STORED
from tailplan_io.conventions import DECIMAL
from tailplan_io.dates import is_date, month_number
from tailplan_io.header import Layout, is_period
from tailplan_io.numbers import distinct, is_number
from tailplan_io.sales.periods import label


def head(layout: Layout, column: int) -> list[str]:
    """Return a column's first cells."""
    return [cells[column].strip() if column < len(cells) else "" for _, cells in layout.data]


def _mostly(found: Sequence[bool]) -> bool:
    return 3 * sum(found) >= 2 * len(found) > 0


def date_columns(layout: Layout, taken: Sequence[int] = ()) -> list[int]:
    """Return the columns of dates or, failing that, of weeks or months. The fullest come first."""
    days, longer = [], []
    for column, header in enumerate(layout.headers[:200]):
        cells = [cell for cell in head(layout, column) if cell][:40]
        if column in taken or (column and not header):  # an index of dates may have no header
            continue
        if _mostly([is_date(cell) for cell in cells]):
            days.append(column)
        elif header in hints.PERIOD or not any(map(is_number, cells)):
            kinds = [(label(cell) or (0, NUMBERED))[1] for cell in cells]
            longer += [column] * _mostly([kind != NUMBERED for kind in kinds])
    return sorted(days or longer, key=lambda column: head(layout, column).count(""))


def by_date(layout: Layout, column: int, **more: object) -> str:
    """Spell the options that add up by this column's dates, whether or not it has a header."""
    header = layout.headers[column]
    return option(**({"date": header} if header else {"period": "day"}) | more)


def date_parts(layout: Layout) -> dict[str, int]:
    """Return the columns over which a date is split, from the year down to the finest."""
    found: dict[str, int] = {}
    parts = {"year": hints.YEAR, "week": hints.WEEK, "month": hints.MONTH, "day": hints.DAY}
    headers = layout.headers[:200]
    for column, header in enumerate(headers if any(x in hints.YEAR for x in headers) else []):
        named = [part for part, hint in parts.items() if header in hint]
        if len(named) == 1 and header not in hints.AMOUNT:
            cells = [cell for cell in head(layout, column) if cell][:20]
            if _mostly([bool(label(cell) or month_number(cell)) for cell in cells]):
                found.setdefault(named[0], column)
    if "year" in found and _mostly([is_period(cell) for cell in head(layout, found["year"])]):
        for wanted in ("year", "month", "day"), ("year", "week"), ("year", "month"):
            if all(part in found for part in wanted):
                return {part: found[part] for part in wanted}
    return {}


def numbered_column(
    layout: Layout, taken: Sequence[int] = (), items: Sequence[int] = ()
) -> int | None:
    """Return the one column that numbers each item's periods in order, such as ``week``."""
    named = [
        column
        for column, header in enumerate(layout.headers[:200])
        if header in hints.PERIOD and header not in hints.AMOUNT and column not in taken
    ]
    if len(named) != 1:
        parts = list(date_parts(layout).values())
        return parts[-1] if parts and set(parts) <= set(named) else None
    runs: dict[tuple[str, ...], list[float]] = {}
    cells = head(layout, named[0])
    for cell, *item in zip(cells, *(head(layout, column) for column in items), strict=True):
        if found := label(cell):
            runs.setdefault(tuple(item), []).append(found[0])
    steps = np.concatenate([[], *map(np.diff, runs.values())])
    in_order = (steps >= 0).all() or (steps <= 0).all()
    enough = np.count_nonzero(steps) >= min(4, max(steps.size, 2)) or bool(items)
    labelled = _mostly([bool(label(cell)) for cell in cells if cell])
    return named[0] if labelled and in_order and enough else None


def identifies(layout: Layout, column: int) -> str | None:
    """Say why a column of numbers is no amount, or return None if it may be one."""
    header, cells = layout.headers[column], head(layout, column)
    values = np.fmax(*DECIMAL.read(cells))
    known = np.isfinite(values)
    if not header or header in hints.AMOUNT or not known.any():
        return None
    whole = not (values[known] % 1).any()
    if whole and header in hints.IDENTIFIER:
        return "is an identifier, by its name"
    if any(cell[:1] == "0" and cell[1:].isdigit() for cell in cells):
        return "is an identifier: its numbers have leading zeros"
    if len(layout.headers) == 1:
        return None
    if whole and _serial(values[known], dated=bool(date_columns(layout, [column]))):
        return "is an identifier: its numbers run in sequence"
    for other, name in enumerate(layout.headers[:200]):
        names = head(layout, other)
        kinds = len(set(names))
        if (
            other != column
            and 3 <= kinds <= len(names) / 3
            and len(set(zip(names, cells, strict=True))) == kinds
            and 2 * len(set(cells)) > kinds
            and not any(is_number(cell) or is_date(cell) for cell in names[:20])
        ):
            return f"is an identifier or a price: it has one value for each {show(name)}"
    return None


def _serial(values: Array, *, dated: bool) -> bool:
    """Tell whether whole numbers were handed out in turn. Observations may be sorted, too."""
    steps, kinds = np.diff(values), np.unique(values)
    if kinds.size < 5:
        return False
    gaps = np.diff(kinds)
    in_order = max((steps >= 0).mean(), (steps <= 0).mean()) >= 0.95
    # Numbers from a counter are spread evenly, and far from zero for their range.
    even = abs(kinds - np.linspace(kinds[0], kinds[-1], kinds.size)).max() < np.ptp(values) / 6
    remote = kinds[0] >= max(1000, 2 * np.ptp(values))
    unique = (gaps == 1).all() and kinds.size == values.size
    if in_order:
        return bool(unique or (dated and kinds.size >= 8) or (remote and even))
    return bool(kinds.size >= 20 and (unique or (remote and even and gaps.max() <= 3)))


def text(cell: str) -> str:
    """Return a cell as the file shows it, without the spaces around it."""
    return unicodedata.normalize("NFC", cell.removeprefix(STORED).strip())


def codes(cells: Sequence[str]) -> tuple[IntArray, list[str]]:
    """Number the distinct texts in the order in which they occur, and return both."""
    kinds, index = distinct(cells)
    names: dict[str, int] = {}
    numbers = [names.setdefault(text(cell), len(names)) for cell in kinds]
    return np.array(numbers, np.int64)[index], list(names)
