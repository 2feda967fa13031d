"""The kinds of parameter that describe an earthquake: its zone, magnitude and position."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Annotated, Any

from pydantic import PlainValidator

from ..support.language import tr
from ..support.text import fold, split_list
from .kinds import Kind, describe_range, read_list, read_number, read_path

PRESETS = ("kanto",)
"""The zones of resources/models/zones.toml."""
MAGNITUDE_LIMITS = (4, 9.5)
ZONE_LIMITS = {
    "strike": (-360, 360),
    "length_km": (0.01, 1500),
    "width_km": (0.01, 500),
    "dip": (0, 90),
    "top_km": (0, 700),
}


@dataclass(frozen=True)
class DippingRectangle:
    """The top edge starts at x, y and runs along `strike`, and the plane dips to its right."""

    x: float
    y: float
    strike: float
    length_km: float
    width_km: float
    dip: float
    top_km: float


class ZoneTable(DippingRectangle):
    """A zone as a study holds it: in the network file's coordinates, and from true north."""


def check_zone(values: Mapping[str, float]) -> None:
    """Raise ValueError for the first parameter that no fault could have."""
    for name, (low, high) in ZONE_LIMITS.items():
        if not (math.isfinite(values[name]) and low <= values[name] <= high):
            problem = describe_range(f"{values[name]:g}", low, high)
            raise ValueError(
                tr("This zone is impossible. {name}: {problem}", name=name, problem=problem)
            )


def is_written_out(value: Any) -> bool:
    """Whether text is a preset's name or a list of parameters, and so not a path."""
    if not isinstance(value, str):
        return False
    return fold(value) in PRESETS or ("=" in value and not set("/\\|") & set(value))


def _read_zone(value: Any) -> Path | str | ZoneTable:
    if is_written_out(value):
        if fold(value) in PRESETS:
            return fold(value)
        value = {fold(key): n for key, _, n in (item.partition("=") for item in split_list(value))}
    if isinstance(value, ZoneTable):
        value = vars(value)
    if not isinstance(value, Mapping):
        return read_path(value)
    names = [each.name for each in fields(ZoneTable)]
    if set(value) != set(names):
        raise ValueError(tr("A zone needs these and no others: {names}.", names=", ".join(names)))
    numbers = {name: read_number(value[name]) for name in names}
    check_zone(numbers)
    return ZoneTable(**numbers)


def _read_within(value: Any, low: float, high: float) -> float:
    if not low <= (number := read_number(value)) <= high:
        raise ValueError(describe_range(value, low, high))
    return number


def _read_magnitude(value: Any) -> float:
    return _read_within(value, *MAGNITUDE_LIMITS)


def _read_magnitudes(value: Any) -> tuple[float, ...]:
    return tuple(_read_magnitude(each) for each in read_list(value) or [""])


def _read_position(value: Any) -> tuple[float, float]:
    if len(shares := read_list(value)) != 2:
        raise ValueError(tr("Give two numbers from 0 to 1, such as 0.5,0.5."))
    return _read_within(shares[0], 0, 1), _read_within(shares[1], 0, 1)


Magnitude = Annotated[float, PlainValidator(_read_magnitude), Kind("number")]
Magnitudes = Annotated[tuple[float, ...], PlainValidator(_read_magnitudes), Kind("numbers")]
Position = Annotated[tuple[float, float], PlainValidator(_read_position), Kind("numbers")]
ZoneInput = Annotated[
    Path | str | ZoneTable, PlainValidator(_read_zone), Kind("zone", holds_path=True)
]
