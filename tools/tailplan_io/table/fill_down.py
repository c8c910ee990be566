"""Labels that are written once, on the first row of their group.

Such a column begins with a label, changes it each time, and stands left of the columns that name
the rows, unless one of those starts afresh with each label. A column of remarks or flags is left
alone. Where the file could be either, a warning says that nothing was filled.
"""

from itertools import takewhile
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from tailplan.core.checks import IntArray, Mask
from tailplan.core.messages import count, show
from tailplan_io.cells.column import Column
from tailplan_io.cells.dates import is_date
from tailplan_io.cells.shapes import NUMBER
from tailplan_io.findings import Doubt, Exclusion, Finding, Note
from tailplan_io.table.table import Table

#: A column that is filled, or changes, in this share of the unlabelled rows belongs to the rows.
_OF_THE_ROWS = 0.3
#: The share of labels that may repeat the one before, as at the top of a new page.
_MOST_REPEATED = 0.1
#: With fewer unlabelled rows than this share, a few labels may just be missing.
_FEW_GAPS = 0.25
#: The share that it takes where the rows have no names, or their names stand to the left.
_MANY_GAPS, _MANY_GAPS_ON_THE_RIGHT = 0.5, 0.4
#: Row names recur from group to group if at most this share of their uses are distinct.
_RECURRING = 0.8
#: This many rows show how the groups are built.
_ROWS_TRIED = 20_000


class _Groups(NamedTuple):
    """The groups that a column's labels would make, and the evidence for them."""

    #: The rows that would take a label, and for every row the one with its label.
    rows: Mask
    heads: IntArray
    #: The column that names the rows in a group, and whether it does so in words or dates.
    partner: int
    named: bool
    #: Whether such a column stands left of the labels.
    names_first: bool
    #: Whether some column begins every group alike, and whether the partner's values recur.
    restarts: bool
    recurs: bool


def _pattern(codes: IntArray, groups: IntArray, once: bool) -> tuple[bool, bool]:
    """Tell whether the ``codes`` begin all ``groups`` alike, and whether they recur in others.

    With ``once``, a group counts as a beginning only if no value stands twice in it.
    """
    codes = codes[:_ROWS_TRIED]
    parts = pd.Series(codes).groupby(groups[:_ROWS_TRIED]).agg(["first", "nunique", "size"])
    varied = parts["nunique"] >= (parts["size"].clip(2) if once else 2)
    firsts, distinct = parts["first"][varied], np.unique(codes).size
    alike = firsts.size > 1 and firsts.nunique() == 1
    return alike, bool(1 < distinct <= _RECURRING * parts["nunique"].sum())


def _outer_groups(table: Table, column: int) -> tuple[Mask, list[int]]:
    """Return where a group further left begins, and the left columns that name rows instead."""
    begins, naming = table.mask(), []
    for other in takewhile(lambda c: c < column, table.context):
        changes = table[other].filled & (np.diff(table[other].codes, prepend=-1) != 0)
        if changes[~table[column].filled].mean() > _OF_THE_ROWS:
            naming.append(other)
        else:
            begins |= changes
    return begins, naming


def _find_groups(table: Table, column: int) -> _Groups | None:
    labelled, positions = table[column].filled, np.arange(len(table))
    begins, left = _outer_groups(table, column)
    repeated = (np.diff(table[column].codes[labelled]) == 0) & ~begins[labelled][1:]
    right = [c for c in table.context if c > column]
    inner = [c for c in left + right if table[c].filled[~labelled].mean() > _OF_THE_ROWS]
    if not inner or repeated.sum() > _MOST_REPEATED * repeated.size:
        return None
    named = [c for c in inner if (table[c].shapes[table[c].filled] != NUMBER).mean() > 0.5]
    partner, heads = (named or inner)[0], np.maximum.accumulate(positions * labelled)
    # A row with no name of its own is a subtotal or a remark, and belongs to no group.
    rows = ~labelled & table[partner].filled & (np.maximum.accumulate(positions * begins) <= heads)
    tests = {}
    for other in inner:
        members = (rows | labelled) & table[other].filled
        tests[other] = _pattern(table[other].codes[members], heads[members], other != partner)
    restarts = any(alike for alike, _ in tests.values())
    return _Groups(rows, heads, partner, bool(named), bool(left), restarts, tests[partner][1])


def _verdict(groups: _Groups, labels: Column, dates: bool) -> Literal["fill", "doubt", "leave"]:
    """Weigh the ``groups``, given the ``labels`` alone and whether those are ``dates``."""
    share, unique = groups.rows.mean(), labels.values.size == labels.codes.size
    if groups.names_first and not (groups.restarts and share >= _MANY_GAPS_ON_THE_RIGHT and unique):
        sizes = np.unique(groups.heads, return_counts=True)[1]
        if sizes.size < 3 or np.ptp(sizes):
            return "leave"
    else:
        often = share >= (_FEW_GAPS if groups.named else _MANY_GAPS) and labels.codes.size > 1
        if groups.restarts or (often and (dates or (groups.recurs and groups.named))):
            return "fill"
    return "leave" if dates or (share < _FEW_GAPS and not unique) else "doubt"


def _filled(table: Table, index: int, groups: _Groups, certain: bool) -> Table:
    """Fill in the column at ``index``, with a doubt unless its groups are ``certain``."""
    column = table[index]
    codes = np.where(groups.rows, column.codes[groups.heads], column.codes)
    filled = Column(column.values, codes).take(slice(None))
    note = (
        f"{count(int(groups.rows.sum()), 'empty cell')} in column {show(table.headers[index])} "
        "took the label above"
    )
    findings: list[Finding] = [Note("Filled down", note)]
    if not table[groups.partner].filled[column.filled].any():  # a label alone is a heading
        others = np.any([table[c].filled for c in table.context if c != index], axis=0)
        findings.append(Exclusion(column.filled & ~others))
    if not certain:
        remedy = "Check that this is what they mean."
        findings.append(Doubt(f"{note}.", remedy, table.lines[groups.rows]))
    return table.with_column(index, filled).with_findings(findings)


def fill_down(table: Table, index: int) -> Table:
    """Give a column's empty cells the label above them, if it names each group only once."""
    column = table[index]
    groups = _find_groups(table, index) if column.filled[0] and not column.filled.all() else None
    if groups is None or not groups.rows.any():
        return table
    labels = column.take(column.filled)
    dates = all(map(is_date, labels.cells(slice(3))))
    verdict = _verdict(groups, labels, dates)
    if verdict == "fill":
        return _filled(table, index, groups, groups.restarts or dates)
    doubt = Doubt(
        f"column {show(table.headers[index])} is empty ({count(int(groups.rows.sum()))} in all).",
        f"If {show(column[groups.heads[groups.rows.argmax()]])} above holds for this row too, "
        "write the label on every row: as they are, these rows belong to no group.",
        table.lines[groups.rows],
    )
    return table.with_findings([doubt]) if verdict == "doubt" else table
