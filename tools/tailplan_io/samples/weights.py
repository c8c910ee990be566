"""What a column of weights means. The decision is the same for each kind, but not the trust."""

from dataclasses import replace

import numpy as np

from tailplan.core.checks import Array
from tailplan.core.errors import InputError
from tailplan.core.messages import count, show
from tailplan.core.option_format import option
from tailplan_io import hints
from tailplan_io.findings import Doubt, Findings
from tailplan_io.history import History
from tailplan_io.samples.observations import Observations

_KINDS = ("counts", "probabilities", "importance")
#: Rounded probabilities may miss their total by this share.
_ROUNDING = 0.0101
#: A table of probabilities with more rows than this has evenly spaced values, or says what it is.
_SHORT_TABLE = 12


def _are_whole(weights: Array) -> bool:
    return not (weights % 1).any() and bool(weights.sum() < 2**53)


def _adds_up(weights: Array, total: float) -> bool:
    return bool(abs(weights.sum() / total - 1) <= _ROUNDING)


def _likely_kind(history: History, weights: Array, header: str) -> str:
    values, named = history.values, header in hints.SHARE
    # A table of probabilities has one row for each value. Weights on single cases may sum to 1 too.
    listed = history.dates is None and np.unique(values).size == values.size
    if listed and (values.size <= _SHORT_TABLE or named or np.allclose(np.diff(values, 2), 0)):
        shares = named or not _are_whole(weights)
        if (shares and _adds_up(weights, 1)) or (
            (shares or "%" in header) and _adds_up(weights, 100)
        ):
            return "probabilities"
    return "counts" if _are_whole(weights) else "importance"


def _look_like_scores(history: History, weights: Array, header: str) -> bool:
    round_numbers = np.gcd.reduce(weights.astype(np.int64)) > 1 and weights.size >= 5
    telling = weights.sum() == 100 or header in hints.IMPORTANCE or history.dates is not None
    return bool(weights.max() > 1 and (round_numbers or telling))


def _doubts(history: History, weights: Array, header: str, chosen: bool) -> Findings:
    about, total, kind = f"the weights in {show(header)}", weights.sum(), history.weight_kind
    as_shares = kind == "probabilities" or (not chosen and header in hints.SHARE)
    if as_shares and not (_adds_up(weights, 1) or _adds_up(weights, 100) or history.filtered):
        yield Doubt(
            f"{about} add up to {total:.4g}, which is neither 1 nor 100, and were scaled.",
            f"Check that no row is missing. They were taken as {kind}; {option(weight_kind=...)} "
            "chooses.",
        )
    elif kind == "counts" and not chosen and _look_like_scores(history, weights, header):
        yield Doubt(
            f"{about} were taken as counts, so its {count(weights.size)} stand for {total:,.0f} "
            "observations.",
            f"If they say how much each row matters, pass {option(weight_kind='importance')}; for "
            "a "
            f"table of chances, {option(weight_kind='probabilities')}; to confirm, "
            f"{option(weight_kind='counts')}.",
        )


def with_weight_kind(read: Observations, weight: str | None, chosen: str | None) -> Observations:
    """Settle what the weights under the header ``weight`` mean, unless the user has ``chosen``."""
    history, table, weights = read.history, read.table, read.history.weights
    if weight is None or weights is None:
        if chosen:
            raise InputError("weight_kind describes a column of weights, so it needs weight too")
        return read
    header = table.headers[table.layout.find(weight)]
    if chosen not in (None, *_KINDS):
        raise InputError(
            f"weight_kind must be counts, probabilities or importance; got {show(chosen)}"
        )
    if chosen == "counts" and not _are_whole(weights):
        raise InputError(
            f"{table.source}: the weights in {show(header)} are not all whole numbers, so they "
            f"cannot be counts. Pass {option(weight_kind='importance')}."
        )
    history = replace(history, weight_kind=chosen or _likely_kind(history, weights, header))
    doubts = _doubts(history, weights, header, bool(chosen))
    return Observations(history, table.with_findings(doubts), read.column)
