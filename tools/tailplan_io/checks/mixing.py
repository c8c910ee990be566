"""Signs that rows which were added up do not belong together: other items, shops, or refunds."""

from typing import Any

import numpy as np

from tailplan.core.checks import Array, Mask
from tailplan.core.messages import count, listing, show
from tailplan.core.option_format import option
from tailplan_io import hints
from tailplan_io.cells.column import Column, combined
from tailplan_io.cells.numbers import truth
from tailplan_io.cells.shapes import TEXT, commonest
from tailplan_io.checks.figures import SLIGHT
from tailplan_io.columns.types import named_columns
from tailplan_io.findings import Doubt, Findings
from tailplan_io.table.table import Table

#: A column of statuses has no more values than this.
_MOST_STATUSES = 8
#: Shops or items show by having a row each in this share of the periods.
_NEARLY_ALWAYS = 0.8


def _kinds(*codes: Any) -> int:
    return int(combined(*codes).max(initial=-1)) + 1


def _candidates(table: Table) -> dict[int, str]:
    """Return the unused columns whose headers do not say that they hold figures."""
    unused = named_columns(table, table.used).items()
    return {c: name for c, name in unused if name not in hints.AMOUNT and name not in hints.BESIDE}


def _void_rows(header: str, column: Column) -> Mask:
    """Tell which rows a flag under a word for void marks, or which have such a word."""
    if header in hints.VOID and all(truth(x) is not None for x in filter(None, column.texts)):
        return column.map(truth)
    return column.map(hints.VOID.__contains__)


def voided(table: Table, units: int | None) -> Findings:
    """Doubt lines that a column marks as refunded or cancelled, but that count as sales."""
    for other, header in named_columns(table, table.used).items():
        if header in hints.NAME or len(set(table.head(other))) > _MOST_STATUSES:
            continue
        column = table[other].labels
        if column.values.size > _MOST_STATUSES:
            continue
        marked = table.kept & _void_rows(header, column)
        rest = column.distinct(table.kept & ~marked)
        if marked.any() and units is not None:
            marked &= table[units].figures > 0
        if rest and marked.sum() > SLIGHT * table.kept.sum():
            yield Doubt(
                f"{show(header)} is {listing(column.distinct(marked))} in "
                f"{count(int(marked.sum()))}, which counted as sales.",
                f"To leave them out, pass {option(where={header: rest})}.",
            )
            return


def added_up(header: str, names: list[str], item: Any) -> Doubt:
    """Say that the ``names`` under a ``header`` were added up, and offer the option ``item``."""
    return Doubt(
        f"the rows mix values of {show(header)} ({listing(names, 4)}), and were added up.",
        f"To order for each, pass {option(item=item)}.",
    )


def shops(table: Table, items: list[int], days: Array) -> Findings:
    """Doubt the sales of the ``items`` on the rows' ``days``, if they span shops or sizes."""
    rows = table.kept & np.isfinite(days)
    periods = combined(days[rows], *(table[column].labels.codes[rows] for column in items))
    own = periods.max(initial=0) + 1
    for column, header in _candidates(table).items() if own < rows.sum() else ():
        named = header in hints.SHOP or header in hints.VARIANT
        within = header in hints.PARTY or header in hints.SHIFT
        if named or not (within or commonest(table[column].shapes) != TEXT):
            names = list(filter(None, table[column].labels.distinct(rows)))
            pairs = _kinds(periods, table[column].labels.codes[rows])
            # Under any header, they show by having one row for each item in nearly every period.
            full = pairs == rows.sum() >= _NEARLY_ALWAYS * own * len(names)
            if len(names) > 1 and pairs > own and (named or full):
                yield added_up(header, names, [header, *(table.headers[i] for i in items)])
                return


def _divides_days(table: Table, column: int, days: Array, fewest: int) -> bool:
    """Tell whether ``fewest`` or more values of a ``column`` share out the ``days`` as items do."""
    rows = table.kept & np.isfinite(days)
    header, codes, size = table.headers[column], table[column].labels.codes[rows], rows.sum()
    dated, kinds, pairs = _kinds(days[rows]), _kinds(codes), _kinds(days[rows], codes)
    if dated < 3 or ":" in "".join(table.head(column)[:3]):
        return False
    if pairs == size >= _NEARLY_ALWAYS * dated * kinds:  # a row for each of them every day
        return True
    if header in hints.SHOP or header in hints.NAME:
        return kinds <= size / 3 and pairs >= 1.5 * dated
    if table.conditions or header in hints.IDENTIFIER or header in hints.PARTY:
        return False
    worded = commonest(table[column].shapes) == TEXT
    return worded and fewest <= kinds <= size / 3 and pairs >= min(2, 0.75 * kinds) * dated


def divider(
    table: Table, days: Array | None, *, across: bool = False, fewest: int = 5
) -> tuple[str, list[str]] | None:
    """Find a column that divides the rows in use among items or shops, and its values.

    Without a telling header it must share out the rows' ``days`` among ``fewest`` values or more.
    With ``across``, each row is an item already, so any column that varies will do.
    """
    for column, header in sorted(_candidates(table).items(), key=lambda x: x[1] not in hints.ITEM):
        named = across or header in hints.ITEM
        if named or (days is not None and _divides_days(table, column, days, fewest)):
            names = [name for name, _ in table[column].counts(table.kept).most_common() if name]
            if len(names) > 1:
                return header, names
    return None


def mixed_items(table: Table, days: Array | None, *, across: bool = False) -> Findings:
    """Doubt rows of several items or shops that were planned as one. See `divider`."""
    if found := divider(table, days, across=across):
        header, names = found
        yield Doubt(
            f"the rows mix {len(names):,} values of {show(header)} ({listing(names, 4)}), and were "
            "planned as one item.",
            f"For one of them, pass {option(where={header: names[0]})}.",
        )
