"""The order sheet: its orders, its file, its doubts, and its trial on the past."""

import csv
import io
import json

import numpy as np
import pandas as pd
import pytest

import tailplan as tp
from folders import CASES
from tailplan.forecasting.panel import SalesPanel
from tailplan_book.chapters import order_sheet
from tailplan_book.chapters.order_sheet.price_list import EXAMPLE_PRICES
from tailplan_book.chapters.order_sheet.sheet import OrderSheet
from tailplan_book.chapters.plan_order.pooling import cost_of_pooling
from tailplan_book.runner import parameters
from tailplan_book.runner.cli import main
from tailplan_io import read_demand, read_shop

SHOP = tp.Newsvendor(price=18, cost=7, salvage=1, shortage=2)
GENERAL = {"price": 18, "cost": 7, "salvage": 1, "shortage": 2, "overage": None, "underage": None}


def shop_sales(items=("Rye", "Tea"), days=140, seed=0, pattern=(1, 1, 1, 1, 1.5, 3, 0.5)):
    dates = pd.date_range("2025-01-06", periods=days)
    means = np.outer(np.take(pattern, dates.day_of_week), 12 * np.arange(1, len(items) + 1))
    units = np.random.default_rng(seed).poisson(means).ravel()
    return pd.DataFrame(
        {"date": dates.repeat(len(items)), "item": list(items) * days, "demand": units}
    )


@pytest.fixture
def export(tmp_path):
    def export(sales, **options):
        sales.to_csv(tmp_path / "sales.csv", index=False)
        return read_shop(tmp_path / "sales.csv", **{"column": "demand"} | options)

    return export


def plan(found, ahead=1, aim=(0, 1, None), first=None, coming=None, prices=None):
    shops = order_sheet.shops(found, prices, GENERAL, None)
    past, days = order_sheet.horizon(found, shops, first, ahead)
    sheet = OrderSheet(past, shops, days, order_sheet.features(found, past, days, coming), aim)
    return sheet, order_sheet.complete(sheet.orders(), found, sheet.doubts)


@pytest.mark.parametrize(
    "aim", [(0, 1, None), (0.8, 1, None), (0.9, 0.5, None), (0.9, 1, 0.9), (1, 1, None)]
)
def test_each_order_is_the_best_whole_number_for_its_forecast(export, aim):
    sales, (beta, caution, service) = shop_sales(), aim
    for row in plan(export(sales), 2, aim)[1].itertuples():
        sample = tp.forecast(sales, row.date)[row.item]
        every = SHOP.evaluate(sample, np.arange(200), beta)
        short = SHOP.service(sample, np.arange(200)).chance_short
        blend = (1 - caution) * every.expected_profit + caution * every.tail_profit
        assert row.order == np.where(short <= 1 - (service or 0), blend, -np.inf).argmax()
        assert row.expected_profit == pytest.approx(every.expected_profit[row.order])
        assert row.chance_short == pytest.approx(short[row.order], abs=0.02)


def test_the_trial_is_the_backtest_and_two_plain_rules(export):
    sales = shop_sales()
    trial = plan(export(sales))[0].trial
    assert trial.periods == 46
    start = sales["date"].max() - pd.Timedelta(days=45)
    assert trial.profits("forecast").sum() == pytest.approx(
        tp.backtest(SHOP, sales, start)["profit"].sum()
    )
    earlier = sales.groupby("item")["demand"]
    rules = {
        "repeat": earlier.shift(7),
        "pooled": earlier.transform(
            lambda x: (
                x.expanding()
                .apply(np.quantile, True, kwargs={"q": 13 / 19, "method": "inverted_cdf"})
                .shift()
            )
        ),
    }
    for rule, order in rules.items():
        profit = 11 * sales["demand"] - np.maximum(
            6 * (order - sales["demand"]), 13 * (sales["demand"] - order)
        )
        assert trial.profits(rule).sum() == pytest.approx(profit[sales["date"] >= start].sum())
    assert trial.gain("pooled")[0] > trial.gain("pooled")[1]
    assert trial.promise()[2]


