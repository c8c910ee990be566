"""The finding quotes money only from the user's own prices."""

import numpy as np
import pandas as pd
import pytest

from tailplan_book.chapters import order_sheet
from tailplan_book.runner import parameters

DEFAULTS = {key: item.default for key, item in parameters.declared("order-sheet").items()}


@pytest.fixture(scope="module")
def export(tmp_path_factory):
    path = tmp_path_factory.mktemp("shop") / "sales.csv"
    units = np.random.default_rng(0).poisson(40, 60)
    days = pd.date_range("2025-01-06", periods=units.size)
    pd.DataFrame({"date": days, "item": "Rye", "units": units}).to_csv(path, index=False)
    return order_sheet.read_shop(path, column="units")


def finding(export, **typed):
    values = DEFAULTS | parameters.resolve("order-sheet", typed)
    amounts = {name: values[name] for name in order_sheet.PRICE_NAMES}
    made_up = order_sheet.made_up_prices(amounts, with_file=False)
    shops = order_sheet.shops(export, None, order_sheet.general_prices(amounts, False), None)
    past, days = order_sheet.horizon(export, shops, None, 1)
    aim = values["beta"], values["caution"], values["min_service"]
    sheet = order_sheet.OrderSheet(past, shops, days, [{}], aim)
    table = order_sheet.complete(sheet.orders(), export, sheet.doubts)
    return order_sheet.headline(sheet, table, "profit", "as usual", made_up), table


@pytest.mark.parametrize(
    ("typed", "level", "options"),
    [
        ({}, "68%", "-p price ... -p cost ..."),  # 13 / 19
        ({"price": "30"}, "81%", "-p cost ..."),  # 25 / 31
        ({"cost": "7"}, "68%", "-p price ..."),
        ({"salvage": "0", "shortage": "0"}, "61%", "-p price ... -p cost ..."),  # 11 / 18
        ({"min_service": "0.9"}, "90%", "-p price ... -p cost ..."),
        ({"min_service": "0.5"}, "68%", "-p price ... -p cost ..."),
        ({"beta": "0.9", "caution": "0"}, "68%", "-p price ... -p cost ..."),
    ],
)
def test_a_service_level_stands_for_made_up_money(export, typed, level, options):
    words, table = finding(export, **typed)
    assert f"service level of {level}**" in words
    assert f"add `{options}`" in words
    assert "profit" not in words
    assert "earned" not in words
    assert 100 * (1 - table["chance_short"][0]) == pytest.approx(int(level[:-1]), abs=8)


def test_caution_gives_the_service_level_that_results(export):
    words, table = finding(export, beta="0.9")
    assert table["chance_short"][0] > 0.6
    assert f"service level of {1 - table['chance_short'][0]:.0%}**" in words


@pytest.mark.parametrize(
    "typed", [{"price": "18", "cost": "7"}, {"overage": "6", "underage": "13"}]
)
def test_the_users_own_prices_give_money_and_the_same_orders(export, typed):
    words, table = finding(export, **typed)
    assert "for an expected" in words
    assert "earned" in words
    assert table["order"].equals(finding(export)[1]["order"])
