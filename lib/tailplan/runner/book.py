"""``tailplan build``: run every notebook, then hand the pages to Jupyter Book."""

import re
import shutil
import subprocess
import sys
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

from nbformat import NotebookNode

from tailplan.display import show, text
from tailplan.papers.claims import VERDICTS, source
from tailplan.project import ROOT
from tailplan.runner import page, parameters
from tailplan.runner.execute import BuildError, execute_all, records

#: Marks a folder as ours to replace.
_MARK = ".tailplan-book"


def build(out: Path) -> Path:
    """Write the book to ``out/html`` and return its first page. A failure leaves the old book."""
    html = out / "html"
    if html.exists() and not (html / _MARK).exists() and (html.is_file() or any(html.iterdir())):
        raise ValueError(
            f"{html} is not a book built by tailplan; move it, or choose another --out"
        )
    out.mkdir(parents=True, exist_ok=True)
    notebooks = execute_all(parameters.names())
    print("Writing the pages", file=sys.stderr)
    with TemporaryDirectory() as sources, TemporaryDirectory(dir=out, prefix=".tailplan-") as built:
        stage(Path(sources), notebooks)
        fresh = typeset(Path(sources), Path(built).resolve())
        (fresh / _MARK).touch()
        if html.exists():
            html.rename(Path(built, "previous"))
        fresh.rename(html)
    return html / "index.html"


def stage(folder: Path, notebooks: Mapping[str, NotebookNode]) -> None:
    """Gather the written pages and the generated ones, away from any ``.venv``."""
    for name in ("_config.yml", "_toc.yml"):
        shutil.copyfile(ROOT / name, folder / name)
    ignored = shutil.ignore_patterns("chapters", ".*")
    shutil.copytree(ROOT / "book", folder / "book", ignore=ignored)
    chapters = folder / "book" / "chapters"
    chapters.mkdir()
    for name, notebook in notebooks.items():
        # A notebook's links are written to work from notebooks/, in JupyterLab.
        words = page.markdown(name, notebook, {}).replace("](../book/", "](../")
        words = re.sub(r"\]\(([\w-]+)\.ipynb", r"](\1.md", words)
        (chapters / f"{name}.md").write_text(words, "utf-8")
    with (folder / "book" / "reproduces.md").open("a", encoding="utf-8") as summary:
        summary.write(f"\n{_all_claims(notebooks)}\n")


def _all_claims(notebooks: Mapping[str, NotebookNode]) -> str:
    counts, sections = [], []
    for name, notebook in notebooks.items():
        for claims, _ in records(notebook, "claims"):
            tally, title = Counter(claim["verdict"] for claim in claims), parameters.title(name)
            counts.append(
                {"Chapter": f"[{title}](chapters/{name}.md)"}
                | {verdict.capitalize(): tally[verdict] for verdict in VERDICTS}
            )
            rows = [show.claim_row(claim, f"chapters/{name}.md#{claim['see']}") for claim in claims]
            sections += [
                f"## {title}",
                text.escape(source(name)),
                page.boxed("claims", text.table(rows)),
            ]
    return "\n\n".join([text.table(counts), *sections])


def typeset(sources: Path, out: Path) -> Path:
    """Run Jupyter Book with every warning as an error, and return the folder of HTML."""
    command = [
        sys.executable,
        "-P",
        "-c",
        "from jupyter_book.cli.main import main; main()",
        "build",
    ]
    options = [str(sources), "--path-output", str(out), "-W", "-n", "--keep-going", "--all", "-q"]
    done = subprocess.run([*command, *options], capture_output=True, text=True, errors="replace")
    if done.returncode:
        raise BuildError(
            f"the pages did not build:\n{done.stderr.partition('Traceback')[0] or done.stderr}"
        )
    return out / "_build" / "html"
