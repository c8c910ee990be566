"""Reading observations from text files and workbooks, as people save them."""

from tailplan_io.dates import parse_date
from tailplan_io.history import History, kaplan_meier
from tailplan_io.options import DAYS_PER_UNIT
from tailplan_io.reader import read_history, read_sample
from tailplan_io.sales.reader import read_sales

__all__ = [
    "DAYS_PER_UNIT",
    "History",
    "kaplan_meier",
    "parse_date",
    "read_history",
    "read_sales",
    "read_sample",
]
