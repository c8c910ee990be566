"""What it costs to plan with a simpler curve."""

from dataclasses import replace

import numpy as np
import pytest

import tailplan as tp
from tailplan_book.chapters.bass_rollover import evidence, simpler_curves


def test_a_cost_surface_matches_single_evaluations():
    model = replace(evidence.BASE, demand=tp.Bass(p=0.01, q=0.15, market=2000), horizon=36)
    assert list(simpler_curves.simpler_models(model)) == ["Constant", "Ramp", "Bass"]
    assert list(simpler_curves.simpler_models(evidence.BASE)) == ["Constant"]
    surface = simpler_curves.cost_surface(model, evidence.UNIFORM, np.array([5.0, 15]), 0.5)
    assert surface[0, 1] == pytest.approx(
        model.evaluate(evidence.UNIFORM, 15, 5, 0.5).cvar, rel=1e-3
    )
