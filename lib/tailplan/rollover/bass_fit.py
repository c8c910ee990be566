"""Least squares for a Bass curve, and how far the sales settle it."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy import optimize, stats

from tailplan.core.checks import Array, Numbers
from tailplan.core.distribution import TINY

#: A market that could be this many times the fitted one counts as having no upper limit.
_ENDLESS = 30
#: A curve has p, q and the market, which each take one degree of freedom.
_PARAMETERS = 3
#: Noise grows as this power of sales: between 0.5 for counts and 1 for swings in trade.
_NOISE_POWER = 0.75
#: This share of the peak is added to the sales, so that a period near zero cannot dominate.
_NOISE_FLOOR = 0.05
#: A smaller squared error is rounding, and would make every other curve look far worse.
_LEAST_ERROR = 1e-16
#: Bounds on the logarithm of p over the whole history, which keep the curve finite.
_LEAST_LOG_P, _MOST_LOG_P = -200, 8
#: When to stop a fit whose error is only compared with another fit's.
_ROUGH: dict[str, Any] = {"xtol": 1e-7, "ftol": 1e-5, "gtol": 1e-12, "max_nfev": 40}
#: When to stop a fit whose parameters are reported.
_PRECISE: dict[str, Any] = {"xtol": 1e-13, "ftol": 1e-13, "gtol": 1e-14, "max_nfev": 2000}
#: The confidence level of the market's range.
_CONFIDENCE = 0.95
#: The ends of that range are found to half a percent, since they are shown to three digits.
_RANGE_TOLERANCE = 0.005
#: A search starts at least this far from the bound q = 0, where it would stall.
_LEAST_STARTING_Q = 0.01


def adopted(p: Numbers, q: Numbers, time: Numbers) -> Numbers:
    """Return the share of the market that has bought by ``time`` after the launch.

    Parameters
    ----------
    p, q
        The coefficients of innovation and of imitation.
    time
        The time since the launch, zero or more.
    """
    return -np.expm1(-(p + q) * time) / (1 + q / p * np.exp(-(p + q) * time))


@dataclass(frozen=True)
class BassFit:
    """A curve's parameters, and the sum of its squared errors as shares of all sales."""

    p: float
    q: float
    market: float
    error: float
    converged: bool

    def sales(self, periods: int) -> Array:
        """Return the curve's sales in each of its first periods."""
        return self.market * np.diff(adopted(self.p, self.q, np.arange(periods + 1)))

    def weights(self, periods: int) -> Array:
        """Return what each period's error is multiplied by, for noise that grows with sales."""
        sales = self.sales(periods)
        return (sales / sales.max() + _NOISE_FLOOR) ** -_NOISE_POWER


def _starting_points(periods: int, near: BassFit | None, market: float | None) -> Array:
    """Return rows of ``log(p)`` and ``q``, per history of ``periods``, from which to search.

    They form a grid of peak times and speeds, unless a fit is ``near``. That one is also adapted
    to the given ``market``.
    """
    if near:
        # A market of another size sells as much at first if p changes in inverse proportion.
        rates = np.log(near.p * periods * np.array([1, near.market / (market or near.market)]))
        starts = np.column_stack(
            [
                np.clip(rates, _LEAST_LOG_P + 1, _MOST_LOG_P - 1),
                [max(near.q * periods, _LEAST_STARTING_Q)] * 2,
            ]
        )
    else:
        peaks, speeds = np.meshgrid(np.linspace(-0.5, 1.5, 41), np.geomspace(0.1, 300, 25))
        starts = np.column_stack(
            [
                np.clip(np.log(speeds) - speeds * peaks, _LEAST_LOG_P + 1, _MOST_LOG_P - 1).flat,
                speeds.flat,
            ]
        )
    return starts


