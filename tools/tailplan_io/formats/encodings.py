"""From bytes to text: the encoding that is named, marked, or else the likeliest."""

import codecs
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from functools import cache

from tailplan.core.errors import InputError
from tailplan.core.messages import show
from tailplan.core.option_format import option
from tailplan_io.cells.text import key

_WESTERN = "cp1252"
_STRAYS = {0xDC00 + b: bytes([b]).decode(_WESTERN, "replace") for b in range(128, 256)}
_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}
#: The usual encodings, and the languages that they serve. charset-normalizer rules out those that
#: give disorderly text. On a list of names it cannot rank the rest, so their letters do that.
_WEST, _CENTRE = "de fr es pt it sv da fi is ca et sq", "pl cs sk hu hr ro"
_LATIN = {_WESTERN: _WEST, "cp1250": _CENTRE, "cp1254": "tr", "cp1257": "lt lv"}
_LATIN |= {"iso8859_2": _CENTRE, "mac_roman": _WEST, "cp850": _WEST, "cp852": _CENTRE}
_USUAL = _LATIN | {"cp1251": "ru uk bg sr", "koi8_r": "ru", "cp866": "ru", "cp1253": "el"}
_USUAL |= {"cp1255": "he", "cp1256": "ar", "cp874": "th", "cp932": "ja", "gb18030": "zh"}
_USUAL |= {"cp949": "ko", "cp950": "zh_Hant", "euc_jp": "ja"}
_NAMES = {"cp932": "Shift JIS", "cp949": "EUC-KR", "cp950": "Big5", "mac_roman": "Mac Roman"}
#: Bytes that end a word in every one of these encodings.
_BREAKS = bytes.maketrans(bytes(range(0x30)) + b":;<=>?", b" " * 0x36)
_ZEROS = bytes.maketrans(b"123456789", b"0" * 9)
#: A guess rests on this many distinct words at most, and needs this many bytes beyond ASCII.
_MOST_WORDS, _LEAST_BYTES = 20_000, 5
#: The log of the odds by which another Latin code page must beat Windows-1252.
_MARGIN = 10
#: This many words are enough to rank the encodings.
_SCORED_WORDS = 300
#: The chance given to a character that a language lacks, by how foreign it is.
_COMMON_SIGN, _RARE_LETTER, _OTHER_SCRIPT = 0.05, 1e-4, 1e-6
#: The share of letters that come from the code page's other languages, as in names.
_LOANWORDS = 0.05
#: A letter with this share shows that its script is the language's own.
_OWN_LETTER = 0.002
#: What a capital or a sign in the middle of a word takes off the log-likelihood.
_MISPLACED = 5
#: With fewer distinct letters beyond ASCII, a guess other than Windows-1252 is weak.
_ENOUGH_LETTERS = 12
_HIGH_BYTE = re.compile(rb"[\x80-\xff]")
#: "m³" is common in any language, and would pass for a Polish letter.
_CUBIC_METRES = re.compile(rb"(?<![a-bd-z\x80-\xff])m\xb3(?= |$)")
_SIGNS = "€£°²½×®™©‘’“”„«»´–—…·•\xa0"
#: Text with nothing rarer than these is Western, and needs no detector.
_EVERYDAY = re.compile("[\0-\x7fäöüßéàâçñáíóúåÄÖÜÉÅ€£°’–\xa0]*")
#: What another alphabet looks like in Windows-1252: accents in a row, or signs inside a word.
_GARBLED = re.compile(
    r"[À-ÿ][¡-ÿ][À-ÿ]|[^\W\d][¹³¿¡¤¥±×÷¸¼¾][^\W\d]|[ƒ\ufffd]|(?<!\S)¿[a-z]+(?![^\n]*\?)"
)


def is_doubtful(text: str, encoding: str) -> bool:
    """Tell whether a guessed encoding garbles the text, or rests on few letters."""
    start = text[:1_000_000]
    if encoding == _name(_WESTERN):
        return bool(_GARBLED.search(start))
    return sum(not letter.isascii() for letter in set(start)) < _ENOUGH_LETTERS


