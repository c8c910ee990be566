"""What a tranche gains, and the loading at which it breaks even."""

import numpy as np
import pytest

from tailplan_book.chapters.cdo_newsvendor import evidence, hedging


def test_the_map_of_gains_matches_the_solver():
    plain, hedged, law = evidence.shop(), evidence.shop(3000), evidence.LAW
    gains = hedging.gains(hedged, law, np.array([1000, 2000]), np.array([3000, 4000]))
    for (row, column), gain in np.ndenumerate(gains):
        goal = 1000 * (column + 1), 3000 + 1000 * row
        chances = [shop.minimize_shortfall(law, *goal).probability for shop in (plain, hedged)]
        assert gain == pytest.approx(chances[0] - chances[1], abs=2e-5)


def test_the_break_even_loading_matches_its_closed_form():
    # At a fixed order, the loading takes its share of the fair premium off every outcome.
    plain, hedged, law = evidence.shop(), evidence.shop(3000), evidence.LAW
    bar = plain.evaluate(law, 6000, 0.9).tail_profit
    exact = (hedged.evaluate(law, 6000, 0.9).tail_profit - bar) / hedged.premium(law, 6000)
    found = hedging.break_even_loading(
        hedged, lambda shop: shop.evaluate(law, 6000, 0.9).tail_profit > bar
    )
    assert found == pytest.approx(exact, rel=1e-3)
    assert hedging.break_even_loading(hedged, lambda _: False) == 0
    assert hedging.break_even_loading(hedged, lambda _: True) == np.inf
