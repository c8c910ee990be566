"""A table of sales as arrays, with a row for each period and a column for each item."""

import datetime as dt
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_number

from tailplan.core import checks
from tailplan.core.checks import Array, IntArray, Mask
from tailplan.core.errors import InputError
from tailplan.core.messages import listing, show
from tailplan.core.periods import FIELDS, NUMBERED, slot, spacing

#: A feature of text has an effect for this many of an item's values, the first that occur.
MOST_CATEGORIES = 12
MOST_COLUMNS = 60
#: What is usual is judged by this many of an item's latest values.
_USUAL = 28
_BLANK = -1
_OFFSET = re.compile(r"(:\d\d(?:\.\d+)?) ?(?:Z|[-+]\d\d:?(?:\d\d)?)$")


def _on_the_wall(date: Any) -> Any:
    """Drop the time zone, which may differ from one date to the next, and keep the local time."""
    if isinstance(date, str):
        return _OFFSET.sub(r"\1", date.strip())
    if isinstance(date, pd.Period):
        return date.start_time
    return date.replace(tzinfo=None) if isinstance(date, dt.datetime) else date


def day_numbers(name: str, dates: Any, numbered: bool) -> IntArray:
    """Return days since 1970, or the numbers of periods that have no dates."""
    given = pd.Series(dates)
    if numbered:
        wanted, found = "the whole number of a period, as in sales", np.full(len(given), np.nan)
        if given.dtype.kind in "iuf":
            found = given.to_numpy(float, na_value=np.nan)
        wrong = (found != found.round()) | (abs(found) > 1e15)
    else:
        wanted = "a date, written year first as in 2024-03-31"
        plain = given.where(given.map(pd.api.types.is_hashable)) if given.dtype == object else given
        index, distinct = pd.factorize(plain, use_na_sentinel=False)
        local = [None if is_number(each) else _on_the_wall(each) for each in distinct]
        read = pd.to_datetime(pd.Series(local, dtype=object), format="ISO8601", errors="coerce")
        found, wrong = read.to_numpy("datetime64[D]")[index], read.isna().to_numpy()[index]
    if wrong.any():
        raise InputError(f"{name} must be {wanted}; got {show(given.iloc[wrong.argmax()])}")
    return found.astype(np.int64)


def of_late(values: Array, known: Mask, level: float) -> Array:
    """Return a quantile of each item's latest known values, up to and with each period."""
    found = np.full(values.shape, np.nan)
    for item, rows in enumerate(known.T):
        window = pd.Series(values[rows, item]).rolling(_USUAL, min_periods=1)
        found[:, item] = np.r_[np.nan, window.quantile(level, "lower")][rows.cumsum()]
    return found


@dataclass(frozen=True)
class Feature:
    """One further column. Text is stored as the position of each value in ``categories``."""

    name: str
    values: Array
    categories: list[Any] | None

    def extended(self, items: list[Any], given: list[Mapping[str, Any]]) -> "Feature":
        """Add coming periods. A text that is not given is the commonest of late."""
        coming, names = np.full((len(given), len(items)), np.nan), self.categories
        cells: dict[tuple[int, int], Any] = {}
        for row, values in enumerate(given):
            if self.name in values:
                value = values[self.name]
                own = value if isinstance(value, Mapping | pd.Series) else None
                own = dict.fromkeys(items, value) if own is None else dict(own)
                cells |= {(row, at): own[item] for at, item in enumerate(items) if item in own}
        if wrong := [value for value in cells.values() if np.ndim(value)]:
            raise InputError(
                f"{self.name} must have one value, or a mapping from items to their own; "
                f"got {wrong[0]!r:.60}"
            )
        past = self.values
        if names is None and np.isnan(past).all() and any(map(_is_text, cells.values())):
            names = []
        if names is None:
            for place, value in cells.items():
                if not pd.isna(value):
                    value = float(value) if isinstance(value, bool | np.bool_) else value
                    coming[place] = checks.number(self.name, value)
            return replace(self, values=np.vstack([past, coming]))
        for item, column in enumerate(past.T):
            codes, counts = np.unique(column[~np.isnan(column)][-_USUAL:], return_counts=True)
            coming[:, item] = codes[counts.argmax()] if codes.size else _BLANK
        index = {name: code for code, name in enumerate(names)}
        for place, value in cells.items():
            coming[place] = _BLANK if pd.isna(value) else index.setdefault(value, len(index))
        return Feature(self.name, np.vstack([past, coming]), list(index))

    def columns(self, needed: Mask) -> Array:
        """Return what the smoother sees of each period and item, along a last axis.

        A text has a column for each value. A number is its distance from the item's first, as a
        share of its range so far, and where it is missing, the median of late stands in.
        """
        values = self.values.copy()
        if self.categories is not None:
            ranks = np.array(
                [pd.factorize(each)[0] for each in np.where(values < 0, np.nan, values).T]
            ).T
            return ranks[..., None] == np.arange(min(ranks.max() + 1, MOST_CATEGORIES))
        known = np.isfinite(values)
        holes = (needed & ~known).any(axis=0)
        usual = of_late(values[:, holes], known[:, holes], 0.5)
        values[:, holes] = np.where(known[:, holes], values[:, holes], usual)
        first = values[known.argmax(axis=0), np.arange(values.shape[1])]
        width = np.fmax.accumulate(values) - np.fmin.accumulate(values)
        return np.nan_to_num((values - first) / np.where(width > 0, width, 1))[..., None]


def _is_text(value: Any) -> bool:
    return not (pd.isna(value) or is_number(value) or isinstance(value, np.bool_))


