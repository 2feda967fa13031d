"""EPANET input files, as tables of nodes and links in metric units."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ...reliability.arrays import Floats, Ints
from ..support import limits
from ..support.errors import InputError
from ..support.language import tr
from ..support.notes import Notes, name_some
from .encoding import read_text

SUFFIX = ".inp"
DEMAND_FIELD = "demand_m3d"
_GALLON_M3, _FOOT_M, _INCH_MM = 0.003785411784, 0.3048, 25.4
# Cubic metres a day in each unit of flow. The unit of flow also decides the units of length.
_US_FLOWS = {
    "CFS": _FOOT_M**3 * 86400,
    "GPM": _GALLON_M3 * 1440,
    "MGD": _GALLON_M3 * 1e6,
    "IMGD": 4546.09,
    "AFD": _FOOT_M**3 * 43560,
}
_SI_FLOWS = {"LPS": 86.4, "LPM": 1.44, "MLD": 1000.0, "CMH": 24.0, "CMD": 1.0, "CMS": 86400.0}
_NODE_SECTIONS = {"JUNCTIONS": "junction", "RESERVOIRS": "reservoir", "TANKS": "tank"}
_LINK_SECTIONS = {"PIPES": "pipe", "PUMPS": "pump", "VALVES": "valve"}
_ONE_WAY = {"CV", "PRV", "PSV"}
_WORD = re.compile(r'"([^"]*)"|([^ \t]+)')


@dataclass(frozen=True, eq=False)
class WaterModel:
    """What an EPANET file says about its network."""

    nodes: pd.DataFrame
    node_xy: Floats
    """NaN where a node is not drawn."""
    links: pd.DataFrame
    ends: Ints
    bends: dict[int, list[tuple[float, float]]]
    """The vertices drawn between a link's ends, by its row."""


@dataclass(frozen=True)
class _Record:
    """One line of a section."""

    file: str
    line: int
    words: list[str]

    def error(self, problem: str) -> InputError:
        return InputError(
            tr("{file}, line {line}: {problem}", file=self.file, line=self.line, problem=problem)
        )

    def word(self, position: int) -> str:
        if position >= len(self.words):
            raise self.error(tr("A value is missing. Export the file from EPANET again."))
        return self.words[position]

    def number(self, position: int, *, low: float = -1e12, default: float | None = None) -> float:
        if default is not None and position >= len(self.words):
            return default
        text = self.word(position)
        try:
            if low <= float(text) <= 1e12:
                return float(text)
        except ValueError:
            pass
        raise self.error(tr("'{value}' is not a possible number here. Correct it.", value=text))

    def node(self, position: int, nodes: dict[str, int]) -> int:
        if (name := self.word(position)) not in nodes:
            raise self.error(
                tr("'{name}' is not a junction, reservoir or tank. Correct the id.", name=name)
            )
        return nodes[name]


_Sections = defaultdict[str, list[_Record]]


