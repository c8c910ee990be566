"""The blend of mean and tail, a floor on service, fixed dates, and discounting."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

import tailplan as tp
from tailplan_book.papers.khoury import rollover

GAMMA, UNIFORM = stats.gamma(4, scale=15), stats.uniform(0, 60)
TEN = [12, 15, 19, 22, 26, 31, 38, 47, 60, 90]
FDA = tp.read_sample(tp.data_path("fda_review_months.csv"), "months", weight="approvals")
STEAK = tp.read_sample(tp.data_path("restaurant_demand.csv"), "steak", where={"is_closed": 0})
SHOP = tp.Newsvendor(price=18, cost=7, salvage=1, shortage=2)


def programme(planes, sample, beta, caution, bounds, order=None):
    """Minimise the blend of a loss that is the greatest of some planes in the decision and X."""
    x, p = sample.values, sample.weights / sample.weights.sum()
    n, d, eye, none = x.size, len(bounds), np.eye(x.size), np.zeros((x.size, x.size))
    # The variables are the decision, each loss, the VaR, and each excess over it.
    rows = [np.hstack([np.tile(a, (n, 1)), -eye, np.zeros((n, 1)), none]) for *a, _ in planes]
    rows.append(np.hstack([np.zeros((n, d)), eye, -np.ones((n, 1)), -eye]))
    limits = [-plane[-1] * x for plane in planes] + [np.zeros(n)]
    if order:
        rows, limits = [*rows, np.pad([order], ((0, 0), (0, 2 * n + 1)))], [*limits, [0]]
    found = optimize.linprog(
        np.r_[np.zeros(d), (1 - caution) * p, caution, caution * p / max(1 - beta, 1e-7)],
        np.vstack(rows),
        np.concatenate(limits),
        bounds=[*bounds, *[(None, None)] * (n + 1), *[(0, None)] * n],
    )
    return found.fun if found.success else np.inf


def best_rollover(costs, sample, beta, caution, bounds):
    m1, after, m2, g, s1, ch = costs
    late = (-m1 - g, -ch, m1 + g + ch)
    stockout = [(-g - after, m2 + g, after - m2), (-m1 - g, m2 + g, m1 - m2), late]
    dual = [(s1, m2 - after - s1, after - m2), (s1, -ch, ch - s1), late]
    both = programme(stockout, sample, beta, caution, bounds, (1, -1))
    if m2 - after - s1 + ch < 0:  # the dual loss is not convex, and a single plan beats it
        return both
    return min(both, programme(dual, sample, beta, caution, bounds, (-1, 1)))


def case(seed):
    rng = np.random.default_rng(seed)
    size = rng.integers(1, 14)
    values = rng.integers(-3, 12, size) if seed % 2 else rng.gamma(2, 10, size)
    values = (values + rng.choice([0, 0, 1000])) * rng.choice([1, 1e-2, 50])
    sample = tp.Sample(values, rng.integers(1, 5, size) if seed % 3 else None)
    beta = rng.choice([0, 0.25, 0.5, 0.8, 1, rng.random()])
    return rng, sample, beta, rng.choice([0, 0.25, 0.5, 1, rng.random(), rng.random()])


def random_costs(rng):
    old, new, scrap, holding, drop = rng.choice([1, 3, 8, 20, 60, 200], 5)
    return old, min(old, new) - drop, new, rng.choice([0, 5]), scrap, holding


@pytest.mark.filterwarnings("ignore:.*below zero")
@pytest.mark.parametrize("seed", range(120))
def test_an_order_agrees_with_the_programme(seed):
    rng, sample, beta, caution = case(seed)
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
    least = programme([(c - r, r - p), (c - p - s, s)], sample, beta, caution, [(floor, None)])
    assert order.quantity >= floor
    blend = (1 - caution) * order.expected_profit + caution * order.tail_profit
    assert -blend == pytest.approx(least, rel=1e-7, abs=1e-6)


@pytest.mark.filterwarnings("ignore:.*below zero")
@pytest.mark.parametrize("seed", range(200))
def test_dates_agree_with_the_programme(seed):
    rng, sample, beta, caution = case(seed)
    costs, size = random_costs(rng), abs(sample.values).max() + 1e-3
    rate = rng.choice([0, 0, 0.1, 2]) / size
    fixed = {}
    if seed % 4 == 0 and costs[2] - costs[1] - costs[4] + costs[5] >= 0:
        fixed = {str(rng.choice(["phase_out", "phase_in"])): rng.random() * size}

    def clock(t):
        return (1 - np.exp(-rate * t)) / rate if rate else t

    model = replace(rollover(costs), discount_rate=rate)
    plan = model.solve(sample, beta, caution=caution, **fixed)
    bounds = [
        (clock(fixed[n]),) * 2 if n in fixed else (0, None) for n in ("phase_out", "phase_in")
    ]
    shown = tp.Sample(clock(sample.values), sample.weights)
    assert {name: getattr(plan, name) for name in fixed} == fixed
    assert (1 - caution) * plan.expected_loss + caution * plan.cvar == pytest.approx(
        best_rollover(costs, shown, beta, caution, bounds), rel=1e-7, abs=1e-6 * size
    )


@pytest.mark.parametrize("seed", range(20))
def test_a_fixed_date_beats_a_grid_whatever_the_costs(seed):
    rng = np.random.default_rng(seed)
    model, name = rollover(random_costs(rng)), ("phase_out", "phase_in")[seed % 2]
    fixed = {name: rng.uniform(0, 100)}
    free = dict.fromkeys(("phase_out", "phase_in"), np.linspace(0, 120, 1201)) | fixed
    assert (
        model.solve(TEN, 0.7, **fixed).cvar
        <= model.evaluate(TEN, **free, beta=0.7).cvar.min() + 1e-9
    )


@pytest.mark.parametrize(
    ("caution", "printed"),
    [(0.25, "22.00 177.16 18.54"), (0.5, "19.00 165.71 36.45"), (0.75, "16.00 144.81 51.38")],
)
def test_the_steak(caution, printed, digits):
    assert list(vars(SHOP.solve(STEAK, 0.9, caution=caution)).values()) == digits(printed)


def test_reference_blends(digits):
    shop = tp.Newsvendor(price=3, cost=1, salvage=0.1, shortage=0.5)
    order = shop.solve(stats.expon(scale=5000), 0.9, caution=0.5)
    assert [order.quantity, (order.expected_profit + order.tail_profit) / 2] == digits(
        "3979.3 108.51"
    )
    for law, beta, printed in (
        (FDA, 0.8, "48.00 6.00 225.12 457.69"),
        (GAMMA, 0.9, "136.8 21.8 609.5 1104.0"),
    ):
        plan = rollover().solve(law, beta, caution=0.5)
        assert [plan.phase_out, plan.phase_in, plan.expected_loss, plan.cvar] == digits(printed)


@pytest.mark.parametrize(
    ("costs", "law", "beta", "rate", "printed"),
    [
        ((20, -30, 40, 5, 3, 9), UNIFORM, 0, 0.01, "53.571 7.105 247.53"),
        ((20, -30, 40, 5, 3, 9), UNIFORM, 0.8, 0.01, "58.714 4.477 351.18"),
        ((20, -30, 40, 5, 3, 9), FDA, 0.8, 0.01, "60.000 5.571 316.89"),
        ((20, -30, 40, 5, 3, 9), TEN, 0.5, 0.02, "90.000 13.264 208.59"),
        ((5, -200, 8, 1, 150, 60), GAMMA, 0.9, 0.01, "8.657 135.55 609.63"),
    ],
)
def test_reference_discounts(costs, law, beta, rate, printed, digits):
    plan = replace(rollover(costs), discount_rate=rate).solve(law, beta)
    assert [plan.phase_out, plan.phase_in, plan.cvar] == digits(printed)


@pytest.mark.parametrize("dates", [(50, 10), (10, 50), (30, 30)])
@pytest.mark.parametrize("approval", [4, 25, 70])
def test_a_discounted_loss_is_the_integral_along_the_time_line(dates, approval):
    (out, into), rate = dates, 0.03
    launch = max(into, approval)

    def missed(t):
        earned = 40 if t >= launch else (20 if t < approval else -30) if t < out else -5
        earned -= 9 * (into <= t < approval) + 3 * (launch <= t < out)
        return ((20 if t < approval else 40) - earned) * np.exp(-rate * t)

    plan = replace(rollover(), discount_rate=rate).evaluate([approval], out, into)
    assert plan.cvar == pytest.approx(integrate.quad(missed, 0, 80, points=[*dates, approval])[0])


@pytest.mark.filterwarnings("ignore:.*below zero")
@pytest.mark.parametrize("rate", [1e-9, 0.01, 0.3, 20])
@pytest.mark.parametrize(
    "law",
    [
        GAMMA,
        stats.lognorm(1.2, scale=20),
        stats.pareto(1.5, scale=5),
        stats.poisson(30),
        stats.uniform(900, 60),
    ],
    ids=lambda law: law.dist.name,
)
def test_discounting_takes_any_distribution(law, rate):
    model = replace(rollover(), discount_rate=rate)
    edges = special.expit(np.linspace(-30, 30, 200_001))
    grid = tp.Sample(law.ppf((edges[1:] + edges[:-1]) / 2), np.diff(edges))
    plan, fine = model.solve(law, 0.8), model.solve(grid, 0.8)
    assert plan.phase_out == pytest.approx(rollover().solve(law, 0.8).phase_out)
    assert [plan.phase_in, plan.cvar] == pytest.approx([fine.phase_in, fine.cvar], 1e-3, 1e-9)


def test_arrays_broadcast_and_caution_trades_the_mean_for_the_tail():
    cautions, scraps = np.linspace(0, 1, 9), np.array([[1], [30], [400]])
    plans = replace(rollover((8, -80, 14, 2, 1, 20)), scrap=scraps).solve(
        GAMMA, 0.95, caution=cautions
    )
    assert (np.diff(plans.expected_loss) > -1e-7).all()
    assert (np.diff(plans.cvar) < 1e-7).all()
    for row, scrap in enumerate(scraps[:, 0]):
        one = rollover((8, -80, 14, 2, scrap, 20))
        assert plans.cvar[row, -1] == pytest.approx(one.solve(GAMMA, 0.95).cvar)
        assert plans.phase_in[row, 4] == pytest.approx(one.solve(GAMMA, 0.95, caution=0.5).phase_in)
    orders = SHOP.solve(STEAK, 0.9, caution=[0, 0.5, 1], min_service=[[0], [0.9]])
    assert orders.quantity == pytest.approx(np.array([[25, 19, 279 / 19], [34, 34, 34]]))


def test_a_problem_of_two_costs():
    demand = tp.Sample([5, 15, 25, 35], [0.1, 0.4, 0.3, 0.2])
    shop = tp.Newsvendor.from_costs(2, 5)
    order = shop.solve(demand)
    assert (order.quantity, order.expected_profit) == (25, pytest.approx(-22))
    assert list(vars(shop.service(demand, 25)).values()) == pytest.approx([0.2, 19 / 21, 6])


HEDGED = replace(SHOP, tranche=tp.Tranche(attachment=5, detachment=9))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: SHOP.solve(TEN, 0.5, caution=2), "caution must lie between"),
        (lambda: SHOP.solve(TEN, min_service=90), "min_service must lie between"),
        (lambda: SHOP.solve(GAMMA, min_service=1), "below 1 for an unbounded"),
        (lambda: HEDGED.solve(TEN, 0.5, caution=0.5), "with a tranche"),
        (lambda: HEDGED.solve(TEN, min_service=0.5), "with a tranche"),
        (lambda: HEDGED.advise(TEN), "with a tranche"),
        (lambda: tp.Newsvendor.from_costs(0, 5), "overage must be positive"),
        (lambda: replace(rollover(), discount_rate=-0.1), "must not be negative"),
        (lambda: replace(rollover(), discount_rate=[0, 0.1]), "a single number"),
        (lambda: replace(rollover(), discount_rate=0.1).solve(stats.t(3, 90)), "far below zero"),
        (
            lambda: replace(rollover(), discount_rate=0.1).solve(stats.expon(0, [1, 2])),
            "one distrib",
        ),
        (lambda: rollover().solve(TEN, phase_in=1, phase_out=2, strategy="dual"), "both dates"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()
