"""The order sheet finds its columns by their values, and questions those that it is given."""

import numpy as np
import pandas as pd
import pytest

from folders import CASES
from tailplan_io.choice.profile import agreement, fixes
from tills import MENU, by_item, load, refusal, till_lines


@pytest.fixture
def save(tmp_path):
    def save(frame):
        frame.to_csv(tmp_path / "f.csv", index=False)
        return tmp_path / "f.csv"

    return save


def without_headers(frame, seed):
    """Shuffle the columns, and give them headers that mean nothing."""
    order = np.random.default_rng(seed).permutation(frame.columns)
    names = {name: f"zq{'abcdefghijklmnop'[i]}" for i, name in enumerate(order)}
    return frame[order].rename(columns=names), names


def test_agreement_is_the_share_of_a_rows_fellows_that_are_like_it():
    groups, values = np.random.default_rng(0).integers((12, 3), size=(40, 2)).T
    fellows = (groups[:, None] == groups) & ~np.eye(40, dtype=bool)
    shares = [np.mean(values[row] == values[i]) for i, row in enumerate(fellows) if row.any()]
    assert agreement(groups, values) == pytest.approx(np.mean(shares))
    assert fixes(groups, groups % 4) == 1
    assert fixes(np.arange(40), values) == fixes(groups, np.ones(40)) == 0


@pytest.mark.parametrize(
    ("name", "item", "column"),
    [
        ("slot_number", "Product", "VQty"),
        ("hour_as_units", "drink_name", None),
        ("bracket_headers", "Sales[Name]", "Sales[Quantity]"),
        ("size_for_item", ["wrap_name", "wrap_size"], "quantity"),
        ("outlet_id", ["depot_id", "product_id"], "quantity_sold"),
        ("variation", ["Item", "Price Point Name"], "Qty"),
        ("till_serial", "product", "units"),
    ],
)
def test_cases(name, item, column):
    read, lines = load(CASES / f"{name}.csv")[0].read, pd.read_csv(CASES / f"{name}.csv")
    assert (read["item"], read["column"]) == (item, column)
    assert read["units"] == (lines[column].sum() if column else len(lines))
    assert read["series"] == lines.groupby(item).ngroups


def test_receipts_with_a_column_per_item():
    export, said = load(CASES / "receipt_wide.csv")
    lines = pd.read_csv(CASES / "receipt_wide.csv")
    assert (by_item(export), said) == (lines.iloc[:, 2:].sum().to_dict(), "")
    assert export.summary.endswith("from each of 4 columns, but not from 'total'.")


@pytest.mark.parametrize("seed", range(12))
def test_the_values_alone_show_the_columns(save, seed):
    lines = till_lines(seed, *[(400, 30), (60, 9), (3000, 200)][seed % 3])
    lines = lines.drop(columns=[[], ["price"], ["receipt", "aisle"], ["slot"]][seed % 4])
    frame, names = without_headers(lines, seed)
    export, _ = load(save(frame))
    assert by_item(export) == lines.groupby("product")["units"].sum().to_dict()
    assert dict(export.columns)[names["total"]] == f"not used; is '{names['units']}' times a price"


@pytest.mark.parametrize("seed", range(4))
def test_rows_are_counted_where_no_number_can_be_the_units(save, seed):
    lines = till_lines(seed).drop(columns=["units", "total"])
    export, _ = load(save(without_headers(lines, seed)[0]))
    assert by_item(export) == lines["product"].value_counts().to_dict()


def test_a_size_shows_by_its_price_under_any_header(save):
    lines = till_lines(1).drop(columns="total")
    lines["koko"] = np.random.default_rng(0).choice(["pieni", "iso"], len(lines))
    lines["price"] += lines["koko"] == "iso"
    export, _ = load(save(lines))
    assert export.read["series"] == 2 * len(MENU)


def test_an_unknown_column_that_splits_every_item_is_doubted_without_its_values(save):
    lines = till_lines(2).assign(paikka=lambda x: np.take(["Oulu", "Pori"], x["receipt"] % 2))
    export, said = load(save(lines), "-p absent closed")
    assert """-p item "[paikka, product]\"""" in said
    shown = f"{said} {export.columns} {export.summary} {export.account}"
    assert not any(value in shown for value in ["Oulu", "Buyer A", "Baked"])
    assert [header for header, _ in export.columns] == list(lines)


@pytest.mark.parametrize(
    ("typed", "doubt", "remedy"),
    [
        ("-p column slot", "'slot' is fixed for each item", "-p column units"),
        ("-p column hour", "'hour' repeats the hour", "-p column units"),
        ("-p column total", "'total' is 'units' times a price", "-p column units"),
        ("-p count_rows true", "each row was counted as one unit", "-p column units"),
        ("-p item buyer", "'buyer' describes the sale or the customer", "-p item product"),
        ("-p item receipt", "'receipt' seldom recurs", "-p item product"),
        ("-p item aisle", "8 values of 'product', and were added up", "-p item product"),
        ("-p date shipped", "'shipped' was taken for the day of the sale", "-p date when"),
    ],
)
def test_a_named_column_is_questioned(save, typed, doubt, remedy):
    lines = till_lines(3).assign(shipped=lambda x: x["when"] + pd.Timedelta(days=2))
    said = load(save(lines), typed)[1]
    assert doubt in said
    assert remedy in said
    assert load(save(lines), remedy)[1] == ""


