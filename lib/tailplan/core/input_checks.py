"""Notice a table of frequencies, or a fit's parameters, given in place of observations.

A pandas Series is known by its attributes, so that pandas need not be loaded.
"""

import re
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
from scipy import stats

from tailplan.core import checks
from tailplan.core.checks import Array

# What the name of a Series or of its index says. The shape of the numbers decides the rest.
_AMOUNT = (
    r"demand[ae]?|sales|sold|units|quantity|qty|amount|size|value|orders|per|daily|weekly|monthly"
    r"|wait|delay|duration|lead|approval|hours|days|weeks|months|years"
)
_LABEL = (
    r"date|time|period|hour|(week)?day|week|month|quarter|year|dayof\w+|weekofyear|doy|dow|wk|yr|t"
    r"|datum|tag|woche|kw|monat|jahr|dag|maand|jaar|jour|semaine|mois|année|fecha|d[ií]a|semana"
    r"|m[eê]s|a[nñ]n?o|data|giorno|settimana|mese"
    r"|id|index|row|store|shop|customer|item|product|sku|receipt|invoice"
)
_SHARE = r"p|pmf|prob\w*|proportion|share|chance|likelihood|percent\w*|pct|%"
_COUNT = r"counts?|freq\w*|n|size|times|weights?"
_FAMILIES = ("norm", "gamma", "lognorm", "weibull_min", "beta", "t", "poisson", "nbinom", "geom")


def _says(name: Any, pattern: str) -> bool:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name) if isinstance(name, str) else ""
    return any(re.fullmatch(pattern, word) for word in re.findall(r"[^\W\d_]+|%", spaced.lower()))


def _adds_up(values: Array, whole: float, *, rounded: bool = False) -> bool:
    """Say whether these are the parts of a whole, perhaps each rounded to a hundredth of it."""
    slack = min(0.005 * values.size, 0.0201) if rounded else 1e-6
    return bool(
        0 <= values[0] < whole
        and abs(values.sum() / whole - 1) <= slack
        and 0 <= values.min() <= values.max() < whole
    )


def _labels(index: Any) -> tuple[Array, str] | None:
    """Return an index as numbers, with the code that does so, or None for dates and names."""
    if index.nlevels > 1 or not index.is_unique:
        return None
    labels, code = np.asarray(index.get_level_values(0)), "{}.index"
    if hasattr(index, "levels"):
        code += ".get_level_values(0)"
    if hasattr(labels[0], "mid"):
        labels = np.array([getattr(each, "mid", np.nan) for each in labels])
        code = f"[each.mid for each in {code}]"
    elif labels.dtype.kind == "m":
        labels, code = labels / np.timedelta64(1, "D"), f"{code}.total_seconds() / 86400"
    elif labels.dtype.kind == "O" and all(re.fullmatch(r"\d+(\.\d+)?", str(x)) for x in labels):
        labels, code = labels.astype(float), f"{code}.astype(float)"
    return (labels.astype(float), code) if labels.dtype.kind in "iuf" else None


def _is_calendar(labels: Array) -> bool:
    """Say whether the labels are a run of years, or are coded as 202403 or 20240331."""
    if not ((labels >= 1900) & (labels == np.floor(labels)) & (labels < 21e6)).all():
        return False
    if labels.max() <= 2100:
        return bool(labels.size > 0.7 * (np.ptp(labels) + 1))
    coded = r"(19|20)\d\d((0[1-9]|[1-4]\d|5[0-3])|(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01]))"
    return all(re.fullmatch(coded, f"{label:.0f}") for label in labels)


