"""EPANET input files, as tables of nodes and links in metric units."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ...reliability.arrays import Floats, Ints
from ..support import limits
from ..support.errors import InputError
from ..support.language import tr
from ..support.notes import SLIGHT, Notes, name_some
from .epanet_demands import read_demands
from .epanet_syntax import Record, Sections, read_sections

SUFFIX = ".inp"
DEMAND_FIELD, MEAN_DEMAND_FIELD = "demand_m3d", "mean_m3d"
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
_FLOWS = _US_FLOWS | _SI_FLOWS
_LINK_SECTIONS = {"PIPES": "pipe", "PUMPS": "pump", "VALVES": "valve"}
_PIPE_STATES = ("OPEN", "CLOSED", "CV")
_VALVES = ("PRV", "PSV", "PBV", "FCV", "TCV", "GPV", "PCV")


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
    text: bytes
    """The file, for the toolkit."""
    node_rows: Ints
    """The rows in the order in which the toolkit numbers them, like `link_rows`."""
    link_rows: Ints
    layout_only: Notes
    """Those of the notes that do not hold once the hydraulics are solved."""

    @property
    def base_demand_error(self) -> float:
        """How far the base demands are from the means over their patterns, as a share of the larger."""
        base, mean = self.nodes[DEMAND_FIELD], self.nodes[MEAN_DEMAND_FIELD]
        return float((base - mean).abs().sum() / (np.maximum(base, mean).sum() or 1))


@dataclass
class _Link:
    """A link, and its state before any control acts."""

    kind: str
    record: Record
    subtype: str = ""
    """CV for a pipe with a check valve, or a valve's type."""
    status: str = "OPEN"
    """OPEN, CLOSED, or ACTIVE for a valve that follows its setting."""

    @classmethod
    def read(cls, kind: str, record: Record) -> "_Link":
        link = cls(kind, record)
        if kind == "pipe":
            # The status may stand in the place of the minor loss.
            has_both = len(record.words) > 7
            state = record.choice(7, _PIPE_STATES) if has_both else record.keyword(6, *_PIPE_STATES)
            link.subtype = "CV" if state == "CV" else ""
            link.status = "CLOSED" if state == "CLOSED" else "OPEN"
        elif kind == "pump":
            for position in range(3, len(record.words) - 1, 2):
                if record.keyword(position, "SPEE"):
                    link.set(record.number(position + 1, low=0))
        else:
            link.subtype = record.choice(4, _VALVES)
            if link.subtype != "GPV":  # Its setting names a curve.
                link.set(record.number(5, default=0))
        return link

    def set(self, setting: float) -> None:
        """Give a pump its speed, or a valve its setting: for a PCV, the per cent that it is open."""
        if self.kind == "pump" or self.subtype == "PCV":
            self.status = "OPEN" if setting > 0 else "CLOSED"
        elif self.kind == "valve" and self.subtype != "GPV":
            self.status = "ACTIVE"

    def describe(self, *, is_metric: bool) -> dict[str, object]:
        """Its fields. The sizes that are left out take EPANET's defaults."""
        m, mm, length, diameter = (1, 1, 100, 254) if is_metric else (_FOOT_M, _INCH_MM, 330, 10)
        record, is_pipe = self.record, self.kind == "pipe"
        bore = math.nan
        if self.kind != "pump":
            bore = record.number(4 if is_pipe else 3, low=0, default=diameter)
        regulates = self.subtype in ("PRV", "PSV") and self.status != "OPEN"
        no_return = self.kind == "pump" or self.subtype == "CV" or regulates
        return {
            "id": record.words[0],
            "type": self.kind,
            "length_m": record.number(3, low=0, default=length) * m if is_pipe else 0.0,
            "diam_mm": round(float(bore * mm), 6),
            "status": "closed" if self.status == "CLOSED" else "open",
            "no_return": "yes" if no_return else "no",
        }


