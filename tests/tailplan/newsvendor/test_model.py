"""The newsvendor against reference values and brute force."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import tailplan as tp
from brute import grid_of, newsvendor_profits, worst_mean

PLAIN = tp.Newsvendor(price=3, cost=1, salvage=0.1, shortage=0.5)
EXPONENTIAL = stats.expon(scale=5000)
FAMILIES = [
    EXPONENTIAL,
    stats.uniform(1000, 8000),
    stats.lognorm(0.6, scale=4000),
    stats.triang(0.2, 0, 12000),
    stats.nbinom(5, 0.001),
]


def hedged(detachment=3000, loading=0, attachment=500, **changes):
    cover = tp.Tranche(attachment=attachment, detachment=detachment, loading=loading)
    return replace(PLAIN, tranche=cover, **changes)


SHOPS = [PLAIN, replace(PLAIN, shortage=0), hedged(), hedged(5000, 0.2, discount=0.9, shortage=0)]


def random_shop(rng):
    attachment = rng.choice([0, rng.integers(1, 30)])
    cover = tp.Tranche(
        attachment=attachment,
        detachment=attachment + rng.integers(1, 60),
        loading=rng.choice([0, 0.1, 0.6]),
    )
    return tp.Newsvendor(
        price=rng.integers(3, 9),
        cost=2,
        salvage=rng.choice([-1, 0, 1.5]),
        shortage=rng.choice([0, 0.5, 4]),
        tranche=cover if rng.random() < 0.75 else None,
        discount=rng.choice([1, 0.9]),
    )


@pytest.mark.parametrize(
    ("beta", "printed"), [(0, "6645.7 4018.9"), (0.5, "3441.5 257.2"), (0.9, "2996.1 -2663")]
)
def test_reference_orders(beta, printed, digits):
    order = PLAIN.solve(EXPONENTIAL, beta)
    assert [order.quantity, order.tail_profit] == digits(printed)


def test_reference_feasible_orders(digits):
    [interval] = PLAIN.feasible_orders(EXPONENTIAL, 4000)
    assert list(interval) == digits("6194.5 7110.9")


@pytest.mark.parametrize(
    ("shop", "target", "floor", "printed"),
    [
        (PLAIN, 14200, 4000, "0.9975 7110.9"),
        (hedged(600), 14200, 4000, "1.00000000 6645.7"),
        (PLAIN, 2000, 4000, "0.4115 6195"),
        (hedged(), 2000, 4000, "0.3919 6195"),
        (PLAIN, 2000, 3000, "0.3611 3963.4"),
        (hedged(), 2000, 3000, "0.3685 5577"),
        (PLAIN, 1000, 3500, "0.3086 4422"),
        (hedged(), 1000, 3500, "0.2981 4910"),
    ],
)
def test_reference_shortfalls(shop, target, floor, printed, digits):
    safe = shop.minimize_shortfall(EXPONENTIAL, target=target, min_expected_profit=floor)
    assert [safe.probability, safe.quantity] == digits(printed)
    assert safe.expected_profit >= floor


def shortfalls(price):
    shops = replace(PLAIN, price=price), hedged(price=price)
    return [shop.minimize_shortfall(EXPONENTIAL, 2000, 3500).probability for shop in shops]


def test_reference_prices(digits):
    found = {price: shortfalls(price) for price in (2.9, *range(3, 9))}
    assert found[2.9] == digits("0.3958 0.3848")
    assert found[5] == digits("0.1827 0.1963")
    assert all(np.less(*found[price]) for price in range(3, 9))


def test_a_loading_can_split_the_feasible_orders():
    shop = tp.Newsvendor(
        price=2, cost=1, tranche=tp.Tranche(attachment=0, detachment=2, loading=0.5)
    )
    assert shop.evaluate([10, 20], [10, 15, 20]).expected_profit == pytest.approx([9.5, 9, 9.5])
    assert np.ravel(shop.feasible_orders([10, 20], 9.25)) == pytest.approx([9.8, 11, 19, 20.2])
    assert np.ravel(shop.feasible_orders([10, 20], 9.5)) == pytest.approx([10, 10, 20, 20])
    assert shop.solve([10, 20]).quantity == 10


def test_the_best_expected_profit_is_a_feasible_floor():
    best = PLAIN.solve(EXPONENTIAL)
    safe = PLAIN.minimize_shortfall(EXPONENTIAL, 2000, best.expected_profit)
    assert safe.quantity == pytest.approx(best.quantity, rel=1e-6)


@pytest.mark.parametrize("demand", FAMILIES, ids=lambda demand: demand.dist.name)
@pytest.mark.parametrize("shop", SHOPS)
def test_families_match_brute_force(demand, shop):
    points, orders = grid_of(demand, 5000), np.linspace(0, 10_000, 401)
    profits = newsvendor_profits(shop, orders, points)
    order = shop.solve(demand, 0.8)
    own = -worst_mean(-newsvendor_profits(shop, order.quantity, points), 0.8)
    assert own >= -worst_mean(-profits, 0.8).min() - 0.5
    assert order.tail_profit == pytest.approx(own, abs=2)

    floor = 0.8 * profits.mean(axis=1).max()
    safe = shop.minimize_shortfall(demand, 3000, floor)
    own = newsvendor_profits(shop, safe.quantity, points)
    assert safe.expected_profit == pytest.approx(own.mean(), abs=1)
    assert safe.expected_profit >= floor
    assert (
        safe.probability
        <= (profits <= 3000).mean(axis=1)[profits.mean(axis=1) >= floor].min() + 5e-4
    )
    assert shop.profit_cdf(demand, safe.quantity, 3000) == safe.probability
    levels = np.quantile(own, [0.1, 0.3]) + 0.01
    expected = (own[:, None] <= levels).mean(axis=0)
    assert shop.profit_cdf(demand, safe.quantity, levels) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("seed", range(2))
def test_samples_match_brute_force(seed):
    rng = np.random.default_rng(seed)
    orders = np.linspace(0, 70, 7001)
    for _ in range(30):
        shop, values = random_shop(rng), rng.integers(0, 60, rng.integers(1, 15)).astype(float)
        weights = rng.integers(1, 4, values.size)
        sample, beta = tp.Sample(values, weights), rng.choice([0, 0.5, 0.9, 1])
        profits = newsvendor_profits(shop, orders, values, weights)
        order = shop.solve(sample, beta)
        own = newsvendor_profits(shop, order.quantity, values, weights)
        assert order.tail_profit == pytest.approx(-worst_mean(-own, beta, weights), abs=1e-9)
        assert order.tail_profit >= -worst_mean(-profits, beta, weights).min() - 1e-7

        means = np.average(profits, axis=1, weights=weights)
        target, floor = round(rng.choice(own)), means.max() - rng.uniform(0.1, 30)
        chances = np.average(profits <= target + 1e-9, axis=1, weights=weights)
        safe = shop.minimize_shortfall(sample, target, floor)
        own = newsvendor_profits(shop, safe.quantity, values, weights)
        assert safe.probability == pytest.approx(np.average(own <= target + 1e-9, weights=weights))
        assert safe.expected_profit >= floor
        assert safe.probability <= chances[means >= floor].min() + 1e-12
        as_safe = (means >= floor) & (chances <= safe.probability + 1e-12)
        assert safe.expected_profit >= means[as_safe].max(initial=-np.inf) - 1e-6

        inside = sum((orders >= a) & (orders <= b) for a, b in shop.feasible_orders(sample, floor))
        assert (inside == (means >= floor)).all()


def test_without_a_shortage_cost_the_order_just_clears_the_target():
    safe = replace(PLAIN, shortage=0).minimize_shortfall(EXPONENTIAL, 2000)
    assert 1000 < safe.quantity < 1000.001
    assert safe.probability == pytest.approx(EXPONENTIAL.cdf(1000))


def test_among_safe_orders_the_most_profitable_wins():
    # Every order up to 25 earns more than 5 at the lowest demand, and the mean peaks at 70.
    safe = tp.Newsvendor(price=3, cost=1).minimize_shortfall(stats.uniform(10, 90), 5)
    assert (safe.quantity, safe.probability) == pytest.approx((25, 0), abs=1e-6)


def test_discounting_scales_results_but_not_the_tranche():
    full, half = hedged(), hedged(discount=0.5)
    assert half.premium(EXPONENTIAL, 5000) == pytest.approx(full.premium(EXPONENTIAL, 5000) / 2)
    assert half.minimize_shortfall(EXPONENTIAL, 500, 1750).probability == pytest.approx(
        full.minimize_shortfall(EXPONENTIAL, 1000, 3500).probability
    )


def test_arrays_match_a_loop():
    prices, betas, means = np.array([1.1, 3, 8]), np.array([[0], [0.9]]), np.array([30, 50, 90])
    orders = replace(PLAIN, price=prices).solve(stats.norm(means, 10), betas)
    for row, column in np.ndindex(2, 3):
        one = replace(PLAIN, price=prices[column]).solve(
            stats.norm(means[column], 10), betas[row, 0]
        )
        assert {name: value[row, column] for name, value in vars(orders).items()} == pytest.approx(
            vars(one)
        )
        assert {type(value) for value in vars(one).values()} == {float}


def test_an_order_is_never_negative():
    with pytest.warns(UserWarning, match="below zero"):
        assert tp.Newsvendor(price=1.1, cost=1).solve(stats.norm(10, 20), 0.9).quantity == 0


@pytest.mark.parametrize("demand", [EXPONENTIAL, [900, 2500, 4000, 4200, 7000, 12000]])
@pytest.mark.parametrize("goal", [{"beta": 0.8}, {"target": 2000, "min_expected_profit": 3000}])
def test_the_best_tranche_beats_a_grid_of_them(demand, goal):
    points = np.array(demand) if isinstance(demand, list) else grid_of(demand, 2000)

    def score(profits):
        if "beta" in goal:
            return worst_mean(-profits, 0.8) / 5000
        return np.where(profits.mean(axis=-1) >= 2999, (profits <= 2000).mean(axis=-1), 9)

    orders, best = np.linspace(1000, 8000, 29), np.inf
    for attachment in range(0, 9000, 750):
        for width in (100, 300, 600, 1000, 2000, 4000, 8000):
            shop = hedged(attachment + width, 0.1, attachment)
            affordable = shop.premium(demand, orders) <= 600
            scores = score(newsvendor_profits(shop, orders, points))
            best = min(best, scores[affordable].min(initial=np.inf))
    hedge = PLAIN.best_tranche(demand, budget=600, loading=0.1, **goal)
    shop = replace(PLAIN, tranche=hedge.tranche)
    assert hedge.premium == pytest.approx(shop.premium(demand, hedge.order.quantity))
    assert hedge.premium <= 600
    assert score(newsvendor_profits(shop, hedge.order.quantity, points)) <= best + 1e-3


def test_cover_that_is_too_dear_is_left_alone():
    hedge = PLAIN.best_tranche(EXPONENTIAL, budget=500, loading=20, beta=0.5)
    assert hedge == tp.Hedge(None, 0, PLAIN.evaluate(EXPONENTIAL, hedge.order.quantity, 0.5))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: replace(PLAIN, price=1), "price must exceed cost; got price = 1, cost = 1"),
        (lambda: replace(PLAIN, salvage=1), "salvage must be below cost"),
        (lambda: replace(PLAIN, shortage=-1), "shortage must not be negative"),
        (lambda: replace(PLAIN, discount=0), "discount must be positive"),
        (lambda: replace(PLAIN, tranche=(1, 2)), "must be a Tranche"),
        (lambda: hedged(price=[3, 4]), "price must be a single number"),
        (lambda: hedged(500), "detachment must exceed attachment"),
        (lambda: hedged(loading=-0.1), "loading must not be negative"),
        (lambda: PLAIN.evaluate([1], -1), "quantity must not be negative"),
        (lambda: PLAIN.minimize_shortfall([1], np.nan), "target must be finite"),
        (
            lambda: PLAIN.minimize_shortfall(EXPONENTIAL, 0, 5000),
            "highest expected profit is 4018.8",
        ),
        (lambda: PLAIN.best_tranche([1], budget=-1), "budget must not be negative"),
        (lambda: PLAIN.best_tranche([1], budget=1, beta=0.5, target=0), "not both"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("demand", [stats.norm(100, 10), stats.logistic(100, 5), [80, 95, 120]])
def test_a_huge_detachment_is_no_cap(demand):
    capped, endless = (hedged(end, attachment=0) for end in (1e4, 1e18))
    assert vars(endless.solve(demand, 0.5)) == pytest.approx(
        vars(capped.solve(demand, 0.5)), rel=1e-5
    )
    assert endless.minimize_shortfall(demand, 170).probability == pytest.approx(
        capped.minimize_shortfall(demand, 170).probability
    )


def test_ties_on_a_flat_stretch():
    shop = hedged(20, 1, 0, price=6, salvage=-2, shortage=0)
    safe = shop.minimize_shortfall(stats.uniform(5, 15), 27)
    assert (safe.quantity, safe.probability) == pytest.approx((14.375, 10 / 27))
    shop = hedged(23, 0, 3, cost=2, salvage=1, shortage=1)
    assert shop.solve([8, 8, 8, 9, 9, 13.6, 13.6], 0.5).quantity == pytest.approx(25 / 3)


def test_the_worst_case_is_insured_however_rare():
    hedge = PLAIN.best_tranche(tp.Sample([10, 100], [1, 1e-7]), budget=2, beta=1)
    assert hedge.order.tail_profit == pytest.approx(20, abs=1e-3)


def test_no_tranche_costs_nothing_in_any_shape():
    assert replace(PLAIN, price=[3, 4]).premium([1, 2], 1).tolist() == [0, 0]
