"""Signs that the rows of a file are not what an order needs: one item's demand in each period."""

from collections.abc import Callable
from itertools import compress

import numpy as np
from scipy import stats

from tailplan.core.checks import Array, IntArray
from tailplan.core.messages import count, listing, show
from tailplan.core.option_format import option
from tailplan.core.periods import slot, spacing, weekday
from tailplan_io import hints
from tailplan_io.columns import by_date, codes, date_columns, head, identifies
from tailplan_io.conventions import DECIMAL
from tailplan_io.header import Layout
from tailplan_io.kinds import DATE, TEXT, usual
from tailplan_io.numbers import distinct, is_money, truth
from tailplan_io.sales.calendar import WEEKDAYS, Calendar
from tailplan_io.sales.scope import scope
from tailplan_io.table import Table

#: Below this share of the periods, a few that are absent or negative hardly move an order.
SLIGHT = 0.02


def _others(table: Table) -> list[int]:
    """Return the columns that no option names."""
    found = [i for i, name in enumerate(table.headers[:60]) if name and i not in table.cells]
    table.load(found)
    return found


def _figures(table: Table, column: int) -> Array:
    """Return a column's numbers in the rows in use, with either decimal mark."""
    cells, index = distinct(list(compress(table.column(column), table.kept.tolist())))
    return np.fmax(*DECIMAL.read(cells))[index]


def _divides_days(table: Table, column: int, index: IntArray, days: Array, fewest: int) -> bool:
    """Tell, in any language, whether a column's values share out each day's rows as items do."""
    rows = table.kept & np.isfinite(days)
    dated, kinds = np.unique(days[rows]).size, np.unique(index[rows]).size
    pairs = np.unique(days[rows] * (index.max() + 1) + index[rows]).size
    if dated < 3 or any(":" in cell for cell in table.column(column)[:3]):
        return False
    if pairs == rows.sum() >= 0.8 * dated * kinds:  # a row for each of them every day
        return True
    header, worded = table.headers[column], usual(table.kinds(column)) == TEXT
    other = table.conditions or header in hints.IDENTIFIER or header in hints.PARTY
    if header in hints.SHOP or header in hints.NAME:
        return kinds <= rows.sum() / 3 and pairs >= 1.5 * dated
    return (
        worded
        and not other
        and fewest <= kinds <= rows.sum() / 3
        and pairs >= min(2, 0.75 * kinds) * dated
    )


def identifier(layout: Layout, column: int) -> str | None:
    """Notice that the column which the user named is no amount."""
    reason, dated = identifies(layout, column), date_columns(layout, [column])
    if reason is None or not dated:
        return None
    header, counting = layout.headers[column], by_date(layout, dated[0], count_rows=True)
    return (
        f"the column {show(header)} {reason}. If each row is one unit sold, pass {counting} in "
        f"place of {option(column=header)}."
    )


def money(layout: Layout, column: int) -> str | None:
    """Notice takings in place of units."""
    cells = [cell for cell in head(layout, column) if cell]
    named = layout.headers[column] in hints.TAKINGS and layout.headers[column] not in hints.UNITS
    if not (cells and named) and 2 * sum(map(is_money, cells)) <= len(cells):
        return None
    return (
        f"the column {show(layout.headers[column])} holds money, such as {show(cells[0])}, which "
        f"was taken for units sold. If another column has the units, pass {option(column=...)}; "
        "if not, add one."
    )


def voided(table: Table, column: int | None) -> str | None:
    """Notice lines that a column marks as refunded or cancelled, but that count as sales."""
    for other in _others(table):
        if table.headers[other] in hints.NAME or len(set(head(table.layout, other))) > 8:
            continue
        index, cells = codes(table.column(other))
        if len(cells) > 8:
            continue
        flag = table.headers[other] in hints.VOID and set(map(truth, filter(None, cells))) <= {
            True,
            False,
        }
        void = [bool(truth(cell)) if flag else cell in hints.VOID for cell in cells]
        marked = table.kept & np.array(void)[index]
        rest = [cells[each] for each in np.unique(index[table.kept & ~marked])]
        if marked.any() and column is not None:
            marked[table.kept] &= _figures(table, column) > 0
        if rest and marked.sum() > SLIGHT * table.kept.sum():
            header, names = table.headers[other], [cells[i] for i in np.unique(index[marked])]
            return (
                f"{show(header)} is {listing(names)} in {count(int(marked.sum()))}, which counted "
                f"as sales. To leave them out, pass {option(where={header: rest})}."
            )
    return None


