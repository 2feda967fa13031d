"""A result's layers in the project: styled, in order, and in one group."""

from __future__ import annotations

from pathlib import Path
from typing import Any, ClassVar

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsLayerTreeGroup,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtXml import QDomDocument

RESULT_FILE, _RANK = "quakeline/result", "quakeline/rank"


def address_of(file: Path, table: str) -> str:
    return f"{file}|layername={table}"


def load_on_completion(
    context: QgsProcessingContext, file: Path, contents: dict[str, Any], group: str
) -> None:
    """Ask Processing to load every layer and table of a result."""
    for rank, entry in enumerate([*contents["layers"], *contents["tables"]]):
        details = QgsProcessingContext.LayerDetails(
            entry["title"], context.project(), entry["name"]
        )
        details.forceName = True
        details.setPostProcessor(_Placer(file, group, rank, entry))
        context.addLayerToLoadOnCompletion(address_of(file, entry["name"]), details)


def load_now(file: Path, contents: dict[str, Any], group: QgsLayerTreeGroup) -> None:
    """Put every layer and table of a result in a group."""
    for entry in [*contents["layers"], *contents["tables"]]:
        layer = QgsVectorLayer(address_of(file, entry["name"]), entry["title"], "ogr")
        if layer.crs().toWkt().startswith(("LOCAL_CS", "ENGCRS")):
            _leave_unplaced(layer)
        layer.setCustomProperty(_RANK, len(group.children()))
        _insert(QgsProject.instance().addMapLayer(layer, False), entry, group, -1)


def _leave_unplaced(layer: QgsVectorLayer) -> None:
    """QGIS would try to place plain coordinates on the Earth, and report an error."""
    project, nowhere = QgsProject.instance(), QgsCoordinateReferenceSystem()
    layer.setCrs(nowhere)
    if not any(each.crs().isValid() for each in project.mapLayers().values()):
        project.setCrs(nowhere)


def is_result(layer: QgsMapLayer) -> bool:
    return layer.customProperty(_RANK) is not None


def list_groups(project: QgsProject) -> dict[str, QgsLayerTreeGroup]:
    """The groups that hold results, by their file."""
    groups = project.layerTreeRoot().findGroups()
    return {file: group for group in groups if (file := group.customProperty(RESULT_FILE))}


def show_map(file: str, view: dict[str, Any]) -> None:
    """Show only the layers of one of a result's maps, in that map's colours."""
    if (group := list_groups(QgsProject.instance()).get(file)) is None:
        return
    group.setItemVisibilityChecked(True)
    for node in group.findLayers():
        layer = node.layer()
        entry = view["layers"].get(layer.source().rpartition("|layername=")[2])
        node.setItemVisibilityChecked(entry is not None)
        node.setExpanded(entry is not None)
        if entry:
            style = QDomDocument()
            style.setContent(entry["qml"])
            layer.importNamedStyle(style, QgsMapLayer.StyleCategory.Symbology)
            layer.setName(entry["title"])
            layer.triggerRepaint()


def _insert(
    layer: QgsVectorLayer, entry: dict[str, Any], group: QgsLayerTreeGroup, place: int
) -> None:
    layer.loadDefaultStyle()
    for field, heading in entry.get("headings", {}).items():
        layer.setFieldAlias(layer.fields().indexOf(field), heading)
    node = group.insertLayer(place, layer)
    node.setItemVisibilityChecked(entry.get("shown", False))
    node.setExpanded(entry.get("shown", False))


class _Placer(QgsProcessingLayerPostProcessorInterface):
    # Processing keeps no Python reference, and would call a placer that was collected.
    _alive: ClassVar[list[_Placer]] = []

    def __init__(self, file: Path, group: str, rank: int, entry: dict[str, Any]) -> None:
        super().__init__()
        self._file, self._group, self._rank, self._entry = str(file), group, rank, entry
        self._alive.append(self)

    def postProcessLayer(
        self, layer: QgsVectorLayer, context: QgsProcessingContext, _feedback: Any
    ) -> None:
        layer.setCustomProperty(_RANK, self._rank)
        root = context.project().layerTreeRoot()
        group = list_groups(context.project()).get(self._file)
        if group is None:
            group = root.insertGroup(0, self._group)
            group.setCustomProperty(RESULT_FILE, self._file)
        loose = root.findLayer(layer.id())
        ranks = [int(each.layer().customProperty(_RANK, 0)) for each in group.findLayers()]
        place = next((place for place, rank in enumerate(ranks) if rank > self._rank), len(ranks))
        _insert(layer, self._entry, group, place)
        if loose is not None:
            loose.parent().removeChildNode(loose)
