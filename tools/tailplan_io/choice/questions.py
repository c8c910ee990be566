"""Doubts about the columns in use, whoever chose them. None shows a value of an unused column."""

from collections.abc import Sequence

import numpy as np

from tailplan.core.messages import show
from tailplan.core.option_format import option
from tailplan_io.choice.dates import choose_date
from tailplan_io.choice.items import against_item, choose_item
from tailplan_io.choice.profile import COMPLETE, Profile, kinds
from tailplan_io.choice.splits import find_splits
from tailplan_io.choice.units import HOLDS_MONEY, Units, holds_takings
from tailplan_io.columns.row_periods import DatedRows, likely_periods
from tailplan_io.columns.types import by_date, date_columns
from tailplan_io.findings import Doubt, Findings
from tailplan_io.options import Options
from tailplan_io.table.table import Table

#: A column with this many times the labels of the items divides them. Fewer may be renamings.
_FINER = 1.1


def _question_counting(units: Units) -> Findings:
    profile, best = units.profile, units.choose()
    if best.column is not None and not best.unclear and (profile.numbers(best.column) != 1).any():
        header = profile.free[best.column]
        yield Doubt(
            f"each row was counted as one unit, but {show(header)} seems to hold the units sold.",
            f"If so, pass {option(column=header)} in place of {option(count_rows=True)}.",
        )


def question_units(units: Units, column: int | None) -> Findings:
    """Doubt the column that was taken for the units, or with None the counting of rows."""
    if column is None:
        yield from _question_counting(units)
        return
    profile, best = units.profile, units.choose().column
    header, reason = profile.table.headers[column], units.objection(column)
    remedy = f"If another column has the units, pass {option(column=...)}; if not, add one."
    if best == column or (best is None and not units.single):
        # With nothing better at hand, only firm evidence is worth a warning.
        reason = units.denied(column) or (HOLDS_MONEY if holds_takings(header) else None)
    if best not in (None, column):
        remedy = f"If that is wrong, pass {option(column=profile.free[best or 0])} in its place."
    elif best is None and profile.dated and (units.single or reason != HOLDS_MONEY):
        counting = by_date(profile.table, profile.dated.column, count_rows=True)
        remedy = (
            f"If each row is one unit sold, pass {counting} in place of {option(column=header)}."
        )
    if reason:
        yield Doubt(
            f"the column {show(header)} {reason}, but was taken for the units sold.", remedy
        )


def question_date(table: Table, dated: DatedRows, options: Options) -> Findings:
    """Doubt a column of dates, if another is clearly the day of the sale and differs from it."""
    best = choose_date(table, (), options)
    if (
        best.column in (None, dated.column)
        or best.unclear
        or dated.column not in date_columns(table)
    ):
        return
    other = likely_periods(table, int(best.column or 0), options)
    if np.mean((other.days == dated.days)[table.kept]) < COMPLETE:
        name = table.headers[other.column]
        yield Doubt(
            f"{show(table.headers[dated.column])} was taken for the day of the sale, but "
            f"{show(name)} seems to be that.",
            f"If so, pass {option(date=name)}.",
        )


def dividers(profile: Profile, items: Sequence[int]) -> list[int]:
    """Return the columns with finer items than ``items`` name, and those with shops or sizes."""
    best = choose_item(profile).column
    finer = []
    if best is not None and kinds(profile.codes(*items, best)) > _FINER * kinds(
        profile.codes(*items)
    ):
        finer = [best]
    return finer + [split.column for split in find_splits(profile, [*items, *finer])]


def added_up(profile: Profile, items: Sequence[int], columns: Sequence[int]) -> Findings:
    """Doubt that the ``items`` were added up over the values of some other ``columns``."""
    headers = profile.table.headers
    for column in columns[:2]:
        # A name that determines the others makes them needless.
        rest = [c for c in items if kinds(profile.codes(column, c)) > profile.size(column)]
        finer = [headers[c] for c in (column, *rest)] if rest else headers[column]
        yield Doubt(
            f"the rows mix {profile.size(column):,} values of {show(headers[column])}, and were "
            "added up.",
            f"If those are items, shops or sizes, pass {option(item=finer)}, in place of any "
            "other, to order for each.",
        )


def question_items(profile: Profile, items: Sequence[int]) -> Findings:
    """Doubt the columns that the user named as the items, and all that they add up."""
    headers, finer = profile.table.headers, dividers(profile, items)
    reason = against_item(profile, items[0]) if len(items) == 1 else None
    best = choose_item(profile).column
    if reason and best not in (None, *items):
        yield Doubt(
            f"the column {show(headers[items[0]])} {reason}, but was taken for the items.",
            f"If that is wrong, pass {option(item=headers[best or 0])} in its place.",
        )
    else:
        yield from added_up(profile, items, finer)


def planned_as_one(profile: Profile) -> Findings:
    """Doubt rows of several items, shops or sizes that were planned as one item."""
    for column in dividers(profile, [])[:1]:
        header = profile.table.headers[column]
        counts = profile.table[column].counts(profile.table.kept)
        names = [name for name, _ in counts.most_common() if name]
        if len(names) > 1:
            yield Doubt(
                f"the rows mix {len(names):,} values of {show(header)}, and were planned as one "
                "item.",
                f"For one of them, pass {option(where={header: names[0]})}.",
            )
