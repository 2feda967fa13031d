"""The four steps: network, earthquake, places and question."""

from __future__ import annotations

from collections.abc import Collection

from qgis.gui import QgsDoubleSpinBox, QgsScrollArea
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QButtonGroup,
    QDialog,
    QDialogButtonBox,
    QLabel,
    QRadioButton,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ..catalogue import Analysis, Option, load_catalogue
from ..parameters import list_keys
from ..translation import later, tr
from .dock_widgets import Choice, OneLine, make_column, make_label, make_row
from .layer_picker import FAULTS, LINES, MAPS, PLACES, LayerPicker
from .offers import NameOffer
from .parameter_form import Form
from .settings import Settings
from .tools import Tools

_WAYS = {
    "fault": later("A fault"),
    "intensity": later("One intensity everywhere"),
    "map": later("A hazard map"),
    "rates": later("My own damage rates"),
}
_GIVEN_WITH = {
    "intensity": ("intensity",),
    "map": ("hazard_field", "hazard_unit"),
    "rates": ("damage_rate", "survival"),
}
_OF_EARTHQUAKE = (
    "magnitude",
    "hazard_map",
    *(name for each in _GIVEN_WITH.values() for name in each),
)
IN_THE_STEPS = ("network", "zone", "zone_name", "segments", "sources", "demands", *_OF_EARTHQUAKE)
"""The town's options that can be given without opening anything."""
_LEAST_MAGNITUDE, _MOST_MAGNITUDE = 4.0, 9.5


class Step(QWidget):
    """A heading with the main choice, a few rows, and the reasons for what was proposed."""

    name: str
    title: str
    proposed_for: tuple[str, ...] = ()
    in_view: Collection[str] = ()
    """The options that have no second control under Advanced."""

    def __init__(self, settings: Settings, tools: Tools) -> None:
        super().__init__()
        self._settings, self._tools = settings, tools
        self.advanced: QDialog | None = None
        self.advanced_button = QToolButton(text=tr("Advanced"), autoRaise=True)
        self.advanced_button.clicked.connect(self._open_advanced)
        self.reasons = OneLine()
        heading = QLabel(tr(self.title), styleSheet="font-weight: bold", minimumWidth=100)
        main, *rows = self._make_rows()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(3)
        for row in (make_row(heading, main, self.advanced_button), *rows, self.reasons):
            layout.addWidget(row)
        settings.changed.connect(self._refresh)
        self._refresh()

    def close_advanced(self) -> None:
        if self.advanced is not None:
            self.advanced.close()
            self.advanced.deleteLater()
            self.advanced = None

    def _make_rows(self) -> list[QWidget]:
        raise NotImplementedError

    def _show_settings(self) -> None:
        raise NotImplementedError

    def _list_reasons(self) -> list[str]:
        return [text for role in self.proposed_for for text in self._settings.list_reasons(role)]

    def _list_advanced(self) -> tuple[Analysis, list[Option]]:
        town = self._settings.town
        return town, [option for option in town.options if option.step == self.name]

    def _refresh(self) -> None:
        self._show_settings()
        self.reasons.setText("\n".join(self._list_reasons()))
        self.reasons.setVisible(bool(self.reasons.text()))

    def _open_advanced(self) -> None:
        """Beside the map, where the answer follows each change."""
        self.close_advanced()
        analysis, options = self._list_advanced()
        way = self._settings.find_way(self._settings.analysis)
        options = [
            each for each in options if each.name not in self.in_view and way in each.earthquakes
        ]
        self.form = Form(self._settings, analysis, options, self._tools.canvas, grouped=True)
        self.advanced = dialog = QDialog(self, windowTitle=f"{tr(self.title)}: {tr('Advanced')}")
        dialog.finished.connect(self.close_advanced, Qt.ConnectionType.QueuedConnection)
        page = QgsScrollArea(widgetResizable=True)
        page.setWidget(self.form)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close, rejected=dialog.reject)
        layout = QVBoxLayout(dialog)
        for widget in (make_label("\n".join(self._list_reasons())), page, buttons):
            layout.addWidget(widget)
        dialog.resize(520, 600)
        dialog.show()


