"""Adding up lines into one row for each item and period."""

import numpy as np
import pandas as pd

from tailplan.core.checks import IntArray
from tailplan.core.errors import InputError
from tailplan.core.messages import count
from tailplan.core.option_format import option
from tailplan.core.periods import NUMBERED, PERIODS, first_day, slot, spacing, weekday
from tailplan_io.cells import too_large
from tailplan_io.sales.calendar import Calendar, weekday_names
from tailplan_io.sales.features import spread
from tailplan_io.sales.lines import Lines
from tailplan_io.sales.request import Request
from tailplan_io.table import Table

#: The most rows, for items and periods together, that a result may have.
MAX_CELLS = 50_000_000


def lay_out(table: Table, lines: Lines, request: Request) -> Calendar:
    """Find the file's periods. One that is kept by the week or the month cannot be cut finer."""
    grain = lines.kind
    if grain == "day" and (request.period, request.absent) != ("day", "zero"):
        grain = spacing(np.union1d(lines.open, lines.passed), request.period)
    period = grain if grain == NUMBERED else max(grain, request.period, key=PERIODS.index)
    if (grain, request.period) == ("month", "week"):
        raise InputError(
            f"{table.grid.source} has a row for each month, which cannot be cut into weeks. "
            f"Pass {option(period='month')}."
        )
    if (grain, period) == ("week", "month"):
        table.warnings.append(
            f"{table.grid.source} has a row for each week, so some months get four weeks and "
            f"others five. Pass {option(period='week')} to avoid that."
        )
    if not lines.open.size:
        raise InputError(f"{table.grid.source} has no whole {period} of sales.")
    calendar = Calendar.of(lines.open, lines.passed, grain, period)
    if not calendar.present.size:
        raise InputError(
            f"{table.grid.source} covers no whole {period}. Add more of the history, or pass "
            f"{option(period=grain)}."
        )
    if calendar.unfinished.size:
        table.notes["Unfinished"] = f"{', '.join(map(calendar.name, calendar.unfinished))} left out"
    fate = "counted as zero" if request.absent == "zero" else "left out as closed"
    if calendar.closed.size:
        idle = np.isin(np.arange(7), weekday(calendar.closed))
        table.notes["Never open"] = f"{weekday_names(idle)}, {fate}"
    if calendar.absent.size:
        table.notes["Absent"] = f"{count(calendar.absent.size, period)}, {fate}"
        if request.absent is None:
            table.warnings.append(
                f"{table.grid.source}: {calendar.absence()}, and {fate}. {calendar.remedy()}"
            )
    return calendar


def _sold_out(table: Table, sold: pd.DataFrame, demand: pd.Series, period: str) -> pd.Series:
    """Tell which periods ran out on some day. The stock is a line's, a day's or a period's."""
    if not (sold["sold_out"].any() or np.isfinite(sold["stock"]).any()):
        return pd.Series(False, demand.index)
    days = sold.assign(emptied=sold["demand"] >= sold["stock"]).groupby(["item", "slot", "day"])
    stock, units = days["stock"].max(), days["demand"].sum()
    steady = stock == days["stock"].min()
    out = days["sold_out"].any() | days["emptied"].any() | (steady & (units >= stock * (1 - 1e-12)))
    out, most = out.groupby(level=[0, 1]).any(), stock.groupby(level=[0, 1]).max()
    if (demand <= most * (1 + 1e-12)).all():
        return out | (demand >= most * (1 - 1e-12))
    over = int((steady & (units > stock * (1 + 1e-12))).sum())
    if over:
        table.warnings.append(
            f"{table.grid.source}: sales exceed the stock {count(over, 'time')}, and such a "
            f"{period} counts as sold out. The stock must be all that there was to sell, and not "
            "what was left over."
        )
    return out


def tally(table: Table, lines: Lines, request: Request, calendar: Calendar) -> pd.DataFrame:
    """Return ``slot``, ``item``, ``demand``, ``sold_out`` and the features, in order of period."""
    period, slots = calendar.period, calendar.present
    if request.absent == "zero":
        slots = np.sort(np.concatenate([slots, calendar.absent, calendar.closed]))
    sold = lines.sold[lines.sold["day"].isin(lines.open)]
    sold = sold.assign(slot=slot(sold["day"].to_numpy(), period))
    demand = sold.groupby(["item", "slot"])["demand"].sum()
    starts = sold.groupby("item")["slot"].min()
    if starts.size * slots.size > MAX_CELLS:
        raise too_large(
            table.grid.source, f"{starts.size:,} items over {count(slots.size, period)}"
        )
    at, item = np.nonzero(slots[:, None] >= starts.to_numpy())
    index = pd.MultiIndex.from_arrays([starts.index[item], slots[at]], names=["item", "slot"])

    # Neither a day whose only lines were unreadable, nor one that was not asked for, is a zero.
    read = sold.groupby(["item", "slot", "day"])["demand"].count()
    unwanted = pd.MultiIndex.from_arrays(
        [lines.unwanted["item"], slot(lines.unwanted["day"].to_numpy(), period)]
    )
    index = index[
        ~index.isin(read.index[read == 0].droplevel(2))
        & (index.isin(demand.index) | ~index.isin(unwanted))
    ]
    if index.empty:
        raise InputError(f"{table.grid.source} has no whole {period} of sales in the rows kept.")
    if filled := int((~index.isin(demand.index)).sum()):
        table.notes["No sales"] = f"{filled:,} of {len(index):,} counted as zero"
    result = index.to_frame(index=False)
    rows = pd.Series(slot(lines.days.to_numpy(), period), lines.days.index)
    features = {name: spread(each, sold, rows, result) for name, each in lines.features.items()}
    result["demand"] = demand.reindex(index, fill_value=0.0).to_numpy()
    out = _sold_out(table, sold, demand, period)
    result["sold_out"] = out.reindex(index, fill_value=False).to_numpy(bool)
    return pd.concat([result, pd.DataFrame(features, result.index)], axis=1)


def dates(slots: IntArray, calendar: Calendar, lines: Lines, request: Request) -> pd.Index:
    """Return each period's number or first day. Weekly rows that were not added keep their date."""
    if calendar.period == NUMBERED:
        return pd.Index(slots)
    days = first_day(slots, calendar.period)
    if (calendar.period, request.period) == ("week", "day"):
        days = days + weekday(lines.open[:1])
    return pd.DatetimeIndex(days.astype("datetime64[D]")).as_unit(pd.to_datetime(["2000"]).unit)
