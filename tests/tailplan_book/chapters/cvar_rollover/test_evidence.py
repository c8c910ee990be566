"""The corrections to chapter 2 of the thesis, by routes that do not use the solver."""

import numpy as np
import pytest
from scipy import optimize, sparse, stats

from brute import grid_of, timeline_loss, worst_mean
from tailplan_book import claims, thesis
from tailplan_book.chapters.cvar_rollover import strategy_rules
from tailplan_book.chapters.cvar_rollover.evidence import strategies

GAMMA = stats.gamma(4, scale=15)
WRONG_CELLS = [
    claim.inputs for claim in claims.load("cvar-rollover") if claim.group and claim.finding
]


def least_cvar(costs, dates, beta, strategy):
    """Minimise the largest of the loss's three lines, by a linear programme in one region."""
    m1, after, m2, g, s1, ch = costs
    fall, rise, size = m2 - after, m1 + g + ch, dates.size
    lines = [(s1, fall - s1, -fall), (s1, -ch, ch - s1), (-m1 - g, -ch, rise)]
    if strategy != "dual":
        lines[:2] = (-after - g, m2 + g, -fall), (-m1 - g, m2 + g, m1 - m2)
    order = {"dual": [[-1, 1]], "stockout": [[1, -1]], "single": [[1, -1], [-1, 1]]}[strategy]
    blocks = [[np.tile([a, b, -1], (size, 1)), -sparse.eye(size)] for a, b, _ in lines]
    blocks.append([np.pad(order, ((0, 0), (0, 1))), None])
    limits = np.concatenate([*(-slope * dates for *_, slope in lines), np.zeros(len(order))])
    goal = np.r_[0, 0, 1, np.full(size, 1 / size / (1 - beta))]
    return optimize.linprog(goal, sparse.bmat(blocks), limits).fun


@pytest.mark.parametrize("cell", WRONG_CELLS, ids=lambda cell: "-".join(map(str, cell.values())))
def test_a_wrong_cell_has_costs_for_which_a_programme_agrees(cell):
    table, row, column = cell.values()
    beta, dates = strategies.BETAS[table], grid_of(GAMMA, 200)
    printed = strategy_rules.TABLES[table][row - 1][column - 1].split(" or ")
    named = [strategy_rules.NAMES[word] for word in printed]
    costs = strategies.costs_in_cell(**cell)
    plans = thesis.rollover(costs).solve(dates, beta)
    wrong = np.flatnonzero(~np.isin(plans.strategy, named))[0]
    out, into, found = plans.phase_out[wrong], plans.phase_in[wrong], plans.strategy[wrong]
    cost = worst_mean(timeline_loss(costs[:, wrong], out, into, dates), beta)
    least = [least_cvar(costs[:, wrong], dates, beta, name) for name in named]
    if found == "single":  # each region holds the single plans on its edge, and nothing better
        assert least == pytest.approx([cost] * len(named), rel=1e-6)
    else:
        assert cost < min(least) * (1 - 1e-7)


def test_every_cell_of_both_tables_has_a_claim():
    cells = {tuple(claim.inputs.values()) for claim in claims.load("cvar-rollover") if claim.group}
    assert cells == {
        (table, row + 1, column + 1)
        for table, printed in strategy_rules.TABLES.items()
        for row, column in np.ndindex(np.shape(printed))
    }


@pytest.mark.parametrize("number", [8, 12])
def test_the_right_vars_are_quantiles_of_the_loss(number):
    (claim,) = (
        claim
        for claim in claims.load("cvar-rollover")
        if claim.check == "optimal_var" and claim.inputs["number"] == number
    )
    costs = claim.inputs["costs"]
    out, into = thesis.cvar_optimum(thesis.rollover(costs), GAMMA.ppf, 0.9, number)
    into = GAMMA.ppf((60 + 0.9 * 6) / 66) if number == 8 else into
    losses = timeline_loss(costs, out, into, grid_of(GAMMA, 200_000))
    assert [np.quantile(losses, 0.9)] == pytest.approx(claim.right, abs=0.02)