@pytest.mark.parametrize(
    ("change", "options", "dates"),
    [
        (lambda s: s[s["date"].dt.day_of_week < 6], {}, ["2025-05-26", "2025-05-27"]),
        (
            lambda s: s.assign(demand=s["demand"] * (s["date"].dt.day_of_week > 0)),
            {},
            ["2025-05-27", "2025-05-28"],
        ),
        (lambda s: s[:-8], {"period": "week"}, ["2025-05-26", "2025-06-02"]),
        (lambda s: s, {"period": "month"}, ["2025-06-01", "2025-07-01"]),
        (lambda s: s.assign(date=s.index // 2), {"date": "date"}, ["140", "141"]),
    ],
)
def test_the_periods_to_plan(export, change, options, dates):
    assert list(plan(export(change(shop_sales()), **options), 2)[1]["date"].unique()) == dates


def test_an_earlier_first_day_sees_nothing_after_it(export):
    sales = shop_sales()
    late, cut = (
        plan(export(sales), first="2025-04-05")[1],
        plan(export(sales[sales["date"] < "2025-04-05"]))[1],
    )
    pd.testing.assert_frame_equal(late, cut)


def test_coming_features_move_the_orders(export, tmp_path):
    sales = shop_sales(days=210)
    sales["offer"] = (np.random.default_rng(1).random(len(sales)) < 0.15).astype(int)
    found = export(sales.assign(demand=sales["demand"] * (1 + sales["offer"])), features=["offer"])
    with pytest.warns(UserWarning, match="taken as usual"):
        usual = plan(found, 2)[1]["order"].to_numpy(float)
    listed = plan(found, 2, coming="{offer: [no, yes]}")[1]["order"].to_numpy(float)
    assert listed / usual == pytest.approx([1, 1, 2, 2], rel=0.2)
    (tmp_path / "next.csv").write_text("date,item,offer\n2025-08-04,Rye,1\n2025-08-04,Tea,0\n")
    own = plan(found, coming=str(tmp_path / "next.csv"))[1]["order"].to_numpy(float)
    assert own / usual[:2] == pytest.approx([2, 1], rel=0.2)
    with pytest.raises(ValueError, match="one for each of the 2 days"):
        plan(found, 2, coming="{offer: [0, 1, 0]}")


def test_prices_by_item_and_one_bad_item_stops_no_other(export, tmp_path):
    sales = shop_sales(["Rye", "0012", "Bun", "Pie", "Tea"]).astype({"demand": object})
    sales.loc[len(sales) - 11, "demand"] = "n/a"
    (tmp_path / "p.csv").write_text(
        "Item;Price;Cost\nrye;7,5;7\n0012;100;\nBun;5;9\nPie;?;1\n12;8;7\n"
    )
    with pytest.warns(UserWarning, match="skipped|general ones|without an order"):
        table = plan(export(sales, skip_invalid=True), prices=tmp_path / "p.csv")[1].set_index(
            "item"
        )
    samples = tp.forecast(
        shop_sales(["Rye", "0012"]).assign(
            demand=sales["demand"][sales["item"].isin(["Rye", "0012"])].to_numpy(float)
        ),
        "2025-05-26",
    )
    for item, price in ("Rye", 7.5), ("0012", 100):
        own = tp.Newsvendor(price=price, cost=7, salvage=1, shortage=2)
        assert table.loc[item, "order"] == own.solve(samples[item]).quantity
    assert table["order"].isna().tolist() == [False, False, True, True, False]
    assert table.loc["0012", "doubt"] == "its cost is empty, so 7 was used"
    assert "price must exceed cost" in table.loc["Bun", "doubt"]
    assert "line 5" in table.loc["Pie", "doubt"]
    assert "1 unreadable figure" in table.loc["Tea", "doubt"]


def test_a_file_of_prices_gets_none_of_the_examples_amounts(export, tmp_path):
    (tmp_path / "p.csv").write_text("item,price,cost\nBun,0.9,0.3\nRye,4,1\n")
    unset = GENERAL | {"salvage": None, "shortage": None}
    assert order_sheet.general_prices(unset, with_file=False) == GENERAL
    general = order_sheet.general_prices(unset | {"shortage": 0.1}, with_file=True)
    shops = order_sheet.shops(export(shop_sales(["Bun", "Rye"])), tmp_path / "p.csv", general, None)
    assert shops["Bun"] == tp.Newsvendor(price=0.9, cost=0.3, salvage=0, shortage=0.1)
    assert order_sheet.assumptions(shops).endswith("For all, `salvage` is 0 and `shortage` is 0.1.")


def test_a_barcode_among_the_units_is_left_out_and_named(export):
    sales = shop_sales(["Rye", "Bun"])
    clean = plan(export(sales))[1].set_index("item")
    sales.loc[sales.index[sales["item"] == "Rye"][-20], "demand"] = 5012345678900
    with pytest.warns(UserWarning, match="1 figure of 'Rye' may be a slip"):
        table = plan(export(sales))[1].set_index("item")
    assert table["expected_profit"].tolist() == pytest.approx(clean["expected_profit"], rel=0.05)
    assert table.loc["Rye", "doubt"].startswith("5012345678900 left out")


def test_doubts_about_single_items(export):
    sales = shop_sales(["new", "gone", "capped", "never", "fine"])
    recent = sales["date"] >= "2025-05-19"
    sales["stock"] = np.where(sales["item"] == "capped", 10, 999)
    sales["demand"] = np.minimum(sales["demand"], sales["stock"]) * (sales["item"] != "never")
    sales = sales[((sales["item"] != "new") | recent) & ((sales["item"] != "gone") | ~recent)]
    doubts = plan(export(sales, stock="stock"))[1].set_index("item")["doubt"].to_dict()
    assert doubts == {
        "new": "only 7 days of sales, so they were pooled",
        "gone": "no sales in the last 7 days",
        "capped": "its busy periods sold out, so the best order may be higher",
        "never": "has never sold",
        "fine": "",
    }


def test_a_layout_that_is_not_plain_gets_its_option(export):
    wide = shop_sales().pivot(index="date", columns="item", values="demand").reset_index()
    with pytest.raises(ValueError, match="each column of numbers may be an item") as refusal:
        export(wide, column=None)
    assert refusal.value.settings["column"] == ["Rye", "Tea"]
    assert export(shop_sales().rename(columns={"item": "lajike"})).read["item"] == "lajike"
    assert len(SalesPanel.of(read_shop(CASES / "row_per_item.csv").sales).items) == 6


@pytest.mark.parametrize(
    ("names", "guarded"),
    [
        (
            [
                "=1+1",
                "+x",
                "-2",
                "@a",
                "\tb",
                "0012",
                "1.10",
                "1-2",
                "3/4",
                "MAR1",
                "1e5",
                "TRUE",
                "'a",
                "4006381333931",
            ],
            True,
        ),
        (["Rye", "4101", "2 / 101", "May", "Mars bar", 'a,"b"', "A-1", "Brötchen"], False),
    ],
)
def test_a_name_stays_text_in_a_spreadsheet(names, guarded):
    table = pd.DataFrame(
        {
            "date": "2025-01-01",
            "item": names,
            "order": 1,
            "expected_profit": -1.0,
            "chance_short": 0.3,
            "doubt": "",
        }
    )
    written = order_sheet.as_csv(table)
    assert written.startswith("\ufeff") != "".join(names).isascii()
    assert [row[1] for row in csv.reader(io.StringIO(written))][1:] == [
        "'" * guarded + name for name in names
    ]


@pytest.mark.parametrize("seed", range(6))
def test_pooling_is_blamed_only_for_a_real_pattern(tmp_path, seed):
    found = []
    for pattern in (1,) * 7, (1, 1, 1, 1, 1.5, 3, 0.5):
        shop_sales(["Rye"], 90, seed, pattern).to_csv(tmp_path / "f.csv", index=False)
        found.append(cost_of_pooling(SHOP, read_demand(tmp_path / "f.csv")))
    assert [each is not None for each in found] == [False, True]


def test_a_till_export_becomes_a_sheet(tmp_path, capsys):
    assert main(["run", "order-sheet", "--out", str(tmp_path), str(CASES / "till_lines.csv")]) == 0
    [row] = csv.DictReader((tmp_path / "orders.csv").read_text().splitlines())
    days = tp.read_sales(CASES / "till_lines.csv")["demand"]
    assert (row["date"], row["item"], float(row["order"])) == (
        "2025-03-13",
        "Bun",
        SHOP.solve(days).quantity,
    )
    assert "only 10 days" in row["doubt"]
    assert json.loads((tmp_path / "results.json").read_text())["orders"][0]["order"] == int(
        row["order"]
    )
    assert "orders.csv" in capsys.readouterr().out


def test_the_examples_prices_are_the_worksheets_defaults():
    sheet, single = parameters.declared("order-sheet"), parameters.declared("plan-order")
    assert {name: single[name].default for name in EXAMPLE_PRICES} == EXAMPLE_PRICES
    assert all(sheet[name].default == EXAMPLE_PRICES[name] for name in ("price", "cost"))
