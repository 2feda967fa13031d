"""A form for a set of options, in sections that fold."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from functools import partial
from typing import Any

from qtpy.QtCore import Qt, Signal
from qtpy.QtWidgets import QCheckBox, QGridLayout, QToolButton, QWidget

from ....geo.options.base import OWN_GROUP, OptionError, Options, Parameter
from ....geo.options.common import NETWORK, SAMPLING, SITES
from ....geo.options.edit_options import WHAT_IF
from ....geo.options.hazard_options import EARTHQUAKE
from ....geo.options.mode_options import CRITICAL, DAMAGE, FRAGILITY, ROADS
from ....geo.support.language import tr
from ..look import ACCENT
from ..messages import name_settings
from ..widgets import as_tip, in_column, make_label
from .editors import make_editor

_LAST = (WHAT_IF, SAMPLING, NETWORK)


class Row:
    """A parameter's label and editor, and a line beneath for what is wrong with its value."""

    def __init__(self, parameter: Parameter) -> None:
        self.parameter, self.editor = parameter, make_editor(parameter)
        unit = f" ({tr(parameter.unit)})" if parameter.unit else ""
        self.label = make_label(tr(parameter.label) + unit)
        self.label.setBuddy(self.editor)
        self.label.setFixedWidth(128)
        self.complaint = make_label(role="problem")
        self.error: OptionError | None = None
        self.value: Any = None
        for widget in (self.label, self.editor):
            widget.setToolTip(as_tip(name_settings(tr(parameter.help))))

    def set_visible(self, visible: bool) -> None:
        self.label.setVisible(visible)
        self.editor.setVisible(visible)
        self.complaint.setText(name_settings(self.error.problem) if self.error else "")
        self.complaint.setVisible(visible and self.error is not None)


class Section(QWidget):
    def __init__(self, title: str, rows: list[Row]) -> None:
        super().__init__()
        self.rows = rows
        self.header = QToolButton()
        self.header.setText(title)
        self.header.setCheckable(True)
        self.header.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.header.setStyleSheet(f"border: 0; font-weight: bold; color: {ACCENT}")
        self._body = QWidget()
        grid = QGridLayout(self._body)
        grid.setContentsMargins(4, 0, 0, 0)
        grid.setVerticalSpacing(3)
        for position, row in enumerate(rows):
            grid.addWidget(row.label, 2 * position, 0)
            grid.addWidget(row.editor, 2 * position, 1)
            grid.addWidget(row.complaint, 2 * position + 1, 0, 1, 2)
        self.setLayout(in_column(self.header, self._body))
        self.layout().setSpacing(2)
        self.header.toggled.connect(self._unfold)
        self._unfold(False)

    def _unfold(self, unfolded: bool) -> None:
        self._body.setVisible(unfolded)
        self.header.setArrowType(Qt.ArrowType.DownArrow if unfolded else Qt.ArrowType.RightArrow)


class Form(QWidget):
    """`edited` carries a name and a checked value. A value that fails stays in its row, marked."""

    edited = Signal(str, object)

    def __init__(
        self,
        options: type[Options],
        *,
        names: Collection[str] | None = None,
        usual: Collection[str] = (),
    ) -> None:
        """With `names`, hold just those parameters, unfolded, and count all but `usual` as advanced."""
        super().__init__()
        self._options, self._unfolded, self._fresh = options, names is not None, True
        parameters = options.parameters()
        ways_to_fail_first = sorted(
            parameters,
            key=lambda name: not parameters[name].rivals or parameters[name].group == ROADS,
        )
        self.rows = {name: Row(parameters[name]) for name in names or ways_to_fail_first}
        self._usual = usual or [name for name in self.rows if not parameters[name].advanced]
        groups: dict[str, list[Row]] = defaultdict(list)
        for row in self.rows.values():
            groups[row.parameter.group].append(row)
        failing = [DAMAGE, EARTHQUAKE] if "survival" in parameters else [EARTHQUAKE, CRITICAL]
        self._first = (*failing, SITES, OWN_GROUP)
        between = [FRAGILITY, ROADS, *groups]
        between = [group for group in dict.fromkeys(between) if group not in self._first + _LAST]
        ordered = list(groups) if names else [*self._first, *between, *_LAST]
        self.sections = {
            group: Section(tr(group), groups[group]) for group in ordered if group in groups
        }
        self.advanced = QCheckBox(tr("Show advanced settings"))
        self.advanced.toggled.connect(self._show_rows)
        self.setLayout(in_column(*self.sections.values(), self.advanced, None, margin=4))
        for row in self.rows.values():
            row.editor.entered.connect(partial(self._check, row))

    @property
    def error(self) -> OptionError | None:
        return next((row.error for row in self.rows.values() if row.error), None)

    def show_settings(self, settings: Mapping[str, Any]) -> None:
        for name, row in self.rows.items():
            if self._fresh or settings.get(name) != row.value:
                row.value, row.error = settings.get(name), None
                row.editor.show_value(row.value)
        if self._fresh:
            for group, section in self.sections.items():
                in_use = group not in _LAST and any(row.value is not None for row in section.rows)
                section.header.setChecked(self._unfolded or group in self._first or in_use)
        self._fresh = False
        self._show_rows()

    def offer_fields(self, fields: Mapping[str, Sequence[str]]) -> None:
        """Offer each file's fields, given by the name of the option that holds the file."""
        for row in self.rows.values():
            if "field" in row.parameter.kind.name or row.parameter.kind.name == "terrain":
                row.editor.offer(fields.get(row.parameter.layer, ()))

    def reveal(self, name: str) -> None:
        """Bring a parameter into sight."""
        if row := self.rows.get(name):
            self.sections[row.parameter.group].header.setChecked(True)
            self.advanced.setChecked(self.advanced.isChecked() or not self._is_shown(row))
            row.editor.setFocus()

    def finish_typing(self) -> None:
        for row in self.rows.values():
            row.editor.finish_typing()

    def _check(self, row: Row, entered: Any) -> None:
        name, row.error = row.parameter.name, None
        try:
            value = None if entered is None else self._options.read_one(name, entered)
            setting = row.editor.to_setting(value)
        except OptionError as error:
            row.error = error
        else:
            self.edited.emit(name, setting)
            row.editor.show_value(row.value)
        self._show_rows()

    def _is_shown(self, row: Row) -> bool:
        wanted = self.advanced.isChecked() or row.parameter.name in self._usual
        return wanted or row.value is not None or row.error is not None

    def _show_rows(self) -> None:
        for section in self.sections.values():
            for row in section.rows:
                row.set_visible(self._is_shown(row))
            section.setVisible(any(map(self._is_shown, section.rows)))
