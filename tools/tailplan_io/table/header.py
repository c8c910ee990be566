"""Finding the table in a file: its separator or sheet, and its header."""

import difflib
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import mode
from typing import TypeAlias

from tailplan.core import checks
from tailplan.core.errors import InputError
from tailplan.core.messages import listing, show
from tailplan.core.option_format import option
from tailplan_io.cells.dates import is_date, is_value
from tailplan_io.cells.numbers import is_number
from tailplan_io.cells.periods import is_year_or_date
from tailplan_io.cells.text import key, tidy
from tailplan_io.findings import Doubt, Findings, Note, OptionsNeededError
from tailplan_io.formats.grid import MAX_COLUMNS, Grid, Row, too_large
from tailplan_io.formats.quotes import NO_SEPARATOR

#: A cell that is no number, yet is more likely a spoiled value than a header.
SPOILED = re.compile(r"\W*\d.*|[-+]?(n/?a|nan|null|none|inf(inity)?)|#n/a|#\S+[!?]|=.*|\W+")


#: A header this similar to a name that was asked for is likely the one meant.
_MISTYPED = 0.8


def _filled(cells: list[str]) -> list[str]:
    return [cell for cell in cells if cell.strip()]


def _heads_periods(cells: list[str], below: list[Row]) -> bool:
    """Tell whether a row is words and then periods, over columns that hold other numbers."""
    periods = [index for index, cell in enumerate(cells) if is_year_or_date(cell)]
    if len(periods) < 2 or periods[0] == 0:
        return False
    under = [row[i] for _, row in below for i in periods[:20] if i < len(row)]
    return (
        sum(map(is_number, cells)) == sum(is_number(cells[i]) for i in periods)
        and any(map(is_number, under))
        and not any(map(is_date if is_date(cells[periods[0]]) else is_year_or_date, under))
    )


def _holds_data(cells: list[str]) -> bool:
    filled = _filled(cells)
    spoiled = len(filled) == 1 and SPOILED.fullmatch(key(filled[0]))
    return bool(spoiled) or any(map(is_value, filled))


def _named_header(head: list[Row], names: list[str]) -> int | None:
    """Return the last row before the data that has every name: a title may repeat one."""
    found, columns, data = None, [], False
    for index, (_, cells) in enumerate(head):
        keys = list(map(key, cells))
        if set(names) <= set(keys):
            # A row that is no fuller, and has or follows figures, is data or repeats the header.
            data = data or any(map(is_value, cells))
            if found is None or len(_filled(cells)) >= len(_filled(head[found][1])) + data:
                found, columns, data = index, list(map(keys.index, names)), False
        elif any(is_value(cells[i]) for i in columns if i < len(cells)):
            break
        elif found is not None and not data:
            data = any(map(is_value, cells))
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
    #: Whether the header has all the columns that the options name.
    has_names: bool

    @classmethod
    def of(cls, grid: Grid, names: Sequence[str] = ()) -> "Layout":
        """Divide the first rows of a grid that has some. ``names`` are headers to look for."""
        head = grid.head
        if any(len(cells) > MAX_COLUMNS for _, cells in head):
            raise too_large(grid.source, f"the limit is {MAX_COLUMNS:,} columns")
        named = _named_header(head, list(map(key, names))) if names else None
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

    @cached_property
    def indent(self) -> int:
        """How many empty columns stand to the left of the table."""
        rows = [self.top, *self.data]
        return min(next((i for i, cell in enumerate(row) if cell.strip()), 0) for _, row in rows)

    @cached_property
    def numeric_columns(self) -> list[int]:
        """The columns that hold a number in the first rows."""
        return [
            index
            for index in range(len(self.headers))
            if any(index < len(cells) and is_number(cells[index]) for _, cells in self.data)
        ]

    def has_dates(self) -> bool:
        """Tell whether the header or the first rows of data have a date."""
        return any(is_date(cell) for _, cells in [self.top, *self.data[:5]] for cell in cells)

    def splits(self) -> bool:
        """Tell whether the separator divides the top row and the data into columns."""
        cells = self.top[1]
        if self.header is None and self.grid.separator == "," and is_number(",".join(cells)):
            return False
        return len(cells) > 1 and (not self.data or any(len(row) > 1 for _, row in self.data))

    def regular_rows(self) -> int:
        """Count the rows that are as wide as the top one."""
        return bool(self.header) + sum(len(cells) == len(self.headers) for _, cells in self.data)

    def describe(self) -> str:
        """Say which columns there are."""
        line = self.grid.line(self.top[0])
        if self.header is None:
            return f"No header was found; {line} holds {listing(_filled(self.top[1]))}."
        return f"The columns on {line} are {listing(_filled(self.headers))}."

    @cached_property
    def _keys(self) -> list[str]:
        return list(map(key, self.headers))

    def find(self, name: str) -> int:
        """Return the position of the column with this header."""
        uses = self._keys.count(key(name))
        if uses > 1:
            raise InputError(
                f"{self.grid.place(self.top[0])}: {uses} columns have the header "
                f"{show(name)}. Rename all but one."
            )
        if not uses:
            short = {key(h): h for h in self.headers[:1000] if len(h) <= 60}
            near = difflib.get_close_matches(key(name[:100]), short, 1, _MISTYPED)
            raise OptionsNeededError(
                f"{self.grid.source} has no column {show(name)}."
                f"{checks.suggestion(name[:100], short.values())} {self.describe()}"
                + self.grid.encoding_hint(),
                (name, short[near[0]] if near else None),
            )
        return self._keys.index(key(name))


