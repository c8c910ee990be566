"""A file of waiting times."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tailplan.core import checks
from tailplan.core.checks import Array
from tailplan.core.errors import InputError
from tailplan.core.messages import count, listing, show
from tailplan.core.option_format import option
from tailplan_io import hints
from tailplan_io.columns import date_columns, head, identifies
from tailplan_io.conventions import DECIMAL, ORDER
from tailplan_io.files import open_grids
from tailplan_io.header import Layout, find_layout
from tailplan_io.history import History
from tailplan_io.observations import observe, parse_options
from tailplan_io.options import Options
from tailplan_io.outcomes import unnamed_status
from tailplan_io.review import signs
from tailplan_io.review.rows import with_weight_kind
from tailplan_io.table import Table


def _between_dates(layout: Layout, dated: list[int]) -> tuple[Array, str]:
    """Return the first rows' days between the likeliest start and end, and how to ask for them."""
    both = np.array([ORDER.read(head(layout, column)) for column in dated])
    days = both[:, np.isnan(both).sum(axis=(0, 2)).argmin()]
    later = [[np.sum(one > other) - np.sum(one < other) for other in days] for one in days]
    names, lateness = [layout.headers[column] for column in dated], np.sum(later, axis=1)
    # The start is the earliest date that nearly every case has.
    gaps = np.isnan(days).mean(axis=1).round(1)
    start, *rest = sorted(range(len(dated)), key=lambda i: (gaps[i], lateness[i]))
    end = max(
        rest, key=lambda i: (names[i] in hints.APPROVED, names[i] in hints.STATUS, lateness[i])
    )
    return days[end] - days[start], (
        f"Its columns of dates are {listing(names, 8)}. For the time between two, pass them "
        f"as in {option(start=names[start], end=names[end])}."
    )


def _check_choice(layout: Layout, options: Options) -> str | None:
    """Refuse to take a case's number for its wait, and doubt a figure that its dates belie."""
    taken = list(map(layout.find, options.names))
    numeric = [i for i in layout.numeric_columns() if i not in taken and layout.headers[i]]
    dated = [column for column in date_columns(layout, taken) if layout.headers[column]]
    reasons = {column: identifies(layout, column) for column in numeric if column not in dated}
    days, remedy = _between_dates(layout, dated) if len(dated) > 1 else (None, None)
    if not reasons and remedy:
        raise InputError(f"{layout.grid.source}: no column holds waiting times.\n{remedy}")
    for column, reason in list(reasons.items())[:1]:
        name = layout.headers[column]
        insist = f"If it does hold them, pass {option(column=name)}."
        if all(reasons.values()):
            raise InputError(
                f"{layout.grid.source}: the column {show(name)} {reason}, so it was not taken "
                f"for the waits.\n{remedy or insist}"
            )
        if days is not None and name not in hints.WAIT:
            figures = pd.Series(np.fmax(*DECIMAL.read(head(layout, column))))
            with np.errstate(all="ignore"):
                if not figures.corr(pd.Series(days), min_periods=3) > 0.9:
                    return f"{show(name)} was taken for the waits. {insist} {remedy}"
    return None


def _without_negatives(history: History, table: Table, column: int) -> History:
    kept = history.values >= 0
    if kept.all():
        return history
    first = int(np.flatnonzero(table.kept)[(~kept).argmax()])
    problem = (
        f"{table.place(first)}: {table.cell(column, first)} is negative, which a wait cannot be "
        f"({count(int((~kept).sum()))} in all)."
    )
    if kept.mean() < 0.5:
        raise InputError(f"{problem}\nWas the end taken from the start? Correct the file.")
    table.warnings.append(
        f"{problem} The plan is made without such rows; correct them to use them."
    )
    table.kept[table.kept] = kept
    return replace(
        history,
        values=history.values[kept],
        pending=history.pending[kept],
        weights=None if history.weights is None else history.weights[kept],
        skipped_count=history.skipped_count + int((~kept).sum()),
    )


def read_waits(path: Any, *, weight_kind: str | None = None, **given: Any) -> History:
    """Read waiting times with the options of ``read_sample``, and warn of what is doubtful."""
    options, outcomes = parse_options(**given)
    with open_grids(path, options) as grids:
        layout = find_layout(grids, options)
        doubts = [] if options.column or options.start else [_check_choice(layout, options)]
        history, table, column = observe(layout, options, outcomes, waits=True)
        if not (outcomes.status or history.pending.any()):
            end = layout.find(options.end) if options.end else column
            doubts.append(unnamed_status(table, ~table.kept, end))
        header = None if options.start else table.headers[column]
        doubts.append(signs.far_out(history.values, signs.leave_out(header)))
        table.warnings += [f"{history.source}: {doubt}" for doubt in doubts if doubt]
        history = _without_negatives(history, table, column)
        history = with_weight_kind(history, table, options, weight_kind)
    for message in table.warnings:
        checks.warn(message)
    return history
