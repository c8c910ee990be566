"""The chapter on plans that know only a mean and a standard deviation."""

from tailplan.core.moments import moment_problem
from tailplan_book.chapters.open_questions import robustness

__all__ = ["moment_problem", "robustness"]
