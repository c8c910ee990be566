"""Orders for many items at once."""

from dataclasses import replace

import numpy as np
import pytest

import tailplan as tp
from simulated_sales import SALES, SHOP, day
from tailplan.forecasting.ordering import OrderPolicy
from tailplan.forecasting.sample_batch import SampleBatch

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("shop", "aim", "message"),
    [
        ({"other": SHOP}, {}, "one for each item; for 0"),
        (tp.Newsvendor(price=[2, 3], cost=1), {}, "single"),
        (SHOP, {"beta": 2}, "beta must"),
        (SHOP, {"beta": [0.1, 0.2]}, "beta must"),
        (SHOP, {"min_service": 90}, "min_service must"),
    ],
)
def test_bad_aims(shop, aim, message):
    with pytest.raises(ValueError, match=message):
        tp.backtest(shop, SALES, day(20), **aim)


@pytest.mark.parametrize("aim", [(0, 1, None), (0.8, 1, None), (0.9, 0.5, 0.8)], ids=str)
def test_no_other_whole_order_is_better(aim):
    rng, (beta, caution, service) = np.random.default_rng(0), aim
    batch = SampleBatch.of(rng.gamma(3, 5, (6, 25)), rng.random((6, 25)))
    shops = {item: replace(SHOP, cost=3 + 2 * item) for item in range(6)}
    found, amounts = OrderPolicy.of(shops, range(6), aim).whole_orders(batch), np.arange(80)
    for item, shop in shops.items():
        every = shop.evaluate(batch.sample(item), amounts, beta)
        serves = shop.service(batch.sample(item), amounts).chance_short <= 1 - (service or 0)
        blend = (1 - caution) * every.expected_profit + caution * every.tail_profit
        assert found[item] == np.where(serves, blend, -np.inf).argmax()
