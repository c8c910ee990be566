"""What a list of sales means for a Bass fit: where it starts and ends, and what it leaves open."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tailplan.core import checks
from tailplan.core.checks import Array
from tailplan.core.errors import InputError
from tailplan.core.option_format import option
from tailplan.core.sample import observations
from tailplan.rollover.bass_fit import BassFit, end_period_test, least_squares, market_range

#: The market is poorly determined if it could be this many times larger or smaller than fitted.
_DOUBT = 1.4
#: A last period is unfinished if it sold under this share of the forecast, with so small a chance.
_UNFINISHED = ((0.5, 0.01), (0.75, 0.002), (0.9, 1e-4))
#: A curve has three parameters, so it needs this many periods with sales.
_FEWEST_SALES = 3
#: A count this many standard deviations short happens by chance about once in 70 times.
_POISSON_SDS = 2.2
#: A running total may dip to this share of its highest value, where a sale was taken back.
_DIP = 0.98
#: Fewer periods than this cannot show that rising numbers have levelled off.
_FEWEST_TOTALS = 8
#: They have levelled off once their latest gains are below this share of the second largest.
_LEVELLED = 0.6
#: Numbers that dip count as totals only if that leaves this share of the squared error.
_FAR_BETTER = 0.2
#: A launch multiplies any trickle of earlier sales by at least this.
_LEAP = 3
#: After a steady trickle, a leap by this factor needs no test against the curve.
_STEADY_LEAP = 5
#: More than this share of all sales is part of the curve, and no trickle.
_MOST_TRICKLE = 0.1
#: Any other leap must be this unlikely under the curve, since data would be dropped for it.
_LEAP_P_VALUE = 0.001
#: A forecast above the latest sales is trusted only if its p-value is below this.
_SURE_P_VALUE = 1e-4
#: It must also rest on this many periods, so that the scatter is known.
_SURE_PERIODS = 7
#: The last period is tested only if the others outnumber the curve's parameters.
_FEWEST_TO_TEST_END = 5
#: Below this share of the peak, a low last period hardly moves the fit and is left alone.
_LATE_TAIL = 0.08
#: A last period under this share, with this p-value, is kept but questioned.
_PERHAPS_UNFINISHED = (0.5, 0.1)
#: Zeros are believed once the curve has fallen to this share of the peak.
_DIED_AWAY = 0.02
#: A fitted market below this share of what was sold is more than noise would explain.
_POOR_FIT = 0.88


@dataclass(frozen=True, eq=False)
class FittedHistory:
    """A fit, the sales in every period given, and the periods that it rests on."""

    fit: BassFit
    sales: Array
    used: slice


def _amount(value: float) -> str:
    return f"{value:,.0f}" if 1000 <= value < 1e12 else f"{value:.3g}"


def _periods(count: int) -> str:
    return "period" if count == 1 else f"{count} periods"


def _enough(sold: Array) -> bool:
    return bool(np.count_nonzero(sold) >= _FEWEST_SALES)


def _beyond_chance(sold: Array, expected: float, seen: float) -> bool:
    """Say whether ``seen`` is further below ``expected`` than Poisson noise would explain.

    That noise applies only if all that was ``sold`` is in whole units.
    """
    return bool((sold % 1).any() or expected - seen > _POISSON_SDS * np.sqrt(expected))


def _per_period(given: Array, cumulative: bool | None) -> tuple[Array, str]:
    """Return each period's sales, and a sentence to add if they might still be running totals."""
    if cumulative is False or not given.any():
        return given, ""
    totals = np.trim_zeros(given, "b")
    highest = np.maximum.accumulate(totals)
    steps = np.pad(np.diff(highest, prepend=0), (0, given.size - totals.size))
    if cumulative:
        checks.require(totals == highest, "running totals must never fall", sales=totals)
        return steps, ""
    if (totals < _DIP * highest).any() or not _enough(steps):
        return given, ""
    rising = bool((totals == highest).all())
    start = np.flatnonzero(totals)[0]
    totals, gains = totals[start:], steps[start : totals.size]
    # Sales per period also level off, at their peak. So both readings are fitted, and the numbers
    # count as totals only if that reading fits better.
    latest = max(*gains[-2:], np.trim_zeros(gains)[-1])
    if totals.size >= _FEWEST_TOTALS and latest < _LEVELLED * np.sort(gains)[-2]:
        as_totals = least_squares(np.trim_zeros(gains), least=totals[-1], rough=True)
        errors = as_totals.error * (gains.sum() / totals.sum()) ** 2
        if errors < least_squares(totals, rough=True).error * (1 if rising else _FAR_BETTER):
            checks.warn(
                "the sales climb and then level off, so they were taken for running totals, and "
                f"the curve was fitted to their differences. Pass {option(cumulative=True)} to "
                f"confirm that, or {option(cumulative=False)} if each is one period's sales."
            )
            return steps, ""
    doubt = (
        "The sales never fall, so they may be running totals. If they are, this fit is wrong: "
        f"pass {option(cumulative=True)}. If not, pass {option(cumulative=False)}."
    )
    return given, doubt if rising else ""


