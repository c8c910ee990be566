"""The notebooks are stored so that nbval can check them, and are shaped to teach."""

import ast
import os
import re
import subprocess
import sys
import warnings

import nbformat
import numpy as np
import pandas as pd
import papermill
import pytest
from scipy import stats

import tailplan as tp
from tailplan.project import DATA, ROOT
from tailplan_book import claims
from tailplan_book.runner import parameters

NAMES = parameters.names()
CHAPTERS = [name for name in NAMES if not parameters.title(name).startswith("Worksheet")]


@pytest.mark.parametrize("name", NAMES)
def test_every_code_cell_has_run_and_is_checked(name):
    cells = [
        cell for cell in nbformat.read(parameters.source(name), 4).cells if cell.cell_type == "code"
    ]
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    for cell in cells:
        assert "nbval" not in (cell.source + str(cell.metadata)).lower()
        for output in cell.outputs:
            assert set(output.data) <= {"text/markdown", "text/plain"}
            assert "**Warning:**" not in output.data.get("text/markdown", "")


@pytest.mark.parametrize("name", NAMES)
def test_plain_papermill_sees_every_parameter(name):
    declared = parameters.declared(name)
    assert list(papermill.inspect_notebook(parameters.source(name))) == list(declared)
    assert all(item.meaning for item in declared.values())
    assert f"book/chapters/{name}\n" in (ROOT / "_toc.yml").read_text()


def tagged(name, *tags):
    cells = nbformat.read(parameters.source(name), 4).cells
    return [cell for cell in cells if set(tags) & set(cell.metadata.get("tags", ()))]


def steps(name):
    """Return the code that a reader sees without opening anything."""
    cells = nbformat.read(parameters.source(name), 4).cells
    code = [cell for cell in cells if cell.cell_type == "code"]
    return [cell for cell in code if set(cell.metadata.get("tags", ())) <= {"matters"}]


@pytest.mark.parametrize("name", NAMES)
def test_cells_are_short(name):
    cells = nbformat.read(parameters.source(name), 4).cells
    code = [c for c in cells if c.cell_type == "code" and c not in tagged(name, "parameters")]
    assert max(len(cell.source.splitlines()) for cell in code) <= 30
    assert sum(cell.source.count("show.live(") for cell in code) == 1


@pytest.mark.parametrize("name", CHAPTERS)
def test_the_visible_cells_run_as_a_script(name, tmp_path, monkeypatch, backtest_once):
    assert len(steps(name)) >= 4
    solutions = [cell for cell in tagged(name, "solution") if cell.cell_type == "code"]
    script = "\n".join(cell.source for cell in tagged(name, "parameters") + steps(name) + solutions)
    for node in ast.walk(ast.parse(script)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            for module in (
                [node.module] if hasattr(node, "module") else [n.name for n in node.names]
            ):
                assert re.fullmatch(r"tailplan|typing|(scipy|numpy|pandas|matplotlib)\S*", module)
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) == "tp":
            assert node.attr in tp.__all__
    monkeypatch.chdir(tmp_path)
    with warnings.catch_warnings(action="error", category=UserWarning):
        exec(compile(script, name, "exec"), {"__name__": "__main__"})


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_proves_and_ends_with_exercises(name):
    text = "\n".join(cell.source for cell in nbformat.read(parameters.source(name), 4).cells)
    assert text.count("*Proof.*") >= len(tagged(name, "proposition")) >= 1
    assert "**By hand" in text
    exercises = re.findall(r"^\*\*\d\. ", text.partition("## Exercises")[2], re.MULTILINE)
    solved = [cell for cell in tagged(name, "solution") if cell.get("outputs")]
    assert 3 <= len(exercises) <= min(4, len(solved))


@pytest.mark.parametrize("name", sorted(path.stem for path in (DATA / "claims").iterdir()))
def test_each_finding_that_matters_has_lines_that_recompute_it(name):
    lines = [cell for cell in steps(name) if cell in tagged(name, "matters")]
    assert len(lines) >= sum(finding.grade == "conclusion" for finding in claims.findings(name))
    for cell in lines:  # the summary page shows each apart from its chapter
        exec(cell.source, {"tp": tp, "np": np, "pd": pd, "stats": stats})


SHIFT = """
from tailplan.core import risk
exact = risk.Tails.balance
risk.Tails.balance = lambda *arguments: exact(*arguments) * 1.001
"""


def test_nbval_fails_when_a_solver_moves(tmp_path):
    """nbval's own run of this notebook shows that it passes without the shift."""
    startup = tmp_path / "profile_default" / "startup"
    startup.mkdir(parents=True)

    (startup / "shift.py").write_text(SHIFT)
    options = ["--nbval", "--nbval-current-env", "-x", "-p", "no:cacheprovider"]
    moved = subprocess.run(
        [sys.executable, "-m", "pytest", *options, parameters.source("one-idea")],
        env=os.environ | {"IPYTHONDIR": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert moved.returncode == 1
    assert "mismatch 'text/markdown'" in moved.stdout
