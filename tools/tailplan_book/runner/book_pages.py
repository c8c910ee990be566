"""The pages of the book that come from notebooks, in whole or in part."""

import re
from collections import Counter
from collections.abc import Mapping
from copy import deepcopy
from typing import Any

from nbformat import NotebookNode

from tailplan_book import claims
from tailplan_book.display import text, verdicts
from tailplan_book.runner import page, parameters
from tailplan_book.runner.execute import records

CHAPTERS = "book/chapters"


def fill(document: str, written: str, notebooks: Mapping[str, NotebookNode]) -> str:
    """Return a chapter in place of its stub, or a written page with its gaps filled."""
    folder, _, name = document.rpartition("/")
    if folder == CHAPTERS:
        link = (
            f'<p class="tp-download"><a href="{name}.ipynb" download>Download this page as a '
            "notebook</a>, which runs wherever tailplan is installed.</p>"
        )
        # A notebook's links are written to work from notebooks/, in JupyterLab.
        words = page.markdown(name, notebooks[name], {}, link).replace("](../book/", "](../")
        words = re.sub(r"\[([^\]]*)\]\(([\w-]+\.csv)\)", r'<a href="\2" download>\1</a>', words)
        return re.sub(r"\]\(([\w-]+)\.ipynb", r"](\1.md", words)

    def gap(match: re.Match[str]) -> str:
        if match[1] in _GAPS:
            return _GAPS[match[1]](_judged(notebooks))
        cells = (cell for cell in notebooks[match[2]].cells if cell.cell_type == "code")
        blocks = (block for cell in cells for block in page.outputs(cell, match[2], {}))
        return next(words for kind, words in blocks if kind == "live")

    return re.sub(r"^<!-- (\w+|live figure of ([\w-]+)) -->$", gap, written, flags=re.MULTILINE)


def download(notebook: NotebookNode) -> NotebookNode:
    """Return a notebook with its pictures, but without what only its page or its run needed."""
    notebook = deepcopy(notebook)
    notebook.metadata.pop("papermill", None)
    for cell in notebook.cells:
        for key in "papermill", "execution":
            cell.metadata.pop(key, None)
        if cell.cell_type == "markdown":
            cell.source = re.sub(r"\[([^\]]*)\]\(\.\./book/[^)]*\)", r"\1", cell.source)
        for output in cell.get("outputs", ()):
            output.get("metadata", {}).pop("tailplan", None)
    return notebook


#: For each chapter with claims, its notebook and its verdicts.
Judged = Mapping[str, tuple[NotebookNode, list[dict[str, Any]]]]


def _judged(notebooks: Mapping[str, NotebookNode]) -> Judged:
    return {
        name: (notebook, found)
        for name, notebook in notebooks.items()
        for found, _ in records(notebook, "claims")
    }


def _counts(judged: Judged) -> str:
    rows = []
    for name in judged:
        tally = Counter(finding.grade for finding in claims.findings(name))
        rows.append(
            {"Chapter": f"[{parameters.title(name)}](chapters/{name}.md#what-reproduces)"}
            | {words: tally[grade] for grade, words in claims.GRADES.items()}
        )
    return text.table(rows)


def _that_matter(judged: Judged) -> str:
    """Repeat the cells in which the chapters show their gravest findings."""
    parts = []
    for name, (notebook, _) in judged.items():
        cells = [cell for cell in notebook.cells if "matters" in cell.metadata.get("tags", ())]
        blocks = [block for cell in cells for _, block in page.blocks(cell, name, {})]
        words = "\n\n".join(block for block in blocks if "tp-code" not in block[:40])
        words = words.replace("](../book/", "](").replace("](#", f"](chapters/{name}.md#")
        parts.append(re.sub(r"\]\(([\w-]+)\.ipynb", r"](chapters/\1.md", words))
    return "\n\n".join(parts)


def _findings(judged: Judged) -> str:
    parts = []
    for name in judged:
        if rows := verdicts.finding_rows(name, f"chapters/{name}.md"):
            summary = f"{parameters.title(name)} ({len(rows)})"
            parts.append(page.folded("more", summary, page.boxed("findings", text.table(rows))))
    return "\n\n".join(parts)


def _claims(judged: Judged) -> str:
    rows = []
    for name, (_, found) in judged.items():
        for verdict in found:
            row = verdicts.claim_row(verdict, f"chapters/{name}.md#{verdict['see']}")
            rows.append(row | {"Claim": f"{row['Claim']}<br>*{parameters.title(name)}*"})
    sources = "\n".join(f"- {text.escape(claims.source(name))}" for name in judged)
    table = f"{sources}\n\n{page.boxed('claims', text.table(rows))}"
    return page.folded("more", f"Every check, one by one ({len(rows)})", table)


_GAPS = {"counts": _counts, "matters": _that_matter, "findings": _findings, "claims": _claims}
