"""The report's figures."""

import io
import itertools
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any
from warnings import catch_warnings, filterwarnings

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from teamsim.core.credit import Improvement
from teamsim.core.problem import Array, Drawing, Histogram
from teamsim.files.display import printable

INK, GREY, BLUE = "#1f2933", "#9aa5b1", "#1f6fb2"
VERDICT_COLOURS = {"helps": "#1a7f4b", "hurts": "#c0392b"}
_MOST_VECTOR_POINTS = 5000

_STYLE: Any = {
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.edgecolor": GREY,
    "figure.constrained_layout.use": True,
    "font.size": 10,
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "teamsim",
    "text.parse_math": False,  # A name with dollar signs is not a formula.
}


@contextmanager
def styled() -> Iterator[None]:
    """Figures are made and saved within this."""
    with matplotlib.rc_context(_STYLE), catch_warnings():
        filterwarnings("ignore", "Glyph .* missing")  # The browser has its own fonts.
        yield


class _Shown(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows a figure by itself only once pyplot has been used."""
        buffer = io.BytesIO()
        self.savefig(buffer, format="png")
        return buffer.getvalue()


def new_axes(height: float, width: float = 9) -> tuple[Figure, Axes]:
    figure = _Shown(figsize=(width, height))
    return figure, figure.add_subplot()


def label(name: str) -> str:
    name = printable(name)
    return name if len(name) <= 48 else name[:47] + "…"


def colour(index: int) -> Any:
    """The ten strong colours first, then their pale partners."""
    return matplotlib.colormaps["tab20"]((2 * index + index // 10) % 20)


def solution_figure(drawing: Drawing) -> Figure:
    wide, high = np.ptp(drawing.points, axis=0)
    figure, axes = new_axes(min(6.5, 1 + 9 * high / wide) if wide else 6.5)
    points, is_dense = drawing.points, len(drawing.points) > _MOST_VECTOR_POINTS
    (x, y), chosen = points.T, drawing.chosen
    size = min(22, 5000 / len(points))
    axes.scatter(x, y, s=size, color=GREY, linewidths=0, rasterized=is_dense)
    width = min(1.4, 50 / math.sqrt(len(points)))
    if drawing.minor_lines is not None:
        spokes = list(points[drawing.minor_lines])
        axes.add_collection(LineCollection(spokes, colors=GREY, linewidths=width / 2, rasterized=is_dense))
    axes.add_collection(
        LineCollection(list(points[drawing.lines]), colors=BLUE, linewidths=width, rasterized=is_dense)
    )
    size = size if len(drawing.lines) else 6 * size  # Without lines, the dots alone must stand out.
    axes.scatter(x[chosen], y[chosen], s=size, color=BLUE, linewidths=0, zorder=3, rasterized=is_dense)
    axes.set_aspect("equal")
    axes.set_axis_off()
    return figure


def histogram_figure(histogram: Histogram) -> Figure:
    figure, axes = new_axes(2.8)
    axes.bar_label(axes.bar(list(histogram.counts), list(histogram.counts.values()), color=BLUE))
    axes.set_xlabel(histogram.title)
    return figure


def _gap_scale(axes: Axes, title: str) -> None:
    """Logarithmic, but linear near 0, which a gap may reach."""
    axes.set_yscale("symlog", linthresh=0.1, linscale=0.5)
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.set_ylabel(title)
    axes.grid(axis="y", alpha=0.25)


def _effort_scale(axes: Axes, title: str) -> None:
    axes.set_xscale("log")
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.xaxis.set_minor_formatter(FuncFormatter(lambda value, _: ""))
    axes.set_xlabel(title)


def _iterations(history: Sequence[Improvement], last: int) -> list[int]:
    return [max(1, row.iteration) for row in history] + [max(2, last)]


def convergence_figure(history: Sequence[Improvement], gaps: Sequence[float], last: int) -> Figure:
    figure, axes = new_axes(3.4)
    x = _iterations(history, last)
    axes.step(x, [*gaps, gaps[-1]], where="post", color=BLUE)
    axes.plot(x[:-1], gaps, ".", color=BLUE, markersize=4)
    _gap_scale(axes, "% above the final best")
    _effort_scale(axes, "iteration")
    axes.set_ylim(bottom=-0.01)
    return figure


def credit_figure(history: Sequence[Improvement], names: Sequence[str], last: int) -> Figure:
    figure, axes = new_axes(max(3.4, 0.24 * len(names)))
    shares = 100 * np.array([row.credit for row in [*history, history[-1]]]).T
    colours = [colour(index) for index in range(len(names))]
    areas = axes.stackplot(_iterations(history, last), shares, step="post", colors=colours)
    axes.legend(
        areas[::-1], [label(name) for name in names][::-1], loc="center left", bbox_to_anchor=(1, 0.5)
    )
    _effort_scale(axes, "iteration")
    axes.set(ylabel="credit, %", ylim=(0, 100))
    axes.margins(x=0)
    return figure


def effects_figure(effects: Sequence[dict[str, Any]], measure: str) -> Figure:
    known = sorted((each for each in effects if each["effect"] is not None), key=lambda each: each["effect"])
    figure, axes = new_axes(1.2 + 0.32 * len(known))
    for row, each in enumerate(known):
        shade = VERDICT_COLOURS.get(each["verdict"], GREY)
        if each["low"] is not None:
            axes.plot([each["low"], each["high"]], [row, row], color=shade, linewidth=2.5)
        axes.plot(each["effect"], row, "o", color=shade)
        axes.text(1.01, row, each["verdict"], color=shade, va="center", transform=axes.get_yaxis_transform())
    sizes = [abs(each["effect"]) for each in known if each["effect"]]
    if sizes and max(sizes) > 20 * np.median(sizes):
        axes.set_xscale("symlog", linthresh=10.0 ** math.ceil(math.log10(np.median(sizes))))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.axvline(0, color=INK, linewidth=0.8)
    axes.set_yticks(range(len(known)), [label(each["name"]) for each in known])
    axes.set(xlabel=f"reduction of {measure}", ylim=(-0.7, len(known) - 0.3))
    return figure


def bands_figure(grid: Array, gaps: dict[str, Array], axis: str) -> Figure:
    """A panel for each variant, beside the first. Each array has a row of gaps for each run."""
    first, *others = gaps
    columns = min(3, max(1, len(others)))
    rows = max(1, math.ceil(len(others) / columns))
    figure = Figure(figsize=(9, 3.6 if rows == 1 else 2.2 * rows))
    panels = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).flat
    for axes, name in itertools.zip_longest(panels, others or [first]):
        if name is None:
            axes.set_axis_off()
            continue
        for shown, shade in {first: GREY, name: BLUE}.items():
            low, middle, high = np.percentile(gaps[shown], [25, 50, 75], axis=0)
            axes.fill_between(grid, low, high, color=shade, alpha=0.25, linewidth=0)
            axes.plot(grid, middle, color=shade)
        axes.set_title(label(name), fontsize=10, color=BLUE)
        _gap_scale(axes, "")
        _effort_scale(axes, "")
    figure.supylabel("gap, %", fontsize=10)
    figure.supxlabel(axis, fontsize=10)
    return figure


def gaps_figure(instances: Sequence[dict[str, Any]]) -> Figure:
    figure, axes = new_axes(3.6)
    names = list(dict.fromkeys(row["variant"] for row in instances))
    marks = []
    for index, name in enumerate(names):
        rows = [row for row in instances if row["variant"] == name and row["mean_gap"] is not None]
        sizes, gaps = [row["size"] for row in rows], [row["mean_gap"] for row in rows]
        marks.append(axes.scatter(sizes, gaps, color=colour(index), marker="osD^v"[index % 5], alpha=0.7))
    axes.legend(marks, [label(name) for name in names])
    _gap_scale(axes, "mean gap, %")
    _effort_scale(axes, "instance size")
    axes.set_ylim(bottom=-0.01)
    return figure
