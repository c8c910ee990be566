"""Jupyter Book's own command, but a notebook that is found in a folder is not run again.

Usage: ``python build_book.py FOLDER ARGUMENTS...``
"""

import sys
from pathlib import Path

import nbformat
from jupyter_book.cli.main import main

from tailplan_book.runner import execute

FOLDER, run = Path(sys.argv.pop(1)), execute.execute


def stored_or_run(name, values, row):
    path = FOLDER / f"{name}.ipynb"
    return nbformat.read(path, 4) if path.exists() else run(name, values, row)


execute.execute = stored_or_run
main()
