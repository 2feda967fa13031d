"""The points and maps that the settings name, read only to show them and to offer their fields."""

from contextlib import suppress
from functools import partial
from pathlib import Path

from qtpy.QtCore import QObject, Signal

from ...geo.network.model import Network
from ...geo.options.common import SiteOptions
from ...geo.reading.encoding import fall_back_on
from ...geo.reading.features import Features
from ...geo.reading.filters import select_rows
from ...geo.reading.map_values import list_map_fields
from ...geo.reading.points import read_points
from ...geo.study.schema import Settings, list_parameters
from ...geo.support.errors import InputError
from ...geo.support.notes import Notes
from ...reliability.progress import Progress
from .background_worker import BackgroundWorker
from .signatures import Signature, sign

_MAPS = ("vs30", "hazard_map", "building_damage")
"""These may have millions of rows, so only their fields are read."""
_Contents = tuple[dict[str, Features], dict[str, list[str]]]


class SiteFiles(QObject):
    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.points: dict[str, Features] = {}
        """By the option that names the file."""
        self.fields: dict[str, list[str]] = {}
        self.worker = BackgroundWorker(self)
        self._wanted: tuple[Network, Signature] | None = None

    def follow(self, network: Network, settings: Settings) -> None:
        parameters = list_parameters()
        holders = {
            "sources",
            "demands",
            "place_names",
            *(each.layer for each in parameters.values()),
        }
        holders.discard("network")
        files = {
            name: settings[name]
            for name in holders & settings.keys()
            if parameters[name].names_file(settings[name])
        }
        crs, encoding = settings.get("sites_crs"), settings.get("encoding")
        if (wanted := (network, sign({**files, "sites_crs": crs}))) != self._wanted:
            self._wanted = wanted
            self._keep(({}, {}))
            self.worker.start(partial(_read, network, files, crs, encoding), self._keep)

    def forget(self) -> None:
        """The points lie in a network's projection, so they go when it does."""
        self.worker.cancel()
        self.points, self.fields, self._wanted = {}, {}, None

    def filter(self, role: str, settings: Settings) -> Features:
        """The points of the sources' or the demands' file that pass their filter."""
        points, key = self.points[role], f"only_{role}"
        only = SiteOptions.read_one(key, settings.get(key, ()))
        return points.take(select_rows(points.table, only=only, notes=Notes()))

    def _keep(self, contents: _Contents) -> None:
        self.points, self.fields = contents
        self.changed.emit()


def _read(
    network: Network, files: Settings, crs: str | None, encoding: str | None, _progress: Progress
) -> _Contents:
    points, fields = {}, {}
    for name, path in files.items():
        with (
            suppress(InputError),
            fall_back_on(encoding),
        ):  # Running an analysis reports any mistake.
            if name in _MAPS:
                fields[name] = list_map_fields(Path(path))
            else:
                points[name] = read_points(Path(path), network.projection, crs=crs, notes=Notes())
                fields[name] = points[name].table.fields
    return points, fields
