"""The values of Processing parameters as the engine's settings."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeedback,
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProviderRegistry,
    QgsVectorLayer,
)

from .catalogue import Analysis, Option
from .exceptions import Problem
from .layer_export import Copy, LayerExport
from .parameters import (
    FIELD_SUFFIX,
    MAP_SUFFIX,
    MAY_BE_FIELD,
    TEXT_SUFFIX,
    as_text,
    is_file,
    takes_layer,
)
from .translation import tr

# QGIS would guess at these files' encoding and columns, or take the first of their layers.
_LEFT_TO_THE_ENGINE = (
    ".csv", ".xlsx", ".inp", ".xml", ".toml", ".gdb", ".gml", ".kml", ".kmz", ".dxf", ".osm", ".pbf",
)  # fmt: skip


class Inputs:
    """What the user chose. Gather it on the layers' thread, and `write` it on any.

    `export` gets each layer's source, the layer, and the parameter's value that chose them.
    `given` are settings that are in the engine's own form already, and replace the parameters'.
    """

    def __init__(
        self,
        analysis: Analysis,
        algorithm: QgsProcessingAlgorithm,
        parameters: Mapping[str, Any],
        context: QgsProcessingContext,
        export: Callable[..., LayerExport] = lambda source, layer, _: LayerExport(source, layer),
        given: Mapping[str, Any] = {},
    ) -> None:
        self._export = export
        self._algorithm, self._parameters, self._context = algorithm, parameters, context
        self.files: list[Path] = []
        """The files that the inputs come from."""
        values = {option.name: self._read(option) for option in analysis.options} | {**given}
        self._settings = {name: value for name, value in values.items() if value is not None}
        self._copies: dict[str, Copy] = {}

    @property
    def origins(self) -> dict[str, str]:
        """Once they are written: by the path of each layer's copy, what the user knows it as."""
        return {copy.file.as_posix(): copy.origin for copy in self._copies.values()}

    @property
    def digests(self) -> dict[str, str]:
        """Likewise, a digest of each copy's features."""
        return {copy.file.as_posix(): copy.digest for copy in self._copies.values()}

    def write(self, folder: Path, feedback: QgsFeedback) -> dict[str, Any]:
        """Export the layers, and give the settings that differ from their defaults."""
        self._copies = {
            name: value.write(folder / name, feedback)
            for name, value in self._settings.items()
            if isinstance(value, LayerExport)
        }
        return self._settings | {name: copy.file for name, copy in self._copies.items()}

    def _read(self, option: Option) -> Any:
        if takes_layer(option):
            layer = self._read_layer(option, option.key)
            return _either(option, layer, self._text(option.key + TEXT_SUFFIX))
        if option.kind == "flag":
            flag = self._algorithm.parameterAsBoolean(self._parameters, option.key, self._context)
            return None if flag == option.default else flag
        text = self._text(option.key)
        if option.kind in ("number", "integer") and text:
            number = self._algorithm.parameterAsDouble(self._parameters, option.key, self._context)
            if number == option.default:
                return None
            return int(number) if number.is_integer() else number
        if option.kind == "conditions":
            return [line.strip() for line in text.splitlines() if line.strip()] or None
        if option.kind == "intensity" and isinstance(self._parameters.get(option.key), float):
            return self._parameters[option.key]  # QGIS would write 7.0 as 7, which is the class.
        text = "" if text == as_text(option.default) else text
        field = self._read_field(option) if option.kind in MAY_BE_FIELD else ""
        layer = self._read_layer(option, option.key + MAP_SUFFIX) if option.may_be_map else None
        return _either(option, _either(option, text, field), layer)

    def _read_field(self, option: Option) -> str:
        field = self._text(option.key + FIELD_SUFFIX)
        if re.fullmatch(r"[\d.,]+%?", unicodedata.normalize("NFKC", field)):
            raise Problem(
                tr("The field '{field}' would be taken for a number. Rename it.", field=field)
            )
        if field.casefold() in option.choices:
            raise Problem(
                tr("The field '{field}' would be taken for a choice. Rename it.", field=field)
            )
        return field

    def _read_layer(self, option: Option, key: str) -> LayerExport | Path | None:
        value = self._parameters.get(key)
        if isinstance(value, QgsProcessingFeatureSourceDefinition):
            value = value.source
        named = {key: value}
        if not isinstance(value, QgsMapLayer):
            value = self._algorithm.parameterAsString(named, key, self._context)
            if not value:
                return None
            if file := find_engines_file(value):
                self.files.append(file)
                return Path(value)
        layer = self._algorithm.parameterAsLayer(named, key, self._context)
        path = Path(value) if is_file(value) else layer and find_file(layer)
        self.files += [path] if path else []
        left_to_engine = _is_mesh_table(option, layer, path)
        if isinstance(layer, QgsVectorLayer) and layer.isValid() and not left_to_engine:
            source = self._algorithm.parameterAsSource(self._parameters, key, self._context)
            return self._export(source, layer, self._parameters[key])
        if path is None:
            raise Problem(
                tr(
                    "{label}: this layer cannot be read. Save it as a file, and choose that.",
                    label=tr(option.label),
                )
            )
        return path

    def _text(self, key: str) -> str:
        """Empty where the parameter has no value, or does not exist."""
        return self._algorithm.parameterAsString(self._parameters, key, self._context).strip()


def find_engines_file(text: str) -> Path | None:
    """The file, if the text names one that is better read by the engine, or tiles in one."""
    name, bar, layers = text.partition("|")
    if not is_file(name) or "=" in layers:  # QGIS's own addresses have "|layername=".
        return None
    file = Path(name)
    if file.suffix == ".gdbtable":  # A dialog for files cannot choose the folder.
        return file
    return file if bar or file.is_dir() or file.suffix.lower() in _LEFT_TO_THE_ENGINE else None


def _is_mesh_table(option: Option, layer: QgsMapLayer | None, path: Path | None) -> bool:
    """QGIS takes the comments of a J-SHIS table for its header, and copying it would take minutes."""
    is_map = option.may_be_map or option.name in ("hazard_map", "building_damage")
    if not (is_map and path and isinstance(layer, QgsVectorLayer) and not layer.isSpatial()):
        return False
    return path.suffix.lower() == ".zip" or any(name[:1] == "#" for name in layer.fields().names())


def _either(option: Option, first: Any, second: Any) -> Any:
    if first and second:
        raise Problem(tr("'{label}' is given in two ways. Clear one.", label=tr(option.label)))
    return first or second or None


def find_file(layer: QgsMapLayer) -> Path | None:
    """The file behind a layer, if it has one."""
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    return Path(parts["path"]) if is_file(parts.get("path")) else None


def to_words(analysis: Analysis, settings: Mapping[str, Any]) -> list[str]:
    """Settings as a command line. Each value is joined to its flag, so none can pass for a flag."""
    words = [analysis.command, str(settings["network"])]
    for option in analysis.options:
        value = settings.get(option.name)
        if value is None or option.name == "network":
            continue
        if isinstance(value, bool):
            words.append(option.flag if value else option.flag.replace("--", "--no-", 1))
        else:
            values = value if isinstance(value, list) else [value]
            words += [f"{option.flag}={each}" for each in values]
    return words
