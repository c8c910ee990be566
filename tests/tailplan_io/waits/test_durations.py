"""Reading durations: spellings of dates, day and month order, FDA downloads, pending rows."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

from tailplan_io import parse_date, read_history
from tailplan_io.history import History

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture
def waits(tmp_path):
    def waits(*rows, header="From;To", **options):
        path = tmp_path / "f.csv"
        path.write_bytes("\r\n".join([header, *rows, ""]).encode("cp1252"))
        return read_history(path, start="from", end="to", **options)

    return waits


@pytest.mark.parametrize(
    "start",
    [
        "2020-01-15",
        "2020/1/15",
        "20200115",
        "15.01.2020",
        "1/15/2020",
        "1/15/20",
        "15-Jan-20",
        "15 JANUARY 2020",
        "Jan. 15th, 2020",
        "Wednesday, January 15, 2020",
        "2020-01-15T00:00:00.000Z",
        "2020-01-15 05:30+05:30",
        "2020-01-14 20:30-03:30",
        "1/15/2020 12:00:00 AM",
    ],
)
def test_spellings(waits, start):
    assert waits(f"{start};2020-03-20").values.tolist() == [65]


def test_two_digit_years_span_the_century(waits):
    assert waits("12/31/99;1/30/00").values.tolist() == [30]


def test_times_of_day(waits):
    history = waits("2020-01-01 06:00;2020-01-02 6:00 pm", "2020-01-01 09:00;2020-01-01")
    assert history.values.tolist() == [1.5, 0]


@pytest.mark.parametrize(("unit", "days"), [("days", 1), ("weeks", 7), ("months", 30.4375)])
def test_units(waits, unit, days):
    history = waits("2020-01-01;2020-01-11", unit=unit)
    assert (history.values.tolist(), history.label) == ([10 / days], "From to To")


@pytest.mark.parametrize(
    ("other", "options", "expected", "order"),
    [
        ("01/01/2020;13/01/2020;b;", {}, 31, "day first"),
        ("01/13/2020;junk;b;", {}, 1, "month first"),
        ("01/01/2020;01/01/2020;b;25/12/2020", {}, 31, "day first"),
        (";;b;", {"dayfirst": True}, 31, "day first"),
        (";;b;", {"dayfirst": False}, 1, "month first"),
    ],
)
def test_the_whole_file_settles_the_order(waits, other, options, expected, order):
    rows = "01/01/2020;01/02/2020;a;", other
    history = waits(*rows, header="from;to;k;sent", where={"k": "a"}, **options)
    assert history.values.tolist() == [expected]
    assert ("Dates", order) in history.notes


def test_an_order_that_changes_nothing_is_not_asked_for(waits):
    assert waits("01/02/2021;01/02/2022", "03/03/2021;04/04/2021").values.tolist() == [365, 32]


@pytest.mark.parametrize(
    ("row", "options", "message"),
    [
        ("01/02/2020;03/05/2020", {}, "line 3: '01/02/2020'.*ambiguous.*dayfirst="),
        ("01/03/2020;02/02/2020", {"skip_invalid": True}, "ambiguous"),
        ("13/01/2020;02/14/2020", {}, "mixes two conventions.*dayfirst="),
        ("13/01/2020;02/14/2020", {"dayfirst": True}, "line 3.*not a date with the day first"),
        ("2020-02-30;2020-03-01", {}, "line 3: '2020-02-30' in column 'From' is not a date"),
        ("2020-01-01 25:00;2020-03-01", {}, "line 3.*not a date"),
        ("Jan 2020;2020-03-01", {}, "line 3.*not a date"),
        ("43845;43910", {}, "line 3.*serial number"),
        ("0202-01-01;2020-03-01", {}, "line 3.*implausible year"),
        ("2020-01-01;2202-12-31", {"as_of": "2021-01-01"}, "line 3.*implausible year"),
        ("2020-03-01;2020-02-01", {}, "line 3: the end.*before the start"),
        (";2020-02-01", {}, "line 3.*'From' is empty"),
        ("Total;", {}, "line 3.*totals row"),
        ("2020-01-01;open", {}, "line 3.*pending.*as_of="),
        ("2020-01-01;", {}, "line 3.*pending.*as_of="),
        ("2020-01-01;", {"skip_invalid": True}, "line 3.*pending.*as_of="),
        ("2021-01-01;", {"as_of": "2020-12-31"}, "line 3.*after as_of"),
        ("2020-01-01;", {"as_of": "2020-01-02"}, "every row is still pending"),
        ("2020-01-01;2020-01-02", {"as_of": "2019-01-01"}, "every row starts after"),
    ],
)
def test_refusals(waits, row, options, message):
    with pytest.raises(ValueError, match=f"(?s){message}"):
        waits("2020-01-01;2020-01-05", row, **options)


def test_an_end_in_the_future_warns(waits):
    with pytest.warns(UserWarning, match="line 2.*in the future"):
        assert waits("2099-01-01;2099-01-03").values.tolist() == [2]


@pytest.mark.parametrize(
    "names",
    [
        ['"Open', "Plain", "Plain"],
        ['"Open', "Plain", 'Stent 5"'],
        ['"Open', '"Open', '"Brand" stent'],
        ['"', 'Café ® 5" x', '"'],
        ["Nul\0\0", "TOTAL", "Total hip, ceramic; size 2"],
        ['"Two\r\nlines"', '"With | inside"', '"Say ""so"""'],
    ],
)
@pytest.mark.parametrize("place", [0, 1, 3])
def test_fda_downloads_lose_no_row(waits, names, place):
    rows = [["KEY", "FROM", "TO"], *([f"X{i}", "01/10/2020", f"01/2{i}/2020"] for i in range(3))]
    for row, name in zip(rows, ["TRADENAME", *names], strict=True):
        row.insert(place, name)
    header, *lines = map("|".join, rows)
    assert waits(*lines, header=header).values.tolist() == [10, 11, 12]


