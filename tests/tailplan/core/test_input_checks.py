"""Tables and fitted parameters are told from observations, and the advice given works."""

import re
from collections import Counter

import numpy as np
import pandas as pd
import pytest
import scipy
from scipy import stats

import tailplan as tp
from tailplan.core.convert import as_distribution

pytestmark = pytest.mark.filterwarnings("error")

SHOP = tp.Newsvendor(price=18, cost=7, salvage=1)
RNG = np.random.default_rng(0)
UNITS = RNG.poisson(20, 200)
WAITS = RNG.gamma(4, 15, 200)
FRAME = pd.DataFrame({"units": UNITS, "steak": UNITS, "days": UNITS, "count": UNITS})


def advised(message, demand):
    """Run the first line that a message says to write."""
    [line] = re.findall(r"write ((?:tp|scipy)\..*?\))(?:\. |, with the|$)", str(message))[:1]
    return eval(line, {"tp": tp, "scipy": scipy, "demand": demand})


@pytest.mark.parametrize(
    "table",
    [
        FRAME.units.value_counts(),
        FRAME.steak.value_counts().sort_index(),
        FRAME.days.value_counts(normalize=True),
        FRAME.steak.value_counts(normalize=True).sort_index() * 100,
        FRAME.groupby("steak").size(),
        FRAME[["steak"]].value_counts(),
        FRAME.units.astype(str).value_counts(),
        pd.Series(UNITS).value_counts(),
        pd.Series(pd.to_timedelta(UNITS, "D")).value_counts(),
    ],
)
def test_a_table_warns_with_the_sample_to_write(table):
    with pytest.warns(UserWarning, match="looks like a table") as caught:
        order = SHOP.solve(table)
    assert order == SHOP.solve(tp.Sample(table))
    meant = SHOP.solve(advised(caught[0].message, table))
    assert meant.quantity == SHOP.solve(UNITS).quantity


@pytest.mark.parametrize(
    ("table", "mean"),
    [
        (pd.Series([0.2, 0.5, 0.3], index=[10, 20, 30]), 21),
        (pd.Series([0.33, 0.33, 0.33], index=[1, 2, 6]), 3),
        (pd.Series([20, 50, 30], index=[11, 12, 13]), 12.1),
        (pd.Series({100: 3, 150: 5, 300: 2}), 165),
        (pd.cut(pd.Series([1, 2, 3, 12], name="x"), [0, 10, 20]).value_counts(), 7.5),
    ],
)
def test_a_table_made_by_hand_or_in_bins(table, mean):
    with pytest.warns(UserWarning, match="looks like a table") as caught:
        SHOP.solve(table)
    assert as_distribution("x", advised(caught[0].message, table)).mean == pytest.approx(mean)


@pytest.mark.parametrize("fixed", [{}, {"floc": 0}])
@pytest.mark.parametrize("family", ["norm", "expon", "gamma", "lognorm", "weibull_min"])
def test_a_fits_parameters_warn(family, fixed):
    fitted = getattr(stats, family).fit(WAITS, **fixed)
    with pytest.warns(UserWarning) as caught:  # A negative location gets a second warning.
        SHOP.solve(fitted)
    assert re.search(r"SciPy fit.*tp\.Sample\(demand\)", str(caught[0].message))
    assert advised(caught[0].message, None).args == pytest.approx(fitted)


def test_the_result_of_stats_fit():
    result = stats.fit(stats.poisson, UNITS, {"mu": (1, 50)})
    with pytest.raises(ValueError, match=r"scipy\.stats\.poisson") as refused:
        SHOP.solve(result)
    with pytest.warns(UserWarning, match=r"scipy\.stats\.poisson") as caught:
        SHOP.solve(result.params)
    for message in refused.value, caught[0].message:
        assert advised(message, None).mean() == pytest.approx(UNITS.mean(), rel=1e-3)


@pytest.mark.parametrize(
    "table",
    [
        Counter(UNITS.tolist()),
        Counter(UNITS.tolist()).most_common(),
        np.unique(UNITS, return_counts=True),
        np.histogram(UNITS, np.arange(0.5, 50)),
        FRAME.units.value_counts().reset_index(),
    ],
)
def test_a_refused_table_is_told_what_to_write(table):
    with pytest.raises(ValueError, match="write") as refused:
        SHOP.solve(table)
    assert as_distribution("x", advised(refused.value, table)).mean == pytest.approx(UNITS.mean())


def test_bare_probabilities_warn():
    with pytest.warns(UserWarning, match="adds up to 1"):
        SHOP.solve([0.1, 0.2, 0.7])


@pytest.mark.parametrize("seed", range(20))
def test_ordinary_observations_pass_in_silence(seed):
    rng = np.random.default_rng(seed)
    sold = rng.poisson(rng.choice([10, 40, 500]), 40)
    frame = pd.DataFrame({"units": sold, "count": sold, "week": np.arange(5, 45)})
    day = np.repeat(np.arange(1, 41), sold)
    lines = pd.DataFrame({"day": day, "päivä": day, "y": day + 1970, "d": day.astype("M8[D]")})
    some = frame[rng.random(40) < 0.6]
    for given in (
        *(part[name] for part in (frame, some) for name in ("units", "count")),
        frame["count"].sort_values(ascending=False),
        frame.set_index("week")["count"],
        pd.Series(sold, index=range(1980, 2020)),
        pd.Series(sold, index=range(1, 41)),
        *(lines.groupby(name).size() for name in lines),
        *(lines[name].value_counts() for name in lines),
        tuple(sold[:3]),
        tuple(rng.gamma(4, 15, 3).round(2).tolist()),
        (12.5, 15.0),
        [0, 0, 1],
    ):
        assert as_distribution("x", given).mean == pytest.approx(np.mean(given))
