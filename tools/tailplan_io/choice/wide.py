"""Tables with a column per item."""

from typing import NamedTuple

import numpy as np

from tailplan_io import hints
from tailplan_io.cells.column import ColumnType
from tailplan_io.choice.profile import COMPLETE, Profile
from tailplan_io.choice.units import against_units, unqualified

#: Two columns of numbers may be anything. It takes this many alike to show a column per item.
_SEVERAL_ITEMS = 3
#: A column that the others explain to within this share is their total, in units or in money.
_UNEXPLAINED = 0.02
#: So is one that comes to this many times all the others together.
_DWARFING = 50
#: A receipt has only some of the items. With more of its cells filled, the columns are not items.
_FILLED_RECEIPTS = 0.7


class WideChoice(NamedTuple):
    """The columns that are items, whether their blanks are zeros, and why that is not clear."""

    columns: list[int]
    blanks: bool
    unclear: str = ""


def _without_totals(profile: Profile, columns: list[int]) -> list[int]:
    """Leave out the largest column for as long as it seems to be a total of the others."""
    values = np.nan_to_num([profile.numbers(column) for column in columns])
    if len(columns) < _SEVERAL_ITEMS or values.shape[1] < 3 * len(columns):
        return columns
    top = int(values.sum(axis=1).argmax())
    others = np.delete(values, top, axis=0).T
    residual = values[top] - others @ np.linalg.lstsq(others, values[top])[0]
    dwarfs = values[top].sum() > _DWARFING * others.sum()
    if residual.var() >= _UNEXPLAINED * values[top].var() and not dwarfs:
        return columns
    return _without_totals(profile, columns[:top] + columns[top + 1 :])


def _may_be_item(profile: Profile, column: int) -> bool:
    header, values = profile.free[column], profile.numbers(column)
    # A "Table water" and a "Rain coat" are items, but a "Net total" and "Rain (mm)" are not.
    name = unqualified(header)
    if hints.NO_UNITS.ends(name) or hints.MONEY.ends(name) or against_units(profile, column, []):
        return False
    # A flag has zeros and ones. An item that sells one at most is left blank, or is named as units.
    is_flag = set(values[np.isfinite(values)]) == {0, 1} and header not in hints.UNITS
    return not is_flag and bool(np.mean(values < 0) < 1 - COMPLETE)


def choose_wide(profile: Profile) -> WideChoice | None:
    """Return the columns of items, or None if one column has the units."""
    columns = [c for c in profile.of_type(ColumnType.NUMBER) if _may_be_item(profile, c)]
    named = [c for c in columns if profile.free[c] in hints.UNITS]
    named = named or [c for c in columns if profile.free[c] in hints.AMOUNT]
    columns = _without_totals(profile, named or columns)
    if len(columns) < 2 or not profile.dated:
        return None
    values = np.array([profile.numbers(column) for column in columns])
    blanks = bool(np.isnan(values).any() and not (values == 0).any())
    if profile.has_single_sales([]) and np.mean(values > 0) > _FILLED_RECEIPTS:
        return None
    fractional = sum(not profile.is_whole(column) for column in columns)
    if len(columns) >= _SEVERAL_ITEMS and not 0 < fractional <= len(columns) / 2:
        return WideChoice(columns, blanks)
    return WideChoice(
        columns, blanks, "each column of numbers may be an item, or one may hold the units"
    )
