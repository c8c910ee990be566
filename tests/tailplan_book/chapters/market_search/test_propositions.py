"""The propositions of the chapter on two rivals, on samples with ties and negative values."""

from dataclasses import replace

import numpy as np
import pytest

import tailplan as tp

pytestmark = [
    pytest.mark.parametrize("seed", range(25)),
    pytest.mark.filterwarnings("ignore:.*lies below zero"),
]


def case(seed):
    rng = np.random.default_rng(seed)
    game = tp.MarketSearch(
        price=8,
        wholesale=rng.integers(1, 8),
        holding=rng.integers(3),
        backorder=rng.choice([0, 1, 10]),
        spill_to_first=rng.choice([0, 0.3, 0.5, 1]),
        spill_to_second=rng.choice([0, 0.5, 0.8]),
    )
    demands = [tp.Sample(rng.integers(-20, 60, rng.integers(1, 6))) for _ in range(2)]
    return game, demands, rng.choice([0, 0.5, 0.8, 1], 2)


def test_the_reply_is_the_smallest_best_order(seed):
    game, demands, betas = case(seed)
    reply = game.best_replies(demands, (0, 15), betas)[0]
    for order in np.maximum(reply.quantity + np.array([-30, -0.01, 0.01, 30]), 0):
        gain = game.evaluate(demands, (order, 15), betas)[0].tail_profit - reply.tail_profit
        assert gain < (-1e-9 if order < reply.quantity else 1e-9)


def test_a_reply_falls_by_at_most_the_spill(seed):
    game, demands, betas = case(seed)
    replies = [game.best_replies(demands, (0, y), betas)[0].quantity for y in range(0, 70, 7)]
    falls = -np.diff(replies) / 7
    assert falls.min() >= -1e-9
    assert falls.max() <= game.spill_to_first + 1e-9


def test_each_round_of_replies_closes_in(seed):
    game, demands, betas = case(seed)
    root = game.equilibrium(demands, betas).orders[0]
    for start in 0, 25, 200:
        second = game.best_replies(demands, (start, 0), betas)[1].quantity
        first = game.best_replies(demands, (0, second), betas)[0].quantity
        factor = game.spill_to_first * game.spill_to_second
        assert abs(first - root) <= factor * abs(start - root) + 1e-8


def test_more_spill_raises_one_order_and_lowers_the_other(seed):
    game, demands, betas = case(seed)
    games = [replace(game, spill_to_first=spill) for spill in (0, 0.4, 0.7, 1)]
    moves = np.diff([each.equilibrium(demands, betas).orders for each in games], axis=0)
    assert (moves * [1, -1]).min() >= -1e-8
