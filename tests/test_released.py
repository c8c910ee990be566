"""What was written against a release, or stored with it, still works."""

import json
from pathlib import Path

import nbformat
import pytest

from tailplan.project import ROOT
from tailplan_book.runner import parameters
from tailplan_book.runner.cli import main
from tailplan_book.runner.execute import execute_file, records

RELEASED = Path(__file__).parent / "released"
OF_THE_RUN = {"finding", "warnings", "notebook", "parameters", "versions", "format"}


def agree(now, then):
    """Check that each field of an earlier result is still there, with its value."""
    if isinstance(then, dict):
        for name in then.keys() - OF_THE_RUN:
            agree(now[name], then[name])
    elif isinstance(then, list):
        for pair in zip(now, then, strict=True):
            agree(*pair)
    else:
        assert now == (pytest.approx(then, rel=1e-5) if isinstance(then, float) else then)


def label(path):
    return f"{path.parent.name}/{path.stem}"


@pytest.mark.parametrize("path", sorted(RELEASED.glob("*/*.ipynb")), ids=label)
def test_a_saved_notebook_runs_and_finds_the_same(path):
    [(found, _)] = records(execute_file(path, {}), "result")
    agree(found, json.loads(path.with_suffix(".defaults.json").read_text()))


@pytest.mark.parametrize("path", sorted(RELEASED.glob("*/*.ipynb")), ids=label)
def test_its_parameters_keep_their_defaults(path):
    [cell] = (c for c in nbformat.read(path, 4).cells if "parameters" in c.metadata.get("tags", ()))
    then = {}
    exec(cell.source, then)
    now = parameters.declared(path.stem)
    assert {name: now[name].default for name in then["__annotations__"]} == {
        name: then[name] for name in then["__annotations__"]
    }


@pytest.mark.parametrize("path", sorted(RELEASED.glob("*/*.results.json")), ids=label)
def test_stored_results_repeat(path, tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT)
    then = json.loads(path.read_text())
    assert main(["run", then["notebook"], "-f", str(path), "--out", str(tmp_path)]) == 0
    now = json.loads((tmp_path / "results.json").read_text())
    assert then["parameters"].items() <= now["parameters"].items()
    agree(now, then)
