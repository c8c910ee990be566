"""Decisions made once under tail risk."""

__version__ = "0.1.0"
