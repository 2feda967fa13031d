"""The damage inside one area, as a part of the whole network's."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

from ..arrays import Floats, Ints
from ..chunks import Chunk
from ..damage import Damage, GivenEvent
from ..events import Events
from ..states import States

_CHUNKS_KEPT = 40


class SharedDamage:
    """Working out the ground motion of an event is slow, so all areas share the states drawn."""

    def __init__(self, damage: Damage) -> None:
        self._damage = damage
        self._drawn: dict[Chunk, States] = {}

    def inside(self, links: Ints, nodes: Ints) -> Damage:
        """The damage to these links and nodes, renumbered in the order given."""
        whole = self._damage
        survival = whole.link_survival[links], whole.node_survival[nodes]
        if whole.given_event is None:
            return Damage(*survival)
        given_event = partial(_select, whole.given_event, links, nodes)
        return _AreaDamage(*survival, given_event, whole=self, links=links, nodes=nodes)

    def draw(self, chunk: Chunk) -> States:
        states = self._drawn.get(chunk) or self._damage.draw(chunk)
        if chunk.index < _CHUNKS_KEPT:
            self._drawn[chunk] = states
        return states


@dataclass(frozen=True, eq=False, kw_only=True)
class _AreaDamage(Damage):
    whole: SharedDamage
    links: Ints
    nodes: Ints

    def draw(self, chunk: Chunk) -> States:
        states = self.whole.draw(chunk)
        return States(states.link_up[self.links], states.node_up[self.nodes], states.size)


def _select(given: GivenEvent, links: Ints, nodes: Ints, events: Events) -> tuple[Floats, Floats]:
    link_survival, node_survival = given(events)
    return link_survival[:, links], node_survival[:, nodes]
