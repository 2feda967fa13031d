"""Step 1: the network, and how shaking breaks it."""

from functools import partial
from pathlib import Path

from ....geo.damage.pipe_classes import MaterialCodes, survey_materials
from ....geo.network.cut_ends import count_evident_cuts
from ....geo.network.model import Network
from ....geo.options.base import AUTO
from ....geo.options.damage_options import DamageOptions
from ....geo.reading.paths import split_layer
from ....geo.study.schema import Settings
from ....geo.support.language import later, tr
from ..earthquake import find_kind
from ..lookup import Lookup
from ..signatures import sign
from ..widgets import Choice, Offer, make_label
from ..workbench import Workbench
from .material_dialog import MaterialDialog
from .step import Step, tell

_LABELS = {
    "fragility": later("Damage model"),
    "road_terrain": later("Terrain of roads"),
    "material": later("Material field"),
    "exits": later("Exits"),
}
_OF_MODEL = {"road": "road_terrain", "hazus": "material", "isoyama": "material"}
_OF_MATERIALS = ("fragility", "material", "material_codes", "models")


class NetworkStep(Step):
    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench, _LABELS)
        self.networks, self._name = Choice(), make_label(role="hint")
        self._advice = make_label(role="caution")
        self.exits, self.codes = Offer(), Offer()
        self.matching: MaterialDialog | None = None
        self._cuts: Lookup[int] = Lookup(workbench)
        self._unknown: Lookup[MaterialCodes] = Lookup(workbench)
        parts = (self.form, self._advice, self.exits, self.codes)
        self.lay_out(1, tr("Network"), [self.networks, self._name], *parts)
        self.layout().itemAt(0).layout().setStretchFactor(self._name, 1)
        self.networks.activated.connect(
            lambda _: self.document.turn_to_inputs(self.networks.currentData())
        )
        self.exits.accepted.connect(partial(self.change, "exits", AUTO))
        self.codes.accepted.connect(self._match_codes)
        self._cuts.changed.connect(self.follow)
        self._unknown.changed.connect(self.follow)

    def follow(self) -> None:
        network, settings = self.workbench.network, self.document.scenario()
        self._name_network()
        model = None if find_kind(settings) == "rates" else settings.get("fragility", "")
        names = {_OF_MODEL.get(str(model)), *({"exits"} & settings.keys())}
        if model is not None and (model or not settings.get("failure_modes")):
            names.add("fragility")
        self.form.show_only(names, settings)
        is_flat = model == "road" and settings.get("road_terrain", "lowland") == "lowland"
        tell(self._advice, tr("Check the terrain: far more roads close in hills.") * is_flat)
        self.mark(done=network is not None)
        if network is None:
            self.exits.hide()
            self.codes.hide()
            return

        self._cuts.follow(network, partial(count_evident_cuts, network))
        self.exits.hide()
        if self._cuts.value and "exits" not in settings:
            reason = tr("{count:,} lines stop at the edge of the data.", count=self._cuts.value)
            self.exits.propose(reason, tr("They go on beyond it"))

        given = {name: settings[name] for name in _OF_MATERIALS if name in settings}
        if model and "material" in given:
            self._unknown.follow((network, sign(given)), partial(_list_unknown, network, given))
        else:
            self._unknown.clear()
        self.codes.hide()
        if self._unknown.value and (codes := self._unknown.value.unknown):
            reason = tr("Material codes that are not known: {count:,}.", count=len(codes))
            self.codes.propose(reason, tr("Match them…"))

    def _name_network(self) -> None:
        document, network = self.document, self.workbench.network
        self.networks.clear()
        for name in document.study.inputs:
            self.networks.addItem(name, name)
        self.networks.setCurrentIndex(self.networks.findData(document.question.inputs))
        self.networks.setVisible(self.networks.count() > 1)
        file = split_layer(Path(str(document.settings().get("network", ""))))[0].name[:28]
        size = f", {network.length_km.sum():,.1f} km" if network else ""
        tell(self._name, (file + size) * self.networks.isHidden())

    def _match_codes(self) -> None:
        assert self._unknown.value
        dialog = self.matching = MaterialDialog(self._unknown.value, self)
        dialog.accepted.connect(
            lambda: self.document.change({"material_codes": dialog.codes}, tr("Material codes"))
        )
        dialog.open()


def _list_unknown(network: Network, settings: Settings) -> MaterialCodes:
    return survey_materials(network, DamageOptions.read(settings))
