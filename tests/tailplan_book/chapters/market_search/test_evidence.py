"""The tables and closed forms of Li, Gao, Hu and Yang (2007), against separate arithmetic."""

import numpy as np
import pytest
from scipy import optimize, stats

import tailplan as tp
from tailplan_book import claims
from tailplan_book.chapters.market_search import evidence as evidence
from tailplan_book.chapters.market_search import formulas

CELLS = [claim for claim in claims.load("market-search") if claim.group]


def true_reply(spill, eta, rival):
    """Return the best reply from the effective demand's distribution, integrated by hand."""
    most = spill * (60 - rival)

    def area(x):  # under the distribution function of a shop's own demand
        return np.clip(x, 0, 60) ** 2 / 120 + max(x - 60, 0)

    def cdf(x):
        return (rival * np.clip(x / 60, 0, 1) + (area(x) - area(x - most)) / spill) / 60

    def quantile(level):
        return optimize.brentq(lambda x: cdf(x) - level, 0, 60 + most)

    return 0.9 * quantile(0.6 * eta) + 0.1 * quantile(1 - 0.4 * eta)


def test_the_corrected_cells_are_replies_to_each_other():
    wrong = [cell for cell in CELLS if cell.verdict == "corrected"]
    assert len(wrong) == 10
    for cell in wrong:
        (one, two), given = cell.right, cell.inputs
        assert true_reply(given["to_first"], given["eta"], two) == pytest.approx(one, abs=0.002)
        assert true_reply(given["to_second"], given["eta"], one) == pytest.approx(two, abs=0.002)


def test_the_finding_states_the_size_of_the_errors():
    printed = np.array([cell.printed.split(";") for cell in CELLS], float)
    ours = np.array([evidence.entry(**cell.inputs).computed for cell in CELLS])
    etas = np.array([cell.inputs["eta"] for cell in CELLS])
    assert abs(printed - ours)[etas >= 0.5].max() < 0.02
    assert abs(printed - ours)[etas == 0.1].max(axis=1).min() > 0.3
    assert (printed / ours)[etas == 0.1].max() == pytest.approx(1.31, abs=0.005)


@pytest.mark.parametrize("spill", [0.25, 0.5, 0.75])
def test_the_limit_at_an_eta_of_zero_is_the_worst_case(spill):
    worst = 60 * (1 + spill) / (10 + spill)  # a tenth of the greatest effective demand
    assert evidence.entry(spill, spill, 0).computed == pytest.approx((worst, worst))
    assert evidence.entry(spill, spill, 1e-8).computed == pytest.approx((worst, worst), abs=0.01)


def test_proposition_2_is_exact_just_where_our_condition_holds():
    rng, met = np.random.default_rng(0), []
    for _ in range(60):
        price, holding, backorder, spill, eta, share = rng.uniform(
            [4, 0, 0.5, 0.1, 0.02, 0], [12, 3, 3, 1, 1, 1]
        )
        size = 10 ** rng.uniform(-1, 4)
        terms = {"price": price, "wholesale": 3, "holding": holding, "backorder": backorder}
        game = tp.MarketSearch(**terms, spill_to_first=spill, spill_to_second=0)
        ours = game.best_replies([stats.uniform(0, size)] * 2, (0, share * size), 1 - eta)[0]
        printed = formulas.reply(game, size, eta, spill, share * size)
        met.append(formulas.applies(game, size, eta, spill, share * size))
        assert (abs(printed - ours.quantity) < 1e-7 * size) == met[-1]
    assert 10 < sum(met) < 50