def _name(codec: str) -> str:
    usual = codecs.lookup(codec).name.upper().removesuffix("-SIG")
    return _NAMES.get(codec) or re.sub("^CP(?=125)", "Windows-", usual)


def _read(content: bytes, codec: str) -> str:
    if codec != _WESTERN:
        return content.decode(codec, "replace")
    # Byte by byte, because files pasted together from two programs mix it with UTF-8.
    text = content.decode("utf-8-sig", "surrogateescape")
    return re.sub("[\udc80-\udcff]+", lambda match: match[0].translate(_STRAYS), text)


def _fits(content: bytes, codec: str) -> bool:
    try:
        content.decode(codec)
    except (UnicodeError, LookupError):
        return False
    return True


def _words(content: bytes) -> list[bytes]:
    """Return the first distinct words that are not plain ASCII."""
    words: dict[bytes, bytes] = {}
    for block in re.finditer(rb"(?s).{1,100000}[^\n\r]*", content):
        if not block[0].isascii():
            found = dict.fromkeys(block[0].translate(_BREAKS).split())
            # Dates such as 2024年3月31日 count as one word, or they would drown the others.
            words |= {word.translate(_ZEROS): word for word in found if not word.isascii()}
        if len(words) > _MOST_WORDS:
            break
    return list(words.values())


@cache
def _letters(language: str) -> dict[str, float]:
    """Return each accented letter's share of them all, in the language's names for things."""
    from babel import Locale

    locale = Locale.parse(language)
    text = "".join([*locale.territories.values(), *locale.languages.values()]).lower()
    counts = Counter(letter for letter in text if letter.isalpha() and not letter.isascii())
    return {letter: number / counts.total() for letter, number in counts.items()}


def _script(letter: str) -> str:
    return unicodedata.name(letter, "").partition(" ")[0].replace("HIRAGANA", "KATAKANA")


def _misplaced(text: str) -> int:
    """Count the capitals and the signs such as "³" that stand in the middle of a word."""
    return sum(
        b.isupper() or (c.islower() and not b.isalpha() and b not in _SIGNS)
        for a, b, c in zip(text, text[1:], text[2:] + " ", strict=False)
        if a.islower() and not (a + b).isascii() and (b.isalpha() or not b.isascii())
    )


def _likelihood(sample: bytes, codec: str) -> float:
    """Return the log-likelihood of the accented letters in one language, with some loanwords."""
    text = _read(sample, codec)
    counts = Counter(c for c in text if not c.isascii())
    languages = list(map(_letters, _USUAL[codec].split()))
    scripts = {_script(letter) for letter, share in languages[0].items() if share > _OWN_LETTER}

    def stray(c: str) -> float:
        floor = _RARE_LETTER if _script(c) in scripts or codec in _LATIN else _OTHER_SCRIPT
        borrowed = _LOANWORDS * max(shares.get(c.lower(), 0) for shares in languages)
        return (_COMMON_SIGN if c in _SIGNS else floor) + borrowed

    scores = [
        sum(n * math.log(shares.get(c.lower(), 0) + stray(c)) for c, n in counts.items())
        for shares in languages
    ]
    return max(scores) - _MISPLACED * _misplaced(text)


def _holding(sample: bytes, wanted: list[str], candidates: list[str]) -> list[str]:
    """Return the encodings under which the sample holds the most of the wanted words."""
    texts = {codec: key(_read(sample, codec)) for codec in candidates}
    found = {codec: sum(word in text for word in wanted) for codec, text in texts.items()}
    return [codec for codec in candidates if found[codec] == max(found.values())]


def _orderly(sample: bytes, candidates: list[str]) -> list[str]:
    """Return the candidates that charset-normalizer accepts, the best first."""
    from charset_normalizer import from_bytes

    matches = from_bytes(sample, cp_isolation=candidates, preemptive_behaviour=False)
    return [x for match in matches for x in candidates if x in match.could_be_from_charset]


def _is_mixed(content: bytes, words: list[bytes]) -> bool:
    """Tell whether the file is UTF-8 in part, as when two programs' files were joined."""
    valid = sum(_fits(word, "utf-8") for word in words)
    return content.startswith(codecs.BOM_UTF8) or 3 * valid > len(words)


