"""What the worksheets share: taking a file, and reporting on it and on the decision."""

import re
from collections.abc import Callable, Mapping, Sequence
from datetime import date, timedelta
from typing import Any

import numpy as np
import yaml

from tailplan.core.errors import InputError
from tailplan.core.messages import count
from tailplan.core.option_format import for_the_command_line
from tailplan.core.sensitivity import COST_ERROR, Sensitivity
from tailplan_book.display.text import about, chance, escape, listed, num, pct
from tailplan_book.display.where import conditions
from tailplan_book.studies.reliability import effective_size
from tailplan_book.studies.reliability import interval as interval
from tailplan_book.studies.reports import Choice, Report
from tailplan_io import DAYS_PER_UNIT, History, parse_date, read_series

_WEIGHTS = {
    "counts": "counts: each row stands for that many observations (`weight_kind` changes this)",
    "probabilities": "probabilities: the table is the distribution itself, and not a sample of it "
    "(`weight_kind` changes this)",
    "importance": "importance: each row is one observation, which counts for more or less "
    "(`weight_kind` changes this)",
}


#: The readers' options that a worksheet may have as parameters of the same name.
_HEADERS = {"column", "start", "end", "weight", "date", "sold_out", "status", "sheet", "item"}
_SWITCHES = {"dayfirst", "skip_invalid", "count_rows"}
_OUTCOMES = {"approved", "refused", "pending"}
_LISTS = {"item", "column", "sold_out", "stock", "features"}
_OPTIONS = _HEADERS | _SWITCHES | _OUTCOMES
_OPTIONS |= {"unit", "where", "decimal", "as_of", "encoding", "blank", "weight_kind"}
_OPTIONS |= {"period", "absent", *_LISTS}


def _typed(name: str, value: Any) -> Any:
    """Put right what plain papermill passes: ``true`` and lists as text, and 2024 as a number."""
    if name in {*_LISTS, *_OUTCOMES} and isinstance(value, str):
        # A header may itself stand in brackets, as [kg] does.
        if re.fullmatch(r"\s*\[.*,.*\]\s*" if name in _HEADERS else r"\s*\[.*\]\s*", value):
            return yaml.load(value, yaml.BaseLoader)
        return (
            [part.strip() for part in value.split(",")]
            if name in {"features", *_OUTCOMES}
            else value
        )
    if name in _HEADERS and not isinstance(value, list):
        return str(value)
    if name in _SWITCHES:
        return {"true": True, "false": False}.get(str(value).lower(), value)
    return conditions(value) if name == "where" else value


def options(parameters: Mapping[str, Any]) -> dict[str, Any]:
    """Pick the options of reading out of a notebook's variables."""
    return {name: value for name, value in parameters.items() if name in _OPTIONS}


def load(
    history: Any,
    example: Mapping[str, Any],
    reader: Callable[..., Any] = read_series,
    /,
    **options: Any,
) -> Any:
    """Read the user's file, or the example with any options that the user set."""
    if history == "":
        raise InputError("history must be the path of a file; got empty text")
    with for_the_command_line():
        given = {
            name: _typed(name, value) for name, value in options.items() if value not in (None, "")
        }
        return reader(
            **({**example, **given} if history is None else {"path": str(history), **given})
        )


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
        total = f" of {num(history.weights.sum())} in all" * (history.weight_kind == "counts")
        words += f", with the weights as {history.weight_kind}{total}"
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


#: The name that the first release's worksheet calls.
still_waiting = History.beyond


def time_unit(history: History, unit: str | None, *, dated: bool) -> str | None:
    """Return the unit of a history's values, or None if neither the user nor the header says."""
    named = set(re.findall(r"(?<![a-z])(day|week|month)s?(?![a-z])", history.label.lower()))
    return unit or ("days" if dated else f"{named.pop()}s" if len(named) == 1 else None)


def calendar_date(start: date, time: float, unit: str) -> date:
    """Return the day nearest to ``time`` after ``start``."""
    try:
        return start + timedelta(round(time * DAYS_PER_UNIT[unit]))
    except OverflowError:
        raise InputError(
            f"{time:g} {unit} after {start} is not a calendar date; check unit"
        ) from None


def time_of(name: str, given: Any, start: date | None, unit: str) -> float | None:
    """Return a time since submission, which the user may give as a calendar date."""
    if not isinstance(given, str | date):
        return given
    if start is None:
        raise InputError(
            f"{name} must be a number, or a date together with submitted; got {given!r:.40}"
        )
    return (parse_date(name, given) - start).days / DAYS_PER_UNIT[unit]


def aim(caution: float, beta: float) -> str:
    """Name a row of the menu from the mean to the tail."""
    if not beta or caution in (0, 1):
        return "Bad outcomes" if beta and caution else "The mean"
    return f"`caution` {num(caution)}"


def milder(report: Report) -> str:
    """Point to a row of the menu that keeps most of the protection for less."""
    offer = report.milder()
    if offer is None:
        return "The table below shows the choices in between." * (len(report.menu()) > 2)
    caution, choice, kept = offer
    share = "all" if kept > 0.99 else f"{pct(kept, 0)}"
    price = (
        f"for {chance(report.sacrifice(choice))}" if report.sacrifice(choice) > 0 else "at no cost"
    )
    return f"`-p caution {num(caution)}` keeps {share} of the protection {price}."


def chance_beyond(report: Report, choice: Choice) -> str:
    """Word the chance that what comes exceeds an order or a phase-out date."""
    if report.unknown and choice.decision[0] >= report.law.upper:
        return f"up to {chance(report.unknown, report.size).removeprefix('under ')}"
    return chance(choice.service.chance_short, report.size)


def trust(report: Report, name: str, what: str, when: Callable[[float], str], noun: str) -> str:
    """Word one confidence interval. ``noun`` is what the observations are called."""
    intervals, needed = report.study.bounds
    low, high = intervals[name]
    if low == high:
        return f"The best {what} is **{when(low)}**."
    if np.isfinite(high):
        return f"The best {what} lies between **{when(low)}** and **{when(high)}**."
    words = f"The best {what} is **at least {when(low)}**, and this history cannot bound it above"
    if low <= report.study.floor:
        words = f"This history cannot bound the best {what} at all"
    if name not in needed:
        return f"{words}, since no history shows the very worst case."
    if needed[name] <= report.size:
        cut = "sold out" if report.history.period else "are still pending"
        return f"{words}, since too many of the highest values {cut}."
    words += f". That would take about **{needed[name]:,} {noun}**"
    return f"{words}, and it has {report.size:,.0f}."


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
        sold_out = f"; {history.pending.sum():,} sold out" * bool(history.pending.any())
        periods = [("Periods", words + sold_out)]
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


def most_sensitive(ranked: Sequence[Sensitivity], decision: str, unit: str) -> str:
    """Say which cost matters most."""
    error, most = pct(COST_ERROR), ranked[0].move
    if most == 0:
        return f"No single cost moves {decision} when it is off by {error}."
    leaders = [f"`{item.cost}`" for item in ranked if item.move >= most * (1 - 1e-9)]
    return (
        f"The decision is most sensitive to {listed(leaders)}: an error of {error} there moves "
        f"{decision} by up to {about(most)} {unit}."
    )


def sensitivity_rows(ranked: Sequence[Sensitivity], model: Any, unit: str) -> list[dict[str, Any]]:
    """Lay out the effect of an error in each cost."""
    return [
        {
            "Cost": f"`{item.cost}`",
            "Assumed": num(getattr(model, item.cost)),
            f"Largest move ({unit})": item.move,
            "Cost of not moving": item.regret,
        }
        for item in ranked
    ]