def _launch(sold: Array) -> int:
    """Return the first period after any zeros, or after a trickle that ends in a leap."""
    first = int(np.flatnonzero(sold)[0])
    sold = np.trim_zeros(sold, "b")
    before = np.maximum.accumulate(sold)[first:-4]
    leaps = np.minimum(sold[first + 1 : -3], sold[first + 2 : -2]) / before
    for start in first + 1 + np.flatnonzero(leaps >= _LEAP)[::-1][:3]:
        trickle = sold[first:start]
        if trickle.sum() > _MOST_TRICKLE * sold.sum() or not _enough(sold[start:]):
            continue
        # The leap is only growth if the curve through the later sales leads back to the trickle.
        expected, p_value = end_period_test(sold[start - 1 :], first=True)
        level = trickle[-3:].mean()
        steady = (
            trickle.size >= 3
            and sold[start] > _STEADY_LEAP * level
            and trickle[-1] < 4 * trickle.mean()
        )
        if (
            min(expected, sold[start]) > _LEAP * level
            and (steady or p_value < _LEAP_P_VALUE)
            and _beyond_chance(sold, expected, level)
        ):
            checks.warn(
                f"the sales leap to {_amount(sold[start])} in period {start + 1}, after only "
                f"{_amount(trickle.sum())} in the first {_periods(start)}. That trickle was taken "
                f"to come before the launch and left out, so the curve's clock starts with period "
                f"{start + 1}."
            )
            return int(start)
    if first:
        checks.warn(
            f"the sales start with zeros. The first {_periods(first)} came before the launch, so "
            f"the curve's clock starts at the first sale, with period {first + 1}."
        )
    return first


def _complete_periods(seen: Array) -> tuple[int, str]:
    """Test the last period with sales against the others.

    Returns how many periods to keep, and a sentence to add if the last is kept but doubtful.
    """
    end, last = seen.size, seen[-1]
    if end < _FEWEST_TO_TEST_END or not _enough(seen[:-1]) or last >= seen[:-1].max():
        return end, ""
    expected, p_value = end_period_test(seen)
    sure = p_value < _SURE_P_VALUE and end >= _SURE_PERIODS
    level = expected if sure else min(expected, seen[-3:-1].max())
    if not (level > _LATE_TAIL * seen.max() and _beyond_chance(seen, level, last)):
        return end, ""
    found = (
        f"period {end} since the launch, the last with sales, has {_amount(last)} where "
        f"those before it lead to about {_amount(expected)}"
    )
    share = last / level
    if any(share < most and p_value < rare for most, rare in _UNFINISHED):
        checks.warn(f"{found}. It was taken to be unfinished, and left out of the fit.")
        return end - 1, ""
    most, rare = _PERHAPS_UNFINISHED
    if share < most and p_value < rare:
        return end, f"{found}. If it is unfinished, leave it out."
    return end, ""


def _end(sold: Array) -> tuple[int, str]:
    """Return how many periods are complete, and a sentence to add if the last may not be."""
    seen = np.trim_zeros(sold, "b")
    end, doubt = _complete_periods(seen)
    if seen.size == sold.size:
        return end, doubt
    due = least_squares(seen[:end], rough=True).sales(seen.size + 1)[-1]
    abrupt = due > _DIED_AWAY * seen.max() and seen[-4:].all() and _beyond_chance(seen, due, 0)
    if end == seen.size and not abrupt:
        return sold.size, doubt
    checks.warn(
        f"the sales end in zeros, too abruptly to have died away. The last "
        f"{_periods(sold.size - seen.size)} counted as not yet reached, and had no part in the fit."
    )
    return end, doubt


def _market_doubt(sold: Array, fit: BassFit, total: float) -> str:
    """Return a sentence if what was ``sold`` leaves the market of a ``fit`` open.

    ``total`` is all that was sold, in the periods left out too.
    """
    early = np.log(max(fit.q / fit.p, 1)) / (fit.p + fit.q) > sold.size - 0.5
    early = early or sold[-1] == sold.max()
    low, high = market_range(sold, fit, total)
    if not early and fit.market / _DOUBT < low and high < fit.market * _DOUBT:
        return ""
    cause = "end before their peak" if early else "are too few or too noisy to show their decline"
    top = f"to {_amount(high)}" if np.isfinite(high) else "upwards, with no limit"
    return (
        f"the sales {cause}, so the market size is poorly determined (the fit gives "
        f"{_amount(fit.market)}, and {_amount(total)} have been sold). Its 95% range, going by "
        f"the scatter in these sales, is from {_amount(low)} {top}."
    )


def fit_history(sales: ArrayLike, cumulative: bool | None = None) -> FittedHistory:
    """Fit a Bass curve as `Bass.fit` describes, and keep what it was fitted to."""
    given = checks.numbers("sales", observations("sales", sales))
    checks.not_negative(sales=given)
    if not isinstance(cumulative, bool | np.bool_ | None):
        raise InputError(f"cumulative must be True, False or None; got {cumulative!r:.60}")
    every, totals = _per_period(given, None if cumulative is None else bool(cumulative))
    if not _enough(every):
        raise InputError(
            f"sales must have at least 3 periods above zero; got {np.count_nonzero(every)}"
        )
    start = _launch(every)
    length, unfinished = _end(every[start:])
    used = slice(start, start + length)
    sold, total = every[used], float(every.sum())
    fit = least_squares(sold)
    if (free := fit.market) < total:
        fit = least_squares(sold, least=total)
    if not fit.converged:
        raise InputError(
            f"the Bass fit did not converge; these sales do not settle a curve. {totals}".strip()
        )
    if free < _POOR_FIT * total:
        checks.warn(
            f"the nearest curve has a market of {_amount(free)}, below the {_amount(total)} "
            f"already sold, so these sales do not follow a Bass curve well. The fit was held to "
            f"a market of at least what was sold."
        )
    for message in unfinished, f"{_market_doubt(sold, fit, total)} {totals}".strip():
        if message:
            checks.warn(message)
    return FittedHistory(fit, every, used)
