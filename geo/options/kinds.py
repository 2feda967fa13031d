"""The kinds of parameter. Each reads its value from command-line text or from TOML alike."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import BeforeValidator, PlainValidator

from ..support.language import tr
from ..support.text import parse_number, split_list, tidy

_T = TypeVar("_T")
_STATED = re.compile(r"\.\w+\|")


@dataclass(frozen=True)
class Kind:
    """Tells a front end which control suits a parameter."""

    name: str
    holds_path: bool = False
    may_be_map: bool = False
    """A value that ends like a file's name is a map, from which the numbers are read."""
    row: Any = None
    """Where the value may be a list of tables, the options of each."""


@dataclass(frozen=True)
class PythonObject:
    """A law or a failure mode that a program passed in. Settings record only its name."""

    value: Any


@dataclass(frozen=True)
class DrawnSite:
    """A site placed by hand, in the coordinates of the network's file (x east, y north)."""

    name: str
    x: float
    y: float
    weight: float = 1.0


def is_drawn(value: Any) -> bool:
    """Whether a plain setting holds things made on the map, such as sites or pins."""
    return isinstance(value, list) and any(isinstance(each, Mapping) for each in value)


def read_number(value: Any) -> float:
    number = parse_number(value)
    if number is None or math.isinf(number):
        raise ValueError(tr("'{value}' is not a number.", value=value))
    return number


def read_list(value: Any) -> list[Any]:
    if isinstance(value, str):
        return split_list(value)
    return list(value) if isinstance(value, list | tuple) else [value]


def read_path(value: Any) -> Path:
    if not isinstance(value, str | Path) or not str(value).strip():
        raise ValueError(tr("'{value}' is not a file name.", value=value))
    return Path(value)


def number_or_field(high: float) -> Callable[[Any], float | str]:
    """A reader that takes a number from 0 to `high`, and any other text as a field's name."""

    def read(value: Any) -> float | str:
        number = parse_number(value, decimal_comma=high <= 1)
        if number is None:
            return value if isinstance(value, str) and value else read_number(value)
        if not 0 <= number <= high:
            raise ValueError(describe_range(value, 0, high))
        return number

    return read


def describe_range(value: object, low: float, high: float) -> str:
    """Say that a value lies outside its range, and what to give instead."""
    if math.isinf(high):
        return tr("{value} is too small. Give {low:g} or more.", value=value, low=low)
    return tr(
        "{value} is out of range. Give a value from {low:g} to {high:g}.",
        value=value,
        low=low,
        high=high,
    )


def _read_sites(value: Any) -> Path | tuple[DrawnSite, ...]:
    if not isinstance(value, list | tuple):
        return read_path(value)
    return tuple(_read_drawn_site(site, number) for number, site in enumerate(value, start=1))


def _read_drawn_site(site: Any, number: int) -> DrawnSite:
    if isinstance(site, DrawnSite):
        return site
    if not (isinstance(site, Mapping) and {"x", "y"} <= set(site) <= {"name", "x", "y", "weight"}):
        raise ValueError(
            tr("Site {number} needs x and y, and may have only a name and a weight.", number=number)
        )
    name, weight = str(site.get("name", number)), read_number(site.get("weight", 1))
    if weight < 0:
        raise ValueError(f"{name}: {describe_range(weight, 0, math.inf)}")
    return DrawnSite(name, read_number(site["x"]), read_number(site["y"]), weight)


def is_listed(value: Any) -> bool:
    """Whether text lists classes, as safe=0.9 does and a.csv|encoding=cp1252 does not."""
    return isinstance(value, str) and "=" in value and not _STATED.search(value)


def read_pairs(value: Any, read: Callable[[Any], _T], how: str) -> Path | dict[str, _T]:
    """A table given as a=b,c=d, as a mapping or as a file. `how` says how to write the first."""
    if is_listed(value):
        entries = [entry.rpartition("=") for entry in split_list(value)]
        if not all(equals for _, equals, _ in entries):
            raise ValueError(how)
        value = {name: meaning for name, _, meaning in entries}
    if isinstance(value, Mapping):
        return {str(name).strip(): read(meaning) for name, meaning in value.items()}
    return read_path(value)


def _read_classes(value: Any) -> Path | dict[str, float]:
    how = tr("Write classes as safe=0.9,weak=0.5 with a decimal point.")
    return read_pairs(value, read_number, how)


def _read_conditions(value: Any) -> tuple[str, ...]:
    return tuple(map(str, value)) if isinstance(value, list | tuple) else (str(value),)


Number = Annotated[float, BeforeValidator(read_number), Kind("number")]
Numbers = Annotated[tuple[Number, ...], BeforeValidator(read_list), Kind("numbers")]
Integers = Annotated[tuple[int, ...], BeforeValidator(read_list), Kind("numbers")]
Names = Annotated[
    tuple[str, ...],
    PlainValidator(lambda value: tuple(map(tidy, read_list(value)))),
    Kind("names"),
]
FieldName = Annotated[str, Kind("field")]
ChanceOrField = Annotated[float | str, PlainValidator(number_or_field(1)), Kind("number_or_field")]
AmountOrField = Annotated[
    float | str, PlainValidator(number_or_field(math.inf)), Kind("number_or_field")
]
InputFile = Annotated[Path, PlainValidator(read_path), Kind("file", holds_path=True)]
LineFile = Annotated[Path, PlainValidator(read_path), Kind("lines", holds_path=True)]
SiteInput = Annotated[
    Path | tuple[DrawnSite, ...], PlainValidator(_read_sites), Kind("sites", holds_path=True)
]
Classes = Annotated[
    Path | dict[str, float], PlainValidator(_read_classes), Kind("classes", holds_path=True)
]
Conditions = Annotated[tuple[str, ...], PlainValidator(_read_conditions), Kind("conditions")]
