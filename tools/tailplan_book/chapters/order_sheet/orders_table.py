"""The orders as a table on the page, and as a CSV file."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from tailplan.core.results import Result
from tailplan_book.display.text import chance, escape, inert, spreadsheet
from tailplan_io import Export

#: The page has room for a week of days. The CSV file has every period.
_PERIODS_SHOWN = 7


@dataclass(frozen=True, repr=False)
class Totals(Result):
    """A sheet in sum."""

    items: int
    periods: int
    units: int
    expected_profit: float


def day_names(dates: Any) -> list[str]:
    """Return dates as text."""
    return [str(date).removesuffix(" 00:00:00") for date in dates]


def complete(table: pd.DataFrame, export: Export, doubts: Mapping[Any, list[str]]) -> pd.DataFrame:
    """Return the orders with their doubts, and an empty order for each item that has none.

    ``table`` is from `OrderSheet.orders`. The ``doubts`` of the forecast, by item, follow those of
    the ``export``. The result has a row for each date and item, and the columns of the CSV file.
    """
    every = pd.MultiIndex.from_product(
        [table["date"].unique(), export.sales["item"].unique()], names=["date", "item"]
    )
    table = table.set_index(["date", "item"]).reindex(every).reset_index()
    words = {item: export.doubts.get(item, []) + doubts.get(item, []) for item in every.levels[1]}
    table["doubt"] = table["item"].map(lambda item: "; ".join(words[item]))
    table.loc[table["order"].isna() & (table["doubt"] == ""), "doubt"] = "no earlier sales"
    table = table.assign(date=day_names(table["date"]), order=table["order"].astype("Int64"))
    return table[["date", "item", "order", "expected_profit", "chance_short", "doubt"]]


def as_csv(table: pd.DataFrame) -> str:
    """Write the orders so that a spreadsheet shows each name as it is, and runs none."""
    lines = [list(table.columns)]
    for date, item, order, profit, short, doubt in table.itertuples(index=False):
        numbers = ["", "", ""] if pd.isna(order) else [order, f"{profit:z.2f}", f"{short:.3f}"]
        lines.append([date, inert(item), *numbers, inert(doubt)])
    return spreadsheet(lines)


def rows(
    table: pd.DataFrame,
    period: str,
    noun: str | None,
    aliases: Mapping[str, list[str]] | None = None,
) -> list[dict[str, Any]]:
    """Lay out a row for each item, those with the most at stake first, and up to seven periods.

    ``table`` is from `complete`, ``period`` is a word such as day, and ``noun`` is profit or cost,
    or None to show no money. ``aliases`` gives the other names of each item. Each row maps a
    heading to its cell.
    """
    dates, found = list(table["date"].unique()), []
    labels = [
        f"{pd.Timestamp(d):%a %d %b}" if period == "day" else d for d in dates[:_PERIODS_SHOWN]
    ]
    groups = [group for _, group in table.groupby("item", sort=False)]
    for group in sorted(groups, key=lambda each: -abs(each["expected_profit"].sum())):
        cells = [
            "" if pd.isna(order) else f"**{order:,}**" for order in group["order"][:_PERIODS_SHOWN]
        ]
        item = group["item"].iloc[0]
        # A bare code gets its name beside it.
        names = [x for x in (aliases or {}).get(item, []) if item.isdigit() and not x.isdigit()]
        row = {"Item": escape(" ".join([item, *names[:1]]))}
        row |= dict(zip(labels if len(dates) > 1 else ["Order"], cells, strict=True))
        sign, planned = 1 if noun == "profit" else -1, cells[0] != ""
        if noun:
            row[f"Expected {noun}"] = sign * group["expected_profit"].sum() if planned else ""
        row["Runs short"] = chance(group["chance_short"].mean()) if planned else ""
        found.append(row | {"Doubt": escape(group["doubt"].iloc[0])})
    return without_empty_doubts(found)


def without_empty_doubts(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Return some of the `rows`, without the column of doubts if none of them has one."""
    if any(row.get("Doubt") for row in rows):
        return rows
    return [{name: cell for name, cell in row.items() if name != "Doubt"} for row in rows]
