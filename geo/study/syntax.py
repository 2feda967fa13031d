"""The study's text as people type it: its slips, its lines and its comments."""

import re
import tomllib
from collections.abc import Iterator
from typing import Any

from ..support.errors import InputError
from ..support.language import later, tr
from .schema import list_parameters

Place = tuple[str | int, ...]
_QUOTED_SETTING = re.compile(
    r'^([ \t]*(\w+)[ \t]*=[ \t]*")([^"\n]*)("[ \t]*(?:#.*)?)$', re.MULTILINE
)
_STRING = re.compile(r""""(?:[^"\\]|\\.)*"|'[^']*'""")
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


def find_line(text: str, place: Place) -> int:
    """The line of the key at `place`, or else of the table that lacks it."""
    places = [(number, here) for number, (here, _) in enumerate(_walk(text), start=1) if here]
    exact = (number for number, here in places if here[: len(place)] == place)
    return next(exact, next((number for number, here in places if here == place[:-1]), 1))


def carry_comments(old: str, new: str) -> str:
    """The new text, with the old one's comments beside the settings that remain."""
    above: dict[Place, list[str]] = {}
    beside: dict[Place, str] = {}
    waiting: list[str] = []
    for place, line in _walk_by_name(old):
        comment = line[len(_STRING.sub(lambda match: " " * len(match[0]), line).split("#")[0]) :]
        if place:
            above[place], beside[place], waiting = waiting, comment, []
        elif comment:
            waiting.append(comment)
    lines = []
    for place, line in _walk_by_name(new.rstrip()):
        lines += [*above.get(place, ()), f"{line}  {beside[place]}" if beside.get(place) else line]
    return "\n".join([*lines, *waiting, ""])


def _forgive_backslashes(match: re.Match[str]) -> str:
    """In "data\\new.shp", TOML would see a line break."""
    start, key, value, end = match.groups()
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


def _walk(text: str) -> Iterator[tuple[Place, str]]:
    """Each line, with the table or key that it begins, or () if it begins none."""
    table: Place = ()
    analyses = 0
    for line in text.split("\n"):
        if header := re.fullmatch(r"\s*\[+([^\],]+)\]+\s*(#.*)?", line):
            table = tuple(part.strip(" \"'") for part in header[1].split("."))
            analyses += table == ("analyses",)
            if table[0] == "analyses":
                table = ("analyses", analyses - 1, *table[1:])
            yield table, line
        elif key := re.match(r"""\s*([\w-]+|"[^"]*"|'[^']*')\s*[=.]""", line):
            yield (*table, key[1].strip("\"'")), line
        else:
            yield (), line


def _walk_by_name(text: str) -> Iterator[tuple[Place, str]]:
    """Like `_walk`, but an analysis is known by its name, which outlasts its position."""
    entries = parse(text, "").get("analyses")
    names = {
        position: str(entry.get("name", entry.get("command")))
        for position, entry in enumerate(entries if isinstance(entries, list) else ())
        if isinstance(entry, dict)
    }
    for place, line in _walk(text):
        yield (
            tuple(names.get(part, part) if isinstance(part, int) else part for part in place),
            line,
        )
