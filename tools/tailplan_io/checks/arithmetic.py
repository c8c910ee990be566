"""Values that are worked out from their neighbours: sums, means and other statistics.

Small counts add up by accident all the time, so each match comes with a rough chance that it
is an accident. The functions look upwards: reverse the values for totals above their groups.
"""

from typing import NamedTuple

import numpy as np

from tailplan.core.checks import Array, IntArray, Mask

#: How many totals of higher levels, such as a quarter's and a year's, may follow a subtotal.
_LEVELS = 3
#: The share of the marked groups that must add up. A few may have been edited since.
_MOST = 0.8
#: What each group that does not add up multiplies the chance by.
_MISS = 30.0
#: A group may be followed by this many other statistics, and this many are tried in all.
_MOST_STATISTICS, _ROWS_EXPLAINED = 8, 2000
_OF_GROUPS = "is the sum of one or more groups"
#: A sum may be off by rounding: by the smaller share always, and by the larger at most.
_LEAST_SLACK, _MOST_SLACK = 1e-3, 0.03
#: How far the first group's end is searched for.
_LONGEST_GROUP = 5000
#: The search for unmarked subtotals takes on this many rows, and tries this many starts.
_TILED_ROWS, _TILED_STARTS = 20_000, 3000


class Summaries(NamedTuple):
    """Rows, what each of them equals, and the chance of that by accident."""

    rows: IntArray
    reasons: list[str]
    chance: float


def _units(values: Array) -> Array:
    """Return the place of each value's last digit: 1 for 17, and 0.1 for 4.4."""
    if (values == np.round(values)).all():
        return np.ones(values.shape)
    units = np.full(values.shape, 1e-7)
    for digits in range(6, -1, -1):
        units[abs(np.round(values, digits) - values) <= 1e-13 * abs(values)] = 10.0**-digits
    return units


