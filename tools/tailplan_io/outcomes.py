"""Cases that were approved, are still pending, or never will be approved."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from tailplan.core.checks import Array, Mask
from tailplan.core.errors import InputError
from tailplan.core.messages import count, listing, show
from tailplan.core.option_format import option
from tailplan_io import hints
from tailplan_io.cells import key
from tailplan_io.columns import codes, date_columns, head
from tailplan_io.conventions import ORDER
from tailplan_io.dates import is_date
from tailplan_io.kinds import TEXT
from tailplan_io.numbers import is_number
from tailplan_io.options import header_name
from tailplan_io.table import Table

KINDS = ("approved", "refused", "pending")


@dataclass(kw_only=True)
class Outcomes:
    """The header of a column of outcomes, and the user's names for each kind, as lists."""

    status: str | None = None
    approved: Any = None
    refused: Any = None
    pending: Any = None

    def __post_init__(self) -> None:
        for kind in KINDS:
            given = getattr(self, kind)
            several = np.iterable(given) and not isinstance(given, str | bytes)
            names = [] if given is None else list(map(str, given if several else [given]))
            setattr(self, kind, names)
            if names and self.status is None:
                raise InputError(
                    f"{kind} names outcomes, so it needs their column: pass {option(status=...)}."
                )
        if self.status is not None:
            self.status = header_name("status", self.status)
        ended = set(map(key, self.approved + self.refused))
        if twice := [name for name in self.pending if key(name) in ended]:
            raise InputError(f"the outcome {show(twice[0])} is named as two kinds; keep one")


def _tally(table: Table, column: int, rows: Mask) -> Counter[str]:
    index, cells = codes(table.column(column))
    counts = np.bincount(index[rows], minlength=len(cells))
    return Counter({cell: int(size) for cell, size in zip(cells, counts, strict=True) if size})


def _describe(counts: Counter[str]) -> str:
    shown = [f"{show(cell) if cell else 'nothing'} ({n:,})" for cell, n in counts.most_common(8)]
    return ", ".join(shown) + (" and more" if len(counts) > 8 else "")


def _once_approved(table: Table, column: int, end: int, never: list[str]) -> str | None:
    """Notice withdrawals that have an end date, in a file where only approvals have one."""
    ended = _tally(table, column, table.kept & (table.kinds(end) > TEXT))
    denied = [cell for cell in _tally(table, column, table.kept) if cell in hints.DENIED]
    later = [cell for cell in never if ended[cell]]
    of_approval = table.holds_dates(end) and (denied or table.headers[end] in hints.APPROVED)
    if not (later and of_approval) or any(ended[cell] for cell in denied) or column == end:
        return None
    approved = [cell for cell in ended if cell and cell not in hints.PENDING]
    both = option(status=table.headers[column], approved=approved, refused=never)
    return (
        f"In {count(sum(ended[cell] for cell in later))}, {listing(later)} has a date in "
        f"{show(table.headers[end])}, as if the approval came first. To count those as approved "
        f"and the rest as refused, name it as both: pass {both}."
    )


def _under_way(table: Table, column: int, end: int, unended: list[str]) -> list[str]:
    """Pick, in any language, the outcomes without an end that only the latest cases have."""
    dated = date_columns(table.layout, [column, end])
    if not dated:
        return []
    days = min(ORDER.read(table.column(dated[0])), key=lambda each: np.isnan(each).sum())
    index, cells = codes(table.column(column))
    rows = table.kept & np.isfinite(days)
    late = days[rows] > np.quantile(days[rows], 0.6) if rows.any() else rows[rows]
    own = {cell: late[index[rows] == cells.index(cell)] for cell in unended}
    return [
        cell
        for cell, recent in own.items()
        if recent.size >= 3 and recent.mean() >= 0.85 and cell not in hints.REFUSED
    ]


def _how_to_name(table: Table, column: int, end: int, unended: list[str]) -> str:
    header = table.headers[column]
    names = [cell for cell, _ in _tally(table, column, table.kept).most_common() if cell]
    pending = _under_way(table, column, end, unended)
    names = [cell for cell in names if cell not in pending]
    likely = [cell for cell in names if cell in hints.REFUSED or cell in unended]
    likely = [cell for cell in likely if cell not in hints.PENDING or cell in hints.REFUSED]
    if likely and (both := _once_approved(table, column, end, likely)):
        return both
    approved = [cell for cell in names if cell in hints.APPROVED] or names[:1]
    named = {"refused": likely} if likely else {"approved": approved}
    what = "those that were never approved" if likely else "the outcomes that are approvals"
    if pending:
        typed = option(status=header, **named, pending=pending)
        return f"Name {what} and those still under way, as in {typed}."
    return (
        f"Name {what}, as in {option(status=header, **named)}, "
        f"and with {option(pending=...)} any that are still under way."
    )


