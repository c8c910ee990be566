"""The notebooks are stored so that nbval can check them, and it does."""

import os
import subprocess
import sys

import nbformat
import papermill
import pytest

from tailplan.project import ROOT
from tailplan.runner import parameters

NAMES = parameters.names()


@pytest.mark.parametrize("name", NAMES)
def test_every_code_cell_has_run_and_is_checked(name):
    cells = [
        cell for cell in nbformat.read(parameters.source(name), 4).cells if cell.cell_type == "code"
    ]
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    assert all(cell.outputs for cell in cells[1:])
    for cell in cells:
        assert "nbval" not in (cell.source + str(cell.metadata)).lower()
        for output in cell.outputs:
            assert set(output.data) in ({"text/markdown"}, {"text/plain"})
            assert "**Warning:**" not in output.data.get("text/markdown", "")


@pytest.mark.parametrize("name", NAMES)
def test_plain_papermill_sees_every_parameter(name):
    declared = parameters.declared(name)
    assert list(papermill.inspect_notebook(parameters.source(name))) == list(declared)
    assert all(item.meaning for item in declared.values())
    assert f"book/chapters/{name}\n" in (ROOT / "_toc.yml").read_text()


SHIFT = """
from tailplan.core import risk
exact = risk.Tails.balance
risk.Tails.balance = lambda *arguments: exact(*arguments) * 1.001
"""


def test_nbval_fails_when_a_solver_moves(tmp_path):
    startup = tmp_path / "profile_default" / "startup"
    startup.mkdir(parents=True)

    def nbval():
        command = [
            sys.executable,
            "-m",
            "pytest",
            "--nbval",
            "--nbval-current-env",
            "-x",
            "-p",
            "no:cacheprovider",
        ]
        return subprocess.run(
            [*command, parameters.source("one-idea")],
            env=os.environ | {"IPYTHONDIR": str(tmp_path)},
            capture_output=True,
            text=True,
        )

    assert nbval().returncode == 0
    (startup / "shift.py").write_text(SHIFT)
    moved = nbval()
    assert moved.returncode == 1
    assert "mismatch 'text/markdown'" in moved.stdout
