"""The tables of a study, gathered by the layer that they speak of."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from ..options.common import NetworkOptions
from ..support.errors import InputError
from .fingerprints import NamedShapes
from .schema import Settings, Study

_WHICH_LAYER = ("network", "layer", "id_field")


@dataclass
class Group:
    """A set of inputs with the analyses that keep its layer, or an analysis with its own."""

    settings: Settings
    tables: list[Settings]

    @property
    def layer(self) -> Settings:
        return {key: str(self.settings[key]) for key in _WHICH_LAYER if self.settings.get(key)}

    @cached_property
    def shapes(self) -> NamedShapes:
        """The layer, read on first use."""
        wanted = (*_WHICH_LAYER, "crs", "encoding")
        return NamedShapes.read(
            NetworkOptions.read({key: self.settings.get(key) for key in wanted})
        )


def list_groups(study: Study) -> dict[str, Group]:
    """Each group, by the key under which the study file keeps its records."""
    groups = {name: Group(settings, [settings]) for name, settings in study.inputs.items()}
    for position, entry in enumerate(study.analyses):
        shared = None
        with suppress(InputError):
            shared = groups.get(study.inputs_of(position))
        own = Group({**(shared.settings if shared else {}), **entry}, [entry])
        if shared and own.layer == shared.layer:
            shared.tables.append(entry)
        else:
            groups[key_of(entry)] = own
    return groups


def key_of(analysis: Settings) -> str:
    return f"analysis {analysis.get('name') or analysis.get('command')}"
