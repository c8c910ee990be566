"""A peak that comes at the same time every year."""

import numpy as np
import pandas as pd
import pytest

from simulated_sales import assert_agrees, order, table
from tailplan.forecasting.panel import SalesPanel
from tailplan.forecasting.smoothing import smooth

pytestmark = pytest.mark.filterwarnings("error")

SECOND_SUNDAYS = pd.date_range("2022", "2026", freq="WOM-2SUN")
PEAKS = {
    "a week": ("W-MON", lambda d: d.isocalendar().week.to_numpy() == 51, "2025-12-15"),
    "a date": ("D", lambda d: (d.month == 12) & (d.day == 24), "2025-12-24"),
    "a weekday": ("D", lambda d: d.isin(SECOND_SUNDAYS[SECOND_SUNDAYS.month == 5]), "2025-05-11"),
}


@pytest.mark.parametrize(("spacing", "is_peak", "coming"), PEAKS.values(), ids=PEAKS)
@pytest.mark.parametrize("factor", [3, 0.3])
def test_a_peak_of_earlier_years_is_expected_then_and_only_then(spacing, is_peak, coming, factor):
    dates = pd.date_range("2022-10-03", pd.Timestamp(coming) + pd.Timedelta(days=14), freq=spacing)
    sales = table(
        np.random.default_rng(0).poisson(200 * np.where(is_peak(dates), factor, 1)), dates
    )
    assert order(sales, coming) == pytest.approx(205 * factor, rel=0.15)
    assert order(sales, dates[-1]) == pytest.approx(207, rel=0.07)
    if spacing != "D":
        assert_agrees(sales, dates[-4])


def test_spikes_that_meet_by_chance_are_no_peak():
    rng = np.random.default_rng(0)
    demand = rng.poisson(20 * np.where(rng.random((1100, 10)) < 0.04, 4, 1))
    assert np.mean(smooth(SalesPanel.of(table(demand))).log_peak[730:] != 0) < 1e-3
