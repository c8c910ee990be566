"""The moment problem's limiting cases and refusals, in both models."""

from dataclasses import replace

import numpy as np
import pytest

import tailplan as tp
from examples import ISOGAI, rollover

INF = np.inf


@pytest.mark.parametrize(
    "given", [(30, 0, 0.8), (30, 0, 1), (30, 10, 0.8, 30), (30, 10, 0, 0, 30), (30, 5, 1, 30, 30)]
)
def test_without_doubt_the_decision_is_the_mean(given):
    robust = rollover().solve_robust(*given)
    assert robust.decision == tp.Plan(30, 30, "single", 0, 0, 0)
    assert list(robust.worst_case.values) == [30]
    assert ISOGAI.solve_robust(*given).decision == tp.Order(30, 60, 60)


@pytest.mark.parametrize(("beta", "limit"), [(1e-300, 0), (1e-15, 0), (1 - 1e-9, 1)])
@pytest.mark.parametrize("sd", [10, 25, 200])
def test_extreme_levels_approach_their_limits(beta, limit, sd):
    for model, field in (rollover(), "cvar"), (ISOGAI, "tail_profit"):
        near, at = (model.solve_robust(20, sd, b, 0, 70).decision for b in (beta, limit))
        assert getattr(near, field) == pytest.approx(getattr(at, field), rel=1e-5)


@pytest.mark.parametrize(
    ("model", "arguments", "message"),
    [
        (replace(ISOGAI, tranche=tp.Tranche(attachment=0, detachment=2)), (9, 1), "with a tranche"),
        (replace(rollover(), discount_rate=0.01), (9, 1), "a discount_rate of 0"),
        (replace(rollover(), scrap=[1, 2]), (9, 1), "scrap must be a single number"),
        (replace(ISOGAI, price=[3, 4]), (9, 1), "price must be a single number"),
        (ISOGAI, ([9, 10], 1), "mean must be a single number"),
        (ISOGAI, (9, 1, [0, 0.5]), "beta must be a single number"),
        (ISOGAI, (9, 1, 0, 0, [20, INF]), "upper must be a single number"),
        (ISOGAI, (9, 1, 0, np.nan), "lower must be a number"),
        (ISOGAI, (9, 1, 0, 0, None), "upper must be numeric"),
        (ISOGAI, (9, -1), "sd must not be negative"),
        (ISOGAI, (9, INF), "sd must be finite"),
        (ISOGAI, (-9, 1), "mean must lie between"),
        (ISOGAI, (9, 1, 0, 20, 5), "mean must lie between"),
        (ISOGAI, (9, 1, 1.5), "beta must lie between"),
        (rollover(), (9, 1, 1), "beta must be below 1"),
        (ISOGAI, (9, 1, 1, -INF, 20), "beta must be below 1"),
        (tp.Newsvendor.from_costs(1e-20, 1), (9, 1), "could not be computed"),
    ],
)
def test_refusals(model, arguments, message):
    with pytest.raises(ValueError, match=message):
        model.solve_robust(*arguments)