def read_epanet(path: Path, notes: Notes, *, encoding: str | None = None) -> WaterModel:
    """Read the layout and base demands. Hydraulics, patterns and controls are passed over."""
    sections = _split_sections(read_text(path, notes, encoding=encoding), path.name)
    if not any(sections[name] for name in _LINK_SECTIONS):
        raise InputError(
            tr("{file} has no [PIPES] section. Choose an EPANET input file.", file=path.name)
        )
    unit = _read_flow_unit(sections)
    m_per_length, mm_per_diameter = (_FOOT_M, _INCH_MM) if unit in _US_FLOWS else (1.0, 1.0)
    notes.assume(
        tr(
            "{file} gives flows in {unit}. Lengths, diameters and base demands were converted to "
            "m, mm and m³ a day.",
            file=path.name,
            unit=unit,
        )
    )
    nodes = [(kind, each) for name, kind in _NODE_SECTIONS.items() for each in sections[name]]
    links = [(kind, each) for name, kind in _LINK_SECTIONS.items() for each in sections[name]]
    limits.FEATURES.check(len(links), path.name)
    node_row, link_row = _index(nodes), _index(links)

    node_table = pd.DataFrame({"id": list(node_row), "type": [kind for kind, _ in nodes]})
    demand = _read_demands(sections, node_row) * (_US_FLOWS | _SI_FLOWS)[unit]
    if (demand < 0).any():
        notes.warn(
            tr(
                "{file}: the negative demands (inflows) at {names} count as 0, and not as sources.",
                file=path.name,
                names=name_some(node_table["id"][demand < 0]),
            )
        )
    node_table[DEMAND_FIELD] = demand.clip(0)
    link_table = pd.DataFrame([_describe(*link, m_per_length, mm_per_diameter) for link in links])
    for record in sections["STATUS"]:
        status = record.word(1).lower()
        if record.words[0] in link_row and status in ("open", "closed"):
            link_table.loc[link_row[record.words[0]], "status"] = status
    for table, rows, kind in ((node_table, node_row, "NODE"), (link_table, link_row, "LINK")):
        tagged = [each for each in sections["TAGS"] if each.words[0].upper() == kind]
        if tags := {each.word(1): each.word(2) for each in tagged}:
            table["tag"] = [tags.get(name, "") for name in rows]

    # Like EPANET, pass over the drawing of whatever has since been deleted.
    node_xy = np.full((len(nodes), 2), np.nan)
    for record in sections["COORDINATES"]:
        if record.words[0] in node_row:
            node_xy[node_row[record.words[0]]] = record.number(1), record.number(2)
    bends = defaultdict(list)
    for record in sections["VERTICES"]:
        if record.words[0] in link_row:
            bends[link_row[record.words[0]]].append((record.number(1), record.number(2)))
    ends = np.array([(each.node(1, node_row), each.node(2, node_row)) for _, each in links])
    return WaterModel(node_table, node_xy, link_table, ends, dict(bends))


def _split_sections(text: str, file: str) -> _Sections:
    sections: _Sections = defaultdict(list)
    section = ""
    for line, content in enumerate(re.split(r"\r\n?|\n", text), start=1):
        content = content.partition(";")[0].strip()
        if content.startswith("["):
            section = content[1:].partition("]")[0].strip().upper()
            if section == "END":
                break
        elif content:
            words = [quoted or plain for quoted, plain in _WORD.findall(content)]
            sections[section].append(_Record(file, line, words))
    return sections


def _read_flow_unit(sections: _Sections) -> str:
    unit = "GPM"  # EPANET's own default.
    for record in sections["OPTIONS"]:
        if record.words[0].upper() == "UNITS":
            unit = record.word(1).upper()
            if unit not in (known := _US_FLOWS | _SI_FLOWS):
                raise record.error(
                    tr("'{value}' is not one of: {choices}.", value=unit, choices=", ".join(known))
                )
    return unit


def _index(records: list[tuple[str, _Record]]) -> dict[str, int]:
    rows: dict[str, int] = {}
    for row, (_, record) in enumerate(records):
        if rows.setdefault(record.words[0], row) != row:
            raise record.error(
                tr("The id '{name}' is used twice. Rename one.", name=record.words[0])
            )
    return rows


def _read_demands(sections: _Sections, node_row: dict[str, int]) -> Floats:
    """Entries under [DEMANDS] add up, and replace the demand given under [JUNCTIONS]."""
    demand = np.zeros(len(node_row))
    for record in sections["JUNCTIONS"]:
        demand[record.node(0, node_row)] = record.number(2, default=0)
    listed = [each for each in sections["DEMANDS"] if each.words[0].upper() != "MULTIPLY"]
    demand[[record.node(0, node_row) for record in listed]] = 0
    for record in listed:
        demand[record.node(0, node_row)] += record.number(1)
    return demand


def _describe(
    kind: str, record: _Record, m_per_length: float, mm_per_diameter: float
) -> dict[str, object]:
    flags = {word.upper() for word in record.words[4:]}
    diameter = math.nan if kind == "pump" else record.number(4 if kind == "pipe" else 3, low=0)
    return {
        "id": record.words[0],
        "type": kind,
        "length_m": record.number(3, low=0) * m_per_length if kind == "pipe" else 0.0,
        "diam_mm": round(diameter * mm_per_diameter, 6),
        "status": "closed" if kind == "pipe" and "CLOSED" in flags else "open",
        "no_return": "yes" if kind == "pump" or flags & _ONE_WAY else "no",
    }
