"""From a table to sales, with one row for each item and period."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tailplan.core.checks import IntArray, Mask
from tailplan.core.errors import InputError
from tailplan.core.messages import count, listing
from tailplan.core.option_format import option
from tailplan.core.periods import NUMBERED, first_day, slot, weekday
from tailplan_io import hints
from tailplan_io.cells.column import first_rows
from tailplan_io.checks.ragged import short_rows
from tailplan_io.findings import Doubt, Finding, Findings, Note
from tailplan_io.formats.grid import too_large
from tailplan_io.options import SalesOptions
from tailplan_io.report import notes_of
from tailplan_io.sales.calendar import Calendar, lay_out
from tailplan_io.sales.features import feature_by_period
from tailplan_io.sales.flaws import (
    copies,
    part_days,
    returns,
    shared_days,
    stray_dates,
    without_returns,
    without_reversals,
)
from tailplan_io.sales.line_list import Lines, item_days
from tailplan_io.sales.lines import read_lines
from tailplan_io.sales.roles import Roles
from tailplan_io.sales.sold_out import sold_out_periods
from tailplan_io.table.table import Table

#: The most rows, for items and periods together, that a result may have.
_MOST_ROWS = 50_000_000


class Sales(NamedTuple):
    """What `read_sales` returns, the table with all that was found, and the steps between."""

    frame: pd.DataFrame
    table: Table
    roles: Roles
    lines: Lines


def _daily(sold: pd.DataFrame) -> pd.DataFrame:
    """Return the ``sum`` and the ``count`` of the readable lines for each ``item`` and ``day``."""
    pairs = item_days(sold)
    sums = sold["demand"].groupby(pairs).agg(["sum", "count"]).reset_index(drop=True)
    return sums.join(sold[["item", "day"]].iloc[first_rows(pairs)].reset_index(drop=True))


def _observed(
    source: str, lines: Lines, daily: pd.DataFrame, slots: IntArray, period: str
) -> pd.MultiIndex:
    """Return the items' periods among ``slots``, from each one's first line in ``daily`` on.

    Neither a day whose only lines were unreadable, nor one that was not asked for, is a zero.
    """
    starts = daily.groupby("item")["slot"].min()
    if starts.size * slots.size > _MOST_ROWS:
        raise too_large(source, f"{starts.size:,} items over {count(slots.size, period)}")
    at, item = np.nonzero(slots[:, None] >= starts.to_numpy())
    index = pd.MultiIndex.from_arrays([starts.index[item], slots[at]], names=["item", "slot"])
    unwanted = lines.unwanted.assign(slot=slot(lines.unwanted["day"].to_numpy(), period))

    def among(rows: pd.DataFrame) -> Mask:
        return index.isin(pd.MultiIndex.from_frame(rows[["item", "slot"]]))

    unknown = among(daily[daily["count"] == 0])
    if len(unwanted):
        unknown |= among(unwanted) & ~among(daily)
    if unknown.all():
        raise InputError(f"{source} has no whole {period} of sales in the rows kept.")
    return index[~unknown]


def _dates(slots: Any, period: str, lines: Lines, asked: str) -> pd.Index:
    """Return each period's number or first day. Weekly rows that were not added keep their date."""
    if period == NUMBERED:
        return pd.Index(slots)
    days = first_day(slots, period)
    if (period, asked) == ("week", "day"):
        days = days + weekday(lines.open[:1])
    # In the unit that this version of pandas gives to dates, so that the two can be merged.
    return pd.DatetimeIndex(days.astype("datetime64[D]")).as_unit(pd.to_datetime(["2000"]).unit)


