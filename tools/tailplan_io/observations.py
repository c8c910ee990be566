"""From a layout to observations, one to a row, step by step."""

from typing import Any

import numpy as np

from tailplan.core.checks import Array, Mask
from tailplan.core.errors import InputError
from tailplan.core.messages import count, show
from tailplan.core.option_format import option
from tailplan_io.amounts import read_numbers, reject_bad_weights, reject_unreadable
from tailplan_io.durations import read_durations
from tailplan_io.header import Layout
from tailplan_io.history import History
from tailplan_io.kinds import EMPTY
from tailplan_io.options import Options
from tailplan_io.outcomes import KINDS, Outcomes, sort_cases, unnamed_status, warn_of_stale
from tailplan_io.pending import doubtful_marks
from tailplan_io.ragged import warn_of_short_rows
from tailplan_io.selection import open_table
from tailplan_io.table import Table
from tailplan_io.totals import reject_totals


def parse_options(**given: Any) -> tuple[Options, Outcomes]:
    """Check the arguments of ``read_sample``."""
    outcomes = Outcomes(**{name: given.pop(name, None) for name in ("status", *KINDS)})
    return Options(**given, others=(outcomes.status,) if outcomes.status else ()), outcomes


def account(table: Table) -> dict[str, Any]:
    """Return the fields of a history that say how its table was read."""
    return {
        "source": table.grid.source,
        "rows": len(table),
        "filtered": table.filtered,
        "skipped": table.skipped,
        "skipped_count": int(table.faulty.sum()),
        "notes": tuple(table.notes.items()),
    }


def _check_pending(
    table: Table, end: int, waits: Array, open_rows: Mask, named: Mask | None, options: Options
) -> None:
    """Refuse or doubt the rows without an end. ``named`` are those that a status calls pending."""
    unnamed = table.kept & open_rows & (True if named is None else ~named)
    doubt = unnamed_status(table, unnamed, end) if named is None else None
    doubt = doubt or doubtful_marks(table, end, unnamed)
    waiting = np.flatnonzero(open_rows & table.kept)
    if waiting.size and options.as_of is None:  # to drop them would shorten the waits
        gives = "stands for no date" if table.cells[end][waiting[0]].strip() else "is empty"
        raise InputError(
            f"{table.place(waiting[0])}: {table.cell(end, waiting[0])} {gives}, so the row is "
            f"still pending ({count(waiting.size)} in all).\nPass {option(as_of='YYYY-MM-DD')}, "
            f"the day on which the file was up to date, to count the time waited so far."
            + f"\n{doubt}"
            * bool(doubt)
        )
    if doubt:
        table.warnings.append(f"{table.grid.source}: {doubt}")
    else:
        warn_of_stale(table, waits, open_rows, unnamed, options.unit)


def _read_weights(table: Table, columns: list[int], options: Options) -> dict[int, Array]:
    """Read columns of numbers, of which the last holds weights, perhaps as percentages."""
    cells = table.cells[columns[-1]]
    if in_percent := any("%" in cell for cell in cells[:200]):
        table.replace(columns[-1], [cell.strip(" %") for cell in cells])
    numbers = read_numbers(table, columns, options)
    numbers[columns[-1]] = numbers[columns[-1]] / (100 if in_percent else 1)
    return numbers


def _explain_gaps(table: Table, column: int, missing: Mask, pending: Mask | None) -> None:
    """Say what a case without a wait may be. It is no zero, and to skip it may bias the plan."""
    if pending is None:
        table.bias = unnamed_status(table, missing, column) or table.bias
    elif (missing & pending).any():
        table.bias = (
            f"Write the time waited so far for each case that is under way "
            f"({count(int((missing & pending).sum()))}): without them, waits would look too short."
        )
    if table.bias:
        table.maybe_zero.clear()


def observe(
    layout: Layout, options: Options, outcomes: Outcomes, *, waits: bool = False
) -> tuple[History, Table, int]:
    """Return the history, the table with the warnings to give, and the column that was read."""
    at = {name: layout.find(name) for name in options.names}
    measured = [at[name] for name in (options.start, options.end, options.column) if name]
    measured = measured or [layout.only_column([*at.values()])]
    numeric = ([] if options.start else measured) + ([at[options.weight]] if options.weight else [])
    table, last = open_table(layout, numeric, options), measured[-1]
    nobody = np.zeros(len(table), bool)
    marked = sort_cases(table, outcomes, last) if outcomes.status else dict.fromkeys(KINDS, nobody)
    named = marked["pending"] if outcomes.status else None

    read = _read_weights if options.weight else read_numbers
    numbers = read(table, numeric, options) if numeric else {}
    if options.start:
        values, open_rows = read_durations(table, measured[0], last, options)
        undated = open_rows & marked["approved"] & (table.kinds(last) == EMPTY)
        table.reject(undated, lambda _: "it is approved, but has no end date")
    else:
        values, open_rows = numbers[last], nobody
        reject_totals(table, values, [at[name] for name in options.where])
        if (waits or outcomes.status) and (missing := table.kept & np.isnan(values)).any():
            _explain_gaps(table, last, missing, named)
        reject_unreadable(table, last, values)
    weights = numbers[numeric[-1]] if options.weight else np.ones(len(table))
    if options.weight:
        reject_bad_weights(table, numeric[-1], weights)
    table.report_faults(options.skip_invalid)

    pending = (open_rows | marked["pending"]) & table.kept
    if pending.any():
        _check_pending(table, last, values, open_rows, named, options)
    if (pending == table.kept).all():
        when = f" as of {options.as_of}" if options.as_of else ""
        raise InputError(
            f"{table.grid.source}: every row is still pending{when}. At least one must have ended."
        )
    if not weights[table.kept].any():
        raise InputError(f"{table.grid.source}: every weight in {show(options.weight)} is zero.")
    warn_of_short_rows(table)
    history = History(
        values=values[table.kept],
        weights=weights[table.kept] if options.weight else None,
        pending=pending[table.kept],
        label=" to ".join(layout.headers[column] for column in measured) or "values",
        cases=float(np.nansum(weights[table.kept | marked["refused"]])) if outcomes.status else 0,
        never=float(np.nansum(weights[marked["refused"]])),
        **account(table),
    )
    return history, table, measured[0]
