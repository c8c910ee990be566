"""The slowest inputs found for each model without a tranche, against one yardstick.

The yardstick is one call of the gamma distribution's ``ppf`` on 100,000 levels. Both are in
processor time, which other work on the machine disturbs less.
"""

import time
import timeit
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from measure import within
from scipy import stats

import tailplan as tp
from tailplan_book.thesis import COSTS, rollover

GAMMA = stats.gamma(4, scale=15)
TRUNCATED = stats.truncate(stats.Normal(mu=50, sigma=30), lb=0)
MIXTURE = stats.Mixture([stats.Uniform(a=0, b=20), stats.Uniform(a=40, b=90)], weights=[0.4, 0.6])
#: The yardsticks that a sweep may take, and any other call: about two seconds.
SWEEP, CALL = 15, 60

Calls = dict[str, Callable[[], object]]


def _seconds(call: Callable[[], object], repeat: int) -> float:
    return min(timeit.repeat(call, timer=time.process_time, repeat=repeat, number=1))


def _sweeps(rng: np.random.Generator) -> Calls:
    # Each of the six costs ranges over a factor of 25.
    costs = np.multiply(COSTS, 5 ** rng.uniform(-1, 1, (100_000, 6))).T
    if len(set(rollover(costs).solve(GAMMA, 0.8).strategy)) < 3:
        raise RuntimeError("the sweep must meet all three strategies")
    laws = {
        "gamma": GAMMA,
        "normal": stats.norm(50, 20),
        "Mixture": MIXTURE,
        "truncate(Normal)": TRUNCATED,
        "10^5 values": rng.gamma(4, 15, 100_000),
    }
    return {
        f"100,000 costs, {name}": lambda law=law: rollover(costs).solve(law, 0.8)
        for name, law in laws.items()
    }


def _calls(rng: np.random.Generator) -> Calls:
    large, huge = rng.gamma(4, 15, (2, 10**5)), rng.gamma(4, 15, (2, 10**6))
    zipf, poisson = stats.zipf(2.5), stats.poisson(1e9)
    shop = tp.Newsvendor(price=8, cost=3, salvage=1, shortage=2)
    # Both dual and stockout plans exist for these costs.
    model = replace(rollover((8, -80, 14, 2, 1, 20)), discount_rate=0.005)
    costs = {"old_margin": 20, "new_margin": 22, "shortage": 3, "holding": 10, "scrap": 8}
    launch = tp.DiffusionRollover(
        **costs, old_demand=5, demand=tp.Bass(p=0.002, q=0.03, market=10_000), horizon=150
    )
    game = tp.MarketSearch(
        price=8, wholesale=3, holding=1, backorder=1, spill_to_first=0.5, spill_to_second=0.25
    )
    demands = {
        "10^5 values each": large,
        "10^6 values each": huge,
        "zipf": (zipf, stats.zipf(2.6)),
        "poisson(1e9)": (poisson, poisson),
        "10^5 and truncate": (large[0], TRUNCATED),
    }
    return {
        **{
            f"Equilibrium, {name}": partial(game.equilibrium, pair, 0.8)
            for name, pair in demands.items()
        },
        "Game evaluate, poisson(1e9)": partial(game.evaluate, (poisson, poisson), (1e9, 1e9), 0.8),
        "Newsvendor shortfall, zipf": partial(shop.minimize_shortfall, zipf, 6, 2),
        "Newsvendor advise, 10^6 values": partial(shop.advise, huge[0], 0.8, caution=0.5),
        "Discounted solve, truncate(Normal)": partial(model.solve, TRUNCATED, 0.8, caution=0.5),
        "Discounted advise, 10^5 values": partial(model.advise, large[0], 0.8, caution=0.5),
        "Discounted advise, 10^6 values": partial(model.advise, huge[0], 0.8, caution=0.5),
        "Diffusion, truncate(Normal)": partial(launch.solve, TRUNCATED, 0.8),
        "Diffusion, 2,000 values": partial(launch.solve, large[0, :2000], 0.8),
    }


def lines(rng: np.random.Generator) -> list[str]:
    """Time the sweeps of costs, and then the single calls."""
    yardstick = partial(GAMMA.ppf, rng.random(100_000))
    return [
        within(f"{work} / ppf", _seconds(call, repeat), _seconds(yardstick, 3), goal)
        for calls, repeat, goal in ((_sweeps(rng), 3, SWEEP), (_calls(rng), 1, CALL))
        for work, call in calls.items()
    ]
