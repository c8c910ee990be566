"""Statuses, voided and reversed lines, short days and bulk orders."""

import re

import numpy as np
import pandas as pd
import pytest

import tailplan as tp
from folders import CASES
from tills import by_item, load, till_lines


@pytest.fixture
def save(tmp_path):
    def save(frame):
        frame.to_csv(tmp_path / "f.csv", index=False)
        return tmp_path / "f.csv"

    return save


@pytest.mark.parametrize(
    "typed",
    ["", '-p where "Financial Status=paid"', """-p where "{Financial Status: [paid, '']}\""""],
)
def test_a_status_on_an_orders_first_line_holds_for_all(typed):
    export, said = load(CASES / "first_line_status.csv", typed)
    assert by_item(export) == {"Lead": 84, "Collar": 84}
    assert "totals" not in said


def test_a_date_of_cancellation_on_the_first_line(save):
    lines = till_lines(0)[["receipt", "when", "product", "units"]]
    first, cancelled = ~lines["receipt"].duplicated(), lines["receipt"] % 50 == 7
    lines["Currency"] = np.where(first, "EUR", "")
    lines["Cancelled at"] = lines["when"].where(first & cancelled)
    export, said = load(save(lines))
    assert export.read["units"] == lines["units"][~cancelled].sum()
    confirm, undo = re.findall(r'-p where ".*?"', said)
    assert load(save(lines), confirm)[0].read == export.read
    assert load(save(lines), undo)[0].read["units"] == lines["units"].sum()


@pytest.mark.parametrize(
    ("header", "usual", "mark", "counted"),
    [
        ("Void?", "FALSE", "TRUE", False),
        ("zqa", "ok", "Storno", False),
        ("Order status", "Delivered", "Refunded", False),
        ("Ticket", "Single", "Return", True),
    ],
)
def test_one_voided_line_gets_a_warning(save, header, usual, mark, counted):
    lines = till_lines(1).assign(**{header: usual})
    lines.loc[500, header] = mark
    export, said = load(save(lines))
    assert f"'{header}' is '{mark}' in 1 row" in said
    assert export.read["units"] == lines["units"].sum() - (0 if counted else lines["units"][500])
    with pytest.warns(UserWarning, match="in 1 row, which counted as sales"):
        tp.read_sales(save(lines), "units", item="product")


@pytest.mark.parametrize(
    ("header", "values"),
    [("Refundable", ["yes", "no"]), ("Status", ["Not cancelled", "Partially refunded"])],
)
def test_other_words_void_nothing(save, header, values):
    lines = till_lines(1).assign(**{header: lambda x: np.take(values, x.index % 9 > 0)})
    export, said = load(save(lines))
    assert (export.read["units"], said) == (lines["units"].sum(), "")


def test_a_void_that_is_marked_in_the_items_name(save):
    lines = till_lines(2)[["when", "product", "units"]]
    right = lines[lines.index % 20 > 0].groupby("product")["units"].sum().to_dict()
    lines.loc[::20, "product"] += " (Voided)"
    assert by_item(load(save(lines))[0]) == right


@pytest.mark.parametrize("step", [1, -1])
def test_a_line_that_is_reversed_at_once_was_no_sale(save, step):
    lines = pd.read_csv(CASES / "cancelled_lines.csv", index_col=0)
    export, said = load(save(lines[::step]))
    assert by_item(export) == lines.groupby("article")["Quantity"].sum().to_dict()
    assert "negative" not in said
    assert dict(export.account["notes"])["Reversed"].startswith("28 sales")


def test_a_return_undoes_one_sale_at_most_and_none_of_another_day(save):
    lines = pd.DataFrame(
        {"date": ["2025-03-03"] * 4 + ["2025-03-04"] * 2, "units": [2, -2, -2, 3, -3, 4]}
    )
    with pytest.warns(UserWarning, match="2 negative lines"):
        assert tp.read_sales(save(lines))["demand"].tolist() == [3, 4]


@pytest.mark.parametrize(("name", "days"), [("early_sunday", 28), ("short_sunday", 14)])
def test_an_early_sunday_is_kept(name, days):
    assert load(CASES / f"{name}.csv")[0].read["periods"] == days


def opening_hours(seed, weeks, per_hour):
    """Return the times of sales in a shop that closes at 18:00, but at 13:00 on Sundays."""
    rng = np.random.default_rng(seed)
    minutes = np.flatnonzero(rng.random(weeks * 7 * 1440) < per_hour / 60)
    when = pd.Timestamp("2025-03-03") + pd.to_timedelta(minutes, "min")
    return when[(when.hour >= 8) & (when.hour < np.where(when.day_of_week == 6, 13, 18))]


def test_no_clean_file_loses_a_day(save):
    for seed in range(40):
        weeks = 2 + seed % 4
        when = opening_hours(seed, weeks, (2, 5, 20)[seed % 3])
        assert len(tp.read_sales(save(pd.DataFrame({"when": when})), count_rows=True)) == 7 * weeks


@pytest.mark.parametrize(("cut", "days"), [("2025-03-30 10:00", 27), ("2025-03-28 12:00", 25)])
def test_a_day_that_the_export_cut_short_is_left_out(save, cut, days):
    when = opening_hours(0, 4, 10)
    assert (
        len(tp.read_sales(save(pd.DataFrame({"when": when[when < cut]})), count_rows=True)) == days
    )


def test_a_bulk_order_is_kept_and_flagged():
    export, said = load(CASES / "bulk_order.csv")
    assert export.sales["demand"].max() == 100
    assert "counted as demand" in said
    assert "kept as a bulk order" in export.doubts["units"][0]


def test_lines_of_one_unit_are_no_subtotals(save):
    lines = till_lines(3)[["when", "product", "units"]]
    lines["units"] = np.where(lines.index % 40 == 5, 2, 1)
    lines["remark"] = np.where(lines.index % 8 == 7, "to go", "")
    export, said = load(save(lines))
    assert (export.read["units"], said) == (lines["units"].sum(), "")
