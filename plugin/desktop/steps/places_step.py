"""Step 3: where help starts from, and who must be reached."""

from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, Literal

from qtpy.QtCore import Signal

from ....geo.network.model import Network
from ....geo.network.proposals import Proposal, propose_sites
from ....geo.reading.encoding import fall_back_on
from ....geo.reading.points import read_places
from ....geo.reading.statements import split_statements
from ....geo.study.schema import Settings
from ....geo.support.errors import InputError
from ....geo.support.language import later, tr
from ....geo.support.notes import Notes
from ..background_worker import BackgroundWorker
from ..tools.site_list import ABOUT_THE_FILE
from ..widgets import make_button
from ..workbench import Workbench
from .step import Step

Role = Literal["sources", "demands"]
_LABELS = {
    "sources": later("Bases"),
    "only_sources": later("Only those with"),
    "demands": later("People or places"),
    "weight": later("Count by"),
    "place_names": later("Place names"),
}


class PlacesStep(Step):
    placing_asked = Signal()

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench, _LABELS)
        self._workers = {role: BackgroundWorker(self) for role in ("sources", "demands")}
        workbench.adopt(*self._workers.values())
        self.place = make_button(tr("Click bases on the map"), self.placing_asked.emit)
        self.lay_out(3, tr("Places"), [None, self.place], self.form)

    def change(self, name: str, value: Any) -> None:
        """Another file has other fields, so those are proposed afresh."""
        settings, network = self.document.scenario(), self.workbench.network
        if name not in self._workers or _find_file(value) == _find_file(settings.get(name)):
            super().change(name, value)
            return
        role: Role = "sources" if name == "sources" else "demands"
        question = self.document.question

        def adopt(proposal: Proposal) -> None:
            # A name field that is given also merges places, and the usual one is found anyway.
            taken = {key: each for key, each in proposal.settings.items() if key in _LABELS}
            changes = {role: value, **dict.fromkeys(ABOUT_THE_FILE[role]), **taken}
            self.document.turn_to(question)
            self.document.change(changes, tr(_LABELS[role]))

        self._workers[role].start(partial(_propose, network, value, role, settings), adopt)

    def follow(self) -> None:
        settings, network = self.document.scenario(), self.workbench.network
        has_fields = isinstance(settings.get("demands"), str) or "weight" in settings
        is_idle = {"weight": not has_fields, "only_sources": not settings.get("only_sources")}
        self.form.show_only({name for name in _LABELS if not is_idle.get(name)}, settings)
        self.mark(done="sources" in settings or bool(network and network.source_nodes is not None))


def _find_file(value: Any) -> Path | None:
    return split_statements(Path(value))[0] if isinstance(value, str) else None


def _propose(
    network: Network | None, file: str | None, role: Role, settings: Settings, _progress: object
) -> Proposal:
    with suppress(InputError), fall_back_on(settings.get("encoding")):  # Answering reports it.
        if network and file:
            crs = settings.get("sites_crs")
            places = read_places(Path(file), network.projection, crs=crs, notes=Notes())
            return propose_sites(places.table, role)
    return Proposal()
