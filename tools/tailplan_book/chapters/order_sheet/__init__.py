"""The worksheet that orders every item of a shop, from a forecast."""

from tailplan_book.chapters.order_sheet.coming import features, horizon
from tailplan_book.chapters.order_sheet.doubts import shared_doubts
from tailplan_book.chapters.order_sheet.headline import headline, made_up_prices
from tailplan_book.chapters.order_sheet.orders_table import (
    Totals,
    as_csv,
    complete,
    day_names,
    rows,
    without_empty_doubts,
)
from tailplan_book.chapters.order_sheet.price_list import general_prices, shops
from tailplan_book.chapters.order_sheet.sheet import OrderSheet
from tailplan_book.chapters.order_sheet.wording import (
    assumptions,
    column_rows,
    extreme,
    span,
    verdict,
)
from tailplan_io import PRICE_NAMES, read_shop

__all__ = [
    "PRICE_NAMES",
    "OrderSheet",
    "Totals",
    "as_csv",
    "assumptions",
    "column_rows",
    "complete",
    "day_names",
    "extreme",
    "features",
    "general_prices",
    "headline",
    "horizon",
    "made_up_prices",
    "read_shop",
    "rows",
    "shared_doubts",
    "shops",
    "span",
    "verdict",
    "without_empty_doubts",
]
