"""Expected demand, one period ahead: a level, times a factor for each thing that is known.

The logarithms of the level and the factors are smoothed together by a Kalman filter for counts
(West, Harrison and Migon 1985). It is exponential smoothing that works out its own gains, so a
holiday is learnt from the few that there are, and a missing period is simply passed over. Several
smoothers run side by side, and each counts by how well it has done of late.

The libraries that smooth take one series at a time, and none takes a period that sold out.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from tailplan.core.checks import Array, IntArray, Mask
from tailplan.core.periods import slot, weekday
from tailplan.forecasting.panel import Panel, of_late

#: For each smoother: the share of an error that its level takes up, the share that its trend takes
#: up, how large it expects a yearly wave and any other factor to be, in logarithms, and how fast a
#: weekday's or month's factor may drift, on the same scale as the level's share.
SMOOTHERS = np.array(
    [
        [0.003, 0.000, 0.00, 0.25, 0.003],
        [0.030, 0.000, 0.15, 0.50, 0.015],
        [0.100, 0.003, 0.00, 0.50, 0.015],
        [0.400, 0.000, 0.00, 0.50, 0.015],
    ]
)
#: What a smoother's record, and the estimate of the noise, keep from one period to the next.
MEMORY = 0.985
#: No record falls further than this behind the best, so that any smoother can soon take over.
BEHIND = 10
#: An error counts less the further it lies beyond what this many degrees of freedom allow.
ROBUSTNESS = 6
#: The fastest smoother believes every error, so that it follows a sudden change.
_STEADY = SMOOTHERS[:, 0] < SMOOTHERS[:, 0].max()
#: No period teaches more than one that sold this many times what a good period does.
WILDEST = 50
#: What a trend keeps from one period to the next.
DAMPING = 0.98
_YEAR = 365.25


@dataclass(frozen=True)
class Path:
    """What was expected of each period and item, from earlier periods alone."""

    mean: Array
    #: The standard deviation of demand, relative to that if the mean were known.
    doubt: Array
    #: How many periods had been seen since the item's first sale.
    seen: Array
    #: By how much the smoothers had done better than the mean of those periods.
    lead: Array
    #: The variance of demand, divided by its mean.
    noise: Array
    #: The share of recent periods that sold out.
    sold_out: Array
    #: The largest amount of which all sales were multiples, such as 1, or 6 for packs of six.
    grain: Array
    #: The highest sales if they sold out, so that nothing is known beyond them, or else infinity.
    ceiling: Array


def _calendar(panel: Panel) -> tuple[Array, Mask]:
    """Return the seasonal columns, and which of them are yearly waves."""
    days, steps, waves = panel.days, np.empty((panel.days.size, 0)), 0
    if panel.period == "day":
        steps, waves = np.eye(7)[weekday(days)], 2
    elif panel.period == "month":
        steps, waves = np.eye(12)[slot(days, "month") % 12], 1
    elif panel.period == "week":
        waves = 6
    angles = np.outer(2 * np.pi * days / _YEAR, np.arange(1, waves + 1))
    columns = np.hstack([steps, np.sin(angles), np.cos(angles)])
    return columns, np.arange(columns.shape[1]) >= steps.shape[1]


def _grain(demand: Array) -> Array:
    """Return the greatest common divisor of each item's sales so far, to about ten digits."""
    sold = np.nan_to_num(demand)
    first = sold[(sold > 0).argmax(axis=0), np.arange(sold.shape[1])]
    shift = 10 ** np.clip(9 - np.floor(np.log10(np.where(first > 0, first, 1))), 0, 200)
    digits = np.where(sold < 2**53 / shift, sold, 0) * shift
    return np.maximum(np.gcd.accumulate(digits.round().astype(np.int64)), 1) / shift


def _ceiling(panel: Panel) -> Array:
    """Return each item's highest sales so far if they sold out, and otherwise infinity."""
    sold = np.nan_to_num(panel.demand)
    top, cut = np.maximum.accumulate(sold), np.maximum.accumulate(sold * panel.sold_out)
    return np.where((cut == top) & (top > 0), top, np.inf)


def _starts(demand: Array, sizes: Array) -> Mask:
    """Tell where to begin afresh: at the first sale, and after a pause too long to be chance.

    A first sale that turns out to have been absurd is no start either.
    """
    sold = demand > 0
    earlier = sold.cumsum(axis=0) - sold
    zeros = ((demand == 0) & (earlier > 0)).cumsum(axis=0)
    at_last_sale = _before(np.maximum.accumulate(zeros * sold), 0)
    idle, quiet = zeros - at_last_sale, (at_last_sale + 2) / (at_last_sale + earlier + 2)
    absurd = (earlier == 1) & (_before(sizes, 0) > WILDEST * sizes)
    return sold & ((earlier == 0) | absurd | ((idle >= 7) & (quiet**idle < 1e-4)))


