"""The realised profit and the order in whole units, against trying every whole number."""

import numpy as np
import pytest

import tailplan as tp
from brute import newsvendor_profits, worst_mean
from tailplan.core.convert import quietly
from tailplan.newsvendor.model import order_problem
from tailplan.newsvendor.profit import prices_of, realised_profit


@pytest.mark.parametrize("seed", range(12))
def test_the_whole_order_is_the_best_that_gives_the_service(seed):
    rng = np.random.default_rng(seed)
    shop = tp.Newsvendor(price=9, cost=rng.uniform(2, 8), salvage=1, shortage=3, discount=0.9)
    demands, orders = rng.gamma(2, 3, 9), np.arange(40)
    beta, caution, service = rng.random(), rng.choice([0, 0.5, 1]), rng.choice([0, 0.7])
    profits = newsvendor_profits(shop, orders, demands)
    assert realised_profit(orders[:, None], demands, **prices_of(shop)) == pytest.approx(profits)

    blends = (1 - caution) * profits.mean(axis=1) - caution * worst_mean(-profits, beta)
    serves = (demands <= orders[:, None]).mean(axis=1) >= service
    found = order_problem(shop, beta, caution, service).whole(quietly(demands))
    assert found == [np.where(serves, blends, -np.inf).argmax()]
