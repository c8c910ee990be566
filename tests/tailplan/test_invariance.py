"""Changes that must not matter: the origin, the units, the order of the rows, the precision."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy import stats

import tailplan as tp
from brute import named, random_costs

SEEDS = range(4)
#: Each is an origin and a unit of time or quantity.
CHANGES = [(0, 1e-6), (0, 1e7), (1000, 1), (1e6, 0.1)]


def history(rng):
    """A few values with ties among them, and sometimes weights."""
    values = rng.gamma(3, 8, rng.integers(1, 14)).round(rng.choice([0, 3])) + 1
    return tp.Sample(values, rng.integers(1, 5, values.size) if rng.random() < 0.5 else None)


def moved(sample, origin, unit):
    return tp.Sample(origin + unit * sample.values, sample.weights)


def shuffled(sample, rng):
    """The same observations, one to a row and in another order."""
    return tp.Sample(rng.permutation(sample.values.repeat(sample.weights.astype(int))))


def level(rng):
    return rng.choice([0, 0.5, 0.75, 0.9, 1, rng.random()])


def blend(caution, mean, tail):
    return (1 - caution) * mean + caution * tail


def same(expected, digits=7):
    return pytest.approx(expected, rel=10.0**-digits, abs=10.0 ** (1 - digits))


def dates(plan):
    return np.array([plan.phase_out, plan.phase_in])


@pytest.mark.parametrize("seed", SEEDS)
def test_a_rollover_follows_its_data(seed):
    rng = np.random.default_rng(seed)
    for caution in (1, 1, 1, 1, 1, 0.4):
        costs, waits, beta = random_costs(rng), history(rng), level(rng)
        model = tp.Rollover(**named(costs))
        plan = model.solve(waits, beta, caution=caution)
        least = blend(caution, plan.expected_loss, plan.cvar)
        for origin, unit in CHANGES:
            other = model.solve(moved(waits, origin, unit), beta, caution=caution)
            assert blend(caution, other.expected_loss, other.cvar) / unit == same(least, 6)
            if caution == 1:
                assert (dates(other) - origin) / unit == same(dates(plan))
                assert other.strategy == plan.strategy
        dearer = tp.Rollover(**named(np.multiply(costs, 1e5)))
        other = dearer.solve(shuffled(waits, rng), beta, caution=caution)
        assert blend(caution, other.expected_loss, other.cvar) / 1e5 == same(least)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_freer_rollover_is_no_worse(seed):
    rng = np.random.default_rng(seed)
    for rate in (0, 0.02):
        model = tp.Rollover(**named(random_costs(rng)), discount_rate=rate)
        waits, beta, (out, into) = history(rng), level(rng), rng.uniform(0, 50, 2)
        free = model.solve(waits, beta).cvar
        within = [model.solve(waits, beta, strategy=s).cvar for s in ("single", "dual", "stockout")]
        assert free == same(min(within))
        assert max(within) == same(within[0])
        both = model.evaluate(waits, out, into, beta).cvar
        for fixed in ({"phase_out": out}, {"phase_in": into}):
            assert free - 1e-7 <= model.solve(waits, beta, **fixed).cvar <= both + 1e-7
        assert model.solve(waits, beta / 2).cvar <= free + 1e-7


def diffusion(rng, unit=1.0, origin=0.0):
    """A model whose time runs in another unit, and whose accounts close later."""
    rate, size = rng.uniform(20, 60) / unit, rng.uniform(0.5, 1)
    curves = [
        (tp.Constant(rate), None),
        (tp.Ramp(rate / 4, rate / 9 / unit, rate), None),
        (tp.Bass(0.02 / unit, 0.2 / unit, 2000), tp.Bass(0.02 / unit, 0.2 / unit, 2000 * size)),
    ]
    demand, late = curves[rng.integers(3)]
    return tp.DiffusionRollover(
        old_margin=rng.uniform(4, 30),
        new_margin=22,
        shortage=3,
        holding=10,
        scrap=rng.uniform(1, 20),
        old_demand=rng.uniform(2, 15) / unit,
        demand=demand,
        late_demand=late,
        horizon=origin + unit * rng.uniform(30, 90),
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_a_diffusion_rollover_follows_its_data(seed):
    rng = np.random.default_rng(seed + 10_000)
    waits, beta = history(rng), level(rng)
    model = diffusion(np.random.default_rng(seed))
    plan = model.solve(waits, beta)
    for origin, unit in [(0, 1e-6), (1000, 1)]:
        other = diffusion(np.random.default_rng(seed), unit, origin)
        found = other.solve(shuffled(moved(waits, origin, unit), rng), beta)
        # A later origin makes room for dates that were negative before, which can only help.
        assert found.cvar <= plan.cvar + 1e-6 * (abs(plan.cvar) + 10)
        if (dates(found) >= origin).all():
            assert found.cvar == same(plan.cvar, 6)
            assert found.strategy == plan.strategy
    assert plan.cvar <= model.solve(waits, beta, strategy="single").cvar + 1e-7


def newsvendor(rng):
    price, cost, salvage = np.sort(rng.choice(20, 3, replace=False))[::-1] - [0, 0, 2]
    return tp.Newsvendor(price=price, cost=cost, salvage=salvage, shortage=rng.choice([0, 3, 20]))


@pytest.mark.parametrize("seed", SEEDS)
def test_an_order_follows_its_data(seed):
    rng = np.random.default_rng(seed)
    for caution in (1, 1, 1, 1, 1, 0.4):
        shop, demand, beta = newsvendor(rng), history(rng), level(rng)
        order = shop.solve(demand, beta, caution=caution)
        best = blend(caution, order.expected_profit, order.tail_profit)
        served = vars(shop.service(demand, 20.25))
        for origin, unit in CHANGES:
            rows = shuffled(moved(demand, origin, unit), rng)
            other = shop.solve(rows, beta, caution=caution)
            earned = blend(caution, other.expected_profit, other.tail_profit)
            assert (earned - (shop.price - shop.cost) * origin) / unit == same(best, 6)
            if caution == 1:
                assert (other.quantity - origin) / unit == same(order.quantity)
            service = shop.service(rows, origin + unit * 20.25)
            assert service.chance_short == same(served["chance_short"])
            assert service.leftovers / unit == same(served["leftovers"])


@pytest.mark.parametrize("seed", SEEDS)
def test_a_freer_order_is_no_worse(seed):
    rng = np.random.default_rng(seed)
    shop, demand, beta = newsvendor(rng), history(rng), level(rng)
    tails = shop.solve(demand, beta, min_service=np.linspace(0, 1, 11)).tail_profit
    assert tails[0] == same(shop.solve(demand, beta).tail_profit)
    assert (np.diff(tails) <= 1e-9).all()
    most = shop.solve(demand).expected_profit
    target = most - rng.uniform(0.1, 30)
    floors = most - 0.01, most - 5, most - 50, None
    chances = [shop.minimize_shortfall(demand, target, floor).probability for floor in floors]
    assert (np.diff(chances) <= 1e-12).all()
    for origin, unit in CHANGES:
        far = (shop.price - shop.cost) * origin + unit * target
        found = shop.minimize_shortfall(moved(demand, origin, unit), far)
        assert found.probability == same(chances[-1])


@pytest.mark.parametrize("seed", SEEDS)
def test_an_equilibrium_follows_its_data(seed):
    rng = np.random.default_rng(seed)
    spills = dict(zip(("spill_to_first", "spill_to_second"), rng.random(2), strict=True))
    game = tp.MarketSearch(price=8, wholesale=rng.uniform(1, 7), holding=1, backorder=2, **spills)
    demands, betas = (history(rng), history(rng)), (level(rng), level(rng))
    found = game.equilibrium(demands, betas)
    for origin, unit in CHANGES:
        other = game.equilibrium([shuffled(moved(d, origin, unit), rng) for d in demands], betas)
        assert (np.array(other.orders) - origin) / unit == same(np.array(found.orders), 5)
    # More customers from the rival never call for a smaller order.
    more = replace(game, spill_to_first=1).best_replies(demands, found.orders, betas)
    assert more[0].quantity >= found.orders[0] - 1e-7


def test_a_continuous_distribution_may_be_shifted_and_scaled():
    model = tp.Rollover(**named((8, -80, 14, 2, 1, 20)))
    shop = tp.Newsvendor(price=8, cost=3, shortage=2)
    families = (stats.gamma, 4), (stats.triang, 0.3)
    for (family, shape), (origin, unit) in product(families, CHANGES):
        plain, other = family(shape, 0, 15), family(shape, origin, 15 * unit)
        assert model.solve(other, 0.9).cvar / unit == same(model.solve(plain, 0.9).cvar, 6)
        order = shop.solve(other, 0.9).quantity
        assert (order - origin) / unit == same(shop.solve(plain, 0.9).quantity, 6)


#: Each builds a distribution from numbers of a given type.
NARROW = {
    "gamma": lambda n: stats.gamma(n(400.3), scale=n(1.7)),
    "lognorm": lambda n: stats.lognorm(s=n(0.03), loc=n(9.1), scale=n(170.1)),
    "triang": lambda n: stats.triang(n(0.3), n(1000.1), n(17.3)),
    "nbinom": lambda n: stats.nbinom(n(50), n(0.13)),
    "table": lambda n: stats.rv_discrete(values=([10, 20, 70], n([0.125, 0.5, 0.375]))),
    "Normal": lambda n: stats.Normal(mu=n(1000.1), sigma=n(3.3)),
    "Uniform": lambda n: stats.Uniform(a=n(0.1), b=n(1003.3)),
    "shifted": lambda n: stats.Normal() * n(1.7) + n(1000.1),
    "sample": lambda n: n([1000.1, 1003.7, 1017.9, 1031.3]),
    "weighted": lambda n: tp.Sample(n([100.1, 103.7, 131.3]), n([0.1, 0.7, 0.3])),
}


def widened(kind):
    """The numbers that a narrow type holds, as doubles."""
    return lambda value: np.float64(kind(value))


@pytest.mark.parametrize("kind", [np.float32, np.float16])
@pytest.mark.parametrize("name", NARROW)
def test_narrow_floats_are_read_as_the_numbers_they_are(name, kind):
    def solve(n):
        shop = tp.Newsvendor(price=n(8.1), cost=n(3.3), shortage=n([2.1, 7.7]))
        model = tp.Rollover(**named(n([20.1, -30.3, 40.7, 5.1, 3.3, 9.9])))
        order, plan = (each.solve(NARROW[name](n), n(0.9)) for each in (shop, model))
        return [*order.quantity, *order.tail_profit, *dates(plan), plan.cvar]

    assert solve(kind) == same(solve(widened(kind)), 11)


def test_narrow_floats_in_curves_and_games():
    def solve(n):
        model = tp.DiffusionRollover(
            old_margin=n(20.1), new_margin=n(22.3), shortage=n(3.1), holding=n(10.1), scrap=n(8.1),
            old_demand=n(5.1), demand=tp.Bass(n(0.01), n(0.15), n(2000.1)), horizon=n(36.1),
        )  # fmt: skip
        game = tp.MarketSearch(
            price=n(8.1), wholesale=n(3.1), spill_to_first=n(0.3), spill_to_second=n(0.7)
        )
        waits = n([4.1, 8.3, 12.7])
        plan = model.evaluate(waits, n(11.1), n(9.9), n(0.3))
        return [plan.cvar, *game.equilibrium((waits, waits), n([0.3, 0.7])).orders]

    assert solve(np.float32) == same(solve(widened(np.float32)), 12)


@pytest.mark.parametrize(
    "build",
    [
        lambda n: stats.truncate(stats.Normal(mu=n(50.1), sigma=n(30.3)), lb=n(0.1)),
        lambda n: stats.rv_histogram(
            ([3, 9, 4], n([9000.1, 9001.1, 9002.3, 9004.7])), density=False
        ),
    ],
)
def test_single_precision_that_scipy_keeps_costs_no_more_than_its_own_digits(build):
    shop = tp.Newsvendor(price=8, cost=3, shortage=2)
    narrow, wide = (vars(shop.solve(build(n), 0.9)) for n in (np.float32, widened(np.float32)))
    assert narrow == pytest.approx(wide, rel=3e-7)


def test_narrow_whole_numbers_do_not_overflow():
    shop = tp.Newsvendor(price=8, cost=3)
    narrow = shop.solve(stats.betabinom(np.uint8(200), np.uint8(150), np.uint8(150)), 0.5)
    assert vars(narrow) == same(vars(shop.solve(stats.betabinom(200, 150, 150), 0.5)))


def test_infinite_horizon_of_any_precision():
    model = diffusion(np.random.default_rng(0))
    model = replace(model, demand=tp.Constant(500), late_demand=None, horizon=np.float32("inf"))
    assert model.horizon == np.inf
