"""Each item's mean demand, one period ahead, from a bank of Kalman filters for counts.

Each filter is a dynamic generalised linear model with a log link (West, Harrison and Migon 1985).
In plain words, the mean is a level times a factor for each thing that is known, and all of them
are smoothed exponentially with gains that the filter works out. So a holiday is learnt from the
few that there are, and a missing period is passed over. The libraries that smooth take one series
at a time, and none takes a period that sold out.

The equations are for one item, and the code cites them by number.

**State.** The `state` x = (log level, trend, seasonal effects, feature effects) has the
`covariance` P. A period's `design` vector is z = (1, 0, seasonal columns, feature columns).
Two known factors are added to z'x as an `offset`: any annual peak from `peaks` and, in one filter,
the weekday's factor among the other items from `cycles`.

**Observation.** Demand y has the mean μ = exp(z'x) and the variance φμ, where φ is the
`dispersion`. That is, y/φ is treated as a Poisson count.

**Prediction.** Over a gap of k periods the transition F adds (d + ... + d^k) times the trend to
the log level, and multiplies the trend by d^k, where d is `DAMPING`. The process noise is the
diagonal `drift` W, in units of the variance of log demand, which is about φ over the
`recent_mean`::

    (1)  x ← F x,   P ← F P F' + k (φ / recent_mean) W
    (2)  m = exp(z'x),   v = z'P z                          mean, log_mean_variance

**Update.** A gamma prior for μ with the mean m and the shape 1/v meets the count wy, where the
`observation_weight` w is normally 1/φ. The posterior mean is m⁺ = m + g (y − m), with
g = vwm / (1 + vwm). The state takes up that move in logarithms, each part by its covariance with
the log mean, so the least certain part moves most::

    (3)  e = log(m⁺ / m) = log(1 + vwy) − log(1 + vwm)      innovation
    (4)  x ← x + K e,   K = P z / v                         K is the gain
    (5)  P ← P − P z z'P · i / (1 + v i),   i = w m⁺        information

**Mixture.** The filters in `FILTERS` differ in their prior and drift. Each has a `score` s, its
discounted past error (11). A bar marks the mean over the filters with the weights exp(−s/2), and
m̄ is the forecast. Not knowing μ multiplies the variance of demand by::

    (6)  c = 1 + v̄ m̄ / φ                                    variance_inflation

**Censored update.** A period that sold out shows only that demand reached its sales. Given that,
`root_normal` has the mean of demand, which replaces y, and the share r of the variance that stays
hidden. An ordinary period has r = 0. The period counts as 1 − r of an observation, whose error is
enlarged to make up for that. So it moves the mean almost in full, and the covariance in part::

    (7)  y* = m̄ + (y − m̄) / (1 − r)                         takes the place of y in (3)

**Outliers.** With the Poisson deviance D(y, m) = 2 (y log(y/m) − y + m), an error beyond the usual
raises the dispersion for its own period, as under a Student t with ν = `DEGREES_OF_FREEDOM`::

    (8)  u = D(y, m̄) / c,   φ* = (νφ + max(u, φ)) / (ν + 1)   deviance, robust_dispersion
    (9)  w = (1 − r) / φ*                                    but φ for φ* in the fastest filter

**Dispersion and scores.** These forget at the rates λ = `MEMORY` and λ' = `LEAD_MEMORY`. The
`lead` L tells whether smoothing has beaten the pooled mean p. That is the plain mean ȳ of all
earlier periods, times as much of the other items' factor f as has served this item::

    (10) n ← λn + 1,   φ ← φ + (min(u, 16φ) + rφ − φ) / n
    (11) s ← λs + D(y, m) / φ*,   L ← λ'L + (D(y, p) − D(y, m̄)) / φ*
    (12) B ← λ'B + (D(y, ȳ) − D(y, fȳ)) / φ*,   p = ȳ (1 + κ (f − 1)),   logit κ = B/2

**Start.** At an item's first sale, the level is set to that sale, the other effects to zero and P
to the prior. After a pause, all is as if its periods had had no rows. The bounds that keep wild
data from overflowing are left out above, and are named where they are set. `kalman` has equations
(1) to (5).
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from tailplan.core.checks import Array, Mask
from tailplan.core.periods import slot
from tailplan.forecasting import root_normal, running_statistics
from tailplan.forecasting.kalman import BORROWS, EFFECTS, FILTERS, LEVEL, KalmanFilters, Prediction
from tailplan.forecasting.panel import SalesPanel
from tailplan.forecasting.pauses import Pauses
from tailplan.forecasting.peaks import AnnualPeaks
from tailplan.forecasting.predictions import Predictions
from tailplan.forecasting.running_statistics import LARGEST_MULTIPLE, lagged

#: The fastest filter believes every error, so that it follows a sudden change.
_IS_ROBUST = np.array([each != max(FILTERS) for each in FILTERS])
#: Few enough that a freak day counts little, and enough that an ordinary error counts in full.
DEGREES_OF_FREEDOM = 6
#: What the scores and the dispersion keep of their past, which halves it in 46 periods.
MEMORY = 0.985
#: The lead is slower, since it switches an item between two kinds of sample.
LEAD_MEMORY = 0.99
#: The least weights of the latest period, in the recent mean and in the share that sold out.
#: Until a plain average would give it less, they are plain averages.
_RECENT_MEAN_RATE, _SOLD_OUT_RATE = 0.05, 0.03

#: The dispersion starts as the first sale divided by this: a coefficient of variation of 35%.
_FIRST_SHAPE = 8

#: No score falls further than this behind the best, so that any filter can soon take over.
_MAX_SCORE_GAP = 10
#: An error adds to the dispersion as if it were of four standard deviations at most.
_MAX_DEVIANCE = 16
#: A floor for 1 − r in (7), which is divided by.
_MIN_REVEALED = 1e-3
#: Bounds as multiples of the item's scale, which keep constant or absent sales from giving zeros.
_MIN_DISPERSION, _MIN_RECENT_MEAN, _MAX_OVER_SCALE = 1e-6, 1e-4, 10

#: How many harmonics of the year each kind of period gets. Weeks have no other seasonal effect.
_HARMONICS = {"day": 2, "week": 6, "month": 1}
_DAYS_IN_YEAR = 365.25


class _Observation(NamedTuple):
    """What one period shows, with the shape (items,)."""

    #: y: the sales, or if they sold out the mean demand behind them.
    demand: Array
    #: r: the share of the variance of demand that selling out hides.
    hidden_share: Array
    #: Whether there is anything to learn, and whether that is only a lower bound.
    observed: Mask
    censored: Mask


class _Smoother:
    """The filters with all that they share: equations (6) to (12). Arrays run over the items."""

    def __init__(self, filters: KalmanFilters) -> None:
        items = len(filters.state)
        self.filters = filters
        self.scores = np.zeros((items, len(FILTERS)))
        self.dispersion, self.dispersion_count, self.recent_mean = np.ones((3, items))
        self.lead, self.seen, self.total, self.sold_out_share = np.zeros((4, items))
        self.shared_lead = np.zeros(items)
        #: For each item in a pause, the period that began it and all that was known then.
        self._before_pause: dict[int, tuple[int, list[Array]]] = {}

    @property
    def kinship(self) -> Array:
        """The weight (12) of the other items' weekdays in each item's pooled sample."""
        return special.expit(self.shared_lead / 2)

    def _memory(self) -> list[Array]:
        """Return every array that an item's sales change."""
        own = [each for each in vars(self).values() if isinstance(each, np.ndarray)]
        return [self.filters.state, self.filters.covariance, *own]

    def mind_pauses(self, begins: Mask, ends: Mask, slot: int) -> None:
        """In a ``slot``, save the items whose pause ``begins``. Restore those whose ``ends``."""
        for item in np.flatnonzero(begins).tolist():
            self._before_pause[item] = slot, [each[item].copy() for each in self._memory()]
        gap = np.zeros(ends.size, int)
        for item in np.flatnonzero(ends).tolist():
            began, saved = self._before_pause.pop(item)
            gap[item] = slot - began
            for array, values in zip(self._memory(), saved, strict=True):
                array[item] = values
        self.filters.advance(gap, self.dispersion / self.recent_mean)

    def weights(self) -> Array:
        """Return the weight of each item's filters in the mixture."""
        weights = np.exp((self.scores.min(axis=1, keepdims=True) - self.scores) / 2)
        return weights / weights.sum(axis=1, keepdims=True)

    def mix(self, prediction: Prediction, weights: Array) -> tuple[Array, Array]:
        """Return the forecast m̄ and the variance inflation (6)."""
        mean = (weights * prediction.mean).sum(axis=1)
        log_mean_variance = (weights * prediction.log_mean_variance).sum(axis=1)
        return mean, 1 + log_mean_variance * mean / self.dispersion

    def restart(self, items: Mask, sales: Array) -> None:
        """Begin the marked items afresh, from one sale for each of them."""
        self.filters.restart(items, sales)
        self.dispersion[items], self.dispersion_count[items] = sales / _FIRST_SHAPE, 1
        self.recent_mean[items], self.scores[items] = sales, 0

    def observe(
        self, sales: Array, sold_out: Mask, observed: Mask, mean: Array, sales_unit: Array
    ) -> _Observation:
        """Return the demand that a period's sales stand for.

        Where ``sold_out``, it is estimated from the forecast ``mean`` and the ``sales_unit`` to
        which sales are rounded. Where nothing is ``observed``, it is the forecast itself.
        """
        demand, censored = np.where(observed, sales, mean), sold_out & observed
        if not censored.any():
            return _Observation(demand, np.zeros_like(demand), observed, censored)
        bound = root_normal.lower_bound(demand, sales_unit, self.dispersion)
        expected, hidden_share = root_normal.truncated_moments(bound, mean, self.dispersion)
        demand = np.where(censored, np.maximum(expected, demand), demand)
        return _Observation(demand, np.where(censored, hidden_share, 0), observed, censored)

    def update(
        self,
        observation: _Observation,
        prediction: Prediction,
        mean: Array,
        variance_inflation: Array,
        scored: Mask,
        shared_factor: Array,
    ) -> None:
        """Learn from one period: equations (7) to (12).

        The filters' ``prediction`` for the ``observation`` was mixed into ``mean`` and
        ``variance_inflation``. Only the ``scored`` items' errors count in (10) to (12).
        ``shared_factor`` is the period's factor among the other items.
        """
        demand, hidden_share, observed, _ = observation
        dispersion, revealed_share = self.dispersion, 1 - hidden_share

        enlarged = mean + (demand - mean) / np.maximum(revealed_share, _MIN_REVEALED)  # (7)

        plain_mean = np.where(self.seen > 0, self.total / np.maximum(self.seen, 1), mean)
        pooled_mean = plain_mean * (1 + self.kinship * (shared_factor - 1))
        rivals = [mean, pooled_mean, plain_mean, plain_mean * shared_factor, *prediction.mean.T]
        errors = _deviance(demand, np.array(rivals)).T
        deviance = errors[:, 0] / variance_inflation  # (8)
        robust_dispersion = DEGREES_OF_FREEDOM * dispersion + np.maximum(deviance, dispersion)
        robust_dispersion /= DEGREES_OF_FREEDOM + 1

        observation_weight = np.where(observed, revealed_share, 0)[:, None] / np.where(  # (9)
            _IS_ROBUST, robust_dispersion[:, None], dispersion[:, None]
        )
        self.filters.update(prediction, np.maximum(enlarged, 0), observation_weight)

        count = np.where(scored, MEMORY * self.dispersion_count + 1, self.dispersion_count)  # (10)
        latest = np.minimum(deviance, _MAX_DEVIANCE * dispersion) + hidden_share * dispersion
        self.dispersion = np.where(scored, dispersion + (latest - dispersion) / count, dispersion)
        self.dispersion_count = count

        errors /= robust_dispersion[:, None]
        scores = np.where(
            scored[:, None], MEMORY * self.scores + errors[:, 4:], self.scores
        )  # (11)
        self.scores = np.minimum(scores, scores.min(axis=1, keepdims=True) + _MAX_SCORE_GAP)
        smoothed, pooled, plain, shared = errors.T[:4]
        self.lead = np.where(scored, LEAD_MEMORY * self.lead + pooled - smoothed, self.lead)
        shared_lead = LEAD_MEMORY * self.shared_lead + plain - shared  # (12)
        self.shared_lead = np.where(scored, shared_lead, self.shared_lead)

    def tally(self, observation: _Observation, scale: Array) -> None:
        """Add a period to the running means, and keep them in proportion to each ``scale``."""
        demand, _, observed, censored = observation
        self.seen = self.seen + observed
        self.total += np.where(observed, demand, 0)
        plain_rate = 1 / np.maximum(self.seen, 1)
        rate = np.where(observed, np.maximum(plain_rate, _SOLD_OUT_RATE), 0)
        self.sold_out_share += rate * (censored - self.sold_out_share)
        rate = np.where(observed, np.maximum(plain_rate, _RECENT_MEAN_RATE), 0)
        self.recent_mean += rate * (demand - self.recent_mean)
        most = _MAX_OVER_SCALE * scale
        self.recent_mean = np.minimum(np.maximum(self.recent_mean, _MIN_RECENT_MEAN * scale), most)
        self.dispersion = np.minimum(np.maximum(self.dispersion, _MIN_DISPERSION * scale), most)


