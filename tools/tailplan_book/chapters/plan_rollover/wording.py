"""What `plan-rollover` says of its advice."""

from tailplan_book import worksheets
from tailplan_book.chapters.plan_rollover.report import RolloverReport
from tailplan_book.display.text import pct
from tailplan_book.worksheets.report import EXTREME_SACRIFICE, NEARLY_ALL


def extreme(report: RolloverReport) -> str:
    """Say so if a plan reaches the longest wait on record, or adds much to the mean loss."""
    advised = report.choice()
    sacrifice, signs = report.sacrifice(advised), []
    fixed = report.problem.phase_out, report.problem.phase_in
    free = [date for date, given in zip(advised.decision, fixed, strict=True) if given is None]
    if max(free, default=0) >= report.law.upper > report.law.lower and not report.exact:
        signs.append("it provides for the longest wait on record, so one case sets that date")
    if sacrifice > EXTREME_SACRIFICE:
        much = f"adds {pct(sacrifice, 0)} to" if sacrifice < NEARLY_ALL else "at least doubles"
        signs.append(f"it {much} the mean loss")
    if not signs:
        return ""
    remedy = worksheets.milder(report) if sacrifice > EXTREME_SACRIFICE else ""
    return f"**This advice is extreme:** {', and '.join(signs)}. {remedy}".strip()
