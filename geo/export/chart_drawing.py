"""Drawing the charts that `results.charts` describes."""

from itertools import cycle
from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator
from scipy.cluster.hierarchy import dendrogram

from ..results.charts import Bars, Chart, Curves, HeatMap, Series, Tree
from ..results.styles import PALETTE, RAMP, RISK_BREAKS
from .theme import INK, SOFT_INK, measure, themed, wrap

_PERCENT = FuncFormatter(lambda share, _: f"{100 * share:.6g} %")
_MOST_LABELS = 40


def draw_chart(chart: Chart, figure: Figure | None = None) -> Figure:
    """Draw on a new figure, or over the one given."""
    with themed():
        figure = figure or Figure(figsize=(8, 6.4 if isinstance(chart, Tree | HeatMap) else 4.8))
        figure.clear()
        figure.set_layout_engine("constrained")
        figure.suptitle(
            wrap(chart.title, _letters(figure, 12.5)), x=0.01, ha="left", size=12, weight="bold"
        )
        axes = figure.add_subplot()
        match chart:
            case Bars():
                _draw_bars(axes, chart)
            case Curves():
                _draw_curves(axes, chart)
            case Tree():
                _draw_tree(axes, chart)
            case HeatMap():
                _draw_heat_map(figure, axes, chart)
    return figure


def _draw_curves(axes: Axes, chart: Curves) -> None:
    handles = []
    for series, colour in zip(chart.series, cycle(PALETTE)):
        steps = series.line == "steps"
        handles += axes.plot(
            series.x,
            series.y,
            color=colour,
            linestyle="--" if series.line == "dashed" else "-",
            linewidth=1.3 if series.line == "dashed" else 2,
            marker="o" if series.line == "marked" or np.size(series.x) == 1 else "",
            markersize=4,
            drawstyle="steps-post" if steps else "default",
        )
        if series.low is not None and series.high is not None:
            axes.fill_between(
                series.x,
                series.low,
                series.high,
                color=colour,
                alpha=0.18,
                linewidth=0,
                step="post" if steps else None,
            )
    if chart.log_x:
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    if chart.log_y:
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axes.yaxis.set_minor_formatter(FuncFormatter(lambda *_: ""))
    elif chart.percent:
        axes.set_ylim(-0.02, 1.02)
    axes.grid()
    _finish(axes, chart, handles, lying=False)


def _draw_bars(axes: Axes, chart: Bars) -> None:
    x = np.asarray(chart.series[0].x)
    lying = x.dtype.kind not in "iuf"
    places = np.arange(len(x)) if lying else x
    width = 0.85 * (np.diff(places).min() if len(places) > 1 else 1) / len(chart.series)
    handles = []
    for position, (series, colour) in enumerate(zip(chart.series, cycle(PALETTE))):
        at = places + (position - (len(chart.series) - 1) / 2) * width
        look: dict[str, Any] = {"color": colour, "error_kw": {"elinewidth": 0.8, "ecolor": INK}}
        if lying:
            handles.append(axes.barh(at, series.y, width, xerr=_whiskers(series), **look))
        else:
            handles.append(axes.bar(at, series.y, width, yerr=_whiskers(series), **look))
    if lying:
        axes.set_yticks(places, [_shorten(str(name)) for name in x])
        axes.invert_yaxis()
    else:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.grid(axis="x" if lying else "y")
    _finish(axes, chart, handles, lying=lying)


def _whiskers(series: Series) -> np.ndarray | None:
    if series.low is None or series.high is None:
        return None
    y = np.asarray(series.y, dtype=float)
    return np.maximum([y - np.asarray(series.low), np.asarray(series.high) - y], 0)


def _finish(axes: Axes, chart: Curves, handles: list, *, lying: bool) -> None:
    across, up = (axes.yaxis, axes.xaxis) if lying else (axes.xaxis, axes.yaxis)
    across.set_label_text(chart.x_label)
    up.set_label_text(chart.y_label)
    if chart.percent:
        up.set_major_formatter(_PERCENT)
    figure = cast(Figure, axes.figure)
    if len(handles) > 1:
        labels = [wrap(series.label, _letters(figure, 10)) for series in chart.series]
        widest = max(map(measure, labels))
        columns = max(1, _letters(figure, 8) // (widest + 7))
        figure.legend(handles, labels, loc="outside lower center", ncols=columns, fontsize="small")
    if chart.caption:
        axes.set_title(
            wrap(chart.caption, _letters(figure, 12)), loc="left", size=8, color=SOFT_INK
        )


def _letters(figure: Figure, points: float) -> int:
    """About how many letters of this size fit across the figure."""
    return int(figure.get_figwidth() * 72 / (0.6 * points))


def _draw_tree(axes: Axes, chart: Tree) -> None:
    layout = dendrogram(chart.linkage, no_plot=True)
    for across, heights in zip(layout["icoord"], layout["dcoord"], strict=True):
        colour = PALETTE[0] if max(heights) <= chart.threshold else SOFT_INK
        axes.plot(heights, across, color=colour, linewidth=1.2)
    axes.axvline(chart.threshold, color=RAMP[3], linestyle="--", linewidth=1.8)
    leaves = [chart.leaves[leaf] for leaf in layout["leaves"]]
    axes.set_yticks(5 + 10 * np.arange(len(leaves)), leaves, size=7.5)
    axes.tick_params(axis="y", length=0)
    axes.set(
        xlim=(0, min(1.02, 1.3 * max(chart.linkage[:, 2].max(), chart.threshold, 0.01))),
        xlabel=chart.x_label,
    )
    axes.xaxis.set_major_formatter(_PERCENT)
    axes.grid(axis="x")


def _draw_heat_map(figure: Figure, axes: Axes, chart: HeatMap) -> None:
    norm = BoundaryNorm([0, *RISK_BREAKS, 1], len(RAMP))
    image = axes.imshow(chart.values, cmap=ListedColormap(RAMP), norm=norm, interpolation="nearest")
    figure.colorbar(image, label=chart.legend, format=_PERCENT, shrink=0.8)
    labels = (
        [_shorten(label) for label in chart.labels] if len(chart.labels) <= _MOST_LABELS else []
    )
    axes.set_xticks(range(len(labels)), labels, rotation=90, size=7.5)
    axes.set_yticks(range(len(labels)), labels, size=7.5)


def _shorten(label: str, most: int = 28) -> str:
    return label if len(label) <= most else label[: most - 1] + "…"
