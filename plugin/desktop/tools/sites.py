"""Placing, naming and moving bases, supplies and demands."""

from typing import Any

import numpy as np
from qtpy.QtCore import QPointF
from qtpy.QtGui import QPainter
from qtpy.QtWidgets import QDoubleSpinBox, QLineEdit

from ....geo.results.shared_layers import SOURCE_COLOUR
from ....geo.results.styles import PALETTE, Swatch
from ....geo.support.language import tr
from ....reliability.arrays import Floats
from ..look import ACCENT
from ..map.drawing import make_pen, paint_points
from ..map.viewport import Viewport
from ..questions import Question
from ..widgets import as_widget, in_column, in_row, make_button, make_label
from .site_list import Role, Site, SiteList
from .tool import Context, Tool


class SiteTool(Tool):
    def __init__(self, context: Context, role: Role) -> None:
        super().__init__(context)
        self._role, self._sites = role, SiteList(role, self.workbench, self.messages)
        self._chosen: int | None = None
        self._dragged_to: Floats | None = None
        self._weight_shown = 1.0
        self.name, self.weight = QLineEdit(), QDoubleSpinBox()
        self.weight.setRange(0, 1e12)
        self.name.returnPressed.connect(self.canvas.setFocus)
        self.name.editingFinished.connect(lambda: self._amend(name=self.name.text().strip()))
        self.weight.editingFinished.connect(self._weigh)
        controls = [make_label(tr("Name"), wrap=False), self.name]
        if role == "demands":
            controls += [make_label(tr("People or demand"), wrap=False), self.weight]
        self._editor = as_widget(in_row(*controls, make_button(tr("Remove"), self.delete)))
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
        if (sites := self._sites.read_to_edit()) is None:
            return
        self._chosen = self._find(sites, xy)
        if self._chosen is None:
            self._chosen = len(sites)
            site = {"name": self._sites.choose_name(sites), **self._sites.place(xy)}
            self._sites.store([*sites, site], tr("Place a site"))
        self._follow()
        self.name.setFocus()
        self.name.selectAll()

    def grab_at(self, xy: Floats) -> bool:
        self._chosen = self._find(self._sites.read(), xy)
        self._follow()
        return self._chosen is not None

    def drag(self, xy: Floats) -> None:
        self._dragged_to = xy
        self.canvas.update()

    def drop(self, xy: Floats, *, adding: bool) -> None:
        self._dragged_to = None
        self._amend(**self._sites.place(xy))

    def abandon(self) -> None:
        self._chosen = self._dragged_to = None
        self._follow()

    def delete(self) -> None:
        if self._chosen is not None and (sites := self._sites.read_to_edit()):
            del sites[self._chosen]
            self._chosen = None
            self._sites.store(sites, tr("Remove"))

    def paint_on_map(self, painter: QPainter, view: Viewport) -> None:
        sites = self._sites.read() if self._sites.is_drawn or self._chosen is not None else []
        if not (sites and self.workbench.network):
            return
        pixels = view.to_pixels(self._sites.locate(sites))
        if self._chosen is not None:
            if self._dragged_to is not None:
                pixels[self._chosen] = view.to_pixels(self._dragged_to)
            painter.setPen(make_pen(ACCENT, 2))
            painter.drawEllipse(QPointF(*pixels[self._chosen]), 13, 13)
        # A result colours the sites itself.
        is_coloured = self.workbench.current_answer() and not self.presenter.passing
        if self.in_hand or not is_coloured:
            if self._role == "sources":
                paint_points(painter, pixels, Swatch("", SOURCE_COLOUR, 1.9), "triangle")
            else:
                paint_points(painter, pixels, Swatch("", PALETTE[2], 1.3), "circle")

    def _amend(self, **values: Any) -> None:
        if self._chosen is not None and values.get("name") != "" and (sites := self._sites.read()):
            changed = sites[self._chosen] | values
            if changed != sites[self._chosen]:
                sites[self._chosen] = changed
                self._sites.store(sites, tr("Change a site"))

    def _weigh(self) -> None:
        """The box rounds what it shows, so only a figure that was changed is taken."""
        if self.weight.value() != self._weight_shown:
            self._amend(weight=self.weight.value())

    def _find(self, sites: list[Site], xy: Floats) -> int | None:
        if not (sites and self.workbench.network):
            return None
        distance = np.hypot(*(self._sites.locate(sites) - xy).T)
        return int(distance.argmin()) if distance.min() <= 1.5 * self.canvas.reach_m else None

    def _follow(self) -> None:
        sites = self._sites.read() if self._chosen is not None else []
        if self._chosen is not None and self._chosen >= len(sites):
            self._chosen = None
        site = sites[self._chosen] if self._chosen is not None else {"name": "", "weight": 1}
        self.name.setText(site["name"])
        self.weight.setValue(site["weight"])
        self._weight_shown = self.weight.value()
        self._editor.setEnabled(self._chosen is not None)
        self.canvas.update()
