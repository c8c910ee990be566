"""One cell as a number, under either decimal mark."""

import math
import re

from tailplan.reading.cells import STORED, tidy

_SIGNS = str.maketrans("−–－＋．，’", "---+.,'")
_CURRENCY = re.compile(
    r"(?:US|NZ|HK|[ACRS])?\$|[£¥₹€₩₽₺₪₫₱₦฿￥]|EUR|USD|GBP|CHF|JPY|CNY|INR|CAD|AUD|kr\.?|zł|Kč"
)
_AMOUNT = re.compile(rf"([+-]?) ?(?:(?:{_CURRENCY.pattern}) ?)?(.*?) ?(?:{_CURRENCY.pattern})?")
#: The usual cell, which needs no tidying and has no thousands separator.
_PLAIN = re.compile(r"-?(?![1-9]\d{0,2}[.,]\d{3}$)\d{1,20}(?:([.,])\d+)?")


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


def number_readings(cell: str) -> tuple[float, float]:
    """Return the value with a decimal point and with a decimal comma, or NaN where it has none."""
    if cell.startswith(STORED):
        return float(cell[1:]), float(cell[1:])
    if plain := _PLAIN.fullmatch(cell):
        value = float(cell.replace(",", "."))
        return math.nan if plain[1] == "," else value, math.nan if plain[1] == "." else value
    text = tidy(cell).translate(_SIGNS)
    if text.startswith("(") and text.endswith(")"):  # an accountant's minus
        text = f"-{text[1:-1]}"
    if amount := _AMOUNT.fullmatch(text):
        text = amount[1] + amount[2]
    point, comma = (
        float(text.translate(table)) if grammar.fullmatch(text) else math.nan
        for grammar, table in _CONVENTIONS
    )
    return (math.nan, math.nan) if math.isinf(point) or math.isinf(comma) else (point, comma)


def is_number(cell: str) -> bool:
    """Tell whether the cell is a number under either decimal mark."""
    return not all(map(math.isnan, number_readings(cell)))
