"""What was read from a worksheet's file, in words and in table rows."""

import numpy as np

from tailplan.core.messages import count
from tailplan_book.display.text import escape, num, pct
from tailplan_book.worksheets.reliability import effective_size
from tailplan_io import DAYS_PER_UNIT, History

_WEIGHTS = {
    "counts": "counts: each row stands for that many observations (`weight_kind` changes this)",
    "probabilities": "probabilities: the table is the distribution itself, and not a sample of it "
    "(`weight_kind` changes this)",
    "importance": "importance: each row is one observation, which counts for more or less "
    "(`weight_kind` changes this)",
}


def what_was_read(history: History, unit: str | None = None) -> str:
    """Name the observations, as in "units per day, 58 days". ``unit`` is that of waits."""
    size, name = history.values.size, escape(history.label)
    if history.period:
        words = f"{name} per {history.period}, {count(size, history.period)}"
    else:
        known = unit and unit not in history.label.lower() and unit in DAYS_PER_UNIT
        words = f"{name}{f' in {unit}' if known else ''}, {count(size)}"
        words += "" if unit or history.weight_kind else ", each as one period"
    if history.weights is not None and history.weight_kind:
        words += f", with the weights as {history.weight_kind}"
        if history.weight_kind == "counts":
            words += f" of {num(history.weights.sum())} in all"
    if bounds := int(history.pending.sum()):
        words += f"; {bounds:,} {'sold out' if history.period else 'still pending'}"
    return words


def never_approved(history: History) -> str:
    """Say what share of the cases the plan leaves aside, if their outcomes were named."""
    if not history.cases:
        return ""
    if not history.never:
        return f"None of the {num(history.cases)} cases was refused."
    share = history.never / history.cases
    return (
        f"**{num(history.never)} of {num(history.cases)}** cases "
        f"({pct(share, 0 if 0.01 < share < 0.99 else 3)}) were never approved. The plan is for one "
        "that is approved in the end."
    )


def reading_rows(history: History) -> list[dict[str, str]]:
    """Lay out what was read, with everything from the file as plain text."""
    values = history.values
    counts = [f"{history.rows:,} in the file"]
    counts += [f"{values.size:,} used"] * (history.period is None)
    for number, what in (
        (history.filtered, "left out by `where`"),
        (history.skipped_count, "skipped as invalid"),
        (int(history.pending.sum()) * (history.period is None), "still pending"),
    ):
        counts += [f"{number:,} {what}"] if number else []
    size, periods = effective_size(history), []
    if history.period:
        words = count(values.size, history.period)
        if history.dates is not None:
            words += f", from {history.dates.min()} to {history.dates.max()}"
        if history.pending.any():
            words += f"; {history.pending.sum():,} sold out"
        periods = [("Periods", words)]
    weights = [("Weights", _WEIGHTS[history.weight_kind])] if history.weight_kind else []
    facts = [
        ("File", escape(history.source)),
        ("Values", escape(history.label)),
        *((what, escape(how)) for what, how in history.notes),
        ("Rows", ", ".join(counts)),
        *periods,
        *weights,
        *([("Observations", num(round(size)))] if np.isfinite(size) and not periods else []),
        ("Range", f"{num(values.min())} to {num(values.max())}"),
        *(("Skipped", escape(line)) for line in history.skipped[:5]),
    ]
    return [{"What": what, "As read": how} for what, how in facts]
