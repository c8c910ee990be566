"""Rows that sum up other rows, and would pass for observations."""

import re
from collections import Counter
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from tailplan.core.checks import Array, Mask
from tailplan.core.messages import count, show
from tailplan_io.cells.shapes import CODE, LONG_CODE, TEXT
from tailplan_io.cells.text import key
from tailplan_io.checks import arithmetic
from tailplan_io.checks.hidden import hidden_rows
from tailplan_io.checks.summaries import SummarySearch
from tailplan_io.findings import Doubt, Exclusion, Fault, Finding, Findings
from tailplan_io.table.table import Table

#: These words only add weight, and catch a total whose figure is out of date.
_STEMS = ("tota", "sum", "somme", "gesamt", "average", "mean")
_WORD = (
    r"(?:grand |sub-? ?|overall )?(?:total[se]?|totaal|sum(?:me|a)?|somme|gesamt(?:summe)?"
    r"|zwischensumme|insgesamt|(?P<mean>average|mean))"
)
_LABEL = re.compile(rf"\W*{_WORD}\W*(?:\(.*\)\W*)?")
#: "Total 2023" and "North total", but also "Total knee system" and "Dim Sum".
_PHRASE = re.compile(rf"\W*{_WORD}\b.*|.*\b{_WORD}\W*".replace("?P<mean>", ""))
#: A row with a date must match the sum this well to be taken for it.
_DATED_CHANCE = 0.01
#: A label with this many uses is an item's name.
_MOST_USES = 1000
#: A subtotal that is out of date still has this share of the two rows above it.
_STALE_SUBTOTAL = 0.7


class _Verdict(NamedTuple):
    """Whether a labelled row surely is a summary, or else any reason to doubt it."""

    sure: bool = False
    doubt: str = ""


def _labels(table: Table, ignored: Collection[int] = ()) -> dict[int, str]:
    """Return, by row, the cells with a word such as "total"."""
    labels: dict[int, str] = {}
    for column in (table[c] for c in table.context if c not in ignored):
        worded = np.flatnonzero(np.isin(column.distinct_shapes, (TEXT, CODE, LONG_CODE)))
        cells = column.values[worded].tolist()
        if any(map("\n".join(cells).lower().__contains__, _STEMS)):
            found = worded[[len(x) < 100 and bool(_PHRASE.fullmatch(key(x))) for x in cells]]
            rows = np.flatnonzero(np.isin(column.codes, found)).tolist()
            labels |= zip(rows, column.cells(rows), strict=True)
    return labels


def _labelled_fault(labels: dict[int, str], rows: Mask) -> Fault:
    return Fault(
        rows, lambda i: f"{show(labels[i])} marks a totals row, which is not an observation"
    )


def labelled_totals(table: Table, undated: Mask) -> Findings:
    """Find the rows that have a label such as "Total" in place of a date."""
    if undated.any():
        labels = _labels(table)
        yield _labelled_fault(labels, table.mask(labels) & undated)


def _statistic(label: str) -> str | None:
    """Return "sum" or "mean" for a label that is nothing but such a word, and else None."""
    match = _LABEL.fullmatch(key(label))
    if match is None:
        return None
    return "mean" if match["mean"] else "sum"


def _end_row(search: SummarySearch, row: int, label: str, details: Array) -> _Verdict:
    """Judge a labelled row above or below all the ordinary values, which are the ``details``."""
    value, dated, statistic = search.values[row], search.dated[row], _statistic(label)
    if dated and not (statistic == "sum" and value >= details.sum()):
        return _Verdict()
    chance = arithmetic.statistics(np.array([value]), details)[0].get(statistic or "sum", np.inf)
    if statistic and chance <= (_DATED_CHANCE if dated else 1):
        return _Verdict(sure=True)
    if statistic == "mean" and search.key[row] == label:
        return _Verdict(doubt=f"is labelled {show(label)}")
    if statistic != "mean" and value > max(details.max(), details.sum() / 2):
        return _Verdict(doubt=f"is the largest value, and is labelled {show(label)}")
    return _Verdict()


def _inner_row(search: SummarySearch, row: int, label: str) -> _Verdict:
    """Doubt a row whose label says total, if it is about as large as the two above it together."""
    above = search.values[max(0, row - 2) : row]
    if _statistic(label) != "sum" or search.dated[row] or above.size < 2 or not above.min() > 0:
        return _Verdict()
    if search.values[row] > max(above.max(), _STALE_SUBTOTAL * above.sum()):
        return _Verdict(doubt=f"is labelled {show(label)}")
    return _Verdict()


