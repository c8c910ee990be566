"""Dates in any writing, and in any century."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

from simulated_sales import (
    centuries_away,
    counts,
    day,
    messy,
    order,
    orders,
    table,
)

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("weeks", [centuries_away(-20871), centuries_away(20871), 1461])
def test_a_shift_by_whole_weeks_changes_next_to_nothing(weeks):
    sales, shift = messy(), np.timedelta64(7 * weeks, "D")
    moved = sales.assign(date=sales["date"].to_numpy("datetime64[D]") + shift)
    expected = orders(sales, day(1)).to_numpy()
    np.testing.assert_allclose(orders(moved, moved["date"].min()), expected)


WRITINGS = {
    "text": lambda dates: dates.dt.strftime("%Y-%m-%d"),
    "date": lambda dates: dates.dt.date,
    "evening": lambda dates: dates + pd.Timedelta(hours=23),
    "zone": lambda dates: dates.dt.tz_localize("Pacific/Auckland"),
    "two offsets": lambda dates: dates.dt.tz_localize("Europe/Berlin").astype(str),
    "categories": lambda dates: dates.astype("category"),
    "periods": lambda dates: dates.dt.to_period("D"),
}


@pytest.mark.parametrize("write", WRITINGS.values(), ids=WRITINGS)
def test_dates_may_be_written_in_any_way(write):
    sales = table(counts(100, 40))
    written = sales.assign(date=write(sales["date"]))
    expected = orders(sales, day(96))
    for start in written["date"][96], np.datetime64("2023-04-08"), dt.date(2023, 4, 8):
        np.testing.assert_array_equal(orders(written, start), expected)
        assert order(written, start) == expected.iloc[0]
