"""Rewrite the accepted outputs in ``notebooks/``. This is what ``make accept`` runs."""

import sys

import nbformat

from tailplan_book.folders import NOTEBOOKS
from tailplan_book.runner import parameters
from tailplan_book.runner.execute import execute_all
from tailplan_book.runner.replacing import write_whole


def accept(names: list[str]) -> None:
    """Store each notebook's text outputs. Pictures and metadata differ between machines."""
    for name, executed in execute_all(names).items():
        notebook = nbformat.read(parameters.source(name), as_version=4)
        for cell, ran in zip(notebook.cells, executed.cells, strict=True):
            if cell.cell_type == "code":
                cell.execution_count, cell.outputs = ran.execution_count, ran.outputs
                for output in cell.outputs:
                    if "data" in output:
                        output.data.pop("image/png", None)
                        output.metadata = {}
        write_whole(NOTEBOOKS, {f"{name}.ipynb": nbformat.writes(notebook) + "\n"})


if __name__ == "__main__":
    accept(sys.argv[1:] or parameters.names())
