"""Decisions from a mean, a spread and a range, against linear programmes on a grid."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize

import tailplan as tp
from brute import THESIS, named, timeline_loss, worst_mean
from tailplan.core.moments import moment_problem
from tailplan_book.studies import robustness

INF = np.inf
SHOP = tp.Newsvendor(price=3, cost=1, salvage=0.1, shortage=0.5)


def rollover(costs=THESIS):
    return tp.Rollover(**named(costs))


@pytest.mark.parametrize(
    ("costs", "arguments", "printed"),
    [
        (THESIS, (30, 10), "37.392 18.172 270.55"),
        (THESIS, (30, 10, 0.8), "61.566 5.631 486.67"),
        (THESIS, (30, 10, 0.8, 0, 60), "59.278 4.250 441.58"),
        ((5, -200, 8, 1, 150, 60), (60, 30, 0.9), "1.305 181.98 2621.9"),
        ((2, 1, 8, 1, 1, 2), (30, 5.7, 0.81), "39.000000 21.000000 57.000000"),
    ],
)
def test_reference_plans(costs, arguments, printed, digits):
    plan = rollover(costs).solve_robust(*arguments).decision
    assert [plan.phase_out, plan.phase_in, plan.cvar] == digits(printed)


def test_the_reference_worst_case(digits):
    robust = rollover().solve_robust(30, 10, 0.8)
    assert list(robust.worst_case.values) == digits("0.000 27.866 37.976 85.156")
    assert list(robust.worst_case.weights) == digits("0.02368 0.80000 0.15489 0.02143")
    assert "| 85.2 | 2.14% |" in robust._repr_markdown_()


@pytest.mark.parametrize(
    ("shop", "arguments", "printed"),
    [
        (SHOP, (5000, 2000), "6066.67 7000.0"),
        (SHOP, (5000, 2000, 0.9), "1627.2 -1852.7"),
        (tp.Newsvendor(price=3, cost=2), (100, 80), "0.000000000 0.000000000"),
    ],
)
def test_reference_orders(shop, arguments, printed, digits):
    order = shop.solve_robust(*arguments).decision
    assert [order.quantity, order.tail_profit] == digits(printed)


def random_knowledge(rng):
    mean = rng.uniform(1, 50)
    lower = rng.choice([0, 0, mean * rng.random(), -rng.uniform(0, 200), -INF])
    upper = rng.choice([INF, mean * rng.uniform(1.05, 4)])
    beta = rng.choice([0, rng.random(), 0.9])
    mean = rng.choice([mean, mean, max(lower / 4, -10)]) if lower < 0 else mean
    return mean, 30 * np.exp(rng.uniform(-2.5, 1.2)), beta, lower, upper


def random_costs(rng):
    old, new, shortage, scrap, holding = np.exp(rng.uniform(0, 3.5, 5))
    after = min(old, new) - np.exp(rng.uniform(0, 6))
    kind = rng.integers(6)
    new, scrap = old if kind == 0 and after < old else new, holding if kind == 1 else scrap
    return old, after, new, shortage * (kind != 2), scrap, holding


def grid(given, robust):
    """Standard scores that cover the range finely near the mean, and the claimed atoms."""
    mean, sd, _, lower, upper = given
    values, weights = robust.worst_case.values, robust.worst_case.weights
    assert len(values) <= 4
    assert lower <= values.min() <= values.max() <= upper
    scores = (values - mean) / sd
    assert [weights.sum(), weights @ scores] == pytest.approx([1, 0], abs=1e-9)
    assert weights @ scores**2 <= 1 + 1e-9
    points = np.clip(mean + sd * np.sinh(np.linspace(-5, 5, 301)), lower, upper)
    return (np.union1d(points, values) - mean) / sd


def worst_cvar(losses, z, beta):
    """The moment problem, in the probability inside the worst share and outside it."""
    both, inside = np.tile(z, 2), np.repeat([1.0, 0], z.size)
    found = optimize.linprog(
        -np.append(losses, 0 * z) / (1 - beta),
        A_ub=[both**2],
        b_ub=[1],
        A_eq=[inside, 1 - inside, both],
        b_eq=[1 - beta, beta, 0],
    )
    return -found.fun


def least_worst_cvar(lines, z, given):
    """Its dual, with the kinks as variables. A line has a slope, and a factor for each kink."""
    mean, sd, beta, _, _ = given
    size = len(lines[0]) - 1
    under = -np.column_stack([z**0, z, z**2])
    rows = [np.column_stack([np.zeros((z.size, size + 1)), under])]
    rows += [np.column_stack([np.tile([*line[1:], -1], (z.size, 1)), under]) for line in lines]
    limits = [0 * z, *(-line[0] * (mean + sd * z) for line in lines)]
    if size == 2:
        rows, limits = [*rows, [[1, -1, 0, 0, 0, 0]]], [*limits, [0]]
    return optimize.linprog(
        [*[0] * size, 1, 1 / (1 - beta), 0, 1 / (1 - beta)],
        np.vstack(rows),
        np.concatenate(limits),
        bounds=[*[(0, None)] * size, *[(None, None)] * 3, (0, None)],
    ).fun


def lines_of(costs, dual):
    """Read a strategy's three lines off the time line."""

    def loss(approval, early, late):
        return timeline_loss(costs, *((late, early) if dual else (early, late)), approval)

    points = np.array([[0, 10, 20], [15, 10, 20], [30, 10, 20]], float)
    return [[loss(*(point + step)) - loss(*point) for step in np.eye(3)] for point in points]


