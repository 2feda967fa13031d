"""The analyses' declarations, as they were when the plugin was packed. Texts are English."""

from __future__ import annotations

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

FOLDER = Path(__file__).parent
ICON = str(FOLDER / "icon.svg")
_KEYS = {"vs30_field": "VS30_MAP_FIELD"}
"""VS30_FIELD is the field of the network, as for every option that takes a number or a field."""


@dataclass(frozen=True)
class Option:
    name: str
    flag: str
    label: str
    help: str
    unit: str
    group: str
    shared: bool
    """It is an input that other analyses take too."""
    advanced: bool
    kind: str
    holds_path: bool
    may_be_map: bool
    layer: str
    """The option whose layer holds the field that this one names."""
    default: Any
    required: bool
    choices: dict[str, str]
    """The words that it offers, each with its plain name."""

    @property
    def key(self) -> str:
        """Its name in Processing."""
        return _KEYS.get(self.name, self.name.upper())


@dataclass(frozen=True)
class Analysis:
    command: str
    title: str
    question: str
    options: list[Option]


@dataclass(frozen=True)
class FaultKind:
    """What is usual for a type of fault."""

    title: str
    dip: float
    top_km: float
    widest_km: float
    magnitudes: list[float]
    from_km: list[float]
    """The shortest fault that suggests each of the magnitudes, to three digits."""


@dataclass(frozen=True)
class Catalogue:
    version: str
    analyses: list[Analysis]
    fault_kinds: list[FaultKind]


@cache
def load_catalogue() -> Catalogue:
    packed = json.loads((FOLDER / "catalogue.json").read_text(encoding="utf-8"))
    analyses = [
        Analysis(**{**each, "options": [Option(**option) for option in each["options"]]})
        for each in packed["analyses"]
    ]
    return Catalogue(
        packed["version"], analyses, [FaultKind(**each) for each in packed["fault_kinds"]]
    )
