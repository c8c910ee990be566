"""Signs that the figures in a column are not units sold in a period."""

from typing import Any

import numpy as np

from tailplan.core.checks import Array, Mask
from tailplan.core.messages import count, listing, show
from tailplan.core.option_format import option
from tailplan.core.periods import weekday
from tailplan_io.cells.column import Column
from tailplan_io.cells.periods import WEEKDAYS
from tailplan_io.columns.types import by_date, named_columns
from tailplan_io.findings import Doubt, Findings
from tailplan_io.table.table import Table

#: Below this share of the periods, a few that are absent or idle hardly move an order.
SLIGHT = 0.02
#: A figure this many times above all the others may be a barcode, or a stand-in such as 9999.
FAR_OUT = 20
#: Running totals rise at least this often, and to this multiple of the first.
_RISES, _GROWTH = 12, 5
#: A run of zeros is no accident if it lasts this many periods, and is this unlikely.
_LONG_RUN, _RUN_CHANCE = 7, 1e-6
#: It takes this many zeros to show a closing day, and open days may have this share of zeros.
_FEWEST_CLOSED, _ZEROS_WHEN_OPEN = 4, 0.05


def _within(header: str, span: str) -> str:
    # A column that `where` names is not taken for the figures unless it is named as such.
    return option(column=header, where={header: span})


def negatives(table: Table, column: int, values: Array, date: int | None) -> Findings:
    """Doubt negative ``values`` of the rows in use in a ``column``, beside any ``date`` column."""
    rows = np.flatnonzero(table.kept)[values < 0]
    if rows.size:
        header = table.headers[column] or "values"
        remedy = _within(header, "0..") if date is None else by_date(table, date)
        yield Doubt(
            f"{table.cell(column, rows[0])} on {table.line(rows[0])} is negative "
            f"({count(rows.size)} in all), and was taken as demand.",
            f"If such rows are returns, pass {remedy} to leave them out.",
        )


def usual_top(values: Array) -> float:
    """Return the highest value, but for any in the top eighth that lie `FAR_OUT`."""
    sold = np.sort(values[values > 0])
    top = sold[-(sold.size // 8) - 1 :]
    jumps = np.flatnonzero(top[1:] > FAR_OUT * top[:-1])
    return float(top[jumps[0]] if jumps.size else top.max(initial=0))


def far_out(values: Array, header: str | None = None) -> Findings:
    """Doubt a barcode or a slip of the hand. Give ``header`` if each value is a cell under it."""
    top = usual_top(values)
    if (far := np.unique(values[values > top])).size:
        remedy = f"pass {_within(header, f'0..{top:.15g}')}" if header else "correct the file"
        yield Doubt(
            f"no figure is above {top:,.10g} but {listing(f'{x:.15g}' for x in far)}, which may be "
            "a slip or a code, and weighs heavily on the risk.",
            f"If so, {remedy}.",
        )


def running_total(values: Array) -> Findings:
    """Doubt figures, in order of date, that never fall and rise many times over."""
    steps = np.diff(values)
    if (steps > 0).sum() >= _RISES and steps.min() >= 0 and values[-1] >= _GROWTH * values[0]:
        yield Doubt(
            f"the figures rise from {values[0]:g} to {values[-1]:g} and never fall.",
            "If they are running totals, add a column with each period's own sales, and plan on "
            "that.",
        )


def idle_ends(values: Array, dates: Any, header: str | None, period: str) -> Findings:
    """Doubt a long run of zeros at either end, as when an item is new or delisted.

    There is a value and a date for each ``period``. ``header`` is that of the dates, if ``where``
    can take a range of them.
    """
    sold = np.flatnonzero(values)
    if sold.size < 5:
        return
    zeros = 1 - sold.size / (sold[-1] - sold[0] + 2)
    for end, run in ("first", int(sold[0])), ("last", int(values.size - 1 - sold[-1])):
        if run >= max(_LONG_RUN, values.size / 10) and zeros**run < _RUN_CHANCE:
            span = f"{dates[sold[0]]}..{dates[sold[-1]]}"
            remedy = f"pass {option(where={header: span})}" if header else "delete them in a copy"
            yield Doubt(
                f"nothing sold in the {end} {count(run, period)}.",
                f"If the item was not on sale then, {remedy}.",
            )
            return


def _idle_values(labels: Column, zero: Mask, most: int) -> list[str]:
    """Return the labels whose rows all have zero sales, if other rows seldom do.

    A column with more than ``most`` labels is no flag, and gives none.
    """
    idle = (np.bincount(labels.codes, ~zero) == 0) & (np.bincount(labels.codes) >= _FEWEST_CLOSED)
    if idle.size > most or zero[~idle[labels.codes]].mean() > _ZEROS_WHEN_OPEN:
        return []
    return labels.values[idle].tolist()


def closed_days(table: Table, column: int, days: Array | None = None) -> Findings:
    """Doubt zeros in ``column`` that a flag explains, or the weekday of the rows' ``days``."""
    zero = table[column].figures[table.kept] == 0
    if not max(_FEWEST_CLOSED, SLIGHT * zero.size) <= zero.sum() <= zero.size / 2:
        return
    flags = {header: table[c].labels for c, header in named_columns(table, table.used).items()}
    if days is not None:
        flags[""] = Column.of(WEEKDAYS, weekday(np.nan_to_num(days).astype(np.int64)))
    for header, every in flags.items():
        labels = every.take(table.kept)
        if idle := _idle_values(labels, zero, 2 if header else 7):
            names = listing(name or "empty" for name in sorted(idle, key=every.texts.index))
            when, keep = f"on any {names}", {table.headers[column]: ">0"}
            if header:
                when, keep = (
                    f"when {show(header)} is {names}",
                    {header: min({*labels.texts} - {*idle})},
                )
            yield Doubt(
                f"nothing sold {when} ({count(int(labels.map(idle.__contains__).sum()))}), and "
                "each "
                "counts as a day without demand.",
                f"If you were closed then, pass {option(where=keep)}.",
            )
            return
