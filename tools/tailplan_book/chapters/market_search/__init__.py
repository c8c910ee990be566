"""The chapter on customers who search among retailers, after Li, Gao, Hu and Yang (2007)."""

from tailplan.newsvendor.model import profit_of

__all__ = ["profit_of"]
