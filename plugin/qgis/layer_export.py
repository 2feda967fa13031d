"""Any QGIS layer, or a part of one, as a file that the engine reads."""

from __future__ import annotations

import csv
import hashlib
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import (
    NULL,
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFeatureRequest,
    QgsFeatureSink,
    QgsFeedback,
    QgsFields,
    QgsProcessingFeatureSource,
    QgsProviderRegistry,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsWkbTypes,
)

from .exceptions import Cancelled, Problem
from .translation import tr

NUMBER_FIELD = "quakeline_feature"
"""Tells the engine each feature's number in the whole layer."""
# The usual names, fid and geom, may be fields of the user's.
_OWN_COLUMNS = ["FID=quakeline_row", "GEOMETRY_NAME=quakeline_shape", "SPATIAL_INDEX=NO"]


class Copy(NamedTuple):
    file: Path
    origin: str
    """The user's file, where reading that gives the same, and otherwise the layer's name."""
    digest: str
    """Of the features, since no two GeoPackages are alike."""


class LayerExport:
    """The features of a source. Make it on the layer's thread, and `write` it on any."""

    def __init__(self, source: QgsProcessingFeatureSource, layer: QgsVectorLayer) -> None:
        self.name = layer.name()
        self._source = source
        self._written: Copy | None = None
        self._saved_as = _name_file(layer)
        self._is_file = layer.providerType() == "ogr"
        # QGIS ends its reading in silence when a GeoPackage is busy, but counts it exactly.
        counted = layer.storageType() == "GPKG"
        self._expected = source.featureCount() if counted else 0
        self._whole = _without_filter(layer)
        provider = self._whole.dataProvider()
        # A memory layer cannot be opened a second time, so its filter is lifted for a moment.
        if subset := provider.subsetString():
            provider.setSubsetString("")
        self._all_features = provider.featureSource()
        self._expected_in_all = provider.featureCount() if counted else 0
        if subset:
            provider.setSubsetString(subset)

    def write(self, folder: Path, feedback: QgsFeedback) -> Copy:
        """Write a file named after the layer, so that the engine's messages name the layer.

        It is written only once, so later calls give the first one's file.
        """
        self._written = self._written or self._write(folder, feedback)
        return self._written

    def _write(self, folder: Path, feedback: QgsFeedback) -> Copy:
        folder.mkdir(parents=True, exist_ok=True)
        stem = re.sub(r'[\x00-\x1f<>:"/\\|?*.=]', "_", self.name)[:60].strip() or "layer"
        saved = self._list_saved(feedback)
        numbered = sorted(self._number_features(saved, feedback), key=lambda pair: pair[0])
        self._refuse_short_read(len(numbered), self._expected)
        if not numbered:
            raise Problem(
                tr(
                    "'{layer}' has no features to use. Check its filter and its selection.",
                    layer=self.name,
                )
            )
        if self._source.wkbType() == QgsWkbTypes.Type.NoGeometry:
            file = self._write_table(folder / f"{stem}.csv", numbered)
        else:
            file = self._write_shapes(folder / f"{stem}.gpkg", numbered, feedback)
        origin = self._saved_as if len(numbered) == len(saved) else None
        in_qgis = tr("{layer} (QGIS layer, features: {count:,})", layer=stem, count=len(numbered))
        return Copy(file, origin or in_qgis, self._digest(numbered))

    def _digest(self, numbered: list[tuple[int, QgsFeature]]) -> str:
        crs = self._source.sourceCrs()
        heading = crs.authid() or crs.toWkt(), self._source.fields().names()
        digest = hashlib.sha256(ascii(heading).encode())
        for number, feature in numbered:
            digest.update(ascii((number, feature.attributes())).encode())
            digest.update(bytes(feature.geometry().asWkb()))
        return digest.hexdigest()

    def _refuse_short_read(self, count: int, expected: int) -> None:
        if count < expected:
            raise Problem(
                tr(
                    "QGIS could read only a part of '{layer}'. Save its edits, and run again.",
                    layer=self.name,
                )
            )

    def _list_saved(self, feedback: QgsFeedback) -> list[int]:
        """The ids of the saved, unfiltered layer."""
        bare = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry).setNoAttributes()
        ids = [feature.id() for feature in _watch(self._all_features.getFeatures(bare), feedback)]
        self._refuse_short_read(len(ids), self._expected_in_all)
        return ids if self._is_file else sorted(ids)  # A database's rows come in no fixed order.

    def _number_features(
        self, saved: list[int], feedback: QgsFeedback
    ) -> Iterator[tuple[int, QgsFeature]]:
        """Features with their position among those. Unsaved ones come last."""
        numbers = {each: number for number, each in enumerate(saved)}
        unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
        features = _watch(self._source.getFeatures(QgsFeatureRequest(), unchecked), feedback)
        for feature in sorted(features, key=lambda each: abs(each.id())):
            yield numbers.setdefault(feature.id(), len(numbers)), feature

    def _write_table(self, path: Path, numbered: list[tuple[int, QgsFeature]]) -> Path:
        with path.open("w", encoding="utf-8-sig", newline="") as file:
            table = csv.writer(file)
            table.writerow(self._source.fields().names())
            for _, feature in numbered:
                table.writerow("" if value == NULL else value for value in feature.attributes())
        return path

    def _write_shapes(
        self, path: Path, numbered: list[tuple[int, QgsFeature]], feedback: QgsFeedback
    ) -> Path:
        fields = QgsFields(self._source.fields())
        # A layer that was itself exported has the field already, and keeps its numbers.
        adds_number = fields.append(make_fields(f"{NUMBER_FIELD}:long").at(0))
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName, options.fileEncoding = "GPKG", "UTF-8"
        options.layerName, options.layerOptions = "features", _OWN_COLUMNS
        shape = QgsWkbTypes.flatType(self._source.wkbType())
        writer = QgsVectorFileWriter.create(
            str(path),
            fields,
            shape,
            self._source.sourceCrs(),
            QgsCoordinateTransformContext(),
            options,
        )
        try:
            for number, feature in _watch(numbered, feedback):
                copy = QgsFeature(fields)
                copy.setAttributes(feature.attributes() + [number] * adds_number)
                copy.setGeometry(feature.geometry())
                if writer.hasError() or not writer.addFeature(copy, QgsFeatureSink.Flag.FastInsert):
                    raise Problem(
                        tr(
                            "'{layer}' could not be handed to the engine ({reason}).",
                            layer=self.name,
                            reason=writer.errorMessage(),
                        )
                    )
        finally:
            del writer  # Only this closes the file.
        return path


