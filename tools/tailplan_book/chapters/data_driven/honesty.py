"""How well `advise` estimates the risk of its own advice, on samples from a known distribution."""

from typing import Any

import numpy as np
from scipy import stats

from tailplan.core.convert import quietly
from tailplan.core.observed import Observed
from tailplan.core.sample import Sample
from tailplan.core.solution_quality import Problem, Study
from tailplan.newsvendor.model import order_problem
from tailplan.rollover.model import Rollover, rollover_problem


def trial(
    model: Any, truth: Any, size: int, beta: float, trials: int, seed: int = 0
) -> dict[str, float]:
    """Advise on ``trials`` samples of ``size`` from ``truth``, and say how right the advice was.

    ``model`` is a `Rollover` or a `Newsvendor`, and ``seed`` starts the draws. The result has the
    mean CVaR at ``beta`` on the plan's ``own sample``, ``held out``, and under the ``true``
    distribution. ``margin`` is two standard errors of the gap between the last two. ``covered`` is
    how often the least reliable interval held the true optimum, and ``bounded`` how often every
    interval had an upper end.
    """
    problem: Problem = (
        rollover_problem(model, beta, 1, 0)
        if isinstance(model, Rollover)
        else order_problem(model, beta, 1, None)
    )
    law, rng = quietly(truth), np.random.default_rng(seed)
    best, decisions, risks, hits, finite = problem.decide(law), [], [], [], []
    for index in range(trials):
        study = Study(problem, Observed.of(Sample(law.quantile(rng.random(size)))), index)
        decisions.append(problem.decide(study.distribution))
        risks.append([problem.objective(study.decision), study.outcomes.risk(beta)[2]])
        low, high = np.transpose(list(study.bounds[0].values()))
        hits.append((low <= best) & (best <= high))
        finite.append(np.isfinite(high).all())
    own, held_out = np.mean(risks, axis=0)
    true = problem.objective(problem.judge(law, list(np.transpose(decisions))))
    return {
        "own sample": own,
        "held out": held_out,
        "true": float(np.mean(true)),
        "margin": 2 * float(stats.sem(np.transpose(risks)[1] - true)),
        "covered": float(np.mean(hits, axis=0).min()),
        "bounded": float(np.mean(finite)),
    }
