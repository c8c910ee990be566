"""The order sheet's page and results for a user's file, from one week's export to the next."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import in_process
from tailplan_book import show
from tailplan_book.chapters import order_sheet
from tailplan_book.display import text
from tailplan_book.runner import cli, parameters, run, standalone


@pytest.fixture
def tailplan(tmp_path, monkeypatch):
    """Run the command with the notebook in this process, and return its results."""
    live = show.live

    def execute(name, values, row):
        return in_process.execute(parameters.source(name), values)

    def still(state, *sliders, caption):
        live(state, *map(in_process.at_its_start, sliders), caption=caption)

    def command(*words):
        assert cli.main(["run", "order-sheet", *words, "--out", "out"]) == 0
        return json.loads(Path("out/results.json").read_text())

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(show, "live", still)
    monkeypatch.setattr(Figure, "savefig", lambda *_, **__: None)
    monkeypatch.setattr(run, "execute", execute)
    return command


def export(path, days):
    random = np.random.default_rng(0)
    sales = pd.DataFrame({"Date": pd.date_range("2025-01-06", periods=days).repeat(3)})
    sales["Item"] = ["Rye", "Tea", "Bun"] * days
    sales["Qty"] = 1 + random.poisson(9, len(sales))
    sales["Customer"] = [f"private{n}@example.com" for n in random.integers(50, size=len(sales))]
    sales.to_csv(path, index=False)
    return sales["Qty"].sum()


def test_next_weeks_export_needs_only_the_last_results(tailplan):
    units = export("old.csv", 14)
    old = tailplan("old.csv")
    chosen = {"date": "Date", "item": "Item", "column": "Qty", "count_rows": False}
    assert old["read"] == chosen | {"units": units, "series": 3, "periods": 14}
    assert all(f"'{header}'" in old["finding"] for header in ("Date", "Item", "Qty"))
    assert "Every item has the same doubt: only 14 days" in old["notes"][0]
    assert all("only 14 days" in order["doubt"] for order in old["orders"])
    page = Path("out/order-sheet.html").read_text("utf-8")
    assert "<code>Customer</code>" in page
    assert page.count("only 14 days") == 1
    assert not any("@example" in path.read_text("utf-8") for path in Path("out").iterdir())

    export("new.csv", 21)
    new = tailplan("new.csv", "-f", "out/results.json")
    assert chosen.items() <= new["parameters"].items()
    assert {order["date"] for order in new["orders"]} == {"2025-01-27"}
    assert new["made_up"] == ["price", "cost"]


@pytest.mark.parametrize(
    "words", [["{price: A, cost: B}"], ["price=A", "-p", "price_columns", "cost=B"]]
)
def test_a_price_lists_columns_can_be_named(tailplan, words):
    export("sales.csv", 14)
    Path("list.csv").write_text("Item,B,A\nRye,1,5\nTea,1,5\nBun,1,5\n")
    results = tailplan("sales.csv", "-p", "prices", "list.csv", "-p", "price_columns", *words)
    assert "a unit sells for 5, costs 1" in results["notes"][-1]
    assert "expected profit" in results["finding"]


def test_a_header_stays_text():
    rows = order_sheet.column_rows([("<b>|`$x$", "not used"), ("", "not used"), ("Day", "date")])
    page = standalone.html("", text.table(rows))
    assert page.index("<code>Day</code>") < page.index("<code>&lt;b&gt;|`$x$</code>, (no header)")
