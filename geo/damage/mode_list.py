"""Which failure modes the options ask for: by flags, in tables, or as Python objects."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from ..network.field_values import Values
from ..network.model import Network
from ..options.base import OptionError
from ..options.damage_options import ScenarioOptions
from ..options.kinds import PythonObject
from ..options.mode_options import ModeOptions, ModeTable, read_mode_tables
from ..reading.encoding import read_toml
from ..reading.filters import select_rows
from ..reading.paths import require_near
from ..support.errors import InputError
from ..support.language import tr
from ..support.notes import Notes
from ..support.text import describe_unknown, fold
from .own_modes import FragilityMode, RateMode, check_own_mode

ASSET_MODELS = ("bridges", "zones", "blockage", "closures")
"""The modes that bring data of their own, and may need no earthquake."""


@dataclass(frozen=True)
class ModeRequest:
    name: str
    model: str | RateMode | FragilityMode
    options: ScenarioOptions
    """The analysis's options, with this mode's in place of the flags'."""
    only: tuple[str, ...] = ()
    is_listed: bool = False

    @property
    def asset_kind(self) -> str:
        """What stands for this mode in the road model's rate, if anything."""
        return {"bridges": "bridge", "zones": self.options.failure_kind}.get(str(self.model), "")

    def values(self, network: Network, notes: Notes) -> Values:
        """Reads this mode's options, on a network whose other links count as undamageable."""
        if self.only:
            chosen = select_rows(network.table, only=self.only, notes=notes)[network.row]
            network = replace(network, equipment=~(chosen & network.damageable))
        return Values(network, self.options, notes)

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """An error in a table names its mode, and not a flag that was never given."""
        try:
            yield
        except InputError as error:
            if not self.is_listed:
                raise
            problem = f"{error.name}: {error.problem}" if isinstance(error, OptionError) else error
            raise OptionError("failure_modes", f"'{self.name}': {problem}") from None


def list_modes(options: ScenarioOptions, notes: Notes) -> list[ModeRequest]:
    """The flags' modes first. Each has a name of its own."""
    requests = [ModeRequest(model, model, options) for model in _imply_models(options)]
    blank = {name: each.default for name, each in ModeOptions.parameters().items()}
    for number, entry in enumerate(_read_entries(options, notes), start=1):
        if isinstance(entry, PythonObject):
            mode = check_own_mode(entry.value)
            only = (mode.only,) if isinstance(mode.only, str) else tuple(mode.only)
            requests.append(
                ModeRequest(mode.name, mode, options.model_copy(update=blank), only, True)
            )
            continue
        if len(models := _imply_models(entry)) != 1:
            problem = tr(
                "Failure mode {number} needs just one of the keys bridges, failure_zones, "
                "building_damage, closures and fragility, which is one of: {choices}.",
                number=number,
                choices=", ".join(ModeOptions.parameters()["fragility"].choices),
            )
            raise OptionError("failure_modes", problem)
        own = options.model_copy(update={name: getattr(entry, name) for name in blank})
        taken = any(each.name == models[0] for each in requests)
        name = entry.name or (f"{models[0]} {len(requests) + 1}" if taken else models[0])
        requests.append(ModeRequest(name, models[0], own, entry.only, True))
    _check_names([each.name for each in requests], options)
    return requests


def list_mode_files(options: ScenarioOptions) -> list[Path]:
    """The files that a file of failure modes names, which no output may replace."""
    with suppress(InputError):
        tables = (each for each in _read_entries(options, Notes()) if isinstance(each, ModeTable))
        return [path for table in tables for path in table.input_files()]
    return []


def _imply_models(options: ModeOptions) -> list[str]:
    if options.fragility:
        return [options.fragility, *options.asset_models]
    implied = {
        "critical": options.has_critical_distance or options.has_critical_pga,
        "lognormal": options.median is not None or options.node_median is not None,
    }
    return [model for model, is_meant in implied.items() if is_meant] + options.asset_models


def _read_entries(options: ScenarioOptions, notes: Notes) -> tuple[ModeTable | PythonObject, ...]:
    if not isinstance(path := options.failure_modes, Path):
        return path or ()
    document, folder = read_toml(path, notes), path.absolute().parent
    parameter = options.parameters()["failure_modes"]
    try:
        if [*document] != ["failure_modes"] or not isinstance(document["failure_modes"], list):
            raise ValueError(
                tr("Give a list, and begin each of its tables with [[failure_modes]].")
            )
        return read_mode_tables(
            parameter.move_files(
                document["failure_modes"], lambda text: str(folder / require_near(text, folder))
            )
        )
    except ValueError as error:
        raise InputError(f"{path.name}: {error}") from None


def _check_names(names: list[str], options: ScenarioOptions) -> None:
    folded = [*map(fold, names)]
    if twice := [name for name in names if folded.count(fold(name)) > 1]:
        problem = tr(
            "Two failure modes are called '{name}'. Give each its own name.", name=twice[0]
        )
        raise OptionError("failure_modes", problem)
    if names and options.strengthen_mode and fold(options.strengthen_mode) not in folded:
        raise OptionError("strengthen_mode", describe_unknown(options.strengthen_mode, names))
