"""What a notebook puts on its page.

Everything that a reader sees is text that nbval compares, or a picture with a text twin. What
the runner needs besides travels in the outputs' metadata, which nbval ignores.
"""

import base64
import json
import sys
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, is_dataclass
from inspect import cleandoc
from itertools import zip_longest
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from IPython import get_ipython
from IPython.display import display
from matplotlib.axes import Axes

from tailplan.core.results import Result, readable_fields
from tailplan.core.robust import Robust
from tailplan.core.solution_quality import Advice, summary
from tailplan_book.claims import Verdict
from tailplan_book.display import chart, text, verdicts
from tailplan_book.display.live import Figure, Slider, State

#: With no more items than this, a run ends too soon to need reports.
_QUIET_ITEMS = 200
_seen: set[str] = set()
_waiting: list[str] = []


def start() -> None:
    """Set the style of figures and of a cell's last line, and show each warning once as a note."""

    def keep(message: Any, category: type[Warning], *_: Any, **__: Any) -> None:
        if issubclass(category, UserWarning | RuntimeWarning) and str(message) not in _seen:
            _seen.add(str(message))
            _waiting.append(str(message))

    chart.use_style()
    _seen.clear()
    warnings.showwarning = keep
    warnings.simplefilter("always", UserWarning)
    if shell := get_ipython():
        last_line = shell.display_formatter.ipython_display_formatter
        for kind in Result, Advice, pd.DataFrame, pd.Series:
            last_line.for_type(kind, _value)
        last_line.for_type(Robust, lambda value: _markdown(value._repr_markdown_(), value=True))
        plain = shell.display_formatter.formatters["text/plain"]
        for kind in float, np.floating:
            plain.for_type(kind, lambda value, printer, _: printer.text(text.num(float(value))))


def _cell(value: Any) -> Any:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, pd.Timestamp):
        return str(value).removesuffix(" 00:00:00")
    return value if isinstance(value, Real) else text.escape(value)


def _value(value: Result | Advice | pd.DataFrame | pd.Series) -> None:
    """Show a result or a table that ends a cell, rounded for reading."""
    if isinstance(value, Advice):
        value = summary(value)
    if isinstance(value, Result):
        columns = readable_fields(value)
        names = [f"`{name}`" for name in columns]
        cases = zip_longest(*columns.values(), fillvalue="")
        rows = [dict(zip(names, case, strict=True)) for case in cases]
    elif isinstance(value, pd.Series):
        # Its entries may each be of another size, so each is rounded by itself.
        cells = [text.about(x) if isinstance(x, float) else _cell(x) for x in value]
        named = zip(map(_cell, value.index), cells, strict=True)
        heading = text.escape(value.index.name or " "), text.escape(value.name or "value")
        rows = [dict(zip(heading, pair, strict=True)) for pair in named]
    else:
        numbered = value.index.name is None and value.index.dtype.kind == "i"
        frame = (
            value if numbered else value.reset_index(names=[n or " " for n in value.index.names])
        )
        names = [text.num(name) if isinstance(name, float) else text.escape(name) for name in frame]
        rows = [dict(zip(names, map(_cell, row), strict=True)) for row in frame.itertuples(False)]
    _markdown(text.table(rows) if rows else "(no rows)", value=True)


def _warn() -> None:
    """Show the warnings that have come up, so that they stand above what they concern."""
    while _waiting:
        message = _waiting.pop(0)
        note = {"text/markdown": text.warning(message)}
        display(note, raw=True, metadata={"tailplan": {"warning": message}})


def _markdown(source: str, **record: Any) -> None:
    _warn()
    display({"text/markdown": source}, raw=True, metadata={"tailplan": record})


def say(*paragraphs: str) -> None:
    """Show paragraphs of Markdown, leaving out empty ones."""
    _markdown("\n\n".join(cleandoc(part) for part in paragraphs if part))


def note(words: str) -> None:
    """Show a paragraph that the command prints too, after the finding."""
    if words:
        _markdown(" ".join(words.split()), note=True)


def table(rows: Sequence[Mapping[str, Any]], fold: str = "") -> None:
    """Show a whole table. With ``fold``, the page hides it behind those words."""
    _markdown(text.table(rows), **({"fold": fold, "more": True} if fold else {}))


def file(name: str, content: str, words: str) -> None:
    """Have ``content`` written to the file ``name`` beside the page, and show ``words``."""
    _markdown(words, file={"name": name, "content": content})


def progress(done: int, total: int) -> None:
    """Report on a long run. The command passes this on, and the page leaves it out."""
    if total > _QUIET_ITEMS:
        print(f"{done:,} of {total:,} items planned", file=sys.stderr, flush=True)


def finding(words: str, result: Any, **more: Any) -> None:
    """Show the page's finding, and record the result for ``results.json``."""

    def encode(value: Any) -> Any:
        if is_dataclass(value) and not isinstance(value, type):
            return asdict(value)
        return value.tolist() if isinstance(value, np.ndarray | np.generic) else str(value)

    record = json.loads(json.dumps(asdict(result) | more, default=encode), parse_constant=str)
    _markdown(" ".join(words.split()), result=record)


def figure(*panels: Axes, caption: str) -> None:
    """Show panels under one caption. Each is its own picture, so they stack on a phone."""
    _pictures(panels)
    caption = " ".join(caption.split())
    _markdown(f"*{text.escape(caption)}*", caption=caption)


def live(state: Callable[..., State], *sliders: Slider, caption: str) -> None:
    """Show a figure that has sliders on the page, and is a still picture in the notebook.

    ``state`` takes each slider's value by its name, and is called for every combination.
    """
    drawn, caption = Figure(state, sliders), " ".join(caption.split())
    _pictures(drawn.still())
    words = " ".join(drawn.first.sentence.split())
    display(
        {"text/markdown": f"{words}\n\n*{text.escape(caption)}*", "text/plain": drawn.digest()},
        raw=True,
        metadata={"tailplan": {"caption": caption, "live": drawn.record()}},
    )


def _pictures(panels: Sequence[Axes]) -> None:
    _warn()
    for axes in panels:
        alt, numbers = chart.finish(axes)
        drawing = axes.get_figure(root=True)
        assert drawing is not None
        width, height = (drawing.get_size_inches() * 96).round().astype(int).tolist()
        display(
            {
                "image/png": base64.b64encode(chart.png(axes)).decode(),
                "text/plain": f"[{alt} {numbers}]",
            },
            raw=True,
            metadata={"image/png": {"width": width, "height": height, "alt": alt}},
        )


def findings(chapter: str) -> None:
    """Count a chapter's findings, and list them."""
    _markdown(verdicts.count_in_words(chapter))
    if rows := verdicts.finding_rows(chapter):
        _markdown(text.table(rows), findings=True)


def claims(judged: Sequence[Verdict]) -> None:
    """Show a chapter's claims, folded, but for those that have a table of their own."""
    rows = [verdicts.claim_row(asdict(verdict)) for verdict in judged if not verdict.group]
    fold = f"Every check, one by one ({len(rows)})"
    _markdown(text.table(rows), claims=[asdict(verdict) for verdict in judged], fold=fold)
