"""What `plan-order` gives up by treating all periods alike."""

from dataclasses import dataclass

import pandas as pd

from tailplan.forecasting.ordering import OrderPolicy
from tailplan.forecasting.panel import SalesPanel
from tailplan.forecasting.samples import MIN_PERIODS, Sampler
from tailplan.newsvendor.model import Newsvendor
from tailplan_book.worksheets.trial import Trial, try_rules
from tailplan_io import History

#: Only so many of the latest periods are smoothed, and replayed, which keeps the worksheet quick.
_MAX_SMOOTHED, _MAX_TRIED = 1500, 140
#: Nobody asked for this test, so a gain must pass 2.5 standard errors, and 1% of the profit.
_MIN_MARGINS, _MIN_SHARE = 1.25, 0.01


@dataclass(frozen=True)
class Pooling:
    """What it cost, in a period of late, to treat all earlier ones alike."""

    cost: float
    #: That as a share of what the forecast's orders earned, or of what they lost.
    share: float
    periods: int


def cost_of_pooling(shop: Newsvendor, history: History) -> Pooling | None:
    """Try a forecast on one item's dated history, and return its gain if that is clear."""
    dates, values = history.dates, history.values
    if dates is None or not history.period or history.weights is not None or values.min() < 0:
        return None
    sales = pd.DataFrame({"date": dates, "item": "", "demand": values, "sold_out": history.pending})
    # It takes as many periods to replay as to start smoothing.
    if len(sales) < 2 * MIN_PERIODS or sales["date"].duplicated().any():
        return None
    panel = SalesPanel.of(sales.sort_values("date").tail(_MAX_SMOOTHED))
    first = max(panel.days.size - _MAX_TRIED, panel.days.size // 3, MIN_PERIODS)
    for_the_mean = OrderPolicy.of(shop, panel.items, (0, 1, None))
    trial = Trial(try_rules(Sampler.of(panel), for_the_mean, first))
    (gain, margin), earned = trial.gain("pooled"), abs(trial.profits("forecast").mean())
    if gain > _MIN_MARGINS * margin and gain > _MIN_SHARE * earned:
        return Pooling(gain, gain / (earned or gain), trial.periods)
    return None
