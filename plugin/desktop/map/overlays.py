"""The user's own layers and pictures under the map, read as the study lists them."""

from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import numpy as np
import shapely
from qtpy.QtCore import QObject, Signal
from qtpy.QtGui import QImage, QPainter

from ....geo.reading.features import Features
from ....geo.reading.overlays import OPACITY, Picture, read_overlay
from ....geo.reading.paths import split_layer
from ....geo.reading.projection import Projection
from ....geo.reading.vector import SeveralLayers
from ....geo.results.result import Layer, Result
from ....geo.results.styles import Plain, Swatch
from ....geo.study.schema import Settings
from ....geo.support.errors import InputError
from ....geo.support.language import tr
from ....geo.support.notes import Notes
from ....reliability.progress import Progress
from .. import dialogs
from ..background_worker import BackgroundWorker
from ..input_layers import MOST_SITES, place_name_layers, site_layers
from ..workbench import Workbench
from .canvas import MapCanvas, paint_picture
from .furniture import paint_caption
from .viewport import Viewport

_COLOURS = ("#857045", "#4f8073", "#7d7099", "#666666")
"""Muted, so that none is taken for a class of risk."""


@dataclass(frozen=True)
class Overlay:
    """What a file gave, or why it gave nothing."""

    content: Features | Picture | InputError
    notes: Notes = field(default_factory=Notes)


class Overlays(QObject):
    changed = Signal()

    def __init__(self, workbench: Workbench, canvas: MapCanvas) -> None:
        super().__init__(canvas)
        self._workbench, self._document, self._canvas = workbench, workbench.document, canvas
        self.read: dict[str, Overlay] = {}
        """By file, in the present network's projection."""
        self._projection: Projection | None = None
        self._listed: list[Settings] = []
        self._layers: list[Layer] = []
        self._pictures: list[Picture] = []
        self._drawn: tuple[QImage, Viewport] | None = None
        self._adding, self._reading, self._drawing = (BackgroundWorker(self) for _ in range(3))
        workbench.adopt(self._adding, self._reading, self._drawing)
        canvas.underlays.append(self._paint)
        canvas.overlays.append(self._paint_credit)
        canvas.settled.connect(self._draw)
        workbench.network_changed.connect(self._follow)
        workbench.sites.changed.connect(self._show_sites)
        self._document.changed.connect(self._follow)
        self._document.changed.connect(self._show_sites)
        self._sites_for: object = None

    def add(self, path: Path) -> None:
        """Only a file that can be shown joins the study."""
        if projection := self._projection:
            keep = partial(self._take_in, path, projection)
            self._adding.start(partial(_read, [str(path)], projection), keep)

    def remove(self, position: int) -> None:
        kept = [each for at, each in enumerate(self._listed) if at != position]
        self._document.change_map(tr("Remove the overlay"), overlays=kept)

    def set_visible(self, position: int, visible: bool) -> None:
        listed = list(self._listed)
        listed[position] = {"file": listed[position]["file"]} | (
            {} if visible else {"hidden": True}
        )
        self._document.change_map(tr("Overlays"), overlays=listed)

    @property
    def pictures(self) -> list[Picture]:
        """Those on the screen, from the bottom up."""
        return list(self._pictures)

    def lay_under(self, result: Result) -> Result:
        """The result with all that is shown under its maps, though it be of another network."""
        to, layers = result.projection, self._layers
        if not self._projection or to.is_local != self._projection.is_local:
            return result
        if to.metric != self._projection.metric:
            layers = [replace(each, features=each.features.to_crs(to.metric)) for each in layers]
        pictures = [replace(each, projection=to) for each in self._pictures]
        return replace(result, subject=replace(result.subject, overlays=(*pictures, *layers)))

    def _take_in(self, path: Path, projection: Projection, read: dict[str, Overlay]) -> None:
        overlay = read[str(path)]
        if isinstance(error := overlay.content, SeveralLayers):
            title, prompt = tr("Add an overlay…").rstrip("…"), tr("Layer")
            if layer := dialogs.ask_choice(self._canvas, title, prompt, error.layers):
                self.add(Path(f"{path}|{layer}"))
        elif isinstance(error, InputError):
            self._workbench.failed.emit(error)
        else:
            self.read |= read if projection == self._projection else {}
            others = [each for each in self._listed if each["file"] != str(path)]
            self._document.change_map(tr("Overlays"), overlays=[*others, {"file": str(path)}])
            self._show()
            if overlay.notes.warnings:
                self._workbench.noted.emit(" ".join(overlay.notes.warnings))

    def _follow(self) -> None:
        network, listed = self._workbench.network, self._document.study.overlays
        projection = network.projection if network else self._projection
        if (projection, listed) == (self._projection, self._listed):
            return
        if projection != self._projection:
            self.read, self._drawn = {}, None
        self._projection, self._listed = projection, listed
        self._reading.cancel()
        unread = [each["file"] for each in listed if each["file"] not in self.read]
        if projection and unread:
            self._reading.start(partial(_read, unread, projection), self._keep)
        self._show()

    def _keep(self, read: dict[str, Overlay]) -> None:
        self.read |= read
        self._show()
        if problems := [str(o.content) for o in read.values() if isinstance(o.content, InputError)]:
            problem = tr("An overlay is not shown: {problem}", problem=" ".join(problems))
            self._workbench.noted.emit(problem)

    def _show(self) -> None:
        self._layers, self._pictures = [], []
        for position, entry in enumerate(self._listed):
            if entry.get("hidden") or not (overlay := self.read.get(entry["file"])):
                continue
            if isinstance(overlay.content, Picture):
                self._pictures.append(overlay.content)
            elif isinstance(overlay.content, Features) and self._projection:
                self._layers += _make_layers(
                    overlay.content, self._projection, entry["file"], position
                )
        self._canvas.scene.show_overlays(self._layers)
        self._draw()
        self.changed.emit()

    def _show_sites(self) -> None:
        """Shelters stay in sight on a map that has no layer of them. A mesh would hide it."""
        workbench, settings = self._workbench, self._document.settings()
        read = workbench.sites.points.get("demands")
        wanted = (
            workbench.network,
            id(read),
            id(workbench.sites.points.get("place_names")),
            *map(settings.get, ("demands", "only_demands", "attach_distance")),
        )
        if wanted != self._sites_for:
            self._sites_for, layers = wanted, site_layers(workbench, "demands")
            self._canvas.scene.name_places(place_name_layers(workbench))
            self._canvas.scene.show_sites(
                each for each in layers if 0 < len(each.features) <= MOST_SITES
            )

    def _draw(self) -> None:
        if self._pictures:
            view, density = self._canvas.view, self._canvas.devicePixelRatioF()
            self._drawing.start(partial(_draw, self._pictures, view, density), self._keep_drawn)
        elif self._drawn or self._drawing.busy:
            self._drawing.cancel()
            self._keep_drawn(None)

    def _keep_drawn(self, drawn: tuple[QImage, Viewport] | None) -> None:
        self._drawn = drawn
        self._canvas.update()

    def _paint(self, painter: QPainter, view: Viewport) -> None:
        if self._drawn:
            paint_picture(painter, view, *self._drawn)

    def _paint_credit(self, painter: QPainter, view: Viewport) -> None:
        credit = "; ".join(filter(None, (each.source.credit for each in self._pictures)))
        if credit:  # A line above that of the background map.
            paint_caption(painter, credit[:120], view.width, view.height - 22, from_right=True)


