"""Cells as text, and the forms in which they are shown and compared."""

import unicodedata


class Stored(str):
    """The text of a number that a workbook stores as such, and that no decimal mark can change."""


def text_of_cell(value: object) -> str:
    """Return the text of any value that a workbook may hold.

    >>> [text_of_cell(value) for value in (12.0, 0.5, True, "Rye")]
    ['12', '0.5', 'TRUE', 'Rye']
    """
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float | int):
        return Stored(repr(value).removesuffix(".0"))
    return str(value).removesuffix(" 00:00:00")


def trimmed(cell: str) -> str:
    """Return a cell as the file shows it, without the spaces around it. Items are named so."""
    return unicodedata.normalize("NFC", cell.strip())


def tidy(cell: str) -> str:
    """Drop invisible characters and stray spaces. Headers are named so."""
    if not cell.isprintable():
        cell = "".join(c for c in cell if c.isprintable() or c.isspace())
    return " ".join(cell.split())


def key(cell: str) -> str:
    """Return the form in which headers and filter values are compared."""
    return tidy(unicodedata.normalize("NFKC", cell)).casefold()