def _candidates(sample: bytes, wanted: list[str], widen: bool) -> list[str]:
    """Return the usual encodings that fit the sample and hold the wanted words.

    With ``widen``, a rare encoding takes their place if it holds more of those words.
    """
    usual = _holding(sample, wanted, [x for x in _USUAL if x == _WESTERN or _fits(sample, x)])
    if not widen:
        return usual
    from charset_normalizer.constant import IANA_SUPPORTED

    rare = [x for x in IANA_SUPPORTED if _fits(sample, x) and _read(b"a,1\n", x) == "a,1\n"]
    best = _holding(sample, wanted, usual + rare)
    return [x for x in best if x in usual] or best


def _shortlist(sample: bytes, candidates: list[str]) -> list[str]:
    """Keep those of the usual encodings whose script suits the sample."""
    # In a Latin script, most of the letters of an accented word are still plain.
    dense = 2 * len(_HIGH_BYTE.findall(sample)) > len(re.findall(rb"[^\d ]", sample))
    if candidates[0] in _LATIN and not dense:
        candidates = [x for x in candidates if x in _LATIN]
    elif len(candidates) > 1:
        orderly = {*_orderly(sample, candidates), _WESTERN}
        candidates = [x for x in candidates if x in orderly] or candidates
    if _WESTERN not in candidates:
        return candidates
    known = set(_read(sample, _WESTERN))  # one odd sign is no other alphabet
    return [x for x in candidates if x == _WESTERN or len(set(_read(sample, x)) - known) > 1]


def _guess(content: bytes, names: Sequence[str]) -> str:
    """Choose an encoding for bytes that are not UTF-8. In doubt, it is Windows-1252."""
    words = _words(content)
    sample = b" ".join(words)
    short = _CUBIC_METRES.sub(b"", b" ".join(words[:_SCORED_WORDS]))
    parts = b" ".join(key(name).encode() for name in names).translate(_BREAKS).split()
    wanted, western = [x.decode() for x in parts if not x.isascii()], _read(sample, _WESTERN)
    settled = all(map(key(western).__contains__, wanted))
    garbled = _GARBLED.search(_read(short, _WESTERN))
    plain = len(_HIGH_BYTE.findall(short)) < _LEAST_BYTES or _EVERYDAY.fullmatch(western)
    if settled and (_is_mixed(content, words) or (plain and not garbled)):
        return _WESTERN
    candidates = _candidates(sample, wanted, widen=not settled)
    if candidates[0] not in _USUAL:
        return (_orderly(short, candidates) or candidates)[0]
    bonus = {_WESTERN: 0 if garbled else _MARGIN}
    return max(_shortlist(short, candidates), key=lambda x: _likelihood(short, x) + bonus.get(x, 0))


def _strictly(content: bytes, encoding: str, source: str) -> str:
    remedy = f"Name another with {option(encoding=...)}, or leave it out to have it guessed."
    if content.startswith(codecs.BOM_UTF8) and _name(encoding) != "UTF-8":
        raise InputError(f"{source} is marked as UTF-8, which is not {show(encoding)}. {remedy}")
    try:
        return content.decode(encoding)
    except UnicodeError as error:
        before = content[: getattr(error, "start", 0)].decode(encoding, "ignore")
        line = max(before.count("\n"), before.count("\r")) + 1
        raise InputError(
            f"{source}, line {line}: the bytes do not fit the encoding {show(encoding)}. {remedy}"
        ) from None


def decode(
    content: bytes, encoding: str | None = None, names: Sequence[str] = (), source: str = "The file"
) -> tuple[str, str]:
    """Return the text and the name of its encoding, which should let ``names`` be found."""
    if encoding is not None:
        return _strictly(content, encoding, source), _name(encoding)
    for codec, marks in _MARKS.items():
        if content.startswith(marks):
            return _read(content, codec), _name(codec)
    even, odd = content[:2000:2], content[1:2000:2]
    for high, low, codec in (odd, even, "utf-16-le"), (even, odd, "utf-16-be"):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 20:
            return _read(content, codec), "UTF-16"
    try:
        return content.decode("utf-8-sig"), "UTF-8"
    except UnicodeDecodeError:
        codec = _guess(content, names)
    return _read(content, codec), _name(codec)
