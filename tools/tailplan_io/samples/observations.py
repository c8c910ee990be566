"""From a table to observations, one to a row."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tailplan.core.checks import Array, Mask
from tailplan.core.errors import InputError
from tailplan.core.messages import count, show
from tailplan.core.option_format import option
from tailplan_io.checks.ragged import short_rows
from tailplan_io.checks.totals import totals
from tailplan_io.columns.amounts import read_numbers, unreadable
from tailplan_io.columns.types import only_column
from tailplan_io.findings import Doubt, Exclusion, Fault, Findings, OptionsNeededError
from tailplan_io.history import History
from tailplan_io.options import SampleOptions
from tailplan_io.report import account_of, settle_faults
from tailplan_io.table.table import Table
from tailplan_io.waits.durations import Durations, read_durations
from tailplan_io.waits.hidden_refusals import stale_cases, unnamed_status
from tailplan_io.waits.pending import doubtful_marks
from tailplan_io.waits.status import sort_cases


class Observations(NamedTuple):
    """The history, the table with all that was found, and the first column that was read."""

    history: History
    table: Table
    column: int


def _missing_waits(table: Table, fault: Fault, column: int, pending: Mask | None) -> Fault:
    """Add to a fault what its cases without a wait may be. To skip them may bias the plan.

    ``pending`` marks the rows that a status calls pending, or is None if there is no status.
    """
    missing, remedy = fault.rows & table.kept, ""
    if pending is None:
        if missing.any() and (doubt := unnamed_status(table, missing, column)):
            remedy = f"{doubt.message} {doubt.remedy}"
    elif size := int((missing & pending).sum()):
        remedy = (
            f"Write the time waited so far for each case that is under way ({count(size)}): "
            "without them, waits would look too short."
        )
    return replace(fault, remedy=fault.remedy or remedy, blank=None) if remedy else fault


def _open_cases(
    table: Table, end: int, waits: Durations, named: Mask | None, options: SampleOptions
) -> Findings:
    """Refuse or doubt the rows that have nothing in the column ``end``.

    ``named`` marks the rows that a status calls pending, or is None if there is no status.
    """
    waiting = np.flatnonzero(table.kept & waits.pending)
    unnamed = table.kept & waits.pending & (True if named is None else ~named)
    doubt = unnamed_status(table, unnamed, end) if named is None else None
    doubt = doubt or doubtful_marks(table, end, unnamed)
    if waiting.size and options.as_of is None:  # to drop them would shorten the waits
        gives = "stands for no date" if table[end].filled[waiting[0]] else "is empty"
        raise OptionsNeededError(
            f"{table.place(waiting[0])}: {table.cell(end, waiting[0])} {gives}, so the row is "
            f"still pending ({count(waiting.size)} in all).\nPass {option(as_of='YYYY-MM-DD')}, "
            "the day on which the file was up to date, to count the time waited so far."
            + (f"\n{doubt.message} {doubt.remedy}" if doubt else ""),
            as_of=waits.latest,
        )
    yield from [doubt] if doubt else stale_cases(table, waits, unnamed, options.unit)


def _negative_waits(table: Table, column: int, values: Array) -> Findings:
    negative = table.kept & (values < 0)
    if negative.any():
        row, size = int(negative.argmax()), int(negative.sum())
        problem = (
            f"{table.cell(column, row)} is negative, which a wait cannot be ({count(size)} in all)."
        )
        if 2 * size > table.kept.sum():
            raise InputError(
                f"{table.place(row)}: {problem}\nWas the end taken from the start? Correct the "
                "file."
            )
        remedy = "The plan is made without such rows; correct them to use them."
        yield from (Exclusion(negative), Doubt(problem, remedy, table.lines[negative]))


def _read_values(
    table: Table, measured: list[int], marked: dict[str, Mask], options: SampleOptions, waits: bool
) -> tuple[Table, Durations, Array]:
    """Read the ``measured`` columns and the weights. ``marked`` has the rows of each outcome."""
    last, weight = measured[-1], table.layout.find(options.weight) if options.weight else None
    numeric = ([] if options.start else measured) + ([] if weight is None else [weight])
    amounts = read_numbers(table, numeric, options, weight)
    table = table.with_findings(amounts.findings)
    if options.start:
        table, read = read_durations(table, measured[0], last, options)
        endless = marked.get("approved", table.mask()) & ~table[last].filled
        table = table.with_findings(
            [Fault(endless, lambda _: "it is approved, but has no end date")]
        )
    else:
        read = Durations(amounts.values[last], table.mask())
        table = table.with_findings(totals(table, read.values))
        fault = unreadable(table, amounts, last)
        if waits or marked:
            fault = _missing_waits(table, fault, last, marked.get("pending"))
        table = table.with_findings([fault])
    if weight is None:
        return table, read, np.ones(len(table))
    weights = amounts.values[weight]
    negative = table.cell_fault(weights < 0, weight, "is negative, which a weight cannot be")
    return table.with_findings([unreadable(table, amounts, weight), negative]), read, weights


def _refuse_unusable(table: Table, pending: Mask, weights: Array, options: SampleOptions) -> None:
    if pending[table.kept].all():
        when = f" as of {options.as_of}" if options.as_of else ""
        raise InputError(
            f"{table.source}: every row is still pending{when}. At least one must have ended."
        )
    if not weights[table.kept].any():
        raise InputError(f"{table.source}: every weight in {show(options.weight)} is zero.")


def observe(table: Table, options: SampleOptions, *, waits: bool = False) -> Observations:
    """Read the observations that the ``options`` name. As ``waits``, none may be negative."""
    measured = table.find(filter(None, (options.start, options.end, options.column)))
    measured = measured or [only_column(table, table.used)]
    table, last, nobody = table.using(measured), measured[-1], table.mask()
    table, marked = sort_cases(table, options, last) if options.status else (table, {})
    table, read, weights = _read_values(table, measured, marked, options, waits)
    table = settle_faults(table, options.skip_invalid)
    pending, refused = read.pending | marked.get("pending", nobody), marked.get("refused", nobody)
    if (pending & table.kept).any():
        table = table.with_findings(_open_cases(table, last, read, marked.get("pending"), options))
    _refuse_unusable(table, pending, weights, options)
    cases, valid = table.kept | refused, table.kept
    table = table.with_findings(
        short_rows(table), _negative_waits(table, last, read.values) if waits else ()
    )
    account = account_of(table)
    account["skipped_count"] += int((valid & ~table.kept).sum())
    history = History(
        values=read.values[table.kept],
        weights=weights[table.kept] if options.weight else None,
        pending=pending[table.kept],
        label=" to ".join(table.headers[column] for column in measured) or "values",
        cases=float(np.nansum(weights[cases])) if marked else 0,
        never=float(np.nansum(weights[refused])),
        **account,
    )
    return Observations(history, table, measured[0])