def _before(values: Array, first: float) -> Array:
    """Return each period's previous row."""
    return np.vstack([np.full_like(values[:1], first), values[:-1]])


def _deviance(value: Array, mean: Array) -> Array:
    return 2 * np.maximum(special.xlogy(value, value / mean) - value + mean, 0)


def on_roots(mean: Array, variance: Array) -> tuple[Array, Array]:
    """Return the centre and the spread of the square root of demand, which is taken as normal."""
    spread = np.sqrt(variance / (4 * mean))
    return np.sqrt(np.maximum(mean - spread**2, mean / 4)), spread


def at_least(sold: Array, grain: Array, noise: Array) -> Array:
    """Return what a smooth demand must reach to be rounded to these sales or more."""
    return np.maximum(sold - np.minimum(grain, noise) / 2, 0)


def _beyond(least: Array, mean: Array, variance: Array) -> tuple[Array, Array]:
    """Return the mean of a demand known to reach ``least``, and the share of variance left."""
    centre, spread = on_roots(mean, variance)
    cut = (np.sqrt(least) - centre) / spread
    hazard = np.sqrt(2 / np.pi) / special.erfcx(np.maximum(cut, -25) / np.sqrt(2))
    left = np.clip(1 - hazard * (hazard - cut), 0, 1)
    return (centre + spread * hazard) ** 2 + left * spread**2, left


class _Smoothers:
    """The logarithms of the level, its trend and the factors, and how unsure each is.

    Every array has an axis for the items, then one for the smoothers.
    """

    def __init__(self, items: int, yearly: Mask, features: int) -> None:
        speed, trend, wave, factor, drift = SMOOTHERS.T[:, :, None]
        start = np.full_like(speed, 2.0)
        sizes = [start, 5 * trend, np.where(yearly, wave, factor), factor.repeat(features, axis=1)]
        self.prior = np.hstack(sizes) ** 2
        self.drift = drift**2 * np.r_[1, 1, ~yearly, np.zeros(features)]
        self.drift[:, :2] = np.hstack([speed**2 / (1 - speed), trend**2])
        count, size = self.prior.shape
        self.state, self.spread = (
            np.zeros((items, count, size)),
            np.zeros((items, count, size, size)),
        )
        self.variances = self.spread.reshape(items, count, -1)[..., :: size + 1]

    def start(self, items: Mask, level: Array) -> None:
        """Begin these items afresh."""
        self.state[items], self.spread[items] = 0, 0
        self.state[items, :, 0], self.variances[items] = np.log(level)[:, None], self.prior

    def move(self, periods: IntArray, noise: Array) -> None:
        """Let the trend act and everything drift, in proportion to the noise in logarithms."""
        kept = DAMPING ** periods[:, None, None]
        gained = DAMPING / (1 - DAMPING) * (1 - kept)
        for view in self.state[..., None], self.spread, self.spread.swapaxes(2, 3):
            view[:, :, 0] += gained * view[:, :, 1]
            view[:, :, 1] *= kept
        growth = np.minimum((periods * noise)[:, None, None] * self.drift, 2)
        self.variances += (self.variances < 2) * growth

    def expect(self, known: Array, scale: Array) -> tuple[Array, Array]:
        """Return the expected demand, given what is known of a period, and its log's variance."""
        self._pull = np.einsum("ikab,ib->ika", self.spread, known)
        self._unsure = np.maximum(np.einsum("ika,ia->ik", self._pull, known), 1e-12)
        logs = np.einsum("ika,ia->ik", self.state, known) - np.log(scale)[:, None]
        self._means = scale[:, None] * np.exp(np.clip(logs, -9, 9))
        return self._means, self._unsure

    def learn(self, demand: Array, worth: Array) -> None:
        """Update as a gamma prior is by a count, with each unit of demand ``worth`` so much."""
        unsure, pull = self._unsure, self._pull
        step = np.log1p(unsure * worth * demand[:, None]) - np.log1p(unsure * worth * self._means)
        self.state += pull * (step / unsure)[..., None]
        gain = worth * self._means * np.exp(step)
        self.spread -= (pull * (gain / (1 + unsure * gain))[..., None])[..., None] * pull[
            :, :, None
        ]


