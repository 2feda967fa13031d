"""The files of points that the settings name, read only to show them and to offer their fields."""

from contextlib import suppress
from functools import partial
from pathlib import Path

from qtpy.QtCore import QObject, Signal

from ...geo.network.model import Network
from ...geo.options.common import SiteOptions
from ...geo.reading.features import Features
from ...geo.reading.filters import select_rows
from ...geo.reading.points import read_points
from ...geo.study.schema import Settings, list_parameters
from ...geo.support.errors import InputError
from ...geo.support.notes import Notes
from ...reliability.progress import Progress
from .background_worker import BackgroundWorker
from .signatures import Signature, name_files, sign


class SiteFiles(QObject):
    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.points: dict[str, Features] = {}
        """By the option that names the file."""
        self.worker = BackgroundWorker(self)
        self._wanted: tuple[Network, Signature] | None = None

    def follow(self, network: Network, settings: Settings) -> None:
        holders = {"sources", "demands", *(each.layer for each in list_parameters().values())}
        holders.discard("network")
        files = {name: settings[name] for name in holders & name_files(settings).keys()}
        crs = settings.get("sites_crs")
        if (wanted := (network, sign({**files, "sites_crs": crs}))) != self._wanted:
            self._wanted = wanted
            self._keep({})
            self.worker.start(partial(_read, network, files, crs), self._keep)

    def forget(self) -> None:
        """The points lie in a network's projection, so they go when it does."""
        self.worker.cancel()
        self.points, self._wanted = {}, None

    def filter(self, role: str, settings: Settings) -> Features:
        """The points of the sources' or the demands' file that pass their filter."""
        points, key = self.points[role], f"only_{role}"
        only = SiteOptions.read_one(key, settings.get(key, ()))
        return points.take(select_rows(points.table, only=only, notes=Notes()))

    def _keep(self, points: dict[str, Features]) -> None:
        self.points = points
        self.changed.emit()


def _read(
    network: Network, files: Settings, crs: str | None, _progress: Progress
) -> dict[str, Features]:
    points = {}
    for name, path in files.items():
        with suppress(InputError):  # Running an analysis reports any mistake.
            points[name] = read_points(Path(path), network.projection, crs=crs, notes=Notes())
    return points
