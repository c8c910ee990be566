"""Plain charts in one style. Series differ in dash as well as in colour.

A panel is one Matplotlib ``Axes`` in a figure of its own. Every function that starts one takes its
``title``, and the labels ``x`` and ``y`` of its axes, and returns it.
"""

import io
from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from tailplan.core.checks import Array, Numbers
from tailplan.core.convert import quietly
from tailplan.core.discrete import Discrete
from tailplan_book.display.text import listed, num, printable

DPI = 170
#: Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
BLUE, RED, GREEN, PINK, AMBER, SKY = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
)
GREY, PALE = "#555555", "#DDDDDD"
#: How many characters fit across a panel: in an axis label, and in a row of the legend.
_LONGEST_LABEL, _LEGEND_WIDTH = 45, 58
#: A legend's sample of a line takes the room of this many characters.
_KEY_WIDTH = 7
#: Two names of this length still fit side by side in the legend.
_HALF_ROW = 24


def use_style() -> None:
    """Apply the book's style. Labels are never parsed as mathematics."""
    dashes = ["-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1))]
    style: Any = {
        "axes.prop_cycle": cycler(color=[BLUE, RED, GREEN, PINK, AMBER], linestyle=dashes),
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.titlesize": 10,
        "axes.titleweight": "bold",
        "axes.formatter.useoffset": False,
        "axes.formatter.limits": (-4, 7),
        "font.size": 9.5,
        "legend.fontsize": 8.5,
        "legend.frameon": False,
        "lines.linewidth": 1.8,
        "text.parse_math": False,
    }
    mpl.rcParams.update(style)


def axes(title: str, x: str, y: str, *, height: float = 3.3) -> Axes:
    """Return an empty panel that is ``height`` inches high."""
    panel = Figure(figsize=(3.8, height), layout="constrained").add_subplot()
    x = printable(x)
    panel.set(
        title=title,
        xlabel=x if len(x) <= _LONGEST_LABEL else f"{x[: _LONGEST_LABEL - 1]}…",
        ylabel=y,
    )
    return panel


def lines(title: str, x: str, y: str, across: Any, series: Mapping[str, Any], **style: Any) -> Axes:
    """Draw a line for each of ``series``, which maps a name to its heights at ``across``.

    An empty name stays out of the legend. ``style`` goes to Matplotlib's ``plot``.
    """
    panel = axes(title, x, y)
    for name, values in series.items():
        panel.plot(across, values, label=name or None, **style)
    return panel


def bands(title: str, x: str, y: str, sizes: Any, series: Mapping[str, Array]) -> Axes:
    """Draw each series' median against ``sizes``, with the middle 80% shaded.

    A series has a row for each size, and a column for each replication.
    """
    panel = lines(title, x, y, sizes, {name: np.median(v, axis=-1) for name, v in series.items()})
    for line, values in zip(panel.lines, series.values(), strict=True):
        low, high = np.quantile(values, [0.1, 0.9], axis=-1)
        panel.fill_between(sizes, low, high, color=line.get_color(), alpha=0.15, linewidth=0)
    logarithmic(panel, "x")
    return panel


def logarithmic(panel: Axes, which: str) -> None:
    """Put the ``"x"`` or ``"y"`` axis on a logarithmic scale, with plain numbers on it."""
    (panel.set_xscale if which == "x" else panel.set_yscale)("log")
    axis = panel.xaxis if which == "x" else panel.yaxis
    axis.set_major_formatter(lambda value, _: num(value))
    axis.set_minor_formatter("")


def dot(panel: Axes, x: Numbers, y: Numbers, label: str | None = None, marker: str = "o") -> None:
    """Mark the points at ``x`` and ``y`` on a panel. ``label`` names them in the legend."""
    face = "black" if marker == "o" else "white"
    panel.plot(
        x, y, marker, color="black", mfc=face, ms=6, ls="", label=label, zorder=5, clip_on=False
    )


def rules(panel: Axes, places: Mapping[str, float]) -> None:
    """Mark named places on the horizontal axis."""
    styles = [("black", "-"), (RED, "--"), (GREEN, ":")]
    for (label, place), (colour, dash) in zip(places.items(), styles, strict=False):
        panel.axvline(place, color=colour, linestyle=dash, linewidth=1.4, label=label)


def span(given: Any, *include: float, tail: float = 0.002) -> tuple[float, float]:
    """Return a range that covers nearly all of a distribution, and the given points."""
    law = quietly(given)
    low, high = law.quantile(np.array([tail, 1 - tail]))
    width = (high - low) or abs(high) or 1
    ends = [end for end in (law.lower, law.upper) if low - width / 4 <= end <= high + width / 4]
    low, high = min(low, *ends, *include, high), max(high, *ends, *include, low)
    return (low, high) if high > low else (low - width / 2, high + width / 2)


def bins(given: Any, *include: float) -> tuple[Array, Array]:
    """Return the edges of equal bins that cover a distribution, and the percentage in each."""
    law = quietly(given)
    low, high = span(law, *include)
    edges = np.linspace(low - 1e-9 * (high - low), high, 41)
    if isinstance(law, Discrete) and high - low >= 1 and not (law.atoms[0] % 1).any():
        step = np.ceil((high - low) / 45)
        edges = np.arange(np.floor(low) - 0.5, high + step, step)
    return edges, 100 * np.diff(law.cdf(edges))


def histogram(title: str, x: str, given: Any, places: Mapping[str, float]) -> Axes:
    """Draw the distribution ``given`` as the probability of equal bins.

    ``places`` maps a name to a value that gets an upright line.
    """
    edges, percent = bins(given, *places.values())
    panel = axes(title, x, "probability of the bin (%)")
    panel.stairs(percent, edges, fill=True, color=SKY)
    rules(panel, places)
    return panel


def regions(
    title: str, x: str, y: str, across: Any, up: Any, labels: Any, colours: Mapping[str, str]
) -> Axes:
    """Colour a grid by its ``labels``, each in the colour that ``colours`` gives it.

    ``labels`` has a row for each value of ``up``, and a column for each of ``across``.
    """
    panel = axes(title, x, y)
    labels = np.asarray(labels)
    codes = sum(index * (labels == name) for index, name in enumerate(colours))
    palette = ListedColormap(list(colours.values()))
    panel.pcolormesh(across, up, codes, cmap=palette, vmin=-0.5, vmax=len(colours) - 0.5)
    for name, colour in colours.items():
        if (labels == name).any():
            panel.fill([], [], color=colour, linestyle="-", label=name)
    return panel


def contours(title: str, x: str, y: str, across: Any, up: Any, values: Array, unit: str) -> Axes:
    """Draw a surface as filled contours, with levels that crowd near its lowest point.

    ``values`` has a row for each value of ``up``, and a column for each of ``across``. ``unit``
    labels the colour bar.
    """
    panel = axes(title, x, y)
    levels = values.min() + (np.ptp(values) or 1) * np.linspace(0, 1, 9) ** 2
    filled = panel.contourf(
        across, up, values, levels, colors=mpl.colormaps["cividis_r"](np.linspace(0, 1, 8))
    )
    ticks = mpl.ticker.MaxNLocator(5)
    panel.figure.colorbar(
        filled,
        label=unit,
        spacing="proportional",
        ticks=ticks,
        format=lambda value, _: num(value, 3),
    )
    return panel


def finish(panel: Axes) -> tuple[str, str]:
    """Add the legend. Return the panel's alt text, and the range of each line for nbval."""
    handles: Sequence[Any]
    handles, names = panel.get_legend_handles_labels()
    if names:
        one_row = sum(len(name) + _KEY_WIDTH for name in names) <= _LEGEND_WIDTH
        columns = len(names) if one_row else 2 if max(map(len, names)) <= _HALF_ROW else 1
        panel.figure.legend(
            handles, names, loc="outside lower center", ncols=columns, columnspacing=1
        )
    against = f"{panel.get_ylabel()} against " if panel.get_ylabel() else ""
    alt = f"{panel.get_title()}: {against}{panel.get_xlabel()}"
    heights = [np.asarray(line.get_ydata(), float) for line in panel.lines]
    ranges = [
        f"{num(np.nanmin(y), 3)} to {num(np.nanmax(y), 3)}"
        for y in heights
        if np.isfinite(y).sum() > 2
    ]
    return f"{alt}, showing {listed(names)}." if names else f"{alt}.", "; ".join(ranges)


def png(panel: Axes) -> bytes:
    """Render a panel. This gives the picture of ``savefig``, which draws everything twice."""
    figure, picture = panel.get_figure(root=True), io.BytesIO()
    assert figure is not None
    figure.set_dpi(DPI)
    FigureCanvasAgg(figure).print_png(picture)
    return picture.getvalue()
