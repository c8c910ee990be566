"""The words that dates are written with, from Babel's record of every language."""

import pickle
import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

_ACCENTS = {**dict.fromkeys(range(0x300, 0x370)), **str.maketrans("ıłøđ", "ilod")}
_WORD = re.compile(r"[^\s\-/.,()'’،॰׳]+")


def words(text: str) -> list[str]:
    """Split text into words without case, accents or punctuation."""
    return _WORD.findall(unicodedata.normalize("NFKD", text.casefold()).translate(_ACCENTS))


@dataclass
class Vocabulary:
    """Words as `words` gives them, with the parts of a longer name run together."""

    #: For each word, the month that it names in each language.
    months: dict[str, dict[str, int]] = field(default_factory=dict)
    #: Weekdays, and the words that join the parts of a date.
    fillers: set[str] = field(default_factory=set)
    #: The languages that are official in some country.
    official: set[str] = field(default_factory=set)
    #: Pairs of a word and a language in which it is only the start of a name.
    clipped: set[tuple[str, str]] = field(default_factory=set)


def _names(data: dict[str, Any], kind: str) -> Iterator[tuple[int, str]]:
    for widths in data.get(kind, {}).values():
        for width, names in widths.items():
            if isinstance(names, dict) and (width != "narrow" or kind == "days"):
                yield from (x for x in names.items() if width != "narrow" or not x[1].isascii())


def _official_languages() -> set[str]:
    from babel.core import get_global

    return {
        name.partition("_")[0]
        for spoken in get_global("territory_languages").values()
        for name, use in spoken.items()
        if use["official_status"] in ("official", "de_facto_official")
    }


def _locale_words(locale: str) -> tuple[list[tuple[str, int]], set[str]]:
    """Return one locale's names of months with their numbers, and its fillers."""
    from babel import localedata

    # Babel's own loader would hold on to all the rest of each locale: over 200 MB in all.
    data = pickle.loads(Path(localedata.resolve_locale_filename(locale)).read_bytes())
    forms = " ".join(getattr(x, "format", "") for x in data.get("date_formats", {}).values())
    fillers = set(words(re.sub(r"%\(\w+\)s", " ", forms)))
    for _, name in _names(data, "days"):
        fillers.update(words(name))
    months, affixes = [], {("", ""), *re.findall(r"\b(\w*)%\(MMM+\)s(\w*)", forms)}
    for number, name in _names(data, "months"):
        if any(map(str.isdigit, parts := words(name))):  # "tháng 1" is "month 1"
            fillers.update(parts)
        months += [("".join(words(before + name + after)), number) for before, after in affixes]
    return months, fillers


def _abbreviations(names: dict[str, set[int]]) -> dict[str, set[int]]:
    """Return the months that each start of a name may mean, from three letters on."""
    starts: dict[str, set[int]] = defaultdict(set)
    for name, numbers in names.items():
        for length in range(3, len(name)):
            starts[name[:length]] |= numbers
    return starts


@cache
def vocabulary(english: bool) -> Vocabulary:
    """Load English alone, which is quick, or every language, which takes about a second."""
    from babel import localedata

    known = Vocabulary(official={"en"} if english else _official_languages())
    names: dict[str, dict[str, set[int]]] = defaultdict(lambda: defaultdict(set))
    names["de"]["mrz"].add(3)  # Excel's spelling
    for locale in ["en"] if english else set(localedata.locale_identifiers()) - {"root"}:
        months, fillers = _locale_words(locale)
        known.fillers |= fillers
        for name, number in months:
            names[locale.partition("_")[0]][name].add(number)
    for language, full in names.items():
        starts = _abbreviations(full) if language in known.official else {}
        known.clipped.update((word, language) for word in starts.keys() - full.keys())
        for word, numbers in (starts | full).items():
            if len(numbers) == 1 and (len(word) > 2 or not word.isascii()) and not word.isdigit():
                known.months.setdefault(word, {})[language] = min(numbers)
    return known


def month_numbers(written: Collection[str]) -> dict[str, set[int]]:
    """Return the months that each word may mean, in the languages that know most of the words.

    Among those, English comes first and then a country's official language.
    """
    if not written:
        return {}
    known = vocabulary(True)
    if not all("en" in known.months.get(word, ()) for word in written):
        known = vocabulary(False)
    meanings = {word: known.months.get(word, {}) for word in written}

    @cache
    def rank(language: str) -> tuple[int, bool, bool, int]:
        own = [word for word in meanings if language in meanings[word]]
        whole = sum((word, language) not in known.clipped for word in own)
        return len(own), language == "en", language in known.official, whole

    most = max((rank(x)[0] for found in meanings.values() for x in found), default=0)
    months = {}
    for word, found in meanings.items():
        # A stray word that only some small language knows is more likely a slip of the hand.
        likely = [x for x in found if x in known.official or rank(x)[0] == most]
        best = max(map(rank, likely), default=None)
        months[word] = {found[x] for x in likely if rank(x) == best}
    return months


def is_disputed(word: str) -> bool:
    """Tell whether a word by itself could mean two months, in official languages."""
    if len(month_numbers([word])[word]) < 2:
        return False
    return not vocabulary(False).official.isdisjoint(vocabulary(False).months[word])
