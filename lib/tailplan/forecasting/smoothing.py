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
to the prior. After a pause, all is put back as it was before it, with a vaguer level. The bounds that keep wild data from overflowing are left
out above, and are named below.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from tailplan.core.checks import Array, IntArray, Mask
from tailplan.core.periods import slot
from tailplan.forecasting import root_normal, running_statistics
from tailplan.forecasting.panel import SalesPanel
from tailplan.forecasting.pauses import Pauses
from tailplan.forecasting.peaks import AnnualPeaks
from tailplan.forecasting.running_statistics import LARGEST_MULTIPLE, lagged


class FilterSettings(NamedTuple):
    """What sets one filter apart. Standard deviations are of logarithms."""

    #: The share of an error that the level takes up in the long run: exponential smoothing's alpha.
    level_gain: float
    #: The standard deviations of a period's step in the trend, and in a weekday's or month's
    #: effect, relative to that of log demand.
    trend_drift: float
    season_drift: float
    #: The prior standard deviations of a yearly wave, and of any other effect.
    wave_sd: float
    effect_sd: float
    #: Whether the weekdays start from those of the other items.
    borrows: bool = False


FILTERS = (
    FilterSettings(0.003, trend_drift=0, season_drift=0.003, wave_sd=0, effect_sd=0.25),  # steady
    FilterSettings(0.03, trend_drift=0, season_drift=0.015, wave_sd=0.15, effect_sd=0.5),  # yearly
    FilterSettings(0.1, trend_drift=0.003, season_drift=0.015, wave_sd=0, effect_sd=0.5),  # trend
    FilterSettings(0.4, trend_drift=0, season_drift=0.015, wave_sd=0, effect_sd=0.5),  # jumps
    FilterSettings(0.03, trend_drift=0, season_drift=0.003, wave_sd=0, effect_sd=0.5, borrows=True),
)
_BORROWS = np.array([each.borrows for each in FILTERS])
#: The prior standard deviation of a weekday's effect in an item, given that in the others.
_OWN_WEEKDAY_SD = 0.07
#: The fastest filter believes every error, so that it follows a sudden change.
_IS_ROBUST = np.array([each != max(FILTERS) for each in FILTERS])
#: What a trend keeps from one period to the next, so that it adds at most 49 periods' growth.
DAMPING = 0.98
#: Few enough that a freak day counts little, and enough that an ordinary error counts in full.
DEGREES_OF_FREEDOM = 6
#: What the scores and the dispersion keep of their past, which halves it in 46 periods.
MEMORY = 0.985
#: The lead is slower, since it switches an item between two kinds of sample.
LEAD_MEMORY = 0.99
#: The least weights of the latest period, in the recent mean and in the share that sold out.
#: Until a plain average would give it less, they are plain averages.
_RECENT_MEAN_RATE, _SOLD_OUT_RATE = 0.05, 0.03

#: One sale says little of the log level, so its prior is wide.
_LEVEL_SD = 2.0
#: A pause adds this variance to the log level for each of its periods, up to a limit.
_PAUSE_VARIANCE, _MAX_PAUSE_VARIANCE = 0.003, 0.5
#: If a feature's range shrinks to less than this share, an extreme had set it. Its effect is dropped.
_LEAST_GROWTH = 0.5
#: The trend's prior standard deviation is this many of its steps.
_TREND_STEPS = 5
#: The dispersion starts as the first sale divided by this: a coefficient of variation of 35%.
_FIRST_SHAPE = 8

#: No score falls further than this behind the best, so that any filter can soon take over.
_MAX_SCORE_GAP = 10
#: An error adds to the dispersion as if it were of four standard deviations at most.
_MAX_DEVIANCE = 16
#: Drift stops at this variance, so that a long gap leaves an effect vague but usable.
_MAX_VARIANCE = 2
#: A mean stays within this of the item's scale, in logarithms, so that it cannot overflow.
_MAX_LOG_RATIO = 9
#: Floors for v in (4) and 1 − r in (7), which are divided by.
_MIN_VARIANCE, _MIN_REVEALED = 1e-12, 1e-3
#: Bounds as multiples of the item's scale, which keep constant or absent sales from giving zeros.
_MIN_DISPERSION, _MIN_RECENT_MEAN, _MAX_OVER_SCALE = 1e-6, 1e-4, 10

#: How many harmonics of the year each kind of period gets. Weeks have no other seasonal effect.
_HARMONICS = {"day": 2, "week": 6, "month": 1}
_DAYS_IN_YEAR = 365.25
#: Positions in the state.
_LEVEL, _TREND, _EFFECTS = 0, 1, 2


