"""Lines that a file marks as voided, cancelled or refunded, but gives a positive quantity."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from tailplan.core.checks import Mask
from tailplan.core.messages import count, listing, show
from tailplan.core.option_format import option
from tailplan_io import hints
from tailplan_io.cells.column import ColumnType
from tailplan_io.cells.dates import FIRST_YEAR
from tailplan_io.cells.numbers import truth
from tailplan_io.columns.types import named_columns
from tailplan_io.findings import Doubt, Exclusion, Findings
from tailplan_io.table.order_lines import on_every_line
from tailplan_io.table.table import Table

#: A column of statuses has no more values than this, unless its header says that it is one.
_MOST_STATUSES = 20
#: A remark after an item's name, as in "Soup (Voided)".
_SUFFIX = re.compile(r"[(\[]([^()\[\]]+)[)\]]\s*$")


class Voids(NamedTuple):
    """The lines that one column marks."""

    column: int
    rows: Mask
    #: How the column marks them, for a message.
    sign: str
    #: The values of ``where`` that leave them out, and those that keep them, if it can.
    without: list[str]
    including: list[str]
    #: Whether the mark can mean nothing else.
    sure: bool


def _says_void(text: str) -> bool:
    return text in hints.VOID and text not in hints.NOT_VOID


def _by_status(table: Table, index: int) -> Voids | None:
    """Read a column as a flag or a date under a word for void, or as statuses with such a word."""
    header, column = table.headers[index], table[index]
    if _says_void(header) and column.type is ColumnType.DATE:
        rows, sign = on_every_line(table, index).filled, f"{show(header)} has a date"
        return Voids(index, rows, sign, [""], ["", f">={FIRST_YEAR}-01-01"], True)
    too_varied = column.values.size > _MOST_STATUSES and header not in hints.STATUS
    if too_varied or header in hints.NAME or header in hints.REMARK:
        return None
    is_flag = _says_void(header) and all(truth(x) is not None for x in column.texts if x.strip())
    test = truth if is_flag else _says_void
    if not any(map(test, column.texts)):
        return None
    labels = on_every_line(table, index).labels
    rows = labels.map(test)
    marks, rest = labels.distinct(table.kept & rows), labels.distinct(table.kept & ~rows)
    # Elsewhere, "Return" may be a ticket's name and "Refund" a way to pay.
    sure = is_flag or header in hints.STATUS or header in hints.KIND
    sure = sure or all(mark in hints.CANCELLED for mark in marks)
    options = (rest, rest + marks) if len(rest) <= _MOST_STATUSES else ([], [])
    return Voids(index, rows, f"{show(header)} is {listing(marks)}", *options, sure)


def _by_suffix(table: Table, index: int) -> Voids | None:
    def is_marked(name: str) -> bool:
        remark = _SUFFIX.search(name)
        return bool(remark and remark[1] in hints.CANCELLED and _says_void(remark[1]))

    rows = table[index].map(is_marked)
    if not rows.any():
        return None
    sign = f"a name such as {show(table[index][int(rows.argmax())])} stands"
    return Voids(index, rows, sign, [], [], True)


def find_voids(table: Table, units: int | None, items: Sequence[int] = ()) -> Iterator[Voids]:
    """Yield the marks in unused columns and in the names of the ``items``.

    A mark counts only if some of its lines have a positive figure in the column ``units``, if there
    is one, and if other lines lack it.
    """
    statuses = (_by_status(table, column) for column in named_columns(table, table.used))
    left = table.kept
    for voids in filter(None, chain(statuses, (_by_suffix(table, column) for column in items))):
        rows = voids.rows & left
        positive = rows.any() and (units is None or (table[units].figures[rows] > 0).any())
        if positive and (left & ~rows).any():
            yield voids._replace(rows=rows, sure=voids.sure and 2 * rows.sum() <= left.sum())
            left = left & ~rows


def void_findings(table: Table, found: Iterable[Voids], *, leave_out: bool) -> Findings:
    """Doubt voided lines. With ``leave_out``, also exclude those whose mark is sure."""
    for voids in found:
        header, where = (
            table.headers[voids.column],
            f"{voids.sign} in {count(int(voids.rows.sum()))}",
        )
        without, including = (option(where={header: x}) for x in (voids.without, voids.including))
        if leave_out and voids.sure:
            remedy = f"To confirm, pass {without}. To count such rows as sales, pass {including}."
            yield Exclusion(voids.rows)
            yield Doubt(f"{where}, which did not count as sales.", remedy if voids.without else "")
        else:
            remedy = f"pass {without}" if voids.without else "delete them in a copy"
            yield Doubt(f"{where}, which counted as sales.", f"To leave them out, {remedy}.")
