"""What `plan-order` gives up by treating all periods alike."""

import pandas as pd

from tailplan.forecasting.sheet import Pooling, pooling_cost
from tailplan.newsvendor.model import Newsvendor
from tailplan_io import History


def cost_of_pooling(shop: Newsvendor, history: History) -> Pooling | None:
    """Try a forecast on one item's dated history, and return its gain if that is clear."""
    dates, values = history.dates, history.values
    if dates is None or not history.period or history.weights is not None or values.min() < 0:
        return None
    sales = pd.DataFrame({"date": dates, "item": "", "demand": values, "sold_out": history.pending})
    return pooling_cost(shop, sales)
