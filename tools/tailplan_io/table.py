"""The columns asked for, read in one pass, and the faults found in their rows."""

from array import array
from collections.abc import Callable, Iterable, Iterator
from heapq import merge
from itertools import islice
from operator import itemgetter

import numpy as np

from tailplan.core.checks import Mask
from tailplan.core.errors import InputError
from tailplan.core.messages import count, show
from tailplan.core.option_format import option
from tailplan_io.cells import Row
from tailplan_io.dates import is_date
from tailplan_io.header import Layout
from tailplan_io.kinds import DATE, EMPTY, LONG_CODE, NUMBER, TEXT, Kinds, kinds_of, usual

_STORED_FAULTS = 20
#: How many columns, from the left, are read beside those asked for, to tell what each row is.
_CONTEXT = 12
#: How many columns to the right of the header's last may hold a label such as "Total".
_MARGIN = 2
_BATCH = 256


class Table:
    """The data rows under a header.

    Attributes
    ----------
    cells : dict
        The text of each column asked for, by position.
    context : list of int
        Those columns and the first few others, in order, less any that are empty.
    lines, widths : array
        Each row's line in the file, and its number of cells.
    kept, faulty : numpy.ndarray
        Which rows are still in use, and which were dropped for a fault.
    filtered, conditions : int, dict
        How many rows ``where`` left out, and by column the rows that meet its condition.
    skipped : tuple of str
        The line and the cause for the first faulty rows, once they have been reported.
    notes, warnings : dict, list
        What to tell the user once the file has been read.
    maybe_zero : dict
        By column, the cells that ``blank="zero"`` would read.
    bias : str
        Why skipping the faulty rows would bias the answer, and what to do instead.
    """

    def __init__(self, layout: Layout, columns: list[int]) -> None:
        self.layout, self.grid, self.headers = layout, layout.grid, layout.headers
        self.cells: dict[int, list[str]] = {column: [] for column in columns}
        self.filtered = 0
        self.conditions: dict[int, Mask] = {}
        self.skipped: tuple[str, ...] = ()
        self.notes = {"Format": self.grid.description}
        self.warnings: list[str] = []
        self.maybe_zero: dict[int, Mask] = {}
        self.bias = ""
        self._causes: dict[int, str] = {}
        self._omitted: set[int] = set()
        self._added: list[int] = []
        self._read()

    def _read(self) -> None:
        first = min(
            next((i for i, cell in enumerate(row) if cell.strip()), 0)
            for _, row in [self.layout.top, *self.layout.data]
        )
        near = range(first, min(first + _CONTEXT, len(self.headers) + _MARGIN))
        self.lines, self.widths, self._columns = self._fetch({*self.cells, *near})
        if not self.lines:
            place = self.grid.place(self.layout.top[0])
            raise InputError(f"{place}: the header has no data below it.")
        self.cells = {column: self._columns[column] for column in self.cells}
        self.context = sorted(c for c, cells in self._columns.items() if any(cells))
        self.kept = np.ones(len(self), bool)
        self.faulty = np.zeros(len(self), bool)
        self._kinds: dict[int, Kinds] = {}

    def _fetch(self, indices: set[int]) -> "tuple[array[int], array[int], dict[int, list[str]]]":
        if self.grid.columns and not self._added:
            first, width = self.layout.top[0] + bool(self.layout.header), len(self.headers)
            found, fetched = self.grid.columns(first, width, indices, self._omitted)
            return array("q", found), array("q", [width]) * len(found), fetched
        lines, widths, rows = array("q"), array("q"), self.rows()
        columns: dict[int, list[str]] = {index: [] for index in indices}
        while batch := list(islice(rows, _BATCH)):
            numbers, cells = zip(*batch, strict=True)
            sizes = list(map(len, cells))
            lines.extend(numbers)
            widths.extend(sizes)
            least, most = min(sizes), max(sizes)
            for index, column in columns.items():
                if index < least:
                    column.extend(map(itemgetter(index), cells))
                elif index < most:
                    column.extend([row[index] if index < len(row) else "" for row in cells])
                else:
                    column.extend([""] * len(cells))
        return lines, widths, columns

    def __len__(self) -> int:
        return len(self.lines)

    def rows(self) -> Iterator[Row]:
        """Read the data rows afresh, with all their cells."""
        rows = self.grid.rows(self.layout.top[0], len(self.headers))
        rows = islice(rows, bool(self.layout.header), None)
        if self._omitted:
            rows = (row for row in rows if row[0] not in self._omitted)
        if self._added:
            return iter(merge(rows, ((line, [""] * len(self.headers)) for line in self._added)))
        return rows

    def revise(self, omit: Iterable[int], add: Iterable[int]) -> None:
        """Start again, without the lines that are no data and with empty lines that are."""
        self._omitted, self._added = set(omit), sorted(add)
        if self._omitted or self._added:
            self._columns.clear()
            self._read()

    def load(self, indices: Iterable[int]) -> None:
        """Fetch in one pass those of these columns that `column` does not have yet."""
        if missing := set(indices) - set(self._columns):
            self._columns.update(self._fetch(missing)[2])

    def column(self, index: int) -> list[str]:
        """Return the text of any column, with a cell for every row, in use or not."""
        self.load([index])
        return self._columns[index]

    def replace(self, index: int, cells: list[str]) -> None:
        """Give a column other cells."""
        self.column(index)[:] = cells
        self._kinds.pop(index, None)

    def kinds(self, index: int) -> Kinds:
        """Return the look of each cell in a column."""
        if index not in self._kinds:
            self._kinds[index] = kinds_of(self.column(index))
        return self._kinds[index]

    def holds_dates(self, index: int) -> bool:
        """Tell whether a third or more of the cells, sampled evenly, are dates."""
        if not np.isin(self.kinds(index), (NUMBER, DATE, LONG_CODE)).any():
            return False
        sample = self.column(index)[:: len(self) // 30 + 1]
        return 3 * sum(map(is_date, sample)) >= len(sample)

    def key_column(self) -> int:
        """Return the column that names the rows: the first of dates, or the first mostly filled."""
        filled = [c for c in self.context if usual(self.kinds(c)) != EMPTY]
        return next(filter(self.holds_dates, self.context), [*filled, *self.context, 0][0])

    def nameless(self) -> Mask:
        """Tell which rows have nothing in the key column, or words where others have figures."""
        column = self.key_column()
        kinds = self.kinds(column)
        if self.holds_dates(column) or usual(kinds) == NUMBER:
            return kinds <= TEXT
        return kinds == EMPTY

    def place(self, index: int) -> str:
        """Name the file and the line of a row."""
        return self.grid.place(self.lines[index])

    def cell(self, column: int, index: int) -> str:
        """Quote a cell with the name of its column."""
        text, header = self.column(column)[index], self.headers[column]
        shown = show(text) if text.strip() else "the cell"
        return f"{shown} in column {show(header)}" if header else shown

    def mask(self, indices: list[int]) -> Mask:
        """Return a mask that is true at these rows."""
        mask = np.zeros(len(self), bool)
        mask[indices] = True
        return mask

    def reject(self, rows: Mask, cause: Callable[[int], str]) -> None:
        """Drop those of ``rows`` that are still in use. ``cause`` explains one, given its index."""
        indices = np.flatnonzero(rows & self.kept)
        self.kept[indices], self.faulty[indices] = False, True
        self._causes.update((int(index), cause(int(index))) for index in indices[:_STORED_FAULTS])

    def reject_cells(self, rows: Mask, column: int, cause: Callable[[str], str]) -> None:
        """Drop rows for their cell in ``column``. ``cause`` explains one, given its text."""

        def explain(index: int) -> str:
            text = self.cells[column][index].strip()
            if text.startswith("=") and self.grid.sheet is not None:
                reason = "is a formula with no saved result (open the workbook and save it)"
            else:
                reason = cause(text) if text else "is empty"
            return f"{self.cell(column, index)} {reason}"

        self.reject(rows, explain)

    def excuse(self, rows: Mask) -> None:
        """Keep these dropped rows out of use, with a warning in place of a fault."""
        if indices := np.flatnonzero(rows).tolist():
            first, *_ = (self._causes.pop(index, "") for index in indices)
            self.faulty[indices] = False
            self.warnings.append(
                f"{self.place(indices[0])}: {first}. It was left out "
                f"({count(len(indices))} in all)."
            )

    def report_faults(self, skip_invalid: bool) -> None:
        """Describe the first rows dropped, or raise ``ValueError`` if none may be."""
        if not self._causes:
            return
        indices, total = sorted(self._causes)[:_STORED_FAULTS], int(self.faulty.sum())
        first = f"{self.place(indices[0])}: {self._causes[indices[0]]}."
        zeros = sum(int((cells & self.faulty).sum()) for cells in self.maybe_zero.values())
        offer = f"If an empty cell or a dash means zero, pass {option(blank='zero')}."
        if not self.kept.any():
            remedy = offer if zeros else "Correct the file, or check the options."
            raise InputError(f"{first}\nNo row is valid. {remedy}")
        if not skip_invalid:
            skip = f"pass {option(skip_invalid=True)} to drop {count(total, 'invalid row')}."
            if zeros:
                skip = f"Only if it means that the figure is unknown, {skip}"
                raise InputError(f"{first}\n{offer} {self.bias or skip}")
            raise InputError(f"{first}\n{self.bias or f'Correct the file, or {skip}'}")
        skipped = self.skipped = tuple(
            f"{self.grid.line(self.lines[i])}: {self._causes[i]}" for i in indices
        )
        summary = (
            f"{self.grid.source}: skipped {count(total, 'invalid row')} of {len(self):,} "
            f"({'; '.join(skipped[:3])}{'; ...' if total > 3 else ''})."
        )
        self.warnings.append(" ".join(filter(None, [summary, offer if zeros else "", self.bias])))
