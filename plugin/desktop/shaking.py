"""The earthquake's shaking along the network, as a layer of the map."""

from functools import partial

from ...geo.analyses.damage.shaking_layers import read_medians
from ...geo.damage.scenario_loading import load_scenario
from ...geo.network.model import Network
from ...geo.options.damage_options import DamageOptions
from ...geo.options.edit_options import EditOptions
from ...geo.results.result import Layer
from ...geo.results.styles import style_intensity
from ...geo.study.schema import Settings
from ...geo.support.language import tr
from ...geo.support.memory import Memory
from ...geo.support.notes import Notes
from .lookup import Lookup
from .signatures import sign
from .workbench import Workbench


class Shaking(Lookup[Layer]):
    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench)
        self._workbench = workbench

    def find(self) -> Layer | None:
        """The layer, once it is ready. It is worked out only when it is asked for."""
        network, scenario = self._workbench.network, self._workbench.document.scenario()
        known = DamageOptions.model_fields.keys() - EditOptions.model_fields.keys()
        settings = {name: value for name, value in scenario.items() if name in known}
        if network is None:
            return None
        memory = self._workbench.find_memory(settings)
        self.follow((network, sign(settings)), partial(_draw, network, settings, memory))
        return self.value


def _draw(network: Network, settings: Settings, memory: Memory) -> Layer | None:
    options, notes = DamageOptions.read(settings), Notes()
    with memory.in_use():
        medians = read_medians(load_scenario(network, options, notes), options, notes)
    if not medians:
        return None
    style = style_intensity("jma", tr("Median JMA intensity"))
    return Layer("shaking", tr("Shaking"), network.link_frame(**medians), style)
