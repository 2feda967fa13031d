"""The areas that the search finds, and the moves that the planner then makes by hand."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ....reliability.areas.manual_moves import hand_over
from ....reliability.areas.territory import NOBODY
from ....reliability.arrays import Floats, Ints
from ....reliability.progress import Progress
from ...network.model import Network
from ...options.base import to_plain
from ...results.edge import show_exits, warn_of_edge
from ...results.result import Detail, Result
from ...support.errors import InputError
from ...support.language import speaking_of, tr
from ...support.notes import Notes, name_some
from ..finishing import finish_wording
from . import AreaOptions
from .area_figures import Figures
from .area_inputs import Inputs
from .area_kinds import Move
from .area_layers import colour_bases
from .area_problem import Problem
from .area_report import report_areas
from .area_search import Search
from .area_warnings import warn_of_limits
from .given_plans import freeze
from .improvements import Proposal, add_proposals, name_moved, propose_moves
from .pins import read_moves


def run(network: Network, options: AreaOptions, notes: Notes, progress: Progress) -> Result:
    inputs = Inputs.read(network, options, notes)
    moves = read_moves(inputs.places, options, notes)
    search = Search.run(inputs, notes, progress)
    areas = Areas(search, search.plan.owner, notes.copy())
    for move in moves:
        areas = areas.after(move)
    return areas.report(notes, progress)


class Preview(NamedTuple):
    """What a move would do, before it is made."""

    areas: Areas
    chosen: Ints
    followers: Ints
    """The other units that would have to go too, to keep every area in one piece."""
    bases: Ints
    """Those whose areas change."""
    before: Figures
    after: Figures
    breaches: list[str]
    """The warnings of broken limits that it would bring."""


@dataclass(eq=False)
class Areas(Detail):
    """A result's `detail`. A move makes a new one and leaves this as it is, so it can be undone."""

    search: Search
    owner: Ints
    notes: Notes
    """Those of the search and of the moves, without what the report adds."""
    moves: tuple[Move, ...] = ()
    last_move: str = ""
    """What the latest move did, in a sentence."""
    proposals: list[Proposal] | None = field(default=None, init=False)
    """None for the areas of a search, which has already made every move that it found."""
    _result: Result = field(init=False, repr=False)

    @property
    def problem(self) -> Problem:
        return self.search.problem

    @property
    def base_names(self) -> list[str]:
        return self.problem.inputs.places.base_names

    @property
    def colours(self) -> list[str]:
        """Each base's colour on the maps."""
        return colour_bases(self.search)

    @property
    def figures(self) -> Figures:
        return self.search.figures(self.owner, Progress())

    def settings(self) -> dict[str, Any]:
        """The options to store in a study, so that running it gives this very result."""
        return {"moves": to_plain(self.moves)}

    def frozen_settings(self, owner: Ints) -> dict[str, Any]:
        """The options that keep an assignment, whatever else changes. None unsets one."""
        return {"frozen": to_plain(freeze(self.problem, owner)), "moves": None}

    def find_at(self, xy: Floats, reach_m: float) -> Ints:
        """The district at a point or, without districts, the nearest node or demand within reach."""
        inputs = self.problem.inputs
        if inputs.districts:
            found = inputs.districts.locate(shapely.points([xy]))
            return found[found != NOBODY]
        distance = np.hypot(*(inputs.places.xy - xy).T)
        return self.problem.node_of[distance <= min(reach_m, distance.min())][:1]

    def find_within(self, loop: shapely.Geometry) -> Ints:
        """The districts whose middles a loop encloses, or else the nodes and the demands.

        A demand is enclosed where it stands, and also where it joins the road.
        """
        problem = self.problem
        if districts := problem.inputs.districts:
            return np.flatnonzero(shapely.contains(loop, districts.centres))
        stands, joins = (
            shapely.contains_xy(loop, *xy.T)
            for xy in (problem.inputs.places.xy, problem.xy[problem.node_of])
        )
        return np.unique(problem.node_of[stands | joins])

    def preview(self, units: ArrayLike, base_name: str, progress: Progress) -> Preview:
        """Work out what giving districts, or without any nodes, to a base would do."""
        problem, chosen = self.problem, np.unique(np.asarray(units, dtype=np.int64))
        if (base := problem.inputs.places.find_base(base_name)) is None:
            choices = name_some(self.base_names)
            raise InputError(
                tr("'{value}' is not one of: {choices}.", value=base_name, choices=choices)
            )
        # By way of names or coordinates, as a saved study goes, so that the two cannot differ.
        changed = self.after(problem.to_move(chosen, base))
        moved = np.flatnonzero(changed.owner != self.owner)
        if not len(moved):
            raise InputError(
                tr(
                    "Nothing can move to {name}: these places belong to it already, hold a base or "
                    "a pin, lead to a pin, or are out of its reach.",
                    name=base_name,
                )
            )
        before = self.search.figures(self.owner, progress)
        after = self.search.foresee(self.owner, changed.owner, progress)
        limits = Notes()
        warn_of_limits(problem, changed.owner, limits)
        breaches = [each for each in limits.warnings if each not in self._result.warnings]
        asked = np.isin(moved, chosen)
        bases = np.setdiff1d([self.owner[moved], changed.owner[moved]], NOBODY)
        return Preview(changed, moved[asked], moved[~asked], bases, before, after, breaches)

    def accept(self, preview: Preview, progress: Progress) -> Result:
        """The whole result after a move."""
        old, notes = self._result, Notes()
        new = preview.areas.report(notes, progress)
        new.title, new.notes, new.inputs, new.writer = old.title, notes, old.inputs, old.writer
        settings = old.provenance.get("settings", {}) | preview.areas.settings()
        new.provenance = old.provenance | {"settings": settings}
        new.subject, network = old.subject, self.problem.inputs.network
        with speaking_of(new.subject.vocabulary):
            (show_exits if network.outside else warn_of_edge)(new, network, notes)
        finish_wording(new)
        return new

    def reassign(self, units: ArrayLike, base_name: str, progress: Progress) -> Result:
        """Make a move without looking at it first."""
        return self.accept(self.preview(units, base_name, progress), progress)

    def after(self, move: Move) -> Areas:
        """The assignment after one more move. What could not be moved goes in its notes."""
        problem, notes, moves = self.problem, self.notes.copy(), (*self.moves, move)
        located = problem.inputs.places.locate(move, notes)
        if located is None:
            return Areas(self.search, self.owner, notes, moves)
        places, base = located
        units, name = problem.to_units(places), self.base_names[base]
        owner = hand_over(problem.territory, self.owner, units, base)
        if (stuck := owner[units] != base).any():
            notes.warn(
                tr(
                    "These places could not move to {name}, because they hold a base or a pin, lead "
                    "to a pin, or are out of its reach: {points}.",
                    name=name,
                    points=problem.inputs.places.name(places[stuck]),
                ),
                impact=problem.share_of(units[stuck]),
            )
        moved = np.flatnonzero(owner != self.owner)
        asked = np.isin(moved, units)
        notes.assume(sentence := self._describe(len(moves), name, moved[asked], moved[~asked]))
        return Areas(self.search, owner, notes, moves, sentence)

    def report(self, notes: Notes, progress: Progress) -> Result:
        """The result for this assignment. `notes` become its notes."""
        notes.impacts, notes.assumptions = dict(self.notes.impacts), list(self.notes.assumptions)
        self._result = report_areas(self.search, self.owner, notes, progress)
        if not self.search.searched:
            self.proposals = propose_moves(self.search, self.owner, progress)
            add_proposals(self._result, self.problem, self.proposals)
        self._result.detail = self
        return self._result

    def _describe(self, number: int, name: str, chosen: Ints, followers: Ints) -> str:
        if self.problem.inputs.districts:
            return tr(
                "Move {number} gave {name} the chosen districts ({count:,}), and those that had to "
                "follow to keep areas connected ({followed:,}).",
                number=number,
                name=name,
                count=len(chosen),
                followed=len(followers),
            )
        counts = tr(
            "Move {number} gave {name} the chosen nodes ({count:,}), and those that had to follow "
            "to keep areas connected ({followed:,}).",
            number=number,
            name=name,
            count=self.problem.count_junctions(chosen),
            followed=self.problem.count_junctions(followers),
        )
        if not len(moved := np.append(chosen, followers)):
            return counts
        places = name_moved(self.problem, moved, limit=5)
        return f"{counts} " + tr("What moved: {places}.", places=places)
