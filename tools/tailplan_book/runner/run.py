"""``tailplan run``: one notebook, the user's values, and its files."""

import json
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import nbformat

from tailplan_book.display import text
from tailplan_book.runner import owned, page, parameters, replacing, standalone, stored
from tailplan_book.runner.execute import execute, records, side_by_side


def run(
    name: str, values: Mapping[str, Any], out: Path, doubts: Sequence[str] = ()
) -> dict[str, Any]:
    """Run a notebook with checked values, write its outputs to ``out``, and return the results.

    ``doubts`` are warnings about those values, which join the notebook's own.
    """
    results, files = side_by_side({name: partial(render, name, values, out, doubts)})[name]
    replacing.write_whole(out, files)
    return results


def render(
    name: str, values: Mapping[str, Any], out: Path, doubts: Sequence[str], row: int
) -> tuple[dict[str, Any], dict[str, str]]:
    """Do all of `run` but the writing, and return the results and the text of each file.

    The progress bar takes the given ``row``.
    """
    owned.check_free(out, parameters.outputs(name), name)
    notebook = execute(name, values, row)
    [cell] = (cell for cell in notebook.cells if "finding" in cell.metadata.get("tags", ()))
    cell.outputs[:0] = [
        nbformat.v4.new_output(
            "display_data",
            {"text/markdown": text.warning(message)},
            metadata={"tailplan": {"warning": message}},
        )
        for message in doubts
    ]
    [(result, finding)] = records(notebook, "result")
    defaults = {key: item.default for key, item in parameters.declared(name).items()}
    extra = {file["name"]: file["content"] for file, _ in records(notebook, "file")}
    results = {
        **result,
        "finding": standalone.plain_text(finding),
        "notes": [standalone.plain_text(words) for _, words in records(notebook, "note")],
        "warnings": [message for message, _ in records(notebook, "warning")],
        "files": list(extra),
        "notebook": name,
        # JSON has no infinity, so an endless horizon is stored as text.
        "parameters": json.loads(json.dumps(defaults | dict(values)), parse_constant=str),
        "paths": stored.paths(values, out),
        "versions": page.versions(),
        "format": stored.FORMAT,
    }
    stamps = {file: owned.digest(content) for file, content in extra.items()}
    notebook.metadata.tailplan = {"sources": owned.sources(notebook), "files": stamps}
    html = standalone.html(parameters.title(name), page.markdown(name, notebook, values))
    files = {f"{name}.ipynb": nbformat.writes(notebook) + "\n", f"{name}.html": html, **extra}
    owned.check_free(out, parameters.outputs(name), name)
    return results, files | {"results.json": json.dumps(results, indent=2) + "\n"}
