"""Decisions made once under tail risk.

The names exported here are the public interface. The subpackages serve the book's notebooks and
may change from one release to the next.
"""

from tailplan.core.sample import Sample
from tailplan.models.rollover import Rollover
from tailplan.models.switch import Plan

__version__ = "0.1.0"

__all__ = ["Plan", "Rollover", "Sample"]
