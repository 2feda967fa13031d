"""The analyses' declarations as plain data, from which the plugin makes its algorithms."""

from typing import Any

from ....geo.analyses import Analysis, list_analyses
from ....geo.hazard.magnitudes import FAULT_KINDS, suggest_earthquake
from ....geo.options.base import OWN_GROUP, Parameter, to_plain
from ....geo.options.common import NETWORK, SAMPLING, SITES
from ....geo.options.edit_options import WHAT_IF
from ....geo.options.mode_options import DAMAGE
from ....geo.support.version import program_version
from ...desktop.forms.choices import list_choices

_COPIED = ("name", "flag", "label", "help", "unit", "group", "advanced", "layer", "required")
_PLACES = {NETWORK: -4, DAMAGE: -3, SITES: -2, OWN_GROUP: -1, SAMPLING: 1, WHAT_IF: 2}


def make_catalogue() -> dict[str, Any]:
    analyses = [_describe_analysis(analysis) for analysis in list_analyses().values()]
    kinds = [_describe_fault_kind(kind, title) for kind, title in FAULT_KINDS.items()]
    return {"version": program_version(), "analyses": analyses, "fault_kinds": kinds}


def _describe_fault_kind(kind: str, title: str) -> dict[str, Any]:
    """The plugin cannot call `suggest_earthquake`, so it gets the answers for every length."""
    lengths = (digits * 10**power / 1000 for power in range(5) for digits in range(100, 1000))
    shortest: dict[float, float] = {}
    for length_km in lengths:
        usual = suggest_earthquake(length_km, kind)
        shortest.setdefault(usual.magnitude, length_km)
    return {
        "title": title,
        "dip": usual.dip,
        "top_km": usual.top_km,
        "widest_km": usual.width_km,
        "magnitudes": [*shortest],
        "from_km": [*shortest.values()],
    }


def _describe_analysis(analysis: Analysis) -> dict[str, Any]:
    # A layer in QGIS is already one layer of its file.
    parameters = [each for each in analysis.options.parameters().values() if each.name != "layer"]
    parameters.sort(key=lambda each: _PLACES.get(each.group, 0))
    return {
        "command": analysis.command,
        "title": analysis.title,
        "question": analysis.question,
        "options": [_describe_option(parameter) for parameter in parameters],
    }


def _describe_option(parameter: Parameter) -> dict[str, Any]:
    return {
        **{name: getattr(parameter, name) for name in _COPIED},
        "shared": parameter.group != OWN_GROUP,
        "kind": parameter.kind.name,
        "holds_path": parameter.kind.holds_path,
        "may_be_map": parameter.kind.may_be_map,
        "default": to_plain(parameter.default),
        "choices": list_choices(parameter),
    }
