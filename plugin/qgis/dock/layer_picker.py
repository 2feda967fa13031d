"""Choosing an input: one of the project's layers, or a file."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path
from typing import Any

from qgis.core import QgsMapLayer, QgsProject, QgsProviderRegistry, QgsVectorLayer, QgsWkbTypes
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QFileDialog, QHBoxLayout, QInputDialog, QToolButton, QWidget

from ..inputs import find_engines_file
from ..project_layers import is_result
from ..translation import tr
from .answer_layers import find_place_for_input
from .dock_widgets import Choice
from .settings import Settings, layer_id

_Shape = QgsWkbTypes.GeometryType
LINES = (_Shape.LineGeometry,)
FAULTS = (_Shape.LineGeometry, _Shape.PolygonGeometry)
PLACES = (_Shape.PointGeometry, _Shape.PolygonGeometry, _Shape.NullGeometry)
MAPS = (*PLACES, None)
"""None stands for a raster."""
_INPUT_GREY = "#9a9a9a"


class LayerPicker(QWidget):
    """Unlike QGIS's own list, it never moves to another layer by itself."""

    def __init__(self, settings: Settings, key: str, shapes: Collection[Any], empty: str) -> None:
        super().__init__()
        self._settings, self._key, self._shapes, self._empty = settings, key, shapes, empty
        self.list = Choice()
        self.list.setToolTip(empty.rstrip("…"))
        self.list.activated.connect(lambda: settings.fill({key: self.list.currentData()}))
        self.browse_button = QToolButton(text="…", toolTip=tr("Choose a file"))
        self.browse_button.clicked.connect(self._browse)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(3)
        layout.addWidget(self.list)
        layout.addWidget(self.browse_button)
        project = QgsProject.instance()
        for signal in (settings.changed, project.layersAdded, project.layersRemoved):
            signal.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        layers, chosen = QgsProject.instance().mapLayers(), layer_id(self._settings.get(self._key))
        titles = {"": self._empty}
        titles.update(
            (key, layer.name())
            for key, layer in layers.items()
            if key == chosen or self._suits(layer)
        )
        if chosen:
            titles.setdefault(chosen, Path(chosen).name)
        self.list.offer(titles)
        self.list.show_value(chosen or "")

    def _suits(self, layer: QgsMapLayer) -> bool:
        shape = layer.geometryType() if isinstance(layer, QgsVectorLayer) else None
        return shape in self._shapes and not is_result(layer)

    def _browse(self) -> None:
        title = tr("Choose a file")
        file, _ = QFileDialog.getOpenFileName(self, title, QgsProject.instance().homePath())
        if file and (value := self._open(file)):
            self._settings.fill({self._key: value})

    def _open(self, file: str) -> str | None:
        """Put the file's layer on the map, and give its id. Other files are left to the engine."""
        if None in self._shapes or find_engines_file(file):
            return file
        parts = QgsProviderRegistry.instance().providerMetadata("ogr").querySublayers(file)
        layers = [QgsVectorLayer(part.uri(), part.name(), "ogr") for part in parts]
        suited = {each.name(): each for each in layers if each.isSpatial() and self._suits(each)}
        if not suited:
            return file
        name, accepted = next(iter(suited)), True
        if len(suited) > 1:
            name, accepted = QInputDialog.getItem(
                self, Path(file).name, tr("Layer"), [*suited], 0, False
            )
        if not accepted:
            return None
        project, layer = QgsProject.instance(), suited[name]
        for present in project.mapLayers().values():
            if present.source() == layer.source():
                return present.id()
        if hasattr(layer.renderer(), "symbol"):  # A random colour could pass for a result's.
            layer.renderer().symbol().setColor(QColor(_INPUT_GREY))
        project.layerTreeRoot().insertLayer(
            find_place_for_input(), project.addMapLayer(layer, False)
        )
        return layer.id()