def make_fields(*definitions: str) -> QgsFields:
    """Fields such as "dip:double". QGIS 3 and 4 name their types differently, except in this way."""
    address = "None?" + "&".join(f"field={definition}" for definition in definitions)
    return QgsVectorLayer(address, "", "memory").fields()


def _name_file(layer: QgsVectorLayer) -> str | None:
    """The layer's file as the command line takes it, unless QGIS shows something else than it."""
    provider = layer.dataProvider()
    is_altered = (
        layer.isModified()
        or layer.crs() != provider.crs()
        or layer.fields().names() != provider.fields().names()
    )
    if layer.providerType() != "ogr" or layer.isTemporary() or is_altered:
        return None
    parts = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
    file, table = Path(parts.get("path") or ""), parts.get("layerName")
    if not file.is_file():
        return None
    return file.as_posix() + (f"|{table}" if table and table != file.stem else "")


def _without_filter(layer: QgsVectorLayer) -> QgsVectorLayer:
    if not layer.subsetString() or layer.providerType() == "memory":
        return layer
    whole = QgsVectorLayer(layer.source(), "", layer.providerType())
    whole.setSubsetString("")
    return whole


def _watch(items: Iterable[Any], feedback: QgsFeedback) -> Iterator[Any]:
    for item in items:
        if feedback.isCanceled():
            raise Cancelled
        yield item
