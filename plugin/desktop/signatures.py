"""Telling whether anything that a result rests on has changed."""

from pathlib import Path

from ...geo.options.base import to_plain
from ...geo.options.common import NetworkOptions
from ...geo.options.damage_options import SCENARIO_GROUPS, DamageOptions
from ...geo.study.input_files import list_inputs, list_named_files, stamp_file
from ...geo.study.schema import Settings, Study
from .questions import Question

Stamps = list[tuple[int, int]]
"""Sizes and dates of files."""
Signature = tuple[Settings, Stamps]
"""Settings, and the stamps of every file that they name."""


def sign(settings: Settings) -> Signature:
    return settings, [stamp for path in list_inputs(settings) for stamp in stamp_file(path)]


def sign_answer(question: Question, settings: Settings) -> Signature:
    """Where the damage is given outright, the town's earthquake and fragility play no part."""
    options = question.analysis.options
    usual = options.parameters().get("magnitude")
    if usual and settings.get("magnitude") == to_plain(usual.default):
        # The window writes a curve's usual magnitudes out when the town gets a magnitude.
        settings = {name: value for name, value in settings.items() if name != "magnitude"}
    is_given = settings.keys() & {"survival", "damage_rate"}
    if not (issubclass(options, DamageOptions) and is_given):
        return sign(settings)
    unused = {
        name
        for name, parameter in options.parameters().items()
        if parameter.group in SCENARIO_GROUPS and not parameter.rivals
    }
    return sign({name: value for name, value in settings.items() if name not in unused})


def keep_network_settings(settings: Settings) -> Settings:
    return {name: value for name, value in settings.items() if name in NetworkOptions.model_fields}


def stamp_networks(study: Study) -> dict[Path, Stamps]:
    return {
        path: stamp_file(path)
        for settings in (*study.inputs.values(), *study.analyses)
        for path in list_named_files(keep_network_settings(settings))
    }


class NetworkWatch:
    """Watches the files of all a study's networks, and not only of the one in sight."""

    def __init__(self) -> None:
        self._seen: dict[Path, Stamps] = {}

    def notice_change(self, study: Study) -> bool:
        """Whether any differs from when it was last looked at."""
        now = stamp_networks(study)
        changed = any(self._seen.get(path, stamps) != stamps for path, stamps in now.items())
        self._seen |= now
        return changed
