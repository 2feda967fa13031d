"""Settings that come into view only where the data calls for them."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QHBoxLayout, QLabel, QToolButton, QWidget

from ..translation import tr
from .dock_widgets import Choice, OneLine
from .settings import Settings


class _Offer(QWidget):
    def __init__(self, settings: Settings, *parts: QWidget) -> None:
        super().__init__(visible=False)
        self._settings = settings
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(3)
        for part in parts:
            layout.addWidget(part)
        settings.changed.connect(self._refresh)

    def _refresh(self) -> None:
        raise NotImplementedError


class ExitsOffer(_Offer):
    """The button stays pressed while the lines go on, and a second press takes that back."""

    def __init__(self, settings: Settings) -> None:
        self.reason = OneLine()
        self.button = QToolButton(text=tr("They go on beyond it"), checkable=True)
        super().__init__(settings, self.reason, self.button)
        self.button.clicked.connect(lambda on: settings.fill({"EXITS_TEXT": on and "auto"}))

    def _refresh(self) -> None:
        settings = self._settings
        count = settings.proposals.get("exits", {}).get("cut_ends", 0)
        applies = settings.get("NETWORK") and settings.analysis.find("exits")
        self.reason.setText(tr("{count:,} lines stop at the edge of the data.", count=count))
        self.button.setChecked(settings.get("EXITS_TEXT") == "auto")
        self.setVisible(bool(count and applies and not settings.get("EXITS")))


class NameOffer(_Offer):
    """For places whose file has text, but in no field that usually holds names."""

    def __init__(self, settings: Settings, role: str, label: str) -> None:
        self.fields, self._role, self._key = Choice(), role, f"{role[:-1]}_name".upper()
        super().__init__(settings, QLabel(label), self.fields)
        self.fields.activated.connect(lambda: settings.fill({self._key: self.fields.currentData()}))

    def _refresh(self) -> None:
        settings = self._settings
        fields = settings.proposals.get(self._role, {}).get("name_fields", {})
        chosen = settings.get(self._key) or ""
        self.fields.offer({chosen: chosen, **fields, "": tr("None: they go by number")})
        self.fields.show_value(chosen)
        self.setVisible(bool(fields and settings.analysis.find(self._role)))
