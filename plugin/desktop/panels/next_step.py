"""Leads from a bare road file to a damage model and an earthquake, so that no number is invented."""

from qtpy.QtCore import Signal

from ....geo.network.preview import STARTING_DAMAGE_RATE
from ....geo.network.road_tags import holds_pipes
from ....geo.study.schema import Settings
from ....geo.support.language import tr
from ..widgets import Offer
from ..workbench import Workbench

_EARTHQUAKES = {"magnitude", "intensity", "hazard_map"}
_MODELS = {
    "fragility", "failure_modes", "median", "node_median", "borings", "tees",
    "critical_distance", "critical_pga", "node_critical_distance", "node_critical_pga",
}  # fmt: skip


class NextStep(Offer):
    """`pointed` carries the name of the setting to look at next."""

    pointed = Signal(str)

    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self._workbench, self._document = workbench, workbench.document
        self.accepted.connect(self._take)
        self._document.changed.connect(self._follow)
        workbench.network_changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        network, settings = self._workbench.network, self._read_settings()
        is_of_damage = "fragility" in self._document.question.analysis.options.parameters()
        if not (network and is_of_damage) or holds_pipes(network) or _has_own_rate(settings):
            self.hide()
        elif not settings.keys() & _MODELS and not _is_the_day_after(settings):
            reason = tr("If these are roads, their closures can be worked out from an earthquake.")
            self.propose(reason, tr("Use the road damage model"))
        elif settings.get("fragility") != "road" or settings.keys() & _EARTHQUAKES:
            self.hide()
        elif "zone" in settings:
            self.propose(tr("How large is the earthquake on this fault?"), tr("Give a magnitude"))
        else:
            reason = tr(
                "Which earthquake? Draw a fault zone, or give an intensity or a hazard map."
            )
            self.propose(reason, tr("Give an intensity"))

    def _take(self) -> None:
        document, settings = self._document, self._read_settings()
        if "fragility" not in settings:
            document.change(
                {"fragility": "road", "damage_rate": None}, tr("Use the road damage model")
            )
            self.pointed.emit("road_terrain")
            return
        if "intensity" not in document.question.analysis.options.parameters():
            document.turn_to_command("damage")  # A curve over magnitudes has no one earthquake.
        self.pointed.emit("magnitude" if "zone" in settings else "intensity")

    def _read_settings(self) -> Settings:
        """The question's, or the town's where the question asks about no one earthquake."""
        document, question = self._document, self._document.question
        settings = document.settings()
        if "intensity" in question.analysis.options.parameters():
            return settings
        own = {name: value for name, value in settings.items() if name != "magnitude"}
        return document.study.inputs[question.inputs] | own


def _has_own_rate(settings: Settings) -> bool:
    rate = settings.get("damage_rate", STARTING_DAMAGE_RATE)
    return "survival" in settings or rate != STARTING_DAMAGE_RATE


def _is_the_day_after(settings: Settings) -> bool:
    """Known closures alone make a whole question."""
    return "closures" in settings and not settings.keys() & {"damage_rate", *_EARTHQUAKES}
