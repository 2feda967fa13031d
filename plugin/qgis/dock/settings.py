"""Everything that the panel has been told. Its controls only show this, and change it."""

from __future__ import annotations

import json
from collections.abc import Collection, Mapping
from functools import cache
from typing import Any

from qgis.core import NULL, QgsProcessingFeatureSourceDefinition, QgsProject, QgsXmlUtils
from qgis.PyQt.QtCore import QObject, pyqtSignal
from qgis.PyQt.QtXml import QDomElement

from ..catalogue import FIRST_COMMAND, Analysis, Option, load_catalogue
from ..parameters import FIELD_SUFFIX, as_text, list_keys, to_values

Values = dict[str, Any]
"""By the names of Processing's parameters."""

_GROUNDS = {
    "network": ("NETWORK",),
    "zone": ("ZONE", "ZONE_TEXT", "ZONE_NAME", "SEGMENTS", "MAGNITUDE_SCALE", "EARTHQUAKE_TYPE"),
    "sources": ("SOURCES",),
    "demands": ("DEMANDS",),
}
"""The inputs for which the engine proposes settings, each with what its proposal rests on."""
_OF_ONE_LAYER = {
    "network": (
        "CRS", "ONLY", "EXCLUDE", "BRIDGES_TEXT", "EXITS_TEXT", "CLOSE", "STRENGTHEN", "SET_SURVIVAL",
    ),
    "zone": ("ZONE_TEXT", "ZONE_NAME", "SEGMENTS"),
    "sources": ("ONLY_SOURCES",),
    "demands": ("ONLY_DEMANDS",),
}  # fmt: skip
"""Besides its fields, what would name other features, or none, in another layer."""
_REPLACE_THE_PLAN = ("NETWORK", "FROZEN", "MOVES")
_OWN_MODELS = ("failure_modes", "critical_distance", "critical_pga", "borings", "median")
_PROPOSED_MODEL = ("fragility", "material", "diameter", "bridges", "road_terrain")
"""Beside a model of the user's own, it would hide that one or count the damage twice."""
_GIVEN_BY = {
    "rates": ("SURVIVAL", "SURVIVAL_FIELD", "DAMAGE_RATE", "DAMAGE_RATE_FIELD"),
    "intensity": ("INTENSITY",),
    "map": ("HAZARD_MAP",),
    "fault": ("ZONE", "ZONE_TEXT"),
}


