"""Users' values in a message: quoted, shortened and counted."""

from collections.abc import Iterable


def shorten(text: str, limit: int = 40) -> str:
    """Return one short line, with control characters escaped."""
    if len(text) > limit:
        text = text[: limit - 3] + "..."
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def show(value: object) -> str:
    """Quote a cell or an option's value for a message."""
    if isinstance(value, str):
        return f"'{shorten(value.strip())}'"
    return shorten(repr(value))


def listing(items: Iterable[str], limit: int = 25) -> str:
    """Quote the first few distinct items, and count the rest."""
    distinct = list(dict.fromkeys(items))
    shown: list[str] = []
    for item in distinct[:limit]:
        if sum(map(len, shown)) < 300:
            shown.append(show(item))
    rest = len(distinct) - len(shown)
    return ", ".join(shown) + (f" and {rest:,} more" if rest else "")


def count(number: int, noun: str = "row") -> str:
    """Return "1 row" or "2 rows"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
