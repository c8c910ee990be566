"""The first chapter. It has no code of its own, and looks at two inner parts of the library."""

from tailplan.core.risk import value_at_risk
from tailplan.newsvendor.model import profit_of

__all__ = ["profit_of", "value_at_risk"]
