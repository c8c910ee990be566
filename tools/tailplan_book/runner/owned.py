"""Writing files without ever destroying one that tailplan did not write."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from tailplan.core.errors import InputError
from tailplan_book.runner.replacing import check_replaceable

#: How the first line of a sweep's table ends.
SWEEP_COLUMNS = ("page", "error")


def digest(text: str) -> str:
    """Return a short fingerprint."""
    return hashlib.sha256(text.encode("utf-8", "backslashreplace")).hexdigest()[:16]


def sources(notebook: Mapping[str, Any]) -> str:
    """Return the fingerprint of a notebook's text and code, apart from injected parameters."""
    cells = [
        c for c in notebook["cells"] if "injected-parameters" not in c["metadata"].get("tags", ())
    ]
    return digest("\0".join("".join(cell["source"]) for cell in cells))


def _is_ours(path: Path, name: str) -> bool:
    """Tell whether an earlier run of the notebook ``name`` wrote a file, and nobody changed it."""
    try:
        text = path.read_bytes().decode("utf-8")
        if path.name == "results.json":
            return "tailplan" in json.loads(text)["versions"]
        if path.name == "results.csv":
            return text.partition("\n")[0].endswith(",".join(SWEEP_COLUMNS))
        if path.suffix == ".html":
            return f"Computed by the notebook <code>{name}</code>" in text
        notebook = json.loads(path.with_name(f"{name}.ipynb").read_text("utf-8"))
        stamp = notebook["metadata"].get("tailplan")
        if path.suffix != ".ipynb":
            return stamp["files"][path.name] == digest(text)
        # The first release left no stamp, but a copy of the source.
        first = (
            stamp["sources"] if stamp else sources(notebook["metadata"]["papermill"]["input_path"])
        )
        return sources(notebook) == first
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return False


def check_writable(folder: Path) -> None:
    """Refuse a folder that cannot be written to, without leaving anything in it."""
    existing = next(place for place in (folder, *folder.absolute().parents) if place.exists())
    if not existing.is_dir():
        raise InputError(f"--out must name a folder, but {existing} is a file")
    try:
        TemporaryDirectory(dir=existing, prefix=".tailplan-").cleanup()
    except OSError as error:
        raise InputError(
            f"cannot write to {existing} ({error.strerror}); choose another folder with --out"
        ) from None


def check_free(folder: Path, files: Iterable[str], name: str) -> None:
    """Refuse to go on if one of these files is the user's, or is held by another program."""
    for path in (folder / file for file in files):
        if path.is_dir():
            raise InputError(f"{path} is a folder, so the output cannot be written there")
        if not path.exists():
            continue
        check_replaceable(path)
        if not _is_ours(path, name):
            raise InputError(
                f"this would overwrite {path}, which tailplan did not write, or which has been "
                "changed since; move it, or choose another folder with --out"
            )
