"""The papers' findings and claims, in words and in table rows."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from tailplan_book import claims
from tailplan_book.claims import GRADES
from tailplan_book.display import text

#: Each grade after a count of one, and after a greater one.
_COUNTED = {
    "conclusion": ("changes a conclusion", "change a conclusion"),
    "number": ("changes a number", "change a number"),
    "condition": ("is a missing condition", "are missing conditions"),
    "misprint": ("is a misprint", "are misprints"),
}


def count_in_words(chapter: str) -> str:
    """Say how many findings a chapter has, of each grade."""
    tally = Counter(finding.grade for finding in claims.findings(chapter))
    parts = [f"{n} {_COUNTED[grade][n > 1]}" for grade, n in tally.items()]
    words = f"Our corrections come from {tally.total()} findings"
    if tally.total() == 1:
        words = f"Our corrections come from one finding, which {parts[0].removeprefix('1 ')}."
    else:
        words += f": {text.listed(parts)}." if parts else "."
    if "misprint" in tally:
        words += " A misprint may belong to the machine-read text that we worked from."
    return words


def finding_rows(chapter: str, page: str = "") -> list[dict[str, str]]:
    """Lay out a chapter's findings. With ``page``, each title links to its evidence there."""
    rows = []
    for each in claims.findings(chapter):
        title = f"[{each.title}]({page}#{each.see})" if page else each.title
        rows.append(
            {"Finding": f"**{title}**", "Grade": GRADES[each.grade], "What holds": each.says}
        )
    return rows


def claim_row(verdict: Mapping[str, Any], link: str = "") -> dict[str, str]:
    """Lay out one claim as a row of a table."""

    def numbers(values: Sequence[float]) -> str:
        return "; ".join(text.num(value, 6) for value in values)

    lines = [verdict["evidence"], verdict["reason"]]
    if verdict["computed"]:
        printed = f"Printed: {verdict['printed'].replace('-', '−')}"
        if not verdict["printed"]:
            printed = f"By the printed formula: {numbers(verdict['formula'])}"
        lines[1:1] = [printed, f"Ours: {numbers(verdict['computed'])}"]
    name = verdict["verdict"]
    words = f"[{name}]({link})" if link else name
    cause = f"<br>{verdict['finding']}" if verdict["finding"] else ""
    return {
        "Claim": f"**{verdict['place']}.** {verdict['claim']}",
        "Verdict": words if name == "reproduced" else f"**{words}**{cause}",
        "Evidence": "<br>".join(filter(None, lines)),
    }