def shops(table: Table, items: list[int], days: Array) -> str | None:
    """Notice that each item's sales in several shops, or of several sizes, were added up."""
    rows, periods = table.kept & np.isfinite(days), days
    for column in items:
        index, names = codes(table.column(column))
        periods = periods * len(names) + index
    if np.unique(periods[rows]).size == rows.sum():
        return None
    for column in _others(table):
        header = table.headers[column]
        if header in hints.AMOUNT or header in hints.BESIDE:
            continue
        named = header in hints.SHOP or header in hints.VARIANT
        within = header in hints.PARTY or header in hints.SHIFT
        if not named and (within or usual(table.kinds(column)) != TEXT):
            continue
        index, cells = codes(table.column(column))
        kinds = [cells[each] for each in np.unique(index[rows]) if cells[each]]
        pairs = np.unique(periods[rows] * len(cells) + index[rows]).size
        own = np.unique(periods[rows]).size
        # Under any header, they show by having one row for each item in nearly every period.
        full = pairs == rows.sum() >= 0.8 * own * len(kinds)
        if len(kinds) > 1 and pairs > own and (named or full):
            each = option(item=[header, *(table.headers[i] for i in items)])
            return (
                f"the rows mix values of {show(header)} ({listing(kinds, 4)}), and were added up. "
                f"To order for each, pass {each}."
            )
    return None


def divider(
    table: Table, days: Array | None, *, across: bool = False, fewest: int = 5
) -> tuple[str, list[str]] | None:
    """Find a column that divides the rows in use among several items or shops, and its values."""
    for column in sorted(_others(table), key=lambda i: table.headers[i] not in hints.ITEM):
        header = table.headers[column]
        if header in hints.AMOUNT or header in hints.BESIDE:
            continue
        index, cells = codes(table.column(column))
        sizes = np.bincount(index[table.kept])
        names = [cells[i] for i in np.argsort(-sizes, kind="stable") if sizes[i] and cells[i]]
        if len(names) > 1 and (
            across
            or header in hints.ITEM
            or (days is not None and _divides_days(table, column, index, days, fewest))
        ):
            return header, names
    return None


def mixed_items(table: Table, days: Array | None, *, across: bool = False) -> str | None:
    """Notice rows of several items or shops that were planned as one."""
    found = divider(table, days, across=across)
    if found is None:
        return None
    header, names = found
    return (
        f"the rows mix {len(names):,} values of {show(header)} ({listing(names, 4)}), and were "
        f"planned as one item. For one of them, pass {option(where={header: names[0]})}."
    )


def closed(table: Table, column: int, days: Array | None) -> str | None:
    """Notice zeros that a flag or a day of the week explains, among sales that are seldom zero."""
    zero = _figures(table, column) == 0
    if not 4 <= zero.sum() <= zero.size / 2 or zero.mean() < SLIGHT:
        return None
    sales = table.headers[column]
    for other in [*_others(table), *([] if days is None else [None])]:
        if other is not None:
            index, cells = codes(table.column(other))
        elif days is not None:
            index, cells = weekday(np.nan_to_num(days).astype(np.int64)), list(WEEKDAYS)
        kinds, index = np.unique(index[table.kept], return_inverse=True)
        idle = (np.bincount(index, ~zero) == 0) & (np.bincount(index) >= 4)
        shut, rest = idle[index], zero[~idle[index]]
        if kinds.size > (7 if other is None else 2) or not idle.any() or rest.mean() > 0.05:
            continue
        names = listing(cells[each] or "empty" for each in kinds[idle])
        when, keep = f"on any {names}", {sales: ">0"}
        if other is not None:
            header = table.headers[other]
            when, keep = f"when {show(header)} is {names}", {header: cells[kinds[~idle][0]]}
        return (
            f"nothing sold {when} ({count(int(shut.sum()))}), and each counts as a day without "
            f"demand. If you were closed then, pass {option(where=keep)}."
        )
    return None


