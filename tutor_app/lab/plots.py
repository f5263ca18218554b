"""The lab's charts. Importing this needs matplotlib, from the `plots` extra."""

from collections.abc import Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tutor_app.audio.atomic import replacing
from tutor_app.lab.sweep import EXPERIMENTS, Point
from tutor_app.lab.tables import COLUMNS, COMPARED, Means, formatted, swept

_BLUE, _ORANGE, _GREY = "#56b4e9", "#e69f00", "#bbbbbb"  # distinct to colour-blind eyes too
_LOWER_IS_BETTER = ("rmsd_db", "rtf")


def bar_chart(path: Path, table: Means) -> None:
    """One panel for each measure, with a bar for each method."""
    figure = Figure(figsize=(12, 1.4 + 0.3 * len(table)), layout="constrained")
    names = [f"{entry.method}, 2 mics" if entry.mics == 2 else entry.method for entry in table]
    colours = [_BLUE if entry.in_paper else _GREY for entry in table]
    for axes, column in zip(figure.subplots(1, len(COMPARED), sharey=True), COMPARED, strict=True):
        values = [row[column] for row in table.values()]
        bars = axes.barh(names, [value or 0 for value in values], color=colours)
        axes.bar_label(bars, [formatted(column, value) for value in values], padding=3, fontsize=8)
        axes.margins(x=0.35)
        _style_axes(axes, column)
    figure.axes[0].invert_yaxis()
    figure.supxlabel("Blue: the paper's methods", fontsize=9)
    _save(figure, path)


def box_plot(path: Path, name: str, points: Sequence[Point]) -> None:
    """One experiment's RMSD and SNRF over the songs: median, quartiles, and a dot for each."""
    experiment = EXPERIMENTS[name]
    figure = Figure(figsize=(8, 2.8), layout="constrained")
    for axes, column in zip(figure.subplots(1, 2), ("rmsd_db", "snrf_db"), strict=True):
        groups = swept(points, name, column)
        drawn = axes.boxplot(groups, whis=(0, 100), patch_artist=True, medianprops={"color": "k"})
        for box, value in zip(drawn["boxes"], experiment.values, strict=True):
            box.set_facecolor(_ORANGE if value == experiment.default else _BLUE)
        axes.plot(range(1, len(groups) + 1), groups, "k.", markersize=3, zorder=3)
        axes.set_xticklabels([f"{value:g}" for value in experiment.values], fontsize=9)
        axes.grid(axis="y", alpha=0.3)
        _style_axes(axes, column)
    figure.supxlabel(f"{experiment.label}; default {experiment.default:g}", fontsize=10)
    _save(figure, path)


def _style_axes(axes: Axes, column: str) -> None:
    better = "lower" if column in _LOWER_IS_BETTER else "higher"
    axes.set_title(f"{COLUMNS[column][0]} ({better} is better)", fontsize=10)
    axes.spines[["top", "right"]].set_visible(False)


def _save(figure: Figure, path: Path) -> None:
    with replacing(path) as partial:
        figure.savefig(partial, format="png", dpi=100, metadata={"Software": None})
