"""An executed notebook as one Markdown page, for the book and for a single run alike."""

import platform
from collections.abc import Mapping
from html import escape as html_escape
from importlib.metadata import version
from typing import Any

from nbformat import NotebookNode

from tailplan.display import text
from tailplan.runner import parameters

_PACKAGES = ("tailplan", "numpy", "scipy", "pandas", "matplotlib", "papermill")


def versions() -> dict[str, str]:
    """Return the versions of what a result depends on."""
    return {"python": platform.python_version()} | {name: version(name) for name in _PACKAGES}


def _parameter_table(name: str, values: Mapping[str, Any], *, unset: bool) -> str:
    rows = []
    for item in parameters.declared(name).values():
        value = values.get(item.name, item.default)
        if value not in (None, ""):
            words = text.escape(f"{value:.15g}" if isinstance(value, float) else value)
            words = f"= **{words}**" + ("" if value == item.default else " (changed)")
        elif unset:
            words = "is not set"
        else:
            continue
        rows.append({"Parameter": f"`{item.name}` {words}", "Meaning": text.escape(item.meaning)})
    return boxed("parameters", text.table(rows))


def _outputs(cell: NotebookNode) -> list[str]:
    blocks, pictures = [], ""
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
            blocks.append(f'<figure class="panels">{pictures}{caption}</figure>')
            pictures = ""
        elif "text/markdown" in data:
            kind = next((key for key in ("result", "warning", "claims") if key in record), None)
            words = data["text/markdown"].removeprefix("> ")
            blocks.append(boxed(kind, words) if kind else words)
        else:
            plain = html_escape(output.get("text") or data.get("text/plain", ""))
            blocks.append(f"<pre>{plain}</pre>")
    return [*blocks, f'<figure class="panels">{pictures}</figure>'] if pictures else blocks


def boxed(kind: str, markdown: str) -> str:
    """Wrap Markdown in a block that the style sheet knows."""
    return f'<div class="tp-{kind}">\n\n{markdown}\n\n</div>'


def markdown(name: str, notebook: NotebookNode, values: Mapping[str, Any]) -> str:
    """Lay out a notebook for reading.

    The finding moves up under the opening words, and the parameters cell becomes a table of the
    values used. Code is folded if tagged ``hide-input``, and left out if tagged ``remove-input``.
    A parameters cell with that tag has its table at the end.
    """
    blocks: list[str] = []
    ending = ["## This run"]
    for cell in notebook.cells:
        tags = cell.metadata.get("tags", ())
        if "remove-cell" in tags:
            continue
        if cell.cell_type != "code":
            blocks.append(cell.source)
        elif "parameters" in tags:
            inline = "remove-input" not in tags
            (blocks if inline else ending).append(_parameter_table(name, values, unset=inline))
        else:
            code, shown = f"````python\n{cell.source}\n````", _outputs(cell)
            label = "Code"
            if "finding" in tags:
                blocks[1:1], shown, label = shown, [], "Code that solves the model"
            if "hide-input" in tags:
                shown.append(
                    f'<details class="tp-code"><summary>{label}</summary>\n\n{code}\n\n</details>'
                )
            elif "remove-input" not in tags:
                shown.insert(0, code)
            blocks += shown
    used = text.listed(f"{package} {number}" for package, number in versions().items())
    return "\n\n".join([*blocks, *ending, f"Computed by the notebook `{name}` with {used}."]) + "\n"
