"""Finding the road or pipe under a click, in whichever answer is on the map."""

from __future__ import annotations

import json

from qgis.core import QgsGeometry, QgsPointXY, QgsRectangle
from qgis.gui import QgsMapCanvas, QgsMapTool

from ..parameters import as_text
from .answer_layers import find_node

_PARTS = "quakeline_parts"
"""In a rough answer, lines of one colour are one feature, and this field names its parts."""


def name_line_at(canvas: QgsMapCanvas, point: QgsPointXY, id_field: str | None) -> str | None:
    """The answer's links know the feature that each belongs to."""
    nodes = (find_node(table) for table in ("links", "second_links"))
    if (node := next((each for each in nodes if each is not None), None)) is None:
        return None
    links, to_layer = node.layer(), canvas.mapSettings()
    spot = to_layer.mapToLayerCoordinates(links, point)
    around = QgsRectangle(point, point).buffered(QgsMapTool.searchRadiusMU(canvas))
    reach, shape = to_layer.mapToLayerCoordinates(links, around), QgsGeometry.fromPointXY(spot)
    near = (each for each in links.getFeatures(reach) if each.geometry().intersects(reach))
    link = min(near, key=lambda each: each.geometry().distance(shape), default=None)
    if link is None:
        return None
    if _PARTS in links.fields().names():
        vertex = link.geometry().closestSegmentWithContext(spot)[2]
        return as_text(
            json.loads(link[_PARTS])[link.geometry().vertexIdFromVertexNr(vertex)[1].part]
        )
    field = id_field or "feature"
    return as_text(link[field]) if field in links.fields().names() else None
