"""Dates as users write them, turned into whole numbers."""

import datetime as dt
import re
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_hashable, is_number

from tailplan.core.checks import IntArray
from tailplan.core.errors import InputError
from tailplan.core.messages import show

_UTC_OFFSET = re.compile(r"(:\d\d(?:\.\d+)?) ?(?:Z|[-+]\d\d:?(?:\d\d)?)$")
#: Beyond this a float no longer tells consecutive periods apart with any margin.
_MAX_NUMBER = 1e15


def day_numbers(name: str, dates: Any, numbered: bool) -> IntArray:
    """Return days since 1970, or the numbers of periods that have no dates.

    Parameters
    ----------
    name : str
        What an error calls the dates.
    dates : sequence
        Dates of any type, or text with the year first.
    numbered : bool
        Whether to expect whole numbers in place of dates.
    """
    given = pd.Series(dates)
    if numbered:
        wanted, found = "the whole number of a period, as in sales", np.full(len(given), np.nan)
        if given.dtype.kind in "iuf":
            found = given.to_numpy(float, na_value=np.nan)
        wrong = (found != found.round()) | (abs(found) > _MAX_NUMBER)
    else:
        wanted = "a date, written year first as in 2024-03-31"
        plain = given.where(given.map(is_hashable)) if given.dtype == object else given
        index, distinct = pd.factorize(plain, use_na_sentinel=False)
        local = [None if is_number(each) else _local_time(each) for each in distinct]
        read = pd.to_datetime(pd.Series(local, dtype=object), format="ISO8601", errors="coerce")
        found, wrong = read.to_numpy("datetime64[D]")[index], read.isna().to_numpy()[index]
    if wrong.any():
        raise InputError(f"{name} must be {wanted}; got {show(given.iloc[wrong.argmax()])}")
    return found.astype(np.int64)


def _local_time(date: Any) -> Any:
    """Drop the time zone, which may differ from one date to the next, and keep the local time."""
    if isinstance(date, str):
        return _UTC_OFFSET.sub(r"\1", date.strip())
    if isinstance(date, pd.Period):
        return date.start_time
    return date.replace(tzinfo=None) if isinstance(date, dt.datetime) else date
