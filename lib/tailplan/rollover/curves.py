"""Demand for a new product, as a function of the time since its launch."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from tailplan.core import checks
from tailplan.core.checks import Array, Numbers
from tailplan.core.errors import InputError
from tailplan.core.search import local_minima
from tailplan.rollover.bass_fit import adopted
from tailplan.rollover.bass_history import fit_history


def _since_launch(time: ArrayLike) -> Array:
    array = checks.floats("time", time)
    checks.require(np.isfinite(array), "time must be finite", time=array)
    return np.maximum(array, 0)


@dataclass(frozen=True)
class Constant:
    """Demand that is at its full rate from the first day.

    Parameters
    ----------
    rate : float
        Units per unit of time, :math:`d_2 > 0`.

    Examples
    --------
    >>> import tailplan as tp
    >>> tp.Constant(rate=50).cumulative(2)
    100.0
    """

    rate: float

    def __post_init__(self) -> None:
        checks.store(self, ["rate"])
        checks.positive(rate=self.rate)

    def cumulative(self, time: ArrayLike) -> Numbers:
        """Return the units demanded from the launch until ``time`` after it."""
        return checks.plain(self.rate * _since_launch(time))


@dataclass(frozen=True)
class Ramp:
    """Demand that grows in a straight line and then stays level (El Khoury 2012, eq. 3.2.7).

    Parameters
    ----------
    start : float
        The rate at launch, :math:`b \\geq 0`.
    slope : float
        The rate's growth per unit of time, :math:`a`. Positive, unless ``start`` is the plateau.
    plateau : float
        The final rate, :math:`d_2 \\geq b`.

    Examples
    --------
    >>> import tailplan as tp
    >>> tp.Ramp(start=20, slope=3, plateau=50).cumulative([10, 11])
    array([350., 400.])
    """

    start: float
    slope: float
    plateau: float

    def __post_init__(self) -> None:
        checks.store(self, list(vars(self)))
        checks.not_negative(start=self.start, slope=self.slope)
        checks.positive(plateau=self.plateau)
        checks.require(
            self.start <= self.plateau,
            "start must not exceed plateau",
            start=self.start,
            plateau=self.plateau,
        )
        if self.start < self.plateau:
            checks.positive(slope=self.slope)

    def cumulative(self, time: ArrayLike) -> Numbers:
        """Return the units demanded from the launch until ``time`` after it."""
        time = _since_launch(time)
        rising = np.minimum(time, (self.plateau - self.start) / (self.slope or 1))
        sold = rising * (self.start + self.slope * rising / 2) + self.plateau * (time - rising)
        return checks.plain(sold)


@dataclass(frozen=True)
class Bass:
    """Demand that spreads by word of mouth, peaks, and dies away (Bass 1969).

    Parameters
    ----------
    p : float
        The rate at which people buy on their own, above 0, per unit of time.
    q : float
        The rate at which they imitate earlier buyers, 0 or more.
    market : float
        The number of units that will ever be sold.

    Examples
    --------
    >>> import tailplan as tp
    >>> curve = tp.Bass(p=0.01, q=0.15, market=2000)
    >>> round(curve.peak, 1), round(curve.cumulative(36))
    (16.9, 1904)
    """

    p: float
    q: float
    market: float

    def __post_init__(self) -> None:
        checks.store(self, list(vars(self)))
        checks.positive(p=self.p, market=self.market)
        checks.not_negative(q=self.q)

    @property
    def peak(self) -> float:
        """The time after launch at which demand is highest."""
        return float(np.log(max(self.q / self.p, 1)) / (self.p + self.q))

    def cumulative(self, time: ArrayLike) -> Numbers:
        """Return the units demanded from the launch until ``time`` after it."""
        return checks.plain(self.market * adopted(self.p, self.q, _since_launch(time)))

    @classmethod
    def fit(cls, sales: ArrayLike, *, cumulative: bool | None = None) -> "Bass":
        """Fit a curve by least squares on each period's sales.

        Zeros or a trickle before the launch are left out, and the curve's clock starts after
        them. So are an unfinished last period, and zeros for periods not yet reached. A warning
        names each. The market is never less than what was sold. If the sales leave it poorly
        determined, as they do before their peak, a warning gives its 95% range.

        Parameters
        ----------
        sales : array_like
            Units sold in each of at least three equal periods, from the launch on. The period
            becomes the curve's unit of time.
        cumulative : bool, optional
            Whether ``sales`` holds running totals. If this is not given, numbers that never fall
            get a warning, and are taken for running totals only if they clearly level off.

        Returns
        -------
        Bass

        Examples
        --------
        >>> import tailplan as tp
        >>> curve = tp.Bass.fit([840, 1470, 2110, 4000, 7590, 10950, 10530, 9470, 7790, 5890])
        >>> round(curve.p, 5), round(curve.q, 3), round(curve.market, -1)
        (0.00879, 0.642, 67660.0)
        """
        fit = fit_history(sales, cumulative).fit
        return cls(p=fit.p, q=fit.q, market=fit.market)

    def ramp(self, horizon: float) -> Ramp:
        """Return the ramp whose rate is nearest to this curve's, by least squares.

        Parameters
        ----------
        horizon : float
            The fit runs from the launch to this long after it. A ramp cannot fall, so past the
            peak its plateau is a compromise.

        Returns
        -------
        Ramp

        Examples
        --------
        >>> import tailplan as tp
        >>> round(tp.Bass(p=0.01, q=0.15, market=2000).ramp(20).plateau)
        84
        """
        horizon = checks.number("horizon", horizon)
        checks.positive(horizon=horizon)
        edges = np.linspace(0, horizon, 1001)
        times, rates = (edges[:-1] + edges[1:]) / 2, np.diff(self.cumulative(edges)) / edges[1]

        # For a given end of the climb, the start and the slope are linear.
        def fitted(knee: float) -> tuple[Array, float]:
            return optimize.nnls(np.vander(np.minimum(times, knee), 2, increasing=True), rates)

        error = np.vectorize(lambda knee: fitted(knee)[1], [float])
        knees = local_minima(error, np.linspace(edges[2], horizon, 100), most=2)
        knee = knees[error(knees).argmin()]
        start, slope = fitted(knee)[0]
        return Ramp(start=start, slope=slope, plateau=start + slope * knee)


Curve = Constant | Ramp | Bass


def long_run(curve: Curve) -> tuple[float, float]:
    """Return a ramp's or a constant's final rate, and the sales that it misses on the way there."""
    if isinstance(curve, Constant):
        return curve.rate, 0.0
    if isinstance(curve, Ramp):
        return curve.plateau, (curve.plateau - curve.start) ** 2 / (2 * curve.slope or 1)
    raise InputError(
        "a Bass curve needs a finite horizon: given for ever, it sells its whole market however "
        "late it is launched, so delay would cost nothing. Got horizon = inf"
    )