def smooth(panel: SalesPanel) -> Predictions:
    """Walk through a panel's periods, and predict each before learning from it."""
    periods, items = panel.demand.shape
    scales = running_statistics.scales(panel.demand)
    earlier_scales, sales_units = lagged(scales, 1), running_statistics.sales_units(panel.demand)
    # A period with nothing to sell shows nothing of demand.
    shown = np.where(panel.sold_out & (panel.demand == 0), np.nan, panel.demand)
    starts, pauses = running_statistics.starts(shown, scales), Pauses.of(shown, panel.period)
    observed = np.isfinite(shown) & np.logical_or.accumulate(starts)
    sales = np.minimum(shown, LARGEST_MULTIPLE * scales)

    designs, growth, is_wave = _designs(panel)
    shared_factors = panel.shared_factors[np.arange(periods), :, panel.places]
    borrowed = np.log(shared_factors)[..., None] * BORROWS
    rescaled, afresh = (growth != 1).any(axis=1), starts | pauses.ends
    eventful = set(np.nonzero(afresh | pauses.begins)[0].tolist())

    filters = KalmanFilters(items, is_wave, designs.shape[-1] - EFFECTS - is_wave.size)
    smoother, peaks = _Smoother(filters), AnnualPeaks(panel.days, panel.period, items)
    known, states = np.zeros((9, periods, items)), np.zeros(designs.shape)
    for now, (gap, design) in enumerate(zip(panel.gaps(), designs, strict=True)):
        for column in rescaled[now].nonzero()[0].tolist():
            position = EFFECTS + is_wave.size + column
            filters.rescale(position, growth[now, :, column], design[:, position])
        filters.advance(gap, smoother.dispersion / smoother.recent_mean)
        log_peak, weights = peaks.log_factor(now), smoother.weights()
        offset = log_peak[:, None] + borrowed[now]
        prediction = filters.predict(design, offset, earlier_scales[now])
        mean, variance_inflation = smoother.mix(prediction, weights)
        known[:, now] = (
            mean,
            np.sqrt(variance_inflation),
            smoother.dispersion,
            smoother.lead,
            smoother.kinship,
            smoother.seen,
            smoother.sold_out_share,
            log_peak,
            weights @ BORROWS,
        )
        states[now] = np.einsum("if,ifa->ia", weights, filters.state)

        if now in eventful:
            smoother.mind_pauses(pauses.begins[now], pauses.ends[now], panel.slots[now])
            smoother.restart(new := starts[now], sales[now, starts[now]])
            scale = np.where(new, sales[now], earlier_scales[now])
            prediction = filters.predict(design, offset, scale)
            mean, variance_inflation = smoother.mix(prediction, smoother.weights())
            mean = np.where(new, sales[now], mean)
        observation = smoother.observe(
            sales[now], panel.sold_out[now], observed[now], mean, sales_units[now]
        )
        scored, usual = observed[now] & ~afresh[now], mean / np.exp(log_peak)
        surprise = _deviance(observation.demand, usual) / (smoother.dispersion * variance_inflation)
        peaks.record(now, observation.demand / usual, surprise, scored)
        smoother.update(
            observation, prediction, mean, variance_inflation, scored, shared_factors[now]
        )
        smoother.tally(observation, scales[now])

    mean, sd_inflation, dispersion, lead, kinship, seen, sold_out_share, log_peak, borrowing = known
    if panel.cycle_length > 1:
        weekdays = slice(EFFECTS, EFFECTS + panel.cycle_length)
        states[..., weekdays] += borrowing[..., None] * np.log(panel.shared_factors)
    return Predictions(
        mean=mean,
        sd_inflation=sd_inflation,
        dispersion=dispersion,
        lead=lead,
        kinship=kinship,
        seen=seen,
        sold_out_share=sold_out_share,
        sales_unit=lagged(sales_units, 1),
        ceiling=lagged(running_statistics.ceilings(panel.demand, panel.sold_out), np.inf),
        scale=earlier_scales,
        log_peak=log_peak,
        log_surprise=np.nan_to_num(peaks.log_ratios[:-1]),
        pauses=pauses,
        state=states,
        design=designs,
        slots=panel.slots,
    )


