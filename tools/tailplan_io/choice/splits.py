"""Columns that split an item's sales among shops or sizes, which must not be added up unseen."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tailplan.core.checks import IntArray
from tailplan_io import hints
from tailplan_io.cells.column import ColumnType
from tailplan_io.cells.text import key
from tailplan_io.choice.items import item_columns
from tailplan_io.choice.profile import FIXED, SHORT_HEADER, Profile, kinds
from tailplan_io.columns.types import SEARCHED_COLUMNS

#: Shops or sizes show by having a row each for this share of the items and days.
_NEARLY_ALWAYS = 0.8
#: Without a header to say so, more ways than this are neither shops nor sizes.
_FEW_WAYS = 12
#: A second code that makes this many times the series is a part of the item's name.
_CROSSING = 1.5
#: Receipts have at least this many times as many first lines as second ones.
_MORE_FIRST_LINES = 1.2
#: A size closes this share of the gap to a fixed price, if the gap is at least this large.
_EXPLAINS_PRICE, _PRICE_GAP = 0.75, 0.1
#: A lesser shop or size has this share of the rows, and occurs on most days.
_REAL_SHARE = 0.1


class Split(NamedTuple):
    """A column that splits the items, and whether it surely holds shops or sizes."""

    column: int
    sure: bool


def _describes_the_sale(profile: Profile, column: int) -> bool:
    """Tell whether a header or the labels say who bought, how, or at what time of day."""
    header, labels = profile.free[column], profile.column(column).texts[:_FEW_WAYS]
    others = (
        hints.SHIFT,
        hints.DAY,
        hints.WEEK,
        hints.STATUS,
        hints.VOID,
        hints.REMARK,
        hints.PERSON,
    )
    if any(header in hint for hint in others) or (
        header in hints.PARTY and header not in hints.SHOP_OR_VARIANT
    ):
        return True
    if any(label in hints.VOID for label in labels):
        return True
    return 2 * sum(label in hints.WAY_OF_SALE for label in labels) >= len(labels)


def _has_own_rows(profile: Profile, column: int, items: IntArray) -> bool:
    """Tell whether the column's labels each have one row for nearly every item and period."""
    codes, periods = profile.codes(column), kinds(profile.days, items)
    if kinds(profile.days, items, codes) < codes.size or codes.size < 1.5 * periods:
        return False
    if profile.dated is None:
        shared = kinds(items) > 1 and 2 * kinds(codes) <= codes.size
        return shared and profile.table[column].type is ColumnType.TEXT
    series = kinds(items, codes) / kinds(items)
    return kinds(profile.days) > 2 and codes.size >= _NEARLY_ALWAYS * periods * series


def _lesser_share(profile: Profile, column: int) -> float:
    """Return the share of the rows that lack a column's commonest label."""
    return float(1 - np.bincount(profile.codes(column)).max() / profile.rows.size)


def _explains_price(profile: Profile, column: int, items: Sequence[int]) -> bool:
    """Tell whether an item's price differs by this column, and hardly otherwise."""
    gap = 1 - profile.fixes_price(*items)
    left = 1 - profile.fixes_price(*items, column)
    varies = _lesser_share(profile, column) >= _REAL_SHARE / 2
    return varies and gap >= _PRICE_GAP and left <= (1 - _EXPLAINS_PRICE) * gap


def _splits_most(profile: Profile, column: int, items: IntArray) -> bool:
    """Tell whether a few labels share out the sales of most items, on most days."""
    codes = profile.codes(column)
    days = kinds(profile.days)
    return bool(
        profile.size(column) <= _FEW_WAYS
        and _lesser_share(profile, column) >= _REAL_SHARE
        and kinds(profile.days, codes) >= 1.5 * days > 3
        and kinds(items, codes) >= 1.5 * kinds(items)
    )