def _by_label(search: SummarySearch, labels: dict[int, str]) -> dict[int, _Verdict]:
    """Judge, by row, the labelled rows that the arithmetic has left."""
    values, left = search.values, search.labelled & ~search.certain
    figureless = np.flatnonzero(left & ~search.dated & np.isnan(values)).tolist()
    verdicts = dict.fromkeys(figureless, _Verdict(sure=True))
    ordinary = np.flatnonzero(~search.labelled & ~search.certain & np.isfinite(values))
    if not ordinary.size:
        return verdicts
    uses, details = Counter(labels.values()), values[ordinary]

    def judge(row: int) -> _Verdict:
        label = labels[row]
        if search.table.nameless[row] and _statistic(label):
            return _Verdict(sure=True)
        if uses[label] == 1 and not ordinary[0] < row < ordinary[-1] and np.isfinite(values[row]):
            return _end_row(search, row, label, details)
        return _inner_row(search, row, label) if uses[label] < _MOST_USES else _Verdict()

    left &= ~search.dated | (np.arange(left.size) > ordinary[-1])
    return {row: judge(row) for row in np.flatnonzero(left).tolist()} | verdicts


def _doubted_labels(verdicts: dict[int, _Verdict], labels: dict[int, str]) -> dict[int, str]:
    """Return the doubts by row. A label that is in order on most of its rows is an item's name."""
    doubts = {row: verdict.doubt for row, verdict in verdicts.items() if verdict.doubt}
    doubted, uses = Counter(labels[row] for row in doubts), Counter(labels.values())
    return {row: doubts[row] for row in doubts if 2 * doubted[labels[row]] > uses[labels[row]]}


def _undated(search: SummarySearch) -> list[int]:
    """Return rows with no date that stand outside the dated ones, or are larger than them all."""
    table, values = search.table, search.values
    dated = np.flatnonzero(search.dated & np.isfinite(values))
    if table.key_column != table.context[0] or not dated.size:
        return []
    outside = ~table.mask()
    # Words between the dated rows are suspect only in a file that is known to have subtotals.
    outside[dated[0] : dated[-1]] = search.certain.any()
    odd = ((search.key.shapes == TEXT) & outside) | (values > values[dated].max())
    return np.flatnonzero(table.nameless & np.isfinite(values) & odd).tolist()


def _search(table: Table, values: Array, labels: dict[int, str]) -> SummarySearch:
    """Search the ``values`` for summaries of all rows, of those kept, and of those shown."""
    search, readable = SummarySearch(table, values, table.mask(labels)), np.isfinite(values)
    # A spreadsheet's subtotal leaves out what its filter hides.
    scopes = readable, readable & table.kept, readable & ~hidden_rows(table)
    for scope in {np.packbits(scope).tobytes(): scope for scope in scopes}.values():
        if scope.sum() > 2:
            search.find_subtotals(np.flatnonzero(scope))
            search.find_footers(np.flatnonzero(scope))
    return search


def _asked_for(table: Table, summaries: Mask, readable: Mask) -> Mask:
    """Tell which of the ``summaries`` the user picked on purpose, as with ``shop=Total``.

    That is all of them if ``where`` keeps no other ``readable`` row. Otherwise it is those whose
    value in a filtered column is one that no ordinary row has.
    """
    picked = table.mask()
    if not (table.conditions and (summaries & table.kept).any()):
        return picked
    for column in table.conditions:
        codes = table[column].codes
        picked |= ~np.isin(codes, codes[~summaries | picked])
    ordinary = table.kept & readable & (picked | ~summaries)
    return picked if ordinary.any() else summaries


@np.errstate(all="ignore")
def totals(table: Table, values: Array) -> list[Finding]:
    """Find the rows whose ``values`` sum up others, and doubt those that may."""
    labels = _labels(table, table.conditions)
    search = _search(table, values, labels)
    verdicts = _by_label(search, labels)
    reasons = dict.fromkeys(_undated(search), "has no date")
    reasons |= _doubted_labels(verdicts, labels) | search.reasons
    sure = table.mask(row for row, verdict in verdicts.items() if verdict.sure)
    found = table.mask(reasons)
    found &= ~_asked_for(table.with_findings([Exclusion(sure)]), found, np.isfinite(values))

    def cause(row: int) -> str:
        start = (
            f"{show(labels[row])} marks a totals row" if row in labels else "this is a totals row"
        )
        return f"{start}, not an observation: {values[row]:.12g} {reasons[row]}"

    faults = _labelled_fault(labels, sure), Fault(found & search.certain, cause)
    rows = np.flatnonzero(found & table.kept & ~sure & ~search.certain)
    if not 0 < rows.size <= np.isfinite(values).sum() / 2:  # summaries are never most of a file
        return [*faults]
    return [
        *faults,
        _may_be_totals(table.lines[rows], f"{values[rows[0]]:.12g} {reasons[rows[0]]}"),
    ]


def _may_be_totals(lines: Any, reason: str) -> Doubt:
    remedy = "It was read as an observation; delete it if it is not one."
    if lines.size > 1:
        shown = ", ".join(map(str, lines[1:6])) + (", ..." if lines.size > 6 else "")
        remedy += f" So may {count(lines.size - 1, 'more row')} ({shown})."
    return Doubt(f"this may be a totals row: {reason}.", remedy, lines)
