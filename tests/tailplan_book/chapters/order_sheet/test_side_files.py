"""The price list and the file of coming features, beside an export."""

import pandas as pd
import pytest

from folders import CASES
from tailplan_book.chapters import order_sheet
from tills import load

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
GENERAL = {"price": 18, "cost": 7, "salvage": 0, "shortage": 0, "overage": None, "underage": None}


def prices(export, path, columns=None):
    shops = order_sheet.shops(export, path, GENERAL, None, columns)
    return {item: (shop.price, shop.cost) for item, shop in shops.items()}


def coming(export, path, ahead=2):
    past, days = order_sheet.horizon(export, dict.fromkeys(export.sales["item"]), None, ahead)
    return [period["promo"] for period in order_sheet.features(export, past, days, str(path))]


@pytest.fixture
def listed(tmp_path):
    def listed(text, columns=None):
        (tmp_path / "p.csv").write_text(text, "utf-8")
        export = load(CASES / "keeps.csv")[0]
        return prices(export, tmp_path / "p.csv", columns), dict(export.account["notes"])

    return listed


@pytest.mark.parametrize("typed", ["-p dayfirst true", ""])
def test_the_coming_file_has_its_dates_as_the_sales_do(typed, tmp_path):
    export = load(CASES / "sales_uk.csv", f"-p features promo {typed}")[0]
    assert coming(export, CASES / "coming_uk.csv") == [1, 0]
    (tmp_path / "c.csv").write_text("date,promo\n02/02/2026,0\n02/03/2026,1\n02/13/2026,0")
    assert coming(export, tmp_path / "c.csv") == [0, 1]


def test_the_price_list_has_the_encoding_of_the_sales_unless_it_is_unicode(tmp_path):
    export = load(CASES / "enc_cp1254.csv", "-p encoding cp1254")[0]
    text = (CASES / "enc_cp1254_prices.csv").read_text("cp1254")
    (tmp_path / "p.csv").write_text(text, "utf-8")
    for path in CASES / "enc_cp1254_prices.csv", tmp_path / "p.csv":
        assert set(prices(export, path).values()) == {(3, 1)}


@pytest.mark.parametrize("typed", ["-p sheet Sales", ""])
def test_the_prices_may_be_another_sheet(typed):
    export = load(CASES / "shop.xlsx", typed)[0]
    assert prices(export, CASES / "shop.xlsx") == {"Rye": (3, 1), "Bun": (3, 1)}


def test_one_workbook_holds_all_three(tmp_path):
    path, days = tmp_path / "shop.xlsx", pd.date_range("2025-03-03", periods=32)
    with pd.ExcelWriter(path) as book:
        rows = pd.DataFrame(
            {"date": days, "item": "Rye", "promo": days.day % 2, "units": 9 + days.day % 7}
        )
        pd.DataFrame({"item": ["Rye"], "price": [3], "cost": [1]}).to_excel(
            book, sheet_name="Now", index=False
        )
        rows[30:][["date", "promo"]].to_excel(book, sheet_name="Plans", index=False)
        rows[:30].to_excel(book, sheet_name="Till", index=False)
        pd.DataFrame({"item": ["Rye"], "price": [2], "cost": [1]}).to_excel(
            book, sheet_name="Old", index=False
        )
    export = load(path, "-p features promo")[0]
    assert (export.read["periods"], coming(export, path)) == (30, [0, 1])
    with pytest.raises(ValueError, match=r"Name one after the file.*shop.xlsx#Now"):
        prices(export, path)
    assert prices(export, f"{path}#Old") == {"Rye": (2, 1)}


@pytest.mark.parametrize(
    ("headers", "columns"),
    [
        ("item,list_retail_price,list_wholesale_price", None),
        ("Name,Price (ex VAT),CostPrice", None),
        ("What,Out,In", {"item": "what", "price": "Out", "cost": "In"}),
        ("item,Out,cost", "price=Out"),
    ],
)
def test_headers_of_prices(listed, headers, columns):
    found, _ = listed(f"{headers}\nBeans,2,1\nSaffron,9,5", columns)
    assert found == {"Beans": (2, 1), "Saffron": (9, 5)}


def test_a_price_with_tax_is_read_and_doubted(listed):
    with pytest.warns(UserWarning, match="includes tax"):
        found, _ = listed("item,Price (incl. VAT),Cost (ex VAT)\nBeans,2,1\nSaffron,9,5")
    assert found["Beans"] == (2, 1)


def test_no_column_of_a_price_list_is_passed_over_in_silence(listed):
    text = "item,Selling price,List price,cost,shelf life,Supplier\n"
    text += "Beans,2,3,1,30,A\nSaffron,9,9,5,90,B"
    with pytest.warns(UserWarning, match="'List price', 'shelf life' were not used"):
        found, notes = listed(text)
    assert found["Beans"] == (2, 1)
    assert notes["Not used of the prices"] == "'List price', 'shelf life', 'Supplier'"
    with pytest.raises(ValueError, match="price_columns must give one header for any of item"):
        listed(text, "prise=cost")


def test_prices_by_item_and_size_serve_every_shop(tmp_path):
    lines = pd.read_csv(CASES / "variation.csv").assign(Store=lambda x: x.index % 2)
    lines.to_csv(tmp_path / "f.csv", index=False)
    listed = lines[["Item", "Price Point Name"]].drop_duplicates()
    listed.assign(price=range(5, 8), cost=1).to_csv(tmp_path / "p.csv", index=False)
    found = prices(load(tmp_path / "f.csv")[0], tmp_path / "p.csv")
    assert (len(found), found["0 / Soup / Small"], found["1 / Soup / Large"]) == (6, (5, 1), (6, 1))


def test_a_week_that_does_not_start_on_the_day_asked_for_is_said():
    export = load(CASES / "keeps.csv", "-p period week")[0]
    order_sheet.horizon(export, {"Beans": None}, "2025-03-31", 1)
    with pytest.warns(UserWarning, match="runs from Monday.*the week of 2025-03-31"):
        order_sheet.horizon(export, {"Beans": None}, "2025-04-03", 1)
