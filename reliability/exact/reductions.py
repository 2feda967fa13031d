"""Series, parallel and dead-end reductions (Satyanarayana & Wood 1985), with one-way links."""

from collections import defaultdict

from .chance import NEVER, SURE, Chance, both, both_given_either, either
from .k_terminal import Link, Piece

TWO_WAY, OUT, IN = 0, 1, -1
Way = tuple[int, int]
"""A link as one end sees it: the other end, and the direction."""


def reduce_piece(piece: Piece, *, slopes: bool) -> tuple[Chance, Piece]:
    """A factor and a smaller piece, whose reliabilities multiply to that of the piece given.

    No terminal of the smaller piece can fail. With `slopes`, every link stays traceable.
    """
    reduction = _Reduction(piece, slopes=slopes)
    reduction.run()
    return reduction.factor, reduction.remainder()


class _Reduction:
    def __init__(self, piece: Piece, *, slopes: bool) -> None:
        self.factor = SURE
        self._slopes = slopes
        self._root = piece.root
        self._terminals = {piece.root}
        self._fragile = dict(piece.fragile)
        self._ways: defaultdict[int, dict[Way, Chance]] = defaultdict(dict)
        self._waiting: list[int] = []
        for node in piece.terminals:
            self._require(node)
        for tail, head, oneway, chance in piece.links:
            self._join(tail, head, OUT if oneway else TWO_WAY, chance)

    def run(self) -> None:
        self._waiting = list(self._ways)
        while self._waiting:
            node = self._waiting.pop()
            if node == self._root or node not in self._ways or len(self._ways[node]) > 3:
                continue
            if len({other for other, _ in self._ways[node]}) <= 1:
                self._prune(node)
            elif len(self._ways[node]) == 2:
                bypass = self._bypass_terminal if node in self._terminals else self._bypass
                bypass(node)

    def remainder(self) -> Piece:
        links = [
            Link(node, other, sense == OUT, chance)
            for node, ways in self._ways.items()
            for (other, sense), chance in ways.items()
            if sense == OUT or (sense == TWO_WAY and node < other)
        ]
        return Piece(links, self._root, self._terminals - {self._root}, self._fragile)

    def _join(self, tail: int, head: int, sense: int, chance: Chance) -> None:
        """Add a link, in parallel with any like it."""
        if sense and self._root in (tail, head):
            if (tail == self._root) != (sense == OUT):
                return  # Nothing needs to reach the root.
            sense = TWO_WAY
        opposite = self._ways[tail].get((head, -sense)) if sense and not self._slopes else None
        if opposite and (opposite.up, opposite.down) == (chance.up, chance.down):
            # A search from the root tries only one of two opposite links, so they act as one.
            del self._ways[tail][head, -sense], self._ways[head][tail, sense]
            sense = TWO_WAY
        if tail != head:
            twin = self._ways[tail].get((head, sense))
            chance = either(twin, chance) if twin else chance
            self._ways[tail][head, sense] = self._ways[head][tail, -sense] = chance

    def _require(self, node: int) -> None:
        """Make a node a terminal. It must then survive, which is a factor of its own."""
        if node not in self._terminals:
            self._terminals.add(node)
            self._waiting += [other for other, _ in self._ways[node]]
            if node in self._fragile:
                self.factor = both(self.factor, self._fragile.pop(node))

    def _remove(self, node: int) -> dict[Way, Chance]:
        ways = self._ways.pop(node)
        for other, sense in ways:
            del self._ways[other][node, -sense]
            self._waiting.append(other)
        self._terminals.discard(node)
        return ways

    def _prune(self, node: int) -> None:
        """A dead end: a terminal there needs a way in, and needs its one neighbour reached."""
        required = node in self._terminals
        ways = self._remove(node)
        if required:
            way_in = NEVER
            for (other, sense), chance in ways.items():
                self._require(other)
                way_in = way_in if sense == OUT else either(way_in, chance)
            self.factor = both(self.factor, way_in)

    def _bypass(self, node: int) -> None:
        """Two links in series, through a node that need not be reached."""
        ((a, to_a), first), ((b, to_b), second) = self._remove(node).items()
        if to_a == to_b != TWO_WAY:
            return  # Both lead in, or both out.
        chance = both(first, second)
        if node in self._fragile:
            chance = both(chance, self._fragile.pop(node))
        self._join(a, b, to_b or -to_a, chance)

    def _bypass_terminal(self, node: int) -> None:
        """A terminal between terminals needs either link, and joins them if it has both."""
        if all(other in self._terminals and not sense for other, sense in self._ways[node]):
            ((a, _), first), ((b, _), second) = self._remove(node).items()
            self.factor = both(self.factor, either(first, second))
            self._join(a, b, TWO_WAY, both_given_either(first, second))
