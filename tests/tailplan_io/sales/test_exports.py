"""Exports as tills and registers write them: what is noticed, and that the advice works."""

import re
import shlex
import warnings

import numpy as np
import pandas as pd
import pytest

import tailplan as tp
from tailplan_book import worksheets as worksheet
from tailplan_book.chapters import order_sheet as sheets
from tailplan_book.chapters.order_sheet.sheet import OrderSheet
from tailplan_book.display import text
from tailplan_book.runner import parameters
from tailplan_io import read_demand, read_shop, read_waits

DAYS = pd.date_range("2025-09-01", periods=56)
GENERAL = {"price": 18, "cost": 7, "salvage": 0, "shortage": 0, "overage": None, "underage": None}
READERS = {"order-sheet": read_shop, "plan-order": read_demand, "plan-rollover": read_waits}


def daily(seed=0, days=DAYS):
    units = np.random.default_rng(seed).poisson([30, 80], (len(days), 2)).ravel()
    return pd.DataFrame({"date": days.repeat(2), "item": ["Rye", "Bun"] * len(days), "sold": units})


def till(size=2000):
    rng = np.random.default_rng(1)
    lines = {"date": np.sort(rng.choice(DAYS, size)), "receipt": 5000 + np.arange(size)}
    lines |= {"item": rng.choice(["Rye", "Bun", "Pie"], size), "sold": rng.integers(1, 4, size)}
    return pd.DataFrame(lines)


def totals(export):
    return export.sales.groupby("item")["demand"].sum().to_dict()


@pytest.fixture
def run(tmp_path):
    """Read as the command does. With ``obey``, then add the first options that it advises."""

    def run(frame, typed="", name="order-sheet", *, obey=False, encoding="utf-8"):
        frame.to_csv(tmp_path / "f.csv", index=False, encoding=encoding)
        words = shlex.split(typed)
        pairs = zip(words[1::3], words[2::3], strict=True)
        given = parameters.resolve(name, parameters.gather(name, pairs))
        with warnings.catch_warnings(record=True, action="always") as heard:
            found = worksheet.load(tmp_path / "f.csv", {}, READERS[name], **given)
        said = "\n".join(str(each.message) for each in heard)
        if not obey:
            return found, said
        advice = re.search(r"`(-p .*?)`", text.warning(said))[1]
        found, said = run(frame, f"{typed} {advice}", name, encoding=encoding)
        assert not said
        return found

    return run


@pytest.mark.parametrize(("header", "names"), [("store", [1, 2]), ("toimipiste", ["Oulu", "Pori"])])
def test_shops_are_not_added_up_in_silence(run, header, names):
    both = pd.concat(daily(i).assign(**{header: name}) for i, name in enumerate(names))
    right = both.groupby([header, "item"])["sold"].sum()
    named = f'-p item "[{header}, item]"'
    assert named in run(both, "-p column sold -p item item")[1]
    for found, said in run(both), run(both, named):
        assert not said
        assert totals(found) == {f"{shop} / {item}": n for (shop, item), n in right.items()}


def test_clean_exports_get_no_warning(run):
    shifts = pd.concat(daily(i).assign(shift=name) for i, name in enumerate(["early", "late"]))
    lines = till().assign(location="Main St", payment=["cash", "card"] * 1000, state="complete")
    for frame in shifts, lines, lines.drop(columns="receipt"), daily().assign(waste=2):
        found, said = run(frame, "-p column sold")
        assert not said
        assert totals(found) == frame.groupby("item")["sold"].sum().to_dict()


@pytest.mark.parametrize("header", ["Bezeichnung", "Libellé", "Product name"])
def test_the_items_are_found_and_are_not_their_category(run, header):
    lines = till().rename(columns={"item": header})
    lines.insert(0, "Product category", "Food")
    assert totals(run(lines)[0]) == lines.groupby(header)["sold"].sum().to_dict()


@pytest.mark.parametrize("name", ["order-sheet", "plan-order"])
def test_takings_are_not_units(run, name):
    rye = daily().query("item == 'Rye'")
    assert "holds money" in run(rye.assign(sold=rye["sold"].map("£{}.50".format)), "", name)[1]


