"""The command that a worksheet's refusal offers, completed with all else that was asked for."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from tailplan.core.option_format import for_the_command_line, option, quoted
from tailplan_book.runner import parameters


def completed(
    message: str,
    name: str,
    values: Mapping[str, Any],
    sweeps: Sequence[Sequence[str]] = (),
    out: Path | None = None,
) -> str:
    """Return a refusal whose last line, if it is a command, does all that the user asked.

    The worksheet ``name`` has put the file and the options of reading there. This adds the rest of
    the checked ``values``, the ``sweeps`` as they were typed, and the folder ``out`` if one was.
    """
    if not message.rstrip().rpartition("\n")[2].startswith(f"tailplan run {name} "):
        return message
    from tailplan_book.worksheets import options  # the reader loads SciPy

    known = parameters.declared(name)
    said = {"history", *options(values), *(key for key, *_ in sweeps)}
    rest = {k: v for k, v in values.items() if k not in said and not known[k].is_untouched(v)}
    with for_the_command_line():
        words = [message.rstrip(), option(**rest)]
    words += [" ".join(["--sweep", *map(quoted, sweep)]) for sweep in sweeps]
    if out is not None:
        words.append(f"--out {quoted(str(out))}")
    return " ".join(filter(None, words))