@pytest.mark.parametrize("per_day", [1, 86_400, 86_400_000])
def test_dates_that_are_numbers(save, per_day):
    lines = till_lines(4)[["when", "product", "units"]]
    days = (lines["when"] - pd.Timestamp("1970-01-01")) / pd.Timedelta(days=1)
    numbers = days + 25_569 if per_day == 1 else (days * per_day).round().astype("int64")
    right = load(save(lines))[0].sales
    found = load(save(lines.assign(when=numbers).rename(columns={"when": "timestamp"})))[0].sales
    pd.testing.assert_frame_equal(found, right)


def test_the_sale_comes_before_the_other_dates_under_any_header(save):
    lines = till_lines(5)[["when", "product", "units"]]
    lines.insert(0, "later", lines["when"] + pd.to_timedelta(1 + lines.index % 3, "D"))
    lines.insert(0, "printed", "2025-06-01")
    assert load(save(lines.rename(columns={"when": "first"})))[0].read["date"] == "first"


def test_a_column_per_item_leaves_out_flags_totals_and_parts_of_the_date(save):
    rng, days = np.random.default_rng(0), pd.date_range("2025-03-03", periods=70)
    items = pd.DataFrame(rng.poisson(9, (70, 3)), columns=["Table water", "Latte", "Rain cake"])
    others = {"zqa": days.month, "zqb": rng.integers(2, size=70), "zqc": items @ [2.5, 4, 3]}
    assert by_item(load(save(items.assign(day=days, **others)))[0]) == items.sum().to_dict()


def test_one_steady_seller_keeps_its_figures(save):
    days = pd.date_range("2025-03-03", periods=20).repeat(2)
    for header in "sold", "n":
        frame = pd.DataFrame({"date": days, "item": ["Rye", "Bun"] * 20, header: [5, 7] * 20})
        assert by_item(load(save(frame))[0]) == {"Rye": 100, "Bun": 140}


def test_a_members_number_is_not_taken_for_the_units(save):
    lines = till_lines(6)[["when", "product"]]
    lines["zqa"] = np.random.default_rng(0).integers(1000, 5000, len(lines))
    _, export, _ = refusal(save(lines))
    assert by_item(export) == lines["product"].value_counts().to_dict()


def test_rows_are_never_counted_in_silence_beside_a_column_of_units(save):
    lines = till_lines(7)[["when", "product", "units"]]
    net = lines.rename(columns={"units": "Quantity (net of refunds)"})
    assert load(save(net))[0].read["units"] == lines["units"].sum()
    with pytest.raises(ValueError, match="pcs' in column 'units' is not a number"):
        load(save(lines.assign(units=lines["units"].map("{} pcs".format))))


def test_names_of_rows_are_no_items_where_there_are_no_dates(save):
    frame = pd.DataFrame({"name": ["first", "second", "third"], "n": [5, 9, 7]})
    assert load(save(frame))[0].sales["demand"].tolist() == [5, 9, 7]


def test_receipts_that_list_their_items_are_doubted(save):
    receipts = till_lines(8).groupby("receipt").agg({"when": "first", "product": ", ".join})
    assert "seem to list what was on a receipt" in load(save(receipts), "-p count_rows true")[1]


def test_fees_among_the_sales_do_not_hide_the_items(save):
    lines = till_lines(9)[["when", "product", "units", "total"]].assign(Type="Order")
    fees = lines.assign(product="--", units="--", total=lambda x: x.index % 3 + 0.3)
    both = pd.concat(
        [lines, fees.assign(Type=lambda x: np.take(["Fee", "Label", "Hold"], x.index % 3))]
    )
    export, _ = load(save(both.sort_values("when")), "-p skip_invalid true")
    assert by_item(export) == lines.groupby("product")["units"].sum().to_dict()


def test_a_fee_with_the_word_shop_in_its_header_is_no_shop(save):
    lines = till_lines(10)[["when", "product", "units"]]
    lines["Voucher issued by the shop"] = np.take([0, 0, 0, 500, 900], lines.index % 5)
    assert load(save(lines))[0].read["item"] == "product"


def test_two_codes_that_name_an_item_together(save):
    lines = till_lines(11)
    place = lines["product"].map(MENU.index)
    codes = lines[["when", "units"]].assign(prod_a=place // 3, prod_b=place % 3)
    assert load(save(codes))[0].read["series"] == len(MENU)


def test_a_lines_number_and_its_takings_are_no_part_of_an_items_name(save):
    lines = till_lines(5, receipts=900)
    frame = pd.DataFrame(
        {
            "when": lines["when"],
            "line_item_id": lines.groupby("receipt").cumcount() + 1,
            "Receita por produtos (BRL)": lines["total"],
            "product_id": lines["slot"],
            "quantity": lines["units"],
        }
    )
    assert load(save(frame))[0].read["item"] == "product_id"
    frame["sales_outlet_id"] = lines["receipt"] % 3 + 3
    assert load(save(frame))[0].read["item"] == ["sales_outlet_id", "product_id"]


def test_statuses_in_free_text(save):
    lines = till_lines(6)
    lines["Estado"] = [f"Entregue no ponto {chr(65 + n % 25)}" for n in lines["receipt"]]
    cancelled = lines["receipt"] % 9 == 0
    lines.loc[cancelled, "Estado"] = "Cancelada pelo comprador"
    export, said = load(save(lines))
    assert export.read["units"] == lines["units"][~cancelled].sum()
    assert "'Cancelada pelo comprador'" in said
