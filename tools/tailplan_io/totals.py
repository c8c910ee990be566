"""Refusing the rows that sum up other rows, and would pass for observations."""

import re
from collections import Counter
from collections.abc import Collection

import numpy as np

from tailplan.core.checks import Array, Mask
from tailplan.core.messages import count, show
from tailplan_io import arithmetic
from tailplan_io.cells import key
from tailplan_io.kinds import CODE, LONG_CODE, TEXT
from tailplan_io.summaries import Search
from tailplan_io.table import Table

#: These words only add weight, and catch a total whose figure is out of date.
_STEMS = ("tota", "sum", "somme", "gesamt", "average", "mean")
_WORD = (
    r"(?:grand |sub-? ?|overall )?(?:total[se]?|totaal|sum(?:me|a)?|somme|gesamt(?:summe)?"
    r"|zwischensumme|insgesamt|(average|mean))"
)
_LABEL = re.compile(rf"\W*{_WORD}\W*(?:\(.*\)\W*)?")
#: "Total 2023" and "North total", but also "Total knee system" and "Dim Sum".
_PHRASE = re.compile(rf"\W*{_WORD}\b.*|.*\b{_WORD}\W*")


def _labels(table: Table, ignored: Collection[int]) -> dict[int, str]:
    """Return, by row, the cells with a word such as "total"."""
    labels: dict[int, str] = {}
    for column in table.context:
        if column in ignored or not np.isin(table.kinds(column), (TEXT, CODE, LONG_CODE)).any():
            continue
        cells = table.column(column)
        text = "\n".join(cells).lower()
        if stems := [stem for stem in _STEMS if stem in text]:
            hinted = filter(re.compile("|".join(stems), re.IGNORECASE).search, set(cells))
            found = {cell for cell in hinted if len(cell) < 100 and _PHRASE.fullmatch(key(cell))}
            labels |= {index: cell for index, cell in enumerate(cells) if cell in found}
    return labels


def _reject_labels(table: Table, labels: dict[int, str], rows: Mask) -> None:
    table.reject(
        table.mask(list(labels)) & rows,
        lambda index: f"{show(labels[index])} marks a totals row, which is not an observation",
    )


def reject_labelled(table: Table, undated: Mask) -> None:
    """Drop the rows that have a label such as "Total" in place of a date."""
    if undated.any():
        _reject_labels(table, _labels(table, ()), undated)


def _reject_by_label(search: Search) -> None:
    """Drop or doubt the rows with a label such as "Total" that the arithmetic has left."""
    table, values, labels = search.table, search.values, search.labels
    left = search.labelled & ~search.certain
    _reject_labels(table, labels, left & ~search.dated & np.isnan(values))
    ordinary = np.flatnonzero(~search.labelled & ~search.certain & np.isfinite(values))
    if not ordinary.size:
        return
    nameless, uses, details = table.nameless(), Counter(labels.values()), values[ordinary]
    exact = {label: _LABEL.fullmatch(key(label)) for label in uses}
    sure, last = table.mask([]), np.arange(len(table)) > ordinary[-1]
    doubts: dict[int, str] = {}
    for index in np.flatnonzero(left & (~search.dated | last)).tolist():
        label, value = labels[index], values[index]
        match, outside = exact[label], not ordinary[0] < index < ordinary[-1]
        if match and nameless[index]:
            sure[index] = True
        elif outside and uses[label] == 1 and np.isfinite(value):
            name = "mean" if match and match[1] else "sum"
            chance = arithmetic.statistics(values[[index]], details)[0].get(name, np.inf)
            if search.dated[index] and (not match or name == "mean" or value < details.sum()):
                continue
            if match and chance <= (0.01 if search.dated[index] else 1):
                sure[index] = True
            elif name == "sum" and value > max(details.max(), details.sum() / 2):
                doubts[index] = f"is the largest value, and is labelled {show(label)}"
            elif name == "mean" and table.column(search.key)[index] == label:
                doubts[index] = f"is labelled {show(label)}"
        elif match and not match[1] and not search.dated[index] and uses[label] < 1000:
            group = values[max(0, index - 2) : index]
            if group.size == 2 and group.min() > 0 and value > max(group.max(), 0.7 * group.sum()):
                doubts[index] = f"is labelled {show(label)}"
    _reject_labels(table, labels, sure)
    doubted = Counter(labels[index] for index in doubts)
    for index, reason in doubts.items():
        if 2 * doubted[labels[index]] > uses[labels[index]]:
            search.reasons.setdefault(index, reason)


def _doubt_undated(search: Search) -> None:
    """Doubt rows with no date that stand outside the dated ones, or are larger than them all."""
    table, values = search.table, search.values
    dated = np.flatnonzero(search.dated & np.isfinite(values))
    if search.key != table.context[0] or not dated.size:
        return
    outside = np.ones(len(table), bool)
    outside[dated[0] : dated[-1]] = search.certain.any()
    words = table.kinds(search.key) == TEXT
    odd = (
        table.nameless() & np.isfinite(values) & (words & outside | (values > values[dated].max()))
    )
    for index in np.flatnonzero(odd).tolist():
        search.reasons.setdefault(index, "has no date")


def reject_totals(table: Table, values: Array, filtered: Collection[int]) -> None:
    """Drop the rows that sum up others, and warn of those that may.

    Rows that were asked for by name, in one of the ``filtered`` columns, stay.
    """
    search, readable = Search(table, values, _labels(table, filtered)), np.isfinite(values)
    scopes = [readable, readable & table.kept]
    if table.grid.hidden:  # a spreadsheet's subtotal leaves out what its filter hides
        scopes.append(readable & ~np.isin(table.lines, list(table.grid.hidden)))
    with np.errstate(all="ignore"):
        for number, scope in enumerate(scopes):
            if scope.sum() > 2 and not (number and np.array_equal(scope, readable)):
                search.groups(np.flatnonzero(scope))
                search.ends(np.flatnonzero(scope))
        _reject_by_label(search)
    _doubt_undated(search)

    found = table.mask(list(search.reasons))
    if filtered:
        # A name that only summaries have was asked for on purpose.
        for cells in map(table.column, filtered if (found & table.kept).any() else ()):
            names = {cells[index] for index in np.flatnonzero(~found)}
            found &= [cell in names for cell in cells]
        found &= (table.kept & readable & ~found).any()

    def cause(index: int) -> str:
        label = search.labels.get(index)
        start = f"{show(label)} marks a totals row" if label else "this is a totals row"
        return f"{start}, not an observation: {values[index]:.12g} {search.reasons[index]}"

    table.reject(found & search.certain, cause)
    if (doubts := np.flatnonzero(found & table.kept)).size:
        first = int(doubts[0])
        lines = ", ".join(str(table.lines[index]) for index in doubts[1:6])
        more = (
            f" So may {count(doubts.size - 1, 'more row')} ({lines}{', ...' * (doubts.size > 6)})."
        )
        table.warnings.append(
            f"{table.place(first)} may be a totals row: {values[first]:.12g} "
            f"{search.reasons[first]}. It was read as an observation; delete it if it is not one."
            + more
            * (doubts.size > 1)
        )
