"""Held-out risk, confidence intervals and sensitivities."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import tailplan as tp
from examples import FDA, GAMMA, STEAKHOUSE, rollover
from tailplan.core.observed import observed
from tailplan.core.solution_quality import Study
from tailplan.newsvendor.model import order_problem
from tailplan.rollover.model import rollover_problem

MODEL = rollover()
WAITS = GAMMA.rvs(30, random_state=1)


@pytest.mark.parametrize("kind", ["pending", "sold out", "importance", "caution", "two strategies"])
def test_intervals_cover_in_harder_cases(kind):
    rng, model, aim, hits = np.random.default_rng(0), MODEL, {}, []
    if kind in ("sold out", "two strategies"):
        model = STEAKHOUSE if kind == "sold out" else rollover((8, -80, 14, 2, 1, 20))
    aim = {"caution": 0.5} if kind == "caution" else {}
    best = model.solve(GAMMA, 0.5, **aim)
    problem = (order_problem if model is STEAKHOUSE else rollover_problem)(
        model, 0.5, aim.get("caution", 1), 0
    )
    for _ in range(40):
        values, limits, marks = GAMMA.rvs(250, random_state=rng), rng.uniform(20, 260, 250), {}
        if kind in ("pending", "sold out"):
            values, marks = np.minimum(values, limits), {kind.replace(" ", "_"): values > limits}
        history = tp.Sample(values, rng.uniform(0.2, 1, 250) if kind == "importance" else None)
        rows = observed("history", history, *marks.values() or [None], reached=model is STEAKHOUSE)
        intervals = Study(problem, rows).bounds[0]
        hits.append([low <= getattr(best, name) <= high for name, (low, high) in intervals.items()])
    assert np.mean(hits, axis=0).min() >= 0.88
    assert all(high - low < 0.8 * getattr(best, name) for name, (low, high) in intervals.items())


@pytest.mark.parametrize(("model", "name"), [(MODEL, "phase_out"), (STEAKHOUSE, "quantity")])
def test_the_number_needed_is_the_first_that_bounds(model, name):
    needed = model.advise(WAITS, 0.8).needed[name]
    ends = [
        model.advise(np.arange(1.0, n + 1), 0.8).intervals[name][1] for n in (needed - 1, needed)
    ]
    assert np.isinf(ends).tolist() == [True, False]


def test_with_ten_rows_each_is_met_by_the_plan_of_the_other_nine():
    ten = WAITS[:10]
    plans = [MODEL.solve(np.delete(ten, i), 0.5) for i in range(10)]
    losses = [
        MODEL.evaluate([x], p.phase_out, p.phase_in).cvar for x, p in zip(ten, plans, strict=True)
    ]
    advice = MODEL.advise(ten, 0.5)
    assert advice.decision == MODEL.solve(ten, 0.5)
    assert advice.held_out.expected_loss == pytest.approx(np.mean(losses))
    edges = np.array([np.median(np.delete(losses, i)) for i in range(10)])
    tails = np.sort(losses)[5:].mean(), np.mean(edges + 2 * np.maximum(losses - edges, 0))
    assert advice.held_out.cvar == pytest.approx(np.mean(tails))


def test_order_scale_and_counts_change_nothing():
    values, counts = WAITS.round(-1), np.random.default_rng(0).integers(1, 4, 30)
    advice = MODEL.advise(values.repeat(counts), 0.8)
    for same in values.repeat(counts)[::-1], tp.Sample(values, counts):
        other = MODEL.advise(same, 0.8)
        assert other.held_out.cvar == pytest.approx(advice.held_out.cvar)
        assert other.intervals == advice.intervals
    moved = MODEL.advise(1000 + 1e-3 * values.repeat(counts), 0.8)
    assert moved.held_out.cvar == pytest.approx(1e-3 * advice.held_out.cvar)
    huge = MODEL.advise(tp.Sample(values, counts * 1e9), 0.8)
    assert huge.held_out.cvar == pytest.approx(huge.decision.cvar, rel=1e-3)


def test_sensitivities_are_what_other_costs_would_give():
    advice = MODEL.advise(WAITS, 0.8)
    plans = [replace(MODEL, holding=9 * factor).solve(WAITS, 0.8) for factor in (0.8, 1.2)]
    move = max(abs(plan.phase_in - advice.decision.phase_in) for plan in plans)
    assert advice.sensitivities.loc["holding", "move"] == pytest.approx(move)
    assert advice.sensitivities["move"].is_monotonic_decreasing
    assert "held_out" in advice._repr_html_()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: MODEL.advise(GAMMA), "use solve"),
        (lambda: MODEL.advise([5]), "at least two"),
        (lambda: MODEL.advise(WAITS, [0, 0.5]), "single number"),
        (lambda: replace(MODEL, scrap=[1, 2]).advise(WAITS), "single number"),
        (lambda: MODEL.advise(WAITS, seed=-1), "seed must"),
        (lambda: MODEL.advise(WAITS, pending=[True]), "each of the 30"),
        (lambda: MODEL.advise(WAITS, elapsed=999), "as long as any wait"),
        (
            lambda: STEAKHOUSE.advise(pd.DataFrame({"item": list("ab"), "demand": [1, 2]})),
            "2 items",
        ),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_table_keeps_its_sold_out_rows():
    days = [10, 20, 25, 30, 40, 55]
    marked = np.equal(days, 25)
    sales = pd.DataFrame({"item": "Rye", "demand": days, "sold_out": marked})
    assert STEAKHOUSE.advise(sales).held_out == STEAKHOUSE.advise(days, sold_out=marked).held_out
    with pytest.warns(UserWarning, match="only a lower bound"):
        assert (
            STEAKHOUSE.advise(days, sold_out=np.greater(days, 20)).intervals["quantity"][1]
            == np.inf
        )


def test_time_already_waited_and_a_fixed_date():
    problem = rollover_problem(MODEL, 0.8, 1, elapsed=9, phase_in=5.74)
    rows = observed("history", FDA, None, reached=False).beyond(9)
    plan = Study(problem, rows).decision
    assert (plan.phase_in, round(plan.cvar)) == (5.74, 467)
