"""The study's fault zone: read from the settings whenever they change, and written back to them."""

from functools import partial
from typing import Any

from qtpy.QtCore import QObject, Signal

from ....geo.analyses.fault_zone.explorer import Explorer
from ....geo.errors import InputError
from ....geo.hazard.models import read_builtin
from ....geo.hazard.zone import FaultZone
from ....geo.hazard.zone_files import load_zone
from ....geo.language import tr
from ....geo.network import Network
from ....geo.notes import Notes
from ....geo.options.base import to_plain
from ....geo.study.model import Settings
from ....geo.text import fold
from ....reliability.progress import Progress
from ..questions import Question
from ..signatures import sign
from ..tasks import Lane
from ..workbench import Workbench

COMMAND = "fault-zone"
Loaded = tuple[FaultZone, Explorer | InputError | None]
"""A zone can be drawn and moved before everything else that its explorer needs is given."""


class ZoneSource(QObject):
    outdated = Signal()
    """What was loaded no longer holds. Unless the lane is busy, there is no zone now."""
    loaded = Signal(object)

    def __init__(self, workbench: Workbench, parent: QObject) -> None:
        super().__init__(parent)
        self._workbench, self._document = workbench, workbench.document
        self._loaded_for: object = None
        self.lane = Lane(self)
        workbench.adopt(self.lane)
        self._document.changed.connect(self.follow)
        workbench.network_changed.connect(self.follow)

    def follow(self) -> None:
        network, question = self._workbench.network, self._document.question
        settings = self._document.settings()
        in_use = "zone" in settings and (question.command == COMMAND or "magnitude" in settings)
        wanted = (network, question, sign(settings)) if network and in_use else None
        if wanted != self._loaded_for:
            self._loaded_for = wanted
            self.lane.cancel()
            if network and wanted:
                self.lane.start(partial(_load, network, question, settings), self.loaded.emit)
            self.outdated.emit()

    def store(self, zone: FaultZone | None, network: Network, *, is_new: bool) -> None:
        """A preset that is merely reshaped keeps its type of earthquake, which sets its shaking."""
        changes: dict[str, Any] = {"zone": zone and to_plain(zone.to_table(network.frame))}
        settings = self._document.settings()
        preset = read_builtin("zones").get(fold(str(settings.get("zone"))))
        if preset and zone and not is_new and "earthquake_type" not in settings:
            changes["earthquake_type"] = preset["earthquake_type"]
        self._document.change(changes, tr("Fault zone"))


def _load(network: Network, question: Question, settings: Settings, _progress: Progress) -> Loaded:
    options: Any = question.analysis.options.read(settings)
    zone = load_zone(network, options, Notes())
    try:
        return zone, Explorer(network, options) if question.command == COMMAND else None
    except InputError as error:
        return zone, error