def _step(values: Array) -> tuple[float, float]:
    """Return the place of the last digit, and the step of the values: 6 for packs of six."""
    sample = values[:: values.size // 500 + 1]
    unit = float(_units(sample).min(initial=1))
    whole = np.round(np.minimum(abs(sample) / unit, 2**53)).astype(np.int64)
    return unit, unit * max(1, int(np.gcd.reduce(whole)))


def sum_chances(values: Array, sums: Array, terms: IntArray, details: Array) -> Array:
    """Return the chance that each value is so near its sum by accident, or NaN if it is not near.

    ``terms`` counts the terms other than zero, and ``details`` are the ordinary values.
    """
    error, size = abs(values - sums), abs(values)
    if not (error <= _MOST_SLACK * size + 1e-9).any():
        return np.full(values.size, np.nan)
    unit, step = _step(details)
    rounding = np.maximum(unit * np.sqrt(terms), _units(values) / 2)
    near = error <= np.clip(rounding, _LEAST_SLACK * size, _MOST_SLACK * size) + 1e-9
    chances = (step + 4 * error) / np.maximum(size * terms, step)
    return np.where(near, np.where(terms > 1, np.minimum(chances, 1), 1), np.nan)


def _mean_chances(values: Array, means: Array, ranges: Array, details: Array) -> Array:
    """Do as `sum_chances` for values within a range. More decimals than the rest are telling."""
    if not (abs(values - means) <= 0.5 + 1e-9).any():
        return np.full(values.size, np.nan)
    (unit, step), own = _step(details), _units(values)
    width = np.where(own < unit, own / 10, step)
    chances = np.minimum(3 * width / np.maximum(ranges, width), 1)
    return np.where(abs(values - means) <= own / 2 + 1e-9, chances, np.nan)


def statistics(values: Array, details: Array) -> list[dict[str, float]]:
    """Return, for each value, the statistics of ``details`` that it equals, with their chances."""
    size, low, high = details.size, details.min(), details.max()
    terms = np.full(values.size, np.count_nonzero(details))
    found = {"sum": sum_chances(values, details.sum(), terms, details)}
    rounded = {"mean": details.mean()}
    exact = {"maximum": high, "minimum": low, "median": np.median(details), "count": size}
    if size > 1:
        rounded["standard deviation"] = details.std(ddof=1)
        rounded["population standard deviation"] = details.std()
        rounded["variance"] = details.var(ddof=1)
    for name, value in rounded.items():
        found[name] = _mean_chances(values, value, high - low, details)
    for name, value in exact.items():
        found[name] = np.where(values == value, 3 / (size + 1), np.nan)
    common = [3 * np.count_nonzero(details == value) / size for value in values]
    return [
        {name: min(1, max(p[i], common[i])) for name, p in found.items() if not np.isnan(p[i])}
        for i in range(values.size)
    ]


def footer(values: Array, rows: IntArray, details: Array) -> Summaries | None:
    """Test whether the ``values`` in ``rows`` are statistics of ``details``, but for a third."""
    names, chance, matches = [""] * rows.size, 1.0, statistics(values, details)
    for index in sorted(range(rows.size), key=lambda index: len(matches[index])):
        fresh = {name: p for name, p in matches[index].items() if name not in names}
        names[index] = min(fresh, key=fresh.__getitem__, default="")
        chance *= fresh.get(names[index], _MISS)
    if 3 * names.count("") > len(names):
        return None
    reasons = [f"is the {n} of the other rows" if n else "stands among statistics" for n in names]
    return Summaries(rows, reasons, chance)


def split_total(values: Array, rows: IntArray, details: Array) -> Summaries:
    """Test whether several rows together add up to the details, as a total for each shop does."""
    terms = np.array([np.count_nonzero(details)])
    chance = sum_chances(values.sum(keepdims=True), details.sum(), terms, details)[0]
    reason = "is one of several totals that add up to the other rows"
    return Summaries(rows, [reason] * rows.size, chance * rows.size)


def _running(values: Array | Mask) -> Array:
    return np.concatenate([[0.0], np.cumsum(values)])


def _overall(evidence: float, totals: Array, misses: int) -> float:
    """Turn a logarithm into a chance. Groups of one row prove little, but not nothing."""
    return min(np.exp(evidence), 0.1 if not misses and np.unique(totals).size > 2 else 1)


def _spans_groups(values: Array, rows: IntArray, details: Mask, marked: Mask) -> Mask:
    """Tell which rows are the sum of whole groups, above or below them."""
    running = _running(np.where(details, values, 0))
    bounds = np.unique(running[np.r_[0, np.flatnonzero(marked), -1]])
    found = np.zeros(rows.size, bool)
    for sign in -1, 1:
        after = np.searchsorted(bounds, running[rows] + sign * values[rows])
        for nearest in np.maximum(after - 1, 0), np.minimum(after, bounds.size - 1):
            sums = sign * (bounds[nearest] - running[rows])
            found |= ~np.isnan(sum_chances(values[rows], sums, np.full(rows.size, 9), values))
    return found


class _Runs(NamedTuple):
    """Runs of marked rows, and how well each sums up the group of rows above it."""

    #: The marked rows, the run that each is in, and which of them match their group.
    rows: IntArray
    run: IntArray
    hits: Mask
    #: Each group's first row, the first that its total covers, and the row after its last.
    begins: IntArray
    starts: IntArray
    ends: IntArray
    #: The chance that each run's best match is an accident, or NaN if it has none.
    chances: Array


def _match_runs(values: Array, marked: Mask, kind: str) -> _Runs:
    rows = np.flatnonzero(marked)
    opens = np.r_[True, np.diff(rows) > 1]
    run, heads = np.cumsum(opens) - 1, np.flatnonzero(opens)
    ends, begins = rows[opens], np.r_[0, rows[heads[1:] - 1] + 1]
    running, nonzero, details = _running(values), _running(values != 0), values[~marked]
    chances, starts, hits = np.full(ends.size, np.nan), begins, np.zeros(rows.size, bool)
    # A group may begin with totals of higher levels that are not marked.
    for skip in range(_LEVELS + 1 if kind == "sum" else 1):
        first = np.minimum(begins + skip, ends)
        sums = (running[ends] - running[first])[run]
        if kind == "sum":
            terms = (nonzero[ends] - nonzero[first]).astype(np.intp)[run]
            found = sum_chances(values[rows], sums, terms, details)
        else:
            spans = np.c_[first, ends].ravel()
            ranges = (np.maximum.reduceat(values, spans) - np.minimum.reduceat(values, spans))[::2]
            means = sums / np.maximum(ends - first, 1)[run]
            found = _mean_chances(values[rows], means, ranges[run], details)
        found[((first == ends) | ~np.isnan(chances))[run]] = np.nan
        hits |= ~np.isnan(found)
        best = np.fmin.reduceat(found, heads)
        starts, chances = np.where(np.isnan(best), starts, first), np.fmin(chances, best)
    return _Runs(rows, run, hits, begins, starts, ends, chances)


def _other_statistics(values: Array, runs: _Runs, rows: IntArray, ordinary: Mask) -> dict[int, str]:
    """Explain marked ``rows`` as some statistic of their group, or of all ``ordinary`` values."""
    reasons: dict[int, str] = {}
    if rows.size > _MOST_STATISTICS * (runs.ends > runs.begins).sum():
        return reasons
    for row in rows[:_ROWS_EXPLAINED].tolist():
        group = runs.run[runs.rows.searchsorted(row)]
        for part in values[runs.starts[group] : runs.ends[group]], values[ordinary]:
            if 1 < part.size < 2 * _LONGEST_GROUP and (names := statistics(values[[row]], part)[0]):
                reasons.setdefault(row, f"is the {next(iter(names))} of other rows")
    return reasons


def _grand_totals(values: Array, marked: Mask, ordinary: Mask) -> list[int]:
    """Return the few rows after the last ``marked`` one, if they sum up ``ordinary`` groups."""
    tail = np.arange(np.flatnonzero(marked)[-1] + 1, values.size)
    if not 0 < tail.size <= _LEVELS or values[tail].max() <= values[tail[0] - 1]:
        return []
    details = ordinary & (np.arange(values.size) < tail[0])
    return tail[np.logical_and.accumulate(_spans_groups(values, tail, details, marked))].tolist()


def subtotals(values: Array, marked: Mask, kind: str = "sum") -> Summaries | None:
    """Test whether each run of marked rows sums up the values above it.

    ``kind`` is "sum" or "mean". The result is None if too few of the runs do.
    """
    if marked.all() or not marked.any():
        return None
    runs = _match_runs(values, marked, kind)
    rows, _, hits, begins, starts, ends, chances = runs
    if (~np.isnan(chances)).sum() < max(1, _MOST * (ends > begins).sum()):
        return None
    above = np.concatenate([(begins + skip)[starts > begins + skip] for skip in range(_LEVELS)])
    ordinary, others = ~marked, np.concatenate([rows[~hits], above])
    ordinary[above] = False
    higher = _spans_groups(values, others, ordinary, marked)
    reasons = dict.fromkeys(rows[hits].tolist(), f"is the {kind} of the rows in its group")
    reasons |= dict.fromkeys(others[higher].tolist(), _OF_GROUPS)
    reasons |= _other_statistics(values, runs, others[~higher & marked[others]], ordinary)
    misses = len(set(others.tolist()) - reasons.keys())
    if misses > (1 - _MOST) * (rows.size + 1):
        return None
    if kind == "sum":
        reasons |= dict.fromkeys(_grand_totals(values, marked, ordinary), _OF_GROUPS)
    # A large total of several groups adds to the evidence, and a small one takes from it.
    further = np.setdiff1d(list(reasons), rows[hits])
    doubts = np.clip(4 * _step(values[~marked])[1] / abs(values[further]), 0.1, 4)
    tries = np.bincount(runs.run) * np.where(starts > begins, 2, 1)
    evidence = np.nansum(np.log(np.minimum(chances * tries, 1))) + misses * np.log(_MISS)
    evidence += max(np.log(doubts).sum(), np.log(0.1))
    chance = _overall(evidence, values[rows[hits]], misses)
    return Summaries(np.array(list(reasons)), list(reasons.values()), chance)


def keyed_totals(values: Array, marked: Mask, keys: IntArray) -> Summaries | None:
    """Test whether each marked row is the sum of the rows with its key, wherever they stand."""
    rows, details = np.flatnonzero(marked), np.where(marked, 0, values)
    if np.bincount(keys[rows]).max() > 1:
        return None
    sums = np.bincount(keys, details).astype(float)[keys[rows]]
    terms = np.bincount(keys, details != 0).astype(np.intp)[keys[rows]]
    chances = sum_chances(values[rows], sums, terms, details)
    hits = ~np.isnan(chances)
    if hits.sum() < max(1, _MOST * rows.size):
        return None
    evidence = np.nansum(np.log(chances)) + (~hits).sum() * np.log(_MISS)
    reasons = ["is the sum of the rows in its group"] * int(hits.sum())
    return Summaries(
        rows[hits], reasons, _overall(evidence, values[rows[hits]], int((~hits).sum()))
    )


def group_ends(values: Array, start: int) -> IntArray:
    """Return the rows that are the sum of all the rows from ``start`` down to them."""
    part = values[start : start + _LONGEST_GROUP]
    error = abs(part - _running(part)[:-1])
    near = error <= np.clip(1.0, _LEAST_SLACK * abs(part), _MOST_SLACK * abs(part))
    return start + np.flatnonzero(near & (part != 0))


def running_means(values: Array) -> IntArray:
    """Return the rows near the top that are the mean of all those above, which are not alike."""
    part = values[:_LONGEST_GROUP]
    means = _running(part)[:-1] / np.maximum(np.arange(part.size), 1)
    varied = np.maximum.accumulate(part) > np.minimum.accumulate(part)
    return np.flatnonzero(varied & (abs(part - means) <= _units(part) / 2))


def tiling(values: Array) -> Summaries | None:
    """Look for groups, each closed by its sum, that fill the column with nothing to mark them."""
    if values.size > _TILED_ROWS:
        return None
    # A search in depth. Each entry is the next group's first row, and the subtotals before it.
    stack: list[tuple[int, tuple[int, ...]]] = [(start, ()) for start in (1, 0)]
    seen: set[int] = set()
    while stack and len(seen) < _TILED_STARTS:
        start, path = stack.pop()
        if start in seen:
            continue
        seen.add(start)
        if len(path) > 1 and start >= values.size - _LEVELS:
            found = subtotals(values, np.isin(np.arange(values.size), path))
            if found and found.rows.max() == values.size - 1:
                # The search chose where each group ends, which makes an accident likelier.
                return found._replace(chance=found.chance * 3.0 ** min(len(path), 600))
        if start >= values.size:
            continue
        if path and start - path[-1] <= _LEVELS and values[start] >= values[path[-1]]:
            stack.append((start + 1, path))
        stack += [(end + 1, (*path, end)) for end in group_ends(values, start)[:3].tolist()]
    return None
