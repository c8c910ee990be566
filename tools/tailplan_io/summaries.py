"""The search for rows that sum up other rows.

Two things tell them: their arithmetic, and what sets them apart from the other rows, such as a
missing date. The chance that the arithmetic is an accident is multiplied by how often ordinary
rows stand apart in that way. The product decides between a refusal, a warning and silence.
"""

import re
from collections.abc import Iterator
from itertools import product

import numpy as np

from tailplan.core.checks import Array, Mask
from tailplan_io import arithmetic
from tailplan_io.arithmetic import Finding, Indices
from tailplan_io.cells import key
from tailplan_io.kinds import CODE, EMPTY, LONG_CODE, NUMBER, TEXT, usual
from tailplan_io.table import Table

#: Short names that many languages share. They count only beside the arithmetic.
_STATISTIC = re.compile(r"(?:avg|max|min|m[eé]d|count|st(?:an)?d)\w*\b.{0,12}|sd|[øσ∑]")

_CERTAIN, _LIKELY = 1e-6, 1e-3
#: The factors for a label, words in place of a date, a missing name, and being first or last.
_LABELLED, _UNDATED, _UNNAMED, _AT_AN_END = 1e-6, 5e-6, 5e-5, 0.035
#: The factor for a mark that closes every group, down to the last row.
_THROUGHOUT = 0.03
_MAX_FOOTER = 10
#: A mark is tried on this many rows before it is tried on all.
_TRIAL = 6000


