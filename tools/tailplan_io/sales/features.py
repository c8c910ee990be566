"""Columns that may explain demand, such as a promotion or the weather."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tailplan_io.cells.numbers import is_number, truth
from tailplan_io.columns.amounts import read_numbers
from tailplan_io.findings import Finding
from tailplan_io.options import SalesOptions
from tailplan_io.table.table import Table


def read_features(table: Table, options: SalesOptions) -> tuple[pd.DataFrame, list[Finding]]:
    """Read each feature as numbers, as 1 and 0 for yes and no, or else as text."""
    features, findings = pd.DataFrame(index=range(len(table))), []
    for name, index in zip(options.features, table.find(options.features), strict=True):
        column = table[index].labels
        used = list(filter(None, column.distinct(table.kept)))
        if all(truth(cell) is not None for cell in used):
            features[name] = column.map(truth).astype(float)
        elif 3 * sum(map(is_number, used)) >= 2 * len(used):
            amounts = read_numbers(table, [index], replace(options, blank=None))
            features[name] = amounts.values[index]
            findings += amounts.findings
        else:
            features[name] = column.values[column.codes]
    return features, findings


def feature_by_period(
    lines: pd.Series, keys: pd.DataFrame, slots: pd.Series, wanted: pd.DataFrame
) -> pd.Series:
    """Give a feature one value for each ``wanted`` item and period: its mean, or its first text.

    ``keys`` has the ``row``, ``item`` and ``slot`` of each line, and ``slots`` the period of each
    row in the file. Without a line of its own, an item takes the period's value if all items share
    it. Otherwise a flag is off, and anything else stays as it last was.
    """
    numeric = lines.dtype.kind == "f"
    way = "mean" if numeric else "first"
    own = lines.iloc[keys["row"]].set_axis(keys.index)
    daily = own.groupby([keys["item"], keys["slot"], keys["day"]]).agg(way)
    found = daily.groupby(level=[0, 1]).agg(way)
    values = found.reindex(pd.MultiIndex.from_frame(wanted)).set_axis(wanted.index)
    if (daily.groupby(level=2).nunique() <= 1).all():
        values = values.fillna(wanted["slot"].map(lines[slots.index].groupby(slots).agg(way)))
    if numeric and lines.dropna().isin([0, 1]).all():
        return values.fillna(0)
    values = values.groupby(wanted["item"]).ffill().groupby(wanted["item"]).bfill()
    return values.fillna(np.nan_to_num(lines.mean()) if numeric else "")
