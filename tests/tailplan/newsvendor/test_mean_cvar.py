"""Orders for a blend of the mean and the tail, and with a floor on service."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import tailplan as tp
from examples import GAMMA, ISOGAI, STEAK, STEAKHOUSE, TEN
from programmes import least_blend, random_case


@pytest.mark.filterwarnings("ignore:.*below zero")
@pytest.mark.parametrize("seed", range(60))
def test_an_order_agrees_with_the_programme(seed):
    rng, sample, beta, caution = random_case(seed)
    p, c, r, s = 9, rng.choice([2, 5, 8]), rng.choice([-3, 0, 1]), rng.choice([0, 2, 30])
    service = rng.choice([0, 0, 0.5, 0.9, 1])
    shop = tp.Newsvendor(price=p, cost=c, salvage=r, shortage=s)
    order = shop.solve(sample, beta, caution=caution, min_service=service)
    served = [
        x
        for x in sample.values
        if np.average(sample.values <= x, weights=sample.weights) >= service
    ]
    floor = max(min(served), 0) if service else 0
    least = least_blend([(c - r, r - p), (c - p - s, s)], sample, beta, caution, [(floor, np.inf)])
    assert order.quantity >= floor
    blend = (1 - caution) * order.expected_profit + caution * order.tail_profit
    assert -blend == pytest.approx(least, rel=1e-7, abs=1e-6)


@pytest.mark.parametrize(
    ("caution", "printed"),
    [(0.25, "22.00 177.16 18.54"), (0.5, "19.00 165.71 36.45"), (0.75, "16.00 144.81 51.38")],
)
def test_the_steak(caution, printed, digits):
    assert list(vars(STEAKHOUSE.solve(STEAK, 0.9, caution=caution)).values()) == digits(printed)


def test_the_reference_order(digits):
    order = ISOGAI.solve(stats.expon(scale=5000), 0.9, caution=0.5)
    assert [order.quantity, (order.expected_profit + order.tail_profit) / 2] == digits(
        "3979.3 108.51"
    )


def test_an_orders_caution_and_service_broadcast():
    orders = STEAKHOUSE.solve(STEAK, 0.9, caution=[0, 0.5, 1], min_service=[[0], [0.9]])
    assert orders.quantity == pytest.approx(np.array([[25, 19, 279 / 19], [34, 34, 34]]))


def test_a_problem_of_two_costs():
    demand = tp.Sample([5, 15, 25, 35], [0.1, 0.4, 0.3, 0.2])
    shop = tp.Newsvendor.from_costs(2, 5)
    order = shop.solve(demand)
    assert (order.quantity, order.expected_profit) == (25, pytest.approx(-22))
    assert list(vars(shop.service(demand, 25)).values()) == pytest.approx([0.2, 19 / 21, 6])


HEDGED = replace(STEAKHOUSE, tranche=tp.Tranche(attachment=5, detachment=9))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: STEAKHOUSE.solve(TEN, 0.5, caution=2), "caution must lie between"),
        (lambda: STEAKHOUSE.solve(TEN, min_service=90), "min_service must lie between"),
        (lambda: STEAKHOUSE.solve(GAMMA, min_service=1), "below 1 for an unbounded"),
        (lambda: HEDGED.solve(TEN, 0.5, caution=0.5), "with a tranche"),
        (lambda: HEDGED.solve(TEN, min_service=0.5), "with a tranche"),
        (lambda: HEDGED.advise(TEN), "with a tranche"),
        (lambda: tp.Newsvendor.from_costs(0, 5), "overage must be positive"),
    ],
)
def test_bad_orders_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
