"""The search for rows that sum up other rows.

Two things tell them: their arithmetic, and what sets them apart from the other rows, such as a
missing date. The chance that the arithmetic is an accident is multiplied by how often ordinary
rows stand apart in that way. The product decides between a refusal, a warning and silence.
"""

import operator
import re
from collections.abc import Iterator
from itertools import chain, product

import numpy as np

from tailplan.core.checks import Array, IntArray, Mask
from tailplan_io.cells.column import Column
from tailplan_io.cells.shapes import CODE, EMPTY, LONG_CODE, NUMBER, TEXT, commonest
from tailplan_io.cells.text import key
from tailplan_io.checks import arithmetic
from tailplan_io.checks.arithmetic import Summaries
from tailplan_io.table.table import Table

#: Short names that many languages share. They count only beside the arithmetic.
_STATISTIC = re.compile(r"(?:avg|max|min|m[eé]d|count|st(?:an)?d)\w*\b.{0,12}|sd|[øσ∑]")

#: The products below which rows are certainly summaries, and below which they are doubted.
_CERTAIN, _LIKELY = 1e-6, 1e-3
#: The factors for a label, words in place of a date, a missing name, and being first or last.
_LABELLED, _UNDATED, _UNNAMED, _AT_AN_END = 1e-6, 5e-6, 5e-5, 0.035
#: The factors for rows that are no sums: with no name, with an empty cell, after an empty line.
_ODD_NAME, _ODD_GAP, _SET_APART = 0.01, 0.1, 0.01
#: The factor for a mark that closes every group, down to the last row.
_THROUGHOUT = 0.03
#: The factor for statistics that look like any other row, since many kinds are tried.
_UNMARKED = 10
#: However rows look, their arithmetic must be this unlikely: if they stand out, and if not.
_MOST_CHANCE, _MOST_CHANCE_UNMARKED = 0.2, 0.03
#: A shape that this share of the other rows have too sets no row apart.
_ORDINARY_SHAPE = 0.05
#: A value that this share of at least so many other rows have matches their statistics by itself.
_COMMONPLACE, _FEWEST_OTHERS = 0.4, 20
#: A footer has at most this many rows, and its look is compared with this many above it.
_MAX_FOOTER, _NEIGHBOURS = 10, 500
#: Beyond this many rows, the last few would match some statistics by accident too often.
_LONG_TABLE = 2000
#: A mark is tried on this many rows before it is tried on all.
_TRIAL = 6000


