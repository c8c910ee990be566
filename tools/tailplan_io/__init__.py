"""People's files as samples and DataFrames.

A file passes through four stages, once each and in this order. A stage returns a new value.

1. `formats` turns its bytes into grids of text.
2. `table` finds the header, and the lines that are no data.
3. `columns` types each column, under one decimal mark and one order of day and month.
4. `checks` look at the table, and return `findings`.

`pipeline.open_table` runs what all readers share. `samples`, `waits`, `sales` and `prices` add what
their kind of file means, and `choice` finds the columns that the user did not name. Only
`Table.with_findings` drops rows, and only `report.warn` warns.
"""

from tailplan_io.cells.dates import parse_date
from tailplan_io.history import History
from tailplan_io.offers import read_or_offer
from tailplan_io.options import DAYS_PER_UNIT
from tailplan_io.prices import PRICE_NAMES, read_prices
from tailplan_io.sales.demand import read_demand, read_series
from tailplan_io.sales.reader import read_sales
from tailplan_io.sales.shop import Export, read_shop
from tailplan_io.sales.side_files import read_coming
from tailplan_io.samples.reader import read_history, read_sample, read_waits

__all__ = [
    "DAYS_PER_UNIT",
    "PRICE_NAMES",
    "Export",
    "History",
    "parse_date",
    "read_coming",
    "read_demand",
    "read_history",
    "read_or_offer",
    "read_prices",
    "read_sales",
    "read_sample",
    "read_series",
    "read_shop",
    "read_waits",
]
