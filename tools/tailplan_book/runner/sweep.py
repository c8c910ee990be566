"""``tailplan run --sweep``: one run for each combination of values, and a table of the results."""

import sys
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from tailplan.core.errors import InputError
from tailplan_book.display.text import inert, spreadsheet
from tailplan_book.runner import owned, replacing
from tailplan_book.runner.execute import side_by_side
from tailplan_book.runner.run import render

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
    reword: Callable[[str], str] = str,
) -> list[dict[str, Any]]:
    """Run each case into a folder of its own, write ``results.csv``, and return its rows.

    A case whose values the model refuses gets its reason in the table, and the others go on.
    ``reword`` completes such a reason. No earlier file is replaced until all cases have run.
    """
    folders = [f"run-{number:0{len(str(len(cases)))}}" for number in range(1, len(cases) + 1)]
    owned.check_free(out, ["results.csv"], name)

    def one(drafts: Path, folder: str, values: Mapping[str, Any], row: int) -> dict[str, Any]:
        own = {key: values[key] for key in swept}
        own = {
            key: str(value) if isinstance(value, list | dict) else value
            for key, value in own.items()
        }
        try:
            results, files = render(name, values, out / folder, doubts, row)
        except InputError as error:
            return own | {"error": reword(str(error))}
        replacing.write(drafts / folder, files)
        results["warnings"] = " ".join(results["warnings"])
        found = (
            pair for key in results if key not in _LEFT_OUT for pair in _flat(key, results[key])
        )
        fields = {f"result.{key}" if key in own else key: value for key, value in found}
        return own | fields | {"page": f"{folder}/{name}.html"}

    with replacing.scratch(out) as drafts:
        jobs = {f: partial(one, drafts, f, case) for f, case in zip(folders, cases, strict=True)}
        rows = side_by_side(jobs)
        _report_refusals(rows)
        replacing.write(drafts, {"results.csv": _table(list(rows.values()))})
        owned.check_free(out, ["results.csv"], name)
        replacing.replace_all(out, replacing.files_in(drafts))
    return list(rows.values())


def _report_refusals(rows: Mapping[str, Mapping[str, Any]]) -> None:
    """Give each reason once, with the folders of its runs. It is an error if no run is left."""
    refused = defaultdict(list)
    for folder, row in rows.items():
        if "error" in row:
            refused[row["error"]].append(folder)
    reasons = "\n".join(f"{', '.join(folders)}: {reason}" for reason, folders in refused.items())
    if all("error" in row for row in rows.values()):
        raise InputError(f"no combination of the values could be run.\n{reasons}")
    if reasons:
        print(reasons, file=sys.stderr)
