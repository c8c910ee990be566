"""The command at the end of a refusal does all that was asked for, once it is pasted."""

import json
import shlex
from pathlib import Path

import pytest

from tailplan.core.errors import InputError
from tailplan_book.runner import cli, offer, parameters, run

LINE = 'tailplan run order-sheet "my sales.csv" -p date Day -p column Qty'
REFUSAL = f"Which column has the units?\n\n  Day  2025-01-06\n  Qty  3\n\n{LINE}"


@pytest.fixture
def refused(tmp_path, monkeypatch, capsys):
    """Return the last line that a command prints, and the values that its notebooks got."""
    monkeypatch.chdir(tmp_path)

    def command(words):
        cases = []

        def execute(name, values, row):
            cases.append(values)
            raise InputError(REFUSAL)

        monkeypatch.setattr(run, "execute", execute)
        assert cli.main(shlex.split(words)[1:]) == 2
        said = capsys.readouterr().err
        assert said.count(REFUSAL) == 1
        return said.splitlines()[-1], sorted(cases, key=lambda case: str(sorted(case.items())))

    return command


@pytest.mark.parametrize(
    "rest",
    [
        "",
        "-p prices 'list $1.xlsx#Bob s' -p beta 0.9 -p ahead 7 --out 'next week'",
        "-p price 18 -p cost 7 -p salvage -0.5",
        "-p coming promo=1 -p coming 'sky=light rain'",
        "-p prices p.csv -p price_columns price=RRP -p price_columns 'item=Item #'",
        "-p coming '{promo: [0, 1]}'",
        "-p beta 0.5 --sweep caution 0 1 --sweep prices 'a b.csv' none --out out",
    ],
)
def test_the_offered_command_asks_for_the_same(refused, rest):
    line, first = refused(f"tailplan run order-sheet 'my sales.csv' -p column Slot {rest}")
    assert line.startswith(LINE)
    again, second = refused(line)
    assert second == [case | {"date": "Day", "column": "Qty"} for case in first]
    assert again == line
    assert ("--out" in line) == ("--out" in rest)


def test_a_stored_run_adds_only_what_differs_from_the_defaults(refused):
    values = {key: item.default for key, item in parameters.declared("order-sheet").items()}
    values |= {"history": "old.csv", "ahead": 7, "item": "Name"}
    Path("results.json").write_text(json.dumps({"format": 1, "parameters": values}))
    line, _ = refused("tailplan run order-sheet 'my sales.csv' -f results.json")
    assert line == f"{LINE} -p ahead 7"


def test_any_other_refusal_is_left_alone():
    message = f"{LINE}\nis not the last line"
    assert offer.completed(message, "order-sheet", {"ahead": 7}) == message
