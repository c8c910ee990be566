"""The best order when only the demand's mean, standard deviation and range are known."""

from dataclasses import replace

from tailplan.core.moments import MomentProblem, solve_saddle_point, worst_for_all
from tailplan.core.robust import Robust
from tailplan.core.sample import Sample
from tailplan.newsvendor.profit import Order, Profit


def robust_order(profit: Profit, problem: MomentProblem) -> Robust[Order]:
    """Return the order whose worst tail profit is highest. Only ``profit``'s prices are used."""
    if worst := worst_for_all(problem):
        quantity = replace(profit, demand=worst).balanced(problem.beta)[0]
    else:
        slopes = [profit.salvage - profit.price, profit.shortage]
        found, _ = solve_saddle_point(slopes, [profit.ratio], problem)
        [quantity], worst = found.breakpoints, found.worst_case()
    order = replace(profit, demand=worst).order(quantity, problem.beta)
    return Robust(order, Sample(*worst.atoms))
