"""Telling a user's mistake from a fault of ours, although both may be a ``ValueError``."""

import sys
import traceback
from typing import Any

from tailplan.core.errors import InputError

#: What the kernel writes to its error stream when a cell fails for a user's mistake.
MARK = "\x1emistake\n"


def is_mistake(error: BaseException | None) -> bool:
    """Tell whether a file is to blame, or a value that we refused."""
    return isinstance(error, InputError | OSError)


def report(error: BaseException) -> int:
    """Say what went wrong, and return the exit status."""
    if isinstance(error, OSError):
        print(
            f"tailplan: {error.filename or 'cannot go on'}: {error.strerror or error}",
            file=sys.stderr,
        )
        return 2
    if is_mistake(error):
        print(f"tailplan: {error}", file=sys.stderr)
        return 2
    if not isinstance(error, RuntimeError):
        traceback.print_exception(error)
    else:
        print(f"tailplan: {error}", file=sys.stderr)
    print(
        "tailplan: this is a fault in tailplan or its installation, not in your input.",
        file=sys.stderr,
    )
    return 1


def load_ipython_extension(shell: Any) -> None:
    """Have the kernel mark mistakes, since papermill passes on only an error's name and text."""

    def mark(result: Any) -> None:
        if is_mistake(result.error_in_exec):
            print(MARK, end="", file=sys.stderr, flush=True)

    shell.events.register("post_run_cell", mark)
