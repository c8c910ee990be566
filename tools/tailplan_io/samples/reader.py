"""From a file to a sample: the public way in."""

import datetime as dt
import os
from collections.abc import Mapping, Sequence
from typing import Any

from tailplan.core.sample import Sample
from tailplan_io.checks.figures import far_out
from tailplan_io.history import History
from tailplan_io.options import SampleOptions
from tailplan_io.pipeline import open_table
from tailplan_io.report import warn
from tailplan_io.samples.observations import observe
from tailplan_io.samples.weights import with_weight_kind
from tailplan_io.waits.choice import unnamed_waits
from tailplan_io.waits.hidden_refusals import unnamed_status


def read_history(path: str | os.PathLike[str], column: str | None = None, **given: Any) -> History:
    """Read a file as `read_sample` does, keeping the rows and an account of how they were read."""
    options = SampleOptions(column=column, **given)
    read = observe(open_table(path, options), options)
    warn(read.table)
    return read.history


def read_waits(path: Any, *, weight_kind: str | None = None, **given: Any) -> History:
    """Read waiting times with the options of `read_sample`, and warn of what is doubtful."""
    options = SampleOptions(**given)
    table = open_table(path, options)
    doubts = [] if options.column or options.start else list(unnamed_waits(table))
    history, table, column = read = observe(table, options, waits=True)
    if not (options.status or history.pending.any()):
        end = table.layout.find(options.end) if options.end else column
        doubts += filter(None, [unnamed_status(table, ~table.kept, end)])
    doubts += far_out(history.values, None if options.start else table.headers[column])
    read = with_weight_kind(read, options.weight, weight_kind)
    warn(read.table.with_findings(doubts))
    return read.history


def read_sample(
    path: str | os.PathLike[str],
    column: str | None = None,
    *,
    start: str | None = None,
    end: str | None = None,
    weight: str | None = None,
    where: Mapping[str, Any] | None = None,
    unit: str = "days",
    dayfirst: bool | str | None = None,
    decimal: str | None = None,
    as_of: dt.date | str | None = None,
    skip_invalid: bool = False,
    sheet: str | list[str] | None = None,
    encoding: str | None = None,
    blank: str | None = None,
    status: str | None = None,
    approved: str | Sequence[str] | None = None,
    refused: str | Sequence[str] | None = None,
    pending: str | Sequence[str] | None = None,
) -> Sample:
    """Read observations, one to a row, from a text file or a workbook.

    Parameters
    ----------
    path : str or path-like
        A table as text, which may be compressed, or an Excel or OpenDocument workbook. The limits
        are 250 MB, once unpacked, and 5,000,000 lines.
    column : str, optional
        The header of a column of numbers, in any letter case. It can be left out if only one
        column holds numbers.
    start, end : str, optional
        The headers of two columns of dates, in place of ``column``. The observation is the
        time from one to the other.
    weight : str, optional
        The header of a column that says how much each row counts.
    where : dict, optional
        Keep the rows that match, as in ``{"region": "North", "year": [2023, 2024]}``.
        A value may be a range of dates or numbers: ``"2024-01-01..2024-03-31"`` or ``">=10"``.
    unit : {"days", "weeks", "months"}
        The unit of the time from ``start`` to ``end``, which is not rounded. A month is
        30.4375 days. A column of numbers is never rescaled.
    dayfirst : bool or "year", optional
        Whether 01/02/2024 is in February, or ``"year"`` if 24-01-03 is in 2024. Needed only if
        the file does not settle it.
    decimal : {".", ","}, optional
        The decimal mark. Needed only if the file does not settle it.
    as_of : date or str, optional
        The day on which the file was up to date. A row with an empty or later end date is
        still pending then, and enters through the Kaplan–Meier estimate.
    skip_invalid : bool
        Drop unreadable and totals rows, with one warning, instead of stopping at the first.
    sheet : str or list of str, optional
        The name of the workbook's sheet, which is needed only if several have the columns. Those
        in a list are read as one table.
    encoding : str, optional
        The text's encoding, such as ``"cp1251"``. Needed only if it is not recognised.
    blank : {"zero"}, optional
        Read an empty cell or a dash in a column of numbers as zero.
    status : str, optional
        The header of a column that gives each case's outcome.
    approved, refused, pending : str or list of str, optional
        The outcomes of each kind. Refused cases are left out, so the sample is the wait of a case
        that is approved in the end. Name ``refused``, or else ``approved`` and ``pending``.

    Returns
    -------
    Sample
        The values in file order or, if any row is pending, the Kaplan–Meier estimate.

    Raises
    ------
    ValueError
        For any problem with the file or the options, with the line, the cause and the remedy.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "sales.csv")
    ...     _ = path.write_text("Shop;Demand\\nNorth;12,5\\nSouth;9\\nNorth;1.020,5\\n")
    ...     read_sample(path, "demand", where={"shop": "north"})
    Sample(2 values from 12.5 to 1020.5, mean 516.5)
    """
    return read_history(**locals()).sample()