@pytest.mark.parametrize("seed", range(60))
def test_dates_agree_with_the_moment_problem(seed):
    rng = np.random.default_rng(seed)
    costs, given = random_costs(rng), random_knowledge(rng)
    robust = rollover(costs).solve_robust(*given)
    plan, z = robust.decision, grid(given, robust)
    assert min(plan.phase_out, plan.phase_in) >= 0

    def worst(out, into):
        return worst_cvar(timeline_loss(costs, out, into, given[0] + given[1] * z), z, given[2])

    assert worst(plan.phase_out, plan.phase_in) == pytest.approx(plan.cvar, rel=1e-6)
    forms = [lines_of(costs, dual) for dual in (True, False)]
    single = [[line[0], line[1] + line[2]] for line in forms[0][::2]]
    convex = [lines for lines in forms if lines[0][0] <= lines[1][0]]
    least = min(least_worst_cvar(lines, z, given) for lines in [single, *convex])
    # The grid lacks the other strategies' atoms, which can only flatter them.
    assert plan.cvar * (1 - 2e-3) <= least <= plan.cvar * (1 + 1e-6)
    for step in rng.normal(size=(2, 2)) * given[1]:
        dates = np.maximum(np.add(step, [plan.phase_out, plan.phase_in]), 0)
        assert worst(*dates) >= plan.cvar * (1 - 2e-3)


