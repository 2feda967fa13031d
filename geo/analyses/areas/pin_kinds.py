"""Assignments by hand, as options. They name places by coordinates, which outlive node numbers."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from pydantic import PlainValidator

from ...options.kinds import Kind, read_number, read_path
from ...support.language import tr


@dataclass(frozen=True)
class Pin:
    """A place, in the coordinates of the network's file, that the search must leave to a base."""

    x: float
    y: float
    base: str


@dataclass(frozen=True)
class Move:
    """Places that go over to a base together, after the search."""

    base: str
    at: tuple[tuple[float, float], ...]


def _read_pin(pin: Any, number: int) -> Pin:
    if not (isinstance(pin, Mapping) and set(pin) == {"x", "y", "base"}):
        raise ValueError(tr("Pin {number} needs x, y and base, and nothing else.", number=number))
    return Pin(read_number(pin["x"]), read_number(pin["y"]), str(pin["base"]))


def _read_move(move: Any, number: int) -> Move:
    match move:
        case {"base": base, "at": [*points], **rest} if not rest and all(
            isinstance(point, list | tuple) and len(point) == 2 for point in points
        ):
            return Move(str(base), tuple((read_number(x), read_number(y)) for x, y in points))
    raise ValueError(tr("Move {number} needs base, and at: a list of [x, y] pairs.", number=number))


def _read_pins(value: Any) -> Path | tuple[Pin, ...]:
    if not isinstance(value, list | tuple):
        return read_path(value)
    return tuple(_read_pin(pin, number) for number, pin in enumerate(value, start=1))


def _read_moves(value: Any) -> Path | tuple[Move, ...]:
    if not isinstance(value, list | tuple):
        return read_path(value)
    return tuple(_read_move(move, number) for number, move in enumerate(value, start=1))


Pins = Annotated[Path | tuple[Pin, ...], PlainValidator(_read_pins), Kind("pins", holds_path=True)]
Moves = Annotated[
    Path | tuple[Move, ...], PlainValidator(_read_moves), Kind("moves", holds_path=True)
]
