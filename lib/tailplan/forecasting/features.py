"""The columns that explain demand, such as a price or a holiday, coded for the smoother."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_number

from tailplan.core import checks
from tailplan.core.checks import Array, Mask
from tailplan.core.errors import InputError
from tailplan.core.messages import show
from tailplan.forecasting.running_statistics import RECENT, rolling_quantile

#: A feature of text has an effect for this many of an item's values, the first that occur. That
#: holds the months, and keeps a column of free text from swelling the state.
MAX_CATEGORIES = 12
#: The code of a missing text.
_BLANK = -1

#: Values that were given for coming periods, by the positions of the period and the item.
_Cells = dict[tuple[int, int], Any]


@dataclass(frozen=True)
class Feature:
    """One further column of a table of sales."""

    name: str
    #: Shape (periods, items): the numbers, or each text's position in ``categories``.
    values: Array
    #: The distinct texts, or None for a feature of numbers.
    categories: list[Any] | None

    @property
    def width(self) -> int:
        """The most columns that it can add to the smoother's design."""
        return min(len(self.categories), MAX_CATEGORIES) if self.categories else 1

    def extended(self, items: list[Any], given: list[Mapping[str, Any]]) -> "Feature":
        """Return it with a row added for each coming period, from that period's ``given`` values.

        A text that is not given is the commonest of late, and such a number is left missing.
        """
        cells = self._given_cells(items, given)
        blank_so_far = self.categories is None and np.isnan(self.values).all()
        if self.categories is not None or (blank_so_far and any(map(_is_text, cells.values()))):
            return self._with_texts(cells, len(given))
        return self._with_numbers(cells, len(given))

    def columns(self, needed: Mask) -> Array:
        """Return its part of the smoother's design, with the shape (periods, items, columns).

        A text has an indicator for each value. A number is its distance from the item's first, as
        a share of its range so far. Where one is ``needed`` and missing, the recent median stands
        in.
        """
        values = self.values.copy()
        if self.categories is not None:
            codes = np.where(values == _BLANK, np.nan, values)
            ranks = np.array([pd.factorize(own)[0] for own in codes.T]).T
            return ranks[..., None] == np.arange(min(ranks.max() + 1, MAX_CATEGORIES))
        known = np.isfinite(values)
        holes = (needed & ~known).any(axis=0)
        median = rolling_quantile(values[:, holes], known[:, holes], 0.5)
        values[:, holes] = np.where(known[:, holes], values[:, holes], median)
        first = values[known.argmax(axis=0), np.arange(values.shape[1])]
        span = np.fmax.accumulate(values) - np.fmin.accumulate(values)
        return np.nan_to_num((values - first) / np.where(span > 0, span, 1))[..., None]

    def _given_cells(self, items: list[Any], given: list[Mapping[str, Any]]) -> _Cells:
        """Pick out this feature's values. One that is no mapping serves every item."""
        cells: _Cells = {}
        for row, values in enumerate(given):
            if self.name not in values:
                continue
            value = values[self.name]
            by_item = isinstance(value, Mapping | pd.Series)
            own = dict(value) if by_item else dict.fromkeys(items, value)
            cells |= {(row, at): own[item] for at, item in enumerate(items) if item in own}
        if wrong := [value for value in cells.values() if np.ndim(value)]:
            raise InputError(
                f"{self.name} must have one value, or a mapping from items to their own; "
                f"got {wrong[0]!r:.60}"
            )
        return cells

    def _with_numbers(self, cells: _Cells, periods: int) -> "Feature":
        coming = np.full((periods, self.values.shape[1]), np.nan)
        for place, value in cells.items():
            if isinstance(value, bool | np.bool_):
                coming[place] = float(value)
            elif not pd.isna(value):
                coming[place] = checks.number(self.name, value)
        return replace(self, values=np.vstack([self.values, coming]))

    def _with_texts(self, cells: _Cells, periods: int) -> "Feature":
        coming = np.empty((periods, self.values.shape[1]))
        for item, past in enumerate(self.values.T):
            codes, counts = np.unique(past[~np.isnan(past)][-RECENT:], return_counts=True)
            coming[:, item] = codes[counts.argmax()] if codes.size else _BLANK
        code_of = {text: code for code, text in enumerate(self.categories or [])}
        for place, value in cells.items():
            coming[place] = _BLANK if pd.isna(value) else code_of.setdefault(value, len(code_of))
        return Feature(self.name, np.vstack([self.values, coming]), list(code_of))


def encode(name: str, cells: pd.Series) -> tuple[Array, list[Any] | None]:
    """Return a column's numbers and None, or the position of each text and the distinct texts."""
    if not pd.api.types.is_numeric_dtype(cells):
        distinct = sorted(cells.dropna().unique(), key=str)
        texts = list(filter(_is_text, distinct))
        if len(texts) == len(distinct) > 0 or isinstance(cells.dtype, pd.CategoricalDtype):
            return pd.Index(distinct, dtype=object).get_indexer(cells.astype(object)), distinct
        if texts:
            raise InputError(f"{name} must hold numbers or text, not both; got {show(texts[0])}")
    values = cells.to_numpy(float, na_value=np.nan)
    checks.require(~np.isinf(values), f"{name} must be finite", value=values)
    return values, None


def _is_text(value: Any) -> bool:
    return not (pd.isna(value) or is_number(value) or isinstance(value, np.bool_))
