"""Every item's sample for one coming period, with a warning wherever it is in doubt."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from tailplan.core import checks
from tailplan.core.errors import InputError
from tailplan.core.messages import count, listing
from tailplan.core.periods import NUMBERED, weekday
from tailplan.core.sample import Sample
from tailplan.forecasting.dates import day_numbers
from tailplan.forecasting.panel import SalesPanel
from tailplan.forecasting.samples import MIN_PERIODS, Sampler

#: Beyond this many periods after the last sales, eight weeks of days, much may have changed.
_FAR_AHEAD = 56


def samples_for(sales: Any, date: Any, features: Any) -> dict[Any, Sample]:
    """Do the work of `tailplan.forecast`, which explains the arguments and the result."""
    if not isinstance(features, Mapping | pd.Series | None):
        raise InputError(f"features must map each feature to its value; got {features!r:.60}")
    past, given = SalesPanel.of(sales, before=date), {} if features is None else dict(features)
    panel = past.extended(day_numbers("date", [date], past.period == NUMBERED), [given])
    now = past.days.size
    samples: dict[Any, Sample] = {}
    short: list[Any] = []
    hidden: list[Any] = []
    for _, chunk in panel.chunks():
        sampler, names = Sampler.of(chunk), chunk.items
        short += [names[item] for item in np.flatnonzero(sampler.is_too_short(now))]
        for items, batch in sampler.batches(now):
            samples |= {names[item]: batch.sample(row) for row, item in enumerate(items)}
            hidden += [names[item] for item in items[sampler.is_hidden(now, items, batch)]]
    if lacking := [str(each.name) for each in panel.features if each.name not in given]:
        checks.warn(f"no value was given for {listing(lacking)}, so the usual one was taken")
    _warn_of_date(panel, date)
    _warn_of_items("too few periods to beat the pooled sample, which is used instead", short)
    _warn_of_items(
        "the busiest periods sold out, so an order is a guess or only a lower bound", hidden
    )
    return {item: samples[item] for item in panel.items}


def _warn_of_date(panel: SalesPanel, date: Any) -> None:
    """Warn if the panel's last period, which the user wrote as ``date``, is unlike the others."""
    ahead = int(panel.slots[-1] - panel.slots[-2])
    earlier, coming = weekday(panel.days[:-1]), weekday(panel.days)[-1]
    if ahead > _FAR_AHEAD:
        checks.warn(
            f"{date} is {count(ahead, panel.period)} after the last sales, so much may change"
        )
    elif panel.period == "day" and earlier.size >= MIN_PERIODS and coming not in earlier:
        checks.warn(f"sales has no row on the weekday of {date}, so its sample is a guess")


def _warn_of_items(doubt: str, items: list[Any]) -> None:
    if items:
        checks.warn(f"{doubt}, for {count(len(items), 'item')}: {listing(map(str, items), 5)}")
