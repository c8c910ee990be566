"""Cells as numbers, under either decimal mark, and as yes or no."""

import math
import re
import unicodedata
from collections.abc import Sequence
from functools import cache
from itertools import chain

import numpy as np

from tailplan.core.checks import Array
from tailplan_io.cells.text import Stored, key, tidy

_SIGNS = str.maketrans("−–－＋．，’٫٬", "---+.,'.,")
#: Once every currency's sign has become a dollar's. Any other code needs a space beside it.
_CURRENCY = (
    r"[A-Z]{0,2}\$|EUR|USD|GBP|CHF|JPY|CNY|INR|CAD|AUD"
    r"|(?:kr|руб|грн|лв|Rs|Rp)\.?|zł|Kč|lei|[円元원]"
)
_AMOUNT = re.compile(
    rf"([+-]?) ?(?:(?:{_CURRENCY}) ?|([A-Z]{{3}}) )?(.*?)(?: ?(-))?"
    rf"(?: ?(?:{_CURRENCY})| ([A-Z]{{3}}))?(?: ?(-))?"
)
#: Codes of currencies that, beside a number, are more often a word or a unit.
_NOT_MONEY = {"ALL", "BOB", "CUP", "GEL", "KGS", "MAD", "MOP", "PEN", "SOS", "TOP"}
#: The usual cell, which needs no tidying and has no thousands separator.
_PLAIN = re.compile(r"-?(?![1-9]\d{0,2}[.,]\d{3}$)\d{1,20}(?:([.,])\d+)?", re.ASCII)
#: No float needs more characters, and the patterns are slow on a longer text.
_LONGEST = 400
_NO_NUMBER = math.nan, math.nan
#: Ways to write "no value".
MISSING = re.compile(
    r"[\W_]*(?:n\W?[acdv]|na[nt]|null|none|nil|\\n|missing|blank|empty|unknown|tb[acd]|k\W? ?a"
    r"|н\W?д|infinity)?[\W_]*"
)
_TRUTH = {
    word: value
    for value, listed in (
        (True, "true t yes y x ✓ ✔ wahr ja j vrai oui verdadero sí si sì vero verdadeiro sim waar"),
        (True, "sant sann sand tosi kyllä prawda tak pravda ano igaz igen doğru evet da"),
        (True, "истина да так はい 是 예"),
        (False, "false f no n falsch nein faux non falso não nao onwaar nee falskt falsk usann"),
        (False, "nej nei epätosi ei fałsz nie nepravda ne hamis nem yanlış hayır nu"),
        (False, "ложь нет ні いいえ 否 아니요 아니오"),
    )
    for word in listed.split()
}


def _grammar(decimal: str, grouping: str) -> re.Pattern[str]:
    """Digits in groups of three, or in the Indian manner, then a fraction and an exponent."""
    western = rf"[1-9]\d{{0,2}}([{grouping} '])\d{{3}}(?:\1\d{{3}})*"
    indian = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if grouping == "," else ""
    fraction = rf"(?:[{decimal}]\d*)?"
    plain = rf"(?=[{decimal}]?\d)\d*{fraction}(?:[eE][+-]?\d+)?"
    return re.compile(rf"[+-]?(?:(?:{western}{indian}){fraction}|{plain})")


_CONVENTIONS = [
    (_grammar(decimal, grouping), str.maketrans(decimal, ".", f"{grouping} '"))
    for decimal, grouping in ((".", ","), (",", "."))
]


@cache
def _currencies() -> set[str]:
    from babel.core import get_global

    uses = chain.from_iterable(get_global("territory_currencies").values())
    return {code for code, _, end, tender in uses if tender and (not end or end[0] > 2020)}


def _plain_character(character: str) -> str:
    if unicodedata.category(character) == "Sc" and character not in "¢￠":  # cents are a unit
        return "$"
    return str(unicodedata.decimal(character, character))


def _without_currency(text: str) -> tuple[str, set[str]]:
    """Return the digits with any minus in front, and the three-letter codes beside them."""
    if not text.isascii():
        text = "".join(map(_plain_character, text))
    if text.startswith("(") and text.endswith(")"):  # an accountant's minus
        text = f"-{text[1:-1]}"
    if not (amount := _AMOUNT.fullmatch(text)):
        return text, set()
    sign, before, digits, minus, after, last_minus = amount.groups("")
    if digits.endswith((".", ",")):  # 12,- is twelve and no cents
        minus = ""
    return minus + last_minus + sign + digits, {before, after} - {""}


def number_readings(cell: str) -> tuple[float, float]:
    """Return the value with a decimal point and with a decimal comma, or NaN where it has none."""
    if isinstance(cell, Stored):
        return float(cell), float(cell)
    if plain := _PLAIN.fullmatch(cell):
        value = float(cell.replace(",", "."))
        return math.nan if plain[1] == "," else value, math.nan if plain[1] == "." else value
    text = tidy(cell).translate(_SIGNS)
    if len(text) > _LONGEST:
        return _NO_NUMBER
    text, codes = _without_currency(text)
    point, comma = (
        float(text.translate(table)) if grammar.fullmatch(text) else math.nan
        for grammar, table in _CONVENTIONS
    )
    if math.inf in (abs(point), abs(comma)) or (math.isnan(point) and math.isnan(comma)):
        return _NO_NUMBER
    if codes and not codes <= _currencies() - _NOT_MONEY:
        return _NO_NUMBER
    return point, math.nan if "٫" in cell or "٬" in cell else comma


def is_number(cell: str) -> bool:
    """Tell whether the cell is a number under either decimal mark."""
    return not all(map(math.isnan, number_readings(cell)))


def is_money(cell: str) -> bool:
    """Tell whether the cell is a number with a currency."""
    marked = re.search(rf"{_CURRENCY}|[A-Z]{{3}}", "".join(map(_plain_character, cell[:40])))
    return bool(marked) and is_number(cell)


def read_amounts(cells: Sequence[str]) -> Array:
    """Return `number_readings` for many cells, with shape (2, cells)."""
    whole = [float(c) if c.isdecimal() and len(c) < _LONGEST // 2 else math.nan for c in cells]
    readings = np.tile(np.array(whole, float), (2, 1))
    rest = np.flatnonzero(np.isnan(readings[0]))
    both = chain.from_iterable(number_readings(cells[index]) for index in rest.tolist())
    readings[:, rest] = np.fromiter(both, float).reshape(-1, 2).T
    return readings


def truth(cell: str) -> bool | None:
    """Return what a cell says, if that is yes or no. An empty cell says neither.

    >>> [truth(cell) for cell in ("1", "0,0", "WAHR", "non", "x", "", "2")]
    [True, False, True, False, True, None, None]
    """
    numbers = {value for value in number_readings(cell) if not math.isnan(value)}
    if numbers:
        return numbers == {1} if numbers in ({0}, {1}) else None
    return _TRUTH.get(key(cell))
