"""A demand curve fitted to a list or a file, and the page that shows it."""

import numpy as np
import pytest

import in_process
import tailplan as tp
from tailplan.project import DATA
from tailplan_book.chapters.bass_rollover import sales_curve
from tailplan_book.runner.run import run

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

SALES = [20, 35, 52, 80, 120, 150, 170, 165, 140, 105, 75, 50]


def from_file(folder, dates, sales, **options):
    rows = "".join(f"{date},{sold}\n" for date, sold in zip(dates, sales, strict=True))
    (folder / "sales.csv").write_text(f"date,units\n{rows}")
    return sales_curve.demand("Constant(1)", folder / "sales.csv", column="units", **options)


MONTHS = np.arange("2023-01", "2024-02", dtype="M8[M]").astype("M8[D]")


def test_a_file_is_fitted_in_the_order_of_its_dates(tmp_path):
    given = from_file(tmp_path, MONTHS[11::-1], SALES[::-1])
    assert (given.curve, given.period) == (tp.Bass.fit(SALES), "month")


def test_uneven_and_repeated_dates_are_named(tmp_path):
    with pytest.warns(UserWarning, match="2023-03-01 is followed by 2023-05-01"):
        from_file(tmp_path, np.delete(MONTHS, 3), SALES)
    with pytest.raises(ValueError, match=r"several rows for 2023-01-01.*-p where"):
        from_file(tmp_path, MONTHS[:6].repeat(2), SALES)


@pytest.mark.parametrize("text", [str(SALES), str(SALES)[1:-1], SALES])
def test_a_list_is_fitted_under_either_name(text):
    for pair in (text, None), ("Constant(1)", text):
        assert sales_curve.demand(*pair).curve == tp.Bass.fit(SALES)


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (("[1, 2, 3]", "[1, 2, 3]"), {}, "only one"),
        (("Constant(1)", "[1, two]"), {}, "plain numbers"),
        (("Constant(1)", ""), {}, "empty text"),
        (("Constant(1)", None), {"column": "units"}, "-p sales"),
        (("Constant(1)", None, True), {}, "-p sales"),
    ],
)
def test_bad_parameters_are_refused(arguments, options, message):
    with pytest.raises(ValueError, match=message):
        sales_curve.demand(*arguments, **options)


def test_the_video_recorders_are_read_by_the_year():
    given = sales_curve.demand("Constant(1)", DATA / "video_recorder_sales.csv", column="sales")
    assert (round(given.curve.market, -1), given.period) == (67660, "year")


def test_the_page_shows_the_fit_and_its_warnings(tmp_path, without_kernel, keep_positions):
    keep_positions(in_process.at_its_start)
    results = run("bass-rollover", {"sales": str(np.cumsum(SALES).tolist())}, tmp_path)
    assert results["curve"] == pytest.approx(
        {"kind": "Bass", "fitted": True, **vars(tp.Bass.fit(SALES))}
    )
    assert "market of 1,235" in results["finding"] and "one period" in results["finding"]
    assert "-p cumulative true" in results["warnings"][0]
    assert "The fitted curve" in (tmp_path / "bass-rollover.html").read_text("utf-8")