def name_overlay(file: str) -> str:
    path, layer = split_layer(Path(file))
    return layer or path.stem


def _read(files: list[str], projection: Projection, progress: Progress) -> dict[str, Overlay]:
    read = {}
    for file in files:
        progress.check()
        try:
            read[file] = Overlay(read_overlay(Path(file), projection, notes := Notes()), notes)
        except InputError as error:
            read[file] = Overlay(error)
    return read


def _make_layers(
    features: Features, projection: Projection, file: str, position: int
) -> list[Layer]:
    """Areas become their outlines, which leave the map beneath them as it is."""
    shapes, rows = features.shapes, np.arange(len(features.shapes))
    while (mixed := shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION).any():
        parts, whole = shapely.get_parts(shapes[mixed], return_index=True)
        shapes, rows = np.append(shapes[~mixed], parts), np.append(rows[~mixed], rows[mixed][whole])
    title, layers = name_overlay(file), []
    for dimension in (2, 1, 0):
        chosen = (shapely.get_dimensions(shapes) == dimension) & ~shapely.is_empty(shapes)
        if chosen.any():
            drawn = shapely.boundary(shapes[chosen]) if dimension == 2 else shapes[chosen]
            frame = projection.make_features(drawn, {}, features.table.rows.iloc[rows[chosen]])
            frame.attrs |= {"overlay": True, "outlines": dimension == 2}
            weight = 1.6 if dimension == 1 else 0.8
            style = Plain(Swatch(title, _COLOURS[position % len(_COLOURS)], weight))
            layers.append(Layer(f"overlay_{position}_{dimension}", title, frame, style))
    return layers


def _draw(
    pictures: list[Picture], view: Viewport, density: float, progress: Progress
) -> tuple[QImage, Viewport]:
    """All in one image, so that a frame of a pan costs the same however many there are."""
    width, height = round(view.width * density), round(view.height * density)
    image = QImage(width, height, QImage.Format.Format_ARGB32_Premultiplied)
    image.fill(0)
    painter = QPainter(image)
    try:
        painter.setOpacity(OPACITY)
        for picture in pictures:
            progress.check()
            data = picture.draw(view.bounds, width, height).tobytes()
            painter.drawImage(0, 0, QImage(data, width, height, QImage.Format.Format_RGBA8888))
    finally:
        painter.end()
    return image, view
