"""The readers' arguments, checked and put in one form before a file is opened."""

import datetime as dt
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

from tailplan.core import checks
from tailplan.core.errors import InputError
from tailplan.core.messages import show
from tailplan.core.option_format import option
from tailplan.core.periods import FIELDS, PERIODS
from tailplan_io.cells.dates import FIRST_YEAR, LAST_YEAR, parse_date
from tailplan_io.cells.text import key

DAYS_PER_UNIT = {"days": 1.0, "weeks": 7.0, "months": 30.4375}
#: What may become of an application.
OUTCOMES = ("approved", "refused", "pending")
#: For each option with a few values, those values and how an error words them.
_CHOICES: dict[str, tuple[tuple[Any, ...], str]] = {
    "dayfirst": ((None, True, False, "year"), "True, False, 'year' or None"),
    "decimal": ((None, ".", ","), "'.', ',' or None"),
    "skip_invalid": ((True, False), "True or False"),
    "blank": ((None, "zero"), "'zero' or None"),
    "unit": (tuple(DAYS_PER_UNIT), "'days', 'weeks' or 'months'"),
    "period": (PERIODS, "'day', 'week' or 'month'"),
    "absent": ((None, "zero", "closed"), "'zero' or 'closed'"),
    "count_rows": ((True, False), "true or false"),
}


def _header(name: str, value: object) -> str:
    """Return a column's name. A year may be given as a number; a position may not."""
    year = isinstance(value, Integral) and FIRST_YEAR <= int(value) <= LAST_YEAR
    if not year and not (isinstance(value, str) and key(value)):
        raise InputError(f"{name} must name a column by its header; got {show(value)}")
    return str(value)


def _as_list(given: Any) -> list[Any]:
    return list(given) if np.iterable(given) and not isinstance(given, str | bytes) else [given]


def _headers(name: str, given: Any) -> list[str]:
    headers = [] if given is None else [_header(name, each) for each in _as_list(given)]
    if len(set(map(key, headers))) < len(headers):
        raise InputError(f"{name} must name each column once; got {show(headers)}")
    return headers


def _is_condition(value: object) -> bool:
    single = str | Real | np.bool_ | dt.date | None
    if isinstance(value, slice):
        ends = [end for end in (value.start, value.stop) if end is not None]
        return value.step is None and bool(ends) and all(isinstance(end, single) for end in ends)
    return isinstance(value, single) or (isinstance(value, range) and bool(value))


def _filters(where: object) -> dict[str, list[Any]]:
    if not isinstance(where, Mapping):
        raise InputError(
            f"where must map columns to values, as in {option(where={'region': 'North'})}; "
            f"got {show(where)}"
        )
    filters = {}
    for name, wanted in where.items():
        values = [wanted] if isinstance(wanted, Mapping | range) else _as_list(wanted)
        if not values or not all(map(_is_condition, values)):
            raise InputError(
                f"where must give {show(name)} a value, a range or a list of them; "
                f"got {show(wanted)}"
            )
        filters[_header("where", name)] = values
    return filters


def _check_encoding(encoding: Any) -> None:
    try:
        "a".encode("utf-8" if encoding is None else encoding)
    except (LookupError, TypeError, ValueError):
        raise InputError(
            "encoding must name a text encoding, such as 'utf-8', 'cp1250' or 'shift_jis'; "
            f"got {show(encoding)}"
        ) from None


@dataclass(frozen=True, kw_only=True)
class Options:
    """The arguments that say how any file is written, and which of its rows to keep."""

    where: Any = None
    dayfirst: bool | str | None = None
    decimal: str | None = None
    skip_invalid: bool = False
    #: One name, or a list of sheets with the same columns.
    sheet: Any = None
    encoding: str | None = None
    blank: str | None = None

    def __post_init__(self) -> None:
        for name, (choices, rule) in _CHOICES.items():
            value = getattr(self, name, choices[0])
            if not isinstance(value, str | Integral | np.bool_ | None) or value not in choices:
                raise InputError(f"{name} must be {rule}; got {show(value)}")
        self._set("where", {} if self.where is None else _filters(self.where))
        for sheet in (
            self.sheet if isinstance(self.sheet, list) and self.sheet[1:] else [self.sheet]
        ):
            if (
                isinstance(sheet, bool)
                or not isinstance(sheet, str | Integral | None)
                or sheet == ""
            ):
                raise InputError(f"sheet must be the name of a sheet; got {show(sheet)}")
        _check_encoding(self.encoding)

    def _set(self, name: str, value: Any) -> None:
        object.__setattr__(self, name, value)

    @property
    def names(self) -> list[str]:
        """Every column that an option names."""
        return list(self.where)

    @property
    def numeric(self) -> list[str] | None:
        """The columns named as holding the figures, or None if those are still to be found."""
        return None

    @property
    def labels(self) -> list[str]:
        """The columns whose numbers are names, so that a merged one belongs to all its rows."""
        return list(self.where)

    @property
    def filter_texts(self) -> list[str]:
        """The texts that ``where`` asks for, which the right encoding should find."""
        return [x for values in self.where.values() for x in values if isinstance(x, str)]


