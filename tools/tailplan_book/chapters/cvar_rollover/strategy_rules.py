"""Which strategy is best, as El Khoury (2012) prints it in chapter 2 and its appendices.

The symbols are those of `tailplan_book.thesis`.
"""

from dataclasses import astuple
from typing import Any

import numpy as np

from tailplan.rollover.model import Rollover, rates

NAMES = {"PSO": "stockout", "SR": "single", "DR": "dual"}
#: The last line of each cell, row by row. One cell of Table 2.2 has "SDR", which we read as SR.
TABLES = {
    2: [["PSO or DR", "DR"] * 2, ["PSO", "SR"] * 2] * 2,
    3: [
        ["PSO", "SR", "PSO", "SR", "PSO or SR"],
        ["PSO or DR", "DR", "PSO or DR", "DR", "PSO or DR"],
        ["PSO or DR", "SR or DR", "PSO or DR", "SR or DR", "PSO or DR"],
        ["PSO", "SR", "PSO", "SR", "PSO or SR"],
        ["PSO or DR", "DR", "PSO or DR", "DR", "PSO or DR"],
    ],
}


def interior(model: Rollover, beta: float, appendix: str) -> Any:
    """Return whether the costs meet the "third condition" of an ``appendix``, such as B-1.

    Under that condition, the appendix's two dates are optimal at ``beta``.
    """
    m1, after, m2, g, s1, ch = astuple(rates(model))
    k, wait, early, scrapped = 1 - beta, m2 + ch + g, m2 - after - s1 + ch, m1 + g + s1
    return {
        "B-1": (m1 + g) / (m1 - after) < ch / wait,
        "B-2": (m1 - beta * after + g * k) / (m1 - after) < (m2 + g + ch * beta) / wait,
        "C-1": (ch + beta * (m2 - after - s1)) / early < (m1 + g + s1 * beta) / scrapped,
        "C-2": (early > 0) & (ch * k / early < (m1 + g) * k / scrapped),
    }[appendix]


def cell_of(model: Rollover, beta: float, table: int) -> tuple[Any, Any]:
    """Return the row and the column of Table 2.2 or 2.3, from 1, in which the costs fall.

    The heads of Table 2.3's last two columns are garbled. We read the fourth as the complement of
    the third's middle three conditions, and the fifth as what is left.
    """
    m1, after, m2, g, s1, ch = astuple(rates(model))
    net, wait, cheap = m2 - after - s1, m2 + g + ch, ch >= s1
    apart = (m1 + g) / (m1 + g + s1) > ch / (net + ch)
    gap = (m1 < m2 + ch) & (after < -g) & (m1 - after > wait)
    if table == 2:
        first = (after < -g) & ((m1 + g) / (m1 - after) <= ch / wait)
        rows = [cheap & (net > 0) & apart, cheap, (net > 0) & ~apart]
        columns = [(m2 >= m1) & first, m2 >= m1, gap]
        return np.select(rows, [1, 2, 3], 4), np.select(columns, [1, 2, 3], 4)
    rows = [cheap & (net < 0), cheap & apart, cheap, net + ch <= 0]
    last = -(after + g) / (m1 - after) < ch / wait
    columns = [m2 >= m1, beta > 1 - (m1 - m2) / ch, gap & last, ~gap]
    return np.select(rows, [1, 2, 3, 4], 5), np.select(columns, [1, 2, 3, 4], 5)