def smooth(panel: Panel) -> Path:
    """Walk through the periods, expecting each before learning from it."""
    periods, items = panel.demand.shape
    (season, yearly), needed, grain = _calendar(panel), panel.needed, _grain(panel.demand)
    columns = [each.columns(needed) for each in panel.features]
    features = np.concatenate([np.empty((periods, items, 0)), *columns], axis=-1)
    # What a good period sells sets the bounds, since no single figure can move it far.
    sizes = np.nan_to_num(of_late(panel.demand, panel.demand > 0, 0.75), nan=1)
    starts = _starts(np.where(panel.sold_out & (panel.demand == 0), np.nan, panel.demand), sizes)
    # An item moves on at its own rows only, so that other items' dates cannot matter.
    slots = panel.slots[:, None] - panel.slots[0]
    gaps = np.diff(np.maximum.accumulate(slots * needed), axis=0, prepend=0)
    smoothers, path = _Smoothers(items, yearly, features.shape[-1]), np.zeros((6, periods, items))
    seen, total, lead, cut = np.zeros((4, items))
    noise, typical, mass = np.ones((3, items))
    records = np.zeros((items, len(SMOOTHERS)))
    known = np.zeros((items, 2 + yearly.size + features.shape[-1]))
    known[:, 0] = 1
    for now, gap in enumerate(gaps):
        size = sizes[now]
        sold, out = np.minimum(panel.demand[now], WILDEST * size), panel.sold_out[now]
        smoothers.move(gap, noise / typical)
        known[:, 2 : 2 + yearly.size], known[:, 2 + yearly.size :] = season[now], features[now]
        average = np.where(seen > 0, total / np.maximum(seen, 1), typical)
        means, unsure = smoothers.expect(known, sizes[max(now - 1, 0)])
        shares = np.exp((records.min(axis=1, keepdims=True) - records) / 2)
        shares /= shares.sum(axis=1, keepdims=True)
        mean = (shares * means).sum(axis=1)
        ratio = 1 + (shares * unsure).sum(axis=1) * mean / noise
        path[:, now] = mean, np.sqrt(ratio), seen, lead, noise, cut

        if (new := starts[now]).any():
            smoothers.start(new, sold[new])
            noise[new], typical[new], mass[new], records[new] = sold[new] / 8, sold[new], 1, 0
            means, _ = smoothers.expect(known, np.where(new, sold, sizes[max(now - 1, 0)]))
            mean = np.where(new, sold, mean)
        # A period with nothing to sell shows nothing. One that sold out shows only a part.
        learns = np.isfinite(sold) & ((seen > 0) | new) & ~(out & (sold == 0))
        value, left = np.where(learns, sold, mean), np.zeros(items)
        if (out := out & learns).any():
            filled, rest = _beyond(at_least(value, grain[now], noise), mean, noise * mean)
            value, left = np.where(out, np.maximum(filled, value), value), rest * out
        miss = _deviance(value, mean) / ratio
        wild = (ROBUSTNESS * noise + np.maximum(miss, noise)) / (ROBUSTNESS + 1)
        worth = (learns * (1 - left))[:, None] / np.where(_STEADY, wild[:, None], noise[:, None])
        smoothers.learn(np.maximum(mean + (value - mean) / np.maximum(1 - left, 1e-3), 0), worth)

        scored = learns & ~new
        errors = (
            _deviance(value[:, None], np.hstack([means, np.array([mean, average]).T]))
            / wild[:, None]
        )
        records = np.where(scored[:, None], MEMORY * records + errors[:, :-2], records)
        records = np.minimum(records, records.min(axis=1, keepdims=True) + BEHIND)
        lead = np.where(scored, 0.99 * lead + errors[:, -1] - errors[:, -2], lead)
        mass = np.where(scored, MEMORY * mass + 1, mass)
        cut += learns * np.maximum(1 / (seen + 1), 0.03) * (out - cut)
        shown = np.minimum(miss, 16 * noise) + left * noise
        noise = np.clip(noise + scored * (shown - noise) / mass, 1e-6 * size, 10 * size)
        seen, total = seen + learns, total + learns * value
        typical += learns * np.maximum(1 / np.maximum(seen, 1), 0.05) * (value - typical)
        typical = np.clip(typical, 1e-4 * size, 10 * size)
    return Path(*np.concatenate([path, [_before(grain, 1), _before(_ceiling(panel), np.inf)]]))
