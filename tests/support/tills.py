"""Made-up exports, and reading them as the worksheets do."""

import shlex
import warnings

import numpy as np
import pandas as pd

from tailplan_book import InputError, worksheets
from tailplan_book.runner import parameters
from tailplan_io import read_demand, read_shop, read_waits

READERS = {"order-sheet": read_shop, "plan-order": read_demand, "plan-rollover": read_waits}
MENU = [
    "Rye loaf",
    "Oat bun",
    "Plum tart",
    "Leek pie",
    "Mint tea",
    "Fig roll",
    "Nut bar",
    "Pear jam",
]
BUYERS = [f"Buyer {first}{second}" for first in "ABCDEF" for second in "ABCDEFGH"]


def till_lines(seed, receipts=400, days=30):
    """Return lines of sales with many columns that might pass for the units or the items."""
    rng = np.random.default_rng(seed)
    minutes = np.sort(1440 * rng.integers(days, size=receipts) + rng.integers(480, 1080, receipts))
    receipt = np.arange(receipts).repeat(rng.integers(1, 4, receipts))
    when = pd.Timestamp("2025-03-03") + pd.to_timedelta(minutes[receipt], "min")
    product, units = rng.integers(len(MENU), size=receipt.size), rng.geometric(0.6, receipt.size)
    price = (rng.permutation(900)[: len(MENU)] + 100)[product] / 100
    return pd.DataFrame(
        {
            "when": when,
            "receipt": 7000 + receipt,
            "buyer": rng.choice(BUYERS, receipts)[receipt],
            "aisle": np.take(["Baked", "Other"], product // 5),
            "product": np.take(MENU, product),
            "slot": 110 + 3 * product,
            "hour": when.hour,
            "month": when.month,
            "price": price,
            "units": units,
            "total": (price * units).round(2),
        }
    )


def load(path, typed="", name="order-sheet"):
    """Return what a worksheet reads with some options as typed, and its warnings as one text."""
    words = shlex.split(typed) if isinstance(typed, str) else typed
    pairs = zip(words[1::3], words[2::3], strict=True)
    given = worksheets.options(parameters.resolve(name, parameters.gather(name, pairs)))
    with warnings.catch_warnings(record=True, action="always") as heard:
        found = worksheets.load(path, {}, READERS[name], **given)
    return found, "\n".join(str(each.message) for each in heard)


def refusal(path, typed="", name="order-sheet"):
    """Return a worksheet's refusal of a file, and what it reads by the command at the end of it."""
    try:
        load(path, typed, name)
    except InputError as error:
        words = shlex.split(str(error).splitlines()[-1])
        assert words[:4] == ["tailplan", "run", name, str(path)]
        return str(error), *load(path, words[4:], name)
    raise AssertionError("the file was not refused")


def by_item(export):
    return export.sales.groupby("item")["demand"].sum().to_dict()
