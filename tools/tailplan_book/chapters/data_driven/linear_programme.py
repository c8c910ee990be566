"""The sample CVaR problem of the rollover as a linear programme, for comparison."""

from collections.abc import Sequence
from dataclasses import astuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, sparse

from tailplan.core.errors import InputError
from tailplan.rollover.model import Rollover, rates


def solve(
    model: Rollover,
    sample: ArrayLike,
    beta: float,
    weights: ArrayLike | None = None,
    regions: Sequence[str] = ("stockout", "dual"),
) -> tuple[float, float, float]:
    """Return the phase-out date, the phase-in date and the CVaR, from one programme per region.

    This is Rockafellar and Uryasev's form, solved by HiGHS. It shares no code with
    `Rollover.solve`. Within a region the loss is the greatest of three planes, if it is convex.
    A dual region that is not convex has its optimum on the edge, where two planes remain.

    ``sample`` holds approval dates, equally likely unless they have ``weights``, and ``beta`` is
    below 1. The best plan of the given ``regions`` is returned.
    """
    old, old_after, new, shortage, scrap, holding = astuple(rates(model))
    dates = np.asarray(sample, float)
    shares = np.ones(dates.size) if weights is None else np.asarray(weights, float)
    fall, empty = new - old_after, old + shortage
    # Each plane's slope in the phase-out, the phase-in and the approval date.
    late = (-empty, -holding, empty + holding)
    planes = {
        "stockout": [
            (-shortage - old_after, new + shortage, -fall),
            (-empty, new + shortage, old - new),
            late,
        ],
        "dual": [(scrap, fall - scrap, -fall), (scrap, -holding, holding - scrap), late],
    }
    results = []
    for region in regions:
        bent = region == "dual" and fall - scrap + holding < 0
        used = planes[region][::2] if bent else planes[region]
        rows = [
            sparse.hstack([np.tile([out, into, -1], (dates.size, 1)), -sparse.eye(dates.size)])
            for out, into, _ in used
        ]
        order = np.zeros((1, dates.size + 3))
        order[0, :2] = (1, -1) if region == "stockout" else (-1, 1)
        found = optimize.linprog(
            np.append([0, 0, 1], shares / shares.sum() / (1 - beta)),
            A_ub=sparse.vstack([*rows, order, -order * bent]),
            b_ub=np.concatenate([*(-slope * dates for *_, slope in used), [0, 0]]),
            bounds=[(0, None), (0, None), (None, None)] + [(0, None)] * dates.size,
        )
        if not found.success:
            raise InputError(f"the linear programme for {region} failed: {found.message}")
        results.append((float(found.x[0]), float(found.x[1]), float(found.fun)))
    return min(results, key=lambda result: result[2])
