"""The propositions of the chapter on growing demand, against the library's accounts."""

from dataclasses import replace

import numpy as np
import pytest

import tailplan as tp
from tailplan.rollover.diffusion import backlog_value, loss_curve
from tailplan_book.chapters.bass_rollover.sales_curve import last_rate

pytestmark = [
    pytest.mark.parametrize("seed", range(12)),
    pytest.mark.filterwarnings("ignore:each unit of demand before approval"),
]


def case(seed):
    """Return a model and some approval dates, of which a few lie past the horizon."""
    rng = np.random.default_rng(seed)
    curves = (
        tp.Ramp(start=rng.uniform(0, 40), slope=rng.uniform(1, 9), plateau=50),
        tp.Bass(p=rng.uniform(0.003, 0.05), q=rng.uniform(0, 0.5), market=2000),
        tp.Constant(rate=50),
    )
    model = tp.DiffusionRollover(
        old_margin=rng.uniform(11, 30),
        new_margin=rng.uniform(20, 30),
        shortage=rng.choice([0, 3]),
        holding=rng.choice([0, 10]),
        scrap=rng.uniform(1, 20),
        old_demand=5,
        demand=curves[seed % 3],
        lost_share=rng.choice([0, 0.7, 1]),
        waiting=rng.uniform(0, 9),
        horizon=30,
    )
    return model, rng.gamma(3, 5, 25).round()


@pytest.mark.parametrize("horizon", [500, np.inf])
def test_a_ramp_differs_from_its_plateau_only_before_approval(seed, horizon):
    model, dates = case(3 * seed)
    ramp = replace(model, horizon=horizon)
    level, late = replace(ramp, demand=tp.Constant(rate=50)), np.maximum(dates - 12, 0)
    excess = -backlog_value(ramp) * (50 * late - ramp.demand.cumulative(late))
    for out in 5, 12, 20:
        gap = loss_curve(level, 12, dates)(out) - loss_curve(ramp, 12, dates)(out)
        assert gap == pytest.approx(excess, abs=1e-7)


def test_the_phase_out_date_is_a_quantile_whatever_the_curve(seed):
    model, dates = case(seed)
    model = replace(model, late_demand=tp.Constant(rate=9) if seed % 2 else None)
    earned = model.old_margin - model.holding
    quantile = np.quantile(dates, earned / (earned + model.scrap), method="inverted_cdf")
    for ready in 0, 9.5, 25, 40:
        loss = loss_curve(model, ready, dates)
        least = loss(np.arange(0, 45, 0.5)[:, None]).mean(axis=1).min()
        assert loss(max(ready, quantile)).mean() == pytest.approx(least)


def test_the_rate_at_which_a_later_phase_in_raises_the_mean_loss(seed):
    model, dates = case(seed)
    saved = model.old_demand * (model.old_margin - model.holding + model.scrap)
    for ready in 0, 7.3, dates.min(), 24:
        earned = (model.new_margin - model.holding) * last_rate(model.demand, 30 - ready)
        late = np.minimum(dates[dates > ready], 30) - ready
        wasted = sum(last_rate(model.demand, each) for each in late) / dates.size
        rate = np.mean(dates <= ready) * (earned - saved) + backlog_value(model) * wasted
        before, after = (model.evaluate(dates, 28, ready + step).cvar for step in (0, 1e-6))
        assert (after - before) / 1e-6 == pytest.approx(rate, rel=1e-4, abs=1e-3)
