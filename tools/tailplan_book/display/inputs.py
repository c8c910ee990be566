"""Notebook parameters that name a distribution or a curve, in the library's own form."""

from typing import Any

from tailplan.core.convert import as_distribution
from tailplan.core.distribution import Distribution
from tailplan.core.sample import Sample
from tailplan.parsing import CURVES, FAMILIES, build
from tailplan.project import DATA
from tailplan.rollover.curves import Curve
from tailplan_io import read_sample


def distribution(name: str, given: Any) -> Distribution:
    """Read ``"gamma(4, scale=15)"`` or ``"[12, 15, 19]"``. Any other object is used as it is.

    >>> distribution("approval", "gamma(4, scale=15)").mean
    60.0
    """
    return as_distribution(name, build(name, given, FAMILIES) if isinstance(given, str) else given)


def curve(name: str, given: Any) -> Curve:
    """Read ``"Ramp(20, 0.15, plateau=50)"``. Any other object is used as it is.

    >>> curve("demand", "Ramp(20, 3, plateau=50)")
    Ramp(start=20.0, slope=3.0, plateau=50.0)
    """
    return build(name, given, CURVES) if isinstance(given, str) else given


def fda_reviews(period: str | None = None) -> Sample:
    """Return the review times in months of the FDA's premarket approvals, or of one period's."""
    where = {"period": period} if period else None
    return read_sample(DATA / "fda_review_months.csv", "months", weight="approvals", where=where)
