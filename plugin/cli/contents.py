"""What a saved result holds, for a program that will show it."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ...geo.results.result import Layer, Result

_TOP_DOWN = ("point", "line", "polygon")


def describe_contents(result: Result, files: list[Path]) -> dict[str, Any]:
    """The layers from the top down, with those of the main map shown; the maps, tables and charts."""
    from ...geo.export.qml import to_qml

    shown = result.maps[0].layers[::-1] if result.maps else ()
    layers = sorted(
        result.layers,
        key=lambda layer: (
            _TOP_DOWN.index(layer.shape),
            shown.index(layer.name) if layer.name in shown else -1,
        ),
    )
    charts = (f"{files[0].stem}_{chart.name}.png" for chart in result.charts)
    return {
        "main": result.layers[0].name if result.layers else None,
        "layers": [
            {
                "name": layer.name,
                "title": _title(layer),
                "shown": layer.name in shown,
                "headings": layer.headings,
            }
            for layer in layers
        ],
        "maps": [
            {
                "title": view.title,
                "layers": {
                    layer.name: {"title": _title(layer), "qml": to_qml(layer)}
                    for layer in result.layers_in(view)
                },
            }
            for view in result.maps
        ],
        "tables": [
            {"name": sheet.name, "title": sheet.title, "headings": dict(sheet.headings)}
            for sheet in result.sheets
        ],
        "charts": [name for name in charts if files[0].with_name(name) in files],
    }


def _title(layer: Layer) -> str:
    return ": ".join(dict.fromkeys(filter(None, (layer.title, layer.style.title))))
