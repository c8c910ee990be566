"""The hedged newsvendor's searches: against enumeration, and under changes that keep the answer."""

from dataclasses import replace
from itertools import combinations, pairwise, product

import numpy as np
import pytest
from scipy import stats

import tailplan as tp
from brute import newsvendor_profits, worst_mean


def problem(seed, most=7):
    """Return a hedged shop, a few demands far from zero or near it, their counts, and the rng."""
    rng = np.random.default_rng(seed)
    attachment = rng.choice([0, rng.uniform(0, 40)])
    shop = tp.Newsvendor(
        price=rng.choice([7.5, 8, 12]),
        cost=7,
        salvage=rng.choice([0, 5]),
        shortage=rng.choice([0, 2, 20]),
        discount=rng.choice([1, 0.9]),
        tranche=tp.Tranche(
            attachment=attachment,
            detachment=attachment + rng.uniform(1, 80),
            loading=rng.choice([0, 0.2, 1.5]),
        ),
    )
    values = np.unique(rng.uniform(0, 40, rng.integers(2, most + 1)).round(rng.choice([0, 3])))
    return shop, values + rng.choice([0, 1000]), rng.integers(1, 6, values.size), rng


def kinks(shop, values):
    """Return the orders between which every demand's profit is linear."""
    over, under = shop.cost - shop.salvage, shop.price - shop.cost + shop.shortage
    points = np.array([0, shop.tranche.attachment, shop.tranche.detachment])
    orders = np.add.outer(values, np.append(points / over, -points / under))
    return np.unique(np.clip(np.append(orders, 0), 0, values.max()))


def with_zeros(orders, columns):
    """Add the orders at which a column, linear between the given orders, is zero."""
    row, column = np.nonzero(columns[:-1] * columns[1:] < 0)
    share = columns[row, column] / (columns[row, column] - columns[row + 1, column])
    return np.union1d(orders, orders[row] + share * np.diff(orders)[row])


def moved(shop, values, shift, factor):
    """Return the problem in other units and further out, and what becomes of a profit."""
    cover = shop.tranche and replace(
        shop.tranche,
        attachment=factor * shop.tranche.attachment,
        detachment=factor * shop.tranche.detachment,
    )
    gain = shop.discount * (shop.price - shop.cost) * shift
    return replace(shop, tranche=cover), factor * (values + shift), lambda x: factor * (x + gain)


def test_a_valley_between_two_demands_far_from_zero():
    cover = tp.Tranche(attachment=20, detachment=50, loading=0.2)
    order = tp.Newsvendor(price=8, cost=7, shortage=20, tranche=cover).solve([1004, 1031], 0.95)
    assert (order.quantity, order.tail_profit) == pytest.approx((1023 + 2 / 7, 863), abs=1e-9)


@pytest.mark.parametrize("seed", range(40))
def test_the_order_is_the_first_best_of_all_crossings(seed):
    shop, values, counts, rng = problem(seed, most=12)
    beta, orders = rng.choice([0, 0.3, 0.8, 0.95, 1]), kinks(shop, values)
    profits = newsvendor_profits(shop, orders, values, counts)
    orders = with_zeros(orders, (profits[:, :, None] - profits[:, None]).reshape(orders.size, -1))
    tails = -worst_mean(-newsvendor_profits(shop, orders, values, counts), beta, counts)
    order = shop.solve(tp.Sample(values, counts), beta)
    assert order.tail_profit == pytest.approx(tails.max(), abs=1e-8)
    assert order.quantity == pytest.approx(orders[tails >= tails.max() - 1e-9][0], abs=1e-6)


