"""What a column that nobody named seems to hold: dates, periods, or numbers that are only names."""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import Any

import numpy as np

from tailplan.core.checks import Array
from tailplan.core.errors import InputError
from tailplan.core.messages import show
from tailplan.core.option_format import option
from tailplan.core.periods import NUMBERED
from tailplan_io import hints
from tailplan_io.cells.column import SAMPLE_SIZE, ColumnType
from tailplan_io.cells.dates import is_value, month_number
from tailplan_io.cells.numbers import is_number
from tailplan_io.cells.periods import is_year_or_date, period_label
from tailplan_io.findings import OptionsNeededError
from tailplan_io.formats.grid import HEAD_ROWS
from tailplan_io.table.table import Table

#: How many columns, from the left, are searched for one that was not named.
SEARCHED_COLUMNS = 200
#: Sorted numbers may have this share of steps the wrong way, as when two tills share a counter.
_OUT_OF_ORDER = 0.05
#: It takes this many distinct numbers to show a counter: at all, beside dates, and when shuffled.
_FEWEST_SERIALS, _DATED_SERIALS, _SHUFFLED_SERIALS = 5, 8, 20


def _mostly(test: Callable[[str], Any], cells: list[str]) -> bool:
    """Tell whether most of the first filled cells pass a test. The others may be subtotals."""
    filled = [cell for cell in cells if cell][:SAMPLE_SIZE]
    return 2 * sum(bool(test(cell)) for cell in filled) > len(filled)


def _is_week_or_month(cell: str) -> bool:
    return (period_label(cell) or (0, NUMBERED))[1] != NUMBERED


def named_columns(table: Table, taken: Collection[int] = ()) -> dict[int, str]:
    """Return the headers of the columns that have one and are not ``taken``, by position."""
    headers = enumerate(table.headers[:SEARCHED_COLUMNS])
    return {column: header for column, header in headers if header and column not in taken}


def date_columns(table: Table, taken: Collection[int] = ()) -> list[int]:
    """Return the columns of dates or, failing that, of weeks or months. The fullest come first."""
    days, longer = [], []
    # An index of dates may have no header.
    for column in sorted({0, *named_columns(table)}.difference(taken)):
        cells = table.head(column)
        if table[column].type is ColumnType.DATE:
            days.append(column)
        elif _mostly(_is_week_or_month, cells) and (
            table.headers[column] in hints.PERIOD or not any(map(is_number, cells))
        ):
            longer.append(column)
    return sorted(days or longer, key=lambda column: table.head(column).count(""))


def by_date(table: Table, column: int, **more: object) -> str:
    """Spell the options that add up by this column's dates, whether or not it has a header."""
    header = table.headers[column]
    return option(**({"date": header} if header else {"period": "day"}) | more)


def date_parts(table: Table) -> dict[str, int]:
    """Return the columns over which a date is split, from the year down to the finest."""
    found: dict[str, int] = {}
    headers = named_columns(table)
    if not any(header in hints.YEAR for header in headers.values()):
        return {}
    parts = {"year": hints.YEAR, "week": hints.WEEK, "month": hints.MONTH, "day": hints.DAY}
    for column, header in headers.items():
        named = [part for part, hint in parts.items() if header in hint]
        test = (
            is_year_or_date if named == ["year"] else lambda x: period_label(x) or month_number(x)
        )
        if len(named) == 1 and header not in hints.AMOUNT and _mostly(test, table.head(column)):
            found.setdefault(named[0], column)
    choices = ("year", "month", "day"), ("year", "week"), ("year", "month")
    return {part: found[part] for part in next(filter(set(found).issuperset, choices), ())}


def numbered_column(table: Table, taken: Collection[int], items: Sequence[int] = ()) -> int | None:
    """Return the one column not ``taken`` that numbers the periods of the ``items`` in order."""
    headers = named_columns(table, taken).items()
    named = [c for c, header in headers if header in hints.PERIOD and header not in hints.AMOUNT]
    if len(named) != 1:
        parts = list(date_parts(table).values())
        return parts[-1] if parts and set(parts) <= set(named) else None
    runs = defaultdict(list)
    for cell, *item in zip(*map(table.head, [named[0], *items]), strict=True):
        if found := period_label(cell):
            runs[tuple(item)].append(found[0])
    steps = np.concatenate([[], *map(np.diff, runs.values())])
    in_order = (steps >= 0).all() or (steps <= 0).all()
    enough = items or np.count_nonzero(steps) >= min(4, max(steps.size, 2))
    return named[0] if in_order and enough and _mostly(period_label, table.head(named[0])) else None