def read_epanet(path: Path, notes: Notes, *, encoding: str | None = None) -> WaterModel:
    """Read the layout and the demands. Hydraulics and controls are the toolkit's to read."""
    sections, text = read_sections(path, notes, encoding=encoding)
    links = [
        _Link.read(kind, each) for name, kind in _LINK_SECTIONS.items() for each in sections[name]
    ]
    if not links:
        raise InputError(
            tr("{file} has no [PIPES] section. Choose an EPANET input file.", file=path.name)
        )
    limits.FEATURES.check(len(links), path.name)
    unit = _read_flow_unit(sections)
    notes.assume(
        tr(
            "{file} gives flows in {unit}. Lengths, diameters and base demands were converted to "
            "m, mm and m³ a day.",
            file=path.name,
            unit=unit,
        )
    )
    stores = sections["RESERVOIRS"] + sections["TANKS"]
    node_row = _index(sections["JUNCTIONS"] + stores)
    link_row = _index([link.record for link in links])
    ends = np.array([[link.record.node(end, node_row) for end in (1, 2)] for link in links])

    kinds = ["junction"] * len(sections["JUNCTIONS"]) + [_classify_store(each) for each in stores]
    node_table = pd.DataFrame({"id": list(node_row), "type": kinds})
    (base, demand), layout_only = read_demands(sections, node_row, path.name, notes), Notes()
    node_table[DEMAND_FIELD] = base.clip(0) * _FLOWS[unit]
    node_table[MEAN_DEMAND_FIELD] = demand.clip(0) * _FLOWS[unit]
    _apply_status(sections["STATUS"], links, link_row, notes)
    link_table = pd.DataFrame([link.describe(is_metric=unit in _SI_FLOWS) for link in links])
    _warn_of_missing_sizes(sections, path.name, notes)
    _tell_what_is_passed_over(sections, node_table["id"], demand, path.name, layout_only)
    notes.adopt(layout_only)
    for table, rows, kind in ((node_table, node_row, "NODE"), (link_table, link_row, "LINK")):
        tagged = [each.words[1:3] for each in sections["TAGS"] if each.keyword(0, kind)]
        if tags := dict(pair for pair in tagged if len(pair) == 2):
            table["tag"] = [tags.get(name, "") for name in rows]

    node_xy = np.full((len(node_row), 2), np.nan)
    for row, xy in _read_points(sections["COORDINATES"], node_row):
        node_xy[row] = xy
    bends = defaultdict(list)
    for row, xy in _read_points(sections["VERTICES"], link_row):
        bends[row].append(xy)
    node_lines = [0] * len(sections["JUNCTIONS"]) + [record.line for record in stores]
    link_lines = [link.record.line for link in links]
    node_rows, link_rows = (np.argsort(each, kind="stable") for each in (node_lines, link_lines))
    return WaterModel(
        node_table, node_xy, link_table, ends, dict(bends), text, node_rows, link_rows, layout_only
    )


def _read_flow_unit(sections: Sections) -> str:
    unit = "GPM"  # EPANET's own default.
    for record in sections["OPTIONS"]:
        if record.keyword(0, "UNIT") and len(record.words) > 1:
            unit = "LPS" if record.keyword(1, "SI") else record.choice(1, _FLOWS)
    return unit


def _index(records: list[Record]) -> dict[str, int]:
    rows: dict[str, int] = {}
    for row, record in enumerate(records):
        if rows.setdefault(record.words[0], row) != row:
            raise record.error(
                tr("The id '{name}' is used twice. Rename one.", name=record.words[0])
            )
    return rows


def _classify_store(record: Record) -> str:
    """Under either heading, what has a diameter is a tank, and what has none is a reservoir."""
    return "tank" if record.number(5, default=0) else "reservoir"


def _apply_status(
    records: list[Record], links: list[_Link], link_row: Mapping[str, int], notes: Notes
) -> None:
    """Each line names a link, or the first and last of a range, and then a status or a setting."""
    for record in records:
        last = max(len(record.words) - 1, 1)
        status = record.keyword(last, "OPEN", "CLOSED", "ACTIVE")
        setting = 0 if status else record.number(last, low=0)
        if last > 1:
            chosen = [link for link in links if _is_in_range(link, record)]
        elif (name := record.words[0]) in link_row:
            chosen = [links[link_row[name]]]
        else:
            problem = tr("There is no link '{name}', so its status was passed over.", name=name)
            notes.warn(record.place(problem), impact=SLIGHT)
            continue
        for link in chosen:
            if status:
                link.status = status
            else:
                link.set(setting)


def _is_in_range(link: _Link, record: Record) -> bool:
    """Ids are compared by their leading numbers if both bounds have one, and otherwise as text."""
    if link.subtype == "CV" or link.record.line > record.line:
        return False
    names = record.words[0], link.record.words[0], record.words[1]
    low, own, high = (int(m[0]) if (m := re.match(r"[+-]?[0-9]{1,18}", n)) else 0 for n in names)
    return low <= own <= high if low > 0 and high > 0 else names[0] <= names[1] <= names[2]


def _warn_of_missing_sizes(sections: Sections, file: str, notes: Notes) -> None:
    if short := [record.words[0] for record in sections["PIPES"] if len(record.words) < 5]:
        notes.warn(
            tr(
                "{file}: pipes {names} lack a length or a diameter, and take EPANET's defaults of "
                "about 100 m and 254 mm.",
                file=file,
                names=name_some(short),
            ),
            impact=len(short) / len(sections["PIPES"]),
        )


def _tell_what_is_passed_over(
    sections: Sections, ids: pd.Series, demand: Floats, file: str, notes: Notes
) -> None:
    if (inflow := demand < 0).any():
        notes.warn(
            tr(
                "{file}: the negative demands (inflows) at {names} count as 0, and not as sources.",
                file=file,
                names=name_some(ids[inflow]),
            ),
            impact=-demand[inflow].sum() / max(demand[~inflow].sum(), -demand[inflow].sum()),
        )
    has_pattern = any(
        record.keyword(position, "PATT")
        for record in sections["PUMPS"]
        for position in range(3, len(record.words), 2)
    )
    if has_pattern or sections["CONTROLS"] or sections["RULES"]:
        notes.assume(
            tr(
                "{file}: each link has the status that it starts with. Controls, rules and pump "
                "patterns are not applied.",
                file=file,
            )
        )


def _read_points(
    records: list[Record], rows: Mapping[str, int]
) -> Iterator[tuple[int, tuple[float, float]]]:
    """Like EPANET, pass over points that cannot be read, and those of what has been deleted."""
    for record in records:
        with suppress(KeyError, InputError):
            yield rows[record.words[0]], (record.number(1), record.number(2))
