"""A map on a sheet of paper."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Bbox

from ...reliability.arrays import Floats
from ..reading.overlays import OPACITY, Picture
from ..results.numbered_marks import ink_on, is_numbered, lay_out_marks
from ..results.result import Layer
from ..support.language import tr
from .map_labels import write_names
from .map_page import POINTS_PER_MM, Page, Surround
from .map_symbols import fill_look, line_look, point_look
from .theme import FRAME, INK, themed

Bounds = tuple[float, float, float, float]
DOTS_PER_INCH = 150
_MARGIN, _LEAST_SPAN_M, _FINEST, _MARK_POINTS = 0.04, 10, 0.5, 14
_SQUARE_POINTS_EACH = {"line": 25, "point": 450}


def draw_map(
    layers: Sequence[Layer],
    *,
    title: str,
    caption: str = "",
    bounds: Bounds | None = None,
    paper: str | Page = "A4",
    earthquake: str = "",
    credits: Sequence[str] = (),
    overlays: Sequence[Layer | Picture] = (),
    places: Sequence[Layer] = (),
) -> Figure:
    """Draw layers from the bottom up, on A4 or A3 turned to suit them.

    `bounds`, in projected metres, default to all of `layers`. `overlays`, such as boundaries or a
    scanned map, do not widen the map. Of `places`, only the names are drawn.
    """
    if bounds is None:
        bounds = shapely.total_bounds(
            np.concatenate([each.features.geometry.to_numpy() for each in layers])
        )
    corners = np.reshape(bounds, (2, 2))
    span = np.ptp(corners, axis=0)
    span = span + 2 * _MARGIN * max(*span, _LEAST_SPAN_M)
    page = Page.of(paper, upright=span[1] > span[0]) if isinstance(paper, str) else paper
    pictures = [each for each in overlays if isinstance(each, Picture)]
    credits = [*dict.fromkeys(filter(None, [*credits, *(each.source.credit for each in pictures)]))]
    texts = (
        title,
        earthquake and tr("Earthquake: {name}", name=earthquake),
        caption,
        tr("Data: {credits}", credits=" / ".join(credits)) if credits else "",
    )
    with themed():
        in_sight = shapely.box(*_lay_out(page, layers, texts, span).view(corners).flat)
        under = [
            each
            for each in overlays
            if isinstance(each, Layer) and each.features.intersects(in_sight).any()
        ]
        layout = _lay_out(page, [*under, *layers], texts, span)
        figure, axes, sheet = _add_axes(page, layout.surround, layout.height)
        for layer in sorted([*under, *layers], key=_lift):
            _draw_layer(axes, layer, _choose_fineness(layer, layout, corners))
        view = layout.view(corners)
        for picture in pictures:
            _draw_picture(axes, picture, view)
        axes.set(xlim=view[:, 0], ylim=view[:, 1])
        write_names(axes, [*reversed(layers), *under], places, _draw_marks(axes, layers))
        layout.surround.draw(sheet, layout.height, layout.metres_per_point)
    return figure


def _lift(layer: Layer) -> int:
    """The user's lines lie over the network's, and points over both."""
    return 2 if layer.shape == "point" else int(layer.lies_on_top)


class _Layout(NamedTuple):
    surround: Surround
    height: float
    metres_per_point: float

    def view(self, corners: Floats) -> Floats:
        """The corners of the frame, centred on those given."""
        half = np.array([self.surround.map_width, self.height]) * self.metres_per_point / 2
        return corners.mean(axis=0) + np.array([-half, half])


def _lay_out(
    page: Page, layers: Sequence[Layer], texts: tuple[str, str, str, str], span: Floats
) -> _Layout:
    """The legend goes beside the map or below it, whichever fits and leaves the larger scale."""
    layouts = []
    for beside in (False, True):
        surround = Surround(page, layers, texts, legend_beside=beside)
        width, height = surround.map_width, surround.most_map_height
        if page.is_inset:
            height = min(height, width * span[1] / span[0])
        height = max(height, surround.least_map_height)
        layouts.append(_Layout(surround, height, max(span / (width, height))))
    return min(
        layouts,
        key=lambda each: (each.height > each.surround.most_map_height, each.metres_per_point),
    )


def _choose_fineness(layer: Layer, layout: _Layout, corners: Floats) -> float:
    """Symbols shrink where there are so many that they would run together."""
    (west, south), (east, north) = layout.view(corners)
    area, count = layout.surround.map_width * layout.height, len(layer.features)
    if (room := _SQUARE_POINTS_EACH.get(layer.shape, 0)) * count > area:
        count = len(layer.features.cx[west:east, south:north])
    return float(np.clip(np.sqrt(area / max(room * count, 1)), _FINEST, 1))


def _add_axes(page: Page, surround: Surround, map_height: float) -> tuple[Figure, Axes, Axes]:
    """The map's frame, and the whole sheet in points from its top left."""
    width, height = page.width_mm * POINTS_PER_MM, surround.above + map_height + surround.below
    figure = Figure(figsize=(width / 72, height / 72))
    frame = (
        page.margin / width,
        surround.below / height,
        surround.map_width / width,
        map_height / height,
    )
    axes = figure.add_axes(frame, xticks=[], yticks=[])
    axes.spines[:].set(visible=True, color=FRAME, linewidth=0.6)
    sheet = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0))
    sheet.set_axis_off()
    return figure, axes, sheet


