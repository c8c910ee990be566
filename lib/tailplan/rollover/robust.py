"""The best dates when only the approval date's mean, standard deviation and range are known."""

import numpy as np

from tailplan.core.moments import MomentProblem, SaddlePoint, solve_saddle_point, worst_for_all
from tailplan.core.robust import Robust
from tailplan.core.sample import Sample
from tailplan.core.search import is_minimal
from tailplan.rollover.switch import STRATEGIES, Plan, Switch


def candidates(switch: Switch) -> dict[str, tuple[list[float], list[float]]]:
    """Return the slopes and critical ratios of each strategy whose ratios are in order."""
    found = {"single": ([-switch.fall, switch.rise], [switch.single_ratio])}
    for name in STRATEGIES[1:]:
        if (region := switch.region(name)).exists:
            ratios = [float(region.early_ratio), region.late_ratio]
            found[name] = [-switch.fall, region.slope, switch.rise], ratios
    return found


def best_dates(
    forms: dict[str, tuple[list[float], list[float]]], problem: MomentProblem
) -> tuple[float, float, SaddlePoint]:
    """Return the phase-out, the phase-in and the saddle point of the best of the `candidates`."""
    solved, values = [], []
    for name, (slopes, ratios) in forms.items():
        found, value = solve_saddle_point(slopes, ratios, problem)
        # Two dates that have met or crossed are no better than the best single one.
        if name == "single" or found.breakpoints[0] < found.breakpoints[1]:
            solved.append((name, found))
            values.append(value)
    name, found = solved[is_minimal(np.array(values)).argmax()]
    early, late = found.breakpoints[0], found.breakpoints[-1]
    return (late, early, found) if name == "dual" else (early, late, found)


def robust_plan(switch: Switch, problem: MomentProblem) -> Robust[Plan]:
    """Return the dates with the least worst CVaR."""
    if worst := worst_for_all(problem):
        plan = switch.best(worst, problem.beta, STRATEGIES)
    else:
        phase_out, phase_in, found = best_dates(candidates(switch), problem)
        worst = found.worst_case()
        plan = switch.plan(worst, phase_out, phase_in, problem.beta)
    return Robust(plan, Sample(*worst.atoms))
