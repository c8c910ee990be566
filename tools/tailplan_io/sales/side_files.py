"""The files beside an export, such as its price list, which are likely written as it is."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from tailplan.core.errors import InputError
from tailplan.core.option_format import quoted
from tailplan_io.cells.text import key
from tailplan_io.findings import OptionsNeededError
from tailplan_io.formats.encodings import decode
from tailplan_io.formats.grid import MAX_LINE
from tailplan_io.options import Options, SalesOptions
from tailplan_io.pipeline import open_layout, read_table
from tailplan_io.report import notes_of, warn
from tailplan_io.sales.roles import assign_roles
from tailplan_io.sales.tally import Sales, sales_of
from tailplan_io.table.header import Layout, dated_sheets
from tailplan_io.table.table import Table

Result = TypeVar("Result")


@dataclass(frozen=True)
class Written:
    """How an export is written, as far as its options or its cells say, and the sheet it is on."""

    options: dict[str, Any]
    sheet: str | None

    @classmethod
    def of(cls, table: Table, options: Options) -> "Written":
        """Collect the conventions of a table that has been read with these options."""
        order = {"day first": True, "month first": False}.get(notes_of(table).get("Dates", ""))
        dayfirst = order if options.dayfirst is None else options.dayfirst
        settings = {"encoding": options.encoding, "decimal": options.decimal, "dayfirst": dayfirst}
        return cls(
            {name: value for name, value in settings.items() if value is not None}, table.grid.sheet
        )

    def other_sheets(self, layouts: list[Layout]) -> list[Layout]:
        """Return the sheets of a workbook that do not bear the name of the export's."""
        return [layout for layout in layouts if layout.grid.sheet != self.sheet]


def _is_unicode(path: str) -> bool:
    with suppress(OSError), Path(path).expanduser().open("rb") as file:
        start = file.read(MAX_LINE)
        return decode(start[: start.rfind(b"\n") + 1] if file.read(1) else start)[1].startswith(
            "UTF"
        )
    return False


def read_beside(path: str, written: Written, read: Callable[..., Result]) -> Result:
    """Call ``read`` with a file and the options that it shares with an export.

    ``BOOK.xlsx#SHEET`` names a sheet. Where the file is plainly written otherwise, as Unicode or so
    that the export's options fail on it, it speaks for itself.
    """
    file, mark, sheet = path.rpartition("#")
    own: dict[str, Any] = {}
    if mark and not Path(path).expanduser().exists():
        path, own = file, {"sheet": sheet}
    shared = dict(written.options)
    if "encoding" in shared and _is_unicode(path):
        del shared["encoding"]
    try:
        return read(path, **own, **shared)
    except InputError as error:
        if shared:
            with suppress(InputError):
                return read(path, **own)
        if isinstance(error, OptionsNeededError) and "sheet" in error.settings:
            name = np.ravel(error.settings["sheet"])[0]
            remedy = f"Name one after the file, as in {quoted(f'{path}#{name}')}."
            raise InputError(f"{str(error).partition(' Choose one')[0]} {remedy}") from None
        raise


def read_coming(
    path: str, written: Written, features: list[str], items: list[str]
) -> tuple[pd.DataFrame, bool]:
    """Read the features of coming periods, and tell whether the file has them by item.

    It does if it has the export's columns of ``items``, or one headed item.
    """

    def read(file: str, **given: Any) -> tuple[Sales, bool]:
        options = SalesOptions(count_rows=True, absent="closed", features=features, **given)
        layout = open_layout(file, options, lambda x: dated_sheets(written.other_sheets(x)))
        known = set(map(key, layout.headers))
        named = [name for name in items if key(name) in known] or list(known & {"item"})
        table = read_table(layout, options := replace(options, item=named))
        return sales_of(table, assign_roles(table, options), options), bool(named)

    sales, by_item = read_beside(path, written, read)
    warn(sales.table)
    return sales.frame, by_item
