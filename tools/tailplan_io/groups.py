"""Labels that are written once, on the first row of their group."""

import numpy as np

from tailplan.core.checks import Mask
from tailplan.core.messages import count, show
from tailplan_io.arithmetic import Indices
from tailplan_io.dates import is_date
from tailplan_io.kinds import EMPTY, NUMBER
from tailplan_io.table import Table


def _restarts(cells: list[str], rows: Mask, group: Indices, once: bool) -> tuple[bool, bool]:
    """Tell whether a column begins every group alike, and whether its values recur in others.

    With ``once``, a group counts as a beginning only if no value stands twice in it.
    """
    members: dict[int, list[str]] = {}
    for index in np.flatnonzero(rows)[:20_000].tolist():
        members.setdefault(group[index], []).append(cells[index])
    sets = [set(part) for part in members.values()]
    distinct = len(set().union(*sets))
    firsts = [part[0] for part in members.values() if len(set(part)) >= max(2, once * len(part))]
    alike = len(firsts) > 1 and len(set(firsts)) == 1
    return alike, distinct > 1 and distinct <= 0.8 * sum(map(len, sets))


def fill_down(table: Table, column: int) -> None:
    """Give empty cells the label above them, if the column names each group only once.

    Such a column begins with a label, changes it each time, and stands left of the columns that
    name the rows, unless one of those starts afresh with each label. A column of remarks or
    flags is left alone. Where the file could be either, a warning says that nothing was filled.
    """
    cells, empty = table.column(column), table.kinds(column) == EMPTY
    if empty[0] or not empty.any():
        return
    heads, group = np.flatnonzero(~empty), np.cumsum(~empty) - 1
    filled = {c: table.kinds(c) != EMPTY for c in table.context if c != column}
    # A group also ends where one further left does.
    fresh = table.mask([])
    left = []
    for other in filled:
        if other < column:
            names = np.array(table.column(other), object)
            changes = filled[other] & np.r_[True, names[1:] != names[:-1]]
            if changes[empty].mean() > 0.3:
                left.append(other)
            else:
                fresh |= changes
    labels = np.array(cells, object)[heads]
    repeated = (labels[1:] == labels[:-1]) & ~fresh[heads[1:]]
    inner = [c for c in filled if (c in left or c > column) and filled[c][empty].mean() > 0.3]
    if not inner or repeated.sum() > 0.1 * repeated.size:
        return

    # A row with no name of its own either is a subtotal or a remark, and belongs to no group.
    named = [c for c in inner if (table.kinds(c)[filled[c]] != NUMBER).mean() > 0.5]
    partner = (named or inner)[0]
    rows = empty & filled[partner]
    rows &= np.maximum.accumulate(np.where(fresh, np.arange(len(table)), 0)) <= heads[group]
    tests = {
        c: _restarts(table.column(c), (rows | ~empty) & filled[c], group, c != partner)
        for c in inner
    }
    alike, recurs = any(test[0] for test in tests.values()), tests[partner][1]
    dates = all(map(is_date, labels[:3]))
    often = rows.mean() >= (0.25 if named else 0.5)
    sizes = np.bincount(group)
    if left and not (alike and rows.mean() >= 0.4 and len(set(labels)) == labels.size):
        if sizes.size < 3 or sizes.std() > 0:
            return
        sure = False
    else:
        sure = alike or (often and heads.size > 1 and (dates or (recurs and bool(named))))
    name, index = show(table.headers[column]), int(rows.argmax())
    gaps = rows.mean() < 0.25 and len(set(labels)) < labels.size  # a few labels are just missing
    if not rows.any() or (not sure and (dates or gaps)):
        return
    if not sure:
        table.warnings.append(
            f"{table.place(index)}: column {name} is empty ({count(int(rows.sum()))} in all). If "
            f"{show(labels[group[index]])} above holds for this row too, write the label on every "
            "row: as they are, these rows belong to no group."
        )
        return
    table.replace(column, np.where(rows, labels[group], np.array(cells, object)).tolist())
    # A label on a line of its own is a heading.
    table.kept &= empty | np.any(list(filled.values()), axis=0) | filled[partner][heads].any()
    note = f"{count(int(rows.sum()), 'empty cell')} in column {name} took the label above"
    table.notes["Filled down"] = "; ".join(filter(None, [table.notes.get("Filled down"), note]))
    if not (alike or dates):
        table.warnings.append(f"{table.place(index)}: {note}. Check that this is what they mean.")
