"""Options in a message, spelt as the person who reads it would type them."""

import datetime as dt
import re
import shlex
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

_command_line = ContextVar("command_line", default=False)


@contextmanager
def for_the_command_line() -> Iterator[None]:
    """Within this block, `option` writes ``-p name value``."""
    token = _command_line.set(True)
    try:
        yield
    finally:
        _command_line.reset(token)


def quoted(text: str) -> str:
    """Return one argument of a command, in double quotes if that is safe, as Windows needs."""
    if re.fullmatch(r"[\w.,:/+@%-]+", text):
        return text
    return shlex.quote(text) if re.search(r'["$`\\!]', text) else f'"{text}"'


def _word(value: Any) -> str:
    if value is None or isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list | tuple):
        items = (_word(item) for item in value)
        return f"[{', '.join(_in_list(item) for item in items)}]"
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def _in_list(text: str) -> str:
    return text if re.fullmatch(r"\w[\w .-]*", text) else "'" + text.replace("'", "''") + "'"


def _condition(column: str, wanted: Any) -> str:
    if isinstance(wanted, list | tuple) or "=" in column or column.startswith("{"):
        values = wanted if isinstance(wanted, list | tuple) else [wanted]
        return f"{{{_in_list(column)}: {_word(values)}}}"
    return f"{column}={_word(wanted)}"


def option(**settings: Any) -> str:
    """Spell options for a message. A value of ``...`` is one that the reader must fill in.

    >>> option(date="Sold on", count_rows=True)
    "date='Sold on', count_rows=True"
    >>> with for_the_command_line():
    ...     print(option(date="Sold on", count_rows=True, where={"shop": "North"}, column=...))
    -p date "Sold on" -p count_rows true -p where "shop=North" -p column ...
    """
    words = []
    for name, value in settings.items():
        if isinstance(value, dt.date):
            value = value.isoformat()
        if not _command_line.get():
            words.append(f"{name}={'...' if value is ... else repr(value)}")
        elif isinstance(value, Mapping):
            words += [f"-p {name} {quoted(_condition(*pair))}" for pair in value.items()]
        else:
            words.append(f"-p {name} {'...' if value is ... else quoted(_word(value))}")
    return (" " if _command_line.get() else ", ").join(words)
