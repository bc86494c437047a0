"""Drawing responses and their bands."""

from dataclasses import dataclass
from textwrap import wrap
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from hgmm_lite.core.arrays import Array
from hgmm_lite.display.colors import COLORS, TITLES

# The intervals that make up one variable's band, each as its lower and upper ends by horizon.
Pieces = list[tuple[Array, Array]]
WIDTH = 6.4  # inches; any wider, and the labels are too small on a phone


@dataclass(frozen=True, eq=False)
class Curve:
    """One variable's response to one shock, with its band and the words for its panel."""

    variable: str
    title: str
    unit: str
    path: Array
    pieces: Pieces


def panels(curves: list[Curve], xlabel: str) -> Figure:
    """An empty panel for each variable. A unit that all of them share is written once."""
    figure, shared = _titled_panels(curves, 1.8, xlabel), len({curve.unit for curve in curves}) == 1
    for axes, curve in zip(figure.axes, curves, strict=True):
        _frame(axes)
        axes.set_ylabel("" if shared else _wrapped(curve.unit, 18))
    if shared:
        figure.supylabel(_wrapped(curves[0].unit, 24), fontsize="medium")
    return figure


def draw_responses(figure: Figure, curves: list[Curve], label: str, color: str, fill: bool) -> None:
    """Add each curve to its panel, and renew the legend."""
    wanted = [curve.variable for curve in curves]
    if not isinstance(figure, Figure) or [axes.get_gid() for axes in figure.axes] != wanted:
        raise ValueError("figure must come from plot() of responses of the same variables.")
    for axes, curve in zip(figure.axes, curves, strict=True):
        _draw_curve(axes, curve, label, color, fill)
    _renew_legend(figure)


