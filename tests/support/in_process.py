"""Running a notebook in this process, for tests that are not about the kernel.

A kernel takes seconds to start and to load SciPy and Matplotlib. nbval runs every notebook in a
real one, with every picture and every position of the sliders.
"""

import ast
import warnings
from dataclasses import replace
from threading import Lock
from types import SimpleNamespace
from unittest.mock import patch

import matplotlib
import nbformat
from IPython.core.formatters import DisplayFormatter

from tailplan_book import show

#: A sweep runs notebooks in threads, and here they share `show`.
_ONE_AT_A_TIME = Lock()


def execute(path, values, check=lambda tree, variables: None):
    """Return the notebook at ``path`` with its outputs, for the parameters in ``values``.

    After each cell, ``check`` is given its syntax tree and the notebook's variables.
    """
    notebook, formatter = nbformat.read(path, 4), DisplayFormatter()
    variables = {"__name__": "__main__"}

    def display(data, raw=True, metadata=None):
        cell.outputs.append(nbformat.v4.new_output("display_data", data, metadata=metadata or {}))

    shell = SimpleNamespace(display_formatter=formatter)
    page = {"display": display, "get_ipython": lambda: shell, "_waiting": [], "_seen": set()}
    with (
        _ONE_AT_A_TIME,
        patch.multiple(show, **page),
        matplotlib.rc_context(),
        warnings.catch_warnings(),
    ):
        for cell in notebook.cells:
            if cell.cell_type == "code":
                cell.outputs = []
                tree = ast.parse(cell.source)
                value = _last_value(tree, path.name, variables)
                if value is not None and (data := formatter.format(value)[0]):
                    display(data)
                check(tree, variables)
                if "parameters" in cell.metadata.get("tags", ()):
                    variables |= values
    return notebook


def _last_value(tree, name, variables):
    """Run a cell, and return the value of its last line if that is an expression."""
    *body, last = tree.body
    if not isinstance(last, ast.Expr):
        return exec(compile(tree, name, "exec"), variables)
    exec(compile(ast.Module(body, []), name, "exec"), variables)
    return eval(compile(ast.Expression(last.value), name, "eval"), variables)


def at_its_start(slider):
    """Return a slider that has only the position which the parameters give."""
    return _only(slider, {slider.start})


def at_its_ends(slider):
    """Return a slider that has that position, and its first and its last."""
    return _only(slider, {0, slider.start, len(slider.values) - 1})


def _only(slider, positions):
    kept = sorted(positions)
    values, shown = ([each[index] for index in kept] for each in (slider.values, slider.shown))
    return replace(slider, values=values, shown=shown, start=kept.index(slider.start))