def test_quotes_in_two_columns_do_not_join_them(waits):
    history = waits('"Open|Stent 5"|2020-01-01|2020-01-03', header="a|b|from|to")
    assert history.values.tolist() == [2]


def test_pending_rows_are_censored(waits):
    rows = "2020-01-01;2020-01-11", "2020-02-10; ", "2020-01-01;2020-01-31", "2020-01-01;2020-02-10"
    history = waits(*rows, as_of="2020-03-01")
    assert history.values.tolist() == [10, 20, 30, 40]
    assert history.pending.tolist() == [False, True, False, False]
    sample = history.sample()
    assert sample.values.tolist() == [10, 30, 40]
    assert sample.weights / 4 == pytest.approx([1 / 4, 3 / 8, 3 / 8])


def test_as_of_turns_the_clock_back(waits):
    rows = "2020-01-21;2020-01-31", "2020-01-01;2020-02-01", "2020-02-01;2020-02-02"
    with pytest.warns(UserWarning, match="1 row that ended later.*1 row that started later"):
        history = waits(*rows, as_of=dt.date(2020, 1, 31))
    assert (history.values.tolist(), history.pending.tolist()) == ([10, 30], [False, True])
    with pytest.warns(UserWarning, match="tail is unknown. The 50% "):
        assert history.sample().weights.tolist() == [1, 1]


def test_weights_beside_pending_rows(waits):
    options = {"header": "from;to;w", "weight": "w", "as_of": "2020-01-03"}
    history = waits("2020-01-01;2020-01-03;2", "2020-01-02;;3", **options)
    assert history.sample().weights.tolist() == [5]
    rows = "2020-01-02;2020-01-03;0.5", "2020-01-01;2020-01-03;0.25", "2020-01-02;;0.25"
    assert waits(*rows, **options).sample().weights.tolist() == [0.5, 0.5]


def estimate(values, pending, weights=None):
    account = {"source": "", "label": "", "rows": 0, "filtered": 0, "skipped_count": 0}
    rows = {"values": np.array(values), "weights": weights, "pending": np.array(pending)}
    return History(**rows, **account, skipped=(), notes=()).estimate()[0]


def test_kaplan_meier_matches_the_product_limit():
    rng = np.random.default_rng(0)
    times, pending, counts = rng.integers(1, 15, 60), rng.random(60) < 0.4, rng.integers(0, 4, 60)
    sample = estimate(times, pending, counts)
    survival = 1.0
    for time in range(1, times[counts > 0].max()):
        survival *= 1 - counts[(times == time) & ~pending].sum() / counts[times >= time].sum()
        assert sample.weights[sample.values > time].sum() / counts.sum() == pytest.approx(survival)


def test_kaplan_meier_edges():
    whole = estimate([3, 1], [False, False], [0.5, 2])
    assert (whole.values.tolist(), whole.weights.tolist()) == ([3, 1], [0.5, 2])
    assert estimate([3, 1], [True, True]).values.tolist() == [3]


@pytest.mark.parametrize(
    "value",
    [" 2024-03-31", "2024-03-31T09:00", dt.datetime(2024, 3, 31, 9), pd.Timestamp("2024-03-31")],
)
def test_parse_date(value):
    day = parse_date("submitted", value)
    assert (day, type(day)) == (dt.date(2024, 3, 31), dt.date)


@pytest.mark.parametrize("value", ["01/02/2024", "2024-02-30", "0024-01-01", 2024, None, pd.NaT])
def test_parse_date_refusals(value):
    with pytest.raises(ValueError, match="submitted must be a date"):
        parse_date("submitted", value)