def _is_named(profile: Profile, column: int) -> bool:
    """Tell whether the header says shops or sizes, or all the labels are sizes."""
    labels = list(filter(None, profile.column(column).labels.texts))
    header = profile.free[column] if len(profile.free[column].split()) <= SHORT_HEADER else ""
    if header in hints.VARIANT:
        return True
    if header in hints.SHOP:
        return profile.dated is None or profile.recurrence(column) >= FIXED
    return len(labels) > 1 and all(key(label) in hints.SIZES for label in labels)


def _coexist(profile: Profile, column: int, items: IntArray) -> bool:
    """Tell whether an item has two labels at one time. A renamed shop or size has not."""
    rows = profile.column(column).filled
    if profile.free[column] in hints.VARIANT and kinds(profile.days, items, rows) > kinds(
        profile.days, items
    ):
        return True  # a plain item sells beside a variant of it
    codes, days = profile.codes(column)[rows], profile.days[rows]
    return kinds(items[rows], codes) > kinds(items[rows]) and kinds(days, codes) > kinds(days)


def _may_split(profile: Profile, column: int, items: IntArray) -> bool:
    header, is_number = profile.free[column], profile.table[column].type is ColumnType.NUMBER
    is_amount = header in hints.AMOUNT or header in hints.BESIDE or profile.is_money(column)
    if is_number and is_amount and not (header in hints.SHOP and header in hints.IDENTIFIER):
        return False
    mostly_zero = is_number and np.mean(profile.numbers(column) == 0) > 0.5
    if mostly_zero and not _is_named(profile, column):
        return False  # a fee or a discount
    return not _describes_the_sale(profile, column) and _coexist(profile, column, items)


def _is_second_code(profile: Profile, column: int, items: IntArray) -> bool:
    """Tell whether a column is another part of the items' name, as a colour's code is."""
    if profile.table[column].type is ColumnType.NUMBER:
        zeros, ones, twos, threes = (np.sum(profile.numbers(column) == n) for n in range(4))
        if not zeros and ones > _MORE_FIRST_LINES * twos and twos >= threes:
            return False  # it numbers the lines of receipts
    alone = max(kinds(items), profile.size(column))
    crosses = kinds(items, profile.codes(column)) >= _CROSSING * alone
    return crosses and column in item_columns(profile)


def _judge(profile: Profile, column: int, naming: Sequence[int]) -> Split | None:
    """Judge whether a column splits the items that the columns ``naming`` tell apart."""
    items, complete = profile.codes(*naming), profile.is_complete(column)
    if not _may_split(profile, column, items):
        return None
    if _is_named(profile, column):
        # Only some items have sizes, but every sale has a shop.
        return Split(column, complete or profile.free[column] not in hints.SHOP)
    if complete and _has_own_rows(profile, column, items):
        return Split(column, True)
    if complete and _is_second_code(profile, column, items):
        return Split(column, True)
    is_text = profile.table[column].type is ColumnType.TEXT
    if not (complete and is_text) or kinds(items, profile.codes(column)) > _FEW_WAYS * kinds(items):
        return None
    if (
        profile.dated
        and profile.recurrence(column) >= FIXED
        and _explains_price(profile, column, naming)
    ):
        return Split(column, True)
    return Split(column, False) if _splits_most(profile, column, items) else None


def find_splits(profile: Profile, items: Sequence[int]) -> list[Split]:
    """Return the columns that divide the items, but for any that repeats an earlier one."""
    if profile.rows.size == kinds(profile.days):
        return []  # with one row a day, nothing was added up
    columns = [c for c in profile.of_type(ColumnType.TEXT, ColumnType.NUMBER) if c not in items]
    columns = [
        c
        for c in columns[:SEARCHED_COLUMNS]
        if 1 < profile.size(c) <= max(profile.rows.size / 2, _FEW_WAYS)
    ]
    found: list[Split] = []
    for column in sorted(columns, key=lambda c: profile.free[c] not in hints.SHOP_OR_VARIANT):
        sure = [split.column for split in found if split.sure]
        found += filter(None, [_judge(profile, column, [*items, *sure])])
    return found
