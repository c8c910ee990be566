"""Confidence limits on quantiles."""

import numpy as np
import pytest
from scipy import stats

import tailplan as tp
from tailplan.core.observed import Observed


@pytest.mark.parametrize("size", [1, 7, 30, 500, 20_000])
def test_the_limits_are_the_binomial_order_statistics(size):
    rows = Observed.of(tp.Sample(np.arange(1.0, size + 1)))
    lower, upper = rows.confidence_limits(0.05, 0, size + 1)
    levels = np.array([0.003, 0.11, 0.47, 0.83, 0.979])
    low, high = stats.binom.ppf(0.05, size, levels), stats.binom.ppf(0.95, size, levels) + 1
    slack = size // 2000  # a long history's limits are found at fewer places, on the safe side
    assert ((low - lower.quantile(levels)).clip(0, slack) == low - lower.quantile(levels)).all()
    assert ((upper.quantile(levels) - high).clip(0, slack) == upper.quantile(levels) - high).all()
