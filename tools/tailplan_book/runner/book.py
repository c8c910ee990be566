"""``tailplan build``: Jupyter Book's own build, which replaces the last one only if it succeeds."""

import re
import subprocess
import sys
from pathlib import Path

from tailplan.core.errors import InputError
from tailplan.project import ROOT
from tailplan_book.runner import replacing

#: Marks a folder as a book of ours, and lists the files in it that `build` wrote.
MARK = ".tailplan-book"


def build(out: Path) -> Path:
    """Write the book to ``out/html`` and return its first page.

    A failure leaves the old book, and a file that the user put beside it stays in any case.
    """
    html, mark = out / "html", out / "html" / MARK
    if html.exists() and not mark.exists() and (html.is_file() or any(html.iterdir())):
        raise InputError(
            f"{html} is not a book built by tailplan; move it, or choose another --out"
        )
    with replacing.scratch(out) as built:
        install(typeset(ROOT, built.resolve()), html)
    return html / "index.html"


def install(fresh: Path, html: Path) -> None:
    """Move a new book's files into place, and delete those that only the last one had.

    A failure or an interrupt leaves the last book whole.
    """
    mark = html / MARK
    earlier = set(mark.read_text("utf-8").splitlines()) if mark.exists() else set()
    names = sorted(replacing.files_in(fresh).keys() - {MARK})
    replacing.write(fresh, {MARK: "".join(f"{name}\n" for name in names)})
    stale = dict.fromkeys(sorted(earlier & replacing.files_in(html).keys()))
    replacing.replace_all(html, stale | replacing.files_in(fresh))


def typeset(sources: Path, out: Path) -> Path:
    """Run Jupyter Book with every warning as an error, and return the folder of HTML."""
    main = "from jupyter_book.cli.main import main; main()"
    options = [str(sources), "--path-output", str(out), "-W", "-n", "--keep-going", "--all", "-q"]
    with subprocess.Popen(
        [sys.executable, "-P", "-c", main, "build", *options],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        errors="replace",
    ) as process:
        said = ""
        try:
            for line in process.stderr or ():
                if re.match(r"\[\d+/\d+\] ", line):  # a notebook is done
                    print(line, end="", file=sys.stderr)
                else:
                    said += line
        except BaseException:
            process.kill()  # its kernels end with it
            process.wait()
            raise
    if process.returncode:
        cause = re.sub(r"\x1b\[[\d;]*m", "", said.rpartition("Traceback")[0] or said)
        raise RuntimeError(f"the pages did not build:\n{cause}")
    return out / "_build" / "html"