Preference: TypeAlias = Callable[[list[Layout]], list[Layout]]


def dated_sheets(layouts: list[Layout]) -> list[Layout]:
    """Prefer sheets with dates, but not a shorter one that has only some of another's columns."""
    dated = [layout for layout in layouts if layout.has_dates()]
    return [
        layout
        for layout in dated
        if not any(
            {*layout.headers} < {*x.headers} and len(layout.data) < len(x.data) for x in dated
        )
    ]


def _choose_sheet(layouts: list[Layout], names: list[str], prefer: Preference) -> Layout:
    fitting = [x for x in layouts if (x.has_names if names else x.numeric_columns)]
    suited = prefer(fitting or layouts)
    fitting = suited if len(suited) == 1 or (suited and fitting) else fitting
    if len(fitting) > 1:
        sheets, longest = (
            [str(x.grid.sheet) for x in fitting],
            max(fitting, key=lambda x: len(x.data)),
        )
        alike = [str(x.grid.sheet) for x in fitting if x.header and x.headers == longest.headers]
        several = (
            f", or several with the same columns, as in {option(sheet=alike)}" if alike[1:] else ""
        )
        raise OptionsNeededError(
            f"{layouts[0].grid.source}: the sheets {listing(sheets)} all have "
            f"{'the columns asked for' if names else 'numbers'}. Choose one, as in "
            f"{option(sheet=longest.grid.sheet)}{several}.",
            sheet=alike if several else longest.grid.sheet,
        )
    wanted = set(map(key, names))
    return max(
        fitting or layouts, key=lambda x: (len(wanted & set(map(key, x.headers))), len(x.data))
    )


def find_layout(grids: list[Grid], names: list[str], prefer: Preference = list) -> Layout:
    """Choose the separator or the sheet that holds the table with these headers.

    Of several sheets that fit, ``prefer`` picks the likelier ones.
    """
    layouts = [Layout.of(grid, names) for grid in grids if grid.head]
    if not layouts:
        raise InputError(f"{grids[0].source} is empty: it has no rows to read.")
    if layouts[0].grid.sheet is not None:
        return _choose_sheet(layouts, names, prefer)
    return max(
        (x for x in layouts if x.splits() or x.grid.separator == NO_SEPARATOR),
        key=lambda x: (x.has_names, x.splits(), x.regular_rows()),
        default=layouts[0],
    )


def header_findings(layout: Layout) -> Findings:
    """Note the format and the header's place, and doubt a header that nothing confirms."""
    (line, cells), name = layout.top, " ".join(layout.headers)
    yield Note("Format", layout.grid.description)
    yield Note("Header", layout.grid.line(line) if layout.header else "none")
    if layout.has_names or not layout.header:
        return
    for above, title in layout.titles[-1:]:
        if above == line - 1 and [not x.strip() for x in title] == [not x.strip() for x in cells]:
            yield Doubt(
                f"{show(name)} was taken as the header, and what is above it as a title.",
                f"To be sure, pass {option(column=...)}.",
                [line],
            )
    yield from _spaced_digits(layout)


def _spaced_digits(layout: Layout) -> Findings:
    """Doubt one column of numbers such as 1 120, if its header has as many words as they have."""
    data, words = [" ".join(row) for _, row in layout.data], layout.headers[0].split()
    if layout.headers[1:] or not all(re.fullmatch(r"\s*\d+( \d+)+\s*", x) for x in data):
        return
    if data and mode(len(x.split()) for x in data) == len(words):
        yield Doubt(
            f"{show(data[0])} was read as one number.",
            f"Pass {option(column=layout.headers[0])} to confirm, or {option(column=words[-1])} "
            "if the spaces set columns apart.",
        )
