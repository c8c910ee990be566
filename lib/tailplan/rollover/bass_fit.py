"""Least squares for a Bass curve, and how far the sales settle it."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy import optimize, stats

from tailplan.core.checks import Array, Numbers

#: A market that could be this many times the fitted one counts as having no upper limit.
_ENDLESS = 30


def adopted(p: Numbers, q: Numbers, time: Numbers) -> Numbers:
    """Return the share of the market that has bought by ``time`` after the launch."""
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
        """Return what each period's error is multiplied by, for noise that grows with sales.

        Counts have noise in proportion to the square root of their level, and swings in trade
        in proportion to the level itself. The power here lies between the two.
        """
        sales = self.sales(periods)
        return (sales / sales.max() + 0.05) ** -0.75


def least_squares(
    sold: Array,
    weights: Numbers = 1.0,
    *,
    least: float = 0.0,
    market: float | None = None,
    near: BassFit | None = None,
    rough: bool = False,
) -> BassFit:
    """Fit a curve whose market is given, or else is at least ``least``.

    The search starts from ``near``, or else from the best places on a grid. A ``rough`` one is
    quicker, and good enough to compare one reading of the sales with another.
    """
    total, periods = sold.sum(), sold.size
    shares, times = weights * sold / total, np.linspace(0, 1, periods + 1)

    # Time runs in units of the whole history. For given rates, the market size is linear.
    def fitted(x: Array) -> tuple[Numbers, Array]:
        steps = weights * np.diff(adopted(np.exp(x[..., :1]), x[..., 1:], times))
        size = np.maximum(steps @ shares / (steps**2).sum(-1), least / total)
        size = size if market is None else np.full_like(size, market / total)
        return size, size[..., None] * steps - shares

    if near:
        # A market of another size sells as much at first if p changes in inverse proportion.
        rates = np.log(near.p * periods * np.array([1, near.market / (market or near.market)]))
        starts = np.column_stack([np.clip(rates, -199, 7), [max(near.q * periods, 0.01)] * 2])
    else:
        peaks, speeds = np.meshgrid(np.linspace(-0.5, 1.5, 41), np.geomspace(0.1, 300, 25))
        starts = np.column_stack(
            [np.clip(np.log(speeds) - speeds * peaks, -199, 7).flat, speeds.flat]
        )
    errors = np.concatenate(
        [(fitted(block)[1] ** 2).sum(-1) for block in np.array_split(starts, 1 + periods // 200)]
    )
    effort: dict[str, Any] = (
        {"xtol": 1e-7, "ftol": 1e-5, "gtol": 1e-12, "max_nfev": 40}
        if rough
        else {"xtol": 1e-13, "ftol": 1e-13, "gtol": 1e-14, "max_nfev": 2000}
    )
    runs = [
        optimize.least_squares(
            lambda x: fitted(x)[1], start, bounds=([-200, 0], [8, np.inf]), **effort
        )
        for start in starts[np.argsort(errors)[: 1 if rough else 4]]
    ]
    best = min(runs, key=lambda run: run.cost)
    p, q = float(np.exp(best.x[0]) / periods), float(best.x[1] / periods)
    size = max(float(fitted(best.x)[0] * total), least)
    return BassFit(p, q, size, 2 * best.cost, best.success)


def market_range(sold: Array, fit: BassFit, least: float) -> tuple[float, float]:
    """Return the markets that an F test at 95% does not reject, with p and q fitted to each.

    This is the profile-likelihood range under noise that grows with sales. It always includes
    the fit's own market, and starts no lower than ``least``.
    """
    spare = sold.size - 3
    if spare < 1:
        return least, np.inf
    weights = fit.weights(sold.size)
    best = least_squares(sold, weights, least=least, near=fit, rough=True)
    limit = max(best.error, 1e-16) * (1 + stats.f.ppf(0.95, 1, spare) / spare)

    @cache
    def excess(size: float) -> float:
        other = least_squares(sold, weights, market=np.exp(size), near=best, rough=True)
        return float(np.log(max(other.error, 1e-300) / limit))

    def edge(end: float) -> float:
        inside, outside = np.log(best.market), np.log(end)
        if excess(outside) <= 0:
            return end
        if excess(inside) >= 0:
            return best.market
        return float(np.exp(optimize.brentq(excess, inside, outside, xtol=0.005)))

    far = _ENDLESS * best.market
    high = edge(far)
    return min(edge(least), fit.market), np.inf if high == far else max(high, fit.market)


def end_period_test(sold: Array, *, first: bool = False) -> tuple[float, float]:
    """Hold the last period's sales, or the first's, against the curve through the others.

    Return what that curve expects there, and the chance of sales as low as those seen.
    """
    rest = sold[1:] if first else sold[:-1]
    fit = least_squares(rest, rough=True)
    weights = np.pad(fit.weights(rest.size), (1, 0), "edge") if first else fit.weights(sold.size)
    without = least_squares(rest, weights[1:] if first else weights[:-1], near=fit, rough=True)
    edges = np.array([-1, 0] if first else [rest.size, sold.size])
    with np.errstate(all="ignore"):
        expected = np.nan_to_num(without.market * np.ptp(adopted(without.p, without.q, edges)))
    if rest.size < 4 or sold[0 if first else -1] >= expected:
        return float(expected), 1.0
    scatter = max(without.error, 1e-16) * (rest.sum() / sold.sum()) ** 2
    added = least_squares(sold, weights, rough=True).error - scatter
    spare = rest.size - 3
    return float(expected), float(stats.t.sf(np.sqrt(max(added, 0) / scatter * spare), spare))
