"""Which lines and which periods sold out."""

import numpy as np
import pandas as pd

from tailplan.core.checks import Mask
from tailplan.core.errors import InputError
from tailplan.core.messages import count, listing
from tailplan.core.option_format import option
from tailplan_io import hints
from tailplan_io.cells.numbers import truth
from tailplan_io.findings import Doubt, Finding
from tailplan_io.table.table import Table

#: Sums of fractions may miss the stock by this share.
_ROUNDING = 1e-12


def _marked(table: Table, index: int) -> Mask:
    """Read a column that marks the sold-out rows with a yes, or with one word of its own."""
    column, header = table[index].labels, table.headers[index]
    used = column.distinct(table.kept)
    unclear = [cell for cell in used if cell and truth(cell) is None and cell not in hints.SOLD_OUT]
    if unclear and set(used) != {"", unclear[0]}:
        row = int((table.kept & column.map(unclear[0].__eq__)).argmax())
        raise InputError(
            f"{table.place(row)}: {table.cell(index, row)} is neither yes nor no (the column "
            f"holds {listing(used, 6)}).\nWrite 1 or 0 there. If it holds the units in stock, "
            f"pass {option(stock=header)} instead, and if those left over, "
            f"{option(sold_out=f'{header}=0')}."
        )
    return column.map(lambda cell: bool(cell) and truth(cell) is not False)


def sold_out_rows(table: Table, name: str) -> Mask:
    """Read the column that ``sold_out`` names. With "=0" it holds what was left."""
    index = table.layout.find(name.removesuffix("=0"))
    if name.endswith("=0"):
        return table[index].map(lambda cell: truth(cell) is False)
    return _marked(table, index)


def sold_out_periods(
    sold: pd.DataFrame, demand: pd.Series, period: str
) -> tuple[pd.Series, list[Finding]]:
    """Tell which periods ran out on some day. The stock may be a line's, a day's or a period's.

    ``sold`` has the lines, and ``demand`` their sum by item and period.
    """
    if not (sold["sold_out"].any() or np.isfinite(sold["stock"]).any()):
        return pd.Series(False, demand.index), []
    days = sold.assign(emptied=sold["demand"] >= sold["stock"]).groupby(["item", "slot", "day"])
    stock, units = days["stock"].max(), days["demand"].sum()
    steady = stock == days["stock"].min()
    reached = steady & (units >= stock * (1 - _ROUNDING))
    out = (days["sold_out"].any() | days["emptied"].any() | reached).groupby(level=[0, 1]).any()
    most = stock.groupby(level=[0, 1]).max()
    if (demand <= most * (1 + _ROUNDING)).all():
        return out | (demand >= most * (1 - _ROUNDING)), []
    over = int((steady & (units > stock * (1 + _ROUNDING))).sum())
    doubt = Doubt(
        f"sales exceed the stock {count(over, 'time')}, and such a {period} counts as sold out.",
        "The stock must be all that there was to sell, and not what was left over.",
    )
    return out, [doubt] if over else []
