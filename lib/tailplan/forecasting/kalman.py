"""A bank of Kalman filters for counts. Numbers in brackets are the equations of `smoothing`."""

from typing import NamedTuple

import numpy as np

from tailplan.core.checks import Array, IntArray, Mask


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
#: The run of filters that have a trend. In the others it stays zero.
_WITH_TREND = np.flatnonzero([each.trend_drift for each in FILTERS])
_TRENDING = slice(_WITH_TREND[0], _WITH_TREND[-1] + 1)
#: Which filters start from the other items' weekdays.
BORROWS = np.array([each.borrows for each in FILTERS])
#: The prior standard deviation of a weekday's effect in an item, given that in the others.
_OWN_WEEKDAY_SD = 0.07
#: What a trend keeps from one period to the next, so that it adds at most 49 periods' growth.
DAMPING = 0.98
#: One sale says little of the log level, so its prior is wide.
_LEVEL_SD = 2.0
#: If a feature's range shrinks below this share, an extreme had set it. Its effect is dropped.
_LEAST_GROWTH = 0.5
#: The trend's prior standard deviation is this many of its steps.
_TREND_STEPS = 5
#: Drift stops at this variance, so that a long gap leaves an effect vague but usable.
_MAX_VARIANCE = 2
#: A mean stays within this of the item's scale, in logarithms, so that it cannot overflow.
_MAX_LOG_RATIO = 9
#: A floor for v in (4), which is divided by.
_MIN_VARIANCE = 1e-12
#: Positions in the state.
LEVEL, TREND, EFFECTS = 0, 1, 2


def trend_added(gap: IntArray) -> Array:
    """Return d + ... + d^k in (1)."""
    return DAMPING / (1 - DAMPING) * (1 - DAMPING**gap)


def bounded_mean(log_mean: Array, scale: Array) -> Array:
    """Return a mean from its logarithm, kept within reach of its item's ``scale``."""
    log_scale = np.log(scale)
    lowest, highest = log_scale - _MAX_LOG_RATIO, log_scale + _MAX_LOG_RATIO
    return np.exp(np.minimum(np.maximum(log_mean, lowest), highest))


class Prediction(NamedTuple):
    """Equation (2), with the shape (items, filters)."""

    mean: Array
    log_mean_variance: Array
    #: P z, the covariance of the state with the log mean, along a further axis.
    cross_covariance: Array


class KalmanFilters:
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
        self.state[items, :, LEVEL] = np.log(level)[:, None]
        self.variances[items] = self.prior_variances

    def advance(self, gap: IntArray, log_demand_variance: Array) -> None:
        """Move each item on by its ``gap`` of periods: equation (1)."""
        trend_kept, added = DAMPING ** gap[:, None, None], trend_added(gap)[:, None, None]
        # F changes two rows only, so it is applied in place: to x, to P's rows, and to its columns.
        state, covariance = self.state[:, _TRENDING], self.covariance[:, _TRENDING]
        for rows in state[..., None], covariance, covariance.swapaxes(2, 3):
            rows[:, :, LEVEL] += added * rows[:, :, TREND]
            rows[:, :, TREND] *= trend_kept
        process_noise = (gap * log_demand_variance)[:, None, None] * self.drift
        self.variances += np.minimum(process_noise, _MAX_VARIANCE) * (
            self.variances < _MAX_VARIANCE
        )

    def rescale(self, position: int, growth: Array, column: Array) -> None:
        """Keep the effect at a ``position`` true, now that each item's unit for it has grown.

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
        covariance[..., LEVEL, LEVEL] += lost * prior * column[items, None] ** 2
        self.state[items], self.covariance[items] = state, covariance

    def predict(self, design: Array, offset: Array, scale: Array) -> Prediction:
        """Return equation (2), with an ``offset`` by item and filter, and each item's scale."""
        rows = self.covariance.reshape(len(design), -1, design.shape[1])
        cross_covariance = (rows @ design[..., None]).reshape(self.state.shape)
        log_mean_variance = np.einsum("ifa,ia->if", cross_covariance, design)
        mean = bounded_mean(np.einsum("ifa,ia->if", self.state, design) + offset, scale[:, None])
        return Prediction(mean, np.maximum(log_mean_variance, _MIN_VARIANCE), cross_covariance)

    def update(self, prediction: Prediction, demand: Array, observation_weight: Array) -> None:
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
        self.covariance -= np.einsum("ifa,ifb->ifab", shrunk, cross_covariance)
