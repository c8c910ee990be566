"""Demand behind a sold-out period, against SciPy's truncated normal."""

import numpy as np
import pytest
from scipy import stats

from tailplan.forecasting import root_normal

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(("bound", "mean", "dispersion"), [(5, 30, 1), (30, 30, 4), (90, 40, 2)])
def test_the_root_is_a_truncated_normal(bound, mean, dispersion):
    centre, sd = np.sqrt(mean - dispersion / 4), np.sqrt(dispersion) / 2
    root = stats.truncnorm((np.sqrt(bound) - centre) / sd, np.inf, centre, sd)
    found = root_normal.truncated_moments(bound, mean, dispersion)
    assert found == pytest.approx((root.moment(2), root.var() / sd**2))
    chances = np.array([0.01, 0.5, 0.99])
    found = root_normal.truncated_root(bound, mean, dispersion, chances)
    np.testing.assert_allclose(found, root.isf(chances))
