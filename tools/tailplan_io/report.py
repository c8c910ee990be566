"""What the user hears of the findings: one error, or warnings and an account of the reading."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from tailplan.core import checks
from tailplan.core.messages import count
from tailplan.core.option_format import option
from tailplan_io.findings import (
    Doubt,
    Exclusion,
    Fault,
    Finding,
    Findings,
    Note,
    OptionsNeededError,
)
from tailplan_io.table.table import Table

#: How many invalid rows are described. The rest are counted.
_DESCRIBED = 20


def _faults(table: Table) -> list[Fault]:
    return [finding for finding in table.findings if isinstance(finding, Fault)]


def _causes(table: Table) -> dict[int, str]:
    """Return what is wrong with each of the first invalid rows."""
    return {
        row: next(fault.cause(row) for fault in _faults(table) if fault.rows[row])
        for row in np.flatnonzero(table.faulty)[:_DESCRIBED].tolist()
    }


def _skipped(table: Table) -> tuple[str, ...]:
    return tuple(f"{table.line(row)}: {cause}" for row, cause in _causes(table).items())


def settle_faults(table: Table, skip_invalid: bool) -> Table:
    """Refuse a table with invalid rows or, if they may be skipped, add one doubt for them all."""
    if not table.faulty.any():
        return table
    faults, total = _faults(table), int(table.faulty.sum())
    # A fault has a remedy of its own if skipping its rows would bias the answer.
    invalid, instead = count(total, "invalid row"), next((x.remedy for x in faults if x.remedy), "")
    blank = any(x.blank is not None and (x.blank & x.rows).any() for x in faults)
    offer = f"If an empty cell or a dash means zero, pass {option(blank='zero')}." if blank else ""
    if skip_invalid and table.kept.any():
        examples = "; ".join(_skipped(table)[:3]) + ("; ..." if total > 3 else "")
        message = f"skipped {invalid} of {len(table):,} ({examples})."
        return table.with_findings([Doubt(message, f"{offer} {instead}".strip())])
    if not table.kept.any():
        remedy = f"No row is valid. {offer or 'Correct the file, or check the options.'}"
    else:
        when = "Only if it means that the figure is unknown," if blank else "Correct the file, or"
        skip = f"{when} pass {option(skip_invalid=True)} to drop {invalid}."
        remedy = f"{offer} {instead or skip}".strip()
    row, cause = next(iter(_causes(table).items()))
    settings: dict[str, Any] = (
        {"blank": "zero"} if blank else {"skip_invalid": bool(table.kept.any() and not instead)}
    )
    raise OptionsNeededError(f"{table.place(row)}: {cause}.\n{remedy}", **settings)


def tolerated(table: Table, findings: Iterable[Finding]) -> Findings:
    """Turn the faults among some findings into rows that are left out with one doubt."""
    trial = replace(table, faulty=table.mask(), findings=()).with_findings(findings)
    yield from (finding for finding in trial.findings if not isinstance(finding, Fault))
    if trial.faulty.any():
        cause, lines = next(iter(_causes(trial).values())), table.lines[trial.faulty]
        yield Exclusion(trial.faulty)
        yield Doubt(f"{cause}.", f"It was left out ({count(lines.size)} in all).", lines)


def notes_of(table: Table) -> dict[str, str]:
    """Return what was decided in reading, by topic."""
    texts = defaultdict(list)
    for finding in dict.fromkeys(x for x in table.findings if isinstance(x, Note)):
        texts[finding.topic].append(finding.text)
    return {topic: "; ".join(each) for topic, each in texts.items()}


def account_of(table: Table) -> dict[str, Any]:
    """Return the fields of a `History` that say how its table was read."""
    return {
        "source": table.source,
        "rows": len(table),
        "filtered": table.filtered,
        "skipped": _skipped(table),
        "skipped_count": int(table.faulty.sum()),
        "notes": tuple(notes_of(table).items()),
    }


def warn(table: Table, first: Iterable[Finding] = ()) -> None:
    """Warn once of each doubt: those in ``first``, and then the table's."""
    messages = [
        f"{table.grid.place(x.lines[0]) if len(x.lines) else table.source}: {x.message} {x.remedy}"
        for x in (*first, *table.findings)
        if isinstance(x, Doubt)
    ]
    for message in dict.fromkeys(messages):
        checks.warn(message.rstrip())