def _coded(name: str, cells: pd.Series) -> tuple[Array, list[Any] | None]:
    """Return a feature's numbers, or the position of each text and those texts."""
    if not pd.api.types.is_numeric_dtype(cells):
        names = sorted(cells.dropna().unique(), key=str)
        texts = list(filter(_is_text, names))
        if len(texts) == len(names) > 0 or isinstance(cells.dtype, pd.CategoricalDtype):
            return pd.Index(names, dtype=object).get_indexer(cells.astype(object)), names
        if texts:
            raise InputError(f"{name} must hold numbers or text, not both; got {show(texts[0])}")
    values = cells.to_numpy(float, na_value=np.nan)
    checks.require(~np.isinf(values), f"{name} must be finite", value=values)
    return values, None


@dataclass(frozen=True)
class Panel:
    """Sales by period and item. Demand is NaN where an item has no row."""

    days: IntArray
    period: str
    items: list[Any]
    demand: Array
    sold_out: Mask
    features: list[Feature]
    #: How many of the last periods are still to come.
    coming: int = 0

    @classmethod
    def of(cls, sales: Any, before: Any = None) -> "Panel":
        """Check a table of sales, and lay out its rows, or those before a date."""
        if not isinstance(sales, pd.DataFrame) or sales.empty:
            raise InputError(
                f"sales must be a DataFrame with rows, as read_sales gives; got {sales!r:.60}"
            )
        if lacking := [name for name in FIELDS[:3] if name not in sales]:
            raise InputError(
                f"sales lacks the column {listing(lacking)}; it has {listing(map(str, sales))}"
            )
        if (twice := sales.columns.duplicated()).any():
            raise InputError(f"sales has several columns named {show(sales.columns[twice][0])}")
        numbered = pd.api.types.is_numeric_dtype(sales["date"])
        days = day_numbers("each date in sales", sales["date"], numbered)
        if before is not None:
            kept = days < day_numbers("date", [before], numbered)[0]
            if not kept.any():
                raise InputError(f"sales has no row before {before}, so nothing can be forecast")
            sales, days = sales[kept], days[kept]
        demand = checks.numbers("demand", sales["demand"].to_numpy())
        checks.not_negative(demand=demand)
        column, items = pd.factorize(sales["item"])
        if column.min() < 0:
            raise InputError(
                f"sales has a row without an item, on {sales['date'].iloc[column.argmin()]}"
            )
        distinct, row = np.unique(days, return_inverse=True)
        period = NUMBERED if numbered else spacing(distinct, sales.attrs.get("period", "day"))
        twice = pd.Series(row * len(items) + column).duplicated().to_numpy()
        if twice.any():
            at = twice.argmax()
            date, item = str(sales["date"].iloc[at])[:10], list(items)[column[at]]
            raise InputError(
                f"sales has several rows for {show(item)} on {date}; add them up first"
            )

        def grid(values: Any, empty: Any = np.nan) -> Any:
            laid = np.full((distinct.size, len(items)), empty)
            laid[row, column] = values
            return laid

        marks = sales.get("sold_out", pd.Series(False))
        if wrong := [each for each in marks.unique() if pd.isna(each) or each not in (0, 1)]:
            raise InputError(f"sold_out must hold True or False; got {show(wrong[0])}")
        features = []
        for name in (name for name in sales if name not in FIELDS):
            values, categories = _coded(str(name), sales[name])
            features.append(Feature(name, grid(values), categories))
        if (
            sum(min(len(each.categories or [0]), MOST_CATEGORIES) for each in features)
            > MOST_COLUMNS
        ):
            raise InputError(
                f"sales has too many features ({listing(str(each.name) for each in features)}); "
                f"keep up to {MOST_COLUMNS}, counting each value of a text as one"
            )
        return cls(
            distinct, period, list(items), grid(demand), grid(marks.to_numpy(bool), False), features
        )

    @property
    def slots(self) -> IntArray:
        """Numbers that rise by one from each period to the next."""
        return slot(self.days, self.period)

    @property
    def needed(self) -> Mask:
        """Where an item has a row, or the period is still to come."""
        to_come = np.arange(self.days.size) >= self.days.size - self.coming
        return np.isfinite(self.demand) | to_come[:, None]

    def dates(self, days: Any) -> Any:
        """Return days as a table of sales has them."""
        if self.period == NUMBERED:
            return days
        return pd.DatetimeIndex(days.astype("datetime64[D]")).as_unit(pd.to_datetime(["2000"]).unit)

    def part(self, columns: slice) -> "Panel":
        """Return some of the items."""
        return replace(
            self,
            items=self.items[columns],
            demand=self.demand[:, columns],
            sold_out=self.sold_out[:, columns],
            features=[replace(each, values=each.values[:, columns]) for each in self.features],
        )

    def extended(self, days: IntArray, given: list[Mapping[str, Any]]) -> "Panel":
        """Add coming periods, each with its features: one value, or a mapping by item."""
        known = {each.name for each in self.features}
        if unknown := [name for values in given for name in values if name not in known]:
            hint = checks.suggestion(str(unknown[0]), map(str, known))
            raise InputError(f"sales has no feature {show(unknown[0])}.{hint}")
        shape = days.size, len(self.items)
        return replace(
            self,
            days=np.append(self.days, days),
            demand=np.vstack([self.demand, np.full(shape, np.nan)]),
            sold_out=np.vstack([self.sold_out, np.zeros(shape, bool)]),
            features=[each.extended(self.items, given) for each in self.features],
            coming=self.coming + days.size,
        )