@dataclass(frozen=True, kw_only=True)
class SampleOptions(Options):
    """The arguments of `read_sample`. The outcomes of each kind become lists."""

    column: str | None = None
    start: str | None = None
    end: str | None = None
    weight: str | None = None
    unit: str = "days"
    as_of: Any = None
    status: str | None = None
    approved: Any = None
    refused: Any = None
    pending: Any = None

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in "column", "start", "end", "weight", "status":
            if getattr(self, name) is not None:
                self._set(name, _header(name, getattr(self, name)))
        self._check_dates()
        for kind in OUTCOMES:
            given = getattr(self, kind)
            self._set(kind, [] if given is None else list(map(str, _as_list(given))))
            if getattr(self, kind) and self.status is None:
                raise InputError(
                    f"{kind} names outcomes, so it needs their column: pass {option(status=...)}."
                )
        ended = set(map(key, self.approved + self.refused))
        if twice := [name for name in self.pending if key(name) in ended]:
            raise InputError(f"the outcome {show(twice[0])} is named as two kinds; keep one")

    def _check_dates(self) -> None:
        dates = option(start=..., end=...)
        if self.column and (self.start or self.end):
            raise InputError(
                f"Pass either {option(column=...)} (numbers) or {dates} (dates), not both."
            )
        if (self.start is None) != (self.end is None):
            raise InputError(f"start and end go together: pass {dates}, each a column of dates.")
        if self.start and self.end and key(self.start) == key(self.end):
            raise InputError(f"start and end must be different columns; got {show(self.end)} twice")
        if self.as_of is not None:
            self._set("as_of", parse_date("as_of", self.as_of))
            if self.start is None:
                raise InputError(f"as_of applies to dates only: pass {dates}, or drop as_of.")

    @property
    def measured(self) -> list[str]:
        """The columns named as holding numbers or dates."""
        return [name for name in (self.column, self.start, self.end, self.weight) if name]

    @property
    def names(self) -> list[str]:  # noqa: D102
        return [*self.measured, *filter(None, [self.status]), *self.where]

    @property
    def numeric(self) -> list[str] | None:  # noqa: D102
        named = [name for name in (self.column, self.weight) if name]
        return named if self.column or self.start else None


@dataclass(frozen=True, kw_only=True)
class SalesOptions(Options):
    """The arguments of `read_sales`. Those that may name several columns become lists."""

    column: Any = None
    date: str | None = None
    item: Any = None
    period: str = "day"
    count_rows: bool = False
    absent: str | None = None
    #: A list of columns, or one number.
    stock: Any = None
    sold_out: Any = None
    features: Any = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(self.stock, Real) and not isinstance(self.stock, bool):
            self._set("stock", checks.number("stock", self.stock))
            checks.positive(stock=self.stock)
        else:
            self._set("stock", _headers("stock", self.stock))
        for name in "column", "item", "sold_out", "features":
            self._set(name, _headers(name, getattr(self, name)))
        if self.date is not None:
            self._set("date", _header("date", self.date))
        self._check_together()

    def _check_together(self) -> None:
        if self.count_rows and self.column:
            raise InputError(
                f"Pass either {option(column=self.column[0])} to add up that column, or "
                f"{option(count_rows=True)} to count each row as one unit, not both."
            )
        for name, columns in ("stock", self.stock_columns), ("sold_out", self.sold_out):
            if len(columns) not in (0, 1, len(self.column)):
                raise InputError(f"{name} must name one column, or one for each in column")
        if clash := [name for name in self.features if name in FIELDS]:
            raise InputError(
                f"a feature cannot be called {show(clash[0])}, which the result uses for itself; "
                "rename that column in the file"
            )
        name, uses = max(
            Counter(map(key, self._roles)).items(), key=lambda x: x[1], default=("", 0)
        )
        if uses > 1:
            raise InputError(f"the column {show(name)} is named by two options; keep one")

    @property
    def stock_columns(self) -> list[str]:
        """The columns that hold the stock. There are none if it was given as a number."""
        return self.stock if isinstance(self.stock, list) else []

    @property
    def extras(self) -> list[str]:
        """The columns named as stock, as marks of sold-out rows, or as features."""
        flags = [name.removesuffix("=0") for name in self.sold_out]
        return [*self.stock_columns, *flags, *self.features]

    @property
    def _roles(self) -> list[str]:
        flags = [name.removesuffix("=0") for name in self.sold_out]
        return [*self.column, *filter(None, [self.date]), *self.item, *self.stock_columns, *flags]

    @property
    def names(self) -> list[str]:  # noqa: D102
        return [*self._roles, *self.features, *self.where]

    @property
    def numeric(self) -> list[str] | None:  # noqa: D102
        return self.column if self.column or self.count_rows else None

    @property
    def labels(self) -> list[str]:  # noqa: D102
        return [*self.where, *self.item]
