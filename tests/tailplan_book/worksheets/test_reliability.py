"""How far a decision made from a file can be trusted."""

import numpy as np
import pytest
from scipy import stats

import tailplan as tp
from tailplan.core.sensitivity import sensitivities
from tailplan_book.worksheets import reliability
from tailplan_io import History, read_history

PENDING = "a,b\n2020-01-01,2020-01-11\n2020-01-01,2020-01-31\n2020-02-10,\n2020-01-01,2020-02-10\n"


@pytest.fixture
def history(tmp_path):
    def read(text, **options):
        (tmp_path / "past.csv").write_text(text)
        return read_history(tmp_path / "past.csv", **options)

    return read


def test_the_bootstrap_gives_the_standard_error_of_a_mean(history):
    values = np.random.default_rng(2).integers(0, 20, 400)
    rows = history("x\n" + "\n".join(map(str, values)))
    means = reliability.bootstrap(rows, lambda law: [law.mean], 0)
    assert means.std() == pytest.approx(values.std() / 20, rel=0.1)
    counts = "x,n\n" + "\n".join(f"{x},{n}" for x, n in enumerate(np.bincount(values)))
    counted = history(counts, column="x", weight="n")
    assert (reliability.bootstrap(counted, lambda law: [law.mean], 0) == means).all()
    assert (reliability.bootstrap(rows, lambda law: [law.mean], 1) != means).any()


def test_fractional_weights_are_not_counts(history):
    rows = history("x,w\n1,0.5\n2,0.25\n3,0.25\n", column="x", weight="w")
    assert reliability.effective_size(rows) == pytest.approx(8 / 3)
    assert set(reliability.bootstrap(rows, lambda law: [law.upper], 0).ravel()) == {1, 2, 3}


def test_the_bootstrap_keeps_pending_rows_pending(history):
    rows = history(PENDING + PENDING[4:] * 19, start="a", end="b", as_of="2020-03-01")
    means = reliability.bootstrap(rows, lambda law: [law.mean], 0)
    assert means.mean() == pytest.approx(10 / 4 + (30 + 40) * 3 / 8, abs=0.3)


def test_replanning_conditions_on_the_wait_so_far(history):
    rows = history(PENDING, start="a", end="b", as_of="2020-03-01")
    sample = History.beyond(rows, 10).sample()
    assert (sample.values.tolist(), sample.weights.tolist()) == ([30, 40], [1.5, 1.5])
    with pytest.raises(ValueError, match="the longest is 40"):
        History.beyond(rows, 40)


def test_a_thin_tail_warns(history, recwarn):
    rows = history("x\n" + "\n".join(map(str, range(200))))
    reliability.check_tail(rows, 0.9, 150)
    assert not recwarn.list
    with pytest.warns(UserWarning, match="about 10 of 200"):
        reliability.check_tail(rows, 0.95, 150)
    with pytest.warns(UserWarning, match="2 of 200 exceed"):
        reliability.check_tail(rows, 0, 197)


def test_sensitivities_match_the_critical_ratio():
    law = stats.uniform(0, 100)
    ranked = sensitivities(
        tp.Newsvendor(price=10, cost=9),
        ["salvage", "price", "cost"],
        lambda shop: [shop.solve(law).quantity],
        lambda shop, order: -shop.evaluate(law, *order).expected_profit,
        0.2,
    )
    # A price of 8 or a cost of 10.8 is no valid model, so each is varied one way only.
    assert [(item.cost, round(item.move, 6)) for item in ranked] == [
        ("cost", 18),
        ("price", 15),
        ("salvage", 0),
    ]
    assert ranked[0].regret == pytest.approx(10 * 18**2 / 200)
