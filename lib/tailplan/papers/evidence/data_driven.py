"""Evidence on chapter 4 of El Khoury (2012)."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from scipy import stats

from tailplan.core.convert import quietly
from tailplan.papers import khoury, khoury_samples
from tailplan.papers.claims import Statement, Values
from tailplan.papers.khoury import COSTS, rollover
from tailplan.studies import linear_programme, sampling

EXAMPLE = (12, 15, 19, 22, 26, 31, 38, 47, 60, 90)
_LAWS = {
    "uniform": quietly(stats.uniform(0, 60)),
    "wide": quietly(stats.uniform(0, 100)),
    "normal": quietly(stats.norm(50, 2)),
    "guess": quietly(stats.norm(50, 29)),
    "exponential": quietly(stats.expon(scale=30)),
}
#: For each theorem, costs that it applies to. Theorem A's have a later ratio close to 1.
BOUND_CASES = {
    "A": ("stockout", (1, -1.2, 1, 0.1, 50, 2000)),
    "B": ("dual", COSTS),
    "C": ("single", (20, 15, 22, 5, 30, 4)),
}


def rounded(costs: Sequence[float], strategy: str) -> Values:
    """The sample CVaR of the rounded rule, and of the optimum, on the ten dates."""
    model = rollover(costs)
    out, into = khoury_samples.rounded_rule(model, EXAMPLE, 0.5, strategy)
    return Values(
        [model.solve(EXAMPLE, 0.5, strategy=strategy).cvar],
        [model.evaluate(EXAMPLE, out, into, 0.5).cvar],
        f"The sample CVaR for costs ${tuple(costs)}$.",
    )


def programme() -> Values:
    """The objective (4.4.7) as printed, at the optimum that the linear programme finds."""
    out, into, cvar = linear_programme.solve(rollover(), EXAMPLE, 0.5)
    smallest = np.sort(khoury.hinge_loss(rollover(), out, into, np.array(EXAMPLE), 2))[:5]
    return Values([cvar], [smallest.mean()], "The objective at the optimal plan.")


def concave() -> Statement:
    """The dual loss in the phase-out date, for costs that break Property 2's condition."""
    first, middle, last = rollover((20, 15, 22, 5, 30, 4)).evaluate([30], [20, 30, 40], 10).cvar
    return Statement(
        middle > (first + last) / 2,
        f"With $t_1$ at 20, 30 and 40 the loss is {first:.0f}, {middle:.0f} and {last:.0f}.",
    )


def tail_means() -> Statement:
    """Theorem 1 as printed: lower tail means against one decreasing convex function."""
    certain, risky = np.array([1.0, 1.0]), np.array([0.0, 2.0])
    ordered = (risky.cumsum() <= certain.cumsum()).all()
    first, second = np.exp(-risky).mean(), np.exp(-certain).mean()
    return Statement(
        ordered == (first <= second),
        f"An even chance of 0 or 2 has no higher lower-tail means than a certain 1, yet "
        f"$e^{{-T}}$ has mean {first:.2f} against {second:.2f}.",
    )


@cache
def _trial(costs: tuple[float, ...], beta: float, size: int) -> float:
    return sampling.success_rate(rollover(costs), _LAWS["exponential"], beta, size, 0.5, 200)


def bound_trial(theorem: str, beta: float = 0) -> dict[str, tuple[int, float]]:
    """Try a bound, as printed and repaired, at an accuracy of 50% and a confidence of 95%."""
    strategy, costs = BOUND_CASES[theorem]
    model, row = rollover(costs), {}
    for name in ("printed", "repaired"):
        kept = khoury_samples.tail_bound(model, strategy, 0.5, 0.05, repaired=name == "repaired")
        size = khoury_samples.sample_size(kept, beta)
        row[name] = size, _trial(costs, beta, size)
    return row


def bound(theorem: str) -> Statement:
    """Theorem A, B or C at beta 0."""
    size, rate = bound_trial(theorem)["printed"]
    return Statement(
        rate >= 0.95,
        f"With the {size:,} observations asked for, {rate:.1%} of 200 plans come within 50%; 95% "
        f"should.",
    )


