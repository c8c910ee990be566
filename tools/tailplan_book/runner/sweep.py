"""``tailplan run --sweep``: one run for each combination of values, and a table of the results."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from tailplan.core.errors import InputError
from tailplan_book.display.text import inert, spreadsheet
from tailplan_book.runner import owned
from tailplan_book.runner.execute import side_by_side
from tailplan_book.runner.run import run

#: The fields of ``results.json`` that describe the run, or are tables of their own.
_LEFT_OUT = {"notebook", "parameters", "versions", "format", "files", "paths", "notes", "menu"}


def _flat(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """Give each number or text in a result a column, such as ``held_out.cvar``."""
    if isinstance(value, list) and len(value) <= 2 and not any(isinstance(x, dict) for x in value):
        value = dict(enumerate(value, 1))
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _flat(f"{name}.{key}", inner)
    elif not isinstance(value, list):
        yield name, value


def _table(rows: Sequence[Mapping[str, Any]]) -> str:
    last = ["finding", "warnings", *owned.SWEEP_COLUMNS]
    names = [name for name in dict.fromkeys(key for row in rows for key in row) if name not in last]
    names += last
    cells = ([row.get(name, "") for name in names] for row in rows)
    safe = ([inert(cell) if isinstance(cell, str) else cell for cell in line] for line in cells)
    return spreadsheet([names, *safe])


def sweep(
    name: str,
    cases: Sequence[Mapping[str, Any]],
    swept: Sequence[str],
    out: Path,
    doubts: Sequence[str],
) -> list[dict[str, Any]]:
    """Run each case into a folder of its own, write ``results.csv``, and return its rows.

    A case whose values the model refuses gets its reason in the table, and the others go on.
    """
    folders = [f"run-{number:0{len(str(len(cases)))}}" for number in range(1, len(cases) + 1)]
    owned.check_free(out, ["results.csv"], name)

    def one(folder: str, values: Mapping[str, Any], row: int) -> dict[str, Any]:
        own = {key: values[key] for key in swept}
        own = {
            key: str(value) if isinstance(value, list | dict) else value
            for key, value in own.items()
        }
        try:
            results = run(name, values, out / folder, doubts, row=row)
        except InputError as error:
            print(f"{folder}: {error}", file=sys.stderr)
            return own | {"error": str(error)}
        results["warnings"] = " ".join(results["warnings"])
        found = (
            pair for key in results if key not in _LEFT_OUT for pair in _flat(key, results[key])
        )
        fields = {f"result.{key}" if key in own else key: value for key, value in found}
        return own | fields | {"page": f"{folder}/{name}.html"}

    jobs = {folder: partial(one, folder, case) for folder, case in zip(folders, cases, strict=True)}
    rows = list(side_by_side(jobs).values())
    if all("error" in row for row in rows):
        raise InputError("no combination of the values could be run")
    owned.write_whole(out, {"results.csv": _table(rows)})
    return rows
