"""The rows under a header, which of them are in use, and what has been found about them."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tailplan.core.checks import Mask
from tailplan.core.errors import InputError
from tailplan.core.messages import show
from tailplan_io.cells.column import Column
from tailplan_io.cells.shapes import EMPTY, NUMBER, TEXT, commonest
from tailplan_io.cells.text import Stored
from tailplan_io.findings import Exclusion, Fault, Finding
from tailplan_io.formats.grid import HEAD_ROWS, MARGIN, Body, Grid
from tailplan_io.table.header import Layout

#: How many columns, from the left, are looked at beside those in use, to tell what each row is.
_CONTEXT = 12


@dataclass(frozen=True, eq=False, kw_only=True)
class Table:
    """A table never changes. A stage that learns something returns a new one.

    ``table[i]`` is the column at position ``i``. Masks and columns cover all rows, in use or not.

    Attributes
    ----------
    layout, body : Layout, Body
        The header, and the rows under it.
    used : frozenset of int
        The columns that have a role, or that an option names.
    kept, faulty : numpy.ndarray
        Which rows are still in use, and which are invalid.
    findings : tuple
        All that has been found so far, in order.
    conditions, filtered : dict, int
        By column, the rows that meet its condition in ``where``; and how many rows that left out.
    """

    layout: Layout
    body: Body
    used: frozenset[int]
    kept: Mask
    faulty: Mask
    findings: tuple[Finding, ...] = ()
    conditions: Mapping[int, Mask] = field(default_factory=dict)
    filtered: int = 0

    @classmethod
    def of(cls, layout: Layout, body: Body, used: Iterable[int] = ()) -> "Table":
        """Start with every row of the ``body`` in use, and with the columns ``used``."""
        if not body.lines.size:
            place = layout.grid.place(layout.top[0])
            raise InputError(f"{place}: the header has no data below it.")
        kept = np.ones(body.lines.size, bool)
        return cls(layout=layout, body=body, used=frozenset(used), kept=kept, faulty=~kept)

    def with_findings(self, *groups: Iterable[Finding]) -> "Table":
        """Return the table with more findings. This is the one place where rows are dropped."""
        kept, faulty, findings = self.kept, self.faulty, list(self.findings)
        for finding in chain(*groups):
            if isinstance(finding, Exclusion):
                kept = kept & ~finding.rows
            elif isinstance(finding, Fault):
                finding = replace(finding, rows=finding.rows & kept)
                if not finding.rows.any():
                    continue
                faulty = faulty | finding.rows
                kept = kept if finding.cell_only else kept & ~finding.rows
            findings.append(finding)
        return replace(self, kept=kept, faulty=faulty, findings=tuple(findings))

    def with_column(self, index: int, cells: Column) -> "Table":
        """Return the table with other cells in one column."""
        old = self.body.column
        return replace(
            self, body=replace(self.body, column=lambda at: cells if at == index else old(at))
        )

    def using(self, columns: Iterable[int]) -> "Table":
        """Return the table with more columns in use."""
        return replace(self, used=self.used.union(columns))

    def __len__(self) -> int:
        return self.kept.size

    def __getitem__(self, index: int) -> Column:
        return self.body.column(index)

    @property
    def grid(self) -> Grid:
        """The grid that the table stands in."""
        return self.layout.grid

    @property
    def source(self) -> str:
        """The file's name."""
        return self.layout.grid.source

    @property
    def headers(self) -> list[str]:
        """A name for each column, empty where it has none."""
        return self.layout.headers

    @property
    def lines(self) -> NDArray[np.integer]:
        """Each row's line in the file."""
        return self.body.lines

    def find(self, names: Iterable[str]) -> list[int]:
        """Return the positions of the columns with these headers."""
        return list(map(self.layout.find, names))

    def head(self, index: int) -> list[str]:
        """Return a column's first cells, without the spaces around them."""
        cells = self[index].cells(slice(HEAD_ROWS))
        return [cell if isinstance(cell, Stored) else cell.strip() for cell in cells]

    def mask(self, rows: Any = ()) -> Mask:
        """Return a mask that is true at these positions."""
        mask = np.zeros(len(self), bool)
        mask[list(rows)] = True
        return mask

    @cached_property
    def context(self) -> list[int]:
        """The columns in use and the first few others, less any that are empty."""
        first = self.layout.indent
        near = range(first, min(first + _CONTEXT, len(self.headers) + MARGIN))
        return [index for index in sorted(self.used.union(near)) if self[index].filled.any()]

    @cached_property
    def key_column(self) -> int:
        """The column that names the rows: the first of dates, or else the first mostly filled."""
        dated = (c for c in self.context if self[c].holds_dates)
        filled = (c for c in self.context if commonest(self[c].shapes) != EMPTY)
        return next(chain(dated, filled, self.context), 0)

    @cached_property
    def nameless(self) -> Mask:
        """Which rows have nothing in the key column, or words where the others have figures."""
        column = self[self.key_column]
        if column.holds_dates or commonest(column.shapes) == NUMBER:
            return column.shapes <= TEXT
        return ~column.filled

    def line(self, row: int) -> str:
        """Name the line of a row."""
        return self.grid.line(self.lines[row])

    def place(self, row: int) -> str:
        """Name the file and the line of a row."""
        return self.grid.place(self.lines[row])

    def cell(self, column: int, row: int) -> str:
        """Quote a cell with the name of its column."""
        text, header = self[column][row], self.headers[column]
        shown = show(text) if text.strip() else "the cell"
        return f"{shown} in column {show(header)}" if header else shown

    def cell_fault(self, rows: Mask, column: int, reason: Callable[[str], str] | str) -> Fault:
        """Blame ``rows`` on their cell in ``column``. ``reason`` may depend on the cell's text."""

        def cause(row: int) -> str:
            text = self[column][row].strip()
            if text.startswith("=") and self.grid.sheet is not None:
                why = "is a formula with no saved result (open the workbook and save it)"
            elif not text:
                why = "is empty"
            else:
                why = reason if isinstance(reason, str) else reason(text)
            return f"{self.cell(column, row)} {why}"

        return Fault(rows, cause)
