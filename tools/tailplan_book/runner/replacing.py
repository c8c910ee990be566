"""Replacing several files as one, so that a folder's outputs are all old or all new."""

import errno
import secrets
import shutil
import signal
import stat
import threading
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from tailplan.core.errors import InputError


@contextmanager
def scratch(folder: Path) -> Iterator[Path]:
    """Yield a new hidden folder inside ``folder``, and remove it afterwards.

    It is made like any other, so its files get the usual permissions. On Windows, those of
    `tempfile` would be closed to other users even after a move.
    """
    path = _hidden_in(folder)
    missing = _missing(folder)
    try:
        path.mkdir(parents=True)
        yield path
    finally:
        with _uninterrupted():
            _remove(path)
            _remove_if_empty(missing)


def write(folder: Path, files: Mapping[str, str]) -> None:
    """Write each name's text into a scratch ``folder``, or a new one below it."""
    folder.mkdir(exist_ok=True)
    for name, content in files.items():
        (folder / name).write_text(content, "utf-8", "backslashreplace", newline="\n")


def write_whole(folder: Path, files: Mapping[str, str]) -> None:
    """Write each name's text into ``folder``. A failure on the way leaves it as it was."""
    with scratch(folder) as drafts:
        write(drafts, files)
        replace_all(folder, files_in(drafts))


def files_in(folder: Path) -> dict[str, Path]:
    """Return every file below a folder, by the way to it from there."""
    found = sorted(path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path for path in found}


def replace_all(folder: Path, drafts: Mapping[str, Path | None]) -> None:
    """Move each draft to its name in ``folder``, and delete each file whose draft is None.

    After a failure or an interrupt, the earlier files are put back. Each is copied before it is
    replaced, not moved aside, so a file that cannot be replaced is never touched.
    """
    copies, made = _hidden_in(folder), _missing(folder)
    begun: list[str] = []
    stuck: list[str] = []
    target = folder
    try:
        for name, draft in drafts.items():
            target = folder / name
            made += _missing(target.parent)
            target.parent.mkdir(parents=True, exist_ok=True)
            if target.exists() or target.is_symlink():
                (copies / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy2(target, copies / name, follow_symlinks=False)
            begun.append(name)
            if draft is None:
                target.unlink(missing_ok=True)
            else:
                draft.replace(target)
    except BaseException as error:
        with _uninterrupted():
            stuck = [n for n in begun if not _put_back(folder / n, drafts[n], copies / n)]
        if stuck:
            raise InputError(
                f"the writing stopped at {target}, and {', '.join(stuck)} could not be put back. "
                f"Any earlier version is in {copies}."
            ) from error
        if isinstance(error, OSError):
            raise _refusal(target, error) from None
        raise
    finally:
        if not stuck:
            with _uninterrupted():
                _remove(copies)
                _remove_if_empty(made)


def check_replaceable(path: Path) -> None:
    """Refuse a file that another program holds, where the system tells that in advance."""
    try:
        path.rename(path)  # This does nothing, but Windows denies it for a file in use.
    except OSError as error:
        raise _refusal(path, error) from None


def _refusal(path: Path, error: OSError) -> InputError:
    advice = "Put that right and run again"
    if isinstance(error, PermissionError) or error.errno == errno.EBUSY:
        advice = (
            "It is probably open in another program, such as Excel, or is read-only. Close it and "
            "run again"
        )
    return InputError(
        f"cannot replace {path} ({error.strerror or error}), so no output was changed. {advice}, "
        "or choose another folder with --out."
    )


def _put_back(target: Path, draft: Path | None, copy: Path) -> bool:
    """Undo one step of `replace_all` if it was taken, and tell whether all is as before."""
    if (target if draft is None else draft).exists():
        return True
    try:
        if copy.exists() or copy.is_symlink():
            copy.replace(target)
        else:
            target.unlink(missing_ok=True)
    except OSError:
        return False
    return True


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Ignore Ctrl-C while tidying up. It reaches only the main thread."""
    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
            stack.callback(signal.signal, signal.SIGINT, handler)
        yield


def _hidden_in(folder: Path) -> Path:
    return folder / f".tailplan-{secrets.token_hex(4)}"


def _missing(folder: Path) -> list[Path]:
    """Return the folders that making this one would make, the outermost first."""
    return [each for each in (*reversed(folder.parents), folder) if not each.exists()]


def _remove_if_empty(folders: list[Path]) -> None:
    for folder in reversed(folders):
        with suppress(OSError):
            folder.rmdir()


def _remove(folder: Path) -> None:
    for path in folder.rglob("*"):
        if path.is_file() and not path.is_symlink():
            with suppress(OSError):
                path.chmod(stat.S_IREAD | stat.S_IWRITE)  # Windows keeps a read-only file.
    shutil.rmtree(folder, ignore_errors=True)