@pytest.mark.parametrize("usual", ["Sale", ""])
def test_refunds_with_a_positive_quantity_can_be_left_out(run, usual):
    lines = till().assign(kind=["Refund", *[usual] * 9] * 200)
    right = lines.query("kind != 'Refund'").groupby("item")["sold"].sum().to_dict()
    assert totals(run(lines, obey=True)) == right


@pytest.mark.parametrize("kept", ["baked", "waste"])
def test_a_sheet_notices_a_record_of_stock_or_of_leftovers(run, kept):
    sales = daily()
    baked = daily(1)["sold"]
    sales["sold"] = np.minimum(sales["sold"], baked)
    sales[kept] = baked - sales["sold"] * (kept == "waste")
    found = run(sales, "-p column sold", obey=True)
    assert found.sales["sold_out"].tolist() == (sales["sold"] == baked).tolist()


def test_overlapping_exports_of_sale_lines_are_noticed(run):
    lines = till()
    joined = pd.concat([lines[lines["date"] <= DAYS[42]], lines[lines["date"] >= DAYS[40]]])
    for frame in joined, joined.sort_values("receipt"):
        assert "every line of 3 days" in run(frame)[1]


@pytest.mark.parametrize("slip", ["2052-10-04", "2015-10-04"])
def test_a_slip_in_the_year_does_not_set_the_day_to_plan(run, slip):
    sales = daily()
    sales.loc[50, "date"] = pd.Timestamp(slip)
    found = run(sales, obey=True)
    past, days = sheets.horizon(found, {"Rye": 0, "Bun": 0}, None, 1)
    assert sheets.day_names(past.dates(days)) == ["2025-10-27"]


def test_doubts_about_spellings_and_fractions(run):
    sales = daily().astype({"sold": float})
    sales.loc[sales["item"] == "Bun", "sold"] /= 128
    sales.loc[80::2, "item"] = "RYE"
    found, said = run(sales)
    assert "'Rye', 'RYE' were planned as separate items" in said
    assert found.doubts["Bun"][0].startswith("sells in fractions")


@pytest.mark.parametrize(
    "prices",
    [
        "Token,Item Name,Price,Default Unit Cost\nT1,Rye,$4.00,$1.50\nT2,Bun,$1.00,$0.25",
        "Product,Cost price (£),Selling price (£),Case cost\nrye,1.5,4,18\nbun,0.25,1,3",
        "Nr;EK;VK\n11;1,50 €;4,00 €\n12;0,25 €;1,00 €",
        "Libellé;Prix d'achat HT;Prix de vente (EUR)\nRye;1,5;4\nBun;0,25;1",
    ],
)
def test_prices_under_other_headers_by_code_or_by_name(run, tmp_path, prices):
    (tmp_path / "p.csv").write_text(prices, "utf-8")
    found = run(daily().assign(sku=[11, 12] * 56), "-p column sold")[0]
    shops = sheets.shops(found, tmp_path / "p.csv", GENERAL, None)
    assert {k: (v.price, v.cost) for k, v in shops.items()} == {"Rye": (4, 1.5), "Bun": (1, 0.25)}


def test_prices_that_leave_a_doubt(run, tmp_path):
    found, path = run(daily())[0], tmp_path / "p.csv"
    path.write_text("item,price\nRye,9\nBun,8")
    with pytest.warns(UserWarning, match="no column for the cost, so every item got the example's"):
        sheets.shops(found, path, GENERAL, None)
    assert sheets.shops(found, path, GENERAL | {"cost": 2}, None)["Bun"].cost == 2
    path.write_text("item,price,cost\nRye,9,1\nBuns,8,1")
    with pytest.warns(UserWarning, match="not in the file of prices"):
        sheets.shops(found, path, GENERAL, None)
    assert found.doubts["Bun"][-1].endswith("Did you mean 'Buns'?")
    path.write_text("item,Retail price,Sale price,cost\nRye,9,8,1")
    with pytest.raises(ValueError, match="each of 'Retail price', 'Sale price' may be the price"):
        sheets.shops(found, path, GENERAL, None)


@pytest.mark.parametrize(
    ("days", "doubted"),
    [(DAYS[:7], True), (DAYS, False), (pd.date_range("2025-01-06", periods=40, freq="7D"), False)],
)
def test_a_service_level_that_the_history_cannot_show(run, days, doubted):
    found = run(daily(days=days))[0]
    shops = sheets.shops(found, None, GENERAL, None)
    past, coming = sheets.horizon(found, shops, None, 1)
    sheet = OrderSheet(past, shops, coming, [{}], (0, 1, 0.95))
    assert any("min_service" in each for each in sheet.doubts["Rye"]) == doubted
    assert len(days) != 40 or not sheet.doubts["Rye"]


