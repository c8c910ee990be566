"""The options that say how a file lays out its sales, checked before it is opened."""

from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from tailplan.core import checks
from tailplan.core.errors import InputError
from tailplan.core.messages import show
from tailplan.core.option_format import option
from tailplan.core.periods import FIELDS, PERIODS
from tailplan_io.cells import key
from tailplan_io.options import header_name


def _headers(name: str, given: Any) -> list[str]:
    if given is None:
        return []
    several = np.iterable(given) and not isinstance(given, str | bytes)
    headers = [header_name(name, each) for each in (given if several else [given])]
    if len(set(map(key, headers))) < len(headers):
        raise InputError(f"{name} must name each column once; got {show(headers)}")
    return headers


@dataclass(kw_only=True)
class Request:
    """The arguments of ``read_sales`` that ``read_sample`` lacks. Headers become lists."""

    column: Any = None
    date: str | None = None
    item: Any = None
    period: str = "day"
    count_rows: bool = False
    absent: str | None = None
    stock: Any = None
    sold_out: Any = None
    features: Any = ()
    #: The stock, if it was given as a number.
    level: float | None = None
    #: The columns of ``sold_out`` that were given as "waste=0", and so hold what was left.
    left: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if isinstance(self.stock, Real) and not isinstance(self.stock, bool):
            self.level, self.stock = checks.number("stock", self.stock), None
            checks.positive(stock=self.level)
        for name in "column", "item", "stock", "sold_out", "features":
            setattr(self, name, _headers(name, getattr(self, name)))
        self.left = tuple(name[:-2] for name in self.sold_out if name.endswith("=0"))
        self.sold_out = [name.removesuffix("=0") for name in self.sold_out]
        if self.date is not None:
            self.date = header_name("date", self.date)
        for name, choices, rule in (
            ("period", PERIODS, "'day', 'week' or 'month'"),
            ("absent", (None, "zero", "closed"), "'zero' or 'closed'"),
            ("count_rows", (True, False), "true or false"),
        ):
            value = getattr(self, name)
            if not isinstance(value, str | int | np.bool_ | None) or value not in choices:
                raise InputError(f"{name} must be {rule}; got {show(value)}")
        if self.count_rows and self.column:
            raise InputError(
                f"Pass either {option(column=self.column[0])} to add up that column, or "
                f"{option(count_rows=True)} to count each row as one unit, not both."
            )
        for name in "stock", "sold_out":
            if len(getattr(self, name)) not in (0, 1, len(self.column)):
                raise InputError(f"{name} must name one column, or one for each in column")
        if clash := [name for name in self.features if name in FIELDS]:
            raise InputError(
                f"a feature cannot be called {show(clash[0])}, which the result uses for itself; "
                "rename that column in the file"
            )
        roles = [*self.column, *self.item, *self.stock, *self.sold_out, self.date]
        keys = [key(name) for name in roles if name]
        if twice := [name for name in keys if keys.count(name) > 1]:
            raise InputError(f"the column {show(twice[0])} is named by two options; keep one")

    @property
    def names(self) -> tuple[str, ...]:
        """Every column named."""
        dated = [self.date] if self.date else []
        return (*self.column, *dated, *self.item, *self.stock, *self.sold_out, *self.features)
