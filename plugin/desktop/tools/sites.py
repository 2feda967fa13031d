"""Placing, naming and moving bases, supplies and demands."""

from contextlib import suppress
from itertools import count
from typing import Any, Literal

import numpy as np
import shapely
from qtpy.QtCore import QPointF
from qtpy.QtGui import QPainter
from qtpy.QtWidgets import QDoubleSpinBox, QLineEdit

from ....geo.errors import InputError
from ....geo.language import tr
from ....geo.nearest import find_nearest
from ....geo.options.common import SiteOptions
from ....geo.results.common import SOURCE_COLOUR
from ....geo.results.styles import PALETTE, Swatch
from ....reliability.arrays import Floats
from ..document import Question
from ..look import ACCENT
from ..map.drawing import make_pen, paint_points
from ..map.furniture import paint_names
from ..map.viewport import Viewport
from ..widgets import as_widget, in_column, in_row, make_button, make_label
from .tool import Context, Tool

Site = dict[str, Any]
_MOST_COPIED, _MOST_NAMED = 1000, 30


class SiteTool(Tool):
    """Editing sites that came from a file first copies them into the study. The file is untouched."""

    def __init__(self, context: Context, role: Literal["sources", "demands"]) -> None:
        super().__init__(context)
        self._role = role
        self._chosen: int | None = None
        self._dragged_to: Floats | None = None
        self._weight_shown = 1.0
        self.name, self.weight = QLineEdit(), QDoubleSpinBox()
        self.weight.setRange(0, 1e12)
        self.name.returnPressed.connect(self.canvas.setFocus)
        self.name.editingFinished.connect(lambda: self._amend(name=self.name.text().strip()))
        self.weight.editingFinished.connect(self._weigh)
        weighing = (
            [make_label(tr("People or demand"), wrap=False), self.weight]
            if role == "demands"
            else []
        )
        remove = make_button(tr("Remove"), self.delete)
        self._editor = as_widget(
            in_row(make_label(tr("Name"), wrap=False), self.name, *weighing, remove)
        )
        hint = make_label(
            tr("Click to place one. Drag one to move it, or click it to name it."), "hint"
        )
        self.setLayout(in_column(hint, self._editor, margin=4))
        self.document.changed.connect(self._follow)

    def suits(self, question: Question) -> bool:
        return self._role in question.analysis.options.model_fields

    def take_up(self) -> None:
        self.abandon()

    def put_down(self) -> None:
        self._chosen = None

    def click(self, xy: Floats, *, adding: bool) -> None:
        if (sites := self._editable()) is None:
            return
        self._chosen = self._find(sites, xy)
        if self._chosen is None:
            self._chosen = len(sites)
            self._store(
                [*sites, {"name": self._next_name(sites), **self._locate(xy)}], tr("Place a site")
            )
        self._follow()
        self.name.setFocus()
        self.name.selectAll()

    def grab_at(self, xy: Floats) -> bool:
        self._chosen = self._find(self._listed(), xy)
        self._follow()
        return self._chosen is not None

    def drag(self, xy: Floats) -> None:
        self._dragged_to = xy
        self.canvas.update()

    def drop(self, xy: Floats, *, adding: bool) -> None:
        self._dragged_to = None
        self._amend(**self._locate(xy))

    def abandon(self) -> None:
        self._chosen = self._dragged_to = None
        self._follow()

    def delete(self) -> None:
        if self._chosen is not None and (sites := self._editable()):
            del sites[self._chosen]
            self._chosen = None
            self._store(sites, tr("Remove"))

    def paint_on_map(self, painter: QPainter, view: Viewport) -> None:
        drawn = isinstance(self.document.settings().get(self._role), list)
        sites = self._listed() if drawn or self._chosen is not None else []
        if not (sites and self.workbench.network):
            return
        pixels = view.to_pixels(self._positions(sites))
        if self._chosen is not None:
            if self._dragged_to is not None:
                pixels[self._chosen] = view.to_pixels(self._dragged_to)
            painter.setPen(make_pen(ACCENT, 2))
            painter.drawEllipse(QPointF(*pixels[self._chosen]), 13, 13)
        # A result colours the sites itself, and then they need only their names.
        answer = self.presenter.answer
        if (
            self.in_hand
            or self.presenter.passing
            or not (answer and self.workbench.is_current(answer))
        ):
            if self._role == "sources":
                paint_points(painter, pixels, Swatch("", SOURCE_COLOUR, 1.9), "triangle")
            else:
                paint_points(painter, pixels, Swatch("", PALETTE[2], 1.3), "circle")
        if len(sites) <= _MOST_NAMED:
            paint_names(painter, [str(site["name"]) for site in sites], pixels)

    def _listed(self) -> list[Site]:
        """The sites as the study would hold them. A long or unreadable file gives none."""
        settings, network = self.document.settings(), self.workbench.network
        with suppress(InputError):
            if isinstance(given := settings.get(self._role), list):
                return SiteOptions.read_one(self._role, given)
            if network and self._role in self.workbench.site_files:
                points = self.workbench.filter_sites(self._role)
                if (
                    len(points.shapes) <= _MOST_COPIED
                    and not shapely.is_missing(points.shapes).any()
                ):
                    names = points.table.names(settings.get(self._name_option))
                    field = settings.get("weight") if self._role == "demands" else None
                    weights = points.table.numbers(field) if field else np.ones(len(names))
                    xy = network.frame.to_source(shapely.get_coordinates(points.shapes))
                    rows = zip(names, xy.tolist(), weights.tolist(), strict=True)
                    return [
                        {"name": name, "x": x, "y": y, "weight": weight}
                        for name, (x, y), weight in rows
                    ]
        return []

    def _editable(self) -> list[Site] | None:
        sites = self._listed()
        if self.document.settings().get(self._role) and not sites:
            problem = tr(
                "The sites in this file cannot be edited on the map. Edit the file, or clear {flag} "
                "on the left and place them afresh.",
                flag=f"--{self._role}",
            )
            self.messages.show_error(InputError(problem))
            return None
        return sites if self.workbench.network else None

    @property
    def _has_own_sources(self) -> bool:
        network, given = self.workbench.network, self.document.settings().get("sources")
        return bool(network and network.source_nodes is not None and not given)

    @property
    def _name_option(self) -> str:
        return "source_name" if self._role == "sources" else "demand_name"

    def _store(self, sites: list[Site], label: str) -> None:
        changes: dict[str, Any] = {self._role: sites or None}
        if isinstance(self.document.settings().get(self._role), str):
            of_the_file = [
                self._name_option,
                f"only_{self._role}",
                *["weight"] * (self._role == "demands"),
            ]
            changes |= dict.fromkeys(of_the_file)
            self.messages.show_news(
                tr(
                    "The file's sites were copied into the study as points. The file itself is unchanged."
                )
            )
        elif self._role == "sources" and self._has_own_sources:
            self.messages.show_news(
                tr("The bases that you place take over from the reservoirs and tanks.")
            )
        self.document.change(changes, label)

    def _amend(self, **values: Any) -> None:
        if self._chosen is not None and values.get("name") != "" and (sites := self._listed()):
            changed = sites[self._chosen] | values
            if changed != sites[self._chosen]:
                sites[self._chosen] = changed
                self._store(sites, tr("Change a site"))

    def _weigh(self) -> None:
        """The box rounds what it shows, so only a figure that was changed is taken."""
        if self.weight.value() != self._weight_shown:
            self._amend(weight=self.weight.value())

    def _locate(self, xy: Floats) -> dict[str, float]:
        """A place in the file's coordinates, with a word if it is too far away to attach."""
        network = self.workbench.network
        assert network
        distance_m = find_nearest(network, shapely.points([xy])).distance_m[0]
        limit = self.document.settings().get(
            "attach_distance", SiteOptions.parameters()["attach_distance"].default
        )
        if distance_m > SiteOptions.read_one("attach_distance", limit):
            self.messages.show_news(
                tr(
                    "That is {distance:,.0f} m from the network, so it will be left out. Move it nearer.",
                    distance=distance_m,
                )
            )
        x, y = network.frame.to_source(np.array([xy]))[0].tolist()
        return {"x": x, "y": y}

    def _positions(self, sites: list[Site]) -> Floats:
        assert self.workbench.network
        return self.workbench.network.frame.to_metres(
            np.array([(site["x"], site["y"]) for site in sites])
        )

    def _find(self, sites: list[Site], xy: Floats) -> int | None:
        if not (sites and self.workbench.network):
            return None
        distance = np.hypot(*(self._positions(sites) - xy).T)
        return int(distance.argmin()) if distance.min() <= 1.5 * self.canvas.reach_m else None

    def _next_name(self, sites: list[Site]) -> str:
        taken = {site["name"] for site in sites}
        is_source = self._role == "sources"
        names = (
            tr("Base {number}", number=n) if is_source else tr("Demand {number}", number=n)
            for n in count(1)
        )
        return next(name for name in names if name not in taken)

    def _follow(self) -> None:
        sites = self._listed() if self._chosen is not None else []
        if self._chosen is not None and self._chosen >= len(sites):
            self._chosen = None
        site = sites[self._chosen] if self._chosen is not None else {"name": "", "weight": 1}
        self.name.setText(site["name"])
        self.weight.setValue(site["weight"])
        self._weight_shown = self.weight.value()
        self._editor.setEnabled(self._chosen is not None)
        self.canvas.update()
