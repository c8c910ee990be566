"""A user's mistake exits with status 2, and a fault of ours with 1."""

import sys
import traceback
from typing import Any

from tailplan.core.errors import InputError

#: What the kernel writes to its error stream when a cell fails for a user's mistake.
MARK = "\x1emistake\n"
#: A value that we refused, or a file that cannot be read or written. Any other error is our fault.
MISTAKES = (InputError, OSError)


def report(error: BaseException) -> int:
    """Say what went wrong, and return the exit status."""
    if isinstance(error, OSError):
        _say(f"{error.filename or 'cannot go on'}: {error.strerror or error}")
    elif isinstance(error, InputError | RuntimeError):
        _say(str(error))
    else:
        traceback.print_exception(error)
    if isinstance(error, MISTAKES):
        return 2
    _say("this is a fault in tailplan or its installation, not in your input.")
    return 1


def _say(words: str) -> None:
    print(f"tailplan: {words}", file=sys.stderr)


def load_ipython_extension(shell: Any) -> None:
    """Have the kernel mark mistakes, since papermill passes on only an error's name and text."""

    def mark(result: Any) -> None:
        if isinstance(result.error_in_exec, MISTAKES):
            print(MARK, end="", file=sys.stderr, flush=True)

    shell.events.register("post_run_cell", mark)
