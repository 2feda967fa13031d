"""Drawing a fault zone, and trying earthquakes in it."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import shapely
from qtpy.QtGui import QPainter

from ....geo.analyses.fault_zone.explorer import Explorer
from ....geo.analyses.fault_zone.rupture_layers import zone_layer
from ....geo.analyses.fault_zone.sampling_explorer import SamplingExplorer
from ....geo.hazard.fault_plane import AreaLaw, FaultZone
from ....geo.hazard.magnitudes import to_moment_magnitude
from ....geo.options.hazard_options import ZoneOptions
from ....geo.results.result import Layer
from ....geo.results.styles import Plain, Swatch
from ....geo.study.schema import Settings
from ....geo.support.errors import InputError
from ....geo.support.language import tr
from ....geo.support.notes import Notes
from ....reliability.arrays import Floats
from ..background_worker import BackgroundWorker, explaining_compiler
from ..look import DANGER
from ..map.drawing import paint_polygons
from ..map.scene import Pick
from ..map.viewport import Viewport, bounds_of
from ..messages import explain
from ..widgets import bind_figures
from .tool import Context, Tool
from .zone_bar import STEPS_PER_MAGNITUDE, ZoneBar
from .zone_shape import draw_zone, find_part, flip, paint_zone, pull
from .zone_source import COMMAND, Loaded, ZoneSource
from .zone_view import ZoneView

_ROOM_TO_DRAW_M, _LEGEND_SHARE, _SPECK_SHARE = 50_000, 0.3, 0.4


class ZoneTool(Tool):
    command = COMMAND

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.zone: FaultZone | None = None
        self._stored_segments: tuple[FaultZone, ...] = ()
        self.segments: tuple[FaultZone, ...] = ()
        """Those of a fault that ruptures whole, which have no handles. `zone` is then the first."""
        self.view, self._options = ZoneView(), ZoneOptions()
        self._explorer: Explorer | None = None
        self._area_law: AreaLaw | None = None
        self._frame_when_loaded = self._stepped_back = False
        self._grip: tuple[str, Floats, FaultZone | None] | None = None
        """What is being dragged, from where, and the zone as it was then."""
        self._source, self._picturing = (
            ZoneSource(self.workbench, self),
            BackgroundWorker(self, patient=True),
        )
        self.workbench.adopt(self._picturing)
        self.bar = bar = ZoneBar()
        self.setLayout(bar.lay_out())
        self._source.outdated.connect(self._forget)
        self._source.loaded.connect(self._adopt)
        self._source.worker.failed.connect(self._withdraw_picture)
        self._picturing.failed.connect(self._withdraw_picture)
        self._picturing.reported.connect(self._explain_wait)

        bar.dip.valueChanged.connect(lambda dip: self._reshape(dip=dip))
        bar.depth.valueChanged.connect(lambda km: self._reshape(top_km=km))
        bar.flip.clicked.connect(lambda: self._store(self.zone and flip(self.zone)))
        bar.suggestion.kind.activated.connect(lambda: self._show_bar())
        bar.suggestion.accept.clicked.connect(self._accept_suggestion)
        bar.redraw.clicked.connect(lambda: self._show())
        bar.slider.valueChanged.connect(
            lambda step: self._look(magnitude=step / STEPS_PER_MAGNITUDE)
        )
        bar.one_rupture.clicked.connect(lambda on: self._look(one_rupture=on, demand=None))
        bar.buffers.clicked.connect(lambda on: self._look(buffers=on))
        self.presenter.view_changed.connect(self._show)
        self.document.changed.connect(self._return_to_town)

    @property
    def _mw(self) -> float:
        return to_moment_magnitude(self.view.magnitude, self._options, Notes())

    @property
    def _planes(self) -> tuple[FaultZone, ...]:
        return self.segments or ((self.zone,) if self.zone else ())

    def locate_rupture(self, zone: FaultZone) -> FaultZone:
        return zone if self.segments else zone.rupture(self._mw, self.view.position, self._area_law)

    def take_up(self) -> None:
        self._frame_when_loaded = True
        if self.zone or "zone" not in self.document.settings():
            self._frame_zone()
        self._source.follow()
        self._show()

    def put_down(self) -> None:
        self._picturing.cancel()
        self.view = replace(self.view, demand=None)
        self.presenter.refresh()

    def explain_pick(self, pick: Pick) -> None:
        """A demand was clicked with another tool: show its supply paths, if that applies."""
        explorer, drawing = self._explorer, pick.drawing
        if explorer and drawing.layer.name in ("demands", "nodes"):
            xy = shapely.get_coordinates(drawing.shapes[pick.rows[0]])[0]
            view = replace(self.view, demand=explorer.nearest_demand(xy))
            self._picturing.start(
                partial(view.work_out, explorer, explorer.zone), self._announce_paths
            )

    def click(self, xy: Floats, *, adding: bool) -> None:
        if self._explorer:
            hit = self.scene.pick(xy, 2 * self.canvas.reach_m)
            on_network = hit and hit.drawing.shape != "polygon"
            self._look(demand=self._explorer.nearest_demand(xy) if on_network else None)

    def grab_at(self, xy: Floats) -> bool:
        if self.segments and not self.bar.redraw.isChecked():
            return False
        part: str | None = "new"
        if self.zone and not self.bar.redraw.isChecked():
            rupture = self.locate_rupture(self.zone.drawn)
            part = find_part(self.zone, rupture, xy, self.canvas.reach_m)
        self._grip = (part, xy, self.zone) if part and self.workbench.network else None
        return self._grip is not None

    def drag(self, xy: Floats) -> None:
        assert self._grip
        part, origin, zone = self._grip
        if part == "new" or zone is None:
            self.zone, self.segments = draw_zone(origin, xy, zone), ()
        elif part == "rupture":
            position = zone.position_at(xy, self._mw, self._area_law)
            self.view = replace(self.view, position=position, one_rupture=True)
        else:
            self.zone = pull(zone, part, origin, xy)
        self._look(demand=None)

    def drop(self, xy: Floats, *, adding: bool) -> None:
        self.drag(xy)
        assert self._grip
        part, self._grip = self._grip[0], None
        self.bar.redraw.setChecked(False)
        if part != "rupture":
            self._store(self.zone, is_new=part == "new")

    def abandon(self) -> None:
        if self._grip:
            self.zone, self.segments, self._grip = self._grip[2], self._stored_segments, None
        self.bar.redraw.setChecked(False)
        self._look(demand=None, one_rupture=False)

    def delete(self) -> None:
        self._store(None)

    def list_painted(self) -> list[Layer]:
        if not (self._explorer and self.zone):
            return []
        layers = [zone_layer(self._explorer)]
        if self.view.one_rupture:
            outline = self.locate_rupture(self.zone.drawn).outline()
            features = self._explorer.network.projection.make_features(np.array([outline]), {})
            title = tr("This rupture")
            layers.append(Layer("rupture", title, features, Plain(Swatch(title, DANGER))))
        return layers

    def paint_on_map(self, painter: QPainter, view: Viewport) -> None:
        for plane in self._planes:
            if self.in_hand and self.view.demand is None:
                outline = self.locate_rupture(plane.drawn).outline()
                paint_polygons(painter, view, [outline], DANGER, alpha=30)
            paint_zone(painter, view, plane, with_handles=self.in_hand and not self.segments)

    def _accept_suggestion(self) -> None:
        if self.zone:
            zone, settings = self.bar.suggestion.apply_to(self.zone)
            self._store(zone, also=settings)
            self._look(magnitude=settings["map_magnitude"])

    def _reshape(self, **changes: float) -> None:
        self._store(self.zone and replace(self.zone, **changes))

    def _store(
        self, zone: FaultZone | None, *, is_new: bool = False, also: Settings | None = None
    ) -> None:
        if network := self.workbench.network:
            self.zone, self.segments = zone, ()
            self._source.store(zone, network, is_new=is_new, also=also or {})

    def _look(self, **changes: Any) -> None:
        self.view = replace(self.view, **changes)
        self._show()

    def _frame_zone(self) -> None:
        """Zones are far larger than towns, so step back."""
        self._frame_when_loaded, self._stepped_back = False, True
        if network := self.workbench.network:
            if self.zone:
                corners = (plane.drawn.corners() for plane in self._planes)
                west, south, east, north = bounds_of(network.node_xy, *corners)
                self.canvas.zoom_to((west, south, east + _LEGEND_SHARE * (east - west), north))
            else:
                self.canvas.zoom_to(bounds_of(network.node_xy), at_least_m=_ROOM_TO_DRAW_M)

    def _return_to_town(self) -> None:
        """Other questions are about the town, which stepping back may have left a speck."""
        network, view = self.workbench.network, self.canvas.view
        if self._stepped_back and not self.suits(self.document.question):
            self._stepped_back = False
            if (
                network
                and view.fitted(bounds_of(network.node_xy)).scale < _SPECK_SHARE * view.scale
            ):
                self.presenter.zoom_to_network()

    def _forget(self) -> None:
        self._explorer, self.view = None, replace(self.view, demand=None)
        self._picturing.cancel()
        if self._source.worker.busy:
            self.bar.sentence.setText(tr("Working…"))
        else:
            self.zone, self.segments = None, ()
            if self.in_hand:
                self.presenter.refresh()
        self._show()

    def _adopt(self, loaded: Loaded) -> None:
        events, options, models, explorer = loaded
        self._stored_segments = events.planes if events.whole else ()
        if not self._grip:
            self.zone, self.segments = events.planes[0], self._stored_segments
        mapped = getattr(options, "map_magnitude", None)
        if mapped and mapped != getattr(self._options, "map_magnitude", None):
            self.view = replace(self.view, magnitude=mapped)
        self.view = replace(self.view, one_rupture=self.view.one_rupture and not events.whole)
        self._options, self._area_law = options, events.area_law
        self.bar.suggestion.follow(options, models)
        if self._frame_when_loaded and self.in_hand:
            self._frame_zone()
        if isinstance(explorer, Explorer):
            self._explorer = explorer
            self.bar.buffers.setVisible(not isinstance(explorer, SamplingExplorer))
        self._show()
        if isinstance(explorer, InputError):
            self._withdraw_picture(explorer)

    def _show(self) -> None:
        self.canvas.update()
        if not self.in_hand:
            return
        self._show_bar()
        if self.zone is None or self.bar.redraw.isChecked():
            self.bar.sentence.setText(
                tr(
                    "Drag along the fault's top edge. The plane dips to the right of the way that you drag."
                )
            )
        elif self._explorer:
            work = partial(self.view.work_out, self._explorer, self.zone)
            self._picturing.start(explaining_compiler(work), self._show_picture)

    def _show_bar(self) -> None:
        self.bar.show_state(
            self.zone,
            self.zone and self.locate_rupture(self.zone),
            self.view,
            segments=self.segments,
            options=self._options,
        )

    def _withdraw_picture(self, error: Exception) -> None:
        """What is on the map was worked out for other settings."""
        if self.in_hand:
            self._explorer = None
            self.presenter.refresh()
            self.bar.sentence.setText(explain(error))

    def _explain_wait(self, text: str, _share: float | None) -> None:
        self.bar.sentence.setText(text)

    def _show_picture(self, picture: tuple[list[Layer], str]) -> None:
        hint = tr(
            "Drag the red rupture to try one earthquake, or click a demand to see its supply paths."
        )
        is_fresh = self.view == ZoneView() and not self.segments
        self.bar.sentence.setText(bind_figures(f"{picture[1]} {hint}" if is_fresh else picture[1]))
        self.presenter.show_over_network(*picture, live=True)

    def _announce_paths(self, picture: tuple[list[Layer], str]) -> None:
        self.presenter.show_over_network(*picture, live=True)
        self.messages.show_news(f"{picture[1]} {tr('Press Escape to go back.')}")
