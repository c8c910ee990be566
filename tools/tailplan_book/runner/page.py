"""An executed notebook as one Markdown page, for the book and for a single run alike."""

import platform
from collections.abc import Iterator, Mapping
from html import escape as html_escape
from importlib.metadata import version
from itertools import groupby
from typing import Any

from nbformat import NotebookNode

from tailplan_book.display import text
from tailplan_book.runner import live, parameters

_PACKAGES = ("tailplan", "numpy", "scipy", "pandas", "matplotlib", "papermill")
#: A block of Markdown, and what the notebook recorded it as, if anything.
Block = tuple[str | None, str]


def versions() -> dict[str, str]:
    """Return the versions of what a result depends on."""
    return {"python": platform.python_version()} | {name: version(name) for name in _PACKAGES}


def boxed(kind: str, markdown: str) -> str:
    """Wrap Markdown in a block that the style sheet knows."""
    return f'<div class="tp-{kind}">\n\n{markdown}\n\n</div>'


def folded(kind: str, summary: str, markdown: str) -> str:
    """Hide Markdown behind a summary, which opens it without any script."""
    return f'<details class="tp-{kind}"><summary>{summary}</summary>\n\n{markdown}\n\n</details>'


def _parameter_table(name: str, values: Mapping[str, Any]) -> str:
    rows: dict[bool, list[dict[str, str]]] = {True: [], False: []}
    for item in parameters.declared(name).values():
        value = values.get(item.name, item.default)
        is_set = value not in (None, "") and (value is not False or item.default is not False)
        words = text.escape(f"{value:.15g}" if isinstance(value, float) else value)
        words = f" = **{words}**" + ("" if value == item.default else " (changed)")
        rows[is_set].append(
            {"Parameter": f"`{item.name}`{words * is_set}", "Meaning": text.escape(item.meaning)}
        )
    tables = [boxed("parameters", text.table(each)) for each in rows.values() if each]
    if rows[False]:
        tables[-1] = folded("more", "Parameters that are not set", tables[-1])
    return "\n\n".join(tables)


def outputs(cell: NotebookNode, name: str, values: Mapping[str, Any]) -> Iterator[Block]:
    """Yield what a cell showed. Pictures join the caption that follows them."""
    pictures = ""
    for output in cell.outputs:
        data, metadata = output.get("data", {}), output.get("metadata", {})
        record = metadata.get("tailplan", {})
        if "image/png" in data:
            details = {"alt": "A figure"} | metadata.get("image/png", {})
            attributes = " ".join(
                f'{key}="{html_escape(str(value))}"' for key, value in details.items()
            )
            pictures += (
                f'<img {attributes} src="data:image/png;base64,{data["image/png"].strip()}">'
            )
        elif "caption" in record:
            caption = f"<figcaption>{html_escape(record['caption'])}</figcaption>"
            if "live" in record:
                yield "live", live.html(record["live"], pictures, caption, name, values)
            else:
                yield None, f'<figure class="panels">{pictures}{caption}</figure>'
            pictures = ""
        elif "text/markdown" in data:
            kinds = ("result", "warning", "claims", "findings", "value", "more")
            kind = next((key for key in kinds if key in record), None)
            words = data["text/markdown"].removeprefix("> ")
            if kind and "fold" in record:
                yield kind, folded("more", html_escape(record["fold"]), boxed(kind, words))
            else:
                yield kind, boxed(kind, words) if kind else words
        elif output.get("name") != "stderr":
            plain = html_escape(output.get("text") or data.get("text/plain", ""))
            yield None, f'<pre class="tp-printed">{plain.rstrip()}</pre>'
    if pictures:
        yield None, f'<figure class="panels">{pictures}</figure>'


def blocks(cell: NotebookNode, name: str, values: Mapping[str, Any]) -> list[Block]:
    """Return a cell's text, or its code and what that showed."""
    tags = cell.metadata.get("tags", ())
    if cell.cell_type != "code":
        return [(None, boxed("proposition", cell.source) if "proposition" in tags else cell.source)]
    if "parameters" in tags:
        return [("ending" if "remove-input" in tags else None, _parameter_table(name, values))]
    code, shown = f"````python\n{cell.source}\n````", list(outputs(cell, name, values))
    if "remove-input" in tags:
        return shown
    if "hide-input" in tags:
        label = "Code of the finding at the top" if "finding" in tags else "Code"
        return [*shown, (None, folded("code", label, code))]
    return [(None, code), *shown]


def _joined(notebook: NotebookNode, in_book: bool) -> list[NotebookNode]:
    """Return the cells to show. Folded code that shows nothing shares the next cell's fold."""
    cells: list[NotebookNode] = []
    for cell in notebook.cells:
        tags = cell.metadata.get("tags", ())
        if "remove-cell" in tags or ("book-only" in tags and not in_book):
            continue
        before = cells[-1].metadata.get("tags", ()) if cells else ()
        if "hide-input" in tags and "hide-input" in before and not cells[-1].outputs:
            cell = NotebookNode(cell | {"source": f"{cells.pop().source}\n\n\n{cell.source}"})
        cells.append(cell)
    return cells


def markdown(name: str, notebook: NotebookNode, values: Mapping[str, Any], link: str = "") -> str:
    """Lay out a notebook for reading, by the tags that the guide to adding a chapter lists.

    The finding moves up under the opening words, together with every warning on the way to it.
    In the book, ``link`` is a line that goes under the title.
    """
    cells = _joined(notebook, bool(link))
    top: list[str] = []
    body: list[str] = []
    ending, found = ["## This run"], False
    for solution, run in groupby(cells[1:], lambda c: "solution" in c.metadata.get("tags", ())):
        part = [] if solution else body
        for cell in run:
            finding = "finding" in cell.metadata.get("tags", ())
            for kind, block in blocks(cell, name, values):
                rises = (finding and "tp-code" not in block[:40]) or (
                    kind == "warning" and not found
                )
                (top if rises else ending if kind == "ending" else part).append(block)
            found |= finding
        if solution:
            body.append(folded("solution", "Solution", "\n\n".join(part)))
    title, _, opening = cells[0].source.partition("\n")
    used = text.listed(f"{package} {number}" for package, number in versions().items())
    ending.append(f"Computed by the notebook `{name}` with {used}.")
    return "\n\n".join(filter(None, [title, link, opening.strip(), *top, *body, *ending])) + "\n"
