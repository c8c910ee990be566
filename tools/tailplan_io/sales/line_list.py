"""Sales in any layout, as one list of lines: a day, an item and an amount."""

from dataclasses import dataclass

import pandas as pd

from tailplan.core.checks import IntArray
from tailplan_io.cells.column import combined
from tailplan_io.formats.grid import MAX_COLUMNS, MAX_ROWS


@dataclass(frozen=True)
class Lines:
    """Sales line by line. Days count from 1970, unless the periods are only numbered."""

    #: ``row``, ``day``, ``item``, ``demand``, ``stock`` and ``sold_out``. Demand is NaN if unknown.
    sold: pd.DataFrame
    #: The ``day`` and ``item`` of the lines whose day ``where`` does not ask for.
    unwanted: pd.DataFrame
    #: The name of each item, by its number.
    names: list[str]
    #: The features of every row of the table, and the day of each row that shows an open day.
    features: pd.DataFrame
    days: pd.Series
    #: The distinct days that were open, and those that were not asked for.
    open: IntArray
    passed: IntArray
    #: What the file's dates stand for, as far as their spelling says.
    kind: str


def item_days(sold: pd.DataFrame) -> IntArray:
    """Number the lines by their item and day, in the order in which those pairs occur."""
    return combined(sold["day"].to_numpy() * MAX_ROWS * MAX_COLUMNS + sold["item"].to_numpy())
