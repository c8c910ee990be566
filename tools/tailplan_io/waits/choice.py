"""Whether the one column of numbers in a file of cases can hold their waits."""

from typing import Any

import numpy as np
import pandas as pd

from tailplan.core.checks import Array
from tailplan.core.messages import listing, show
from tailplan.core.option_format import option
from tailplan_io import hints
from tailplan_io.columns.types import date_columns, named_columns, why_no_amount
from tailplan_io.findings import Doubt, Findings, OptionsNeededError
from tailplan_io.table.table import Table

#: A column that follows the time between the dates this closely is that time.
_AGREEMENT = 0.9


def _between_dates(table: Table, dated: list[int]) -> tuple[Array, str, dict[str, Any]]:
    """Return each row's days between the likeliest start and end, and how to ask for them."""
    both = np.array([table[column].days[:2] for column in dated])
    days = both[:, np.isnan(both).sum(axis=(0, 2)).argmin()]
    later = [[np.sum(one > other) - np.sum(one < other) for other in days] for one in days]
    names, lateness = [table.headers[column] for column in dated], np.sum(later, axis=1)
    # The start is the earliest date that nearly every case has.
    gaps = np.isnan(days).mean(axis=1).round(1)
    start, *rest = sorted(range(len(dated)), key=lambda i: (gaps[i], lateness[i]))
    end = max(
        rest, key=lambda i: (names[i] in hints.APPROVED, names[i] in hints.STATUS, lateness[i])
    )
    remedy = (
        f"Its columns of dates are {listing(names, 8)}. For the time between two, pass them "
        f"as in {option(start=names[start], end=names[end])}."
    )
    return days[end] - days[start], remedy, {"start": names[start], "end": names[end]}


def unnamed_waits(table: Table) -> Findings:
    """Refuse to take a case's number for its wait, and doubt a figure that its dates belie."""
    free = named_columns(table, table.used)
    dated = list(filter(free.get, date_columns(table, table.used)))
    numeric = [column for column in table.layout.numeric_columns if column in free.keys() - dated]
    days, remedy, settings = _between_dates(table, dated) if len(dated) > 1 else (None, "", {})
    if not numeric:
        if remedy:
            raise OptionsNeededError(
                f"{table.source}: no column holds waiting times.\n{remedy}", **settings
            )
        return
    name, reasons = free[numeric[0]], [why_no_amount(table, column) for column in numeric]
    insist = f"If it does hold them, pass {option(column=name)}."
    if all(reasons):
        raise OptionsNeededError(
            f"{table.source}: the column {show(name)} {reasons[0]}, so it was not taken "
            f"for the waits.\n{remedy or insist}",
            **settings,
        )
    if days is not None and name not in hints.WAIT:
        with np.errstate(all="ignore"):
            agreement = pd.Series(table[numeric[0]].figures).corr(pd.Series(days), min_periods=3)
        if not agreement > _AGREEMENT:
            yield Doubt(f"{show(name)} was taken for the waits.", f"{insist} {remedy}")
