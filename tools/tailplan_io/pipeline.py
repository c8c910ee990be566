"""The stages that every reader shares, from a path to the rows that were asked for."""

from dataclasses import replace
from typing import Any

from tailplan_io.checks.hidden import hidden_in_use
from tailplan_io.checks.ragged import shifted_fault, shifted_rows
from tailplan_io.columns.conditions import text_of_condition
from tailplan_io.columns.where import matching_rows
from tailplan_io.findings import Exclusion
from tailplan_io.formats.files import read_grids
from tailplan_io.options import Options
from tailplan_io.table.fill_down import fill_down
from tailplan_io.table.header import Layout, Preference, find_layout
from tailplan_io.table.non_data_rows import data_table
from tailplan_io.table.order_lines import spread_over_orders
from tailplan_io.table.table import Table


def open_layout(path: Any, options: Options, prefer: Preference = list) -> Layout:
    """Open a file, and find the header of its table as `find_layout` does."""
    return find_layout(read_grids(path, options), options.names, prefer)


def select_rows(table: Table, options: Options) -> Table:
    """Apply ``where``, and find the rows whose cells have moved or are hidden."""
    numeric = (
        table.layout.numeric_columns if options.numeric is None else table.find(options.numeric)
    )
    shifted = shifted_rows(table, max([0, *table.used, *numeric]))
    filters = [(table.layout.find(name), wanted) for name, wanted in options.where.items()]
    # From the left, since an inner group ends where an outer one does.
    for column, wanted in sorted(filters, key=lambda pair: pair[0]):
        table = spread_over_orders(table, column)
        # To ask for empty cells is to say that they are empty.
        if all(map(text_of_condition, wanted)):
            table = fill_down(table, column)
    for column, wanted in filters:
        matches, doubts = matching_rows(table, column, wanted, options, shifted)
        table = replace(table, conditions={**table.conditions, column: matches})
        table = table.with_findings(doubts, [Exclusion(~matches)])
    table = replace(table, filtered=int((~table.kept).sum()))
    table = table.with_findings([shifted_fault(table, shifted)])
    return table.with_findings(hidden_in_use(table, numeric))


def read_table(layout: Layout, options: Options) -> Table:
    """Return the data under a layout's header, with the rows in use that ``where`` keeps."""
    return select_rows(data_table(layout, options), options)


def open_table(path: Any, options: Options) -> Table:
    """Open a file, and return its table."""
    return read_table(open_layout(path, options), options)
