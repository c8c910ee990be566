"""Which column names the items. An item recurs across days, and fixes the price."""

import re
from collections.abc import Collection
from typing import Any, NamedTuple

from tailplan.core.messages import listing
from tailplan_io import hints
from tailplan_io.cells.column import ColumnType
from tailplan_io.choice.profile import COMPLETE, FIXED, Profile, fixes, kinds
from tailplan_io.columns.types import SEARCHED_COLUMNS
from tailplan_io.formats.grid import HEAD_ROWS

#: A label that fixes the price this far names items, though prices change and quantities vary.
_FIXES_PRICE = 0.5
#: Receipts hardly ever recur on another day. Items do in at least this share of the rows.
_RECURS = 0.3
#: With fewer labels than this and no other evidence, a column may as well be a way to pay.
_SEVERAL_ITEMS = 5


class ItemChoice(NamedTuple):
    """The likeliest column of items, if any, and why it is not clear, if it is not."""

    column: int | None
    unclear: str = ""
    #: Whether a header or the prices speak for it, and not just its number of labels.
    backed: bool = False


def _has_item_header(header: str) -> bool:
    return header in hints.ITEM or header in hints.NAME


def _is_worded(profile: Profile, column: int) -> bool:
    """Tell whether most labels are words, and not codes such as A-1042."""
    labels = profile.column(column).texts[:HEAD_ROWS]
    return 2 * sum(bool(re.search(r"[^\W\d]{3}(?!\d)|[^\0-\xff]", x)) for x in labels) > len(labels)


def _against_by_header(header: str) -> str | None:
    if header in hints.STATUS or header in hints.VOID:
        return "is a status, by its name"
    if header in hints.ITEM and header not in hints.PERSON:
        return None
    if header in hints.PARTY or header in hints.SHIFT or header in hints.REMARK:
        return "describes the sale or the customer, by its name"
    return "is a shop or a size, by its name" if header in hints.SHOP_OR_VARIANT else None


def against_item(profile: Profile, column: int) -> str | None:
    """Say what speaks against a column's naming the items, or return None if nothing does."""
    header, kind = profile.table.headers[column], profile.table[column].type
    if kind not in (ColumnType.TEXT, ColumnType.NUMBER):
        return f"holds {kind}"
    if kind is ColumnType.NUMBER and (header in hints.AMOUNT or profile.is_money(column)):
        return "holds amounts"
    if reason := _against_by_header(header):
        return reason
    if kinds(profile.days) < 3 or profile.size(column) == 1:
        return None
    worded = kind is ColumnType.TEXT and _is_worded(profile, column)
    if (
        profile.recurrence(column) < _RECURS
        and not worded
        and (header not in hints.ITEM or profile.size(column) >= FIXED * profile.rows.size)
    ):
        return "seldom recurs on another day, as a receipt or a line number does"
    if not _has_item_header(header) and kinds(profile.days, profile.codes(column)) == kinds(
        profile.days
    ):
        return "has one value on each day"
    return None


def _named(profile: Profile, columns: list[int]) -> list[int]:
    """Return the columns whose header says items, the finest first."""
    named = [
        column
        for column in columns
        if profile.free[column] in hints.ITEM
        or (profile.free[column] in hints.NAME and profile.is_complete(column))
    ]
    fullest = max((profile.fullness(c) for c in named), default=0)
    return sorted(
        named,
        key=lambda c: (
            profile.free[c] in hints.GROUP,
            profile.fullness(c) < fullest - (1 - COMPLETE) / 5,
            -profile.size(c),
        ),
    )


def _evidence(profile: Profile, column: int) -> tuple[float, bool, bool]:
    """Return how far a column fixes the price, and whether it has a row a day or is a name."""
    codes = profile.codes(column)
    price = profile.fixes_price(column)
    daily = kinds(profile.days, codes) == codes.size > 1.5 * kinds(profile.days)
    return (
        round(price, 1) if price >= _FIXES_PRICE else 0,
        daily and profile.dated is not None and profile.recurrence(column) >= _RECURS,
        profile.free[column] in hints.ANY_NAME,
    )


def _varies_on_a_receipt(profile: Profile, column: int) -> bool:
    return profile.receipts is None or fixes(profile.receipts, profile.codes(column)) < FIXED


def _without_evidence(profile: Profile, labels: list[int]) -> ItemChoice:
    """Choose among columns of text with nothing in their favour but their number of labels."""
    several = [c for c in labels if profile.size(c) >= _SEVERAL_ITEMS]
    several = [c for c in several if _varies_on_a_receipt(profile, c)]
    if not several or not profile.has_single_sales([]):
        return ItemChoice(None)
    best = max(
        several,
        key=lambda c: (profile.recurrence(c) >= _RECURS, _is_worded(profile, c), profile.size(c)),
    )
    # A category, or another name for the same items, is no rival.
    rivals = [
        c for c in several if c != best and fixes(profile.codes(best), profile.codes(c)) < FIXED
    ]
    if rivals or profile.recurrence(best) < _RECURS:
        names = [profile.free[c] for c in (best, *rivals)]
        return ItemChoice(best, f"{'any of ' if rivals else ''}{listing(names)} may name the items")
    return ItemChoice(best)


def item_columns(profile: Profile) -> list[int]:
    """Return the columns whose header says items and whose values allow it, the best first."""
    return _named(profile, [c for c in profile.free if not against_item(profile, c)])


def _is_outweighed(profile: Profile, named: int, labels: list[int]) -> bool:
    """Tell whether the prices go with one of the ``labels``, and not with the column ``named``."""
    if profile.fixes_price(named) >= _FIXES_PRICE / 2:
        return False
    recurring = (column for column in labels if profile.recurrence(column) >= _RECURS)
    others = (column for column in recurring if profile.free[column] not in hints.GROUP)
    return any(profile.fixes_price(column) >= _FIXES_PRICE for column in others)


def _best_backed(profile: Profile, varied: list[int], labels: list[int]) -> int | None:
    """Return the column with the best evidence, which must be firmer for a bare number."""
    evidence = {column: _evidence(profile, column) for column in labels}
    for column in varied:
        if column not in labels and profile.free[column] in hints.IDENTIFIER:
            price, daily, _ = _evidence(profile, column)
            evidence[column] = price if price >= FIXED else 0, daily, False

    def rank(c: int) -> tuple[Any, ...]:
        return *evidence[c], c in labels and _is_worded(profile, c), profile.size(c)

    return max((column for column in evidence if any(evidence[column])), key=rank, default=None)


def choose_item(profile: Profile, taken: Collection[int] = ()) -> ItemChoice:
    """Choose the column that names the items most finely, among those not ``taken``."""
    free = [column for column in profile.free if column < SEARCHED_COLUMNS and column not in taken]
    possible = [column for column in free if not against_item(profile, column)]
    varied = [c for c in possible if profile.is_complete(c) and profile.size(c) > 1]
    labels = [c for c in varied if profile.table[c].type is ColumnType.TEXT]
    named = next(iter(_named(profile, possible)), None)
    plain = named is not None and profile.free[named] not in hints.GROUP
    if (
        named is not None
        and plain
        and profile.is_complete(named)
        and not _is_outweighed(profile, named, labels)
    ):
        return ItemChoice(named, backed=True)
    if (best := _best_backed(profile, varied, labels)) is not None:
        return ItemChoice(best, backed=True)
    unbacked = _without_evidence(profile, labels) if profile.dated else ItemChoice(None)
    return ItemChoice(named) if unbacked.column is None else unbacked
