"""The mean-CVaR problems on a sample as linear programmes, and random cases for them."""

import numpy as np
from scipy import optimize

import tailplan as tp


def least_blend(planes, sample, beta, caution, bounds, order=None):
    """Minimise the blend of a loss that is the greatest of some planes in the decision and X."""
    x, p = sample.values, sample.weights / sample.weights.sum()
    n, d, eye, none = x.size, len(bounds), np.eye(x.size), np.zeros((x.size, x.size))
    # The variables are the decision, each loss, the VaR, and each excess over it.
    rows = [np.hstack([np.tile(a, (n, 1)), -eye, np.zeros((n, 1)), none]) for *a, _ in planes]
    rows.append(np.hstack([np.zeros((n, d)), eye, -np.ones((n, 1)), -eye]))
    limits = [-plane[-1] * x for plane in planes] + [np.zeros(n)]
    if order:
        rows, limits = [*rows, np.pad(order, ((0, 0), (0, 2 * n + 1)))], [*limits, [0] * len(order)]
    lower, upper = zip(*bounds, *[(-np.inf, np.inf)] * (n + 1), *[(0, np.inf)] * n, strict=True)
    # With no integer variables `milp` is HiGHS's simplex, without the set-up costs of `linprog`.
    found = optimize.milp(
        np.r_[np.zeros(d), (1 - caution) * p, caution, caution * p / max(1 - beta, 1e-7)],
        constraints=(np.vstack(rows), -np.inf, np.concatenate(limits)),
        bounds=(lower, upper),
    )
    return found.fun if found.success else np.inf


def least_by_region(costs, sample, beta, caution=1, bounds=((0, np.inf),) * 2):
    """The least blend of a rollover's loss among stockout plans, and among dual plans."""
    m1, after, m2, g, s1, ch = costs
    late = (-m1 - g, -ch, m1 + g + ch)
    stockout = [(-g - after, m2 + g, after - m2), (-m1 - g, m2 + g, m1 - m2), late]
    dual = [(s1, m2 - after - s1, after - m2), (s1, -ch, ch - s1), late]
    early_out, early_in = [(1, -1)], [(-1, 1)]
    if m2 - after - s1 + ch < 0:  # the dual loss is not convex, and is least where the dates meet
        dual, early_in = dual[::2], early_in + early_out
    return {
        "stockout": least_blend(stockout, sample, beta, caution, bounds, early_out),
        "dual": least_blend(dual, sample, beta, caution, bounds, early_in),
    }


def random_case(seed):
    rng = np.random.default_rng(seed)
    size = rng.integers(1, 14)
    values = rng.integers(-3, 12, size) if seed % 2 else rng.gamma(2, 10, size)
    values = (values + rng.choice([0, 0, 1000])) * rng.choice([1, 1e-2, 50])
    sample = tp.Sample(values, rng.integers(1, 5, size) if seed % 3 else None)
    beta = rng.choice([0, 0.25, 0.5, 0.8, 1, rng.random()])
    return rng, sample, beta, rng.choice([0, 0.25, 0.5, 1, rng.random(), rng.random()])
