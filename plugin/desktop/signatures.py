"""Telling whether anything that a result rests on has changed."""

from contextlib import suppress
from pathlib import Path

from ...geo.options.base import to_plain
from ...geo.options.common import NetworkOptions
from ...geo.options.damage_options import SCENARIO_GROUPS, DamageOptions
from ...geo.reading.paths import LAYER_SUFFIXES, is_geodatabase, list_parts, split_layer, walk
from ...geo.study.schema import Settings, Study, list_parameters
from .mode_summary import list_nested_files
from .questions import Question

Stamps = list[tuple[int, int]]
"""Sizes and dates of files."""
Signature = tuple[Settings, Stamps]
"""Settings, and the stamps of every file that they name."""


def sign(settings: Settings) -> Signature:
    return settings, [stamp for path in list_inputs(settings) for stamp in _stamp(path)]


def stamp_inputs(settings: Settings) -> dict[Path, object]:
    """Whatever decides what is read from each file."""
    return {path: (_stamp(path), settings.get("encoding")) for path in list_inputs(settings)}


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


def list_named_files(settings: Settings) -> list[Path]:
    """The files that settings name, also inside their tables."""
    parameters = list_parameters()
    return [
        path
        for name in sorted(settings.keys() & parameters.keys())
        for path in parameters[name].list_files(settings[name])
    ]


def list_inputs(settings: Settings) -> list[Path]:
    """Those, and the files that a file of failure modes names in its turn."""
    modes = settings.get("failure_modes")
    nested = list_nested_files(Path(modes)) if isinstance(modes, str) else []
    return list_named_files(settings) + nested


def stamp_networks(study: Study) -> dict[Path, Stamps]:
    return {
        path: _stamp(path)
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


def _stamp(path: Path) -> Stamps:
    stamps = []
    for part in list_input_parts(path):
        with suppress(OSError):
            if (status := part.stat()).st_size:
                stamps.append((status.st_size, status.st_mtime_ns))
    return stamps


def list_input_parts(path: Path) -> list[Path]:
    """A GeoPackage that is open in another program keeps its latest edits in a log beside it."""
    try:
        files = [path := split_layer(path)[0]]
        if path.is_dir() and not is_geodatabase(path):
            files = [each for each in walk(path) if each.suffix.lower() in LAYER_SUFFIXES]
        return [part for file in files for part in (*list_parts(file), Path(f"{file}-wal"))]
    except (OSError, ValueError):
        return []