class SummarySearch:
    """The search in one column of a table. Its methods take rows by their positions.

    Attributes
    ----------
    labelled, dated : numpy.ndarray
        Which rows have a word such as "total", and which have a date like most others.
    reasons, certain : dict, numpy.ndarray
        The rows found so far, each with its reason, and which of them are beyond doubt.
    """

    def __init__(self, table: Table, values: Array, labelled: Mask) -> None:
        self.table, self.values, self.labelled = table, values, labelled
        self.key, self.columns = table[table.key_column], [table[c] for c in table.context]
        shapes = self.key.shapes
        self.dated = (shapes == commonest(shapes[shapes > TEXT])) & self.key.holds_dates
        self.reasons: dict[int, str] = {}
        self.certain = table.mask()

    def _has_label(self, rows: IntArray, others: IntArray) -> bool:
        return bool(self.labelled[rows].mean() > 0.5 and not self.labelled[others].any())

    def _column_factor(self, column: Column, rows: IntArray, others: IntArray, sums: bool) -> float:
        """Return `_factor` for the shapes in one column."""
        own, rest = column.shapes[rows], np.bincount(column.shapes[others], minlength=LONG_CODE + 1)
        usual, empty = rest.argmax(), (own == EMPTY).all()
        if usual == EMPTY or rest[np.unique(own)].sum() > _ORDINARY_SHAPE * others.size:
            return 1
        if column is self.key and column.holds_dates:
            return _UNNAMED if empty else _UNDATED
        if column is self.key and usual != TEXT and (own <= TEXT).all():
            return _UNNAMED if sums or rows.size > 1 else _ODD_NAME
        if empty and column is self.key:
            return _UNNAMED
        if empty and usual != NUMBER and rows.size <= others.size:
            return _UNNAMED if sums else _ODD_GAP
        return 1

    def _factor(self, rows: IntArray, others: IntArray, sums: bool) -> float:
        """Return how far the look of ``rows``, beside ``others``, speaks for their being data.

        ``sums`` says that they add up, and are not just some other statistic.
        """
        if sums and not self.dated[rows].any() and self._has_label(rows, others):
            return _LABELLED
        return min(self._column_factor(column, rows, others, sums) for column in self.columns)

    def _named_apart(self, rows: IntArray, others: IntArray) -> bool:
        """Tell whether some column of words has names for ``rows`` that no other row has."""
        worded = (c for c in self.columns if np.isin(c.shapes[rows], (TEXT, CODE)).all())
        return any(not np.isin(c.codes[others], c.codes[rows]).any() for c in worded)

    def _are_commonplace(self, rows: IntArray, others: IntArray) -> bool:
        """Tell whether rows with no label have a value that many others have, as 1 is on a till."""
        if others.size < _FEWEST_OTHERS:
            return False
        own, rest = self.values[rows[:_TRIAL]], self.values[others[:_TRIAL]]
        share = min(np.mean(each == np.median(rest)) for each in (own, rest))
        return bool(share >= _COMMONPLACE and not self._has_label(rows, others))

    def _judge(self, match: Summaries | None, order: IntArray, factor: float = 1.0) -> None:
        """Record a ``match``, whose rows are positions in ``order``, unless it may be an accident.

        ``factor`` is what their place in the table gives, if their look gives no less.
        """
        if match is None:
            return
        rows, others = order[match.rows], np.delete(order, match.rows)
        if self._are_commonplace(rows, others):
            return
        sums = any("the sum" in reason for reason in match.reasons)
        look = self._factor(rows, others[~self.certain[others]], sums)
        odds = match.chance * min(look, factor)
        most = _MOST_CHANCE if look < 1 or factor <= _UNNAMED else _MOST_CHANCE_UNMARKED
        if min(look, factor) <= _UNDATED and rows.size > 1:
            most = 1
        if odds <= _LIKELY and match.chance <= most:
            self.reasons |= dict(zip(rows.tolist(), match.reasons, strict=True))
            # With nothing to tell them by, rows are kept however well they add up.
            self.certain[rows] |= odds <= _CERTAIN and (look < 1 or self._named_apart(rows, others))

    def _marks(self, order: IntArray) -> Iterator[Mask]:
        """Yield the sets of rows that have a look in common, and might be the subtotals."""
        yield self.labelled[order]
        for column in self.columns:
            if np.ptp(column.distinct_shapes):
                shapes = column.shapes[order]
                present = np.flatnonzero(np.bincount(shapes))
                yield from (shapes == shape for shape in present)
                yield shapes != commonest(shapes)

    def _shared_words(self, order: IntArray) -> Iterator[Mask]:
        """Yield the rows that have a cell or a word in common with the first possible subtotal."""
        values = self.values[order[:_TRIAL]]
        ends = np.concatenate([arithmetic.group_ends(values, start)[:3] for start in range(3)])
        sizes: dict[tuple[int, str, str], int] = {}
        for kind, places in ("sum", ends), ("mean", arithmetic.running_means(values)[:2]):
            for place, (at, column) in product(sorted(places), enumerate(self.columns)):
                if column.shapes[order[place]] in (TEXT, CODE, LONG_CODE):
                    cell = column[order[place]]
                    words = cell.split() or [cell]
                    # The last two letters stand for a word in scripts that have no spaces.
                    for word in cell, words[0], words[-1], words[-1][-2:]:
                        # A few groups as long as the first are enough to try a word on.
                        sizes.setdefault((at, word, kind), min(_TRIAL, 200 + 10 * place))
        for (at, word, kind), size in sorted(sizes.items()):
            marked = np.array([word in cell for cell in self.columns[at].cells(order[:size])])
            # The first row adds up by its choice, so in a long file it needs company.
            alone = marked.sum() < 2 and size < order.size
            if not alone and arithmetic.subtotals(values[:size], marked, kind):
                yield self.columns[at].map(operator.methodcaller("count", word))[order]

    def _try_mark(self, order: IntArray, values: Array, marked: Mask) -> None:
        """Judge the marked rows as sums and as means. All three arrays are in the same order."""
        rows, size = np.flatnonzero(marked), order.size
        if self.certain[order[rows]].all() or self._are_commonplace(order[rows], order[~marked]):
            return
        for kind in "sum", "mean":
            trial = max(_TRIAL, rows[0] + 1)
            if trial >= size or arithmetic.subtotals(values[:trial], marked[:trial], kind):
                match = arithmetic.subtotals(values, marked, kind)
                closes = match is not None and match.rows.max() == size - 1 and kind == "sum"
                # One row that adds up is no pattern, unless its look says so.
                lone = rows.size == 1 or rows[-1] < size / 2
                self._judge(match, order, np.inf if lone else _THROUGHOUT if closes else 1)

    def find_subtotals(self, scope: IntArray) -> None:
        """Find the subtotals below or above their groups, or else away from them."""
        for order in scope, scope[::-1]:
            values, marks = self.values[order], chain(self._marks(order), self._shared_words(order))
            for marked in {np.packbits(mark).tobytes(): mark for mark in marks}.values():
                self._try_mark(order, values, marked)
            if not self.certain[order].any():
                self._judge(arithmetic.tiling(values), order)
        if not self.certain[scope].any():
            self._find_keyed(scope)

    def _find_keyed(self, scope: IntArray) -> None:
        """Find the totals of each date or name where they stand away from their rows."""
        values, last = self.values[scope], scope[-1]
        like_last = (
            c.codes[scope] == c.codes[last] for c in self.columns if c.shapes[last] == TEXT
        )
        for marked in chain(self._marks(scope), like_last):
            # Such totals make up half of the column's sum.
            if marked.mean() > 0.5 or not 0.4 < values[marked].sum() / values.sum() < 0.6:
                continue
            factor = _THROUGHOUT if marked.sum() > 1 else np.inf
            if self._has_label(scope[marked], scope[~marked]):
                factor = _UNNAMED
            for column in self.columns:
                match = arithmetic.keyed_totals(values, marked, column.codes[scope])
                self._judge(match, scope, factor)

    def _footer_factor(self, rows: IntArray) -> float:
        """Return the factor for statistics that an empty line, or their names, set apart."""
        named = sum(bool(_STATISTIC.fullmatch(key(name))) for name in self.key.cells(rows))
        if 2 * named > max(1, rows.size):
            return _UNDATED
        gaps = np.flatnonzero(np.diff(self.table.lines) > 1)
        return (
            _SET_APART if gaps.size == 1 and gaps[0] in (rows.min() - 1, rows.max()) else _UNMARKED
        )

    def _try_footer(self, order: IntArray, size: int, rest: IntArray) -> None:
        """Judge the last ``size`` rows in ``order`` as statistics of the ``rest``."""
        rows, at = order[-size:], np.arange(order.size - size, order.size)
        apart = self._factor(rows, rest[-_NEIGHBOURS:], True) < 1
        plain = order.size > _LONG_TABLE or self.dated[rows].any() or rest.size < 3
        if plain and not apart and size > 1:
            return
        details = self.values[rest]
        match = arithmetic.footer(self.values[rows], at, details)
        if match and size == 1 and "the sum" in match.reasons[0]:
            self._judge(match, order, _AT_AN_END if np.count_nonzero(details) > 2 else np.inf)
        elif match and (apart or (not plain and self._may_be_footer(rows, rest))):
            self._judge(match, order, self._footer_factor(rows))
        if size > 1 and self.table.nameless[rows].all():
            self._judge(arithmetic.split_total(self.values[rows], at, details), order)

    def _may_be_footer(self, rows: IntArray, others: IntArray) -> bool:
        """Tell whether rows that look like the others have names of their own, or none has."""
        return len(self.columns) == 1 or self._named_apart(rows, others)

    def find_footers(self, scope: IntArray) -> None:
        """Find the statistics of all the other rows, in the last rows or the first."""
        for order in scope, scope[::-1]:
            order = order[~self.certain[order]] if self.certain.any() else order
            named = ~self.table.nameless[order]
            candidates = order if named.all() else order[named]
            for size in range(min(_MAX_FOOTER, order.size - 2), 0, -1):
                rest = candidates[: candidates.size - named[-size:].sum()]
                if rest.size > 1:
                    self._try_footer(order, size, rest)
                    if self.certain[order[-size:]].all():
                        break
