"""``tailplan build``: Jupyter Book's own build, which replaces the last one only if it succeeds."""

import re
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from tailplan.core.errors import InputError
from tailplan.project import ROOT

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
    out.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=out, prefix=".tailplan-") as built:
        install(typeset(ROOT, Path(built).resolve()), html)
    return html / "index.html"


def install(fresh: Path, html: Path) -> None:
    """Move a new book's files into place, and delete those that only the last one had."""
    mark = html / MARK
    earlier = set(mark.read_text("utf-8").splitlines()) if mark.exists() else set()
    files = {path.relative_to(fresh).as_posix() for path in fresh.rglob("*") if path.is_file()}
    for name in sorted(files - {MARK}):
        (html / name).parent.mkdir(parents=True, exist_ok=True)
        (fresh / name).replace(html / name)
    for path in list(html.rglob("*")):
        if path.relative_to(html).as_posix() in earlier - files and path.is_file():
            path.unlink()
    mark.write_text("".join(f"{name}\n" for name in sorted(files)), "utf-8")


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
