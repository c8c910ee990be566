"""A live figure as HTML. It shows its still picture until ``live.js`` takes over."""

import json
from collections.abc import Mapping
from html import escape
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from tailplan.core.option_format import for_the_command_line, option
from tailplan.project import ROOT
from tailplan_book.runner import parameters


def scripts() -> list[Path]:
    """Return the scripts that a page with a live figure needs, in order. Bokeh's draw it."""
    package = find_spec("bokeh")
    assert package is not None and package.origin is not None
    folder = Path(package.origin).with_name("server") / "static" / "js"
    return [folder / "bokeh.min.js", folder / "bokeh-api.min.js", ROOT / "book/static/live.js"]


def _command(name: str, values: Mapping[str, Any], sliders: list[dict[str, Any]]) -> str:
    """Return the command of this run, without the parameters that the sliders set."""
    known, moved = parameters.declared(name), {each["name"] for each in sliders}
    kept = {k: v for k, v in values.items() if k not in moved and not known[k].is_untouched(v)}
    return f"tailplan run {name} {option(**kept)}".strip()


def html(
    record: Mapping[str, Any], still: str, caption: str, name: str, values: Mapping[str, Any]
) -> str:
    """Lay out a figure on one line, as Markdown needs. ``values`` are the run's parameters."""
    with for_the_command_line():
        sliders = [
            each | {"typed": [option(**{each["name"]: value}) for value in each["values"]]}
            for each in record["sliders"]
        ]
        command = _command(name, values, sliders)
    state = record["states"][record["start"]]
    inputs = "".join(
        f"<label><span>{escape(each['label'])} <output>{escape(each['shown'][each['start']])}"
        f'</output></span><input type="range" name="{each["name"]}" min="0" step="1" '
        f'max="{len(each["values"]) - 1}" value="{each["start"]}" autocomplete="off" '
        f'aria-label="{escape(each["label"])}"></label>'
        for each in sliders
    )
    facts = "".join(
        f"<div><span>{escape(label)}</span><strong>{escape(value)}</strong></div>"
        for label, value in state["facts"].items()
    )
    sentence = "".join(
        f"<strong>{escape(part)}</strong>" if index % 2 else escape(part)
        for index, part in enumerate(state["sentence"].split("**"))
    )
    typed = " ".join([command, *(each["typed"][each["start"]] for each in sliders)])
    controls = [{key: each[key] for key in ("shown", "typed")} for each in sliders]
    data = json.dumps({**record, "sliders": controls, "command": command}, separators=(",", ":"))
    data = data.replace("<", "\\u003c")
    return (
        f'<figure class="panels tp-live"><div class="tp-sliders" hidden>{inputs}</div>'
        f'<div class="tp-facts">{facts}</div><div class="tp-plots">{still}</div>'
        f'<p class="tp-sentence" aria-live="polite">{sentence}</p>'
        f'<code class="tp-command">{escape(typed)}</code>'
        f'<script type="application/json">{data}</script>{caption}</figure>'
    )
