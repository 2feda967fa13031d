"""Telling whether anything that a result rests on has changed."""

from contextlib import suppress
from pathlib import Path

from ...geo.options.common import NetworkOptions
from ...geo.options.damage_options import SCENARIO_GROUPS, DamageOptions
from ...geo.reading.paths import split_layer
from ...geo.study.schema import Settings, Study, list_parameters
from .questions import Question

Stamps = list[tuple[int, int]]
"""Sizes and dates of files."""
Signature = tuple[Settings, Stamps]
"""Settings, and the stamps of every file that they name."""
_SHAPEFILE_PARTS = (".dbf", ".prj", ".cpg", ".DBF", ".PRJ", ".CPG")


def sign(settings: Settings) -> Signature:
    return settings, [stamp for path in name_files(settings).values() for stamp in _stamp(path)]


def sign_answer(question: Question, settings: Settings) -> Signature:
    """Where the damage is given outright, the town's earthquake and fragility play no part."""
    options = question.analysis.options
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


def name_files(settings: Settings) -> dict[str, Path]:
    """The settings that name a file."""
    parameters = list_parameters()
    return {
        name: Path(value)
        for name, value in sorted(settings.items())
        if name in parameters and parameters[name].names_file(value)
    }


class NetworkWatch:
    """Watches the files of all a study's networks, and not only of the one in sight."""

    def __init__(self) -> None:
        self._seen: dict[Path, Stamps] = {}

    def notice_change(self, study: Study) -> bool:
        """Whether any differs from when it was last looked at."""
        now = {
            path: _stamp(path)
            for settings in (*study.inputs.values(), *study.analyses)
            for path in name_files(keep_network_settings(settings)).values()
        }
        changed = any(self._seen.get(path, stamps) != stamps for path, stamps in now.items())
        self._seen |= now
        return changed


def _stamp(path: Path) -> Stamps:
    stamps = []
    for part in _list_parts(split_layer(path)[0]):
        with suppress(OSError):
            if (status := part.stat()).st_size:
                stamps.append((status.st_size, status.st_mtime_ns))
    return stamps


def _list_parts(path: Path) -> list[Path]:
    """A GeoPackage that is open in another program keeps its latest edits in a log beside it."""
    if path.suffix.lower() == ".shp":
        return [path, *map(path.with_suffix, _SHAPEFILE_PARTS)]
    return [path, path.parent / f"{path.name}-wal"]
