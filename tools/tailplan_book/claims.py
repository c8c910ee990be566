"""Judge the papers' claims.

Each claim stands in ``data/claims/CHAPTER.yml`` and names the function in
``chapters.CHAPTER.evidence`` that recomputes it. The file says which verdict we expect. The
verdict shown comes from the computation, and the tests fail if the two differ.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np
import yaml

from tailplan_book.folders import CLAIMS

VERDICTS = REPRODUCED, CORRECTED, NOT_REPRODUCIBLE = "reproduced", "corrected", "not reproducible"
UNEXPLAINED = "unexplained"
#: What a finding does to its paper, the gravest first.
GRADES = {
    "conclusion": "Changes a conclusion",
    "number": "Changes a number",
    "condition": "A missing condition",
    "misprint": "A misprint",
}


class Values(NamedTuple):
    """Our numbers, those that a formula gives as printed, and the case that they are for."""

    computed: Sequence[float]
    formula: Sequence[float] = ()
    evidence: str = ""


class Statement(NamedTuple):
    """Whether a statement held as printed, what was seen, and whether our repair of it held."""

    holds: Any
    evidence: str
    repaired: Any = False


@dataclass(frozen=True, kw_only=True)
class Finding:
    """One error in a paper, from which one or more corrected claims follow."""

    key: str
    title: str
    grade: str
    says: str
    see: str = "what-reproduces"


@dataclass(frozen=True, kw_only=True)
class Claim:
    """One entry of a claims file. The guide to adding a chapter explains each field."""

    place: str
    claim: str
    check: str
    verdict: str
    inputs: dict[str, Any] = field(default_factory=dict)
    printed: str = ""
    tolerance: float | list[float] = 0.0
    right: Sequence[float] = ()
    reason: str = ""
    missing: str = ""
    see: str = "what-reproduces"
    group: str = ""
    finding: str = ""


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """A claim, with the verdict and the numbers that recomputing it gave."""

    place: str
    claim: str
    verdict: str
    expected: str
    reason: str
    see: str
    group: str
    inputs: dict[str, Any]
    printed: str
    formula: list[float]
    computed: list[float]
    evidence: str
    #: The title of the finding behind a correction.
    finding: str = ""


@cache
def _read(chapter: str) -> dict[str, Any]:
    return yaml.safe_load((CLAIMS / f"{chapter}.yml").read_text("utf-8"))


def source(chapter: str) -> str:
    """Return which paper a chapter's claims come from, and the values that they assume."""
    return _read(chapter)["source"]


def load(chapter: str) -> list[Claim]:
    """Return a chapter's claims."""
    return [Claim(**entry) for entry in _read(chapter)["claims"]]


def findings(chapter: str) -> list[Finding]:
    """Return the findings that a chapter's claims file defines, the gravest first."""
    found = [Finding(key=key, **entry) for key, entry in _read(chapter).get("findings", {}).items()]
    return sorted(found, key=lambda finding: list(GRADES).index(finding.grade))


def root(chapter: str, claim: Claim) -> Finding | None:
    """Return a claim's finding. A key such as ``other/key`` is another chapter's."""
    home, _, key = claim.finding.rpartition("/")
    return {each.key: each for each in findings(home or chapter)}[key] if key else None


def decide(claim: Claim, found: Values | Statement) -> str:
    """Return the verdict. A correction must itself hold, and name its reason and its finding."""
    if isinstance(found, Statement):
        agrees, corrected = found.holds, bool(found.repaired)
    else:

        def matches(values: Sequence[float]) -> bool:
            same_length = len(values) == len(found.computed)
            return same_length and bool(
                np.all(abs(np.subtract(values, found.computed)) <= claim.tolerance)
            )

        printed = [float(word) for word in claim.printed.split(";") if word]
        agrees, corrected = matches(printed or found.formula), matches(claim.right)
    if agrees:
        return REPRODUCED
    if corrected and claim.reason and claim.finding:
        return CORRECTED
    return NOT_REPRODUCIBLE if claim.missing else UNEXPLAINED


def examine(chapter: str, claim: Claim) -> Values | Statement:
    """Recompute one claim."""
    evidence = import_module(f"tailplan_book.chapters.{chapter.replace('-', '_')}.evidence")
    return getattr(evidence, claim.check)(**claim.inputs)


def judge(chapter: str) -> list[Verdict]:
    """Recompute every claim of a chapter."""
    verdicts = []
    for claim in load(chapter):
        found, cause = examine(chapter, claim), root(chapter, claim)
        values = found if isinstance(found, Values) else Values(())
        verdicts.append(
            Verdict(
                place=claim.place,
                claim=claim.claim,
                verdict=decide(claim, found),
                expected=claim.verdict,
                reason=claim.reason or claim.missing,
                see=claim.see,
                group=claim.group,
                inputs=claim.inputs,
                printed=claim.printed,
                formula=[float(value) for value in values.formula],
                computed=[float(value) for value in values.computed],
                evidence=found.evidence,
                finding=cause.title if cause else "",
            )
        )
    return verdicts
