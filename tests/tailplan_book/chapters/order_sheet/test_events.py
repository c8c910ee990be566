"""The order sheet through a closure, a promotion, a peak and a long horizon."""

import shlex
import warnings

import numpy as np
import pytest

import tailplan as tp
from folders import CASES
from tailplan_book.chapters import order_sheet
from tills import load

SHOP = tp.Newsvendor(price=5, cost=2)


def sheet(path, typed="", ahead=1, coming=None, first=None):
    export = load(path, shlex.split(typed))[0]
    shops = dict.fromkeys(export.sales["item"], SHOP)
    past, days = order_sheet.horizon(export, shops, first, ahead)
    with warnings.catch_warnings(action="error"):
        features = order_sheet.features(export, past, days, coming)
        return order_sheet.OrderSheet(past, shops, days, features, (0, 1, None))


def ordered(found, item="A"):
    return found.orders().query("item == @item")["order"].tolist()


@pytest.mark.parametrize(
    ("name", "feature", "coming", "expected"),
    [
        ("item_gap", None, None, [63, 125, 36]),
        ("xmas_zeros", None, None, [63, 125, 36]),
        ("discount_once50", "discount", "discount=10", [62]),
        ("promo_text", "promo", "promo=leaflet", [87]),
        ("promo_pct", "discount", "discount=20", [87]),
        ("weekly_xmas", None, None, [600, 203]),
    ],
)
def test_cases(name, feature, coming, expected):
    typed = f"-p features {feature}" if feature else ""
    found = sheet(CASES / f"{name}.csv", typed, len(expected), coming)
    np.testing.assert_allclose(ordered(found), expected, rtol=0.05)


def test_one_wrong_temperature_changes_nothing():
    with_it, without = (
        ordered(sheet(CASES / "temp99.csv", f"-p features temp {more}", coming="temp=25"))
        for more in ("", "-p where temp=-50..")
    )
    np.testing.assert_allclose(with_it, without, rtol=0.02)


def test_one_coming_day_does_not_change_another():
    quiet, extreme = (
        sheet(CASES / "discount_once50.csv", "-p features discount", 2, {"discount": [each, 10]})
        for each in (0, 50)
    )
    assert ordered(quiet)[1] == ordered(extreme)[1]


def test_a_dropped_item_is_not_ordered_and_is_named():
    found = sheet(CASES / "dropped_item.csv")
    assert (ordered(found, "Tonic"), found.doubts["Tonic"][-1]) == (
        [0],
        "no sales in the last 6 weeks",
    )


def test_numbered_days_have_their_week():
    found = sheet(CASES / "numbered_days.csv", "-p item id", 7)
    by_weekday = np.quantile(found.past.demand.reshape(10, 7, 3), 0.6, axis=0)
    np.testing.assert_allclose(found.orders()["order"], by_weekday.ravel(), atol=2)


def test_a_peak_seen_once_is_pointed_out():
    found = sheet(CASES / "weekly_xmas.csv", "-p where date=2024-03-01..")
    assert found.doubts["A"] == ["it peaked at this time last year, which the order ignores"]


@pytest.mark.parametrize(
    ("first", "ahead", "reach"), [(None, 5, [1, 5]), ("2026-03-16", 1, [14, 14])]
)
def test_the_replay_orders_as_far_ahead_as_the_sheet(first, ahead, reach):
    found = sheet(CASES / "weekly_xmas.csv", ahead=ahead, first=first)
    assert found.trial.rows["ahead"].agg(["min", "max"]).tolist() == reach
    rules = dict.fromkeys(["forecast", "pooled", "repeat"], "")
    assert order_sheet.verdict(found.trial, rules, "week")[0].endswith(f"{reach[1]} weeks ahead.")
