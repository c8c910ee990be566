"""An order for every item in each coming period, with any doubt about it."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from tailplan.core import checks
from tailplan.core.checks import Array, IntArray
from tailplan.core.messages import count
from tailplan.core.periods import RECENT_DAYS, closing_days, first_day, slot, weekday
from tailplan.core.sample import Sample
from tailplan.forecasting.horizon import Horizon
from tailplan.forecasting.ordering import Aim, OrderPolicy
from tailplan.forecasting.panel import SalesPanel
from tailplan.forecasting.peaks import anniversaries
from tailplan.forecasting.sample_batch import SampleBatch
from tailplan.forecasting.samples import MIN_PERIODS, Sampler
from tailplan.newsvendor.model import Newsvendor
from tailplan_book.worksheets.trial import Trial, first_tried, try_rules

#: Every coming period keeps a sample for each item, so their number is limited.
MAX_AHEAD = 60
#: Kendall's test of a trend, strict since a sheet runs it on many items. Fewer periods cannot pass.
_TREND_P_VALUE, _MIN_FOR_TREND = 0.002, 6
#: So many weeks or months, about half a year or two years, are not called a short history.
_ENOUGH_LONG_PERIODS = 24
#: An item may have stopped if its pause outlasts any weekly closing, and is this unlikely.
_MIN_IDLE, _IDLE_P_VALUE = 7, 1e-3
#: A peak that is not in the forecast is pointed out if it was this many times the usual demand, and
#: the item's highest sales of the year.
_NOTABLE_PEAK = 2
#: A chance of running short may pass its limit by this much, which a whole percentage hides.
_SERVICE_SLACK = 0.005


class OrderSheet:
    """The orders of a whole shop, and how the same advice would have done in the past.

    Parameters
    ----------
    past : SalesPanel
        The sales so far.
    shops : mapping
        A `Newsvendor` for each item.
    days : numpy.ndarray
        The periods to order for, as from `coming_days`.
    features : list of mappings
        The features' values in each of those.
    aim : tuple
        ``beta``, ``caution`` and ``min_service``.
    progress : callable, optional
        Hears how many items are done, and of how many.

    Attributes
    ----------
    doubts : dict
        What the buyer should know of each item, as phrases.
    pooled : int
        How many items got their pooled sample.
    trial : Trial
        The replay of the last periods.
    """

    def __init__(
        self,
        past: SalesPanel,
        shops: Mapping[Any, Newsvendor],
        days: IntArray,
        features: list[Mapping[str, Any]],
        aim: Aim,
        progress: Callable[[int, int], None] = lambda done, total: None,
    ) -> None:
        self.past, self.days, panel = past, days, past.extended(days, features)
        self.policy, now = OrderPolicy.of(shops, past.items, aim), past.days.size
        self.doubts: dict[Any, list[str]] = defaultdict(list)
        #: Each coming period's position, and some items' positions with their samples.
        self._samples: list[tuple[int, IntArray, SampleBatch]] = []
        self.pooled, tried = 0, []
        # The replay orders as far ahead as the sheet does.
        leads = int(Horizon.of(panel, now).skipped.min()) + np.arange(days.size)
        for columns, chunk in panel.chunks():
            sampler, hidden = Sampler.of(chunk), np.zeros(len(chunk.items), bool)
            for step in range(days.size):
                for items, batch in sampler.batches(Horizon.of(chunk, now + step)):
                    self._samples.append((step, columns.start + items, batch))
                    hidden[items] |= sampler.is_hidden(now + step, items, batch)
            for item in np.flatnonzero(hidden):
                self.doubts[chunk.items[item]].append(
                    "its busy periods sold out, so the best order may be higher"
                )
            for name, doubt in (
                *_short_histories(sampler, now),
                *_pauses(sampler, now),
                *_peaks(sampler, now),
            ):
                self.doubts[name].append(doubt)
            self.pooled += int(sampler.is_pooled(now).sum())
            own = self.policy.for_items(columns)
            tried.append(try_rules(sampler, own, first_tried(now, past.period), list(leads)))
            progress(columns.start + len(chunk.items), len(past.items))
        self.trial = Trial(pd.concat(tried))
        if self.policy.min_service:
            worst = self.orders().groupby("item")["chance_short"].max()
            for name in worst.index[worst > 1 - self.policy.min_service + _SERVICE_SLACK]:
                self.doubts[name].append("its history is too short to promise min_service")

    def orders(self, periods: int = MAX_AHEAD, judged: float = 0.0, **changes: Any) -> pd.DataFrame:
        """Return a row for each item in the first ``periods``, with its order in whole units.

        ``judged`` is the confidence level of the tail profit, and ``changes`` replace parts of the
        aim. The columns are ``date``, ``item`` and those of `_outlook`.
        """
        policy, frames = replace(self.policy, **changes), []
        for step, items, batch in self._samples:
            if step < periods:
                outlook = _outlook(policy.for_items(items), batch, judged)
                frames.append(pd.DataFrame({"day": self.days[step], "at": items} | outlook))
        table = pd.concat(frames).sort_values(["day", "at"], ignore_index=True)
        table.insert(0, "item", np.array(self.past.items, object)[table.pop("at")])
        table.insert(0, "date", self.past.dates(table.pop("day").to_numpy()))
        return table

    def sample(self, item: Any) -> Sample:
        """Return one item's sample for the first period."""
        at = self.past.items.index(item)
        [(items, batch)] = ((i, b) for step, i, b in self._samples if step == 0 and at in i)
        return batch.sample(int(np.flatnonzero(items == at)[0]))


