"""A column of outcomes that the user named: approved, still pending, or never to be approved."""

from functools import partial

from tailplan.core.checks import Mask
from tailplan.core.errors import InputError
from tailplan.core.messages import listing, show
from tailplan.core.option_format import option
from tailplan_io import hints
from tailplan_io.cells.column import Column
from tailplan_io.cells.dates import is_date
from tailplan_io.cells.shapes import TEXT
from tailplan_io.cells.text import key
from tailplan_io.findings import Doubt, Exclusion, Finding, Findings, Note, OptionsNeededError
from tailplan_io.options import OUTCOMES, SampleOptions
from tailplan_io.table.table import Table
from tailplan_io.waits.hidden_refusals import describe_counts, how_to_name, once_approved


def _kind_of(cell: str, named: dict[str, str], rest: str) -> str:
    """Return the kind of an outcome: as it was named, pending by its word, or else ``rest``."""
    if key(cell) in named or not cell or is_date(cell):
        return named.get(key(cell), "")
    return "pending" if cell in hints.PENDING and cell not in hints.REFUSED else rest


def _unnamed_outcomes(
    holds: str, unnamed: list[str], lacking: list[str], all_doubtful: bool
) -> Findings:
    """Doubt the outcomes that no option names.

    ``holds`` describes their column, and ``lacking`` are names given that it does not have.
    """
    doubtful = [cell for cell in unnamed if all_doubtful or cell in hints.REFUSED]
    if doubtful or (lacking and len(unnamed) > 1):
        yield Doubt(
            f"{holds}{f', but not {listing(lacking)}' if lacking else ''}. Rows with "
            f"{listing(doubtful or unnamed, 8)} were taken as approved or, without an end, as "
            "pending.",
            f"If they were never approved, add them to {option(refused=...)}.",
        )


def _sounds_approved(holds: str, never: list[str], options: SampleOptions) -> list[Finding]:
    """Doubt words for approval among the outcomes that were taken as ``never`` approved."""
    named = set(map(key, options.approved + options.refused))
    alike = [
        x for x in never if x in hints.APPROVED and x not in hints.REFUSED and key(x) not in named
    ]
    message = f"{holds}. Rows with {listing(alike)} were taken as never approved."
    remedy = f"If they were approved, pass {option(approved=options.approved + alike)}."
    return [Doubt(message, remedy)] if alike else []


def sort_cases(table: Table, options: SampleOptions, end: int) -> tuple[Table, dict[str, Mask]]:
    """Return the table without the refused cases, and the rows of each kind of outcome.

    An outcome that the ``options`` do not name goes by the column ``end``. But once the approvals
    alone are named, it counts as refused, unless it is empty or a common word for pending. One
    that is named as both approved and refused is approved where it has an end.
    """
    index = table.layout.find(str(options.status))
    column, counts = table[index].labels, table[index].counts(table.kept)
    holds = f"the column {show(table.headers[index])} holds {describe_counts(counts)}"
    given = [(name, kind) for kind in OUTCOMES for name in getattr(options, kind)]
    if not given:
        advice, settings = how_to_name(table, index, end, [])
        raise OptionsNeededError(f"{table.source}: {holds}.\n{advice}", **settings)
    found = set(map(key, column.texts))
    lacking = [name for name, _ in given if key(name) not in found]
    if len(lacking) == len(given):
        raise InputError(f"{table.source}: {holds}, but not {listing(lacking)}.")

    rest = "refused" if options.approved and not options.refused else ""
    kind_of = partial(_kind_of, named={key(name): kind for name, kind in given}, rest=rest)
    both = set(map(key, options.approved)) & set(map(key, options.refused))
    kinds = column.map(kind_of, object)
    kinds[column.map(lambda cell: key(cell) in both) & (table[end].shapes > TEXT)] = "approved"
    marked = {kind: table.kept & (kinds == kind) for kind in OUTCOMES}
    if (marked["refused"] == table.kept).all():
        raise InputError(f"{table.source}: {holds}, so no case was approved.")

    unnamed = [cell for cell in counts if cell and not kind_of(cell) and not is_date(cell)]
    never = [cell for cell in counts if kind_of(cell) == "refused"]
    doubts = _sounds_approved(holds, never, options)
    if not (doubts or both) and (remedy := once_approved(table, index, end, never)):
        doubts.append(Doubt(f"{holds}.", remedy))
    return table.with_findings(
        _unnamed_outcomes(holds, unnamed, lacking, bool(options.approved)),
        doubts,
        _outcome_notes(column, marked),
        [Exclusion(marked["refused"])],
    ), marked


def _outcome_notes(column: Column, marked: dict[str, Mask]) -> Findings:
    for kind, topic in ("refused", "Never approved"), ("pending", "Under way"):
        if marked[kind].any():
            yield Note(topic, describe_counts(column.counts(marked[kind])))
