"""What all results share: scalars as Python numbers, and a readable form."""

from dataclasses import dataclass, fields, is_dataclass
from html import escape
from itertools import zip_longest
from typing import Any

import numpy as np

from tailplan.core import checks
from tailplan.core.errors import InputError
from tailplan.core.rounding import NOISE, about, column, trimmed

#: The most cases of a batch that its table shows.
_SHOWN = 12
#: A smaller number is shown with an exponent, and not as a row of zeros.
_SCIENTIFIC_BELOW = 1e-5
#: From here on six digits would need an exponent, so a repr shows the whole number.
_WHOLE_FROM = 1e6


def _short(value: Any) -> str:
    if isinstance(value, float):
        return f"{value + 0.0:.6g}" if abs(value) < _WHOLE_FROM else f"{value:.0f}"
    if isinstance(value, tuple):
        return f"({', '.join(map(_short, value))})"
    if isinstance(value, np.ndarray):
        return np.array2string(value, precision=4, threshold=8, separator=", ")
    return repr(value)


def _readable(value: Any) -> str:
    if isinstance(value, np.ndarray | tuple):
        return " and ".join(map(_readable, np.ravel(value).tolist()))
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.0e}" if NOISE < abs(value) < _SCIENTIFIC_BELOW else about(value)
    return str(value)


def readable_fields(result: Any, prefix: str = "") -> dict[str, list[str]]:
    """Return each field as a person would write it. A batch gives its first few cases."""
    found: dict[str, list[str]] = {}
    for field in fields(result):
        name, value = prefix + field.name, getattr(result, field.name)
        if is_dataclass(value):
            found |= readable_fields(value, f"{name}.")
        elif isinstance(value, np.ndarray):
            first = value.ravel()[:_SHOWN].tolist()
            cells = column(first) if value.dtype.kind == "f" else list(map(str, first))
            found[name] = [*cells, "…"] if value.size > _SHOWN else cells
        else:
            # A probability is often compared with one that is nearly the same.
            found[name] = [trimmed(value, 3) if field.name == "probability" else _readable(value)]
    return found


@dataclass(frozen=True, repr=False)
class Result:
    """The base of every result."""

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if np.any(value != value):
                raise InputError(
                    f"{field.name} could not be computed: the inputs are too large, or the "
                    "distribution's own functions fail for them"
                )
            if isinstance(value, np.ndarray | np.generic):
                object.__setattr__(self, field.name, checks.plain(value))

    def __repr__(self) -> str:
        shown = (f"{field.name}={_short(getattr(self, field.name))}" for field in fields(self))
        return f"{type(self).__name__}({', '.join(shown)})"

    def _repr_html_(self) -> str:
        columns = readable_fields(self)
        rows = [[f"<th>{name}</th>" for name in columns]]
        for cells in zip_longest(*columns.values(), fillvalue=""):
            rows.append([f"<td>{escape(cell)}</td>" for cell in cells])
        return "<table>" + "".join(f"<tr>{''.join(row)}</tr>" for row in rows) + "</table>"
