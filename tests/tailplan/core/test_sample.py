"""A sample's checks, and its copy of the values."""

import numpy as np
import pytest

import tailplan as tp

pytestmark = pytest.mark.filterwarnings("ignore:.*lies below zero")


@pytest.mark.parametrize(
    ("weights", "message"),
    [([1], "one entry"), ([1, -1], "negative"), ([0, 0], "all be zero"), ([1, np.nan], "finite")],
)
def test_bad_weights_are_refused(weights, message):
    with pytest.raises(ValueError, match=message):
        tp.Sample([1, 2], weights)


def test_a_sample_is_a_frozen_copy():
    values = np.array([2.0, 1.0])
    sample = tp.Sample(values)
    values[0] = 9
    assert sample.values.tolist() == [2, 1]
    with pytest.raises(ValueError, match="read-only"):
        sample.values[0] = 0
