"""The paper's closed form gives its printed tables."""

import pytest

from tailplan_book import claims
from tailplan_book.chapters.market_search import evidence, formulas


def test_proposition_2_gives_the_printed_tables():
    entries = [claim for claim in claims.load("market-search") if claim.group]
    assert len(entries) == 40
    for entry in entries:
        game = evidence.game(entry.inputs["to_second"], entry.inputs["to_first"])
        printed = [float(order) for order in entry.printed.split(";")]
        assert formulas.equilibrium(game, 60, entry.inputs["eta"]) == pytest.approx(
            printed, abs=0.01
        )
