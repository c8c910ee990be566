"""What the two worksheets share: taking a file, and reporting on it and on the decision."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

import numpy as np
import yaml

from tailplan.core import checks
from tailplan.display.text import escape, listed, num, pct
from tailplan.reading import DAYS_PER_UNIT, History, read_history
from tailplan.studies.reliability import Sensitivity, effective_size

#: Each cost is varied by this share, up and down.
COST_ERROR = 0.2


def _conditions(where: Any) -> Any:
    """Read ``{column: value}`` or ``column=value``, as a command line passes them."""
    if not isinstance(where, str):
        return where
    column, equals, value = where.partition("=")
    if equals and not where.lstrip().startswith("{"):
        return {column: value}
    try:
        parsed = yaml.load(where, yaml.BaseLoader)
    except yaml.YAMLError:
        parsed = None
    if not isinstance(parsed, dict):
        raise ValueError(
            f"where must look like column=value or {{column: value}}; got {where!r:.60}"
        )
    return parsed


def load(history: Any, example: Mapping[str, Any], **options: Any) -> History:
    """Read the user's file, or the example with any options that the user set.

    Plain papermill passes ``true`` as text and a header such as ``2024`` as a number, so both
    are put right here.
    """
    given = {name: value for name, value in options.items() if value not in (None, "")}
    for name in given.keys() & {"column", "start", "end", "weight"}:
        given[name] = str(given[name])
    for name in given.keys() & {"dayfirst", "skip_invalid"}:
        given[name] = {"true": True, "false": False}.get(str(given[name]).lower(), given[name])
    if "where" in given:
        given["where"] = _conditions(given["where"])
    if history == "":
        raise ValueError("history must be the path of a file; got empty text")
    return read_history(
        **({**example, **given} if history is None else {"path": str(history), **given})
    )


def time_unit(history: History, unit: str | None, *, dated: bool) -> str | None:
    """Return the unit of a history's values, or None if neither the user nor the header says."""
    named = set(re.findall(r"(?<![a-z])(day|week|month)s?(?![a-z])", history.label.lower()))
    return unit or ("days" if dated else f"{named.pop()}s" if len(named) == 1 else None)


def calendar_date(start: date, time: float, unit: str) -> date:
    """Return the day nearest to ``time`` after ``start``."""
    try:
        return start + timedelta(round(time * DAYS_PER_UNIT[unit]))
    except OverflowError:
        raise ValueError(
            f"{time:g} {unit} after {start} is not a calendar date; check unit"
        ) from None


def still_waiting(history: History, elapsed: float) -> History:
    """Keep the cases that were still waiting after ``elapsed``, as this one is."""
    checks.not_negative(elapsed=checks.number("elapsed", elapsed))
    if elapsed == 0:
        return history
    kept = history.values > elapsed
    weights = None if history.weights is None else history.weights[kept]
    if not kept.any() or (weights is not None and not weights.any()):
        raise ValueError(
            f"elapsed = {elapsed:g} is as long as any wait in {history.source} "
            f"(the longest is {history.sample().values.max():g}), so the file cannot say what "
            f"comes next"
        )
    return replace(
        history, values=history.values[kept], weights=weights, pending=history.pending[kept]
    )


def reading_rows(history: History) -> list[dict[str, str]]:
    """Lay out what was read, with everything from the file as plain text."""
    values = history.values
    counts = [f"{history.rows:,} in the file", f"{values.size:,} used"]
    for count, what in (
        (history.filtered, "left out by `where`"),
        (history.skipped_count, "skipped as invalid"),
        (int(history.pending.sum()), "still pending"),
    ):
        counts += [f"{count:,} {what}"] if count else []
    facts = [
        ("File", escape(history.source)),
        ("Values", escape(history.label)),
        *((what, escape(how)) for what, how in history.notes),
        ("Rows", ", ".join(counts)),
        ("Observations", num(round(effective_size(history)))),
        ("Range", f"{num(values.min())} to {num(values.max())}"),
        *(("Skipped", escape(line)) for line in history.skipped[:5]),
    ]
    return [{"What": what, "As read": how} for what, how in facts]


def interval(resampled: Any) -> list[float]:
    """Return the middle 90% of a decision's bootstrap values."""
    return np.quantile(resampled, [0.05, 0.95], method="inverted_cdf").tolist()


def most_sensitive(ranked: Sequence[Sensitivity], decision: str, unit: str) -> str:
    """Say which cost matters most."""
    error, most = pct(COST_ERROR), ranked[0].move
    if most == 0:
        return f"No single cost moves {decision} when it is off by {error}."
    leaders = [f"`{item.cost}`" for item in ranked if item.move >= most * (1 - 1e-9)]
    return (
        f"The decision is most sensitive to {listed(leaders)}: an error of {error} there moves "
        f"{decision} by up to {num(most, 3)} {unit}."
    )


def sensitivity_rows(ranked: Sequence[Sensitivity], model: Any, unit: str) -> list[dict[str, Any]]:
    """Lay out the effect of an error in each cost."""
    return [
        {
            "Cost": f"`{item.cost}`",
            "Assumed": getattr(model, item.cost),
            f"Largest move ({unit})": num(item.move, 3),
            "Cost of not moving": num(item.regret, 3),
        }
        for item in ranked
    ]
