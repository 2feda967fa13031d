"""Writing one value as TOML, and changing it under the comments that it has."""

import json
import re
import tomllib
from collections import Counter, defaultdict, deque
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import tomlkit
from tomlkit import TOMLDocument
from tomlkit.items import AoT, Table

_WIDTH = 80
_COMMENT = re.compile(r""""(?:[^"\\]|\\.)*"|'[^']*'|(#.*)""")


def is_same(old: Any, new: Any) -> bool:
    """Unlike `==`, this tells 1 from true, and takes nan for nan."""
    return _signature(old) == _signature(new)


def fits_a_line(value: Any) -> bool:
    return len(_spell_flat(value)) <= _WIDTH


def spell_key(*parts: str) -> str:
    return ".".join(_escape_safely(tomlkit.key(part).as_string()) for part in parts)


def spell(value: Any) -> str:
    """A value on one line, except that a long list, or one of tables, has a line for each item."""
    several = isinstance(value, list) and len(value) > 1
    if several and (isinstance(value[0], dict) or not fits_a_line(value)):
        return _spell_rows(value)
    return _spell_flat(value)


def change_setting(text: str, depth: int, old: Any, new: Any) -> str:
    """A `key = value` statement with another value. `depth` counts the parts of its dotted key."""
    document = tomlkit.parse(text)
    table: Any = document
    for _ in range(depth - 1):
        (table,) = table.values()
    (key,) = table
    if isinstance(old, list) and isinstance(new, list) and "#" in (typed := table[key].as_string()):
        table[key] = tomlkit.value(_change_list(typed, old, new))
    else:
        table[key] = tomlkit.value(spell(new))
    return document.as_string()


def find_comment(text: str) -> str:
    """The comment beside a heading or a setting, with the space before it."""
    item: Any = tomlkit.parse(text)
    while isinstance(item, TOMLDocument | Table | AoT) and len(item):
        item = item[0] if isinstance(item, AoT) else item.item(next(iter(item)))
    return str(item.trivia.comment_ws + item.trivia.comment) if item.trivia.comment else ""


def pair_items(old: list[Any], new: list[Any]) -> dict[int, int]:
    """The old position of each new item that was there before, even if it has been edited."""
    unchanged: dict[str, deque[int]] = defaultdict(deque)
    for was, item in enumerate(old):
        unchanged[_signature(item)].append(was)
    pairs = {
        now: waiting.popleft()
        for now, item in enumerate(new)
        if (waiting := unchanged.get(_signature(item)))
    }
    taken = set(pairs.values())
    before, after = _list_settings(old, taken), _list_settings(new, set(pairs))
    names = Counter(_name(item) for item in old if isinstance(item, dict))
    likely = []
    for was, settings in before.items():
        name = _name(old[was])
        for now, others in after.items():
            other, shared = _name(new[now]), len(settings & others)
            # The window numbers analyses that were typed with the same name.
            renumbered = name and names[name] > 1 and re.sub(r"-\d+$", "", other) == name
            if (name == other and (name or shared)) or renumbered:
                likely.append((-shared, abs(was - now), was, now))
    for *_, was, now in sorted(likely):
        if now not in pairs and was not in taken:
            pairs[now] = was
            taken.add(was)
    return pairs


def _change_list(text: str, old: list[Any], new: list[Any]) -> str:
    """Item by item, since each may have a comment. Failing that, the comments go to the top."""
    pairs = dict(sorted(pair_items(old, new).items()))
    if list(pairs.values()) == sorted(pairs.values()):
        array = tomlkit.array(text)
        for was in sorted(set(range(len(old))) - set(pairs.values()), reverse=True):
            del array[was]
        for now, item in enumerate(new):
            if now not in pairs:
                array.insert(now, tomlkit.value(_spell_flat(item)))
            elif not is_same(old[pairs[now]], item):
                array[now] = tomlkit.value(_spell_flat(item))
        # tomlkit misplaces commas in some layouts.
        with suppress(ValueError):
            if is_same(tomllib.loads(f"list = {array.as_string()}")["list"], new):
                return array.as_string()
    return _spell_rows(new, filter(None, _COMMENT.findall(text)))


def _spell_rows(items: list[Any], comments: Iterable[str] = ()) -> str:
    rows = [*comments, *(f"{_spell_flat(item)}," for item in items)]
    return "[\n" + "".join(f"    {row}\n" for row in rows) + "]"


def _spell_flat(value: Any) -> str:
    if isinstance(value, dict):
        pairs = ", ".join(f"{spell_key(key)} = {_spell_flat(each)}" for key, each in value.items())
        return f"{{ {pairs} }}" if value else "{}"
    if isinstance(value, list):
        return f"[{', '.join(map(_spell_flat, value))}]"
    if isinstance(value, str) and "\\" in value and "'" not in value and value.isprintable():
        return tomlkit.string(value, literal=True).as_string()
    return _escape_safely(tomlkit.item(value).as_string())


def _escape_safely(text: str) -> str:
    """Reading takes short escapes in a path for Windows folders, and tomllib knows no \\e."""
    codes = dict(zip("btnfre\\", "\b\t\n\f\r\x1b\\", strict=True))
    return re.sub(r"\\([btnfre\\])", lambda match: f"\\u{ord(codes[match[1]]):04x}", text)


def _signature(value: Any) -> str:
    return json.dumps(value, sort_keys=True, default=str)


def _name(table: dict[str, Any]) -> str:
    return str(table.get("name") or table.get("command", ""))


def _list_settings(items: list[Any], paired: set[int]) -> dict[int, set[str]]:
    return {
        position: set(map(_signature, item.items()))
        for position, item in enumerate(items)
        if isinstance(item, dict) and position not in paired
    }
