"""Every claim gets the verdict that we expect, from a check that could have failed."""

from importlib import import_module

import numpy as np
import pytest

from tailplan.project import DATA
from tailplan_book import claims
from tailplan_book.claims import Claim, Statement, Values

CHAPTERS = sorted(path.stem for path in (DATA / "claims").glob("*.yml"))
WHY = {"reason": "why", "finding": "root"}


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_verdicts_are_as_expected(chapter, judge_once):
    verdicts = judge_once(chapter)
    assert len(verdicts) > 20
    assert [verdict for verdict in verdicts if verdict.verdict != verdict.expected] == []


@pytest.mark.parametrize(
    ("fields", "found", "verdict"),
    [
        ({"printed": "1; 2"}, Values([1.05, 2]), "reproduced"),
        ({"printed": "1; 2"}, Values([1.2, 2]), "unexplained"),
        ({"printed": "1; 2"}, Values([1]), "unexplained"),
        ({"printed": "1"}, Values([np.nan]), "unexplained"),
        ({"printed": "1", "right": [3], **WHY}, Values([3]), "corrected"),
        ({"printed": "1", "right": [3], **WHY}, Values([4]), "unexplained"),
        ({"printed": "1", "missing": "costs"}, Values([4]), "not reproducible"),
        ({}, Values([4], formula=[4]), "reproduced"),
        (WHY, Statement(True, ""), "reproduced"),
        (WHY, Statement(False, "", repaired=True), "corrected"),
        (WHY, Statement(False, "", repaired=False), "unexplained"),
        ({"reason": "why"}, Statement(False, "", repaired=True), "unexplained"),
        ({}, Statement(False, ""), "unexplained"),
    ],
)
def test_a_verdict_follows_the_computation_not_the_expectation(fields, found, verdict):
    claim = Claim(place="", claim="", check="", verdict="reproduced", tolerance=0.1, **fields)
    assert claims.decide(claim, found) == verdict


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_every_correction_and_no_other_claim_names_a_finding(chapter):
    for claim in claims.load(chapter):
        assert bool(claims.root(chapter, claim)) == (claim.verdict == "corrected"), claim.place
    used = {claim.finding for claim in claims.load(chapter)}
    assert {finding.key for finding in claims.findings(chapter)} <= used


@pytest.mark.parametrize(
    ("chapter", "check"),
    sorted({(chapter, claim.check) for chapter in CHAPTERS for claim in claims.load(chapter)}),
)
def test_bent_evidence_changes_a_verdict(chapter, check, monkeypatch):
    """Each check has a bend, which spoils a solver or a formula that it rests on."""
    own = [claim for claim in claims.load(chapter) if claim.check == check]
    if all(claim.verdict == "not reproducible" for claim in own):
        assert all(claim.missing for claim in own)
        return
    import_module(f"bends.{chapter.replace('-', '_')}").BENDS[check](monkeypatch)
    assert any(claims.decide(c, claims.examine(chapter, c)) != c.verdict for c in own)
