"""Models and data that several of the solvers' test files use."""

import pandas as pd
from scipy import stats

import tailplan as tp
from brute import THESIS, named

GAMMA, UNIFORM = stats.gamma(4, scale=15), stats.uniform(0, 60)
TEN = [12, 15, 19, 22, 26, 31, 38, 47, 60, 90]
STEAKHOUSE = tp.Newsvendor(price=18, cost=7, salvage=1, shortage=2)
#: The newsvendor of Isogai, Ohashi and Sumita (2011).
ISOGAI = tp.Newsvendor(price=3, cost=1, salvage=0.1, shortage=0.5)

_reviews = pd.read_csv(tp.data_path("fda_review_months.csv"))
FDA = tp.Sample(_reviews["months"], _reviews["approvals"])
STEAK = tp.Sample(pd.read_csv(tp.data_path("restaurant_demand.csv")).query("is_closed == 0").steak)

#: Families whose partial expectations have a closed form, and some that need quadrature.
CLOSED = [
    stats.norm(50, 10),
    stats.uniform(5, 60),
    stats.expon(2, 30),
    stats.gamma(0.5, scale=15),
    stats.erlang(3, loc=1, scale=4),
    stats.chi2(df=5, scale=3),
    stats.beta(2, 0.7, 10, 50),
    stats.lognorm(1.1, scale=20),
    stats.weibull_min(1.7, scale=30),
    stats.pareto(2.5, scale=10),
    stats.t(3, 60, 5),
]
INTEGRATED = [
    stats.triang(0.3, 10, 50),
    stats.laplace(50, 4),
    stats.gumbel_r(40, 8),
    stats.truncnorm(-1, 3, 20, 10),
    stats.fisk(3, scale=20),
    stats.invgauss(0.5, scale=30),
    stats.arcsine(0, 10),
    stats.rv_histogram(([1, 0, 3, 2], [0, 10, 15, 30, 32]), density=False)(),
]


def label(distribution):
    return distribution.dist.name


def rollover(costs=THESIS):
    return tp.Rollover(**named(costs))
