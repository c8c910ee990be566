"""Time stockpyl's newsvendors. It needs another Sphinx, so it runs in an environment of its own."""

import json
import timeit

from scipy import stats
from stockpyl.newsvendor import newsvendor_continuous, newsvendor_normal

GAMMA = stats.gamma(4, scale=15)
CALLS = {
    "gamma": (lambda: newsvendor_continuous(0.9, 2.5, demand_distrib=GAMMA), 3),
    "normal": (lambda: newsvendor_normal(0.9, 2.5, 100, 20), 1000),
}

if __name__ == "__main__":
    found = {
        name: {
            "seconds": min(timeit.repeat(call, number=times, repeat=7)) / times,
            "order": float(call()[0]),
        }
        for name, (call, times) in CALLS.items()
    }
    print(json.dumps(found))