def _is_serial(values: Array, *, dated: bool) -> bool:
    """Tell whether whole numbers were handed out in turn. Observations may be sorted, too."""
    steps, kinds = np.diff(values), np.unique(values)
    if kinds.size < _FEWEST_SERIALS:
        return False
    gaps, span = np.diff(kinds), np.ptp(values)
    # Numbers from a counter are spread evenly, and far from zero for their range.
    even = abs(kinds - np.linspace(kinds[0], kinds[-1], kinds.size)).max() < span / 6
    counter = even and kinds[0] >= max(1000, 2 * span)
    unique = (gaps == 1).all() and kinds.size == values.size
    if min((steps < 0).mean(), (steps > 0).mean()) <= _OUT_OF_ORDER:
        return bool(unique or counter or (dated and kinds.size >= _DATED_SERIALS))
    return bool(kinds.size >= _SHUFFLED_SERIALS and (unique or (counter and gaps.max() <= 3)))


def _fixed_by_label(table: Table, column: int) -> str | None:
    """Return the header of a column of recurring names that each have one value in ``column``."""
    cells = table.head(column)
    for other, header in named_columns(table, [column]).items():
        names = table.head(other)
        kinds = len(set(names))
        recur = 3 <= kinds <= len(names) / 3 and kinds < 2 * len(set(cells))
        fixed = recur and len(set(zip(names, cells, strict=True))) == kinds
        if fixed and not any(map(is_value, names[:SAMPLE_SIZE])):
            return header
    return None


def why_no_amount(table: Table, column: int) -> str | None:
    """Say why a column of numbers is no amount, or return None if it may be one."""
    header, values = table.headers[column], table[column].figures[:HEAD_ROWS]
    values = values[np.isfinite(values)]
    if not header or header in hints.AMOUNT or not values.size:
        return None
    whole = not (values % 1).any()
    if whole and header in hints.IDENTIFIER:
        return "is an identifier, by its name"
    if any(cell[:1] == "0" and cell[1:].isdigit() for cell in table.head(column)):
        return "is an identifier: its numbers have leading zeros"
    if len(table.headers) == 1:
        return None
    if whole and _is_serial(values, dated=bool(date_columns(table, [column]))):
        return "is an identifier: its numbers run in sequence"
    name = _fixed_by_label(table, column)
    return name and f"is an identifier or a price: it has one value for each {show(name)}"


def amount_rank(table: Table, column: int) -> tuple[bool, ...]:
    """Rank a column as a quantity: not a flag, a counter, a code or a price."""
    header, figures = table.headers[column], table[column].figures[:HEAD_ROWS]
    values = figures[np.isfinite(figures)].tolist() or [0]
    return (
        header not in hints.BESIDE,
        header in hints.UNITS,
        header in hints.AMOUNT,
        header not in hints.PERIOD,
        max(values) > 1,
        values != sorted(values),
        max(values) > 1.2 * min(values),
        len(set(values)) > 2,
        all(value % 1 == 0 for value in values),
    )


def only_column(table: Table, taken: Collection[int]) -> int:
    """Return the one column of numbers that can be meant when none is named."""
    layout, headers = table.layout, table.headers
    # A column with no header beside named ones is a row index or a remark.
    free = [i for i, name in enumerate(headers) if (name or not layout.header) and i not in taken]
    numeric = set(layout.numeric_columns).difference(taken)
    candidates = sorted(numeric.intersection(free)) if numeric else free
    if len(candidates) == 1 or len(headers) == 1:
        return min(candidates, default=0)
    if layout.header is None:
        raise InputError(
            f"{table.source}: add a header, and pass {option(column=...)} to say which "
            f"numbers to read. {layout.describe()}"
        )
    raise _ask_for_column(table, candidates if numeric else [], taken)


def _ask_for_column(table: Table, numeric: list[int], taken: Collection[int]) -> InputError:
    """Offer the likeliest ``numeric`` column, and two columns of dates that are not ``taken``."""
    free = named_columns(table, taken)
    dated = [header for i, header in free.items() if table[i].type is ColumnType.DATE]
    amounts = [column for column in numeric if not why_no_amount(table, column)]
    examples: list[str] = []
    settings: dict[str, Any] = {}
    if len(dated) > 1 or not numeric:
        settings = dict(zip(("start", "end"), dated, strict=False)) if dated[1:] else {}
        examples = [
            f"{option(**settings or {'start': ..., 'end': ...})} for the time between two dates"
        ]
    if amounts or len(dated) < 2:
        waits = [column for column in amounts if table.headers[column] in hints.WAIT]
        likely = max(waits or amounts, key=partial(amount_rank, table), default=None)
        name = ... if likely is None else table.headers[likely]
        examples.insert(0, f"{option(column=name)} to say which numbers to read")
        if likely is not None and (waits or not settings):
            settings = {"column": table.headers[likely]}
    return OptionsNeededError(
        f"{table.source}: more than one column could be meant. For example, pass "
        f"{', or '.join(examples)}. {table.layout.describe()}",
        None,
        **settings,
    )