def _designs(panel: SalesPanel) -> tuple[Array, Array, Mask]:
    """Return z by period and item, the growth of the features' units, and the waves' columns."""
    (seasons, is_wave), (features, growth) = _seasonal_columns(panel), panel.feature_columns()
    first_feature = EFFECTS + is_wave.size
    designs = np.zeros((*panel.demand.shape, first_feature + features.shape[-1]))
    designs[..., LEVEL], designs[..., first_feature:] = 1, features
    designs[..., EFFECTS:first_feature] = seasons[:, None]
    return designs, growth, is_wave


def _seasonal_columns(panel: SalesPanel) -> tuple[Array, Mask]:
    """Return the design's seasonal part as (periods, columns), and which columns are yearly waves.

    The others come first, and mark the weekday, the place in another cycle, or the month.
    """
    days = panel.days
    if panel.cycle_length > 1:
        dummies = np.eye(panel.cycle_length)[panel.places]
    elif panel.period == "month":
        dummies = np.eye(12)[slot(days, "month") % 12]
    else:
        dummies = np.empty((days.size, 0))
    harmonics = np.arange(1, _HARMONICS.get(panel.period, 0) + 1)
    angles = np.outer(2 * np.pi * days / _DAYS_IN_YEAR, harmonics)
    columns = np.hstack([dummies, np.sin(angles), np.cos(angles)])
    return columns, np.arange(columns.shape[1]) >= dummies.shape[1]


def _deviance(demand: Array, mean: Array) -> Array:
    """Return the Poisson deviance D, which is about the squared error over the mean."""
    return 2 * np.maximum(special.xlogy(demand, demand / mean) - demand + mean, 0)
