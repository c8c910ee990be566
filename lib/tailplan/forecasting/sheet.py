"""An order for every item in each coming period, with any doubt about it."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from tailplan.core import checks
from tailplan.core.checks import IntArray
from tailplan.core.messages import count
from tailplan.core.periods import closing_days, first_day, slot, weekday
from tailplan.forecasting.ordering import Buyer
from tailplan.forecasting.panel import Panel
from tailplan.forecasting.samples import FEWEST, Batch, batches, is_pooled, smoothed_parts
from tailplan.forecasting.smoothing import Path, smooth
from tailplan.forecasting.trial import Trial, first_tried, try_rules
from tailplan.forecasting.walk import hidden, too_few
from tailplan.newsvendor.model import Newsvendor

MOST_AHEAD = 60


def coming_days(panel: Panel, first: int, ahead: int) -> IntArray:
    """Return the periods from the day ``first`` on, but for the days when the shop is shut."""
    checks.require(1 <= ahead <= MOST_AHEAD, f"ahead must be from 1 to {MOST_AHEAD}", ahead=ahead)
    if panel.period != "day":
        start = slot(np.array([first]), panel.period)
        offset = weekday(panel.days[-1:]) if panel.period == "week" else 0
        return first_day(start + np.arange(ahead), panel.period) + offset
    recent = np.arange(max(panel.days[-1] - 55, panel.days[0]), panel.days[-1] + 1)
    trading = np.intersect1d(panel.days[np.nansum(panel.demand, axis=1) > 0], recent)
    shut = closing_days(trading, np.setdiff1d(recent, trading))
    days = first + np.arange(7 * ahead)
    return days[~shut[weekday(days)]][:ahead]


def _doubts(part: Panel, path: Path, now: int, capped: IntArray) -> list[tuple[int, str]]:
    """Return what the buyer should know of single items, by position."""
    found = [(int(i), "its busy periods sold out, so the best order may be higher") for i in capped]
    for item in np.flatnonzero(too_few(part, path, now)).tolist():
        seen = int(path.seen[now, item])
        words = f"only {count(seen, part.period)} of sales, so they were pooled"
        sold = part.demand[:now, item][np.isfinite(part.demand[:now, item])]
        if sold.size > 5 and (trend := stats.kendalltau(range(sold.size), sold)).pvalue < 0.002:
            way, side = ("rising", "low") if trend.statistic > 0 else ("falling", "high")
            found.append((item, f"{words}; they are {way}, so the order may be too {side}"))
        elif part.period == "day" or seen < 24:  # half a year of weeks, or two years of months
            found.append((item, words if seen else "has never sold"))
    for item in np.flatnonzero(~is_pooled(part, path, now) & (path.seen[now] < FEWEST)).tolist():
        found.append((item, f"only {count(int(path.seen[now, item]), part.period)} of sales"))
    for item, sold in enumerate(part.demand[:now].T):
        rows, sales = np.flatnonzero(np.isfinite(sold)), np.flatnonzero(sold > 0)
        idle = now - 1 - sales[-1] if sales.size else 0
        if idle >= 7 and (1 - sales.size / (np.ptp(sales) + 2)) ** idle < 1e-3:
            what = "rows" if rows[-1] == sales[-1] else "sales"
            found.append((item, f"no {what} in the last {count(int(idle), part.period)}"))
    return found


class Sheet:
    """The orders of a whole shop, and how the same advice would have done in the past.

    ``shops`` has a `Newsvendor` for each item. ``progress`` hears how many items are done.
    """

    def __init__(
        self,
        past: Panel,
        shops: Mapping[Any, Newsvendor],
        days: IntArray,
        features: list[Mapping[str, Any]],
        aim: tuple[float, float, float | None],
        progress: Callable[[int, int], None] = lambda done, total: None,
    ) -> None:
        self.past, self.days, panel = past, days, past.extended(days, features)
        self.buyer, now = Buyer.of(shops, past.items, *aim), past.days.size
        self.doubts: dict[Any, list[str]] = defaultdict(list)
        #: Each coming period's position, and some items' positions with their samples.
        self._samples: list[tuple[int, IntArray, Batch]] = []
        self.pooled, tried = 0, []
        for columns, part, path in smoothed_parts(panel):
            every, capped = np.ones(len(part.items), bool), []
            for step in range(days.size):
                for items, batch in batches(part, path, now + step, every):
                    self._samples.append((step, columns.start + items, batch))
                    capped.append(items[hidden(path, now + step, items, batch)])
            for item, words in _doubts(part, path, now, np.unique(np.concatenate(capped))):
                self.doubts[part.items[item]].append(words)
            self.pooled += int(is_pooled(part, path, now).sum())
            tried.append(
                try_rules(part, path, self.buyer.part(columns), first_tried(now, past.period))
            )
            progress(columns.start + len(part.items), len(past.items))
        self.trial = Trial(pd.concat(tried))
        if service := aim[2]:
            worst = self.orders().groupby("item")["chance_short"].max()
            for item in worst.index[worst > 1 - service + 0.005]:
                self.doubts[item].append("its history is too short to promise min_service")

    def orders(
        self, periods: int = MOST_AHEAD, judged: float = 0.0, **changes: Any
    ) -> pd.DataFrame:
        """Return the whole-number orders of the first periods, with any change to the aim.

        ``judged`` is the confidence level of their tail profit.
        """
        buyer, frames = replace(self.buyer, **changes), []
        for step, items, batch in self._samples:
            if step < periods:
                own = buyer.part(items)
                order = own.whole(batch)
                profits, over = own.profit(order, batch.values), order[:, None] - batch.values
                # However few periods a sample rests on, the next may lie beyond them all.
                least = 1 / (1 / (batch.chances**2).sum(axis=1) + 1)
                short = batch.average(over < 0) + batch.unknown * (order >= batch.upper)
                facts = {
                    "order": order.astype(np.int64),
                    "expected_profit": batch.average(profits),
                    "tail_profit": batch.tail(profits, judged),
                    "chance_short": np.clip(short, least, 1 - least),
                    "demand": batch.mean,
                    "leftovers": batch.average(np.maximum(over, 0)),
                }
                frames.append(pd.DataFrame({"day": self.days[step], "at": items} | facts))
        table = pd.concat(frames).sort_values(["day", "at"], ignore_index=True)
        table.insert(0, "item", np.array(self.past.items, object)[table.pop("at")])
        table.insert(0, "date", self.past.dates(table.pop("day").to_numpy()))
        return table

    def sample(self, item: Any) -> Any:
        """Return one item's sample for the first period."""
        at = self.past.items.index(item)
        [(items, batch)] = ((i, b) for step, i, b in self._samples if step == 0 and at in i)
        return batch.sample(int(np.flatnonzero(items == at)[0]))


@dataclass(frozen=True)
class Pooling:
    """What it cost, in a period of late, to treat all earlier ones alike."""

    cost: float
    #: That as a share of what the forecast's orders earned, or of what they lost.
    share: float
    periods: int


def pooling_cost(shop: Newsvendor, sales: pd.DataFrame) -> Pooling | None:
    """Try a forecast on one item's sales, and return its gain if that is clear."""
    if len(sales) < 28 or sales["date"].duplicated().any():
        return None
    panel = Panel.of(sales.sort_values("date").tail(1500))
    first = max(panel.days.size - 140, panel.days.size // 3, 14)
    trial = Trial(try_rules(panel, smooth(panel), Buyer.of(shop, [""], 0, 1, None), first))
    (gain, margin), earned = trial.gain("pooled"), abs(trial.profits("forecast").mean())
    clear = gain > 1.25 * margin and gain > 0.01 * earned
    return Pooling(gain, gain / (earned or gain), trial.periods) if clear else None