def _numbers_rows(labels: Array, counts: Array) -> bool:
    """Say whether the labels number rows or periods: they run on from 0 or 1, and never thin out.

    The largest values of a distribution are rare, whereas the last days are as busy as any.
    """
    if labels.size < 7 or (labels != np.floor(labels)).any() or not 0 <= labels.min() <= 1:
        return False
    last = counts[np.argsort(labels)][-max(labels.size // 4, 2) :]
    return bool(labels.size > 0.7 * labels.max() and last.mean() > 0.55 * counts.mean())


def _is_column(labels: Array, counts: Array) -> bool:
    """Tell a column called "count", perhaps filtered or sorted, from what value_counts() gives."""
    if (labels != np.floor(labels)).any():
        return False
    ordered = any((np.diff(way) <= 0).all() for way in (labels, -labels, counts, -counts))
    # Among many values that were counted, one is skipped only if some others are rare.
    steps = np.diff(np.sort(labels))
    skipped = 1 - labels.size / (np.ptp(labels) + 1) if labels.size > 3 and steps.min() == 1 else 0
    unlikely = skipped > 0 and (counts.min() > 3 or skipped > 0.1 + 3 * np.mean(counts == 1))
    return bool(counts.min() == 0 or not ordered or unlikely)


def _table_kind(series: Any, labels: Array, values: Array) -> str | None:
    """Say what a Series holds for each of its labels, unless that is an observation."""
    name, of = series.name, series.index.names[0]
    ranged = hasattr(series.index, "step")
    in_rows = of is None and ranged and np.array_equal(labels, np.arange(labels.size))
    column = of is None and name is not None
    amounts = _says(of, _AMOUNT)
    periods = not amounts and (_says(of, _LABEL) or _is_calendar(labels))
    made_up = not (in_rows or column or periods or _says(name, _AMOUNT))
    if _adds_up(values, 1, rounded=made_up or _says(name, _SHARE)) or (
        name == "proportion" and values.sum() <= 1.001
    ):
        return "probabilities"
    if _says(name, _SHARE) and not in_rows and _adds_up(values, 100, rounded=True):
        return "percentages"
    whole = (values == np.floor(values)).all()
    if made_up and _adds_up(values, 100, rounded=not whole) and abs(values.sum() - 100) < 0.31:
        return "percentages"
    if periods or not whole:
        return None
    if amounts:
        return "counts"
    if of is not None:
        counted = name is None or name == of or _says(name, _COUNT)
    elif name == "count":
        counted = not (ranged or _is_column(labels, values))
    else:
        # No filter leaves row numbers that are fractions, or all round.
        spaced = labels.size > 2 and (labels % 5 == 0).all() and labels.min() > 0
        counted = name is None and bool(spaced or (labels % 1 > 0).any())
    return "counts" if counted and not _numbers_rows(labels, values) else None


def _decimals(value: float) -> int:
    return len(np.format_float_positional(float(f"{value:.13g}")).partition(".")[2])


def _is_fit(given: tuple[Any, ...], values: Array) -> bool:
    """Say whether a tuple ends in a location and a scale that were computed, not typed."""
    if hasattr(given, "_fields"):
        return "loc" in given._fields
    fixed = len({type(item) for item in given}) > 1
    if not 2 <= len(given) <= (6 if fixed else 4) or values[-1] <= 0:
        return False
    if len(given) > 2 and values.min() > max(10, values.max() / 4):
        return False  # A shape, a location and a scale are hardly ever alike and large.
    if any(abs(float(f"{value:.7g}") - value) > 1e-12 * abs(value) for value in values):
        return True
    # An exponential's fit is the least observation and a mean, which may both be short.
    pair = len(given) == 2 and all(isinstance(item, float) for item in given)
    return pair and _decimals(values[1]) >= _decimals(values[0]) + (2 if values[0] else 1)


def _frozen(parameters: Any, family: str | None = None) -> str:
    """Write out the distribution with these parameters, in a likely family if none is known."""
    for known in () if family else _FAMILIES:
        candidate = getattr(stats, known)
        keys = [*(candidate.shapes or "").replace(",", " ").split(), "loc"]
        keys += ["scale"] if isinstance(candidate, stats.rv_continuous) else []
        if list(getattr(parameters, "_fields", keys)) == keys and len(keys) == len(parameters):
            family = known
            break
    return f"scipy.stats.{family or 'FAMILY'}({', '.join(f'{x:.8g}' for x in parameters)})"


def warn_if_mistaken(name: str, given: Any, values: Array) -> None:
    """Warn if ``given``, which is being taken for the observations ``values``, looks otherwise."""
    found = None
    if hasattr(getattr(given, "index", None), "nlevels") and values.min() >= 0:
        labels, code = _labels(given.index) or (None, "")
        if labels is not None and (kind := _table_kind(given, labels, values)):
            line = f"tp.Sample({code.format(name)}, weights={name})"
            found = f"a table of {kind}", f"If its index holds the values, write {line}"
    elif isinstance(given, tuple) and _is_fit(given, values):
        found = (
            "the parameters from a SciPy fit",
            f"If so, write {_frozen(given)}, with the family that you fitted",
        )
    if not found and _adds_up(values, 1):
        found = (
            "probabilities, since it adds up to 1",
            f"If so, give the values that they belong to: tp.Sample(values, weights={name})",
        )
    if found:
        checks.warn(
            f"{name} looks like {found[0]}, but its {values.size} numbers were taken for "
            f"observations. {found[1]}. If they are observations, write tp.Sample({name})."
        )


def hint(name: str, given: Any) -> str:
    """Return a sentence on what to write for a table or a fit that was refused, or nothing."""
    if hasattr(getattr(given, "params", None), "_fields"):
        family = getattr(getattr(getattr(given, "pxf", None), "__self__", None), "name", None)
        return f". For the result of a SciPy fit, write {_frozen(given.params, family)}"
    if isinstance(given, Mapping):
        if not given or not all(isinstance(x, Real) for x in (*given, *given.values())):
            return ""
        return (
            f". If it maps each value to its count or probability, write "
            f"tp.Sample(list({name}), weights=list({name}.values())). If it maps periods to "
            f"observations, write list({name}.values())"
        )
    if hasattr(given, "iloc"):
        pairs = given.shape[1:] == (2,)
        line = f"tp.Sample({name}.iloc[:, 0], weights={name}.iloc[:, 1])" if pairs else ""
        return f". Pick one column or, for values and their counts, write {line}" if line else ""
    try:
        sizes = [len(part) for part in given if not isinstance(part, str)]
    except TypeError:
        return ""
    if len(sizes) == 2 and sizes[1] == sizes[0] + 1:
        line = f"scipy.stats.rv_histogram({name}, density=False)"
        return f". For the counts and edges from np.histogram, write {line}"
    if len(sizes) == 2 and sizes[0] == sizes[1] and (sizes[0] != 2 or isinstance(given, tuple)):
        return f". For values and their counts, write tp.Sample({name}[0], weights={name}[1])"
    if set(sizes) == {2}:
        return f". For pairs of a value and its count, write tp.Sample(*zip(*{name}))"
    return ""