@pytest.mark.parametrize("seed", range(16))
def test_the_safest_order_is_the_best_of_all_steps(seed):
    shop, values, counts, rng = problem(seed, most=[7, 150][seed % 2])
    orders = kinks(shop, values)
    profits = newsvendor_profits(shop, orders, values, counts)
    means = np.average(profits, axis=1, weights=counts)
    target = rng.choice(profits[means.argmax()]) + rng.normal()
    floor = means.max() - rng.choice([0.5, 10, 1e4])
    orders = with_zeros(orders, np.column_stack([profits - target, means - floor]))
    between = newsvendor_profits(shop, (orders[:-1] + orders[1:]) / 2, values, counts)
    allowed = np.average(between, axis=1, weights=counts) >= floor
    chances = np.where(allowed, np.average(between <= target, axis=1, weights=counts), 2)
    means = np.average(newsvendor_profits(shop, orders, values, counts), axis=1, weights=counts)
    richest = np.maximum(means[:-1], means[1:])[chances <= chances.min() + 1e-12].max()
    safe = shop.minimize_shortfall(tp.Sample(values, counts), target, floor)
    assert safe.probability == pytest.approx(chances.min(), abs=1e-12)
    assert safe.expected_profit == pytest.approx(richest, abs=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_orders_follow_a_shift_a_change_of_units_and_a_shuffle(seed):
    shop, values, counts, rng = problem(seed, most=30)
    values, factor = np.repeat(values, counts), rng.choice([1e-4, 1, 300])
    other, far, profit = moved(shop, values, 1e6, factor)
    order, again = shop.solve(values, 0.8), other.solve(rng.permutation(far), 0.8)
    assert again.quantity == pytest.approx(factor * (order.quantity + 1e6), abs=1e-4 * factor)
    assert again.tail_profit == pytest.approx(profit(order.tail_profit), abs=1e-6 * factor)

    target, chances = order.tail_profit + 3.21, []
    for floor in shop.solve(values).expected_profit - np.array([0.1, 3, 100]):
        chances.append(shop.minimize_shortfall(values, target, floor).probability)
        safe = other.minimize_shortfall(rng.permutation(far), profit(target), profit(floor))
        assert safe.probability == pytest.approx(chances[-1])
    assert chances == sorted(chances, reverse=True)


@pytest.mark.parametrize(
    "family",
    [
        lambda start: stats.norm(start + 50, 5),
        lambda start: stats.gamma(2, start, 8),
        lambda start: stats.Mixture([stats.Uniform(a=start + x, b=start + x + 1) for x in (4, 31)]),
    ],
    ids=["normal", "gamma", "mixture"],
)
def test_a_continuous_demand_is_solved_as_well_far_from_zero(family):
    cover = tp.Tranche(attachment=20, detachment=50, loading=0.2)
    shop = tp.Newsvendor(price=8, cost=7, shortage=20, tranche=cover)
    near, far, orders = family(0), family(1e6), np.linspace(0, 90, 901)
    best = shop.solve(near, 0.95).tail_profit
    assert best >= shop.evaluate(near, orders, 0.95).tail_profit.max() - 1e-9
    assert shop.solve(far, 0.95).tail_profit - 1e6 == pytest.approx(best, abs=1e-5)
    chance = shop.minimize_shortfall(near, best + 15).probability
    assert chance <= shop.profit_cdf(near, orders, best + 15).min() + 1e-9
    assert shop.minimize_shortfall(far, best + 15 + 1e6).probability == pytest.approx(
        chance, abs=1e-5
    )


def test_a_law_whose_probabilities_are_integrals_matches_its_closed_form():
    shop = tp.Newsvendor(price=3, cost=1, tranche=tp.Tranche(attachment=5, detachment=30))
    slow = stats.truncate(stats.Uniform(a=-50, b=150), lb=0, ub=100)
    for call in (lambda d: shop.solve(d, 0.9), lambda d: shop.minimize_shortfall(d, 30)):
        assert vars(call(slow)) == pytest.approx(vars(call(stats.uniform(0, 100))), rel=1e-5)


def test_a_tranche_is_found_when_most_designs_tie():
    shop = tp.Newsvendor(price=8, cost=7, salvage=5, shortage=20)
    demand = tp.Sample([1, 2, 3, 4, 5, 6, 8], [1, 5, 7, 6, 7, 3, 1])
    for budget in (1, 1.23):
        hedge = shop.best_tranche(demand, budget=budget, loading=0.3, target=-3)
        assert hedge.order.probability == pytest.approx(5 / 30)


def score(hedge):
    order = hedge.order
    return order.probability if isinstance(order, tp.SafeOrder) else -order.tail_profit


def offer(seed, aim):
    shop, values, counts, rng = problem(seed)
    plain, sample = replace(shop, tranche=None), tp.Sample(values, counts)
    goal = {"beta": rng.choice([0.5, 0.8, 1])}
    if aim == "target":
        goal = {"target": plain.solve(sample, 0.5).tail_profit + rng.uniform(0, 10)}
        if seed % 2:
            goal["min_expected_profit"] = plain.solve(sample).expected_profit - 8
    return plain, values, counts, shop.tranche.loading, goal


@pytest.mark.parametrize(("seed", "aim"), list(product(range(6), ["beta", "target"])))
def test_more_budget_never_hurts_and_a_grid_never_wins(seed, aim):
    plain, values, counts, loading, goal = offer(seed, aim)
    budgets, sample = [0, 1, 4, 15, 1e3], tp.Sample(values, counts)
    hedges = [plain.best_tranche(sample, budget=b, loading=loading, **goal) for b in budgets]
    assert all(score(more) <= score(less) + 1e-8 for less, more in pairwise(hedges))

    over, under = plain.cost - plain.salvage, plain.price - plain.cost + plain.shortage
    orders = np.linspace(values[0], values[-1], 31)[:, None, None]
    missed = np.maximum(over * (orders - values), under * (values - orders))
    low, high = np.array(list(combinations(missed.max() * np.linspace(0, 1, 30) ** 2, 2))).T
    payouts = np.clip(missed, low[:, None], high[:, None]) - low[:, None]
    premiums = plain.discount * (1 + loading) * np.average(payouts, axis=-1, weights=counts)
    profits = plain.discount * ((plain.price - plain.cost) * values - missed + payouts)
    profits -= premiums[..., None]
    floor = goal.get("min_expected_profit", -np.inf)
    if aim == "beta":
        scores = worst_mean(-profits, goal["beta"], counts)
    else:
        scores = np.average(profits <= goal["target"], axis=-1, weights=counts)
        scores[np.average(profits, axis=-1, weights=counts) < floor] = np.inf
    for budget, hedge in zip(budgets, hedges, strict=True):
        assert hedge.premium <= budget
        assert hedge.order.expected_profit >= floor
        assert score(hedge) <= scores[premiums <= budget].min(initial=np.inf) + 1e-8


@pytest.mark.parametrize(("seed", "aim"), list(product(range(6), ["beta", "target"])))
def test_the_best_tranche_follows_a_shift_a_change_of_units_and_a_shuffle(seed, aim):
    plain, values, counts, loading, goal = offer(seed, aim)
    values, factor = np.repeat(values, counts), [1e-3, 50][seed % 2]
    _, far, profit = moved(plain, values, 1e5, factor)
    there = goal if aim == "beta" else {name: profit(value) for name, value in goal.items()}
    best = score(plain.best_tranche(values, budget=6, loading=loading, **goal))
    far = np.random.default_rng(seed).permutation(far)
    again = score(plain.best_tranche(far, budget=6 * factor, loading=loading, **there))
    if aim == "beta":
        assert -again == pytest.approx(profit(-best), abs=1e-6 * factor)
    else:
        assert again == pytest.approx(best)
