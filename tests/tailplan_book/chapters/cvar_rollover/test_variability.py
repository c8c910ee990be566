"""A more variable approval date."""

import pytest
from scipy import stats

from tailplan.core.convert import quietly
from tailplan_book.chapters.cvar_rollover.variability import Stretched
from tailplan_book.thesis import rollover


def test_stretching_matches_a_wider_distribution():
    stretched = rollover().solve(Stretched(quietly(stats.norm(60, 5)), 2), 0.8)
    assert stretched.cvar == pytest.approx(rollover().solve(stats.norm(60, 10), 0.8).cvar)
