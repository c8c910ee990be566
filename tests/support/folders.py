"""Where the tests' own files are."""

from pathlib import Path

CASES = Path(__file__).parents[1] / "cases"
RELEASED = Path(__file__).parents[1] / "released"
