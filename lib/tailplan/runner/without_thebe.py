"""A Sphinx extension that drops the scripts for running code in the browser.

Jupyter Book adds them to every page, used or not. They name a CDN, and since they are added twice
they raise an error in the browser.
"""

from typing import Any


def _drop(app: Any, page: str, template: str, context: dict[str, Any], doctree: Any) -> None:
    context["script_files"][:] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename} {script.attributes.get('body', '')}"
    ]


def setup(app: Any) -> dict[str, bool]:
    """Register the extension."""
    app.connect("html-page-context", _drop)
    return {"parallel_read_safe": True}
