"""The figures of a study: its effects, its gaps, and how its variants converge."""

import itertools
import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from teamsim.core.problem import Array
from teamsim.studies.report import style
from teamsim.studies.report.style import BLUE, FONT_SIZE, GREY, INK
from teamsim.studies.statistics.findings import HELPS, HURTS
from teamsim.studies.statistics.study_result import TidyRow

_VERDICT_COLOURS = {HELPS: "#1a7f4b", HURTS: "#c0392b"}
_MOST_LINEAR_SPREAD = 20
"""If the largest effect is more than this many times the median, a linear axis would hide the others."""
_MOST_PANELS_IN_A_ROW = 3
_MARKERS = "osD^v"


def effects_figure(effects: list[TidyRow], measure: str) -> Figure:
    """A forest plot: each effect with its interval and verdict, the largest at the top."""
    shown = sorted((row for row in effects if row["effect"] is not None), key=lambda row: row["effect"])
    figure, axes = style.new_axes(height=1.2 + 0.32 * len(shown))
    for y, row in enumerate(shown):
        colour = _VERDICT_COLOURS.get(row["verdict"], GREY)
        if row["low"] is not None:
            axes.plot([row["low"], row["high"]], [y, y], color=colour, linewidth=2.5)
        axes.plot(row["effect"], y, "o", color=colour)
        axes.text(1.01, y, row["verdict"], color=colour, va="center", transform=axes.get_yaxis_transform())
    sizes = [abs(row["effect"]) for row in shown if row["effect"] != 0]
    if sizes and max(sizes) > _MOST_LINEAR_SPREAD * np.median(sizes):
        axes.set_xscale("symlog", linthresh=10.0 ** math.ceil(math.log10(np.median(sizes))))
        axes.xaxis.set_major_formatter(style.plain_numbers())
    axes.axvline(0, color=INK, linewidth=0.8)
    axes.set_yticks(range(len(shown)), [style.label(row["name"]) for row in shown])
    axes.set(xlabel=f"reduction of {measure}", ylim=(-0.7, len(shown) - 0.3))
    return figure


def bands_figure(grid: Array, gaps: dict[str, Array], x_title: str) -> Figure:
    """A panel for each variant, with the first in grey behind it. Each array has a row for each run, and
    a column for each point of the grid."""
    baseline, *others = gaps
    variants = others or [baseline]
    columns = min(_MOST_PANELS_IN_A_ROW, len(variants))
    rows = math.ceil(len(variants) / columns)
    figure = Figure(figsize=(style.WIDTH, 3.6 if rows == 1 else 2.2 * rows))
    panels = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).flat
    for axes, variant in itertools.zip_longest(panels, variants):
        if variant is None:
            axes.set_axis_off()
            continue
        if variant != baseline:
            _draw_band(axes, grid, gaps[baseline], GREY)
        _draw_band(axes, grid, gaps[variant], BLUE)
        axes.set_title(style.label(variant), fontsize=FONT_SIZE, color=BLUE)
        style.gap_y_axis(axes, title="")
        style.log_x_axis(axes, title="")
    figure.supylabel("gap, %", fontsize=FONT_SIZE)
    figure.supxlabel(x_title, fontsize=FONT_SIZE)
    return figure


def _draw_band(axes: Axes, grid: Array, gaps: Array, colour: str) -> None:
    lower_quartile, median, upper_quartile = np.percentile(gaps, [25, 50, 75], axis=0)
    axes.fill_between(grid, lower_quartile, upper_quartile, color=colour, alpha=0.25, linewidth=0)
    axes.plot(grid, median, color=colour)


def gaps_figure(instances: list[TidyRow]) -> Figure:
    """Each variant's mean gap on each instance, against the instance's size."""
    figure, axes = style.new_axes(height=3.6)
    variants = list(dict.fromkeys(row["variant"] for row in instances))
    series = []
    for index, variant in enumerate(variants):
        rows = [row for row in instances if row["variant"] == variant and row["mean_gap"] is not None]
        sizes = [row["size"] for row in rows]
        gaps = [row["mean_gap"] for row in rows]
        marker = _MARKERS[index % len(_MARKERS)]
        series.append(axes.scatter(sizes, gaps, color=style.colour(index), marker=marker, alpha=0.7))
    axes.legend(series, [style.label(variant) for variant in variants])
    style.gap_y_axis(axes, "mean gap, %")
    style.log_x_axis(axes, "instance size")
    axes.set_ylim(bottom=style.JUST_BELOW_ZERO)
    return figure
