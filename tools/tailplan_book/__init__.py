"""The book's pages, worksheets, chapters and runner.

The names exported here are the front door. A notebook imports them, `tailplan`, and its own module
in `chapters`, and nothing else of ours. Saved copies of notebooks rely on these names.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tailplan.core import checks
    from tailplan.core.errors import InputError
    from tailplan.core.messages import count
    from tailplan_book import claims, worksheets
    from tailplan_book.display import chart, inputs, live, plans, show
    from tailplan_book.display.text import (
        about,
        chance,
        change,
        escape,
        fixed,
        listed,
        num,
        pct,
        worst,
    )

__all__ = [
    "InputError",
    "about",
    "chance",
    "change",
    "chart",
    "checks",
    "claims",
    "count",
    "escape",
    "fixed",
    "inputs",
    "listed",
    "live",
    "num",
    "pct",
    "plans",
    "show",
    "worksheets",
    "worst",
]

#: Each name loads on first use, since `tailplan list` can do without SciPy and Matplotlib.
_MODULES = {
    "checks": "tailplan.core",
    "claims": "tailplan_book",
    "worksheets": "tailplan_book",
    **dict.fromkeys(["chart", "inputs", "live", "plans", "show"], "tailplan_book.display"),
}
_ATTRIBUTES = {
    "InputError": "tailplan.core.errors",
    "count": "tailplan.core.messages",
    **dict.fromkeys(
        ["about", "chance", "change", "escape", "fixed", "listed", "num", "pct", "worst"],
        "tailplan_book.display.text",
    ),
}


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(f"{_MODULES[name]}.{name}")
    if name in _ATTRIBUTES:
        return getattr(import_module(_ATTRIBUTES[name]), name)
    raise AttributeError(f"module 'tailplan_book' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