def _within(header: str, span: str) -> str:
    # A column that `where` names is not taken for the figures unless it is named as such.
    return option(column=header, where={header: span})


def negatives(table: Table, column: int, values: Array, date: int | None) -> str | None:
    """Notice rows that may be returns."""
    if values.min() >= 0:
        return None
    first, header = int(np.flatnonzero(table.kept)[(values < 0).argmax()]), table.headers[column]
    remedy = _within(header or "values", "0..") if date is None else by_date(table.layout, date)
    return (
        f"{table.cell(column, first)} on {table.grid.line(table.lines[first])} is negative "
        f"({count(int((values < 0).sum()))} in all), and was taken as demand. If such rows are "
        f"returns, pass {remedy} to leave them out."
    )


def usual_top(values: Array) -> float:
    """Return the highest value, but for any few that lie twenty times above all the others."""
    sold = np.sort(values[values > 0])
    top = sold[-(sold.size // 8) - 1 :]
    jumps = np.flatnonzero(top[1:] > 20 * top[:-1])
    return float(top[jumps[0]] if jumps.size else top.max(initial=0))


def far_out(values: Array, remedy: Callable[[float], str]) -> str | None:
    """Notice a barcode, a placeholder or a slip of the hand among the figures."""
    top = usual_top(values)
    if not (far := values[values > top]).size:
        return None
    return (
        f"no figure is above {top:,.10g} but {listing(f'{x:.15g}' for x in np.unique(far))}, which "
        f"may be a slip or a code, and weighs heavily on the risk. If so, {remedy(top)}."
    )


def leave_out(header: str | None) -> Callable[[float], str]:
    """Return the remedy for figures above a limit, in a column with a row for each."""
    return lambda top: f"pass {_within(header, f'0..{top:.15g}')}" if header else "correct the file"


def running_total(values: Array) -> str | None:
    """Notice figures, in order of date, that never fall and rise many times over."""
    steps = np.diff(values)
    if (steps > 0).sum() < 12 or steps.min() < 0 or values[-1] < 5 * values[0]:
        return None
    return (
        f"the figures rise from {values[0]:g} to {values[-1]:g} and never fall. If they are "
        "running totals, add a column with each period's own sales, and plan on that."
    )


def calendar_gaps(
    table: Table, column: int, days: Array, kind: str
) -> tuple[str | None, str | None]:
    """Return what a row stands for, if it is one period, and any doubt about the dates."""
    header = table.headers[column]
    name = show(header) if header else "the first column"
    own = days[table.kept & np.isfinite(days)].astype(np.int64)
    seen: IntArray = np.unique(own)
    if seen.size < own.size:
        return None, (
            f"the {'periods' if kind == 'period' else 'dates'} in {name} repeat "
            f"({count(own.size)} on {count(seen.size, kind)}), yet each row was taken as a "
            f"whole period's demand. To add up each {kind}, pass "
            f"{by_date(table.layout, column)}."
        )
    is_open, unwanted = scope(table, days, np.zeros(len(table), np.int64), daily=kind == "day")
    every = np.unique(days[np.isfinite(days)]).astype(np.int64)
    opened = np.union1d(days[is_open], own).astype(np.int64)
    period = spacing(every, "day") if kind == "day" else kind
    calendar = Calendar.of(opened[opened >= own.min()], np.setdiff1d(every, opened), period, period)
    left_out = days[(unwanted | table.faulty) & np.isfinite(days)].astype(np.int64)
    idle = np.setdiff1d(calendar.present, slot(np.append(own, left_out), period))
    if idle.size > SLIGHT * own.size:
        return period, (
            f"on {count(idle.size, period)} the file has rows, but none that where keeps, so they "
            "are absent from the plan. To count them as zero, pass "
            f"{by_date(table.layout, column)}."
        )
    if calendar.absent.size > SLIGHT * own.size:
        named = {"date": header} if header else {}
        named |= {} if period in ("day", "period") else {"period": period}
        return period, f"{calendar.absence()}. {calendar.remedy(**named)}"
    if calendar.absent.size:
        table.notes["Absent"] = f"{count(calendar.absent.size, period)}, left out as closed"
    return period, None


def piles_up(values: Array) -> bool:
    """Tell whether the highest value is commoner than those just below it can explain."""
    kinds, seen = np.unique(values, return_counts=True)
    if kinds.size == 1 or kinds[-1] <= 2:
        return bool(kinds[-1] > 2 and seen[0] >= 8)
    step = np.diff(kinds).min() if kinds.size > 2 or (kinds % 1).any() else 1
    steps = max(round(np.ptp(kinds) / step / 3), min(2, round(np.ptp(kinds) / step)))
    below = seen[:-1][kinds[:-1] >= kinds[-1] - (steps + 1e-6) * step].sum()
    chance = stats.binom.sf(seen[-1] - 1, seen[-1] + below, 1 / (steps + 1))
    return bool(seen[-1] >= max(3, 0.04 * seen.sum(), 1.5 * below / steps) and chance < 0.005)


def record_of_stock(table: Table, column: int) -> tuple[str, dict[str, str]] | None:
    """Find a column that caps the sales in use, or that marks the rows that sold out."""
    sold = _figures(table, column)
    for other in _others(table):
        header = table.headers[other]
        if all(not cell or truth(cell) is not None for cell in head(table.layout, other)):
            index, cells = codes(table.column(other))
            marked = np.array([bool(truth(cell)) for cell in cells])[index][table.kept]
            at_the_top = marked.sum() >= 3 and (marked == (sold == sold.max())).all()
            if marked.any() and (header in hints.SOLD_OUT or (at_the_top and sold.max() > 2)):
                return f"{show(header)} marks {count(int(marked.sum()))}", {"sold_out": header}
            continue
        if usual(table.kinds(other)) in (TEXT, DATE):
            continue
        stock = _figures(table, other)
        if header in hints.LEFT_OVER and not (sold <= stock).all():
            emptied = int(((stock == 0) & (sold > 0)).sum())
            if emptied >= max(3, sold.size / 20) and (stock > 0).any():
                return f"{show(header)} is 0 in {count(emptied)}", {"sold_out": f"{header}=0"}
        reached = int(((sold == stock) & (sold > 0)).sum())
        spare = stock[sold < stock]
        caps = (
            sold.size >= 8 and (sold <= stock).all() and 0 < spare.max(initial=0) < 4 * sold.max()
        )
        if caps and reached >= max(3, sold.size / 20):
            return f"sales reach {show(header)} in {count(reached)}", {"stock": header}
    return None


def ceiling(table: Table, column: int | None, values: Array, period: str) -> str | None:
    """Notice sales that stop at the stock, and so understate demand."""
    record = None if column is None else record_of_stock(table, column)
    top = values.max()
    if piles_up(values):
        sign = (
            f"{(values == top).sum():,} of {count(values.size, period)} sit at one ceiling, {top:g}"
        )
    elif record:
        sign = record[0]
    else:
        return None
    return (
        f"{sign}. If these sold out, demand was higher than sales, and the order is too low. "
        f"Pass {option(**record[1]) if record else option(stock=float(top))} to allow for that."
    )


def idle_ends(values: Array, dates: Array, header: str | None, period: str) -> str | None:
    """Notice too long a run of zeros at either end, as when an item is new or delisted."""
    sold = np.flatnonzero(values)
    if sold.size < 5:
        return None
    zeros = (sold[-1] - sold[0] + 2 - sold.size) / (sold[-1] - sold[0] + 2)
    for end, run in ("first", int(sold[0])), ("last", int(values.size - 1 - sold[-1])):
        if run >= max(7, 0.1 * values.size) and zeros**run < 1e-6:
            span = f"{dates[sold[0]]}..{dates[sold[-1]]}"
            remedy = f"pass {option(where={header: span})}" if header else "delete them in a copy"
            return (
                f"nothing sold in the {end} {count(run, period)}. If the item was not on sale "
                f"then, {remedy}."
            )
    return None