@dataclass(frozen=True)
class Predictions:
    """What was known on the eve of each period. Every array starts with the axes (periods, items)."""

    #: The forecast m̄.
    mean: Array
    #: The square root of c in (6): the standard deviation of demand, over that if μ were known.
    sd_inflation: Array
    #: φ, the variance of demand divided by its mean.
    dispersion: Array
    #: L in (11), which is positive if smoothing has done better than the plain mean.
    lead: Array
    #: κ in (12), the weight of the other items' weekdays in the pooled sample.
    kinship: Array
    #: How many periods had been learnt from, since the item's first sale.
    seen: Array
    #: The share of recent periods that sold out.
    sold_out_share: Array
    #: The largest amount of which all sales were multiples, such as 1, or 6 for packs of six.
    sales_unit: Array
    #: The highest sales if they sold out, so that nothing is known beyond them, or else infinity.
    ceiling: Array
    #: What a good period has sold of late.
    scale: Array
    #: The logarithm of the factor for an annual peak, and that of what this period then sold over
    #: its forecast without the factor. Each is zero unless something stood out.
    log_peak: Array
    log_surprise: Array
    pauses: Pauses
    #: The mean of x over the filters, with the other items' weekdays in it, and z.
    state: Array
    design: Array
    #: Each period's `SalesPanel.slots`.
    slots: IntArray

    def from_origin(self, origins: IntArray, items: IntArray) -> Callable[[IntArray], Array]:
        """Return a function from later rows to their forecasts on the eve of the rows ``origins``.

        The rows and the ``items`` broadcast against each other.
        """
        state, scale = self.state[origins, items], self.scale[origins, items]

        def predict(rows: IntArray) -> Array:
            gap = np.maximum(self.slots[rows] - self.slots[origins], 0)
            log_mean = np.einsum("...a,...a->...", state, self.design[rows, items])
            log_mean += _trend_added(gap) * state[..., _TREND] + self.log_peak[rows, items]
            return _bounded_mean(log_mean, scale)

        return predict


def _trend_added(gap: IntArray) -> Array:
    """Return d + ... + d^k in (1)."""
    return DAMPING / (1 - DAMPING) * (1 - DAMPING**gap)


def _bounded_mean(log_mean: Array, scale: Array) -> Array:
    """Return a mean from its logarithm, kept within reach of its item's ``scale``."""
    return scale * np.exp(np.clip(log_mean - np.log(scale), -_MAX_LOG_RATIO, _MAX_LOG_RATIO))


class _Prediction(NamedTuple):
    """Equation (2), with the shape (items, filters)."""

    mean: Array
    log_mean_variance: Array
    #: P z, the covariance of the state with the log mean, along a further axis.
    cross_covariance: Array


class _Observation(NamedTuple):
    """What one period shows, with the shape (items,)."""

    #: y: the sales, or if they sold out the mean demand behind them.
    demand: Array
    #: r: the share of the variance of demand that selling out hides.
    hidden_share: Array
    #: Whether there is anything to learn, and whether that is only a lower bound.
    observed: Mask
    censored: Mask


