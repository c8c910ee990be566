"""From a layout to the rows that the user asked for. Both readers start here."""

from collections.abc import Sequence

import numpy as np

from tailplan.core.messages import count, show
from tailplan.core.option_format import option
from tailplan_io.cells import tidy
from tailplan_io.filters import apply_filter
from tailplan_io.groups import fill_down
from tailplan_io.header import Layout
from tailplan_io.options import Options
from tailplan_io.ragged import reject_shifted, shifted_rows
from tailplan_io.strays import pass_over_strays
from tailplan_io.table import Table


def _note_header(table: Table) -> None:
    """Record where the header is, and warn if the line above it might as well have been."""
    layout, (line, cells) = table.layout, table.layout.top
    table.notes["Header"] = table.grid.line(line) if layout.header else "none"
    if layout.titles and not layout.has_names:
        above, title = layout.titles[-1]
        filled = [[bool(cell.strip()) for cell in row] for row in (title, cells)]
        if above == line - 1 and filled[0] == filled[1]:
            table.warnings.append(
                f"{table.grid.place(line)}: {show(' '.join(table.headers))} was taken as the "
                f"header, and what is above it as a title. To be sure, pass {option(column=...)}."
            )


def _warn_of_hidden(table: Table, numeric: Sequence[int]) -> None:
    """Warn of hidden rows in use, with the filter that leaves them out if there is a plain one."""
    hidden = table.kept & np.isin(table.lines, list(table.grid.hidden))
    if not hidden.any():
        return
    remedy = "copy the visible rows to a new sheet"
    for column in table.context:
        if column not in numeric and "".join(table.headers[column : column + 1]):
            cells = np.array(table.column(column), object)
            shown = list(dict.fromkeys(cells[table.kept & ~hidden]))
            if 0 < len(shown) <= 5 and all(shown) and set(shown).isdisjoint(cells[hidden]):
                wanted = tidy(shown[0]) if len(shown) == 1 else list(map(tidy, shown))
                remedy = f"pass {option(where={table.headers[column]: wanted})}"
                break
    table.warnings.append(
        f"{table.place(int(hidden.argmax()))} is hidden, but was read "
        f"({count(int(hidden.sum()), 'hidden row')} in all). To leave hidden rows out, {remedy}; "
        "if they belong, unhide them."
    )


def open_table(
    layout: Layout, numeric: Sequence[int], options: Options, others: Sequence[int] = ()
) -> Table:
    """Read the columns in ``options``, the ``numeric`` ones and ``others``, and apply ``where``."""
    table = Table(layout, [*map(layout.find, options.names), *numeric, *others])
    _note_header(table)
    pass_over_strays(table, list(numeric), options)
    shifted = shifted_rows(table)
    for name in sorted(options.where, key=layout.find):
        # To ask for empty cells is to say that they are empty.
        if not any(value is None or value == "" for value in options.where[name]):
            fill_down(table, layout.find(name))
    for name, wanted in options.where.items():
        apply_filter(table, layout.find(name), wanted, options, shifted)
    table.filtered = int((~table.kept).sum())
    reject_shifted(table, shifted)
    if table.grid.hidden:
        _warn_of_hidden(table, numeric)
    return table
