"""The Sphinx extension behind ``jupyter-book build``.

It runs the notebooks through papermill, and gives Sphinx their pages in place of the stubs in
``book/chapters``. Nothing is written among the sources.
"""

import shutil
from pathlib import Path
from typing import Any

import nbformat
from docutils import nodes
from nbformat import NotebookNode
from sphinx.errors import SphinxError

from tailplan.core.errors import InputError
from tailplan_book.runner import book_pages, live, parameters
from tailplan_book.runner.book import MARK
from tailplan_book.runner.execute import BuildError, execute_all, records

_notebooks: dict[str, NotebookNode] = {}


class NotebookError(SphinxError):
    """A notebook failed."""

    category = "Notebook error"


def _run(app: Any, env: Any, added: Any, changed: Any, removed: Any) -> list[str]:
    """Run every notebook afresh, since any change to the library may move a number."""
    try:
        _notebooks.update(execute_all(parameters.names()))
    except (BuildError, InputError) as error:
        raise NotebookError(str(error)) from None
    return list(env.found_docs)


def _fill(app: Any, name: str, source: list[str]) -> None:
    source[0] = book_pages.fill(name, source[0], _notebooks)


def _choose_scripts(app: Any, page: str, template: str, context: Any, doctree: Any) -> None:
    """Add the live figures' scripts where they are needed, and drop those of Thebe.

    Jupyter Book adds Thebe's to every page, used or not. They name a CDN, and since they are added
    twice they raise an error in the browser.
    """
    context["script_files"][:] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename} {script.attributes.get('body', '')}"
    ]
    if doctree and any("tp-live" in node.astext()[:60] for node in doctree.findall(nodes.raw)):
        for script in live.scripts():
            app.add_js_file(script.name, loading_method="defer")


def _copy_files(app: Any, error: Exception | None) -> None:
    if error is not None or app.builder.format != "html":
        return
    Path(app.outdir, MARK).touch()
    for script in live.scripts():
        shutil.copyfile(script, Path(app.outdir, "_static", script.name))
    for name, notebook in _notebooks.items():
        path = Path(app.outdir, book_pages.CHAPTERS, f"{name}.ipynb")
        path.parent.mkdir(parents=True, exist_ok=True)
        nbformat.write(book_pages.download(notebook), path)
        for file, _ in records(notebook, "file"):
            path.with_name(file["name"]).write_text(file["content"], "utf-8")


def setup(app: Any) -> dict[str, bool]:
    """Register the extension."""
    app.connect("env-get-outdated", _run)
    app.connect("source-read", _fill)
    app.connect("html-page-context", _choose_scripts)
    app.connect("build-finished", _copy_files)
    return {"parallel_read_safe": True}
