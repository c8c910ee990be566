"""What all results share: scalars as Python numbers, and a readable form."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from tailplan.core import checks


def _short(value: Any) -> str:
    if isinstance(value, float):
        return f"{value + 0.0:.6g}" if abs(value) < 1e6 else f"{value:.0f}"
    if isinstance(value, tuple):
        return f"({', '.join(map(_short, value))})"
    if isinstance(value, np.ndarray):
        return np.array2string(value, precision=4, threshold=8, separator=", ")
    return repr(value)


@dataclass(frozen=True, repr=False)
class Result:
    """The base of every result."""

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if np.any(value != value):
                raise ValueError(
                    f"{field.name} could not be computed: the inputs are too large, or the "
                    "distribution's own functions fail for them"
                )
            if isinstance(value, np.ndarray | np.generic):
                object.__setattr__(self, field.name, checks.plain(value))

    def __repr__(self) -> str:
        shown = (f"{field.name}={_short(getattr(self, field.name))}" for field in fields(self))
        return f"{type(self).__name__}({', '.join(shown)})"
