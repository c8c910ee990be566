"""The best order when only the demand's mean, standard deviation and range are known."""

from dataclasses import replace

from tailplan.core.moments import MomentProblem, solve_saddle_point, worst_for_all
from tailplan.core.robust import Robust
from tailplan.core.sample import Sample
from tailplan.newsvendor.profit import Order, Profit


def robust_order(profit: Profit, problem: MomentProblem) -> Robust[Order]:
    """Return the order whose worst tail profit is highest. Only ``profit``'s prices are used."""
    if demand := worst_for_all(problem):
        quantity = replace(profit, law=demand).balanced(problem.beta)[0]
    else:
        found, _ = solve_saddle_point(
            [profit.salvage - profit.price, profit.shortage], [profit.ratio], problem
        )
        [quantity], demand = found.breakpoints, found.worst_case()
    return Robust(replace(profit, law=demand).order(quantity, problem.beta), Sample(*demand.atoms))
