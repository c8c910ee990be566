"""Faults that the checks on chapter 2 of the thesis must notice."""

import numpy as np

from bends import spoil
from tailplan.core import risk
from tailplan.core.continuous import Continuous
from tailplan.core.piecewise import PiecewiseLoss
from tailplan.rollover.switch import Switch
from tailplan_book import thesis


def steeper_loss(monkeypatch):
    exact = Switch.rise.fget
    monkeypatch.setattr(Switch, "rise", property(lambda self: 1.05 * exact(self)))


def steeper_fall(monkeypatch):
    exact = Switch.fall.fget
    monkeypatch.setattr(Switch, "fall", property(lambda self: 30 * exact(self)))


def plans_for_a_fixed_date(monkeypatch):
    def best(self, law, beta, strategies):
        return self.plan(law, 20.0, 20.0, beta)

    monkeypatch.setattr(Switch, "best", best)


late_balance = spoil(risk.Tails, "balance", lambda date, *_: 1.05 * date)
no_candidates = spoil(
    Switch, "region", lambda region, *_: region._replace(exists=region.exists & False)
)
bulging_loss = spoil(thesis, "hinge_loss", lambda loss, *_: -loss)
late_formula = spoil(thesis, "cvar_optimum", lambda dates, *_: (dates[0] + 20, dates[1]))
wrong_tail = spoil(Continuous, "cdf", lambda chance, *_: 1 - chance)
wavy_quantile = spoil(Continuous, "quantile", lambda date, law, u: date * (1 + np.sin(40 * u) / 2))
wavy_overshoot = spoil(Continuous, "overshoot", lambda area, law, x: area * np.cos(x))
stepped_tail = spoil(PiecewiseLoss, "sf", lambda chance, loss, level: chance - np.floor(level) / 9)

BENDS = {
    "hinge_forms": steeper_loss,
    "case_by_case": steeper_loss,
    "strictly_convex": bulging_loss,
    "concave": steeper_fall,
    "differentiable": stepped_tail,
    "critical_levels": steeper_fall,
    "phase_in_slope": steeper_loss,
    "mean_optimum": late_balance,
    "cvar_optimum": late_balance,
    "as_stated": late_formula,
    "property_8": late_balance,
    "optimal_var": steeper_loss,
    "optimal_costs": steeper_loss,
    "exponential": late_balance,
    "third_condition": steeper_loss,
    "crossed_at_low_beta": late_formula,
    "no_two_dates": steeper_fall,
    "policy_structure": no_candidates,
    "table_cell": no_candidates,
    "widens": no_candidates,
    "flips": no_candidates,
    "later_is_not_dearer": plans_for_a_fixed_date,
    "pairs_direction": wavy_quantile,
    "ordered_functions": wavy_overshoot,
    "sign_sequence": wrong_tail,
    "integrated_functions": wavy_overshoot,
    "gamma_shapes": wrong_tail,
    "quantiles_cross": spoil(Continuous, "quantile", lambda date, *_: -date),
    "date_or_ratio": steeper_loss,
    "variability_costs": spoil(Continuous, "overshoot", lambda area, *_: -area),
    "dispersion_widens": no_candidates,
}
