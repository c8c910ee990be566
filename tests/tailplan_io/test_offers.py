"""A worksheet refuses a file once, and the command at the end of the refusal works."""

import numpy as np
import pandas as pd
import pytest

from folders import CASES
from tills import by_item, load, refusal, till_lines


def test_all_causes_are_met_by_one_command(tmp_path):
    lines = till_lines(0, 150, 9)[["when", "product", "units"]]
    lines["other"] = np.random.default_rng(0).geometric(0.6, len(lines))
    path = tmp_path / "it's $March.csv"
    named = lines.rename(columns={"units": 'a "b"; $c', "product": "item, as sold"})
    named.to_csv(path, index=False, date_format="%d/%m/%Y")
    message, export, _ = refusal(path)
    assert "may hold the units sold" in message
    assert "is ambiguous" in message
    assert export.read["item"] == "item, as sold"
    assert export.read["column"] in ('a "b"; $c', "other")
    assert export.sales["date"].max() == pd.Timestamp("2025-03-11")


def test_each_column_is_shown_with_values_and_its_look(tmp_path):
    till_lines(1).to_csv(tmp_path / "f.csv", index=False)
    message, export, said = refusal(tmp_path / "f.csv", "-p column unitz")
    shown = {line.split()[0]: line for line in message.splitlines() if line.startswith("  ")}
    assert list(shown)[1:] == list(till_lines(1))
    assert "fixed for each item" in shown["slot"]
    assert "7000, 7001, 7002" in shown["receipt"]
    assert (export.read["column"], said) == ("units", "")


@pytest.mark.parametrize(
    ("name", "item", "units"), [("slot_number", "Cola", 56), ("hour_as_units", "Mocha", 84)]
)
def test_plan_order_offers_one_items_units(name, item, units):
    message, history, _ = refusal(CASES / f"{name}.csv", name="plan-order")
    assert (history.values.size, history.values.sum()) == (28, units)
    assert item in message.splitlines()[-1]
    assert not any(f"-p column {wrong}" in message for wrong in ["VSlot", "hour_index", "month_no"])


def test_plan_rollover_offers_the_dates_and_the_day_of_the_file(tmp_path):
    start = pd.Series(pd.date_range("2023-01-02", periods=20, freq="11D"))
    end = (start + pd.to_timedelta(90 + start.index * 7 % 31, "D")).where(start.index < 18)
    cases = pd.DataFrame({"case": 4001 + start.index, "filed": start, "decided": end})
    cases.to_csv(tmp_path / "f.csv", index=False)
    message, history, _ = refusal(tmp_path / "f.csv", name="plan-rollover")
    assert message.endswith(f"-p start filed -p end decided -p as_of {end.max():%Y-%m-%d}")
    assert history.pending.sum() == 2


def test_sheets_with_the_same_columns_are_offered_together(tmp_path):
    lines = till_lines(2)[["when", "product", "units"]]

    def save(groups):
        with pd.ExcelWriter(tmp_path / "f.xlsx") as book:
            for name, part in lines.groupby(groups):
                part.to_excel(book, sheet_name=f"Part {name}", index=False)
        return tmp_path / "f.xlsx"

    _, export, said = refusal(save(lines["when"].dt.day // 11 + 9 * lines["when"].dt.month))
    assert (by_item(export), said) == (lines.groupby("product")["units"].sum().to_dict(), "")
    assert "If they are different shops" in refusal(save(lines.index % 2))[2]
    lines = lines.astype({"units": object})
    lines.loc[3, "units"] = "two"
    typed = '-p sheet "[Part 0, Part 1]" -p skip_invalid true'
    assert "sheet 'Part 1', row 3: 'two'" in load(save(lines.index % 2), typed)[1]
