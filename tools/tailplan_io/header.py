"""Finding the table in a file: its separator or sheet, its header and the columns asked for."""

import math
import re
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from statistics import mode

from tailplan.core import checks
from tailplan.core.errors import InputError
from tailplan.core.messages import listing, show
from tailplan.core.option_format import option
from tailplan_io import hints
from tailplan_io.cells import HEAD_ROWS, MAX_COLUMNS, Grid, Row, key, tidy, too_large
from tailplan_io.dates import FIRST_YEAR, LAST_YEAR, is_date
from tailplan_io.delimited import NO_SEPARATOR
from tailplan_io.numbers import is_number, number_readings
from tailplan_io.options import Options

#: A cell that is no number, yet is more likely a spoiled value than a header.
SPOILED = re.compile(r"\W*\d.*|[-+]?(n/?a|nan|null|none|inf(inity)?)|#n/a|#\S+[!?]|=.*|\W+")


def _filled(cells: list[str]) -> list[str]:
    return [cell for cell in cells if cell.strip()]


def is_period(cell: str) -> bool:
    """Tell whether the cell is a date or a year, and so might head a column."""
    year = re.fullmatch(r"(\d{4})(?:\.0)?", tidy(cell))
    return FIRST_YEAR <= int(year[1]) <= LAST_YEAR if year else is_date(cell)


def _heads_periods(cells: list[str], below: list[Row]) -> bool:
    """Tell whether a row is words and then periods, over columns that hold other numbers."""
    periods = [index for index, cell in enumerate(cells) if is_period(cell)]
    under = [row[i] for _, row in below for i in periods[:20] if i < len(row)]
    return (
        len(periods) > 1
        and periods[0] > 0
        and sum(map(is_number, cells)) == sum(is_number(cells[i]) for i in periods)
        and any(map(is_number, under))
        and not any(map(is_date if is_date(cells[periods[0]]) else is_period, under))
    )


def _holds_data(cells: list[str]) -> bool:
    filled = _filled(cells)
    if len(filled) == 1 and SPOILED.fullmatch(key(filled[0])):
        return True
    return any(is_number(cell) or is_date(cell) for cell in filled)


def _named_header(head: list[Row], options: Options) -> int | None:
    """Return the last row before the data that has every name: a title may repeat one."""
    names = [key(name) for name in options.names]
    found, columns, data = None, [], False
    for index, (_, cells) in enumerate(head):
        keys = [key(cell) for cell in cells]
        if all(name in keys for name in names):
            # A row that is no fuller, and has or follows figures, is data or repeats the header.
            data = data or any(is_number(cell) or is_date(cell) for cell in cells)
            if found is None or len(_filled(cells)) >= len(_filled(head[found][1])) + data:
                found, columns, data = index, [keys.index(name) for name in names], False
        elif any(is_number(cells[i]) or is_date(cells[i]) for i in columns if i < len(cells)):
            break
        elif found is not None and not data:
            data = any(is_number(cell) or is_date(cell) for cell in cells)
    return found


def _likely_header(head: list[Row]) -> int | None:
    """Return the fullest row of text above the data, if there is one."""
    usual = mode(len(_filled(cells)) for _, cells in head)
    found, size = None, 0
    for index, (_, cells) in enumerate(head):
        filled = len(_filled(cells))
        if filled > size and _heads_periods(cells, head[index + 1 : index + 3]):
            found, size = index, filled
        elif not _holds_data(cells):
            if filled > size or filled == size == 1:
                found, size = index, filled
        elif filled >= usual and (filled <= size or any(map(is_number, cells))):
            break
    return found


