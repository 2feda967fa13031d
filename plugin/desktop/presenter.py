"""Deciding which layers the map shows."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import shapely
from qtpy.QtCore import QObject, Signal

from ...geo.analyses.runner import run_analysis
from ...geo.network.model import Network
from ...geo.results.result import Layer, Result, Subject
from ...geo.results.shared_layers import plain_links
from ...geo.support.language import tr
from .answer import Answer
from .background_worker import explaining_compiler
from .earthquake import find_kind
from .input_layers import SHOWN_SETTINGS, edit_layers, site_layers
from .map.canvas import MapCanvas
from .map.scene import Pick
from .map.viewport import Bounds, bounds_of
from .shaking import Shaking
from .signatures import Signature, sign
from .workbench import Workbench

_WIDE = 1.5


class Presenter(QObject):
    """The current answer's chosen map or, without one, the shaking and the sites."""

    view_changed = Signal()
    view_chosen = Signal()
    picture_passed = Signal()

    def __init__(self, workbench: Workbench, canvas: MapCanvas) -> None:
        super().__init__(canvas)
        self._workbench, self._canvas = workbench, canvas
        self.view_name = ""
        self.comparing = False
        """The map is showing the answer without the what-if edits."""
        self.passing = ""
        """The caption of a passing picture, while one is on the map."""
        self._live_for: Signature | None = None
        self._grey: tuple[Network, Layer] | None = None
        self._place: Any = None
        self._stepped_back = False
        self._inputs: list[Any] = []
        self._shaking, self._wants_shaking = Shaking(workbench), False
        self._shaking_layer: Layer | None = None
        self._shaking.changed.connect(self._follow_inputs)
        workbench.network_changed.connect(self._follow_network)
        workbench.sites.changed.connect(self.refresh)
        workbench.answer_changed.connect(self._follow_answer)
        workbench.document.changed.connect(self._follow_inputs)

    @property
    def answer(self) -> Answer | None:
        """The answer to show. One for another network would lie in the wrong projection."""
        answer, network = self._workbench.answer_to_show(), self._workbench.network
        return (
            answer
            if answer and network and answer.result.projection == network.projection
            else None
        )

    @property
    def shows_shaking(self) -> bool:
        return self._wants_shaking or self.answer is None

    @property
    def result(self) -> Result | None:
        if (answer := self.answer) is None or self._wants_shaking:
            return None
        return answer.without_edits if self.comparing else answer.result

    @property
    def subject(self) -> Subject:
        """What the map is about. The shaking owes nothing to what-if edits."""
        if result := self.result:
            return result.subject
        answer = self._workbench.current_answer()
        return replace(answer.result.subject, is_what_if=False, changes=()) if answer else Subject()

    @property
    def is_current(self) -> bool:
        """Whether what is on the map holds for the present settings."""
        if self._live_for:
            return self._live_for == sign(self._workbench.document.settings())
        answer = None if self._wants_shaking else self.answer
        return answer is None or self._workbench.is_current(answer)

    @property
    def title(self) -> str:
        if self.passing:
            return self._workbench.document.question.title
        if self._shaking_layer:
            return tr("Median JMA intensity")
        views = self.result.maps if self.result else []
        return next((view.title for view in views if view.name == self.view_name), tr("Network"))

    @property
    def caption(self) -> str:
        """The sentence that goes with the layers on the map."""
        if self.passing or not (result := self.result):
            return self.passing
        headline = (
            tr("Without your changes: {headline}", headline=result.headline)
            if self.comparing
            else result.headline
        )
        return f"{headline} {result.certainty}"

    @property
    def caution(self) -> str:
        answer = None if self._live_for else self._workbench.answer()
        return answer.caution if answer else ""

    def refresh(self) -> None:
        self.passing, self._live_for = "", None
        workbench, scene = self._workbench, self._canvas.scene
        self._shaking_layer = self._find_shaking()
        network, result, settings = workbench.network, self.result, workbench.document.settings()
        if network is None:
            scene.show_layers([])
        elif result and result.maps:
            view = next(
                (each for each in result.maps if each.name == self.view_name), result.maps[0]
            )
            self.view_name = view.name
            edits = [] if self.comparing else edit_layers(network, settings)
            scene.show_layers([*result.layers_in(view), *edits], result.layers)
        else:
            sites = [*site_layers(workbench, "demands"), *site_layers(workbench, "sources")]
            links = self._shaking_layer or plain_links(network, dark=True)
            scene.show_layers([links, *edit_layers(network, settings), *sites])
        if self._stepped_back and not self._find_wide_bounds():
            self._stepped_back = False
            self.zoom_to_network()
        self.view_changed.emit()

    def show_shaking(self, wanted: bool) -> None:
        """Put the shaking on the map in place of the answer, or take it off again."""
        self._wants_shaking = wanted
        self.refresh()

    def choose_view(self, name: str) -> None:
        self.view_name, self._wants_shaking = name, False
        self.view_chosen.emit()
        self.refresh()
        if wide := self._find_wide_bounds():
            self._stepped_back = True
            self._canvas.zoom_to(wide)

    def point_out(self, name: str, row: int) -> None:
        """Show the map of this name, and select a row of its layer of the same name."""
        self.choose_view(name)
        if drawing := self._canvas.scene.find(name):
            self._canvas.scene.select(Pick(drawing, np.array([row])))

    def show_over_network(
        self, layers: Sequence[Layer], caption: str, *, live: bool = False
    ) -> None:
        """Show a passing picture, such as one day of a restoration, until the next `refresh`.

        A `live` one was worked out from the present settings, and not from the answer.
        """
        if network := self._workbench.network:
            self.passing = caption
            self._live_for = sign(self._workbench.document.settings()) if live else None
            if not self._grey or self._grey[0] is not network:
                self._grey = network, plain_links(network)
            covered = any(
                each.shape == "line" and len(each.features) >= network.graph.link_count
                for each in layers
            )
            edits = edit_layers(network, self._workbench.document.settings())
            sources = site_layers(self._workbench, "sources")
            self._canvas.scene.show_layers(
                [*([] if covered else [self._grey[1]]), *layers, *edits, *sources]
            )
            self.picture_passed.emit()

    def compare(self, without_edits: bool) -> None:
        answer, analysis = self.answer, self._workbench.document.question.analysis
        self.comparing = without_edits and bool(answer and answer.without_edits)
        is_full = answer is not self._workbench.asker.rough
        if answer and is_full and without_edits and not answer.without_edits:
            options: Any = answer.options

            def keep(result: Result) -> None:
                answer.without_edits = result
                self.compare(answer is self.answer)

            work = partial(run_analysis, analysis, options.without_edits(), network=answer.network)
            self._workbench.running.start(explaining_compiler(work), keep)
        self.refresh()

    def zoom_to_network(self) -> None:
        if network := self._workbench.network:
            self._canvas.zoom_to(bounds_of(network.lines.xy))

    def _find_shaking(self) -> Layer | None:
        if find_kind(self._workbench.document.scenario()) in (None, "rates"):
            self._wants_shaking = False
            return None
        return self._shaking.find() if self.shows_shaking else None

    def _find_wide_bounds(self) -> Bounds | None:
        """Those of what is shown, if it reaches far beyond the network, as a fault does."""
        network, shown = self._workbench.network, self._canvas.scene.visible
        lines = [each.shapes for each in shown if each.shape == "line"]
        if not (network and lines):
            return None
        corners = np.reshape([shapely.total_bounds(each) for each in lines], (-1, 2))
        is_wide = np.ptp(corners, axis=0).max() > _WIDE * np.ptp(network.lines.xy, axis=0).max()
        return bounds_of(corners) if is_wide else None

    def _follow_network(self) -> None:
        self.refresh()
        network = self._workbench.network
        if network and (network.projection, network.table.origin) != self._place:
            self._place = network.projection, network.table.origin
            self.zoom_to_network()

    def _follow_answer(self) -> None:
        self.comparing = False
        self.refresh()

    def _follow_inputs(self) -> None:
        settings = self._workbench.document.settings()
        inputs = [settings.get(name) for name in SHOWN_SETTINGS]
        is_shaken_anew = self._find_shaking() is not self._shaking_layer and not self.passing
        if inputs != self._inputs or is_shaken_anew:
            self._inputs = inputs
            self.refresh()