def binomial() -> Statement:
    """Theorem D's condition (4.6.3), for 100 observations kept at beta 0.8."""
    most = stats.binom.pmf(100, np.arange(100, 5000), 0.2).max()
    return Statement(
        most >= 0.95,
        f"With $N_\\beta = 100$ and $\\beta = 0.8$, no $N$ gives a probability above {most:.3f}.",
    )


def optimum(law: str, beta: float, fields: list[str], strategy: str | None = None) -> Values:
    """A printed optimum."""
    plan = rollover().solve(_LAWS[law], beta, strategy=strategy)
    return Values([getattr(plan, name) for name in fields])


def true_costs(beta: float, dates: list[list[float]]) -> Values:
    """The true CVaR of printed plans, for a uniform approval date."""
    out, into = np.transpose(dates)
    return Values(rollover().evaluate(_LAWS["uniform"], out, into, beta).cvar)


def one_sample(beta: float, size: int) -> Values:
    """The thesis's rule on a seeded sample of our own."""
    sample = np.random.default_rng(0).uniform(0, 60, size)
    return Values(khoury_samples.rounded_rule(rollover(), sample, beta))


def error_at(law: str, beta: float, size: int, limit: float) -> Statement:
    """The mean excess cost of the thesis's rule at one sample size."""
    rule = sampling.row_by_row(lambda row: khoury_samples.rounded_rule(rollover(), row, beta))
    [excess] = sampling.excess_costs(rollover(), _LAWS[law], beta, {"": rule}, [size], 400)[""]
    return Statement(
        excess.mean() <= limit,
        f"Over 400 samples of {size} the mean excess is {excess.mean():.1%}, and "
        f"{np.mean(excess <= limit):.0%} are within {limit:.0%}.",
    )


def mean_error(dates: list[list[float]]) -> Values:
    """The mean true excess, in percent, of some of Table 4.2's plans."""
    best = rollover().solve(_LAWS["uniform"], 0.9).cvar
    return Values([100 * (np.mean(true_costs(0.9, dates).computed) / best - 1)])


def stockout_error() -> Statement:
    """How near the sampled stockout's true cost comes to that of Property 7's dates."""
    law, model = _LAWS["uniform"], rollover()
    samples = np.random.default_rng(0).uniform(0, 60, (400, 500))
    dates = [khoury.cvar_optimum(model, quietly(row).quantile, 0.8, 7) for row in samples]
    *costs, reference = true_costs(
        0.8, np.array([*dates, khoury.cvar_optimum(model, law.quantile, 0.8, 7)]).tolist()
    ).computed
    error = np.mean(abs(np.divide(costs, reference) - 1))
    return Statement(error < 0.01, f"Over 400 samples of 500, the mean error is {error:.1%}.")


def wrong_guess() -> Values:
    """The true cost of planning for a normal date, and its ratio to the optimum."""
    guess = rollover().solve(_LAWS["guess"], 0.9)
    true = rollover().evaluate(_LAWS["wide"], guess.phase_out, guess.phase_in, 0.9).cvar
    best = rollover().solve(_LAWS["wide"], 0.9).cvar
    printed = rollover().evaluate(_LAWS["wide"], 2.29, 52.39, 0.9).cvar
    return Values(
        [true, best, true / best], evidence=f"The printed dates truly cost {printed:,.0f}."
    )


def beats_a_wrong_fit() -> Statement:
    """Section 4.7.2: as the sample grows, it beats a fit from the wrong family."""
    model = rollover()
    planners = {
        "sample": sampling.from_sample(model, 0.9),
        "fit": sampling.from_fit(model, 0.9, "normal"),
    }
    excess = sampling.excess_costs(model, _LAWS["wide"], 0.9, planners, [10, 500], 100)
    sample, fit = (excess[name].mean(axis=1) for name in planners)
    return Statement(
        sample[1] < fit[1],
        f"With 500 observations the sample's plan costs {sample[1]:.1%} extra and a fitted "
        f"normal's {fit[1]:.0%}. With 10 they cost {sample[0]:.0%} and {fit[0]:.0%}.",
    )