def every_response(shocks: dict[str, list[Curve]], xlabel: str, label: str, color: str) -> Figure:
    """A column of panels for each shock, and a row with one scale for each variable."""
    rows = list(zip(*shocks.values(), strict=True))
    size = max(WIDTH, 1 + 1.35 * len(shocks)), 1.2 + 1.65 * len(rows)
    figure = plt.figure(figsize=size, layout="constrained")
    grid = figure.subplots(len(rows), len(shocks), sharex=True, sharey="row", squeeze=False)
    for row, curves in zip(grid, rows, strict=True):
        for axes, curve in zip(row, curves, strict=True):
            _frame(axes)
            _draw_curve(axes, curve, label, color, fill=True)
        words = curves[0].title, f"({curves[0].unit})"
        row[0].set_ylabel("\n".join(_wrapped(text, 19) for text in words))
    for axes, shock in zip(grid[0], shocks, strict=True):
        axes.set_title(_wrapped(shock, max(54 // len(shocks), 13)))
    figure.supxlabel(_wrapped(xlabel, 70), fontsize="medium")
    _renew_legend(figure)
    return figure


def every_impact(shocks: dict[str, list[Curve]], xlabel: str, colors: list[str]) -> Figure:
    """A panel for each variable, with a dot and a bar for each shock, or each estimate of one."""
    rows = list(zip(*shocks.values(), strict=True))
    figure = _titled_panels([curves[0] for curves in rows], 0.9 + 0.3 * len(shocks), xlabel)
    for axes, curves in zip(figure.axes, rows, strict=True):
        ends = np.array([np.ravel(piece) for curve in curves for piece in curve.pieces])
        places = [place for place, curve in enumerate(curves) for _ in curve.pieces]
        axes.axvline(0, color="0.3", linewidth=0.6)
        for place, curve in enumerate(curves):
            axes.plot(curve.path[0], place, "o", color=colors[place])
        axes.update_datalim([(end, 0) for end in ends[np.isfinite(ends)]])
        axes.set_xlim(axes.get_xlim())  # an infinite end runs off the panel
        left, right = np.clip(ends, *axes.get_xlim()).T
        axes.hlines(places, left, right, [colors[place] for place in places], alpha=0.4, lw=5)
        axes.locator_params(axis="x", nbins=4)
        axes.set_yticks(range(len(shocks)), [_wrapped(shock, 18) for shock in shocks])
        axes.set(ylim=(len(shocks) - 0.5, -0.5), xlabel=_wrapped(curves[0].unit, 24))
        axes.tick_params(labelleft=axes.get_position().x0 == figure.axes[0].get_position().x0)
    return figure


def plot_text(label: object) -> str:
    """The label as Matplotlib prints it, where a pair of dollar signs would start mathematics."""
    text = str(label).replace("$", r"\$")
    return "\N{ZERO WIDTH SPACE}" + text if text.startswith("_") else text  # or legends drop it


def _wrapped(text: str, width: int) -> str:
    return plot_text("\n".join(wrap(text, width, break_long_words=False, break_on_hyphens=False)))


def _titled_panels(curves: list[Curve], height: float, xlabel: str) -> Figure:
    across = 2 if 4 <= len(curves) <= 8 else min(len(curves), 3)
    down = -(-len(curves) // across)
    figure = plt.figure(figsize=(WIDTH, 1 + height * down), layout="constrained")
    for place, curve in enumerate(curves, 1):
        title = _wrapped(curve.title, 54 // across)
        figure.add_subplot(down, across, place, title=title, gid=curve.variable)
    figure.supxlabel(_wrapped(xlabel, 70), fontsize="medium")
    return figure


def _frame(axes: Axes) -> None:
    axes.axhline(0, color="0.3", linewidth=0.6)
    axes.set_xmargin(0)
    axes.xaxis.set_major_locator(MaxNLocator(4, integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))


def _draw_curve(axes: Axes, curve: Curve, label: str, color: str, fill: bool) -> None:
    marker, kind = "o" if len(curve.path) == 1 else None, "shaded" if fill else "outlined"
    axes.plot(curve.path, color=color, label=plot_text(label), marker=marker, gid=kind)
    _draw_band(axes, curve.pieces, color, fill)


def _renew_legend(figure: Figure) -> None:
    for legend in figure.legends[:]:
        legend.remove()
    handles, entries = figure.axes[0].get_legend_handles_labels()
    keys, columns = [_with_band(handle) for handle in handles], 1 + (max(map(len, entries)) <= 32)
    figure.legend(keys, entries, loc="outside upper center", ncols=columns, frameon=False)


def _with_band(line: Any) -> Any:
    """A legend's key: the estimate's line, over a sample of its band if it has one."""
    if line.get_gid() == "shaded":
        return Patch(color=line.get_color(), alpha=0.22, linewidth=0), line
    if line.get_gid() == "outlined":
        return Patch(edgecolor=line.get_color(), fill=False, linestyle="--"), line
    return line


def _draw_band(axes: Axes, pieces: Pieces, color: str, fill: bool) -> None:
    """Finite ends are drawn to scale; an infinite end runs off the panel, marked by a triangle."""
    horizons, edge = np.arange(len(pieces[0][0])), axes.get_xaxis_transform()
    for lower, upper in pieces:
        for end, infinity, height, marker in ((lower, -np.inf, 0, "v"), (upper, np.inf, 1, "^")):
            # Around a shaded band the outline is not drawn, but it still sets the scale.
            finite = np.where(np.isfinite(end), end, np.nan)
            axes.plot(finite, linestyle="none" if fill else "--", color=color, linewidth=1.1)
            if (open_ended := horizons[end == infinity]).size:
                marks = open_ended[:: 1 + len(horizons) // 15]
                where = marks, np.full(len(marks), height)
                axes.plot(*where, marker, color=color, markersize=3, transform=edge, clip_on=False)
    if fill:
        limits = axes.dataLim.frozen()
        far = 1e3 * (1 + np.abs(limits.intervaly).max())
        for lower, upper in pieces:
            ends = np.clip(lower, -far, far), np.clip(upper, -far, far)
            axes.fill_between(horizons, *ends, color=color, alpha=0.22, linewidth=0)
            # A piece with no neighbouring horizon has no area to shade.
            present = np.pad(~np.isnan(lower), 1)
            if (alone := present[1:-1] & ~present[:-2] & ~present[2:]).any():
                bar = horizons[alone], ends[0][alone], ends[1][alone]
                axes.vlines(*bar, color=color, alpha=0.22, linewidth=8)
        axes.dataLim.set(limits)  # so that only the finite ends set the scale
    empty = np.all([np.isnan(lower) for lower, _ in pieces], axis=0)
    if empty.any():
        text = "empty set" if empty.all() else "empty at some horizons"
        axes.annotate(text, (0.5, 0.85), xycoords="axes fraction", ha="center", color=color)


def stress_bars(table: pd.DataFrame, level: float) -> Figure:
    """Three panels of a stress test's table, with a bar for each estimator."""
    figure, panels = plt.subplots(1, 3, figsize=(WIDTH, 2.9), sharey=True, layout="constrained")
    error, coverage, length = panels
    names, colors = [TITLES[name] for name in table.index], [COLORS[n] for n in table.index]
    error.barh(names, table["rmse"], xerr=2 * table["rmse_mc_error"], color=colors)
    error.set(title="Error on impact\n(± 2 s.e.)", xlabel="Residual s.d.")
    coverage.barh(names, 100 * table["coverage"], color=colors)
    coverage.axvline(100 * level, color="black", linestyle="--", linewidth=1)
    coverage.set(
        title="Coverage of\ndelta bands", xlabel="Per cent\n(dashed: as claimed)", xlim=(0, 100)
    )
    length.barh(names, table["simulated_length"], color=colors)
    length.plot(table["length"], names, "o", color="black", markerfacecolor="white")
    length.set(title="Length of\nsimulated bands", xlabel="Residual s.d.\n(circle: delta)")
    error.invert_yaxis()
    return figure