def _add_up(
    source: str, lines: Lines, calendar: Calendar, options: SalesOptions
) -> tuple[pd.DataFrame, list[Finding]]:
    """Add up the lines into a row for each item and period, in order of date."""
    period, slots = calendar.period, calendar.present
    if options.absent == "zero":
        slots = np.sort(np.concatenate([slots, calendar.absent, calendar.closed]))
    is_open = lines.sold["day"].isin(lines.open)
    sold = lines.sold if is_open.all() else lines.sold[is_open]
    sold = sold.assign(slot=slot(sold["day"].to_numpy(), period))
    daily = _daily(sold)
    daily["slot"] = slot(daily["day"].to_numpy(), period)
    index = _observed(source, lines, daily, slots, period)
    demand = daily.groupby(["item", "slot"])["sum"].sum()
    sold_out, findings = sold_out_periods(sold, demand, period)
    keys, units = index.to_frame(index=False), demand.reindex(index)
    if zeros := int(units.isna().sum()):
        findings.append(Note("No sales", f"{zeros:,} of {len(index):,} counted as zero"))
    rows = pd.Series(slot(lines.days.to_numpy(), period), lines.days.index)
    columns = {
        "date": _dates(keys["slot"].to_numpy(), period, lines, options.period),
        "item": pd.Series(np.array(lines.names, object)[keys["item"]], dtype=str),
        "demand": units.fillna(0.0).to_numpy(),
        "sold_out": sold_out.reindex(index, fill_value=False).to_numpy(bool),
    }
    columns |= {name: feature_by_period(x, sold, rows, keys) for name, x in lines.features.items()}
    return pd.DataFrame(columns), findings


def _layout_findings(table: Table, roles: Roles, lines: Lines, period: str) -> Findings:
    """Doubt short rows, and undated periods that are shorter than the ``period`` asked for."""
    if not roles.across:
        yield from short_rows(table)
    column = roles.amounts[0] if roles.across else roles.date
    shorter = {"day": [], "week": [hints.DAY], "month": [hints.DAY, hints.WEEK]}[period]
    may_be_shorter = column is None or any(table.headers[column] in hint for hint in shorter)
    if lines.kind == NUMBERED and shorter and may_be_shorter:
        yield Doubt(
            "the periods have no dates, so they stay as they are, and were not added up by "
            f"{period}.",
            f"Give them dates, or drop {option(period=period)}.",
        )


def _garbled(table: Table, names: list[str]) -> Findings:
    if table.grid.doubtful and (foreign := [name for name in names if not name.isascii()]):
        yield Doubt(
            f"the file is not UTF-8, and was read as {table.grid.description}, which is a guess.",
            f"If {listing(foreign, 3)} is garbled, pass {option(encoding=...)}.",
        )


def sales_of(table: Table, roles: Roles, options: SalesOptions) -> Sales:
    """Read the lines in the columns with these roles, and add them up as the options say."""
    table = table.using(roles.amounts + roles.naming)
    rest = [table.headers[i] for i in table.layout.numeric_columns if i not in table.used]
    if roles.across and any(rest):
        table = table.with_findings([Note("Not periods", listing(rest, 6))])
    table, lines = read_lines(table, roles, options)
    lines, undone = without_reversals(table, lines)
    table = table.with_findings(
        undone, returns(table, lines), _layout_findings(table, roles, lines, options.period)
    )
    lines = without_returns(lines)
    if roles.date is not None:
        if cut := part_days(table, lines, roles.date):
            names = ", ".join(str(np.datetime64(day, "D")) for day in cut)
            note = Note("Part days", f"{names} left out, as the times of day cover only part of it")
            table, lines = (
                table.with_findings([note]),
                replace(lines, open=np.setdiff1d(lines.open, cut)),
            )
        table = table.with_findings(
            copies(table, lines), stray_dates(table, lines, roles.date), shared_days(table, lines)
        )
    calendar, of_periods = lay_out(table.source, lines, options)
    frame, of_sums = _add_up(table.source, lines, calendar, options)
    table = table.with_findings(of_periods, of_sums, _garbled(table, lines.names))
    frame.attrs = {"period": calendar.period, "notes": notes_of(table)}
    return Sales(frame, table, roles, lines)
