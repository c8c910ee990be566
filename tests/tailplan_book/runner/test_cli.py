"""The command among a user's own files, terminals and interruptions."""

import csv
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import nbformat
import pytest
from scipy import stats

import tailplan as tp
from folders import RELEASED
from tailplan.core.errors import InputError
from tailplan.project import ROOT
from tailplan_book.runner import book, cli, execute, owned, stored

FIRST_RELEASE = RELEASED / "0.1.0"
COMMAND = [sys.executable, "-m", "tailplan"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals, pipes and make")


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    "words", ["list", "list plan-order", "--help", "run plan-ordr", "run plan-order -p bta 1"]
)
def test_what_needs_no_solver_does_not_load_scipy(words):
    command = [sys.executable, "-X", "importtime", "-m", "tailplan", *words.split()]
    loaded = subprocess.run(command, capture_output=True, text=True).stderr
    assert "tailplan_book.runner.cli" in loaded
    assert "scipy" not in loaded


def test_every_public_name_loads_on_demand():
    assert [getattr(tp, name).__name__ for name in tp.__all__] == tp.__all__
    assert set(tp.__all__) <= set(dir(tp))
    assert not hasattr(tp, "Newsvender")


def test_a_curve_takes_its_numbers_in_order():
    for curve in tp.Ramp(20, 0.15, 50), tp.Bass(0.01, 0.15, 2000), tp.Constant(50):
        assert tp.parse(repr(curve)) == curve
    assert tp.Ramp(20, 0.15, 50) == tp.parse("Ramp(20, 0.15, 50)")


def test_a_run_on_windows_output_keeps_its_minus_and_repeats_from_another_folder(tmp_path):
    Path("past.csv").write_text("sold\n0\n100\n0\n100\n")
    words = ["run", "plan-order", "past.csv", "-p", "shortage", "30", "--out", "a/b"]
    env = os.environ | {"PYTHONIOENCODING": "cp1252"}
    said = subprocess.check_output([*COMMAND, *words], env=env).decode("cp1252")
    results = json.loads(Path("a/b/results.json").read_text())
    assert "−" in results["finding"]
    assert results["finding"].replace("−", "-") in said
    notebook = nbformat.read("a/b/plan-order.ipynb", 4)
    assert notebook.metadata.papermill.input_path == "plan-order.ipynb"

    # A file of the same name in the new folder must not stand in for the one that was read.
    (tmp_path / "elsewhere").mkdir()
    os.chdir("elsewhere")
    Path("past.csv").write_text("sold\n1\n")
    history = stored.read_file(Path("../a/b/results.json"))["history"]
    assert Path(history).samefile(tmp_path / "past.csv")

    # Our own outputs may be replaced, until the user works in one of them.
    names = ["plan-order.ipynb", "plan-order.html", "results.json"]
    owned.check_free(tmp_path / "a/b", names, "plan-order")
    notebook.cells.append(nbformat.v4.new_markdown_cell("My notes"))
    nbformat.write(notebook, tmp_path / "a/b/plan-order.ipynb")
    with pytest.raises(ValueError, match=r"overwrite .*plan-order\.ipynb"):
        owned.check_free(tmp_path / "a/b", names, "plan-order")


def test_a_first_releases_results_find_their_file_from_another_folder(tmp_path):
    results = json.loads((FIRST_RELEASE / "plan-order.results.json").read_text())
    results["parameters"]["history"] = "data/past.csv"
    for folder in "shop/data", "shop/_build/plan-order":
        Path(folder).mkdir(parents=True)
    Path("shop/data/past.csv").write_text("sold\n1\n")
    path = Path("shop/_build/plan-order/results.json")
    path.write_text(json.dumps(results))
    assert Path(stored.read_file(path)["history"]).samefile("shop/data/past.csv")
    owned.check_free(path.parent, [path.name], "plan-order")


@pytest.mark.parametrize(
    ("words", "file"),
    [
        ("one-idea", "results.json"),
        ("one-idea", "one-idea.ipynb"),
        ("one-idea", "one-idea.html"),
        ("order-sheet", "orders.csv"),
        ("one-idea --sweep beta 0 0.5", "results.csv"),
    ],
)
@pytest.mark.parametrize("content", ['{"cells": [], "metadata": {}}', "mine", "[1]", ""])
def test_a_users_file_is_never_overwritten(words, file, content, capsys):
    Path(file).write_text(content)
    assert cli.main(["run", *words.split(), "--out", "."]) == 2
    assert f"would overwrite {file}" in capsys.readouterr().err
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [(file, content)]