@pytest.mark.parametrize("seed", range(40))
def test_orders_agree_with_the_moment_problem(seed):
    rng = np.random.default_rng(seed)
    over, margin, shortage = np.exp(rng.uniform(-1, 2, 3)) * [1, 1, seed % 3 > 0]
    shop = tp.Newsvendor(price=2 + margin, cost=2, salvage=2 - over, shortage=shortage)
    if seed % 3 == 1:
        shop, margin = tp.Newsvendor.from_costs(over, shortage), 0
    factor, given = rng.uniform(0.5, 1), random_knowledge(rng)
    robust = replace(shop, discount=factor).solve_robust(*given)
    order, z = robust.decision, grid(given, robust)
    lines = factor * np.array([[-margin - over, over], [shortage, -margin - shortage]])
    losses = np.max([a * (given[0] + given[1] * z) + b * order.quantity for a, b in lines], axis=0)
    assert order.quantity >= 0
    found = [worst_cvar(losses, z, given[2]), least_worst_cvar(lines, z, given)]
    assert found == pytest.approx([-order.tail_profit] * 2, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("seed", range(30))
def test_scarfs_rule(seed):
    """It holds at beta 0, and without a penalty at any beta, with a smaller critical ratio."""
    rng = np.random.default_rng(seed)
    over, margin, mean, sd = np.exp(rng.uniform(0, 2, 4))
    shortage, beta = (rng.random(), 0) if seed % 2 else (0, rng.random() * (seed % 4 > 0))
    shop = tp.Newsvendor(price=over + margin, cost=over, shortage=shortage)
    ratio = (1 - beta) * (margin + shortage) / (over + margin + shortage)
    odds = np.sqrt(ratio / (1 - ratio))
    expected = mean + sd / 2 * (odds - 1 / odds) if sd / mean < odds else 0
    assert shop.solve_robust(mean, sd, beta).decision.quantity == pytest.approx(
        expected, rel=1e-12, abs=0
    )


@pytest.mark.parametrize("seed", range(30))
def test_the_proofs_parabola_covers_the_loss_and_meets_the_floor(seed):
    rng = np.random.default_rng(seed)
    costs, (mean, sd, beta, lower, upper) = random_costs(rng), random_knowledge(rng)
    given = moment_problem(abs(mean), sd, beta or 0.5, max(lower, 0), upper + abs(mean))
    robust = rollover(costs).solve_robust(*given)
    plan, atoms = robust.decision, robust.worst_case
    dates = given.mean + sd * grid(given, robust)
    ceiling = robustness.ceiling(rollover(costs), given, dates)
    assert (ceiling >= timeline_loss(costs, plan.phase_out, plan.phase_in, dates) - 1e-6).all()
    level, heights = ceiling.min(), robustness.ceiling(rollover(costs), given, atoms.values)
    assert level + atoms.weights @ (heights - level) / (1 - given.beta) == pytest.approx(plan.cvar)


@pytest.mark.parametrize(
    "given", [(30, 0, 0.8), (30, 0, 1), (30, 10, 0.8, 30), (30, 10, 0, 0, 30), (30, 5, 1, 30, 30)]
)
def test_without_doubt_the_decision_is_the_mean(given):
    robust = rollover().solve_robust(*given)
    assert robust.decision == tp.Plan(30, 30, "single", 0, 0, 0)
    assert list(robust.worst_case.values) == [30]
    assert SHOP.solve_robust(*given).decision == tp.Order(30, 60, 60)


def test_a_certain_demand_below_zero_gets_no_order():
    assert SHOP.solve_robust(-5, 0, lower=-INF).decision.quantity == 0


@pytest.mark.parametrize("beta", [0, 0.6, 1])
@pytest.mark.parametrize("sd", [30, 1e3, 1e300])
def test_a_spread_beyond_the_range_changes_nothing(sd, beta):
    widest, found = (rollover().solve_robust(20, s, beta, 0, 60).decision for s in (800**0.5, sd))
    assert found.cvar == pytest.approx(widest.cvar)


@pytest.mark.parametrize("sd", [1e-200, 1, 100])
@pytest.mark.parametrize("lower", [5, -400])
def test_beta_one_guards_against_both_ends(sd, lower):
    robust = rollover().solve_robust(20, sd, 1, lower, 60)
    dates = np.linspace(0, 60, 241)
    losses = timeline_loss(THESIS, dates[:, None, None], dates[:, None], np.array([lower, 60]))
    assert 0.99 < robust.decision.cvar / worst_mean(losses, 1).min() <= 1 + 1e-12
    values, weights = robust.worst_case.values, robust.worst_case.weights
    assert weights @ values == pytest.approx(20)
    assert weights @ (values - 20) ** 2 <= sd**2 + 1e-9


@pytest.mark.parametrize(("beta", "limit"), [(1e-300, 0), (1e-15, 0), (1 - 1e-9, 1)])
@pytest.mark.parametrize("sd", [10, 25, 200])
def test_extreme_levels_approach_their_limits(beta, limit, sd):
    for model, field in (rollover(), "cvar"), (SHOP, "tail_profit"):
        near, at = (model.solve_robust(20, sd, b, 0, 70).decision for b in (beta, limit))
        assert getattr(near, field) == pytest.approx(getattr(at, field), rel=1e-5)


@pytest.mark.parametrize(
    ("money", "time", "shift"),
    [(1e-200, 1e200, 0), (1e200, 1e-200, 0), (1e-9, 1e-9, 0), (1e9, 1e9, 0), (1, 1, 1e9)],
)
@pytest.mark.parametrize("given", [(30, 10, 0, 0, INF), (30, 10, 0.8, 0, 60), (9, 40, 0.5, 2, INF)])
def test_units_and_origin_do_not_matter(money, time, shift, given):
    mean, sd, beta, lower, upper = given
    plain = rollover().solve_robust(*given).decision
    mean, lower, upper = (x * time + shift for x in (mean, lower, upper))
    model = rollover(np.multiply(THESIS, money))
    moved = model.solve_robust(mean, sd * time, beta, lower, upper).decision
    dates = [(date - shift) / time for date in (moved.phase_out, moved.phase_in)]
    assert [*dates, moved.cvar / (money * time)] == pytest.approx(
        [plain.phase_out, plain.phase_in, plain.cvar]
    )


@pytest.mark.parametrize(
    ("model", "arguments", "message"),
    [
        (replace(SHOP, tranche=tp.Tranche(attachment=0, detachment=2)), (9, 1), "with a tranche"),
        (replace(rollover(), discount_rate=0.01), (9, 1), "a discount_rate of 0"),
        (replace(rollover(), scrap=[1, 2]), (9, 1), "scrap must be a single number"),
        (replace(SHOP, price=[3, 4]), (9, 1), "price must be a single number"),
        (SHOP, ([9, 10], 1), "mean must be a single number"),
        (SHOP, (9, 1, [0, 0.5]), "beta must be a single number"),
        (SHOP, (9, 1, 0, 0, [20, INF]), "upper must be a single number"),
        (SHOP, (9, 1, 0, np.nan), "lower must be a number"),
        (SHOP, (9, 1, 0, 0, None), "upper must be numeric"),
        (SHOP, (9, -1), "sd must not be negative"),
        (SHOP, (9, INF), "sd must be finite"),
        (SHOP, (-9, 1), "mean must lie between"),
        (SHOP, (9, 1, 0, 20, 5), "mean must lie between"),
        (SHOP, (9, 1, 1.5), "beta must lie between"),
        (rollover(), (9, 1, 1), "beta must be below 1"),
        (SHOP, (9, 1, 1, -INF, 20), "beta must be below 1"),
        (tp.Newsvendor.from_costs(1e-20, 1), (9, 1), "could not be computed"),
    ],
)
def test_refusals(model, arguments, message):
    with pytest.raises(ValueError, match=message):
        model.solve_robust(*arguments)


def test_the_contest_matches_one_call_for_each_sample():
    waits, model = np.array([3.0, 3, 3, 8, 20, 55]), rollover()
    row = robustness.contest(model, waits, [0.5], [3], 40, seed=2).loc[0.5, 3]
    samples = waits[(np.random.default_rng(2).random((40, 3)) * 6).astype(int)]
    plans = [
        (model.solve(tp.Sample(x), 0.5), model.solve_robust(x.mean(), x.std(ddof=1), 0.5).decision)
        for x in samples
    ]
    losses = [[timeline_loss(THESIS, p.phase_out, p.phase_in, waits) for p in two] for two in plans]
    own, robust = worst_mean(losses, 0.5).T / model.solve(waits, 0.5).cvar - 1
    gain = own - robust
    margin = 1.96 * gain.std(ddof=1) / 40**0.5
    assert list(row) == pytest.approx(
        [own.mean(), robust.mean(), gain.mean(), margin, np.mean(gain > 1e-9)]
    )


@pytest.mark.parametrize("seed", range(20))
def test_discounting_moves_only_a_balanced_date_and_only_earlier(seed):
    rng = np.random.default_rng(seed)
    model, waits = rollover(random_costs(rng)), rng.gamma(3, 10, 37)
    for name in "single", "dual", "stockout":
        plans = [
            replace(model, discount_rate=rate).solve(waits, [0, 0.7], strategy=name)
            for rate in (0, 0.01, 0.05)
        ]
        steps = np.diff([[plan.phase_out, plan.phase_in] for plan in plans], axis=0)
        assert abs(steps[..., 0]).max() < 1e-9
        assert steps.max() < 1e-9
        if plans[0].strategy[1] != "single":
            assert abs(steps[..., 1]).max(axis=0).min() < 1e-9


def test_discounting_can_change_the_strategy_for_the_mean():
    model = rollover((3, -10, 5, 0, 1, 6))
    plans = [replace(model, discount_rate=rate).solve([10, 20, 60]) for rate in (0, 0.05)]
    assert [(plan.phase_out, plan.phase_in) for plan in plans] == [(60, 10), (10, 20)]