class Settings(QObject):
    edited = pyqtSignal()
    """The answer is no longer that to these settings."""
    changed = pyqtSignal()
    """There is something new to show, which may also be a proposal."""

    kind: str | None
    is_at_question: bool
    """The latest edit was in step 4, or of the last input before it."""
    proposals: dict[str, dict[str, Any]]
    """The engine's reply for each input, with the values that were `taken` from it."""
    plan: dict[str, Any]
    """Frozen areas and accepted moves, as the engine's settings."""
    _kept: dict[str, Values]
    """An analysis's own values by its command, and shared ones under ""."""

    def __init__(self) -> None:
        super().__init__()
        self.town = load_catalogue().town
        self._reset()
        # Connected before any list of layers is made, so that it is called before they react.
        QgsProject.instance().layersWillBeRemoved.connect(self._drop_layers)

    def choose(self, command: str) -> None:
        self.analysis = find_analysis(command)
        self._announce(is_at_question=True)

    def set_kind(self, kind: str | None) -> None:
        self.kind = kind
        self._kept[""].pop("ROAD_TERRAIN", None)
        self._withdraw("network")
        self._announce()

    def set_earthquake(self, way: str) -> None:
        """What was entered for the other ways is kept, but is no longer in use."""
        self.earthquake = way
        self._announce()

    def set_plan(self, plan: dict[str, Any]) -> None:
        self.plan = plan
        self._announce(is_at_question=True)

    def get(self, key: str) -> Any:
        """A value of the town's, or None."""
        return self._kept[""].get(key)

    def values(self, analysis: Analysis) -> Values:
        """What has been entered for an analysis, or for the town."""
        values = to_values(analysis.starts, analysis)
        for key, owner in _find_owners(analysis).items():
            if key in self._kept.get(owner, {}):
                values[key] = self._kept[owner][key]
        return values

    def in_use(self, analysis: Analysis) -> Values:
        """Those values that go with the one earthquake."""
        way, values = self.find_way(analysis), self.values(analysis)
        if analysis.find("map_magnitude"):  # Its own magnitudes are only the axis of a curve.
            values["MAP_MAGNITUDE"] = self.get("MAGNITUDE")
        options = (option for option in analysis.options if way in option.earthquakes)
        keys = (key for option in options for key in list_keys(option, analysis))
        return {key: values[key] for key in keys if values.get(key) is not None}

    def find_way(self, analysis: Analysis) -> str:
        """A question that takes no other kind of earthquake is about faults."""
        return self.earthquake if analysis.find("intensity") else "fault"

    def list_reasons(self, role: str) -> list[str]:
        """Why an input's settings were proposed, without those that no longer play a part."""
        proposal, used = self.proposals.get(role, {}), self.in_use(self.town)

        def holds(name: str) -> bool:
            if name not in proposal["settings"]:  # A remark on doing without this setting
                return not any(key in used for key in self._list_keys(name))
            values = to_values({name: proposal["settings"][name]}, self.town)
            return all(used.get(key) == value for key, value in values.items())

        reasons = proposal.get("reasons", ())
        return [text for name, text in reasons if name in (None, "magnitude") or holds(name)]

    def has_earthquake(self) -> bool:
        return any(self.get(key) is not None for key in _GIVEN_BY[self.earthquake])

    def fill(self, values: Mapping[str, Any], analysis: Analysis | None = None) -> None:
        """Enter values for an analysis, or for the town. What they outdate is taken away."""
        analysis = analysis or self.town
        owners, before = _find_owners(analysis), self.values(analysis)
        values = {key: tidy(value) for key, value in values.items()}
        if not (new := {key for key in values if not _is_same(values[key], before.get(key))}):
            return
        for role, grounds in _GROUNDS.items():
            if new.intersection(grounds):
                self._withdraw(role)
        if new.intersection(self._list_keys(*_OWN_MODELS)):
            self._withdraw("network", only=self._list_keys(*_PROPOSED_MODEL))
        if new.intersection(_REPLACE_THE_PLAN):
            self.plan = {}
        if "MAGNITUDE" in new and values["MAGNITUDE"] is None:
            self._withdraw("zone", only=("MAGNITUDE",))
        for option in analysis.options:
            old = layer_id(before.get(option.key))
            if option.holds_path and old and layer_id(values.get(option.key, old)) != old:
                self._leave_layer(option)
            if new.intersection(keys := list_keys(option, analysis)):
                self._take_back("network", keys)  # Or it would be given in two ways.
        for key, value in values.items():
            self._kept.setdefault(owners[key], {})[key] = value
        last = (each for each in analysis.options if each.step == "question")
        last_keys = {"PLACE_NAMES", *(key for each in last for key in list_keys(each, analysis))}
        self._announce(is_at_question=new <= last_keys)

    def note_edit(self, layer: str) -> None:
        """A layer's features have changed."""
        if layer == layer_id(self.get("ZONE")):
            self._withdraw("zone", only=("MAGNITUDE",))
        if layer in map(layer_id, self.in_use(self.analysis).values()):
            self._announce()

    def needs_proposal(self, role: str) -> bool:
        is_given = any(self.get(key) for key in _GROUNDS[role][:2])
        return is_given and not self.proposals.get(role, {}).get("is_current")

    def adopt(self, role: str, proposal: dict[str, Any]) -> None:
        """Take a proposal's settings, wherever the user has given none."""
        taken = self.proposals.get(role, {}).get("taken", {})
        has_model = any(map(self.get, self._list_keys(*_OWN_MODELS)))
        names = proposal["settings"].keys() - (_PROPOSED_MODEL if has_model else ())
        for option in self.town.pick(*names):
            if all(self.get(key) is None for key in list_keys(option, self.town)):
                values = to_values({option.name: proposal["settings"][option.name]}, self.town)
                self._kept[""].update(values)
                taken.update(values)
        self.proposals[role] = {**proposal, "taken": taken, "is_current": True}
        self.kind = proposal.get("kind", self.kind)
        self.changed.emit()

    def write(self, holder: QDomElement) -> None:
        steps = {"kind": self.kind, "earthquake": self.earthquake, "proposals": self.proposals}
        holder.setAttribute("command", self.analysis.command)
        holder.setAttribute("steps", json.dumps({**steps, "plan": self.plan}))
        holder.appendChild(QgsXmlUtils.writeVariant(self._kept, holder.ownerDocument()))

    def read(self, holder: QDomElement) -> None:
        self._reset()
        self.analysis = find_analysis(holder.attribute("command"))
        for owner, values in (QgsXmlUtils.readVariant(holder.firstChildElement()) or {}).items():
            self._kept[owner] = {key: tidy(value) for key, value in (values or {}).items()}
        if holder.hasAttribute("steps"):
            steps = json.loads(holder.attribute("steps"))
            self.kind, self.earthquake = steps["kind"], steps["earthquake"]
            self.proposals, self.plan = steps["proposals"], steps.get("plan", {})
        elif not holder.isNull():
            self._read_without_steps()
        self._announce()

    def clear(self) -> None:
        self._reset()
        self._announce()

    def _reset(self) -> None:
        self.analysis = find_analysis(FIRST_COMMAND)
        self.kind, self.earthquake, self.proposals, self._kept = None, "fault", {}, {"": {}}
        self.plan, self.is_at_question = {}, False

    def _read_without_steps(self) -> None:
        """Release 1 saved every control's value. Its answers must not change, so none is proposed."""
        shared = self._kept[""]
        for option in self.town.options:
            if as_text(shared.get(option.key)) == as_text(option.default):
                shared.pop(option.key, None)
        given = (way for way, keys in _GIVEN_BY.items() if any(map(self.get, keys)))
        self.earthquake = next(given, "fault") if self.analysis.find("intensity") else "fault"
        if self.get("MAGNITUDE") is None:
            shared["MAGNITUDE"] = self._kept.get("fault-zone", {}).get("MAP_MAGNITUDE")
        for analysis in load_catalogue().analyses:
            if analysis.command in self._kept:
                for key in to_values(analysis.starts, analysis):
                    self._kept[_find_owners(analysis)[key]].setdefault(key, None)
        self.proposals = {role: {"is_current": True} for role in _GROUNDS}

    def _announce(self, *, is_at_question: bool = False) -> None:
        self.is_at_question = is_at_question
        self.edited.emit()
        self.changed.emit()

    def _list_keys(self, *names: str) -> list[str]:
        return [key for option in self.town.pick(*names) for key in list_keys(option, self.town)]

    def _withdraw(self, role: str, only: Collection[str] = ()) -> None:
        """Take back a proposal, or part of one, so that the engine makes another."""
        taken = self.proposals.get(role, {}).get("taken", {})
        self._take_back(role, only or [*taken])
        self.proposals[role] = {"taken": taken}

    def _take_back(self, role: str, keys: Collection[str]) -> None:
        """Unless the user has changed them since they were proposed."""
        taken = self.proposals.get(role, {}).get("taken", {})
        for key in taken.keys() & keys:
            if taken.pop(key) == self.get(key):
                self._kept[""].pop(key, None)

    def _leave_layer(self, holder: Option) -> None:
        if holder.name == "network":
            self.kind = None
        for analysis in load_catalogue().analyses:
            stale = {*_OF_ONE_LAYER.get(holder.name, ())}
            for option in (each for each in analysis.options if each.layer == holder.name):
                own = list_keys(option, analysis)
                stale.update(
                    key for key in own if option.kind == "field" or key.endswith(FIELD_SUFFIX)
                )
            for key, owner in _find_owners(analysis).items():
                if key in stale:
                    self._kept.get(owner, {}).pop(key, None)

    def _drop_layers(self, ids: list[str]) -> None:
        for analysis in (self.town, *load_catalogue().analyses):
            values = self.values(analysis)
            if gone := [key for key in values if layer_id(values[key]) in ids]:
                self.fill(dict.fromkeys(gone), analysis)


def layer_id(value: Any) -> Any:
    """The layer or file that a value names, be it whole or only its selected features."""
    is_part = isinstance(value, QgsProcessingFeatureSourceDefinition)
    return value.source.staticValue() if is_part else value


def find_analysis(command: str) -> Analysis:
    analyses = {analysis.command: analysis for analysis in load_catalogue().analyses}
    return analyses.get(command, analyses[FIRST_COMMAND])


@cache
def _find_owners(analysis: Analysis) -> dict[str, str]:
    return {
        key: "" if option.shared else analysis.command
        for option in analysis.options
        for key in list_keys(option, analysis)
    }


def tidy(value: Any) -> Any:
    """Controls have several ways of being empty."""
    is_plain = not isinstance(value, QgsProcessingFeatureSourceDefinition)
    return None if is_plain and (value is False or value in (None, "", NULL)) else value


def _is_same(one: Any, other: Any) -> bool:
    return type(one) is type(other) and one == other