def test_a_rebuild_keeps_what_the_user_put_beside_the_book():
    def build(*names):
        for name in names:
            Path("new", name).parent.mkdir(parents=True, exist_ok=True)
            Path("new", name).write_text(" ".join(names))
        book.install(Path("new"), Path("html"))

    build("index.html", "book/old.html")
    for name in "CNAME", "book/mine.pdf":
        Path("html", name).write_text("mine")
    build("index.html", "book/new.html")
    found = {path.name: path.read_text() for path in Path("html").rglob("[!.]*") if path.is_file()}
    new = "index.html book/new.html"
    assert found == {"CNAME": "mine", "mine.pdf": "mine", "index.html": new, "new.html": new}


def test_a_folder_that_cannot_be_written_is_refused_before_the_run(monkeypatch, capsys):
    def refuse(**options):
        raise PermissionError(13, "Permission denied")

    # File modes would not stop the superuser, as whom the tests may run.
    monkeypatch.setattr(owned, "TemporaryDirectory", refuse)
    monkeypatch.setattr(execute.papermill, "execute_notebook", pytest.fail)
    for words in ["run", "one-idea"], ["build"]:
        assert cli.main([*words, "--out", "locked/deep"]) == 2
        assert f"cannot write to {Path.cwd()} (Permission denied)" in capsys.readouterr().err


@posix
def test_a_closed_pipe_is_nobodys_mistake():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*COMMAND, "list"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")


def test_a_value_error_from_a_bug_is_not_blamed_on_the_user(monkeypatch, capsys):
    monkeypatch.setattr(cli.parameters, "names", lambda: int("a bug"))
    assert cli.main(["list"]) == 1
    assert "a fault in tailplan" in capsys.readouterr().err
    for code, kind in (
        ("import numpy as np; np.ones(2) + np.ones(3)", execute.BuildError),
        ("import tailplan as tp; tp.Sample([])", InputError),
    ):
        cell = nbformat.v4.new_code_cell(code)
        language = {"kernelspec": {"language": "python", "name": "python3", "display_name": ""}}
        nbformat.write(nbformat.v4.new_notebook(cells=[cell], metadata=language), "n.ipynb")
        with pytest.raises(kind):
            execute.execute_file(Path("n.ipynb"), {})


def interrupt(words, wait):
    """Press Ctrl-C once `wait` returns. Python reports each import, which shows how far it is."""
    with subprocess.Popen(
        [*COMMAND, *words.split(), "--out", "out"],
        env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"},
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        wait(process.stderr)
        os.killpg(process.pid, signal.SIGINT)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode == 130
    assert not list(Path("out").rglob("*"))


@posix
@pytest.mark.parametrize("loaded", ["tailplan_book.runner.cli", "nbformat", "ipykernel.kernelapp"])
def test_an_interrupted_run_is_quiet_and_leaves_nothing(loaded):
    interrupt("run data-driven", lambda said: any(line.endswith(f" {loaded}\n") for line in said))


@posix
def test_an_interrupted_build_is_quiet_and_leaves_nothing():
    def wait(said):
        any(line.endswith(" tailplan_book.runner.cli\n") for line in said)
        for _ in range(600):
            if list(Path("out").glob("*/_build")):
                return
            time.sleep(0.1)

    interrupt("build", wait)


def test_a_sweep_writes_a_page_and_a_row_for_each_value():
    demands = "[4, 8, 12]", "gamma(4, scale=15)", "gamma(-1)"
    words = ["run", "one-idea", "-p", "beta", "0.5", "--sweep", "demand", *demands]
    assert cli.main([*words, "--out", "out"]) == 2
    with Path("out/results.csv").open(encoding="utf-8-sig") as file:
        *rows, refused = csv.DictReader(file)
    given = cli.parameters.declared("one-idea")
    shop = tp.Newsvendor(**{n: given[n].default for n in ("price", "cost", "salvage", "shortage")})
    for row, demand in zip(rows, ([4, 8, 12], stats.gamma(4, scale=15)), strict=True):
        assert float(row["tail_profit"]) == pytest.approx(shop.solve(demand, 0.5).tail_profit)
        assert Path("out", row["page"]).exists()
    assert tuple(row["demand"] for row in (*rows, refused)) == demands
    assert "demand has parameters" in refused["error"]
    owned.check_free(Path("out"), ["results.csv"], "one-idea")


def test_several_sweeps_give_every_combination():
    sweeps = [["beta", "0", "0.5"], ["scrap", "-1", "3e0"]]
    cases = cli._cases("cvar-rollover", {"holding": "2"}, sweeps)
    assert cases == [{"holding": 2, "beta": b, "scrap": s} for b in (0, 0.5) for s in (-1, 3)]


@posix
def test_make_names_the_python_that_it_needs():
    for name in "Makefile", "pyproject.toml", "constraints.txt":
        shutil.copy(ROOT / name, name)
    Path("old.py").write_text("import sys\nsys.version_info = (3, 9, 2)\nexec(sys.argv[2])\n")
    command = ["make", "book", f"PYTHON={sys.executable} old.py"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode
    assert "needs Python 3.11 or later, not 3.9" in done.stderr
    assert not Path(".venv").exists()
