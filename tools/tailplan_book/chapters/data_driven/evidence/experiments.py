"""Section 4.7: the tables and figures.

``law`` names one of the approval dates in `_LAWS`, and ``beta`` is the confidence level. A plan is
a pair of dates, the phase-out first.
"""

import numpy as np
from scipy import stats

from tailplan.core.checks import Array
from tailplan.core.convert import quietly
from tailplan_book import thesis
from tailplan_book.chapters.data_driven import sample_rules
from tailplan_book.claims import Statement, Values
from tailplan_book.simulation import sampling
from tailplan_book.thesis import rollover

_LAWS = {
    "uniform": quietly(stats.uniform(0, 60)),
    "wide": quietly(stats.uniform(0, 100)),
    "normal": quietly(stats.norm(50, 2)),
    "guess": quietly(stats.norm(50, 29)),
}
#: Dates are printed to two decimals, so each may be off by this much.
_HALF_DIGIT = 0.005


def _rule(beta: float) -> sampling.Planner:
    model = rollover()
    return sampling.row_by_row(lambda row: sample_rules.rounded_rule(model, row, beta))


def _uniform_plans(beta: float, strategy: str, size: int, samples: int) -> Array:
    """Return the thesis's plan of a ``strategy``, for ``samples`` uniform samples of ``size``.

    The conditions of its proposition are not checked.
    """
    model, rows = rollover(), np.sort(np.random.default_rng(0).uniform(0, 60, (samples, size)))
    return np.array([sample_rules.proposed_dates(model, row, beta, strategy) for row in rows])


def optimum(law: str, beta: float, fields: list[str], strategy: str | None = None) -> Values:
    """The ``fields`` of our best plan, overall or of one ``strategy``, for a printed optimum."""
    plan = rollover().solve(_LAWS[law], beta, strategy=strategy)
    return Values([getattr(plan, name) for name in fields])


def implied(law: str, dates: list[float]) -> Values:
    """The normal's variance, or the uniform's upper end, for which printed dates are the best."""
    plan = rollover().solve(_LAWS[law], 0.9)
    stretch = (dates[0] - dates[1]) / (plan.phase_out - plan.phase_in)
    return Values([(2 * stretch) ** 2 if law == "normal" else 100 * stretch])


def true_costs(beta: float, dates: list[list[float]], law: str = "uniform") -> Values:
    """The true CVaR of each printed plan in ``dates``."""
    out, into = np.transpose(dates)
    return Values(rollover().evaluate(_LAWS[law], out, into, beta).cvar)


def could_be_drawn(beta: float, strategy: str, plans: dict[int, list[float]]) -> Statement:
    """Whether printed dates lie within the range of the thesis's rule on 200 samples of ours.

    ``plans`` maps a sample size to the plan printed for it.
    """
    outside = []
    for size, dates in plans.items():
        drawn = _uniform_plans(beta, strategy, size, 200)
        if np.any(
            (drawn.min(axis=0) - _HALF_DIGIT > dates) | (drawn.max(axis=0) + _HALF_DIGIT < dates)
        ):
            outside.append(f"{size:,}")
    seen = (
        f"The plans at these sizes lie outside the range of ours: {'; '.join(outside)}."
        if outside
        else "Every plan lies within the range of ours, which rules out only a gross error."
    )
    return Statement(not outside, f"We ran the thesis's rule on 200 samples of each size. {seen}")


def at_the_edge(sizes: list[int]) -> Statement:
    """The chance that a small sample holds a date that rounds to 60.00."""
    chances = 1 - _LAWS["uniform"].cdf(59.995) ** np.array(sizes)
    return Statement(
        chances.min() > 0.01,
        f"The rule's dates are observations. The chance that a sample has one as late is "
        f"{chances.min():.2%} for {min(sizes)} dates, and {chances.max():.2%} for {max(sizes)}.",
    )


def error_at(law: str, beta: float, size: int, limit: float) -> Statement:
    """Whether the thesis's rule has a mean excess cost within ``limit``, on samples of ``size``."""
    planners = {"rule": _rule(beta)}
    [excess] = sampling.excess_costs(rollover(), _LAWS[law], beta, planners, [size], 200)["rule"]
    return Statement(
        excess.mean() <= limit,
        f"Over 200 samples of {size} the mean excess is {excess.mean():.1%}, and "
        f"{np.mean(excess <= limit):.0%} are within {limit:.0%}.",
    )


def mean_error(dates: list[list[float]]) -> Values:
    """The mean true excess, in percent, of some of Table 4.2's plans."""
    best = rollover().solve(_LAWS["uniform"], 0.9).cvar
    return Values([100 * (np.mean(true_costs(0.9, dates).computed) / best - 1)])


def stockout_error() -> Statement:
    """How near the true cost of Proposition 1's dates comes to Table 4.1's 1,462.69."""
    costs = true_costs(0.8, _uniform_plans(0.8, "stockout", 500, 200).tolist()).computed
    error = np.mean(abs(np.divide(costs, 1462.69) - 1))
    return Statement(error < 0.01, f"Over 200 samples of 500, the mean error is {error:.1%}.")


def guessed_plan() -> Values:
    """The best dates for the normal guess, and what Property 7 gives."""
    model, law = rollover(), _LAWS["guess"]
    best, (out, into) = model.solve(law, 0.9), thesis.cvar_optimum(model, law.quantile, 0.9, 7)
    return Values(
        [best.phase_out, best.phase_in],
        evidence=f"Property 7 gives ({out:.3f}, {into:.3f}). Under the normal itself, that plan "
        f"has a CVaR of {model.evaluate(law, out, into, 0.9).cvar:,.0f} and the dual plan "
        f"{best.cvar:,.0f}.",
    )


def wrong_guess() -> Values:
    """The true cost of planning for a normal date, as a multiple of the optimum."""
    guess = rollover().solve(_LAWS["guess"], 0.9)
    true = rollover().evaluate(_LAWS["wide"], guess.phase_out, guess.phase_in, 0.9).cvar
    best = rollover().solve(_LAWS["wide"], 0.9).cvar
    return Values(
        [true / best], evidence=f"For a date on [0, 100], it is {true:.1f} against {best:.1f}."
    )


def beats_a_wrong_fit() -> Statement:
    """Section 4.7.2: as the sample grows, the thesis's rule beats a fit from the wrong family."""
    model = rollover()
    planners = {"rule": _rule(0.9), "fit": sampling.from_fit(model, 0.9, "normal")}
    excess = sampling.excess_costs(model, _LAWS["wide"], 0.9, planners, [10, 500], 100)
    rule, fit = (excess[name].mean(axis=1) for name in planners)
    return Statement(
        rule[1] < fit[1],
        f"With 500 observations the thesis's rule costs {rule[1]:.1%} extra and a fitted "
        f"normal's plan {fit[1]:.0%}. With 10 they cost {rule[0]:.0%} and {fit[0]:.0%}.",
    )
