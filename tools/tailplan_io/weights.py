"""What a column of weights means. The decision is the same for each kind, but not the trust."""

import numpy as np

from tailplan.core.checks import Array
from tailplan.core.errors import InputError
from tailplan.core.messages import count, show
from tailplan.core.option_format import option
from tailplan_io import hints
from tailplan_io.history import History

KINDS = ("counts", "probabilities", "importance")


def _guess(values: Array, weights: Array, header: str, dated: bool) -> str:
    total = float(weights.sum())
    whole = not (weights % 1).any()
    # A table of probabilities has one row for each value. Weights on single cases may sum to 1 too.
    listed = not dated and np.unique(values).size == values.size
    listed &= (
        values.size <= 12
        or header in hints.SHARE
        or np.allclose(np.diff(values), values[1] - values[0])
    )
    as_percent = abs(total - 100) <= 1 and (not whole or "%" in header or header in hints.SHARE)
    if listed and (as_percent or (abs(total - 1) <= 0.01 and (not whole or header in hints.SHARE))):
        return "probabilities"
    return "counts" if whole and total < 2**53 else "importance"


def weight_kind(history: History, header: str, chosen: str | None) -> tuple[str, str | None]:
    """Return the kind that the user chose or that the weights suggest, and any doubt about it."""
    values, weights = history.values, history.weights
    assert weights is not None
    about, total = f"{history.source}: the weights in {show(header)}", float(weights.sum())
    if chosen not in (None, *KINDS):
        raise InputError(
            f"weight_kind must be counts, probabilities or importance; got {show(chosen)}"
        )
    if chosen == "counts" and ((weights % 1).any() or total >= 2**53):
        raise InputError(
            f"{about} are not all whole numbers, so they cannot be counts. "
            f"Pass {option(weight_kind='importance')}."
        )
    kind = chosen or _guess(values, weights, header, history.dates is not None)
    as_shares = kind == "probabilities" or (not chosen and header in hints.SHARE)
    if as_shares and min(abs(total - 1), abs(total / 100 - 1)) > 0.0101 and not history.filtered:
        return kind, (
            f"{about} add up to {total:.4g}, which is neither 1 nor 100, and were scaled. Check "
            f"that no row is missing. They were taken as {kind}; {option(weight_kind=...)} chooses."
        )
    if kind == "counts" and not chosen and weights.max() > 1:
        round_numbers = np.gcd.reduce(weights.astype(np.int64)) > 1 and values.size >= 5
        if round_numbers or total == 100 or header in hints.IMPORTANCE or history.dates is not None:
            return kind, (
                f"{about} were taken as counts, so its {count(values.size)} stand for "
                f"{total:,.0f} observations. If they say how much each row matters, pass "
                f"{option(weight_kind='importance')}; for a table of chances, "
                f"{option(weight_kind='probabilities')}; to confirm, "
                f"{option(weight_kind='counts')}."
            )
    return kind, None
