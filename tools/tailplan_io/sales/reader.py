"""The public way to read an export of sales."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from tailplan_io.checks.voids import void_findings
from tailplan_io.options import SalesOptions
from tailplan_io.pipeline import open_layout, read_table
from tailplan_io.report import warn
from tailplan_io.sales.roles import assign_roles, voids_of
from tailplan_io.sales.tally import sales_of
from tailplan_io.table.header import dated_sheets


def read_sales(
    path: str | os.PathLike[str],
    column: str | Sequence[str] | None = None,
    *,
    date: str | None = None,
    item: str | Sequence[str] | None = None,
    period: str = "day",
    count_rows: bool = False,
    absent: str | None = None,
    stock: str | Sequence[str] | float | None = None,
    sold_out: str | Sequence[str] | None = None,
    features: str | Sequence[str] = (),
    where: Mapping[str, Any] | None = None,
    dayfirst: bool | str | None = None,
    decimal: str | None = None,
    skip_invalid: bool = False,
    sheet: str | list[str] | None = None,
    encoding: str | None = None,
    blank: str | None = None,
) -> pd.DataFrame:
    """Read an export of sales, and add it up by item and period.

    A period in which the file has rows, but none for an item, is zero for that item from its
    first row on. A negative line is a return: it is left out, with a warning, and so is a row of
    totals. A sale that such a line undoes at once is left out with a note, as is an unfinished
    first or last period.

    Parameters
    ----------
    path : str or path-like
        A text file or a workbook, as for `read_sample`.
    column : str or list of str, optional
        The header of the units sold, or a list of headers if each item has its own column. It can
        be left out if only one column holds amounts.
    date : str, optional
        The header of the dates, or of weeks, months or period numbers. It can be left out if only
        one column holds them. A column of years beside it is read with it.
    item : str or list of str, optional
        The header that names the items. The values under several are joined by ``" / "``. With
        neither ``date`` nor ``column``, each row is an item and the columns are its periods.
    period : {"day", "week", "month"}
        What to add up by. A week starts on Monday. Weekly or monthly rows stay as they are.
    count_rows : bool
        Count each row as one unit, in place of ``column``.
    absent : {"zero", "closed"}, optional
        What a period with no rows at all means. If not given, it is left out as closed, and a
        warning counts those that are not a regular closing day.
    stock : str, list of str or float, optional
        The header of the units that there were to sell, or one number for every period. A period
        whose sales reach it sold out. A list goes with a list for ``column``.
    sold_out : str or list of str, optional
        The header of a column that says yes for a row that sold out. For a column of what was
        left, add ``=0``, as in ``"waste=0"``.
    features : list of str
        Further columns to keep. A period gets the mean of numbers, and the first of texts.
    where, dayfirst, decimal, skip_invalid, sheet, encoding, blank : optional
        As for `read_sample`.

    Returns
    -------
    pandas.DataFrame
        A row for each item and period, in order of date, with ``date``, ``item``, ``demand``,
        ``sold_out`` and the features. The date is the period's first day, or its number if it has
        no date. ``attrs["period"]`` names the period, and ``attrs["notes"]`` says what was decided
        in reading.

    Raises
    ------
    ValueError
        For any problem with the file or the options, with the line, the cause and the remedy.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import tailplan as tp
    >>> till = "day,item,units\\n2025-03-03,Rye,2\\n2025-03-03,Rye,3\\n2025-03-04,Tea,1\\n"
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "till.csv")
    ...     _ = path.write_text(till)
    ...     tp.read_sales(path, "units", date="day", item="item")
            date item  demand  sold_out
    0 2025-03-03  Rye     5.0     False
    1 2025-03-04  Rye     0.0     False
    2 2025-03-04  Tea     1.0     False
    """
    given = dict(locals())
    del given["path"]
    options = SalesOptions(**given)
    table = read_table(open_layout(path, options, dated_sheets), options)
    read = sales_of(table, assign_roles(table, options), options)
    warn(read.table, void_findings(read.table, voids_of(read.table, read.roles), leave_out=False))
    return read.frame
