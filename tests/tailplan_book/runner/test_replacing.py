"""A folder's outputs are all old or all new, whatever stops the writing."""

import os
import stat
from pathlib import Path

import nbformat
import pytest

from tailplan.core.errors import InputError
from tailplan_book.runner import book, cli, replacing, run

FILES = ["order-sheet.ipynb", "order-sheet.html", "orders.csv", "results.json"]
LOCKED = PermissionError(13, "Access is denied")


@pytest.fixture(autouse=True)
def _no_kernel(tmp_path, monkeypatch):
    """Stand in for a notebook, with outputs that all depend on its values."""

    def execute(name, values, row):
        if values.get("ahead") == 0:
            raise InputError("ahead is too small")
        records = {"result": {"units": 1}}, {"file": {"name": "orders.csv", "content": str(values)}}
        cell = nbformat.v4.new_code_cell(metadata={"tags": ["finding"]})
        cell.outputs = [
            nbformat.v4.new_output(
                "display_data", {"text/markdown": str(values)}, metadata={"tailplan": record}
            )
            for record in records
        ]
        return nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell("# Title"), cell])

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(run, "execute", execute)


def tailplan(words):
    return cli.main(["run", "order-sheet", "--out", "out/deep", *words.split()])


def everything():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


def stop_at(patch, name, error, *, after=False, function="replace"):
    """Have every move to a file fail, or only the first, just ``after`` it was made."""
    move, seen = getattr(os, function), []

    def failing(source, target):
        if not Path(target).as_posix().endswith(name) or seen:
            return move(source, target)
        if after:
            seen.append(move(source, target))
        raise error

    patch.setattr(os, function, failing)


@pytest.mark.parametrize("function", ["replace", "rename"])
@pytest.mark.parametrize("name", FILES)
def test_a_locked_file_is_named_and_nothing_changes(name, function, monkeypatch, capsys):
    assert tailplan("-p price 20") == 0
    before = everything()
    with monkeypatch.context() as patch:
        stop_at(patch, name, LOCKED, function=function)
        assert tailplan("-p price 30") == 2
    said = capsys.readouterr().err
    assert f"cannot replace {Path('out/deep', name)}" in said
    assert "Excel" in said
    assert everything() == before
    assert tailplan("-p price 30") == 0
    now = everything()
    assert now.keys() == before.keys()
    assert all(now[path] != before[path] for path in now if path.is_file())


@pytest.mark.parametrize("earlier", [False, True])
@pytest.mark.parametrize("after", [False, True])
@pytest.mark.parametrize("name", FILES)
def test_an_interrupt_midway_changes_nothing(name, after, earlier, monkeypatch):
    if earlier:
        tailplan("-p price 20")
    before = everything()
    stop_at(monkeypatch, name, KeyboardInterrupt(), after=after)
    assert tailplan("-p price 30") == 130
    assert everything() == before


@pytest.mark.parametrize("name", ["results.csv", "run-1/orders.csv", "run-3/results.json"])
def test_a_sweeps_table_and_pages_change_together(name, monkeypatch):
    assert tailplan("--sweep price 20 21") == 0
    before = everything()
    with monkeypatch.context() as patch:
        stop_at(patch, name, LOCKED)
        assert tailplan("--sweep price 30 31 32") == 2
    assert everything() == before
    assert tailplan("--sweep price 30 31 32") == 0


def test_a_sweep_that_is_refused_gives_its_reason_once_and_leaves_nothing(capsys):
    assert tailplan("-p ahead 0 --sweep price 20 21") == 2
    assert capsys.readouterr().err.endswith("\nrun-1, run-2: ahead is too small\n")
    assert not everything()


@pytest.mark.parametrize("name", ["index.html", "new/page.html", book.MARK])
def test_a_book_is_replaced_whole_or_not_at_all(name, monkeypatch):
    def build(folder):
        with replacing.scratch(Path()) as fresh:
            replacing.write(fresh, {"index.html": folder})
            replacing.write(fresh / folder, {"page.html": folder})
            book.install(fresh, Path("html"))

    build("old")
    before = everything()
    stop_at(monkeypatch, name, LOCKED)
    with pytest.raises(InputError, match="cannot replace"):
        build("new")
    assert everything() == before


def test_an_earlier_file_that_cannot_be_put_back_is_kept(monkeypatch):
    replacing.write_whole(Path("out"), {"a": "old", "b": "old"})
    stop_at(monkeypatch, "out/b", LOCKED)
    move = os.replace

    def lock_after_the_move(source, target):
        move(source, target)
        stop_at(monkeypatch, "out/a", LOCKED)

    monkeypatch.setattr(os, "replace", lock_after_the_move)
    with pytest.raises(InputError, match="a could not be put back"):
        replacing.write_whole(Path("out"), {"a": "new", "b": "new"})
    assert [path.read_text() for path in Path("out").glob(".*/a")] == ["old"]


def test_drafts_are_made_with_the_usual_permissions():
    """On Windows a file keeps the access of the folder that it was made in."""
    replacing.write(Path("usual"), {"file": ""})
    with replacing.scratch(Path("out")) as drafts:
        assert stat.S_IMODE(drafts.stat().st_mode) == stat.S_IMODE(Path("usual").stat().st_mode)
    tailplan("")
    modes = {path.stat().st_mode for path in Path("out/deep").iterdir()}
    assert modes == {Path("usual/file").stat().st_mode}