def sort_cases(table: Table, outcomes: Outcomes, end: int) -> dict[str, Mask]:
    """Mark the rows of each kind, and take the refused ones out of use.

    An outcome that is not named goes by its ``end``. But once the approvals alone are named,
    it counts as refused, unless it is empty or a common word for pending. One that is named as
    both approved and refused is approved where it has an end.
    """
    column = table.layout.find(str(outcomes.status))
    header, counts = table.headers[column], _tally(table, column, table.kept)
    holds = f"{table.grid.source}: the column {show(header)} holds {_describe(counts)}"
    named = {key(name): kind for kind in KINDS for name in getattr(outcomes, kind)}
    if not named:
        raise InputError(f"{holds}.\n{_how_to_name(table, column, end, [])}")
    index, cells = codes(table.column(column))
    found = set(map(key, cells))
    lacking = [name for kind in KINDS for name in getattr(outcomes, kind) if key(name) not in found]
    if found.isdisjoint(named):
        raise InputError(f"{holds}, but not {listing(lacking)}.")

    def kind_of(cell: str) -> str:
        if key(cell) in named or not cell or is_date(cell):
            return named.get(key(cell), "")
        if cell in hints.PENDING and cell not in hints.REFUSED:
            return "pending"
        return "refused" if outcomes.approved and not outcomes.refused else ""

    kinds = {cell: kind_of(cell) for cell in cells}
    unnamed = [cell for cell in counts if cell and not kinds[cell] and not is_date(cell)]
    doubtful = [cell for cell in unnamed if outcomes.approved or cell in hints.REFUSED]
    if doubtful or (lacking and len(unnamed) > 1):
        table.warnings.append(
            f"{holds}{f', but not {listing(lacking)}' if lacking else ''}. Rows with "
            f"{listing(doubtful or unnamed, 8)} were taken as approved or, without an end, as "
            f"pending. If they were never approved, add them to {option(refused=...)}."
        )
    by_row = np.array(list(kinds.values()), object)[index]
    both = set(map(key, outcomes.approved)) & set(map(key, outcomes.refused))
    either = np.array([key(cell) in both for cell in cells])[index]
    by_row[either & (table.kinds(end) > TEXT)] = "approved"
    never = [cell for cell in counts if kinds[cell] == "refused"]
    alike = [x for x in never if x in hints.APPROVED and x not in hints.REFUSED]
    if alike := [cell for cell in alike if key(cell) not in named]:
        table.warnings.append(
            f"{holds}. Rows with {listing(alike)} were taken as never approved. If they were "
            f"approved, pass {option(approved=outcomes.approved + alike)}."
        )
    elif not both and (doubt := _once_approved(table, column, end, never)):
        table.warnings.append(f"{holds}. {doubt}")
    marked = {kind: table.kept & (by_row == kind) for kind in KINDS}
    for kind, title in ("refused", "Never approved"), ("pending", "Under way"):
        if marked[kind].any():
            table.notes[title] = _describe(_tally(table, column, marked[kind]))
    table.kept &= ~marked["refused"]
    if not table.kept.any():
        raise InputError(f"{holds}, so no case was approved.")
    return marked


def _worded(table: Table) -> list[int]:
    """Return the unnamed columns of words or digits, the likeliest for a status first."""
    found = [
        column
        for column, header in enumerate(table.headers[:200])
        if header
        and column not in table.cells
        and (
            header in hints.STATUS
            or not any(is_number(cell) or is_date(cell) for cell in head(table.layout, column)[:5])
            or (header not in hints.PERIOD and max(map(len, head(table.layout, column))) == 1)
        )
    ]
    return sorted(found, key=lambda column: table.headers[column] not in hints.STATUS)


def unnamed_status(table: Table, waiting: Mask, end: int) -> str | None:
    """Show a column that looks like a status, if it may hide cases that were never approved."""
    columns, ended = _worded(table), table.kept & ~waiting
    table.load(columns)
    for column in columns:
        header, counts = table.headers[column], _tally(table, column, table.kept)
        if not 2 <= len(counts) <= 20 or any(map(is_date, counts)):
            continue
        done, still = _tally(table, column, ended), _tally(table, column, table.kept & waiting)
        refusals = [cell for cell in counts if cell in hints.REFUSED]
        unclear = [cell for cell in still if cell and cell not in hints.PENDING]
        unended = [cell for cell in unclear if 10 * done[cell] <= still[cell]]
        # In any language, a status has its own words for the rows without an end.
        predicts = len(done) <= min(4, done.total() / 3) and (
            sum(still[cell] for cell in unended) >= max(0.8 * still.total(), 1)
        )
        varied = len([cell for cell in done if cell and cell not in hints.PENDING]) > 1
        if all(map(is_number, counts)) and header not in hints.STATUS:
            predicts = predicts and still.total() >= 3
        if refusals or predicts or (header in hints.STATUS and (unclear or varied)):
            if set(unclear) - set(_under_way(table, column, end, unended)):
                risk = f"The {count(still.total(), 'open row')} may be refusals, not pending cases"
            else:
                risk = "Every case that ended was taken as an approval, but some may be refusals"
            return (
                f"{risk}: the column {show(header)} holds {_describe(counts)}. "
                f"{_how_to_name(table, column, end, unended)}"
            )
    return None


def warn_of_stale(table: Table, waits: Array, open_rows: Mask, waiting: Mask, unit: str) -> None:
    """Warn of those ``waiting`` that have been open far longer than approvals take."""
    ended = waits[table.kept & ~open_rows]
    if ended.size < 5:
        return
    limit = max(ended.max(), 2 * float(np.quantile(ended, 0.9)))
    stale = np.flatnonzero(table.kept & waiting & (waits > limit))
    if stale.size:
        table.warnings.append(
            f"{table.place(stale[0])} has been open for {round(waits[stale[0]], 1):,g} {unit}, "
            f"though no approval took more than {round(ended.max(), 1):,g} ({count(stale.size)} "
            "like it). Such cases may have been refused or withdrawn, and as pending ones they "
            "delay the plan. If so, mark them in a column, "
            f"and pass {option(status=..., refused=...)}."
        )