def coming_days(panel: SalesPanel, first: int, ahead: int) -> IntArray:
    """Return ``ahead`` periods from the day ``first`` on, skipping the ``panel``'s closing days."""
    checks.require(1 <= ahead <= MAX_AHEAD, f"ahead must be from 1 to {MAX_AHEAD}", ahead=ahead)
    if panel.period != "day":
        start = slot(np.array([first]), panel.period)
        offset = weekday(panel.days[-1:]) if panel.period == "week" else 0
        return first_day(start + np.arange(ahead), panel.period) + offset
    end = panel.days[-1] + 1
    recent = np.arange(max(end - RECENT_DAYS, panel.days[0]), end)
    trading = np.intersect1d(panel.days[np.nansum(panel.demand, axis=1) > 0], recent)
    closed = closing_days(trading, np.setdiff1d(recent, trading))
    days = first + np.arange(7 * ahead)
    return days[~closed[weekday(days)]][:ahead]


def _outlook(policy: OrderPolicy, demand: SampleBatch, judged: float) -> dict[str, Any]:
    """Return a ``policy``'s orders for ``demand`` and their results, with tails at ``judged``."""
    order = policy.whole_orders(demand)
    profits, surplus = policy.profits(order, demand.values), order[:, None] - demand.values
    short = demand.expect(surplus < 0) + np.where(order >= demand.upper, demand.beyond, 0)
    # However few periods a sample rests on, the next may lie beyond them all.
    effective_size = 1 / (demand.probabilities**2).sum(axis=1)
    least = 1 / (effective_size + 1)
    return {
        "order": order.astype(np.int64),
        "expected_profit": demand.expect(profits),
        "tail_profit": demand.tail_mean(profits, judged),
        "chance_short": np.clip(short, least, 1 - least),
        "demand": demand.mean,
        "leftovers": demand.expect(np.maximum(surplus, 0)),
    }


def _short_histories(sampler: Sampler, now: int) -> Iterator[tuple[Any, str]]:
    """Yield each item that has few periods before the row ``now``, with a phrase that says so."""
    panel, seen = sampler.panel, sampler.predictions.seen[now].astype(int).tolist()
    for item in np.flatnonzero(sampler.is_too_short(now)):
        words = f"only {count(seen[item], panel.period)} of sales, so they were pooled"
        if trend := _trend(panel.demand[:now, item]):
            yield panel.items[item], f"{words}; {trend}"
        elif not seen[item]:
            yield panel.items[item], "has never sold"
        elif panel.period == "day" or seen[item] < _ENOUGH_LONG_PERIODS:
            yield panel.items[item], words
    for item in np.flatnonzero(~sampler.is_pooled(now)):
        if seen[item] < MIN_PERIODS:
            yield panel.items[item], f"only {count(seen[item], panel.period)} of sales"


def _trend(demand: Array) -> str:
    """Say what a clear trend in one item's sales does to a pooled order, or return nothing."""
    sales = demand[np.isfinite(demand)]
    if sales.size >= _MIN_FOR_TREND:
        test = stats.kendalltau(range(sales.size), sales)
        if test.pvalue < _TREND_P_VALUE:
            way, side = ("rising", "low") if test.statistic > 0 else ("falling", "high")
            return f"they are {way}, so the order may be too {side}"
    return ""


def _pauses(sampler: Sampler, now: int) -> Iterator[tuple[Any, str]]:
    """Yield each item that seems to have stopped before the row ``now``, with a phrase for it."""
    panel, stopped = sampler.panel, sampler.predictions.pauses.stopped[now]
    for name, demand, chance in zip(panel.items, panel.demand[:now].T, stopped, strict=True):
        sold = np.flatnonzero(demand > 0)
        if not sold.size:
            continue
        idle = int(now - 1 - sold[-1])
        # One idle period is added to those between the first sale and the last.
        idle_share = 1 - sold.size / (np.ptp(sold) + 2)
        if chance > 0 or (idle >= _MIN_IDLE and idle_share**idle < _IDLE_P_VALUE):
            what = "sales" if np.isfinite(demand[-idle:]).any() else "rows"
            yield name, f"no {what} in the last {count(idle, panel.period)}"


def _peaks(sampler: Sampler, now: int) -> Iterator[tuple[Any, str]]:
    """Yield each item whose coming periods, from the row ``now``, stood out in earlier years."""
    panel, known = sampler.panel, sampler.predictions
    repeated = known.log_peak[now:].any(axis=0)
    for item in np.flatnonzero(repeated):
        yield panel.items[item], "it stood out at this time in earlier years, and the order follows"
    year_ago = anniversaries(panel.days, panel.period)[now:, :, 0]
    if (rows := year_ago[(year_ago >= 0) & (year_ago < now)]).size:
        highest = panel.demand[rows] >= np.fmax.reduce(panel.demand[rows.min() : now])
        notable = highest & (known.log_surprise[rows] > np.log(_NOTABLE_PEAK))
        for item in np.flatnonzero(notable.any(axis=0) & ~repeated):
            yield panel.items[item], "it peaked at this time last year, which the order ignores"
