"""Forecasts for one period, and orders for every period since some date."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tailplan.core import checks
from tailplan.core.checks import Mask
from tailplan.core.errors import InputError
from tailplan.core.messages import count, listing, show
from tailplan.core.periods import NUMBERED, spacing, weekday
from tailplan.core.sample import Sample
from tailplan.forecasting.ordering import Buyer
from tailplan.forecasting.panel import Panel, day_numbers
from tailplan.forecasting.samples import (
    EARLIEST,
    FEWEST,
    MOSTLY,
    Batch,
    batches,
    is_pooled,
    smoothed_parts,
)
from tailplan.forecasting.smoothing import Path

#: Below this many periods, an item that is pooled is so for want of data.
SHORT = 4 * FEWEST


def too_few(panel: Panel, path: Path, now: int) -> Mask:
    """Tell which items are pooled because their history is short."""
    return is_pooled(panel, path, now) & (path.seen[now] < SHORT)


def hidden(path: Path, now: int, items: Any, batch: Batch) -> Mask:
    """Tell which of these items sold out so often, in periods like this, that much is unseen."""
    beyond = (path.mean[now, items] > path.ceiling[now, items]) & (path.seen[now, items] >= FEWEST)
    return (batch.unknown > 0) | beyond | (path.sold_out[now, items] > MOSTLY)


def samples_for(sales: Any, date: Any, features: Any) -> dict[Any, Sample]:
    """Return each item's sample for one period, and warn of those that are in doubt."""
    if not isinstance(features, Mapping | pd.Series | None):
        raise InputError(f"features must map each feature to its value; got {features!r:.60}")
    past, given = Panel.of(sales, before=date), {} if features is None else dict(features)
    panel = past.extended(day_numbers("date", [date], past.period == NUMBERED), [given])
    now = past.days.size
    samples: dict[Any, Sample] = {}
    short: list[Any] = []
    capped: list[Any] = []
    for _, part, path in smoothed_parts(panel):
        short += [part.items[i] for i in np.flatnonzero(too_few(part, path, now))]
        for items, batch in batches(part, path, now, np.ones(len(part.items), bool)):
            samples |= {part.items[item]: batch.sample(row) for row, item in enumerate(items)}
            capped += [part.items[i] for i in items[hidden(path, now, items, batch)]]
    if lacking := [str(each.name) for each in panel.features if each.name not in given]:
        checks.warn(f"no value was given for {listing(lacking)}, so the usual one was taken")
    if (ahead := int(np.diff(panel.slots[-2:])[0])) > SHORT:
        checks.warn(
            f"{date} is {count(ahead, past.period)} after the last sales, so much may change"
        )
    elif (
        past.period == "day" and now >= FEWEST and weekday(panel.days)[-1] not in weekday(past.days)
    ):
        checks.warn(f"sales has no row on the weekday of {date}, so its sample is a guess")
    if short:
        checks.warn(
            "too few periods to beat the pooled sample, which is used instead, for "
            f"{count(len(short), 'item')}: {listing(map(str, short), 5)}"
        )
    if capped:
        checks.warn(
            "the busiest periods sold out, so an order is a guess or only a lower bound, for "
            f"{count(len(capped), 'item')}: {listing(map(str, capped), 5)}"
        )
    return {item: samples[item] for item in panel.items}


def past_periods(part: Panel, first: int) -> Iterator[tuple[int, Mask]]:
    """Yield each period from ``first`` on, with the items that have a row in it and before it."""
    present = np.isfinite(part.demand)
    wanted = present & (present.cumsum(axis=0) > 1)
    return ((now, wanted[now]) for now in range(first, len(wanted)) if wanted[now].any())


def _stretches(panel: Panel, first: int) -> Iterator[tuple[Panel, int, int]]:
    """Split the periods from ``first`` on wherever the earlier dates show another spacing.

    Weekly rows may turn daily, and the orders before then must not know it.
    """
    period, last = panel.period, panel.days.size
    for now in range(max(first, EARLIEST), last if period != NUMBERED else 0):
        if (shown := spacing(panel.days[:now], "day")) != period:
            if now > first:
                yield replace(panel, period=period), first, now
            period, first = shown, now
        if period == "day":
            break
    yield replace(panel, period=period), first, last


def orders_since(shop: Any, sales: Any, start: Any, *aim: Any) -> pd.DataFrame:
    """Return the order for each row from ``start`` on, and what it earned."""
    panel = Panel.of(sales)
    buyer = Buyer.of(shop, panel.items, *aim)
    first = int(panel.days.searchsorted(day_numbers("start", [start], panel.period == NUMBERED)[0]))
    orders = np.full(panel.demand.shape, np.nan)
    for stretch, since, until in _stretches(panel, first):
        for columns, part, path in smoothed_parts(stretch):
            own = buyer.part(columns)
            for now, wanted in past_periods(part, since):
                for items, batch in batches(part, path, now, wanted) if now < until else []:
                    orders[now, columns][items] = own.part(items).order(batch)
    row, item = np.nonzero(np.isfinite(orders))
    if not row.size:
        raise InputError(
            f"start must leave a period to order for, after an earlier one to learn from; got "
            f"{show(start)}, and the sales end on {str(panel.dates(panel.days)[-1])[:10]}"
        )
    order, demand = orders[row, item], panel.demand[row, item]
    return pd.DataFrame(
        {
            "date": panel.dates(panel.days[row]),
            "item": pd.Series(panel.items).to_numpy()[item],
            "order": order,
            "demand": demand,
            "profit": buyer.part(item).profit(order, demand[:, None])[:, 0],
        }
    )
