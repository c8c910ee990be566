"""A file with each item's own prices."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from tailplan.core.errors import InputError
from tailplan.core.messages import listing, show
from tailplan_io.cells.numbers import is_money
from tailplan_io.cells.text import key, trimmed
from tailplan_io.columns.amounts import read_numbers
from tailplan_io.columns.types import SEARCHED_COLUMNS
from tailplan_io.hints import Hint
from tailplan_io.options import Options
from tailplan_io.pipeline import open_table
from tailplan_io.table.header import Layout
from tailplan_io.table.table import Table

PRICE_NAMES = ("price", "cost", "salvage", "shortage", "overage", "underage")
#: In order of precedence, since a "cost price" and a "shortage cost" go by their first word.
_WORDS = {name: Hint(name) for name in PRICE_NAMES[2:]} | {
    "cost": Hint(
        "cost costs purchase buy buying ek einkaufspreis kosten achat cout revient coste costo "
        "custo compra acquisto inkoopprijs себестоимость закупочная 原価 仕入値 仕入単価 成本 进价"
    ),
    "price": Hint(
        "price retail selling sell rrp vk preis verkaufspreis einzelpreis prix pv precio pvp "
        "preco prezzo prijs verkoopprijs pris cena цена 価格 売価 単価 販売価格 售价 单价"
    ),
}
#: Words that leave it the amount for one unit. Any other, as in "case cost", may not.
_FILLER = Hint(
    "unit per each item default variant standard sale sales value net netto in d de di unitaire "
    "unitario vente venta venda vendita ht"
)


def _meaning(header: str) -> str | None:
    words = [x for x in re.findall(r"\w+", key(header).replace("_", " ")) if x not in _FILLER]
    found = [
        next((name for name, hint in _WORDS.items() if word in hint), None)
        for word in words
        if not is_money(f"1 {word.upper()}")
    ]
    return next((name for name in _WORDS if name in found), None) if all(found) else None


def _amounts(layout: Layout) -> dict[str, int]:
    """Return the column of each amount: the one with its name, or else the one that means it."""
    known, found = [key(header) for header in layout.headers], {}
    meanings = [_meaning(header) for header in layout.headers[:200]]
    for name in PRICE_NAMES:
        fits = [layout.headers[i] for i, meaning in enumerate(meanings) if meaning == name]
        if name not in known and len(fits) > 1:
            raise InputError(
                f"{layout.grid.source}: each of {listing(fits)} may be the {name}. Give the "
                f"right one the header {show(name)}."
            )
        if name in known or fits:
            found[name] = layout.find(name if name in known else fits[0])
    return found


def _item_columns(table: Table, headers: Sequence[str], sold: Sequence[str]) -> list[int]:
    """Return the columns of items: those headed as in the sales, or with the names sold."""
    known = set(map(key, table.headers))
    if named := [name for name in headers if key(name) in known] or list(known & {"item"}):
        return table.find(named)
    names = {key(part) for name in sold for part in [name, *name.split(" / ")]}
    free = [i for i in range(len(table.headers[:SEARCHED_COLUMNS])) if i not in table.used] or [0]
    return [max(free, key=lambda i: len(names.intersection(map(key, table.head(i)))))]


def read_prices(
    path: Any, headers: Sequence[str], decimal: str | None = None, sold: Sequence[str] = ()
) -> tuple[dict[str, Mapping[str, float] | str], dict[str, str]]:
    """Return each item's prices by name, or what is wrong with them, and each amount's header.

    The items stand under ``headers`` as in the sales, or under ``item``, or in the column that
    has the most of the names in ``sold``. An empty cell gives no price.
    """
    options = Options(decimal=decimal)
    table = open_table(path, options)
    columns = _amounts(table.layout)
    if not columns:
        raise InputError(
            f"{table.source} must have a column of items, and columns headed price and "
            f"cost (or any of {', '.join(PRICE_NAMES[2:])}). It has {listing(table.headers)}."
        )
    table = table.using(columns.values())
    items = _item_columns(table, headers, sold)
    numbers = read_numbers(table, list(columns.values()), options).values
    found: dict[str, Mapping[str, float] | str] = {}
    for row in range(len(table)):
        item = " / ".join(trimmed(table[column][row]) for column in items)
        filled = {name: at for name, at in columns.items() if table[at].filled[row]}
        prices: Any = {name: float(numbers[at][row]) for name, at in filled.items()}
        if bad := [at for at in filled.values() if np.isnan(numbers[at][row])]:
            prices = f"{table.place(row)}: {table.cell(bad[0], row)} is not a number"
        elif table.faulty[row]:
            prices = f"{table.place(row)} has too many cells"
        elif found.get(item, prices) != prices:
            prices = f"{table.place(row)} gives it other prices than an earlier row"
        found[item] = prices
    return found, {name: table.headers[at] for name, at in columns.items()}
