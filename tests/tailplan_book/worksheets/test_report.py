"""The book's simulation of `advise`, and its advice from a file."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tailplan as tp
from examples import GAMMA, STEAKHOUSE, rollover
from tailplan.newsvendor.model import order_problem
from tailplan_book.chapters.data_driven import honesty
from tailplan_book.chapters.plan_order.report import OrderReport
from tailplan_io import read_demand

MODEL = rollover()


@pytest.mark.parametrize(
    ("model", "law"),
    [
        (MODEL, GAMMA),
        (MODEL, stats.uniform(0, 60)),
        (MODEL, stats.lognorm(0.5, scale=20)),
        (STEAKHOUSE, stats.poisson(22)),
    ],
    ids=["gamma", "uniform", "lognormal", "order"],
)
def test_thirty_observations_are_judged_honestly(model, law):
    found = honesty.trial(model, law, 30, 0.8, trials=300)
    assert found["held out"] == pytest.approx(found["true"], rel=0.07)
    assert found["own sample"] < found["true"] - 0.03 * abs(found["true"])
    assert found["covered"] >= 0.88


def test_a_file_keeps_its_pending_rows(tmp_path):
    days = [10, 20, 25, 30, 40, 55]
    start = pd.Timestamp("2024-03-01") - pd.to_timedelta(days, "D")
    ends = ["2024-03-01" if day != 25 else "" for day in days]
    pd.DataFrame({"a": start, "b": ends}).to_csv(tmp_path / "f.csv", index=False)
    sample = tp.read_sample(tmp_path / "f.csv", start="a", end="b", as_of="2024-03-01")
    marked = np.equal(days, 25)
    assert MODEL.advise(sample).held_out == MODEL.advise(days, pending=marked).held_out
    assert MODEL.advise(sample).decision == MODEL.solve(sample)


def test_the_steaks_report():
    path = tp.data_path("restaurant_demand.csv")
    history = read_demand(path, column="steak", where={"is_closed": 0})
    report = OrderReport(order_problem(STEAKHOUSE, 0.9, 1, None), history, 0)
    assert [choice.decision for choice in report.menu().values()] == [[25], [22], [19], [16], [15]]
    caution, choice, kept = report.milder()
    assert (caution, round(kept, 1), round(report.sacrifice(choice), 2)) == (0.5, 0.7, 0.08)
    plain = STEAKHOUSE.service(history.values, 19)
    assert list(vars(choice.service).values()) == pytest.approx(
        list(vars(plain).values()), rel=0.03
    )
    served = OrderReport(order_problem(STEAKHOUSE, 0.9, 1, 0.9), history, 0)
    assert (served.choice().decision, len(served.menu())) == ([34], 1)
