"""The sections, lines and words of an EPANET input file, split as EPANET splits them."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ..support import limits
from ..support.errors import InputError
from ..support.language import tr
from ..support.notes import HARMLESS, UNKNOWN, Notes
from ..support.text import describe_unknown, suggest
from .encoding import detect_codec, read_text, require_codec
from .paths import require_file, unopenable

_READ = (
    "JUNCTIONS", "RESERVOIRS", "TANKS", "PIPES", "PUMPS", "VALVES", "DEMANDS", "STATUS",
    "OPTIONS", "COORDINATES", "VERTICES", "TAGS", "CONTROLS", "RULES", "PATTERNS",
)  # fmt: skip
_NOT_READ = (
    "TITLE", "SOURCES", "EMITTERS", "LEAKAGE", "CURVES", "QUALITY", "ROUGHNESS",
    "ENERGY", "REACTIONS", "MIXING", "REPORT", "TIMES", "LABELS", "BACKDROP", "END",
)  # fmt: skip
_OTHER_PROGRAMS = {
    "SWMM": rb"\[(CONDUITS|SUBCATCHMENTS|OUTFALLS|XSECTIONS|RAINGAGES)\]|FLOW_(UNITS|ROUTING)\s",
    "EPANET-MSX": rb"\[SPECIES\]",
    "Abaqus": rb"\*(NODE|ELEMENT)[ \t]*[,\r\n]",
}
_NAMES_FILE = re.compile(rb"(?i)HYDR|MAP")
"""Options by which the toolkit would read or write other files."""
_WORD = re.compile(rb'"([^"]*)"?|([^ \t\x1a]+)')


@dataclass(frozen=True)
class Record:
    """One line of a section."""

    file: str
    line: int
    words: list[str]

    def place(self, problem: str) -> str:
        return tr("{file}, line {line}: {problem}", file=self.file, line=self.line, problem=problem)

    def error(self, problem: str) -> InputError:
        return InputError(self.place(problem))

    def word(self, position: int) -> str:
        if position >= len(self.words):
            raise self.error(tr("A value is missing. Export the file from EPANET again."))
        return self.words[position]

    def keyword(self, position: int, *keywords: str) -> str | None:
        """The keyword that a word begins with, in either case, which is all that EPANET asks."""
        word = self.words[position].upper() if position < len(self.words) else ""
        return next((each for each in keywords if word.startswith(each)), None)

    def choice(self, position: int, keywords: Collection[str]) -> str:
        if keyword := self.keyword(position, *keywords):
            return keyword
        raise self.error(describe_unknown(self.word(position).upper(), keywords))

    def number(self, position: int, *, low: float = -1e12, default: float | None = None) -> float:
        if default is not None and position >= len(self.words):
            return default
        text = self.word(position)
        with suppress(ValueError):
            if low <= float(text) <= 1e12:
                return float(text)
        raise self.error(tr("'{value}' is not a possible number here. Correct it.", value=text))

    def node(self, position: int, nodes: Mapping[str, int]) -> int:
        if (name := self.word(position)) not in nodes:
            raise self.error(
                tr("'{name}' is not a junction, reservoir or tank. Correct the id.", name=name)
            )
        return nodes[name]


Sections = defaultdict[str, list[Record]]


def read_sections(path: Path, notes: Notes, *, encoding: str | None) -> tuple[Sections, bytes]:
    """The lines of each section that describes the layout, by the section's full name.

    With them comes the whole file for the toolkit: line for line, but without its comments.
    """
    data = _read_bytes(path)
    if b"\0" in data[:1000]:  # UTF-16, as Notepad may save it.
        data, encoding = read_text(path, notes, encoding=encoding).encode(), "utf-8"
    data = data.removeprefix(b"\xef\xbb\xbf")
    _refuse_other_programs(data, path.name)

    # Titles, labels and comments are dropped as bytes, so their encoding does not matter.
    lines, kept, section = [], [], None
    for line, content in enumerate(data.splitlines(), start=1):
        content = content.partition(b";")[0].strip()
        if content.startswith(b"["):
            heading = Record(path.name, line, [content.decode("ascii", "replace")])
            if (section := _name_section(heading, notes)) == "END":
                break
        elif section in _READ and (words := [a or b for a, b in _WORD.findall(content)]):
            lines.append((section, line, words))
        is_idle = section in ("TITLE", "LABELS", "BACKDROP", "REPORT") and content[:1] != b"["
        is_idle |= section == "OPTIONS" and bool(_NAMES_FILE.match(content))
        # Without padding, quotes make the toolkit lose count of the words.
        kept.append(b"" if is_idle else content + b"  " * content.count(b'"'))

    used = b" ".join(word for _, _, words in lines for word in words)
    codec = require_codec(encoding) if encoding else None
    codec = _choose_codec(used, data, codec, path.name, notes)
    sections: Sections = defaultdict(list)
    for name, line, words in lines:
        sections[name].append(Record(path.name, line, [word.decode(codec) for word in words]))
    return sections, b"\n".join([*kept, b""])


def _read_bytes(path: Path) -> bytes:
    require_file(path)
    try:
        limits.TEXT_MB.check(path.stat().st_size / 1e6, path.name)
        return path.read_bytes()
    except OSError as error:
        raise unopenable(path, error) from None


def _refuse_other_programs(data: bytes, file: str) -> None:
    for program, sign in _OTHER_PROGRAMS.items():
        if re.search(rb"(?im)^[ \t]*(?:" + sign + rb")", data):
            raise InputError(
                tr(
                    "{file} is an input file for {program}, not an EPANET network with [PIPES]. "
                    "Choose an EPANET file, or export the lines as a GIS layer.",
                    file=file,
                    program=program,
                )
            )


def _name_section(heading: Record, notes: Notes) -> str | None:
    """Up to version 2.2, EPANET knows a section by its first four letters."""
    written = heading.words[0][1:].partition("]")[0].strip().upper()
    for name in (*_READ, *_NOT_READ):
        if written.startswith(name[:4]):
            return name
    hint = suggest(written, _READ)
    problem = tr("EPANET has no section [{name}], so it was passed over.", name=written)
    notes.warn(heading.place(problem + hint), impact=UNKNOWN if hint else HARMLESS)
    return None


def _choose_codec(used: bytes, whole: bytes, stated: str | None, file: str, notes: Notes) -> str:
    """An encoding that keeps different ids different. To EPANET they are only bytes."""
    for evidence in (used, whole):
        with suppress(InputError, UnicodeError):
            said = Notes()
            codec = stated or detect_codec(evidence, origin=file, notes=said)
            used.decode(codec)
            notes.adopt(said)
            return codec
    notes.warn(
        tr(
            "{file}: ids and tags were read as Latin-1. If they look wrong, give the right "
            "encoding with --encoding.",
            file=file,
        ),
        impact=HARMLESS,
    )
    return "latin-1"
