"""What each junction of an EPANET file demands, as written and on average."""

from collections import defaultdict
from collections.abc import Mapping
from statistics import fmean

import numpy as np

from ...reliability.arrays import Floats
from ..support.language import tr
from ..support.notes import UNKNOWN, Notes, name_some
from .epanet_syntax import Record, Sections


def read_demands(
    sections: Sections, node_row: Mapping[str, int], file: str, notes: Notes
) -> tuple[Floats, Floats]:
    """Each node's base demand and its mean over its patterns, in the file's unit of flow.

    A base demand alone says little: large customers often have a base of 1, and their flows in a pattern.
    """
    entries, multiplier = _list_entries(sections, node_row)
    means, usual = _average_patterns(sections), _name_usual_pattern(sections)
    base, mean = np.zeros((2, len(node_row)))
    missing = []
    for row, record, position in entries:
        amount, own = record.number(position, default=0), record.words[position + 1 : position + 2]
        base[row] += amount
        mean[row] += amount * means.get(own[0] if own else usual, 1.0)
        missing += [name for name in own if name not in means]
    if missing:
        notes.warn(
            tr(
                "{file} lacks the patterns {names}, so their demands count as they are written.",
                file=file,
                names=name_some(dict.fromkeys(missing)),
            ),
            impact=max(len(missing) / len(entries), UNKNOWN),
        )
    if multiplier != 1:
        notes.assume(
            tr(
                "{file}: demands include its multiplier of {factor:g}.",
                file=file,
                factor=multiplier,
            )
        )
    return base * multiplier, mean * multiplier


def _list_entries(
    sections: Sections, node_row: Mapping[str, int]
) -> tuple[list[tuple[int, Record, int]], float]:
    """Each demand's node, line and place in that line; and the multiplier of them all.

    Entries under [DEMANDS] add up, and replace the demand given under [JUNCTIONS].
    """
    junctions, listed = sections["JUNCTIONS"], defaultdict(list)
    multipliers = {
        record.line: record.number(2, low=0)
        for record in sections["OPTIONS"]
        if record.keyword(0, "DEMA") and len(record.words) > 2 and not record.keyword(1, "MODEL")
    }
    for record in sections["DEMANDS"]:
        if record.keyword(0, "MULT") and record.words[0] not in node_row:  # Up to version 2.2.
            multipliers[record.line] = record.number(1, low=0)
        else:
            row = record.node(0, node_row)
            record.number(1)  # Here it may not be left out.
            listed[row].append((row, record, 1))
    entries = [
        entry for row, own in enumerate(junctions) for entry in listed.get(row, [(row, own, 2)])
    ]
    return entries, multipliers[max(multipliers)] if multipliers else 1.0


def _average_patterns(sections: Sections) -> dict[str, float]:
    factors: defaultdict[str, list[float]] = defaultdict(list)
    for record in sections["PATTERNS"]:
        factors[record.words[0]] += map(record.number, range(1, len(record.words)))
    return {name: fmean(each or [1]) for name, each in factors.items()}


def _name_usual_pattern(sections: Sections) -> str:
    """That of the demands that name none."""
    named = (each.words[1:2] for each in sections["OPTIONS"] if each.keyword(0, "PATT"))
    return ["1", *(name for words in named for name in words)][-1]
