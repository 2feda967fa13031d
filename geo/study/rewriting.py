"""Putting new values into a study's text, and leaving the rest as it was typed.

tomlkit edits one statement at a time. Given the whole file, it would file the comment above a
heading under the table before, and gather analyses that were typed apart.
"""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from tomlkit.exceptions import TOMLKitError

from ..support.errors import InputError
from .syntax import Place, Statement, list_statements, parse
from .toml_values import (
    change_setting,
    find_comment,
    fits_a_line,
    is_same,
    pair_items,
    spell,
    spell_key,
)

_Keys = tuple[str, ...]
_NOWHERE: Place = (-1,)
"""The old place of something new."""


def rewrite(text: str, values: dict[str, Any]) -> str:
    """TOML for `values`, with the comments, order and spelling of `text` wherever they still apply."""
    with suppress(InputError, TOMLKitError):
        old = _Rewriter(text)
        tables = old.write(values)
        # The typed order of the tables holds unless the entries of a list have changed places.
        for ordered in (_in_typed_order(tables), tables):
            with suppress(InputError):
                if is_same(parse(new := _join(ordered) + old.footer, ""), values):
                    return new
    return _join(_Rewriter("").write(values))


@dataclass
class _Piece:
    """A setting, or a heading with its settings."""

    text: str
    line: int | None = None
    """Where it was typed, unless it is new."""
    settings: list["_Piece"] = field(default_factory=list)


class _Rewriter:
    """Places lead into the old text, and keys into the new one."""

    def __init__(self, text: str) -> None:
        self._values = parse(text, "")
        self._typed: dict[Place, Statement] = {}
        self._above: dict[Place, str] = {}
        self._loose: dict[Place, list[_Piece]] = defaultdict(list)
        """The comments of each table that belong to none of its settings."""
        self._headed: set[Place] = set()
        """What has a heading, or holds something that has."""
        self._dotted: set[Place] = set()
        gap: list[Statement] = []
        for each in list_statements(text):
            if not each.place:
                gap.append(each)
                continue
            self._typed[each.place] = each
            self._above[each.place] = self._share_out(gap, before_setting=not each.is_heading)
            gap = []
            self._headed.update(each.table[:end] for end in range(1, len(each.table) + 1))
            self._dotted.update(
                each.place[:end] for end in range(len(each.table) + 1, len(each.place))
            )
        touching = all(each.text.strip() for each in gap)
        self.footer = self._share_out(gap, before_setting=False, loose=touching)

    def write(self, values: dict[str, Any]) -> list[_Piece]:
        settings, tables = self._contents((), (), self._values, values)
        return [_Piece("", 0, _in_typed_order([*settings, *self._loose[()]])), *tables]

    def _share_out(self, gap: list[Statement], *, before_setting: bool, loose: bool = False) -> str:
        """The part of a gap that goes with what follows. The rest stays in the table that it is in."""
        blanks = [at for at, each in enumerate(gap) if not each.text.strip()] or [0]
        cut = len(gap) if loose else blanks[-1 if before_setting else 0]
        for each in gap[:cut]:
            self._loose[each.table].append(_Piece(each.text, each.line))
        return "".join(each.text for each in gap[cut:])

    def _contents(
        self, place: Place, keys: _Keys, old: Any, new: dict[str, Any], dotted: _Keys = ()
    ) -> tuple[list[_Piece], list[_Piece]]:
        """A table's own settings, and the tables under it."""
        settings, tables = [], []
        for key, value in new.items():
            at, inner = (*place, key), (*keys, key)
            was = old.get(key) if isinstance(old, dict) else None
            if at in self._dotted and isinstance(value, dict) and value:
                more, under = self._contents(at, inner, was, value, (*dotted, key))
                settings += more
                tables += under
            elif not self._takes_heading(at, inner, was, value):
                settings.append(self._setting(at, (*dotted, key), was, value))
            elif isinstance(value, dict):
                tables += self._table(at, inner, was, value, "[{}]")
            else:
                tables += self._entries(at, inner, was, value)
        return settings, tables

    def _takes_heading(self, place: Place, keys: _Keys, old: Any, new: Any) -> bool:
        is_list = isinstance(new, list) and new and all(isinstance(each, dict) for each in new)
        if not (is_list or isinstance(new, dict)):
            return False
        if type(old) is type(new) and (old or not new):
            return place in self._headed
        if len(keys) == 1 or (len(keys) == 2 and keys[0] != "analyses"):
            return True
        # Points read best as rows.
        return not all("x" in each for each in new) if is_list else not fits_a_line(new)

    def _entries(self, place: Place, keys: _Keys, old: Any, new: list[Any]) -> list[_Piece]:
        is_typed = (*place, 0) in self._typed
        pairs, tables = pair_items(old if is_typed else [], new), []
        for now, entry in enumerate(new):
            if now in pairs:
                tables += self._table((*place, pairs[now]), keys, old[pairs[now]], entry, "[[{}]]")
            else:
                # The first entry takes the comments of a setting that has become a list.
                at = place if now == 0 and not is_typed else _NOWHERE
                first, *under = self._table(_NOWHERE, keys, None, entry, "[[{}]]")
                first.text = self._heading(at, f"[[{spell_key(*keys)}]]")
                tables += [first, *under]
        return tables

    def _table(
        self, place: Place, keys: _Keys, old: Any, new: dict[str, Any], brackets: str
    ) -> list[_Piece]:
        settings, tables = self._contents(place, keys, old, new)
        settings = _in_typed_order([*settings, *self._loose[place]])
        if (typed := self._typed.get(place)) and typed.is_heading:
            return [_Piece(self._above[place] + typed.text, typed.line, settings), *tables]
        heading = self._heading(place, brackets.format(spell_key(*keys)))
        if tables and not settings and brackets == "[{}]" and "#" not in heading:
            return tables
        return [_Piece(heading, None, settings), *tables]

    def _heading(self, place: Place, text: str) -> str:
        return "\n" + self._with_comments(place, text)

    def _setting(self, place: Place, keys: _Keys, old: Any, new: Any) -> _Piece:
        typed = self._typed.get(place)
        if typed is None or typed.is_heading:
            return _Piece(self._with_comments(place, f"{spell_key(*keys)} = {spell(new)}"))
        text = typed.text if is_same(old, new) else change_setting(typed.text, len(keys), old, new)
        return _Piece(self._above[place] + text, typed.line)

    def _with_comments(self, place: Place, text: str) -> str:
        """A new statement, with the comments of one that gave this value in another form."""
        typed = self._typed.get(place) or self._typed.get((*place, 0))
        if typed is None:
            return text + "\n"
        return self._above[typed.place].lstrip("\n") + text + find_comment(typed.text) + "\n"


def _in_typed_order(pieces: list[_Piece]) -> list[_Piece]:
    """What is new follows the piece that it followed before sorting."""
    lines = [0]
    for piece in pieces:
        lines.append(lines[-1] if piece.line is None else piece.line)
    return [pieces[at] for at in sorted(range(len(pieces)), key=lambda at: lines[at + 1])]


def _join(pieces: Iterable[_Piece]) -> str:
    return "".join(piece.text + _join(piece.settings) for piece in pieces)
