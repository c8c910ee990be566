"""Each item's mean demand, one period ahead, from a bank of Kalman filters for counts.

Each filter is a dynamic generalised linear model with a log link (West, Harrison and Migon 1985).
In plain words, the mean is a level times a factor for each thing that is known, and all of them
are smoothed exponentially with gains that the filter works out. So a holiday is learnt from the
few that there are, and a missing period is passed over. The libraries that smooth take one series
at a time, and none takes a period that sold out.

Items never affect each other, so the equations are for one. The code cites them by number.

**State.** The `state` x = (log level, trend, seasonal effects, feature effects) has the
`covariance` P. A period's `design` vector is z = (1, 0, seasonal columns, feature columns).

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
`lead` L tells whether smoothing has beaten the plain mean ȳ of all earlier periods::

    (10) n ← λn + 1,   φ ← φ + (min(u, 16φ) + rφ − φ) / n
    (11) s ← λs + D(y, m) / φ*,   L ← λ'L + (D(y, ȳ) − D(y, m̄)) / φ*

**Start.** At an item's first sale, and after a long pause, the level is set to that sale, the
other effects to zero and P to the prior. The bounds that keep wild data from overflowing are left
out above, and are named below.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from tailplan.core.checks import Array, IntArray, Mask
from tailplan.core.periods import slot, weekday
from tailplan.forecasting import root_normal, running_statistics
from tailplan.forecasting.panel import SalesPanel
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


FILTERS = (
    FilterSettings(0.003, trend_drift=0, season_drift=0.003, wave_sd=0, effect_sd=0.25),  # steady
    FilterSettings(0.03, trend_drift=0, season_drift=0.015, wave_sd=0.15, effect_sd=0.5),  # yearly
    FilterSettings(0.1, trend_drift=0.003, season_drift=0.015, wave_sd=0, effect_sd=0.5),  # trend
    FilterSettings(0.4, trend_drift=0, season_drift=0.015, wave_sd=0, effect_sd=0.5),  # jumps
)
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
    """What was known on the eve of each period. Every array has the shape (periods, items)."""

    #: The forecast m̄.
    mean: Array
    #: The square root of c in (6): the standard deviation of demand, over that if μ were known.
    sd_inflation: Array
    #: φ, the variance of demand divided by its mean.
    dispersion: Array
    #: L in (11), which is positive if smoothing has done better than the plain mean.
    lead: Array
    #: How many periods had been learnt from, since the item's first sale.
    seen: Array
    #: The share of recent periods that sold out.
    sold_out_share: Array
    #: The largest amount of which all sales were multiples, such as 1, or 6 for packs of six.
    sales_unit: Array
    #: The highest sales if they sold out, so that nothing is known beyond them, or else infinity.
    ceiling: Array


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
        level_gain, trend_drift, season_drift, wave_sd, effect_sd = np.array(FILTERS).T[:, :, None]
        prior_sd = [
            np.full_like(level_gain, _LEVEL_SD),
            _TREND_STEPS * trend_drift,
            np.where(is_wave, wave_sd, effect_sd),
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
        trend_kept = DAMPING ** gap[:, None, None]
        trend_added = DAMPING / (1 - DAMPING) * (1 - trend_kept)
        # F changes two rows only, so it is applied in place: to x, to P's rows, and to its columns.
        for rows in self.state[..., None], self.covariance, self.covariance.swapaxes(2, 3):
            rows[:, :, _LEVEL] += trend_added * rows[:, :, _TREND]
            rows[:, :, _TREND] *= trend_kept
        process_noise = (gap * log_demand_variance)[:, None, None] * self.drift
        self.variances += np.where(
            self.variances < _MAX_VARIANCE, np.minimum(process_noise, _MAX_VARIANCE), 0
        )

    def predict(self, design: Array, scale: Array) -> _Prediction:
        """Return equation (2), with each mean kept within reach of its item's ``scale``."""
        cross_covariance = np.einsum("ifab,ib->ifa", self.covariance, design)
        log_mean_variance = np.einsum("ifa,ia->if", cross_covariance, design)
        log_ratio = np.einsum("ifa,ia->if", self.state, design) - np.log(scale)[:, None]
        mean = scale[:, None] * np.exp(np.clip(log_ratio, -_MAX_LOG_RATIO, _MAX_LOG_RATIO))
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
    """The filters with all that they share: equations (6) to (11). Arrays run over the items."""

    def __init__(self, filters: _KalmanFilters) -> None:
        items = len(filters.state)
        self.filters = filters
        self.scores = np.zeros((items, len(FILTERS)))
        self.dispersion, self.dispersion_count, self.recent_mean = np.ones((3, items))
        self.lead, self.seen, self.total, self.sold_out_share = np.zeros((4, items))

    def mix(self, prediction: _Prediction) -> tuple[Array, Array]:
        """Return the forecast m̄ and the variance inflation (6)."""
        weights = np.exp((self.scores.min(axis=1, keepdims=True) - self.scores) / 2)
        weights /= weights.sum(axis=1, keepdims=True)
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
    ) -> None:
        """Learn from one period: equations (7) to (11).

        The filters' ``prediction`` for the ``observation`` was mixed into ``mean`` and
        ``variance_inflation``. Only the ``scored`` items' errors count in (10) and (11).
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
        saved = (_deviance(demand, plain_mean) - forecast_error) / robust_dispersion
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
    (seasons, is_wave), features = _seasonal_columns(panel), panel.feature_columns()
    scales = running_statistics.scales(panel.demand)
    sales_units = running_statistics.sales_units(panel.demand)
    # A period with nothing to sell shows nothing of demand.
    shown = np.where(panel.sold_out & (panel.demand == 0), np.nan, panel.demand)
    starts = running_statistics.starts(shown, scales)
    observed = np.isfinite(shown) & np.logical_or.accumulate(starts)
    sales = np.minimum(shown, LARGEST_MULTIPLE * scales)

    filters = _KalmanFilters(items, is_wave, features.shape[-1])
    smoother = _Smoother(filters)
    design = np.zeros((items, filters.state.shape[-1]))
    design[:, _LEVEL], first_feature = 1, _EFFECTS + is_wave.size
    known = np.zeros((6, periods, items))
    for now, gap in enumerate(panel.gaps()):
        design[:, _EFFECTS:first_feature], design[:, first_feature:] = seasons[now], features[now]
        earlier_scale = scales[max(now - 1, 0)]
        filters.advance(gap, smoother.dispersion / smoother.recent_mean)
        prediction = filters.predict(design, earlier_scale)
        mean, variance_inflation = smoother.mix(prediction)
        known[:, now] = (
            mean,
            np.sqrt(variance_inflation),
            smoother.dispersion,
            smoother.lead,
            smoother.seen,
            smoother.sold_out_share,
        )

        if (new := starts[now]).any():
            smoother.restart(new, sales[now, new])
            prediction = filters.predict(design, np.where(new, sales[now], earlier_scale))
            mean = np.where(new, sales[now], mean)
        observation = smoother.observe(
            sales[now], panel.sold_out[now], observed[now], mean, sales_units[now]
        )
        smoother.update(observation, prediction, mean, variance_inflation, observed[now] & ~new)
        smoother.tally(observation, scales[now])
    ceilings = running_statistics.ceilings(panel.demand, panel.sold_out)
    return Predictions(*np.concatenate([known, [lagged(sales_units, 1), lagged(ceilings, np.inf)]]))


def _seasonal_columns(panel: SalesPanel) -> tuple[Array, Mask]:
    """Return the design's seasonal part as (periods, columns), and which columns are yearly waves.

    The others mark the weekday, or the month.
    """
    days = panel.days
    if panel.period == "day":
        dummies = np.eye(7)[weekday(days)]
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
