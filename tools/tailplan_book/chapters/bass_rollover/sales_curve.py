"""A notebook's demand curve, written out or fitted to the sales in a list or a file."""

import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from tailplan.core import checks
from tailplan.core import option_format as advice
from tailplan.core.checks import Array
from tailplan.core.errors import InputError
from tailplan.rollover.bass_history import FittedHistory, fit_history
from tailplan.rollover.curves import Bass, Curve, long_run
from tailplan_book import worksheets
from tailplan_book.display import chart, inputs, show
from tailplan_book.display.text import escape, num
from tailplan_io import History

_SPACINGS = {
    "day": (1, 1),
    "week": (7, 7),
    "month": (28, 31),
    "quarter": (89, 92),
    "year": (365, 366),
}
#: A step between dates is uneven if it is off the usual one by this share. Months vary by a tenth.
_UNEVEN = 0.25


@dataclass(frozen=True)
class Demand:
    """A curve and, if it was fitted, the sales behind it."""

    curve: Curve
    history: FittedHistory | None = None
    source: str = "the sales given"
    #: The calendar's name for one period, where the file's dates tell it.
    period: str | None = None

    def record(self) -> dict[str, Any]:
        """Return the curve as ``results.json`` holds it."""
        about = {"kind": type(self.curve).__name__, "fitted": self.history is not None}
        return about | asdict(self.curve)

    def in_words(self) -> str:
        """State the fit and its unit of time, or nothing for a curve that was written out."""
        if self.history is None:
            return ""
        fit, used = self.history.fit, self.history.used
        unit = f"one period of those sales{f' (a {self.period})' if self.period else ''}"
        return (
            f"Demand is a Bass curve fitted to {used.stop - used.start} periods of "
            f"{escape(self.source)}, with p = {_shown(fit.p)}, q = {_shown(fit.q)} and a market "
            f"of {_shown(fit.market)}. The time unit is {unit}, for these dates and for `horizon`, "
            f"`approval` and `old_demand` too."
        )

    def show_fit(self) -> None:
        """Draw a fitted curve against the sales."""
        if self.history is not None:
            show.figure(
                self._panel(self.history),
                caption="""The sales in each period, and the curve that the plan rests on. Past
                the last period, the curve is a forecast.""",
            )

    def _panel(self, history: FittedHistory) -> Axes:
        middles = np.arange(history.sales.size) + 0.5 - history.used.start
        times = np.linspace(0.5, 1.5 * (middles[-1] + 0.5), 300)
        panel = chart.lines(
            "The fitted curve",
            f"{self.period or 'period'}s since the launch",
            f"units per {self.period or 'period'}",
            times,
            {"Bass": self.curve.cumulative(times + 0.5) - self.curve.cumulative(times - 0.5)},
        )
        used = np.zeros(middles.size, bool)
        used[history.used] = True
        chart.dot(panel, middles[used], history.sales[used], "sales")
        if not used.all():
            chart.dot(panel, middles[~used], history.sales[~used], "left out", "D")
        # Before its peak a fit may climb far above the sales, which must stay readable.
        panel.set_ylim(0, 1.1 * min(panel.dataLim.ymax, 3 * history.sales.max()))
        return panel


def rates(curves: Mapping[str, Curve], end: float) -> tuple[Array, dict[str, Array]]:
    """Return times from the launch to ``end``, and each curve's rate of sales at them."""
    edges = np.linspace(0, end, 301)
    named = {name: np.diff(curve.cumulative(edges)) / edges[1] for name, curve in curves.items()}
    return edges[1:] - edges[1] / 2, named


def last_rate(curve: Curve, end: float) -> float:
    """Return the rate of sales just before ``end``, which is above zero and may be infinite.

    >>> from tailplan import Ramp
    >>> [round(last_rate(Ramp(start=10, slope=10, plateau=50), end), 3) for end in (2, np.inf)]
    [30.0, 50.0]
    """
    if np.isinf(end):
        return long_run(curve)[0]
    step = 1e-6 * end
    return float(curve.cumulative(end) - curve.cumulative(end - step)) / step