class NetworkStep(Step):
    name, title, proposed_for = "network", later("1 Network"), ("network",)

    def _make_rows(self) -> list[QWidget]:
        settings = self._settings
        self.layer = LayerPicker(settings, "NETWORK", LINES, tr("Roads or pipes…"))
        kinds = {kind: tr(title) for kind, title in load_catalogue().network_kinds.items()}
        self.kind = Choice({"": tr("What is it?"), **kinds})
        self.kind.activated.connect(lambda: settings.set_kind(self.kind.currentData() or None))
        (self._terrain,) = settings.town.pick("road_terrain")
        self._terrains, self.terrains = QButtonGroup(self), {}
        for word, title in self._terrain.choices.items():
            button = self.terrains[word] = QRadioButton(tr(title))
            button.clicked.connect(lambda _, word=word: self._set_terrain(word))
            self._terrains.addButton(button)
        return [self.layer, make_row(self.kind, *self.terrains.values())]

    def _set_terrain(self, word: str) -> None:
        others = dict.fromkeys(list_keys(self._terrain, self._settings.town))
        self._settings.fill({**others, self._terrain.key: word})

    def _show_settings(self) -> None:
        settings = self._settings
        self.kind.show_value(settings.kind or "")
        given = map(settings.get, list_keys(self._terrain, settings.town)[::-1])
        terrain = next(filter(None, given), self._terrain.default)
        self._terrains.setExclusive(False)  # With a field or a map, neither is ticked.
        for word, button in self.terrains.items():
            button.setVisible(
                settings.get("FRAGILITY") == "road" and settings.earthquake != "rates"
            )
            button.setChecked(word == terrain)
        self._terrains.setExclusive(True)


class EarthquakeStep(Step):
    name, title, proposed_for = "earthquake", later("2 Earthquake"), ("zone",)
    in_view = _OF_EARTHQUAKE

    def _make_rows(self) -> list[QWidget]:
        settings, tools, town = self._settings, self._tools, self._settings.town
        self.way = Choice({way: tr(title) for way, title in _WAYS.items()})
        self.way.activated.connect(self._set_way)
        self.layer = LayerPicker(settings, "ZONE", FAULTS, tr("A layer of faults…"))
        self.faults = Choice()
        self.faults.activated.connect(self._set_fault)
        self._fault_row = make_row(self.faults, tools.pick_button)
        self.magnitude = QgsDoubleSpinBox(decimals=2, singleStep=0.1, keyboardTracking=False)
        # The step below the least stands for none, which has the engine propose one.
        self.magnitude.setRange(_LEAST_MAGNITUDE - 0.1, _MOST_MAGNITUDE)
        self.magnitude.setSpecialValueText("–")
        self.magnitude.setShowClearButton(False)
        self.magnitude.valueChanged.connect(self._set_magnitude)
        self._scale = QLabel()
        self.map = LayerPicker(settings, "HAZARD_MAP", MAPS, tr("A map of shaking…"))
        self.forms = {
            way: Form(settings, town, town.pick(*names), tools.canvas)
            for way, names in _GIVEN_WITH.items()
        }
        first = make_row(self.layer, tools.zone_button, self._scale, self.magnitude)
        self._pages = {
            **self.forms,
            "fault": make_column(first, self._fault_row, tools.tilt_row),
            "map": make_column(self.map, self.forms["map"]),
        }
        return [self.way, *self._pages.values()]

    def _set_way(self) -> None:
        self._tools.put_down()
        self.close_advanced()
        self._settings.set_earthquake(self.way.currentData())

    def _set_fault(self) -> None:
        name = self.faults.currentData()
        self._settings.fill({"ZONE_NAME": name, "SEGMENTS": not name})

    def _set_magnitude(self, value: float) -> None:
        self._settings.fill({"MAGNITUDE": value if value >= _LEAST_MAGNITUDE else None})

    def _show_settings(self) -> None:
        settings = self._settings
        self.way.show_value(settings.earthquake)
        for way, page in self._pages.items():
            page.setVisible(way == settings.earthquake)
            page.setEnabled(settings.analysis.find("zone") is not None)
        names = [name for name, _ in settings.proposals.get("zone", {}).get("faults", ())]
        self.faults.offer({"": tr("All of them together"), **{name: name for name in names}})
        self.faults.show_value(settings.get("ZONE_NAME") or "")
        self._fault_row.setVisible(len(names) > 1)
        self._scale.setText((settings.get("MAGNITUDE_SCALE") or "mw").capitalize())
        if (magnitude := float(settings.get("MAGNITUDE") or 0)) != self.magnitude.value():
            self.magnitude.blockSignals(True)
            self.magnitude.setValue(magnitude)
            self.magnitude.blockSignals(False)

    def _list_reasons(self) -> list[str]:
        if not self._settings.analysis.find("zone"):
            return [tr("This question does not use this earthquake.")]
        return super()._list_reasons() if self._settings.earthquake == "fault" else []