@dataclass(frozen=True)
class Layout:
    """The first rows of a grid, divided into titles, the header and data."""

    grid: Grid
    titles: list[Row]
    header: Row | None
    data: list[Row]
    has_names: bool

    @classmethod
    def of(cls, grid: Grid, options: Options) -> "Layout | None":
        """Divide the first rows, or return None if there are none."""
        head = list(islice(grid.rows(1, 0), HEAD_ROWS))
        if not head:
            return None
        if any(len(cells) > MAX_COLUMNS for _, cells in head):
            raise too_large(grid.source, f"the limit is {MAX_COLUMNS:,} columns")
        named = _named_header(head, options) if options.names else None
        index = _likely_header(head) if named is None else named
        if index is None:
            return cls(grid, [], None, head, False)
        return cls(grid, head[:index], head[index], head[index + 1 :], named is not None)

    @property
    def top(self) -> Row:
        """The header, or the first row where there is none."""
        return self.header or self.data[0]

    @cached_property
    def headers(self) -> list[str]:
        """A name for each column, empty where it has none."""
        return [tidy(cell) if self.header else "" for cell in self.top[1]]

    def splits(self) -> bool:
        """Tell whether the separator divides the top row and the data into columns."""
        cells = self.top[1]
        if self.header is None and self.grid.separator == "," and is_number(",".join(cells)):
            return False
        return len(cells) > 1 and (not self.data or any(len(row) > 1 for _, row in self.data))

    def regular_rows(self) -> int:
        """Count the rows that are as wide as the top one."""
        width = len(self.top[1])
        return bool(self.header) + sum(len(cells) == width for _, cells in self.data)

    def numeric_columns(self) -> list[int]:
        """Return the columns that hold a number."""
        return [
            index
            for index in range(len(self.top[1]))
            if any(index < len(cells) and is_number(cells[index]) for _, cells in self.data)
        ]

    def _known(self) -> str:
        line = self.grid.line(self.top[0])
        if self.header is None:
            return f"No header was found; {line} holds {listing(_filled(self.top[1]))}."
        return f"The columns on {line} are {listing(_filled(self.headers))}."

    def find(self, name: str) -> int:
        """Return the position of the column with this header."""
        headers = self.headers
        found = [index for index, header in enumerate(headers) if key(header) == key(name)]
        if len(found) > 1:
            raise InputError(
                f"{self.grid.place(self.top[0])}: {len(found)} columns have the header "
                f"{show(name)}. Rename all but one."
            )
        if not found:
            hint = checks.suggestion(name[:100], (h for h in headers[:1000] if len(h) <= 60))
            raise InputError(
                f"{self.grid.source} has no column {show(name)}.{hint} {self._known()}"
            )
        return found[0]

    def only_column(self, taken: list[int]) -> int:
        """Return the one column that can be meant when none is named."""
        headers = self.headers
        # A column with no header beside named ones is a row index or a remark.
        free = [i for i, name in enumerate(headers) if (name or not self.header) and i not in taken]
        numeric = set(self.numeric_columns()) - set(taken)
        candidates = numeric.intersection(free) if numeric else set(free)
        if len(candidates) == 1:
            return candidates.pop()
        if len(headers) == 1 and self.data:
            return 0
        if self.header is None:
            raise InputError(
                f"{self.grid.source}: add a header, and pass {option(column=...)} to say which "
                f"numbers to read. {self._known()}"
            )
        if not self.data:
            raise InputError(f"{self.grid.place(self.top[0])}: the header has no data below it.")
        likely = max(sorted(candidates), key=self.rank, default=None)
        dated = [headers[i] for i in free[:100] if any(map(is_date, self._cells(i)[:5]))]
        choices = []
        if numeric or len(dated) < 2:
            name = headers[likely] if numeric and likely is not None else ...
            choices.append(f"{option(column=name)} to say which numbers to read")
        if len(dated) > 1 or not numeric:
            start, end = dated[:2] if len(dated) > 1 else (..., ...)
            choices.append(f"{option(start=start, end=end)} for the time between two dates")
        raise InputError(
            f"{self.grid.source}: more than one column could be meant. For example, pass "
            f"{', or '.join(choices)}. {self._known()}"
        )

    def _cells(self, index: int) -> list[str]:
        return _filled([cells[index] for _, cells in self.data if index < len(cells)])

    def rank(self, index: int) -> tuple[bool, ...]:
        """Rank a column as a quantity: not a flag, a counter, a code or a price."""
        readings = (number_readings(cell)[0] for cell in self._cells(index))
        values = [value for value in readings if not math.isnan(value)] or [0]
        header = self.headers[index]
        return (
            header not in hints.BESIDE,
            header in hints.UNITS,
            header in hints.AMOUNT,
            header not in hints.PERIOD,
            max(values) > 1,
            values != sorted(values),
            max(values) > 1.2 * min(values),
            len(set(values)) > 2,
            all(value % 1 == 0 for value in values),
        )


def find_layout(grids: list[Grid], options: Options) -> Layout:
    """Choose the separator or the sheet that holds the table."""
    layouts = [layout for grid in grids if (layout := Layout.of(grid, options))]
    if not layouts:
        raise InputError(f"{grids[0].source} is empty: it has no rows to read.")
    if layouts[0].grid.sheet is None:
        return max(
            (x for x in layouts if x.splits() or x.grid.separator == NO_SEPARATOR),
            key=lambda x: (x.has_names, x.splits(), x.regular_rows()),
            default=layouts[0],
        )
    fitting = [x for x in layouts if (x.has_names if options.names else x.numeric_columns())]
    if len(fitting) > 1:
        raise InputError(
            f"{grids[0].source}: the sheets {listing(str(x.grid.sheet) for x in fitting)} all have "
            f"{'the columns asked for' if options.names else 'numbers'}. Choose one, as in "
            f"{option(sheet=fitting[0].grid.sheet)}."
        )
    wanted = {key(name) for name in options.names}
    return max(
        fitting or layouts, key=lambda x: (len(wanted & set(map(key, x.headers))), len(x.data))
    )