class Search:
    """The search in one table. ``labels`` has, by row, the cells with a word such as "total"."""

    def __init__(self, table: Table, values: Array, labels: dict[int, str]) -> None:
        self.table, self.values, self.labels = table, values, labels
        self.labelled = table.mask(list(self.labels))
        self.key = table.key_column()
        self.has_dates = table.holds_dates(self.key)
        kinds = table.kinds(self.key)
        self.dated = (kinds == usual(kinds[kinds > TEXT])) & self.has_dates
        #: The rows found, each with its reason, and those of them that are beyond doubt.
        self.reasons: dict[int, str] = {}
        self.certain = table.mask([])

    def has_label(self, rows: Indices, others: Indices) -> bool:
        """Tell whether most of ``rows``, and none of ``others``, have a word such as "total"."""
        return bool(self.labelled[rows].mean() > 0.5 and not self.labelled[others].any())

    def factor(self, rows: Indices, others: Indices, sums: bool) -> float:
        """Return how far the look of ``rows``, beside ``others``, speaks for their being data."""
        factors, dated = [1.0], self.dated[rows].any()
        if sums and not dated and self.has_label(rows, others):
            factors.append(_LABELLED)
        for column in self.table.context:
            own, rest = self.table.kinds(column)[rows], self.table.kinds(column)[others]
            kind = usual(rest)
            if kind == EMPTY or np.isin(rest, own).mean() > 0.05:
                continue
            if column == self.key and self.has_dates:
                factors.append(_UNNAMED if (own == EMPTY).all() else _UNDATED)
            elif column == self.key and kind != TEXT and (own <= TEXT).all():
                factors.append(_UNNAMED if sums or rows.size > 1 else 0.01)
            elif (own == EMPTY).all() and column == self.key:
                factors.append(_UNNAMED)
            elif (own == EMPTY).all() and kind != NUMBER and rows.size <= others.size:
                factors.append(_UNNAMED if sums else 0.1)
        return min(factors)

    def judge(self, finding: Finding | None, order: Indices, factor: float = 1.0) -> None:
        """Record a finding, whose rows are positions in ``order``, unless it may be an accident."""
        if finding is None:
            return
        rows, others = order[finding.rows], np.delete(order, finding.rows)
        sums = any("the sum" in reason for reason in finding.reasons)
        look = self.factor(rows, others[~self.certain[others]], sums)
        odds = finding.chance * min(look, factor)
        most = 0.2 if look < 1 or factor <= _UNNAMED else 0.03
        if min(look, factor) <= _UNDATED and rows.size > 1:
            most = 1
        if odds <= _LIKELY and finding.chance <= most:
            self.reasons |= dict(zip(rows.tolist(), finding.reasons, strict=True))
            # With nothing to tell them by, rows are kept however well they add up.
            self.certain[rows] |= odds <= _CERTAIN and (look < 1 or self.named_apart(rows, others))

    def named_apart(self, rows: Indices, others: Indices) -> bool:
        """Tell whether some column of words has names for ``rows`` that no other row has."""
        for column in self.table.context:
            if np.isin(self.table.kinds(column)[rows], (TEXT, CODE)).all():
                name = self.table.column(column).__getitem__
                if set(map(name, rows.tolist())).isdisjoint(map(name, others.tolist())):
                    return True
        return False

    def marks(self, order: Indices) -> Iterator[Mask]:
        """Yield the sets of rows that have a look in common, and might be the subtotals."""
        yield self.labelled[order]
        for column in self.table.context:
            kinds = self.table.kinds(column)[order]
            present = np.flatnonzero(np.bincount(kinds))
            if present.size > 1:
                yield from (kinds == kind for kind in present)
            if present.size > 2:
                yield kinds != usual(kinds)

    def shared_words(self, order: Indices) -> Iterator[Mask]:
        """Yield the rows that have a cell or a word in common with the first possible subtotal."""
        values = self.values[order]
        ends = np.concatenate([arithmetic.group_ends(values, start)[:3] for start in range(3)])
        seeds = {"sum": ends, "mean": arithmetic.running_means(values)[:2]}
        sizes: dict[tuple[int, str, str], int] = {}
        for kind, places in seeds.items():
            for place, column in product(sorted(places.tolist()), self.table.context):
                cell = self.table.column(column)[order[place]]
                if self.table.kinds(column)[order[place]] in (TEXT, CODE, LONG_CODE):
                    words = cell.split() or [cell]
                    # The last two letters stand for a word in scripts that have no spaces.
                    for word in cell, words[0], words[-1], words[-1][-2:]:
                        # A few groups as long as the first are enough to try a word on.
                        sizes.setdefault((column, word, kind), min(_TRIAL, 200 + 10 * place))
        for (column, word, kind), size in sorted(sizes.items()):
            cells = self.table.column(column)
            marked = np.array([word in cells[index] for index in order[:size].tolist()])
            # The first row adds up by its choice, so in a long file it needs company.
            alone = marked.sum() < 2 and size < order.size
            if not alone and arithmetic.subtotals(values[:size], marked, kind):
                yield np.array([word in cell for cell in cells])[order]

    def groups(self, scope: Indices) -> None:
        """Find the subtotals below or above their groups."""
        for order in scope, scope[::-1]:
            values = self.values[order]
            marks = *self.marks(order), *self.shared_words(order)
            for marked in {np.packbits(mark).tobytes(): mark for mark in marks}.values():
                rows, size = np.flatnonzero(marked), order.size
                if self.certain[order[rows]].all():
                    continue
                for kind in "sum", "mean":
                    trial = min(size, max(_TRIAL, rows[0] + 1))
                    if trial == size or arithmetic.subtotals(values[:trial], marked[:trial], kind):
                        finding = arithmetic.subtotals(values, marked, kind)
                        # One row that adds up is no pattern, unless its look says so.
                        lone = rows.size == 1 or rows[-1] < size / 2
                        whole = finding is not None and finding.rows.max() == size - 1
                        pattern = _THROUGHOUT if whole and kind == "sum" else 1
                        self.judge(finding, order, np.inf if lone else pattern)
            if not self.certain[order].any():
                self.judge(arithmetic.tiling(values), order)
        if not self.certain[scope].any():
            self.keyed(scope)

    def keyed(self, scope: Indices) -> None:
        """Find the totals of each date or name where they stand away from their rows."""
        table, values = self.table, self.values[scope]
        marks = list(self.marks(scope))
        for column in table.context:
            if table.kinds(column)[scope[-1]] == TEXT:
                cells = np.array(table.column(column), object)[scope]
                marks.append(cells == cells[-1])
        for marked in marks:
            # Such totals make up half of the column's sum.
            if marked.mean() > 0.5 or not 0.4 < values[marked].sum() / values.sum() < 0.6:
                continue
            factor = _UNNAMED if self.has_label(scope[marked], scope[~marked]) else _THROUGHOUT
            for column in table.context:
                codes: dict[str, int] = {}
                keys = np.array([codes.setdefault(c, len(codes)) for c in table.column(column)])
                finding = arithmetic.keyed_totals(values, marked, keys[scope])
                lone = marked.sum() == 1 and factor == _THROUGHOUT
                self.judge(finding, scope, np.inf if lone else factor)

    def may_be_footer(self, rows: Indices, others: Indices) -> bool:
        """Tell whether rows that look like the others have names of their own, or none has."""
        return len(self.table.context) == 1 or self.named_apart(rows, others)

    def footer_factor(self, rows: Indices) -> float:
        """Return the factor for statistics that an empty line, or their names, set apart."""
        names = (key(self.table.column(self.key)[index]) for index in rows)
        if 2 * sum(bool(_STATISTIC.fullmatch(name)) for name in names) > max(1, rows.size):
            return _UNDATED
        gaps = np.flatnonzero(np.diff(self.table.lines) > 1)
        return 0.01 if gaps.size == 1 and gaps[0] in (rows.min() - 1, rows.max()) else 10

    def ends(self, scope: Indices) -> None:
        """Find the statistics of all the other rows, in the last rows or the first."""
        nameless = self.table.nameless()
        for order in scope, scope[::-1]:
            order = order[~self.certain[order]]
            values = self.values[order]
            for size in range(min(_MAX_FOOTER, order.size - 2), 0, -1):
                rows, rest = np.arange(order.size - size, order.size), order[:-size]
                rest = rest[~nameless[rest]] if nameless[rest].any() else rest
                apart = self.factor(order[rows], rest[-500:], True) < 1 if rest.size else False
                plain = order.size > 2000 or self.dated[order[rows]].any() or rest.size < 3
                if rest.size < 2 or (plain and not apart and size > 1):
                    continue
                details = self.values[rest]
                finding = arithmetic.footer(values, rows, details)
                if finding and size == 1 and "the sum" in finding.reasons[0]:
                    self.judge(
                        finding, order, _AT_AN_END if np.count_nonzero(details) > 2 else np.inf
                    )
                elif finding and (apart or (not plain and self.may_be_footer(order[rows], rest))):
                    self.judge(finding, order, self.footer_factor(order[rows]))
                # There may be a total for each shop, say, with the shops' rows mixed.
                if size > 1 and nameless[order[rows]].all():
                    terms = np.array([np.count_nonzero(details)])
                    chance = arithmetic.sum_chances(
                        values[rows].sum(keepdims=True), details.sum(), terms, details
                    )[0]
                    reasons = ["is one of several totals that add up to the other rows"] * size
                    self.judge(Finding(rows, reasons, chance * size), order)
                if self.certain[order[rows]].all():
                    break