def test_a_week_is_not_said_to_start_on_a_day_that_may_end_it():
    assert sheets.span(["2025-10-11"], "week") == "the week dated 2025-10-11"
    assert sheets.span(["2025-10-13"], "week") == "the week of 2025-10-13"
    assert sheets.span(["2025-10-01", "2025-11-01"], "month") == "the months of 2025-10 to 2025-11"


@pytest.mark.parametrize(
    ("words", "spelling", "encoding"),
    [
        (["myönnetty", "hylätty", "käsittelyssä"], "%Y-%m-%d", "utf-8"),
        (["1", "2", "0"], "%Y-%m-%d", "utf-8"),
        (["承認", "却下", "審査中"], "%Y年%m月%d日", "cp932"),
    ],
)
@pytest.mark.parametrize("dated", [True, False])
def test_pending_cases_are_not_advised_as_refused(run, words, spelling, encoding, dated):
    rng = np.random.default_rng(3)
    start = pd.Series(pd.date_range("2021-01-01", periods=120, freq="14D"))
    end = start + pd.to_timedelta(rng.integers(100, 500, 120), "D")
    kind = np.where(end > "2025-09-01", 2, rng.random(120) < 0.2)
    shown = end.dt.strftime(spelling).where((kind == 0) | ((kind == 1) & dated))
    cases = pd.DataFrame({"a": start.dt.strftime(spelling), "b": shown, "c": np.take(words, kind)})
    typed = "-p start a -p end b -p as_of 2025-09-01"
    found = run(cases, typed, "plan-rollover", obey=True, encoding=encoding)
    assert found.pending.sum() == (kind == 2).sum()
    assert found.values[~found.pending].tolist() == (end - start).dt.days[kind == 0].tolist()


def test_leftovers_in_the_library(tmp_path):
    (tmp_path / "f.csv").write_text("d,n,left\n2025-03-03,5,0\n2025-03-04,4,2\n2025-03-05,6,\n")
    sales = tp.read_sales(tmp_path / "f.csv", "n", sold_out="left=0")
    assert sales["sold_out"].tolist() == [True, False, False]


def test_a_sheet_doubts_a_few_items_under_any_header(run):
    right = till().groupby("item")["sold"].sum().to_dict()
    assert totals(run(till().rename(columns={"item": "termék"}), obey=True)) == right
    assert totals(run(till().rename(columns={"item": "Name"}))[0]) == right


def test_sizes_flags_and_takings_go_by_their_header(run):
    assert len(totals(run(till().assign(Variant=["S", "L"] * 1000))[0])) == 6
    lines = till().assign(Voided=[True, *[False] * 9] * 200)
    right = lines.query("not Voided").groupby("item")["sold"].sum().to_dict()
    assert totals(run(lines, obey=True)) == right
    assert "holds money" in run(daily().rename(columns={"sold": "Net Sales"}))[1]


def test_a_short_history_that_grows_and_a_code_with_its_name(run):
    weeks = pd.date_range("2025-01-06", periods=12, freq="7D")
    sales = pd.DataFrame({"date": weeks, "sku": 101, "item": "Rye", "sold": range(50, 230, 15)})
    found = run(sales, "-p column sold -p item sku")[0]
    shops = sheets.shops(found, None, GENERAL, None)
    past, coming = sheets.horizon(found, shops, None, 1)
    sheet = OrderSheet(past, shops, coming, [{}], (0, 1, None))
    table = sheets.complete(sheet.orders(), found, sheet.doubts)
    [row] = sheets.rows(table, "week", "profit", found.aliases)
    assert row["Item"] == "101 Rye"
    assert row["Doubt"] == "only 12 weeks of sales"
    assert table["order"].item() == pytest.approx(230, rel=0.1)
    past, coming = sheets.horizon(found, shops, "2025-02-24", 1)
    young = OrderSheet(past, shops, coming, [{}], (0, 1, None))
    assert young.doubts["101"][0].endswith("they are rising, so the order may be too low")
