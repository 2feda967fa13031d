"""The study's text as people type it: its slips and its lines."""

import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ..support.errors import InputError
from ..support.language import later, tr
from .schema import list_parameters

Place = tuple[str | int, ...]
_QUOTED_SETTING = re.compile(
    r'^([ \t]*(\w+)[ \t]*=[ \t]*")([^"\n]*)("[ \t]*(?:#.*)?)$', re.MULTILINE
)
_STRING = re.compile(r""""(?:[^"\\]|\\.)*"|'[^']*'""")
_MAY_CLOSE = re.compile(r"""(\]|}|"{3}|'{3})\s*(#|$)""")
_HINTS = (
    (r"[“”‘’＂＇「」]", later('Use plain quotes ("), not curly or full-width ones.')),
    (
        r"[\u3000\xa0＝［］，＃．０-９]",
        later("Outside quotes, use half-width signs, digits and spaces."),
    ),
    (r"""["']""", later('A quote (") is missing or left over.')),
    (r"=\s*(True|False|TRUE|FALSE)\s*$", later("Write true and false in small letters.")),
    (
        r"=\s*-?(\d+,\d+|\.\d+|[\d.]+\s*%)\s*$",
        later("Write numbers like 0.9 or 10000, and lists like [5, 10]."),
    ),
    (r"=\s*$", later("Give the setting a value, or remove the line.")),
    (r"=\s*[^\s\[{§]", later('Put text in quotes, as in network = "roads.shp".')),
    (r"^\s*\[", later('Write headings like [inputs.roads], [inputs."道路"] or [[analyses]].')),
    (r"", later("Write each setting as name = value, and begin comments with #.")),
)


@dataclass(frozen=True)
class Statement:
    """A heading, a setting, a comment or a blank line."""

    line: int
    text: str
    table: Place
    """The table that it lies in, or begins."""
    place: Place
    """What it gives a value to: () for a comment or a blank line."""

    @property
    def is_heading(self) -> bool:
        return bool(self.place) and self.place == self.table


def parse(text: str, file: str) -> dict[str, Any]:
    """Read TOML, forgiving the backslashes of a path pasted from Windows."""
    text = _QUOTED_SETTING.sub(_forgive_backslashes, text)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        lines = text.rstrip().split("\n")
        stated = re.search(r"at line (\d+)", str(error))
        number = min(int(stated[1]), len(lines)) if stated else len(lines)
        raise InputError(
            tr(
                "{file}, line {line}: {problem}",
                file=file,
                line=number,
                problem=f"{lines[number - 1].strip()[:80]} ← {_hint(lines[number - 1], str(error))}",
            )
        ) from None


def list_statements(text: str) -> list[Statement]:
    """The statements of a text that parses, with its Windows paths put right."""
    statements, number = [], 1
    table: Place = ()
    last_entry: dict[Place, int] = {}
    for each in _cut(_QUOTED_SETTING.sub(_forgive_backslashes, text)):
        bare = _STRING.sub(lambda match: "§" * len(match[0]), each)
        place: Place = ()
        if bare.lstrip().startswith("["):
            *parents, key = _list_keys(each)
            for parent in parents:
                place += (parent,)
                place += (last_entry[place],) if place in last_entry else ()
            place += (key,)
            if bare.lstrip().startswith("[["):
                last_entry[place] = last_entry.get(place, -1) + 1
                place += (last_entry[place],)
            table = place
        elif "=" in bare.partition("#")[0]:
            place = (*table, *_list_keys(each[: bare.index("=")] + "= 0"))
        statements.append(Statement(number, each, table, place))
        number += each.count("\n")
    return statements


def find_line(text: str, place: Place) -> int:
    """The line of the key at `place`, or else of the table that lacks it."""
    places = [(each.line, each.place) for each in list_statements(text) if each.place]
    exact = (number for number, here in places if here[: len(place)] == place)
    return next(exact, next((number for number, here in places if here == place[:-1]), 1))


def _forgive_backslashes(match: re.Match[str]) -> str:
    """In "data\\new.shp", TOML would see a line break."""
    start, key, value, end = match.groups()
    if _STRING.match(match[0], len(start) - 1) and (len(value) - len(value.rstrip("\\"))) % 2:
        return match[0]  # That quote is escaped, and the text goes on to a later one.
    parameter = list_parameters().get(key)
    if parameter and parameter.names_file(value):
        value = re.sub(r"^\\{2,}", "//", value)
        value = re.sub(r"\\\\|\\(?!u[0-9a-fA-F]{4})", "/", value)
    return start + value + end


def _hint(line: str, reason: str) -> str:
    if re.search("overwrite|twice|[Dd]uplicate", reason):
        return tr("This is given twice. Remove one.")
    if re.search("Unescaped|hex value", reason):
        return tr("Write / or \\\\ in place of \\.")
    if "Unclosed" in reason:
        return tr("A comma or a closing bracket is missing, here or just above.")
    bare = _STRING.sub("§", line).partition("#")[0]
    return next(tr(hint) for pattern, hint in _HINTS if re.search(pattern, bare))


def _cut(text: str) -> Iterator[str]:
    """Each line, except that the lines of one value stay together."""
    lines: list[str] = []
    for line in text.removesuffix("\n").split("\n") if text else ():
        lines.append(line + "\n")
        # Trying at every row of a long list would take quadratic time.
        if len(lines) == 1 or _MAY_CLOSE.search(line):
            try:
                tomllib.loads(statement := "".join(lines))
            except ValueError:
                continue
            yield statement
            lines = []


def _list_keys(text: str) -> Iterator[str]:
    """The parts of a heading or of a dotted key, without their quotes."""
    nested: Any = tomllib.loads(text)
    while nested and isinstance(nested, dict):
        ((key, nested),) = nested.items()
        yield key
