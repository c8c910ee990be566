"""Signs that cases taken as approved or pending were refused, and how to name their outcomes.

Throughout, ``column`` is the position of the outcomes, and ``end`` that of the waits or end dates.
"""

from collections import Counter
from typing import Any

import numpy as np

from tailplan.core.checks import Mask
from tailplan.core.messages import count, listing, show
from tailplan.core.option_format import option
from tailplan_io import hints
from tailplan_io.cells.dates import is_date, is_value
from tailplan_io.cells.numbers import is_number
from tailplan_io.cells.shapes import TEXT
from tailplan_io.columns.types import date_columns, named_columns
from tailplan_io.findings import Doubt, Findings
from tailplan_io.table.table import Table
from tailplan_io.waits.durations import Durations

#: An outcome is under way if this share of its cases started after this quantile of all starts.
_MOSTLY_RECENT, _RECENT = 0.85, 0.6
#: Fewer cases than this show nothing about an outcome.
_FEWEST_CASES = 3
#: A status has at most this many values, and this many among the cases that ended.
_MOST_OUTCOMES, _MOST_ENDINGS = 20, 4
#: The share of the open cases whose status must be one that ended cases hardly have.
_EXPLAINED = 0.8


def once_approved(table: Table, column: int, end: int, never: list[str]) -> str | None:
    """Notice outcomes among ``never`` that have an end date, where only approvals have one."""
    ended = table[column].counts(table.kept & (table[end].shapes > TEXT))
    denied = [cell for cell in table[column].counts(table.kept) if cell in hints.DENIED]
    later = list(filter(ended.get, never))
    of_approval = table[end].holds_dates and (denied or table.headers[end] in hints.APPROVED)
    if not (later and of_approval) or any(map(ended.get, denied)) or column == end:
        return None
    approved = [cell for cell in ended if cell and cell not in hints.PENDING]
    both = option(status=table.headers[column], approved=approved, refused=never)
    return (
        f"In {count(sum(ended[cell] for cell in later))}, {listing(later)} has a date in "
        f"{show(table.headers[end])}, as if the approval came first. To count those as approved "
        f"and the rest as refused, name it as both: pass {both}."
    )


def _under_way(table: Table, column: int, end: int, unended: list[str]) -> list[str]:
    """Pick, in any language, the ``unended`` outcomes that only the latest cases have."""
    dated = date_columns(table, [column, end])
    if not dated:
        return []
    days = min(table[dated[0]].days[:2], key=lambda each: np.isnan(each).sum())
    rows = table.kept & np.isfinite(days)
    if not rows.any():
        return []
    cases = table[column].counts(rows)
    recent = table[column].counts(rows & (days > np.quantile(days[rows], _RECENT)))
    enough = [x for x in unended if cases[x] >= _FEWEST_CASES and x not in hints.REFUSED]
    return [cell for cell in enough if recent[cell] >= _MOSTLY_RECENT * cases[cell]]


def how_to_name(
    table: Table, column: int, end: int, unended: list[str]
) -> tuple[str, dict[str, Any]]:
    """Return a sentence on how to name the outcomes, and those options.

    The ``unended`` outcomes are those of cases that have no end.
    """
    header, pending = table.headers[column], _under_way(table, column, end, unended)
    outcomes = table[column].counts(table.kept).most_common()
    names = [cell for cell, _ in outcomes if cell not in ["", *pending]]
    refused = [x for x in names if x in hints.REFUSED or (x in unended and x not in hints.PENDING)]
    if both := once_approved(table, column, end, refused):
        return both, {"refused": refused}
    what, named = "those that were never approved", {"refused": refused}
    if not refused:
        approved = [cell for cell in names if cell in hints.APPROVED] or names[:1]
        what, named = "the outcomes that are approvals", {"approved": approved}
    if pending:
        typed = option(status=header, **named, pending=pending)
        return f"Name {what} and those still under way, as in {typed}.", named | {
            "pending": pending
        }
    return (
        f"Name {what}, as in {option(status=header, **named)}, "
        f"and with {option(pending=...)} any that are still under way."
    ), named


def _worded(table: Table) -> list[int]:
    """Return the unused columns of words or single digits, the likeliest for a status first."""
    found = [
        column
        for column, header in named_columns(table, table.used).items()
        if header in hints.STATUS
        or not any(map(is_value, table.head(column)[:5]))
        or (header not in hints.PERIOD and max(map(len, table.head(column))) == 1)
    ]
    return sorted(found, key=lambda column: table.headers[column] not in hints.STATUS)


def _unclear(counts: Counter[str]) -> list[str]:
    return [cell for cell in counts if cell and cell not in hints.PENDING]


def _is_status(header: str, done: Counter[str], still: Counter[str], unended: list[str]) -> bool:
    """Judge a column by its ``header``, and its values in cases ``done`` and ``still`` open."""
    if any(cell in hints.REFUSED for cell in done + still):
        return True
    if header in hints.STATUS and (_unclear(still) or len(_unclear(done)) > 1):
        return True
    if (
        header not in hints.STATUS
        and all(map(is_number, done + still))
        and still.total() < _FEWEST_CASES
    ):
        return False
    # In any language, a status has its own words for the rows without an end.
    explained = sum(still[cell] for cell in unended) >= max(_EXPLAINED * still.total(), 1)
    return explained and len(done) <= min(_MOST_ENDINGS, done.total() / _FEWEST_CASES)


def unnamed_status(table: Table, waiting: Mask, end: int) -> Doubt | None:
    """Show a column that looks like a status, if it may hide cases that were never approved.

    ``waiting`` marks the rows that have no end.
    """
    for column in _worded(table):
        header, counts = table.headers[column], table[column].counts(table.kept)
        if not 2 <= len(counts) <= _MOST_OUTCOMES or any(map(is_date, counts)):
            continue
        still = table[column].counts(table.kept & waiting)
        done = counts - still
        unended = [cell for cell in _unclear(still) if 10 * done[cell] <= still[cell]]
        if _is_status(header, done, still, unended):
            risk = "Every case that ended was taken as an approval, but some may be refusals"
            if set(_unclear(still)) - set(_under_way(table, column, end, unended)):
                risk = f"The {count(still.total(), 'open row')} may be refusals, not pending cases"
            return Doubt(
                f"{risk}: the column {show(header)} holds {describe_counts(counts)}.",
                how_to_name(table, column, end, unended)[0],
            )
    return None


def stale_cases(table: Table, waits: Durations, waiting: Mask, unit: str) -> Findings:
    """Doubt the rows among ``waiting`` that have been open far longer than approvals take."""
    ended = waits.values[table.kept & ~waits.pending]
    limit = max(ended.max(), 2 * np.quantile(ended, 0.9)) if ended.size >= 5 else np.inf
    stale = np.flatnonzero(waiting & (waits.values > limit))
    if stale.size:
        yield Doubt(
            f"this case has been open for {round(waits.values[stale[0]], 1):,g} {unit}, though no "
            f"approval took more than {round(ended.max(), 1):,g} ({count(stale.size)} like it). "
            "Such "
            "cases may have been refused or withdrawn, and as pending ones they delay the plan.",
            f"If so, mark them in a column, and pass {option(status=..., refused=...)}.",
            table.lines[stale],
        )


def describe_counts(counts: Counter[str]) -> str:
    """List the commonest outcomes, each with its number of cases."""
    shown = [f"{show(cell) if cell else 'nothing'} ({n:,})" for cell, n in counts.most_common(8)]
    return ", ".join(shown) + (" and more" if len(counts) > 8 else "")