class PlacesStep(Step):
    name, title = "places", later("3 Places")

    def _make_rows(self) -> list[QWidget]:
        settings, tools = self._settings, self._tools
        self.sources = LayerPicker(settings, "SOURCES", PLACES, tr("Bases or supply points…"))
        self.demands = LayerPicker(settings, "DEMANDS", PLACES, tr("People or shelters…"))
        self.place_names = LayerPicker(settings, "PLACE_NAMES", PLACES, tr("Place names…"))
        self._bases = make_row(QLabel(tr("Bases")), self.sources, tools.base_button)
        others = QLabel(tr("People")), self.demands, QLabel(tr("Names")), self.place_names
        self.source_name = NameOffer(settings, "sources", tr("Field of the bases' names"))
        self.demand_name = NameOffer(settings, "demands", tr("Field of the places' names"))
        return [self._bases, tools.base_name, self.source_name, make_row(*others), self.demand_name]

    def _list_reasons(self) -> list[str]:
        settings = self._settings
        return [
            f"{label}: {text}"
            for role, label in (("demands", tr("People")), ("sources", tr("Bases")))
            if settings.analysis.find(role)
            for text in settings.list_reasons(role)
        ]

    def _show_settings(self) -> None:
        rows = {"sources": self._bases, "demands": self.demands, "place_names": self.place_names}
        for name, row in rows.items():
            row.setEnabled(self._settings.analysis.find(name) is not None)


class QuestionStep(Step):
    name, title = "question", later("4 Question")

    def _make_rows(self) -> list[QWidget]:
        analyses = load_catalogue().analyses
        self.question = Choice({each.command: tr(each.title) for each in analyses})
        for at, analysis in enumerate(analyses):
            self.question.setItemData(at, tr(analysis.question), Qt.ItemDataRole.ToolTipRole)
        self.question.activated.connect(lambda: self._settings.choose(self.question.currentData()))
        self._holder, self.choices = make_column(), QWidget()
        self._shown: Analysis | None = None
        return [make_row(self.question, self._tools.close_button), self._holder]

    def _show_settings(self) -> None:
        if (analysis := self._settings.analysis) is not self._shown:
            self._show_question(analysis)
        if (budget := self.choices.controls.get("BUDGET")) is not None:
            budget.show_unit(self._name_budget_unit())

    def _name_budget_unit(self) -> str:
        values = self._settings.in_use(self._settings.analysis)
        if any(key.startswith("COST") for key in values):
            return tr("(in the unit of the costs)")
        units = {"sections": "km", "features": tr("features")}
        return units.get(values.get("BUY", ""), tr("km or features"))

    def _show_question(self, analysis: Analysis) -> None:
        self._shown, self.in_view = analysis, (*analysis.real_choices, "map_magnitude")
        self.close_advanced()
        self._tools.put_down()
        self.question.show_value(analysis.command)
        self.question.setToolTip(tr(analysis.question))
        self.choices.hide()
        self.choices.deleteLater()
        options = analysis.pick(*analysis.real_choices)
        self.choices = Form(self._settings, analysis, options, self._tools.canvas)
        self._holder.layout().addWidget(self.choices)
        self._holder.setVisible(bool(options))
        self._tools.close_button.setVisible(analysis.find("close") is not None)

    def _list_reasons(self) -> list[str]:
        settings = self._settings
        if settings.plan and settings.analysis.find("frozen"):
            moves = len(settings.plan.get("moves") or ())
            return [tr("The areas are frozen. Moves accepted: {count}.", count=moves)]
        return []

    def _list_advanced(self) -> tuple[Analysis, list[Option]]:
        analysis = self._settings.analysis
        return analysis, [option for option in analysis.options if option.step == self.name]
