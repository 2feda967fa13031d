"""The panel's two groups of layers, the answer and the shaking, which are saved inside the project."""

from __future__ import annotations

import shutil
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsLayerTreeGroup,
    QgsLayerTreeLayer,
    QgsProject,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ..inputs import find_file
from ..project_layers import RESULT_FILE, is_result, list_groups, load_now, show_map
from .answers import Answer
from .drawings import raise_drawings

_ANSWER, _SHAKING = "panel: answer", "panel: shaking"
"""In place of their files, which move whenever the project is opened."""


def show_answer(answer: Answer, title: str) -> None:
    for key, group in list_groups(QgsProject.instance()).items():
        if key != _SHAKING:
            group.setItemVisibilityChecked(False)
    _replace(_ANSWER, answer, title, 0)


def show_shaking(shaking: Answer | None) -> None:
    if shaking is None:
        _remove(_find(_SHAKING))
        return
    _replace(_SHAKING, shaking, shaking.summary["headline"], _find_place_for_shaking())


def find_place_for_input() -> int:
    """In the list of layers: under the results, and over the shaking."""
    project = QgsProject.instance()
    children, groups = project.layerTreeRoot().children(), list_groups(project)
    return max((children.index(groups[key]) + 1 for key in groups if key != _SHAKING), default=0)


def choose_map(view: dict[str, Any]) -> None:
    show_map(_ANSWER, view)


def retitle_answer(title: str) -> None:
    if (group := _find(_ANSWER)) is not None:
        group.setName(title)


def hide_answer() -> None:
    if (group := _find(_ANSWER)) is not None:
        group.setItemVisibilityChecked(False)


def find_node(table: str) -> QgsLayerTreeLayer | None:
    """The entry of one of the answer's layers."""
    group = _find(_ANSWER)
    nodes = [] if group is None else group.findLayers()
    return next((each for each in nodes if each.layer().source().endswith(f"={table}")), None)


def _find_place_for_shaking() -> int:
    """Under the lines and points, which it would wash out, but over any base map."""
    place = find_place_for_input()
    thin = (QgsWkbTypes.GeometryType.PointGeometry, QgsWkbTypes.GeometryType.LineGeometry)
    for at, node in enumerate(QgsProject.instance().layerTreeRoot().children()):
        leaves = node.findLayers() if isinstance(node, QgsLayerTreeGroup) else [node]
        layers = [leaf.layer() for leaf in leaves]
        if not all(isinstance(layer, QgsVectorLayer) for layer in layers):
            break
        if any(layer.geometryType() in thin for layer in layers):
            place = max(place, at + 1)
    return place


def _find(key: str) -> QgsLayerTreeGroup | None:
    return list_groups(QgsProject.instance()).get(key)


def _replace(key: str, answer: Answer, title: str, place: int) -> None:
    project, earlier = QgsProject.instance(), _find(key)
    file = shutil.copyfile(answer.file, Path(project.createAttachedFile(answer.file.name)))
    answer.file.unlink()
    group = project.layerTreeRoot().insertGroup(place, title)
    group.setCustomProperty(RESULT_FILE, key)
    load_now(file, answer.contents, group)
    _remove(earlier)
    raise_drawings()
    group.setExpanded(False)  # It counts as open while it is empty, but is not shown so.
    group.setExpanded(True)


def _remove(group: QgsLayerTreeGroup | None) -> None:
    """Whatever the user has put into the group is moved out of it, and kept."""
    if group is None:
        return
    project = QgsProject.instance()
    layers = [node.layer() for node in group.findLayers() if node.layer() is not None]
    own = [layer for layer in layers if is_result(layer)]
    files = {find_file(layer) for layer in own}
    for layer in (layer for layer in layers if layer not in own):
        project.layerTreeRoot().addLayer(layer)
    project.removeMapLayers([layer.id() for layer in own])
    group.parent().removeChildNode(group)
    in_use = set(map(find_file, project.mapLayers().values()))
    for file in project.attachedFiles():
        if Path(file) in files - in_use:
            project.removeAttachedFile(file)
