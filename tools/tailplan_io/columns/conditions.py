"""What a value in ``where`` asks of a cell: to be the same, or to lie in a range."""

import math
import operator
import re
from collections.abc import Callable
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from tailplan.core.checks import Array, Mask
from tailplan_io.cells.column import Column
from tailplan_io.cells.dates import is_date
from tailplan_io.cells.numbers import MISSING, is_number, number_readings, truth
from tailplan_io.cells.text import Stored, key
from tailplan_io.formats.grid import HEAD_ROWS

#: A comparison, and the number, date or text to compare with.
Bound = tuple[Callable[[Any, Any], Any], object]

_SIGNS = {
    ">=": operator.ge,
    "≥": operator.ge,
    "<=": operator.le,
    "≤": operator.le,
    ">": operator.gt,
    "<": operator.lt,
}
_COMPARISON = re.compile(rf"({'|'.join(_SIGNS)})\s*(.+)")
#: A column with more spellings than this holds more than yes and no.
_MOST_TRUTHS = 20
#: In these columns an empty cell means no.
_TICKS = [{tick, ""} for tick in "x✓✔"]
_RANGE = re.compile(r"(.*?)\s*\.{2,3}\s*(.*)")
#: Zeros that a number does not need, but that tell one code from another: 0012 and 1.10.
_PADDING = re.compile(r"(0*)\d+(?:[.,]\d*[1-9](0*)|[.,]0*)?")


def text_of_condition(value: object) -> str:
    """Spell a wanted value as a cell would."""
    if isinstance(value, slice):
        return f"{text_of_condition(value.start)}..{text_of_condition(value.stop)}"
    return "" if value is None else str(value).removesuffix(" 00:00:00")


def bounds_of(value: object) -> list[Bound]:
    """Return the bounds that a value sets, or none if it is not a range of numbers or dates."""
    bounds: list[Bound] = []
    if isinstance(value, slice):
        bounds = [(operator.ge, value.start), (operator.le, value.stop)]
    elif isinstance(value, str) and len(value) < 200:
        if match := _COMPARISON.fullmatch(value.strip()):
            bounds = [(_SIGNS[match[1]], match[2])]
        elif match := _RANGE.fullmatch(value.strip()):
            bounds = [(operator.ge, match[1] or None), (operator.le, match[2] or None)]
    bounds = [bound for bound in bounds if bound[1] is not None]
    readable = (isinstance(x, Real) or is_number(str(x)) or is_date(str(x)) for _, x in bounds)
    return bounds if all(readable) else []


def either(readings: Array) -> Array:
    """Give a cell that has one reading that reading on both sides."""
    return np.where(np.isnan(readings), readings[::-1], readings)


def numbers_of(value: object) -> Array:
    """Return a wanted number under each decimal mark, with shape (2, 1)."""
    if isinstance(value, str):
        return either(np.array(number_readings(value))[:, None])
    if not isinstance(value, Real | np.bool_):
        return np.full((2, 1), math.nan)
    return np.full((2, 1), min(max(value, -1e308), 1e308), float)


def _padding(text: str) -> tuple[str, ...]:
    match = _PADDING.fullmatch(text)
    return match.groups("") if match else ("", "")


class Comparable:
    """A column's distinct cells, ready to be compared with a wanted value. Masks are over those."""

    def __init__(self, column: Column) -> None:
        self.texts = column.texts
        self.keys = np.array(list(map(key, self.texts)), object)

    @cached_property
    def holds_codes(self) -> bool:
        """Whether some cell is a code such as 0012 or A12, so that 1.1 and 1.10 may be too."""
        return any(re.fullmatch(r"0\d\d+|[a-z]+[-_]?\d[\w.-]*", text) for text in self.keys)

    @cached_property
    def _truths(self) -> list[bool | None]:
        """What each cell says, if the column holds nothing but yes, no and missing values."""
        nothing: list[bool | None] = [None] * len(self.texts)
        if len(self.texts) > _MOST_TRUTHS:
            return nothing
        if not all(truth(text) is not None or MISSING.fullmatch(text) for text in self.keys):
            return nothing
        said = list(map(truth, self.texts))
        return list(map(bool, said)) if set(self.keys) in _TICKS else said

    def literally(self, value: object) -> Mask:
        """Tell which cells are spelt as the value is."""
        return self.keys == key(text_of_condition(value))

    def same_truth(self, value: object) -> Mask:
        """Tell which cells say yes or no as the value does. "no" may be Norway, and "y" an axis."""
        text = key(text_of_condition(value))
        plain = text in ("true", "false") or is_number(text)
        if truth(text) is None or not (plain or (len(text) > 1 and text not in self.keys)):
            return np.zeros(len(self.texts), bool)
        return np.array([said is truth(text) for said in self._truths])

    def other_codes(self, value: object, equal: Mask) -> Mask:
        """Tell which of the cells ``equal`` to some text as numbers are a different code."""
        others = np.zeros_like(equal)
        if isinstance(value, str):
            padding, found = _padding(key(value)), key(value) in self.keys
            long_code = bool(padding[0]) and len(key(value)) > 2
            for index in np.flatnonzero(equal):
                if _padding(self.keys[index]) != padding:
                    # A workbook may only show its numbers with zeros in front.
                    stored = isinstance(self.texts[index], Stored)
                    others[index] = found or self.holds_codes or (long_code and not stored)
        return others

    def compares_dates(self, bound: object) -> bool:
        """Tell whether a bound is a date. 20240131 is one unless the cells are other numbers."""
        text = text_of_condition(bound)
        if not is_date(text):
            return False
        sample = self.texts[:: len(self.texts) // HEAD_ROWS + 1]
        return not is_number(text) or sum(map(is_date, sample)) >= sum(map(is_number, sample))
