"""Fixtures that several test files share."""

import pytest


@pytest.fixture
def digits():
    """Compare with numbers as they are printed, give or take one in the last digit."""

    def expected(printed):
        return [
            pytest.approx(float(text), abs=1.0001 * 10.0 ** -len(text.partition(".")[2]))
            for text in printed.split()
        ]

    return expected