def _draw_picture(axes: Axes, picture: Picture, view: Floats) -> None:
    (west, south), (east, north) = view
    width, height = (round(each * DOTS_PER_INCH / axes.figure.dpi) for each in axes.bbox.size)
    colours = picture.draw((west, south, east, north), width, height)
    extent = (west, east, south, north)
    axes.imshow(colours, extent=extent, aspect="auto", alpha=OPACITY, zorder=0)


def _draw_layer(axes: Axes, layer: Layer, fineness: float) -> None:
    classes, shapes = layer.style.classify(layer.features), layer.features.geometry.to_numpy()
    order = len(axes.get_children())
    for number, swatch in sorted(enumerate(layer.style.swatches), key=lambda each: each[1].weight):
        chosen = shapely.get_parts(shapes[classes == number])
        if not len(chosen):
            continue
        swatch = swatch._replace(weight=swatch.weight * fineness)
        if layer.shape == "point":
            axes.plot(*shapely.get_coordinates(chosen).T, zorder=order, **point_look(layer, swatch))
        elif layer.shape == "line":
            # One broken line draws many times faster than a collection of short ones.
            xy, line = shapely.get_coordinates(chosen, return_index=True)
            broken = np.insert(xy, np.flatnonzero(np.diff(line)) + 1, np.nan, axis=0)
            axes.plot(*broken.T, zorder=order, **line_look(layer, swatch))
        else:
            rings = _split(shapely.get_rings(shapely.orient_polygons(chosen)))
            path = Path.make_compound_path(*(Path(ring, closed=True) for ring in rings))
            axes.add_artist(PathPatch(path, zorder=order, **fill_look(swatch)))


def _draw_marks(axes: Axes, layers: Sequence[Layer]) -> list[Bbox]:
    """Draw the numbered marks, and give the room that they take."""
    radius, corner, taken = _MARK_POINTS * axes.figure.dpi / 72 / 2, axes.bbox.p0, []
    for layer in filter(is_numbered, layers):
        pixels = axes.transData.transform(shapely.get_coordinates(layer.features.geometry)) - corner
        for mark in lay_out_marks(layer, pixels, radius, (axes.bbox.width, axes.bbox.height)):
            ends = corner + np.array([mark.spot, mark.centre])
            x, y = axes.transData.inverted().transform(ends).T
            axes.plot(x, y, color=INK, linewidth=0.6, zorder=1e5)
            axes.plot(x[1], y[1], "o", ms=_MARK_POINTS, color=mark.colour, mec="white", zorder=2e5)
            axes.text(
                x[1], y[1], mark.text, color=ink_on(mark.colour), size=7.5, weight="bold",
                ha="center", va="center_baseline", zorder=3e5,
            )  # fmt: skip
            taken.append(Bbox([ends.min(axis=0) - radius / 2, ends.max(axis=0) + radius / 2]))
    return taken


def _split(lines: np.ndarray) -> list[np.ndarray]:
    return np.split(
        shapely.get_coordinates(lines), np.cumsum(shapely.get_num_coordinates(lines))[:-1]
    )
