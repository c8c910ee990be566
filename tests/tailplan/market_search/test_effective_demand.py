"""The routes that large samples take, against listing every case."""

import numpy as np
import pytest
from scipy import stats

import tailplan as tp


@pytest.mark.parametrize(
    "other", [np.random.default_rng(0).gamma(3, 10, 80).round(), stats.triang(0.2, 0, 80)]
)
def test_an_equilibrium_on_a_large_sample_is_a_pair_of_best_replies(other):
    sample = np.random.default_rng(4).gamma(3, 10, 4000)
    game = tp.MarketSearch(price=8, wholesale=3, spill_to_first=0.5, spill_to_second=0.25)
    orders = game.equilibrium((sample, other), 0.5).orders
    level = 5 / 8 * 0.5

    def reached(first, second):
        """The chance that each retailer's whole demand is at most a given amount."""
        cdf = getattr(other, "cdf", lambda x: (other <= x[:, None]).mean(axis=1))
        room = first - sample
        spilt = 0.25 * np.maximum(sample - orders[0], 0)
        return np.array(
            [(cdf(orders[1] + room / 0.5) * (room >= 0)).mean(), cdf(second - spilt).mean()]
        )

    assert (reached(*np.subtract(orders, 1e-6)) < level).all()
    assert (reached(*np.add(orders, 1e-6)) >= level - 1e-12).all()
