"""Doubts that most items share, which are said once so that they do not bury the others."""

import re
from collections import defaultdict

import pandas as pd

from tailplan_book.display.text import escape

#: On a long sheet, a doubt on a third of the rows buries the others too, once it fills a screen.
_CROWD_SHARE, _CROWD = 1 / 3, 25
#: A number that is not part of a name in quotes. The first two branches pass over those.
_NUMBER = re.compile(r"""'[^']*'|"[^"]*"|(\d+(?:,\d{3})*(?:\.\d+)?(?:e[+-]\d+)?)""")
#: What follows from a doubt, as in ", so they were pooled", unless it names something.
_CONSEQUENCE = re.compile(r""", so [^'"]*$""")


def shared_doubts(table: pd.DataFrame) -> tuple[list[str], pd.DataFrame]:
    """Return a sentence for each kind of doubt that most items share, and the table without those.

    ``table`` is from `complete`. An item with no order keeps all its doubts, which say why.
    """
    planned = table[table["order"].notna()].drop_duplicates("item")
    kinds: dict[str, dict[str, str]] = defaultdict(dict)
    for item, doubt in zip(planned["item"], planned["doubt"], strict=True):
        for phrase in filter(None, doubt.split("; ")):
            kinds[_kind(phrase)][item] = phrase
    shared = {kind: own for kind, own in kinds.items() if _is_common(len(own), len(planned))}

    def rare(doubt: str) -> str:
        left = "; ".join(phrase for phrase in doubt.split("; ") if _kind(phrase) not in shared)
        return re.sub(r"^they\b", "sales", left)  # the phrase that named them has gone

    size, sentences = table["item"].nunique(), []
    for own in shared.values():
        words = escape(_in_one(list(own.values())))
        if len(own) == size:
            sentences.append(f"**Every item** has the same doubt: {words}.")
        else:
            sentences.append(
                f"**{len(own):,} of the {size:,} items** share a doubt: {words}. "
                "`orders.csv` says which."
            )
    doubts = table["doubt"].where(table["order"].isna(), table["doubt"].map(rare))
    return sentences, table.assign(doubt=doubts)


def _is_common(doubted: int, items: int) -> bool:
    """Tell whether a doubt is said once. A single item's is as short beside it as above it."""
    return doubted > max(items / 2, 1) or doubted >= max(_CROWD_SHARE * items, _CROWD)


def _numbers(phrase: str) -> list[str]:
    return [number for number in _NUMBER.findall(phrase) if number]


def _size(number: str) -> float:
    return float(number.replace(",", ""))


def _kind(phrase: str) -> str:
    """Return a doubt's cause, without its numbers and the plurals that go with them."""
    cause = _NUMBER.sub(lambda found: "#" if found[1] else found[0], _CONSEQUENCE.sub("", phrase))
    return re.sub(r"s\b", "", cause)


def _in_one(phrases: list[str]) -> str:
    """Write phrases of one kind as one, with the range of each number."""
    if len(set(phrases)) == 1:
        return phrases[0]
    causes = [_CONSEQUENCE.sub("", phrase) for phrase in phrases]
    places = zip(*map(_numbers, causes), strict=True)
    ends = (dict.fromkeys([min(each, key=_size), max(each, key=_size)]) for each in places)
    plural = max(causes, key=lambda cause: list(map(_size, _numbers(cause))))
    words = _NUMBER.sub(lambda found: " to ".join(next(ends)) if found[1] else found[0], plural)
    consequences = {p.removeprefix(cause) for p, cause in zip(phrases, causes, strict=True)}
    return words + consequences.pop() if len(consequences) == 1 else words
