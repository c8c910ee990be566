"""A million lines from a till: `read_sales` against the three calls of pandas that it replaces."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from measure import processor_seconds, target, within

import tailplan as tp

LINES = 1_000_000
_PEAK_MEMORY = """
import re, sys, tailplan
tailplan.read_sales(sys.argv[1], "units", date="time", item="product")
print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


def shapes(rng: np.random.Generator) -> Iterator[tuple[str, pd.DataFrame, str, dict[str, Any]]]:
    """Yield each export's name, its lines, how it writes a date, and how it is saved."""
    seconds = np.sort(86_400 * rng.integers(730, size=LINES) + rng.integers(25_200, 72_000, LINES))
    product, units = rng.integers(500, size=LINES), rng.geometric(0.6, LINES)
    plain = pd.DataFrame(
        {
            "receipt": 100_000 + np.cumsum(rng.random(LINES) < 0.5),
            "time": pd.Timestamp("2023-01-02") + pd.to_timedelta(seconds, "s"),
            "product": np.char.add("Product number ", product.astype(str)),
            "units": units,
        }
    )
    price = rng.integers(100, 2000, 500)[product] / 100
    full = plain.assign(
        category=np.char.add("Group ", (product % 12).astype(str)),
        price=price,
        total=(price * units).round(2),
        payment=rng.choice(["Card", "Cash", "Voucher"], LINES),
        cashier=rng.integers(1, 9, LINES),
    )
    yield "4 columns, dates", plain, "%Y-%m-%d", {}
    yield "4 columns, times", plain, "%Y-%m-%d %H:%M:%S", {}
    yield "9 columns, semicolons", full, "%d.%m.%Y %H:%M", {"sep": ";", "decimal": ","}
    yield "9 columns, quoted", full, "%Y-%m-%dT%H:%M:%S", {"quoting": 1}


def with_pandas(path: Path, spelling: str, saved: dict[str, Any]) -> pd.Series:
    """Add up the units by day and product, knowing how the file is written."""
    table = pd.read_csv(path, **saved)
    days = pd.to_datetime(table["time"], format=spelling).dt.normalize()
    return table.groupby([days, "product"])["units"].sum()


def lines(rng: np.random.Generator) -> Iterator[str]:
    """Time both in processor time and, on Linux, measure our peak memory in a new process."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "till.csv")
        for name, table, spelling, saved in shapes(rng):
            table.to_csv(path, index=False, date_format=spelling, **saved)
            ours = partial(tp.read_sales, path, "units", date="time", item="product")
            other = partial(with_pandas, path, spelling, saved)
            sold = ours().query("demand > 0").set_index(["date", "item"])["demand"]
            np.testing.assert_array_equal(sold.sort_index(), other())
            line = within(
                f"Till lines, {name} / pandas", processor_seconds(ours), processor_seconds(other), 4
            )
            if sys.platform == "linux":
                peak = int(subprocess.check_output([sys.executable, "-c", _PEAK_MEMORY, path]))
                megabytes = peak * 1024 / 10**6
                line += f"; {megabytes:.0f} MB {target(600, megabytes < 600)}"
            yield line
