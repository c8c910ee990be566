"""The reader's options, checked before the file is opened."""

import datetime as dt
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

from tailplan.core.errors import InputError
from tailplan.core.messages import show
from tailplan.core.option_format import option
from tailplan_io.cells import key
from tailplan_io.dates import FIRST_YEAR, LAST_YEAR, parse_date

DAYS_PER_UNIT = {"days": 1.0, "weeks": 7.0, "months": 30.4375}


def header_name(name: str, value: object) -> str:
    """Return a column's name. A year may be given as a number; a position may not."""
    year = isinstance(value, Integral) and FIRST_YEAR <= int(value) <= LAST_YEAR
    if not year and not (isinstance(value, str) and key(value)):
        raise InputError(f"{name} must name a column by its header; got {show(value)}")
    return str(value)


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
        whole = isinstance(wanted, str | bytes | Mapping | range)
        values = list(wanted) if isinstance(wanted, Iterable) and not whole else [wanted]
        if not values or not all(map(_is_condition, values)):
            raise InputError(
                f"where must give {show(name)} a value, a range or a list of them; "
                f"got {show(wanted)}"
            )
        filters[header_name("where", name)] = values
    return filters


@dataclass(kw_only=True)
class Options:
    """The arguments that the readers share, checked and put in one form."""

    column: str | None = None
    start: str | None = None
    end: str | None = None
    weight: str | None = None
    where: Any = None
    unit: str = "days"
    dayfirst: bool | str | None = None
    decimal: str | None = None
    as_of: Any = None
    skip_invalid: bool = False
    sheet: str | None = None
    encoding: str | None = None
    blank: str | None = None
    #: Further headers that the table must have, such as that of the dates of sales.
    others: tuple[str, ...] = ()
    #: Those of them whose numbers are names, so that a merged one belongs to each of its rows.
    labels: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for name in "column", "start", "end", "weight":
            if getattr(self, name) is not None:
                setattr(self, name, header_name(name, getattr(self, name)))
        for name, choices, rule in (
            ("unit", tuple(DAYS_PER_UNIT), "'days', 'weeks' or 'months'"),
            ("dayfirst", (None, True, False, "year"), "True, False, 'year' or None"),
            ("decimal", (None, ".", ","), "'.', ',' or None"),
            ("skip_invalid", (True, False), "True or False"),
            ("blank", (None, "zero"), "'zero' or None"),
        ):
            value = getattr(self, name)
            if not isinstance(value, str | Integral | np.bool_ | None) or value not in choices:
                raise InputError(f"{name} must be {rule}; got {show(value)}")
        self.where = {} if self.where is None else _filters(self.where)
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
            self.as_of = parse_date("as_of", self.as_of)
            if self.start is None:
                raise InputError(f"as_of applies to dates only: pass {dates}, or drop as_of.")

    @property
    def measured(self) -> list[str]:
        """The columns named as holding numbers or dates."""
        return [name for name in (self.column, self.start, self.end, self.weight) if name]

    @property
    def names(self) -> list[str]:
        """Every column named."""
        return [*self.measured, *self.others, *self.where]
