"""Numbers and tables as Markdown, in a form that is the same on every machine."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from math import floor, inf, isfinite, log10
from numbers import Real
from typing import Any

from tailplan.core.rounding import NOISE, about, column, trimmed
from tailplan.core.rounding import fixed as fixed

#: Amounts this close, as a share, differ only by the tolerance of a search.
_SAME = 1e-7


def num(value: float, digits: int = 4) -> str:
    """Round to significant digits. This suits parameters; results are rounded by `about`.

    >>> [num(x) for x in (58.7143, 13538.9, 60.0, -0.012345, 1e-13)]
    ['58.71', '13,539', '60', '−0.01235', '0']
    """
    if not isfinite(value):
        return str(value)
    if abs(value) < NOISE:
        return "0"
    return trimmed(value, max(digits - 1 - floor(log10(abs(value))), 0))


def pct(share: float, places: int = 1) -> str:
    """Write a share as a percentage, without trailing zeros.

    >>> pct(0.2), pct(0.0512)
    ('20%', '5.1%')
    """
    return f"{trimmed(100 * share, places)}%"


def chance(share: float, size: float = inf) -> str:
    """Write a share that was estimated from ``size`` observations, never as 0% or 100%.

    A new value exceeds all of those with a chance of ``1 / (size + 1)``, so the share is kept at
    least that far from 0 and from 1.

    >>> chance(0, 30), chance(0.82, 760), chance(1, 760), chance(0)
    ('3%', '82%', 'over 99%', 'under 1%')
    """
    least = 1 / (size + 1)
    share = min(max(share, least), 1 - least)
    return "under 1%" if share < 0.01 else "over 99%" if share > 0.99 else pct(share, 0)


def worst(beta: float) -> str:
    """Name the outcomes that a confidence level looks at.

    >>> worst(0), worst(0.8), worst(1)
    ('on average', 'on average over the worst 20% of outcomes', 'in the worst case')
    """
    if beta in (0, 1):
        return "in the worst case" if beta else "on average"
    return f"on average over the worst {pct(1 - beta, 6)} of outcomes"


def change(new: float, old: float) -> str:
    """Compare two amounts in words.

    >>> change(12, 10), change(-3, 2), change(1, 1)
    ('2 more', '5 less', 'the same')
    """
    if abs(new - old) <= _SAME * abs(old) + 1e-9:
        return "the same"
    return f"{about(abs(new - old))} {'more' if new > old else 'less'}"


def with_margin(value: float, margin: float) -> str:
    """Round a margin to two digits, and its value to the same place.

    >>> with_margin(-0.0082, 0.6), with_margin(203.4, 39.6)
    ('−0.01 ± 0.60', '203 ± 40')
    """
    if not NOISE < margin < inf:
        return f"{about(value)} ± {about(margin)}"
    places = max(1 - floor(log10(margin)), 0)
    return f"{fixed(value, places)} ± {fixed(margin, places)}"


def listed(words: Iterable[str]) -> str:
    """Join words as a sentence does."""
    *rest, last = words
    return f"{', '.join(rest)} and {last}" if rest else last


def printable(text: Any) -> str:
    """Put text on one line, without control characters."""
    return " ".join("".join(c if c.isprintable() else " " for c in str(text)).split())


def escape(text: Any) -> str:
    r"""Keep a user's text from being read as Markdown, HTML or mathematics.

    >>> print(escape("<b>$5|*"))
    \<b\>\$5\|\*
    """
    return re.sub(r"[\\`*_{}\[\]<>|$&~#!@:]", r"\\\g<0>", printable(text))


_OPTIONS = re.compile(
    r"""((?:-p \w+ (?:"[^"]*"|(?:'[^']*'|"'")+|\.\.\.|[^\s"']*[^\s"'.,;)]) ?)+)"""
)


#: Text that a spreadsheet would run as a formula, or change into a number, a date or a truth value.
_ALTERED = re.compile(
    r"(?is)[\s=+\-@'＝＋－＠].*|0\d+|\d{12,}|[\d.,]*\d(?:e[+-]?\d+|%)|[$€£]?\d*[.,][\d.,]+|true|false"
    r"|\d+ ?[-/:] ?\d\d?(?: ?[-/:] ?\d+)?|\d\d?[-/]\d{4}"
    r"|(?:\d+[-/ ]?)?(?:jan|feb|mar(?:ch)?|apr|may|jun|jul|aug|sept?|oct|nov|dec)"
    r"(?:[-/ ]?\d+)?(?<!^[a-z]{3})"
)


def inert(text: str) -> str:
    """Keep text in a CSV file from being run or altered by a spreadsheet.

    >>> [inert(cell) for cell in ("=A1", "0012", "Rye")]
    ["'=A1", "'0012", 'Rye']
    """
    return f"'{text}" if _ALTERED.fullmatch(text) else text


def spreadsheet(rows: Iterable[Iterable[Any]]) -> str:
    """Write rows as a CSV file. Any text of the user's must have passed through `inert`."""
    file = io.StringIO()
    csv.writer(file, lineterminator="\n").writerows(rows)
    # Without the mark, Excel takes UTF-8 for the local code page.
    return file.getvalue() if file.getvalue().isascii() else f"\ufeff{file.getvalue()}"


def code(text: str) -> str:
    """Show any text as code."""
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    return f"{fence} {printable(text)} {fence}" if "`" in text else f"`{printable(text)}`"


def warning(message: str) -> str:
    """Write a warning as Markdown, with the options to type as code.

    >>> print(warning('Dates repeat. Pass -p date "Sold on".'))
    > **Warning:** Dates repeat. Pass `-p date "Sold on"`.
    """
    words = ""
    for index, part in enumerate(_OPTIONS.split(printable(message))):
        shown = code(part.strip()) if index % 2 else escape(part)
        before = " " if part.startswith(" ") else ""
        after = " " if part.endswith(" ") else ""
        words += f"{before}{shown}{after}"
    return f"> **Warning:** {words}"


def table(rows: Sequence[Mapping[str, Any]]) -> str:
    """Write rows as a whole Markdown table. Numbers are rounded by column, and text is Markdown."""

    def line(cells: Iterable[str]) -> str:
        return f"| {' | '.join(cells)} |"

    def written(cells: list[Any]) -> list[str]:
        numbers = iter(column(float(cell) for cell in cells if isinstance(cell, Real)))
        return [next(numbers) if isinstance(cell, Real) else str(cell) for cell in cells]

    columns = [written([row[name] for row in rows]) for name in rows[0]]
    numeric = re.compile(r"(?:\**(?:under |over )?[−+]?[\d,.∞]+%?\**)?")
    rules = ["--:" if all(map(numeric.fullmatch, cells)) else ":--" for cells in columns]
    return "\n".join([line(rows[0]), line(rules), *map(line, zip(*columns, strict=True))])
