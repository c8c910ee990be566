"""An earlier ``results.json`` as the settings for a new file."""

import json
import os
from pathlib import Path

import pytest

from tailplan_book.runner import parameters, stored

DEFAULTS = {key: item.default for key, item in parameters.declared("order-sheet").items()}
READ = {"date": "Day", "item": ["Name", "Size"], "column": "Qty", "count_rows": False}
COUNTED = {"column": None, "count_rows": True}


@pytest.fixture(autouse=True)
def _elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def rerun(read=(), then=(), typed=(), **more):
    """Return all the values of a run that follows one with the parameters ``then``."""
    values = DEFAULTS | {"history": "old.csv"} | dict(then)
    results = {"format": 1, "parameters": values, "read": READ | dict(read)} | more
    Path("results.json").write_text(json.dumps(results))
    given = stored.combined("order-sheet", [Path("results.json")], dict(typed))
    return DEFAULTS | parameters.resolve("order-sheet", given)


@pytest.mark.parametrize(
    ("read", "then", "typed", "changes"),
    [
        ({}, {}, {"history": "new.csv"}, {}),
        (COUNTED, {}, {}, COUNTED),
        ({"column": ["Rye", "Tea"], "item": None}, {}, {}, {"column": None, "item": None}),
        (
            {},
            {"column": ["Rye", "Tea"], "date": "day"},
            {},
            {"column": ["Rye", "Tea"], "date": "day"},
        ),
        ({}, {"history": None}, {}, {"date": None, "item": None, "column": None}),
        ({}, {}, {"item": "none", "date": "Paid"}, {"item": None, "date": "Paid"}),
        ({}, {}, {"count_rows": "yes"}, COUNTED),
        ({}, {"column": "Qty"}, {"count_rows": "true"}, COUNTED),
        (COUNTED, {}, {"column": "Qty"}, {}),
        (COUNTED, COUNTED, {"column": "Qty"}, {}),
        ({"column": "[kg]", "item": "None"}, {}, {}, {"column": ["[kg]"], "item": ["None"]}),
    ],
)
def test_the_columns_that_were_chosen_fill_in_what_was_unset(read, then, typed, changes):
    values = rerun(read, then, typed)
    assert {key: values[key] for key in READ} == READ | changes


def test_a_stored_default_does_not_become_the_users_price():
    values = rerun(then={"price": 18, "cost": 7.0})
    known = parameters.declared("order-sheet")
    assert [known[key].is_untouched(values[key]) for key in ("price", "cost")] == [True, False]


def test_a_stored_first_period_is_questioned_for_a_new_file_alone():
    then = {"first": "2025-04-03"}
    assert rerun(then=then)["first"] == "2025-04-03"
    assert rerun(then=then, typed={"history": "new.csv", "first": "none"})["first"] is None
    with pytest.warns(UserWarning, match="first is still 2025-04-03.*-p first none"):
        rerun(then=then, typed={"history": "new.csv"})


@pytest.mark.parametrize("file", ["shop.xlsx", "shop #2.xlsx"])
@pytest.mark.parametrize("recorded", [True, False])
def test_a_workbooks_sheet_is_found_from_another_folder(file, recorded, tmp_path):
    Path(file).touch()
    Path("out").mkdir()
    then = {"prices": f"{file}#List #1", "coming": "promo=1"}
    paths = stored.paths(then, Path("out"))
    assert paths == {"prices": f"../{file}#List #1"}
    os.chdir("out")
    values = rerun(then=then, paths=paths if recorded else {})
    assert values["prices"] == str(tmp_path.resolve() / then["prices"])
    assert values["coming"] == "promo=1"
