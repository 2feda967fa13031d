"""A control for a number, which Processing's own would show as 1.000000."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingParameterDefinition
from qgis.gui import QgsDoubleSpinBox
from qgis.PyQt.QtCore import pyqtSignal

_DECIMALS, _LARGEST = 6, 1e13


class NumberControl(QgsDoubleSpinBox):
    """It answers to the same calls as Processing's controls. Its least value stands for none."""

    widgetValueHasChanged = pyqtSignal(object)

    def __init__(self, definition: QgsProcessingParameterDefinition) -> None:
        super().__init__(decimals=_DECIMALS, toolTip=definition.toolTip())
        self._definition = definition
        self.setRange(-_LARGEST, _LARGEST)
        if (default := definition.defaultValue()) is None:
            self.setClearValueMode(QgsDoubleSpinBox.ClearValueMode.MinimumValue, "–")
        else:
            self.setClearValue(default)
            self.setSingleStep(0.1 if abs(default) <= 1 else 1)
        self.valueChanged.connect(self._announce)

    def show_unit(self, unit: str) -> None:
        """It is in view before anything is typed, too."""
        if self.suffix() != f" {unit}":
            self.setSuffix(f" {unit}")
            self.setSpecialValueText(f"– {unit}")

    def textFromValue(self, value: float) -> str:
        return super().textFromValue(value).rstrip("0").rstrip(self.locale().decimalPoint())

    def stepBy(self, steps: int) -> None:
        if self.parameterValue() is None:
            self.setValue(max(steps, 0))
        else:
            super().stepBy(steps)

    def wrappedWidget(self) -> NumberControl:
        return self

    def parameterDefinition(self) -> QgsProcessingParameterDefinition:
        return self._definition

    def parameterValue(self) -> float | None:
        return None if self.value() == self.minimum() else self.value()

    def setParameterValue(self, value: Any, _context: Any) -> None:
        self.setValue(self.minimum() if value is None else float(value))

    def _announce(self) -> None:
        self.widgetValueHasChanged.emit(self)
