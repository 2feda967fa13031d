"""Drawing the charts that `results.charts` describes."""

import math
from collections.abc import Sequence
from itertools import cycle
from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter
from scipy.cluster.hierarchy import dendrogram

from ..results.charts import Bars, Chart, Curves, HeatMap, Series, Tree
from ..results.styles import PALETTE, RAMP, RISK_BREAKS
from .theme import INK, SOFT_INK, measure, themed, wrap

_PERCENT = FuncFormatter(lambda share, _: f"{100 * share:.6g} %")
_PLAIN = FuncFormatter(lambda value, _: f"{round(value, 12) + 0:,.10g}")
_MOST_LABELS, _NAME_PT, _TALLEST_INCHES = 40, 7.5, 8
_LOW_SHARE = 0.5
_INCHES_A_NAME, _INCHES_AROUND = 0.14, 1.5


def draw_chart(chart: Chart, figure: Figure | None = None) -> Figure:
    """Draw on a new figure, or over the one given."""
    with themed():
        figure = figure or Figure(figsize=(8, suit_height(chart, 4.8)))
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


def suit_height(chart: Chart, usual: float) -> float:
    """In inches: the usual height, or more for a chart with a row for each of many names."""
    match chart:
        case Tree():
            rows = len(chart.leaves)
        case HeatMap():
            return 1.4 * usual
        case Bars() if _is_lying(chart):
            rows = np.size(chart.series[0].x)
        case _:
            return usual
    return min(max(usual, _INCHES_AROUND + rows * _INCHES_A_NAME), _TALLEST_INCHES)


def _is_lying(chart: Bars) -> bool:
    return np.asarray(chart.series[0].x).dtype.kind not in "iuf"


def _name_rows(axis: Axis, places: np.ndarray, names: Sequence[str], inches: float) -> None:
    """Where the names would collide, only every so many is written."""
    step = math.ceil(len(names) * _INCHES_A_NAME / max(inches, _INCHES_A_NAME) - 1e-9) or 1
    axis.set_ticks(places[::step], [_shorten(str(name)) for name in names[::step]], size=_NAME_PT)


def _room_for_rows(axes: Axes) -> float:
    return cast(Figure, axes.figure).get_figheight() - _INCHES_AROUND


def _space_figures(axes: Axes, *, whole: bool = False, share: float = 0.75) -> None:
    """No more figures along the bottom than fit side by side in this share of the width."""
    low, high = axes.get_xlim()
    is_log, write = axes.get_xscale() == "log", axes.xaxis.get_major_formatter()
    ends = (float(f"{each:.{1 if is_log else 2}g}") for each in (low, high, (high - low) / 4))
    longest = max(len(write(each)) for each in ends)
    most = max(2, min(9, int(share * _letters(cast(Figure, axes.figure), 9.5) / (longest + 3))))
    if not is_log:
        axes.xaxis.set_major_locator(
            MaxNLocator(most, steps=[1, 2, 5, 10], integer=whole, min_n_ticks=1)
        )
        return
    subs = (1, 2, 5) if 3.4 * math.log10(high / low) <= most else (1,)
    axes.xaxis.set_major_locator(LogLocator(subs=subs, numticks=most + 1))
    axes.xaxis.set_minor_formatter(NullFormatter())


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
    if chart.log_y:
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axes.yaxis.set_minor_formatter(FuncFormatter(lambda *_: ""))
    elif chart.percent:
        # Rare losses would lie flat along the foot of a whole scale.
        highest = axes.dataLim.y1
        top = 1.1 * highest if 0 < highest < _LOW_SHARE else 1
        axes.set_ylim(-0.02 * top, 1.02 * top)
    axes.grid()
    _finish(axes, chart, handles, lying=False)
    _space_figures(axes)


def _draw_bars(axes: Axes, chart: Bars) -> None:
    x = np.asarray(chart.series[0].x)
    lying = _is_lying(chart)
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
        _name_rows(axes.yaxis, places, x.tolist(), _room_for_rows(axes))
        axes.invert_yaxis()
    axes.grid(axis="x" if lying else "y")
    _finish(axes, chart, handles, lying=lying)
    _space_figures(axes, whole=not lying, share=0.5 if lying else 0.75)


def _whiskers(series: Series) -> np.ndarray | None:
    if series.low is None or series.high is None:
        return None
    y = np.asarray(series.y, dtype=float)
    return np.maximum([y - np.asarray(series.low), np.asarray(series.high) - y], 0)


def _finish(axes: Axes, chart: Curves, handles: list, *, lying: bool) -> None:
    figure = cast(Figure, axes.figure)
    bottom, side = (chart.y_label, chart.x_label) if lying else (chart.x_label, chart.y_label)
    axes.set_xlabel(wrap(bottom, _letters(figure, 12)))
    axes.set_ylabel(wrap(side, max(16, (figure.get_figheight() - 1.2) * 72 / 5.5)))
    axes.xaxis.set_major_formatter(_PLAIN)
    if chart.percent:
        (axes.xaxis if lying else axes.yaxis).set_major_formatter(_PERCENT)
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
    _name_rows(axes.yaxis, 5 + 10 * np.arange(len(leaves)), leaves, _room_for_rows(axes))
    axes.tick_params(axis="y", length=0)
    axes.set(
        xlim=(0, min(1.02, 1.3 * max(chart.linkage[:, 2].max(), chart.threshold, 0.01))),
        xlabel=chart.x_label,
    )
    axes.xaxis.set_major_formatter(_PERCENT)
    _space_figures(axes, share=0.5)
    axes.grid(axis="x")


def _draw_heat_map(figure: Figure, axes: Axes, chart: HeatMap) -> None:
    norm = BoundaryNorm([0, *RISK_BREAKS, 1], len(RAMP))
    image = axes.imshow(chart.values, cmap=ListedColormap(RAMP), norm=norm, interpolation="nearest")
    figure.colorbar(image, label=chart.legend, format=_PERCENT, shrink=0.8)
    labels = list(chart.labels) if len(chart.labels) <= _MOST_LABELS else []
    for axis in (axes.xaxis, axes.yaxis):
        _name_rows(axis, np.arange(len(labels)), labels, 0.6 * min(figure.get_size_inches()))
    axes.tick_params(axis="x", labelrotation=90)


def _shorten(label: str, most: int = 28) -> str:
    return label if len(label) <= most else label[: most - 1] + "…"
