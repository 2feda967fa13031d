"""Choosing the class breaks and the colours of what is on the map."""

import re

import numpy as np
from qtpy.QtGui import QColor, QIcon, QPainter, QPixmap
from qtpy.QtWidgets import QFormLayout, QLineEdit, QWidget

from ....geo.results.restyling import SCHEMES, is_scale, propose_breaks
from ....geo.results.result import Layer
from ....geo.results.styles import Ranges
from ....geo.study.map_settings import find_fault_in_breaks
from ....geo.study.schema import Settings
from ....geo.support.language import tr
from ....geo.support.text import parse_number, tidy
from ..document import Document
from ..map.scene import Scene
from ..widgets import Choice, as_widget, in_column, in_row, make_button, make_label


class StyleEditor(QWidget):
    def __init__(self, scene: Scene, document: Document) -> None:
        super().__init__()
        self._scene, self._document = scene, document
        self._scales: dict[str, tuple[Ranges, Layer]] = {}
        """By field: the analysis's own style, and the topmost layer in sight that has it."""
        self.scale, self.colours, self.breaks = Choice(), Choice(), QLineEdit()
        self.complaint, self._breaks_label = make_label(role="problem"), make_label(wrap=False)
        for key, (name, colours) in SCHEMES.items():
            self.colours.addItem(_draw_ramp(colours), tr(name), key)
        self.equal_steps = make_button(tr("Equal steps"), lambda: self._propose(False))
        self.equal_counts = make_button(tr("Equal counts"), lambda: self._propose(True))
        self.usual = make_button(tr("As usual"), lambda: self._choose({"breaks": None}))
        form = QFormLayout()
        form.setContentsMargins(0, 0, 0, 0)
        form.addRow(tr("Coloured by"), self.scale)
        form.addRow(tr("Colours"), self.colours)
        form.addRow(self._breaks_label, self.breaks)
        form.addRow(in_row(self.equal_steps, self.equal_counts, self.usual))
        self._form = as_widget(form)
        self._idle = make_label(tr("Nothing on the map is coloured by a number."), "hint")
        heading = make_label(tr("Classes and colours"), "heading")
        self.setLayout(in_column(heading, self._idle, self._form, self.complaint))
        self.scale.activated.connect(lambda _: self._show_choice())
        self.colours.activated.connect(lambda _: self._take_colours())
        self.breaks.editingFinished.connect(self._take_typed)
        scene.changed.connect(self._list_scales)
        document.changed.connect(self._follow_study)
        self._follow_study()
        self._list_scales()

    @property
    def _style(self) -> Ranges:
        return self._scales[self.scale.currentData()][0]

    @property
    def _factor(self) -> int:
        return 100 if self._style.is_in_percent else 1

    def _follow_study(self) -> None:
        self._scene.set_styles(self._document.study.styles)

    def _list_scales(self) -> None:
        given, chosen = self._scene.given, self.scale.currentData()
        layers = [given[drawing.layer.name] for drawing in self._scene.visible]
        self._scales = {
            each.style.field: (each.style, each) for each in layers if is_scale(each.style)
        }
        self.scale.clear()
        for field, (style, _) in reversed(self._scales.items()):
            self.scale.addItem(style.title, field)
        self.scale.setCurrentIndex(max(0, self.scale.findData(chosen)))
        self._form.setVisible(bool(self._scales))
        self._idle.setVisible(not self._scales)
        # A refined answer may arrive in the middle of typing.
        if not (self.breaks.isModified() and self.scale.currentData() == chosen):
            self._show_choice()

    def _show_choice(self) -> None:
        self.complaint.hide()
        if self._scales:
            choice = self._document.study.styles.get(self._style.field, {})
            breaks = choice.get("breaks", self._style.breaks)
            self.breaks.setText(", ".join(f"{self._factor * each:.10g}" for each in breaks))
            self._breaks_label.setText(tr("Class breaks") + (" (%)" if self._factor > 1 else ""))
            self.colours.setCurrentIndex(self.colours.findData(choice.get("colours", "usual")))
            self.usual.setEnabled("breaks" in choice)

    def _take_colours(self) -> None:
        scheme = self.colours.currentData()
        self._choose({"colours": None if scheme == "usual" else scheme})

    def _take_typed(self) -> None:
        if self._scales and self.breaks.isModified():
            numbers = map(parse_number, re.findall(r"[^\s,、;%]+", tidy(self.breaks.text())))
            self._take_breaks([each and float(f"{each / self._factor:.12g}") for each in numbers])

    def _propose(self, equal_counts: bool) -> None:
        style, layer = self._scales[self.scale.currentData()]
        values = layer.features[style.field].to_numpy(dtype=float, na_value=np.nan)
        self._take_breaks([*propose_breaks(values, equal_counts=equal_counts)])

    def _take_breaks(self, breaks: list[float | None]) -> None:
        problem = find_fault_in_breaks(breaks)
        self.complaint.setText(problem)
        self.complaint.setVisible(bool(problem))
        if not problem:
            self._choose({"breaks": breaks})

    def _choose(self, changes: Settings) -> None:
        """None goes back to the analysis's own."""
        styles, field = dict(self._document.study.styles), self._style.field
        styles[field] = {
            key: each for key, each in (styles.get(field, {}) | changes).items() if each
        }
        kept = {name: choice for name, choice in styles.items() if choice}
        self._document.change_map(tr("Classes and colours"), styles=kept)
        self._show_choice()


def _draw_ramp(colours: tuple[str, ...]) -> QIcon:
    picture = QPixmap(3 * len(colours), 14)
    painter = QPainter(picture)
    for step, colour in enumerate(colours):
        painter.fillRect(3 * step, 0, 3, 14, QColor(colour))
    painter.end()
    return QIcon(picture)