class _KalmanFilters:
    """Equations (1) to (5), for all items and filters at once.

    ``state`` has the shape (items, filters, size), and ``covariance`` has a second axis of that
    size. A design has the shape (items, size).
    """

    def __init__(self, items: int, is_wave: Mask, features: int) -> None:
        """Size the state for seasonal columns, marked if yearly waves, and feature columns."""
        settings = np.array(FILTERS).T[:, :, None]
        level_gain, trend_drift, season_drift, wave_sd, effect_sd, borrows = settings
        prior_sd = [
            np.full_like(level_gain, _LEVEL_SD),
            _TREND_STEPS * trend_drift,
            np.where(is_wave, wave_sd, np.where(borrows, _OWN_WEEKDAY_SD, effect_sd)),
            effect_sd.repeat(features, axis=1),
        ]
        drift = [
            level_gain**2 / (1 - level_gain),  # the signal-to-noise ratio that gives this gain
            trend_drift**2,
            np.where(is_wave, 0, season_drift**2),
            np.zeros((len(FILTERS), features)),
        ]
        self.prior_variances, self.drift = np.hstack(prior_sd) ** 2, np.hstack(drift)
        filters, size = self.drift.shape
        self.state = np.zeros((items, filters, size))
        self.covariance = np.zeros((items, filters, size, size))
        #: A writable view of the covariance's diagonal.
        self.variances = self.covariance.reshape(items, filters, -1)[..., :: size + 1]

    def restart(self, items: Mask, level: Array) -> None:
        """Put the marked items back to the prior, with one ``level`` for each of them."""
        self.state[items], self.covariance[items] = 0, 0
        self.state[items, :, _LEVEL] = np.log(level)[:, None]
        self.variances[items] = self.prior_variances

    def advance(self, gap: IntArray, log_demand_variance: Array) -> None:
        """Move each item on by its ``gap`` of periods: equation (1)."""
        trend_kept, trend_added = DAMPING ** gap[:, None, None], _trend_added(gap)[:, None, None]
        # F changes two rows only, so it is applied in place: to x, to P's rows, and to its columns.
        for rows in self.state[..., None], self.covariance, self.covariance.swapaxes(2, 3):
            rows[:, :, _LEVEL] += trend_added * rows[:, :, _TREND]
            rows[:, :, _TREND] *= trend_kept
        process_noise = (gap * log_demand_variance)[:, None, None] * self.drift
        self.variances += np.where(
            self.variances < _MAX_VARIANCE, np.minimum(process_noise, _MAX_VARIANCE), 0
        )

    def rescale(self, position: int, growth: Array, column: Array) -> None:
        """Keep the effect at a ``position`` true, now that its unit has grown by each item's factor.

        The prior is meant for the new unit, so the difference in its precision is taken up as if an
        effect of zero had been observed. ``column`` is this period's entry in the design.
        """
        items = np.flatnonzero(growth != 1)
        state, covariance = self.state[items], self.covariance[items]
        prior, lost = self.prior_variances[:, position], growth[items, None] < _LEAST_GROWTH
        factor = np.where(lost, 0, growth[items, None])
        state[..., position] *= factor
        covariance[..., position] *= factor[..., None]
        covariance[..., position, :] *= factor[..., None]
        precision = (1 - np.where(lost, 1, factor) ** -2.0) / prior
        cross = covariance[..., position].copy()
        gain = cross * (precision / (1 + precision * cross[..., position]))[..., None]
        state -= gain * state[..., position, None]
        covariance -= gain[..., :, None] * cross[..., None, :]
        covariance[..., position, position] += lost * prior
        covariance[..., _LEVEL, _LEVEL] += lost * prior * column[items, None] ** 2
        self.state[items], self.covariance[items] = state, covariance

    def predict(self, design: Array, offset: Array, scale: Array) -> _Prediction:
        """Return equation (2), with an ``offset`` for each item and filter, and each item's scale."""
        cross_covariance = np.einsum("ifab,ib->ifa", self.covariance, design)
        log_mean_variance = np.einsum("ifa,ia->if", cross_covariance, design)
        mean = _bounded_mean(np.einsum("ifa,ia->if", self.state, design) + offset, scale[:, None])
        return _Prediction(mean, np.maximum(log_mean_variance, _MIN_VARIANCE), cross_covariance)

    def update(self, prediction: _Prediction, demand: Array, observation_weight: Array) -> None:
        """Learn from one period: equations (3) to (5).

        ``prediction`` is that period's, ``demand`` is y* for each item, and ``observation_weight``
        is w for each item and filter. A weight of zero changes nothing.
        """
        mean, log_mean_variance, cross_covariance = prediction
        vw = log_mean_variance * observation_weight
        innovation = np.log1p(vw * demand[:, None]) - np.log1p(vw * mean)
        self.state += cross_covariance * (innovation / log_mean_variance)[..., None]
        information = observation_weight * mean * np.exp(innovation)
        shrunk = cross_covariance * (information / (1 + log_mean_variance * information))[..., None]
        self.covariance -= shrunk[..., :, None] * cross_covariance[..., None, :]


class _Smoother:
    """The filters with all that they share: equations (6) to (12). Arrays run over the items."""

    def __init__(self, filters: _KalmanFilters) -> None:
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

    def pause(self, item: int, slot: int) -> None:
        """Remember what is known of an ``item`` whose pause begins in this ``slot``."""
        self._before_pause[item] = slot, [each[item].copy() for each in self._memory()]

    def resume(self, item: int, slot: int) -> None:
        """Put an ``item`` back as it was before its pause, which ends in this ``slot``."""
        began, saved = self._before_pause.pop(item)
        for array, values in zip(self._memory(), saved, strict=True):
            array[item] = values
        added = min(_PAUSE_VARIANCE * (slot - began), _MAX_PAUSE_VARIANCE)
        self.filters.variances[item, :, _LEVEL] += added

    def weights(self) -> Array:
        """Return the weight of each item's filters in the mixture."""
        weights = np.exp((self.scores.min(axis=1, keepdims=True) - self.scores) / 2)
        return weights / weights.sum(axis=1, keepdims=True)

    def mix(self, prediction: _Prediction, weights: Array) -> tuple[Array, Array]:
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
        prediction: _Prediction,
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

        forecast_error = _deviance(demand, mean)
        deviance = forecast_error / variance_inflation  # (8)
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

        errors = _deviance(demand[:, None], prediction.mean) / robust_dispersion[:, None]  # (11)
        scores = np.where(scored[:, None], MEMORY * self.scores + errors, self.scores)
        self.scores = np.minimum(scores, scores.min(axis=1, keepdims=True) + _MAX_SCORE_GAP)
        plain_mean = np.where(self.seen > 0, self.total / np.maximum(self.seen, 1), mean)
        borrowed_mean = plain_mean * (1 + self.kinship * (shared_factor - 1))
        saved = _deviance(demand, plain_mean) - _deviance(demand, plain_mean * shared_factor)
        shared_lead = LEAD_MEMORY * self.shared_lead + saved / robust_dispersion
        self.shared_lead = np.where(scored, shared_lead, self.shared_lead)
        saved = (_deviance(demand, borrowed_mean) - forecast_error) / robust_dispersion
        self.lead = np.where(scored, LEAD_MEMORY * self.lead + saved, self.lead)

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
        self.recent_mean = np.clip(self.recent_mean, _MIN_RECENT_MEAN * scale, most)
        self.dispersion = np.clip(self.dispersion, _MIN_DISPERSION * scale, most)


