"""Some of the settings as a form, made of Processing's own controls."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis import gui
from qgis.core import (
    Qgis,
    QgsProcessingContext,
    QgsProcessingParameterDefinition,
    QgsProject,
)
from qgis.gui import (
    QgsCollapsibleGroupBoxBasic,
    QgsGui,
    QgsMapCanvas,
    QgsProcessingContextGenerator,
    QgsProcessingParameterWidgetContext,
)
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QFormLayout,
    QLabel,
    QLineEdit,
    QMenu,
    QPlainTextEdit,
    QSizePolicy,
    QStyle,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ..catalogue import Analysis, Option
from ..parameters import FIELD_SUFFIX, define_parameters
from ..translation import tr
from ..wording import name_settings
from .dock_widgets import make_row
from .number_control import NumberControl
from .settings import Settings, tidy

_TEXT_BOX_HEIGHT, _LINE_WIDTH, _LIST_WIDTH = 48, 90, 90


class _Context(QgsProcessingContextGenerator):
    def __init__(self) -> None:
        super().__init__()
        self._context = QgsProcessingContext()
        self._context.setProject(QgsProject.instance())

    def processingContext(self) -> QgsProcessingContext:
        return self._context


class Form(QWidget):
    """With `grouped`, the options are folded into their groups."""

    def __init__(
        self,
        settings: Settings,
        analysis: Analysis,
        options: Sequence[Option],
        canvas: QgsMapCanvas,
        *,
        grouped: bool = False,
    ) -> None:
        super().__init__()
        self._settings, self._analysis, self._context = settings, analysis, _Context()
        self._surroundings = QgsProcessingParameterWidgetContext()
        self._surroundings.setProject(QgsProject.instance())
        self._surroundings.setMapCanvas(canvas)
        self._definitions: list[QgsProcessingParameterDefinition] = []
        self.controls: dict[str, Any] = {}
        self._shown: dict[str, Any] = {}
        """The settings as they were last put into the controls, or taken from them."""
        self._held: dict[str, Any] = {}
        """What the controls made of them: a list cannot show a field that QGIS does not know."""
        self._is_filling = True

        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        boxes: dict[str, QWidget] = {}
        for option in sorted(options, key=lambda each: each.advanced and grouped):
            title = tr(option.group) if grouped else ""
            if title not in boxes:
                boxes[title] = _make_box(title)
                layout.addWidget(boxes[title])
            self._add_option(option, boxes[title].layout())
        # A list of fields follows the control of its layer, which may belong to another step.
        holders = {option.layer for option in options} - {option.name for option in options}
        unseen = QWidget(self, visible=False)
        QFormLayout(unseen)
        for option in analysis.pick(*holders):
            self._add_option(option, unseen.layout())
        wrappers = [each for each in self.controls.values() if not isinstance(each, NumberControl)]
        for wrapper in wrappers:
            wrapper.postInitialize(wrappers)
        if grouped:
            layout.addStretch()
            for box in [*boxes.values()][1:]:
                box.setCollapsed(True)
        settings.changed.connect(self._fill)
        self._fill()

    def _fill(self) -> None:
        """Layers go first, as they list the fields."""
        values, self._is_filling = self._settings.values(self._analysis), True
        for definition in sorted(self._definitions, key=lambda each: each.type() == "field"):
            key = definition.name()
            value = values.get(key)
            if (
                definition.type() == "field"
                or key not in self._shown
                or value is not self._shown[key]
            ):
                shown = definition.defaultValue() if value is None else value
                self.controls[key].setParameterValue(shown, self._context.processingContext())
                self._shown[key] = value
        self._held = {key: control.parameterValue() for key, control in self.controls.items()}
        self._is_filling = False

    def _take(self, control: Any) -> None:
        key, value = control.parameterDefinition().name(), control.parameterValue()
        if not self._is_filling and value != self._held[key]:
            self._held[key], self._shown[key] = value, tidy(value)
            self._settings.fill({key: value}, self._analysis)

    def _add_option(self, option: Option, rows: QFormLayout) -> None:
        """A field that may stand in for a number shares its row."""
        added: list[tuple[QgsProcessingParameterDefinition, QWidget]] = []
        for definition in define_parameters(option, self._analysis):
            definition.setHelp(name_settings(definition.help(), self._analysis))
            if option.required:  # Or its control would choose a layer or a number by itself.
                optional = QgsProcessingParameterDefinition.Flag.FlagOptional
                definition.setFlags(definition.flags() | optional)
            control = (NumberControl if option.kind == "number" else self._wrap)(definition)
            control.widgetValueHasChanged.connect(self._take)
            self._definitions.append(definition)  # The control only points at it.
            self.controls[definition.name()] = control
            _name_choices(widget := control.wrappedWidget(), option)
            if definition.name() == option.key + FIELD_SUFFIX:
                widget.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
                widget.setMinimumWidth(_LIST_WIDTH)
                first, number = added.pop()
                added.append((first, make_row(number, QLabel(tr("or field")), widget)))
            else:
                added.append((definition, widget))
        for definition, widget in added:
            if option.kind == "flag":  # Its box has the label.
                rows.addRow(widget)
            else:
                label = QLabel(
                    definition.description(), wordWrap=True, toolTip=definition.toolTip()
                )
                rows.addRow(label, widget)

    def _wrap(self, definition: QgsProcessingParameterDefinition) -> Any:
        # QGIS 3.44 moved and renamed this enumeration.
        modes = getattr(Qgis, "ProcessingMode", None) or gui.QgsProcessingGui.WidgetType
        control = QgsGui.processingGuiRegistry().createParameterWidgetWrapper(
            definition, modes.Standard
        )
        control.setParent(self)
        control.setWidgetContext(self._surroundings)
        control.registerProcessingContextGenerator(self._context)
        widget = control.createWrappedWidget(self._context.processingContext())
        widget.setParent(self)  # Or it would go with this name for it.
        if isinstance(widget, QPlainTextEdit):
            widget.setFixedHeight(_TEXT_BOX_HEIGHT)
        if isinstance(widget, QLineEdit):
            widget.setMinimumWidth(_LINE_WIDTH)  # Or a long label leaves no room to type.
        # "Iterate over this layer" is something that only Processing's dialog does.
        for button in widget.findChildren(QToolButton):
            if button.isCheckable():
                button.hide()
        return control


def _name_choices(widget: QWidget, option: Option) -> None:
    """Show plain names. The values stay the command line's words, on which scripts rely."""
    if not option.choices:
        return
    if isinstance(widget, QComboBox):
        for word, name in option.choices.items():
            widget.setItemText(widget.findData(word), tr(name))
    elif isinstance(widget, QLineEdit):
        menu = QMenu(widget)
        for word, name in option.choices.items():
            menu.addAction(tr(name)).triggered.connect(lambda _, word=word: widget.setText(word))
        arrow = widget.style().standardIcon(QStyle.StandardPixmap.SP_ArrowDown)
        button = widget.addAction(arrow, QLineEdit.ActionPosition.TrailingPosition)
        button.triggered.connect(lambda: menu.popup(widget.mapToGlobal(widget.rect().bottomLeft())))
        if option.kind == "intensity":
            widget.setPlaceholderText(tr("class or number"))


def _make_box(title: str) -> QWidget:
    box = QgsCollapsibleGroupBoxBasic(title) if title else QWidget()
    rows = QFormLayout(box)
    rows.setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapLongRows)
    if not title:
        rows.setContentsMargins(0, 0, 0, 0)
        rows.setSpacing(3)
    return box