def _shown(value: float) -> str:
    return num(value) if 1e-6 <= value < 1e12 else f"{value:.3g}"


def _as_list(name: str, given: Any) -> Any:
    """Return the numbers that ``given`` lists, or None if it is a curve or a path."""
    if not isinstance(given, str):
        return given if hasattr(given, "__len__") else None
    text = given.strip()
    if not re.fullmatch(r"\[.*\]|[\d.]+([\s,]+[\d.]+)+", text, re.DOTALL):
        return None
    try:
        return [float(word) for word in re.split(r"\s*,\s*|\s+", text.strip("[], \n"))]
    except ValueError:
        raise InputError(
            f'{name} must list plain numbers, such as "[21, 26, 32]"; got {given!r:.80}'
        ) from None


def _in_order(past: History) -> tuple[Array, str | None]:
    """Return a file's sales from the earliest on, and the name of their period if it has one."""
    if past.dates is None or past.dates.size < 2 or np.isnan(past.dates).any():
        if past.skipped_count:
            checks.warn(
                f"{past.source}: each of the {past.skipped_count} skipped rows moves the later "
                "sales one period earlier, unless it was not a period at all."
            )
        if past.dates is not None and np.isnan(past.dates).any():
            checks.warn(f"{past.source}: some rows have no date, so the file's order was kept.")
        return past.values, None
    order = np.argsort(past.dates)
    dates = past.dates[order]
    steps, calendar = np.diff(dates).astype(int), dates.dtype.kind == "M"
    if not steps.all():
        raise InputError(
            f"{past.source} has several rows for {dates[steps.argmin()]}, but a curve needs one "
            f"total for each period. Add them up, or keep one product's rows with "
            f"{advice.option(where=...)}."
        )
    usual = np.quantile(steps, 0.5, method="lower")
    odd = abs(steps - usual) > _UNEVEN * usual
    if odd.any():
        at = odd.argmax()
        checks.warn(
            f"{past.source}: the periods are unevenly spaced, since {dates[at]} is followed by "
            f"{dates[at + 1]}. Each row was taken as one period, so add any that are missing."
        )
    names = (name for name, (low, high) in _SPACINGS.items() if low <= usual <= high)
    return past.values[order], next(names, None) if calendar else None


def demand(curve: Any, sales: Any, cumulative: Any = None, **options: Any) -> Demand:
    """Return the demand curve that a notebook's parameters describe.

    It is fitted to ``sales``, a list or a file, or to ``curve`` if that is a list. Otherwise
    ``curve`` is read as it is written. ``cumulative`` says whether the sales are running totals,
    and ``options`` how to read the file.

    >>> demand("Constant(50)", None).record()
    {'kind': 'Constant', 'fitted': False, 'rate': 50.0}
    >>> round(demand("[20, 45, 80, 95, 75, 42, 19, 8]", None).curve.market, -1)
    390.0
    """
    if isinstance(sales, str) and not sales.strip():
        raise InputError("sales must be a list or the path of a file; got empty text")
    values = _as_list("demand", curve)
    if sales is not None:
        if values is not None:
            raise InputError("sales and demand both hold sales to fit; give only one of them")
        values = _as_list("sales", sales)
    # Plain papermill passes true and false as text.
    cumulative = {"true": True, "false": False}.get(str(cumulative).lower(), cumulative)
    source, period = Demand.source, None
    with advice.for_the_command_line():
        if sales is not None and values is None:
            past = worksheets.load(sales, {}, **options)
            values, period = _in_order(past)
            source = f"{past.label} in {past.source}"
        elif unused := [name for name, value in options.items() if value not in (None, "", False)]:
            raise InputError(
                f"{unused[0]} applies to a file of sales; name one with {advice.option(sales=...)}"
            )
        if values is None:
            if cumulative is not None:
                raise InputError(
                    f"cumulative applies to sales; give them with {advice.option(sales=...)}"
                )
            return Demand(inputs.curve("demand", curve))
        history = fit_history(values, cumulative)
    fit = history.fit
    return Demand(Bass(p=fit.p, q=fit.q, market=fit.market), history, source, period)