def smooth(panel: SalesPanel) -> Predictions:
    """Walk through a panel's periods, and predict each before learning from it."""
    periods, items = panel.demand.shape
    scales = running_statistics.scales(panel.demand)
    earlier_scales, sales_units = lagged(scales, 1), running_statistics.sales_units(panel.demand)
    # A period with nothing to sell shows nothing of demand.
    shown = np.where(panel.sold_out & (panel.demand == 0), np.nan, panel.demand)
    starts, pauses = running_statistics.starts(shown, scales), Pauses.of(shown)
    observed = np.isfinite(shown) & np.logical_or.accumulate(starts)
    sales = np.minimum(shown, LARGEST_MULTIPLE * scales)

    (seasons, is_wave), (features, growth) = _seasonal_columns(panel), panel.feature_columns()
    first_feature, weekdays = (
        _EFFECTS + is_wave.size,
        slice(_EFFECTS, _EFFECTS + panel.cycle_length),
    )
    designs = np.zeros((periods, items, first_feature + features.shape[-1]))
    designs[..., _LEVEL], designs[..., first_feature:] = 1, features
    designs[..., _EFFECTS:first_feature] = seasons[:, None]

    filters = _KalmanFilters(items, is_wave, features.shape[-1])
    smoother, peaks = _Smoother(filters), AnnualPeaks(panel.days, panel.period, items)
    known, states = np.zeros((8, periods, items)), np.zeros(designs.shape)
    for now, (gap, design) in enumerate(zip(panel.gaps(), designs, strict=True)):
        for column in np.flatnonzero((growth[now] != 1).any(axis=0)):
            position = first_feature + column
            filters.rescale(position, growth[now, :, column], design[:, position])
        filters.advance(gap, smoother.dispersion / smoother.recent_mean)
        log_peak, log_shared = peaks.log_factor(now), np.log(panel.shared_factors[now])
        offset = log_peak[:, None] + _BORROWS * log_shared[:, panel.places[now], None]
        prediction, weights = (
            filters.predict(design, offset, earlier_scales[now]),
            smoother.weights(),
        )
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
        )
        states[now] = np.einsum("if,ifa->ia", weights, filters.state)
        if panel.cycle_length > 1:
            states[now, :, weekdays] += (weights @ _BORROWS)[:, None] * log_shared

        for item in np.flatnonzero(pauses.begins[now]):
            smoother.pause(item, panel.slots[now])
        for item in np.flatnonzero(pauses.ends[now]):
            smoother.resume(item, panel.slots[now])
        if (afresh := (new := starts[now]) | pauses.ends[now]).any():
            smoother.restart(new, sales[now, new])
            scale = np.where(new, sales[now], earlier_scales[now])
            prediction = filters.predict(design, offset, scale)
            mean, variance_inflation = smoother.mix(prediction, smoother.weights())
            mean = np.where(new, sales[now], mean)
        observation = smoother.observe(
            sales[now], panel.sold_out[now], observed[now], mean, sales_units[now]
        )
        scored, usual, noise = observed[now] & ~afresh, mean / np.exp(log_peak), smoother.dispersion
        peaks.record(
            now,
            np.log(np.maximum(observation.demand / usual, 1 / LARGEST_MULTIPLE)),
            _deviance(observation.demand, usual) / (noise * variance_inflation),
            scored,
        )
        shared_factor = panel.shared_factors[now, :, panel.places[now]]
        smoother.update(observation, prediction, mean, variance_inflation, scored, shared_factor)
        smoother.tally(observation, scales[now])
    mean, sd_inflation, dispersion, lead, kinship, seen, sold_out_share, log_peak = known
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