def least_squares(
    sold: Array,
    weights: Numbers = 1.0,
    *,
    least: float = 0.0,
    market: float | None = None,
    near: BassFit | None = None,
    rough: bool = False,
) -> BassFit:
    """Fit a Bass curve to sales by weighted least squares.

    Parameters
    ----------
    sold
        The sales in each period from the launch on.
    weights
        What each period's error is multiplied by.
    least
        A lower bound on the market.
    market
        The market, if it is not to be fitted.
    near
        A fit to start from. The default is the best points of a grid.
    rough
        Whether to stop early, which is good enough to compare one reading of the sales with
        another.
    """
    total, periods = sold.sum(), sold.size
    shares, times = weights * sold / total, np.linspace(0, 1, periods + 1)

    # Time runs in units of the whole history. For given rates, the market size is linear.
    def fitted(x: Array) -> tuple[Numbers, Array]:
        steps = weights * np.diff(adopted(np.exp(x[..., :1]), x[..., 1:], times))
        size = np.maximum(steps @ shares / (steps**2).sum(-1), least / total)
        size = size if market is None else np.full_like(size, market / total)
        return size, size[..., None] * steps - shares

    starts = _starting_points(periods, near, market)
    errors = np.concatenate(
        [(fitted(block)[1] ** 2).sum(-1) for block in np.array_split(starts, 1 + periods // 200)]
    )
    effort = _ROUGH if rough else _PRECISE
    runs = [
        optimize.least_squares(
            lambda x: fitted(x)[1],
            start,
            bounds=([_LEAST_LOG_P, 0], [_MOST_LOG_P, np.inf]),
            **effort,
        )
        for start in starts[np.argsort(errors)[: 1 if rough else 4]]
    ]
    best = min(runs, key=lambda run: run.cost)
    p, q = float(np.exp(best.x[0]) / periods), float(best.x[1] / periods)
    size = max(float(fitted(best.x)[0] * total), least)
    return BassFit(p, q, size, 2 * best.cost, best.success)


def market_range(sold: Array, fit: BassFit, least: float) -> tuple[float, float]:
    """Return the least and the greatest market that an F test at 95% does not reject.

    This is the profile-likelihood range under noise that grows with sales, with p and q fitted to
    each market.

    Parameters
    ----------
    sold
        The sales in each period.
    fit
        The fit to them, whose own market the range always includes.
    least
        A lower bound on the market.
    """
    degrees_of_freedom = sold.size - _PARAMETERS
    if degrees_of_freedom < 1:
        return least, np.inf
    weights = fit.weights(sold.size)
    best = least_squares(sold, weights, least=least, near=fit, rough=True)
    critical = stats.f.ppf(_CONFIDENCE, 1, degrees_of_freedom)
    limit = max(best.error, _LEAST_ERROR) * (1 + critical / degrees_of_freedom)

    @cache
    def excess(size: float) -> float:
        other = least_squares(sold, weights, market=np.exp(size), near=best, rough=True)
        return float(np.log(max(other.error, TINY) / limit))

    def edge(end: float) -> float:
        inside, outside = np.log(best.market), np.log(end)
        if excess(outside) <= 0:
            return end
        if excess(inside) >= 0:
            return best.market
        return float(np.exp(optimize.brentq(excess, inside, outside, xtol=_RANGE_TOLERANCE)))

    far = _ENDLESS * best.market
    high = edge(far)
    return min(edge(least), fit.market), np.inf if high == far else max(high, fit.market)


def end_period_test(sold: Array, *, first: bool = False) -> tuple[float, float]:
    """Test the last period's sales, or the ``first``'s, against the curve through the others.

    Returns what that curve expects there, and the one-sided p-value of sales as low as those seen.
    """
    rest = sold[1:] if first else sold[:-1]
    fit = least_squares(rest, rough=True)
    weights = np.pad(fit.weights(rest.size), (1, 0), "edge") if first else fit.weights(sold.size)
    without = least_squares(rest, weights[1:] if first else weights[:-1], near=fit, rough=True)
    edges = np.array([-1, 0] if first else [rest.size, sold.size])
    with np.errstate(all="ignore"):
        expected = np.nan_to_num(without.market * np.ptp(adopted(without.p, without.q, edges)))
    if rest.size <= _PARAMETERS or sold[0 if first else -1] >= expected:
        return float(expected), 1.0
    scatter = max(without.error, _LEAST_ERROR) * (rest.sum() / sold.sum()) ** 2
    added = least_squares(sold, weights, rough=True).error - scatter
    degrees_of_freedom = rest.size - _PARAMETERS
    t_statistic = np.sqrt(max(added, 0) / scatter * degrees_of_freedom)
    return float(expected), float(stats.t.sf(t_statistic, degrees_of_freedom))
