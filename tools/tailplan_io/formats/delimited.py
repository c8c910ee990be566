"""Text files: a grid for each separator that they might have."""

import re
from functools import partial
from itertools import islice

from tailplan.core.errors import InputError
from tailplan_io.formats.encodings import decode, is_doubtful
from tailplan_io.formats.grid import (
    HEAD_ROWS,
    MAX_COLUMNS,
    MAX_LINE,
    MAX_ROWS,
    Body,
    Grid,
    too_large,
)
from tailplan_io.formats.quotes import NO_SEPARATOR, PADDING, TextLines, split_rows, well_formed
from tailplan_io.formats.spaced import spaced_rows
from tailplan_io.formats.tokenizer import tokenize
from tailplan_io.options import Options

#: In order of preference: a comma is the likeliest to be part of a cell.
_SEPARATORS = {
    "\t": "tab-separated",
    ";": "semicolon-separated",
    "|": "pipe-separated",
    ",": "comma-separated",
    NO_SEPARATOR: "one column",
}
#: Text has hardly any control characters, and random bytes have 9%.
_MOST_CONTROLS = 0.02


def _check_lines(content: bytes, source: str) -> None:
    """Refuse a line that is too long, before any work is spent on it."""
    start = 0
    while len(content) - start > MAX_LINE:
        start = max(content.rfind(end, start, start + MAX_LINE + 1) for end in b"\n\r") + 1
        if not start:
            raise too_large(
                source,
                f"the limit for one line is {MAX_LINE // 10**6} MB and {MAX_COLUMNS:,} columns",
            )


def _plain_text(text: str, source: str) -> str:
    """Return the text with one kind of line end, and without the marks that programs leave."""
    start = text[:4000]
    controls = len(re.findall("[\x01-\x08\x0e-\x19\x1c-\x1f]", start))
    if controls > max(2, _MOST_CONTROLS * len(start)) or start.count("\0") > 0.9 * len(start):
        raise InputError(f"{source} is a binary file, not a table. Save it as CSV or .xlsx.")
    for old, new in ("\0", ""), ("\ufeff", ""), ("\x1a", ""), ("\r\n", "\n"), ("\r", "\n"):
        text = text.replace(old, new) if old[0] in text else text
    if text.count("\n") > MAX_ROWS:
        raise too_large(source, f"the limit is {MAX_ROWS:,} lines")
    return text


def _body(lines: TextLines, separator: str, first: int, width: int, skip: int) -> Body:
    if not separator.isascii():
        return Body.of(islice(split_rows(lines, separator, first, width), skip, None))
    return tokenize(well_formed(lines, separator, first, width), separator, first, skip)


def text_grids(content: bytes, source: str, options: Options) -> list[Grid]:
    """Return the bytes of the file ``source`` split at each separator that they hold."""
    _check_lines(content, source)
    wanted = [*options.names, *options.filter_texts]
    text, encoding = decode(content, options.encoding, wanted, source)
    guessed = options.encoding is None and not encoding.startswith("UTF")
    grid = partial(
        Grid,
        source,
        guessed=encoding if guessed and not all(name in text for name in wanted) else None,
        doubtful=guessed and is_doubtful(text, encoding) and all(map(str.isascii, wanted)),
    )
    text, separators = _plain_text(text, source), list(_SEPARATORS)
    if declared := re.match(r'"?sep=(.)"?(?:[^\S\n]|[,;])*(?=\n|$)', text, re.IGNORECASE):
        text, separators = text[declared.end() :], [declared[1], NO_SEPARATOR]
    separators = [x for x in separators if x == NO_SEPARATOR or (x in text and x != '"')]
    text += "\n" + "\0" * PADDING
    lines = TextLines(text.encode(errors="replace"))
    grids = [
        grid(
            f"{_SEPARATORS.get(separator, f'separated by {separator!r}')}, {encoding}",
            list(islice(split_rows(lines, separator), HEAD_ROWS)),
            partial(_body, lines, separator),
            separator,
        )
        for separator in separators
    ]
    if not declared and (rows := spaced_rows(lines, options.names)):
        spaced = grid(
            f"space-separated, {encoding}",
            list(islice(rows(1), HEAD_ROWS)),
            lambda first, _, skip: Body.of(islice(rows(first), skip, None)),
            " ",
        )
        grids.insert(-1, spaced)
    return grids
