"""The exact method: reduce, split into blocks, shrink two-node sides, and sweep what is left."""

from contextlib import suppress

from .budget import WORK_PER_CALL, WORK_PER_LINK, OverBudget, WorkMeter
from .chance import NEVER, SURE, Chance, both, given
from .cuts import Side, find_sides, split_blocks
from .frontier import Sweep
from .k_terminal import Link, Piece
from .reductions import reduce_piece
from .variable_order import first_order, improve_order

_WORK_OF_SIDES = 100_000
"""A sweep forecast to take less is quicker than solving sides apart."""


class Solver:
    """Solves pieces within one budget. With `slopes`, its answers can be traced to each link."""

    def __init__(self, meter: WorkMeter, *, slopes: bool) -> None:
        self._meter, self._slopes = meter, slopes

    def solve(self, piece: Piece) -> tuple[Chance, list[Piece]]:
        """The reliability of all that the budget allows, and the blocks that it does not."""
        solved, waiting, unsolved = SURE, [piece], []
        while waiting:
            piece = waiting.pop()
            self._meter.count(WORK_PER_LINK * (4 + len(piece.links)))
            factor, piece = reduce_piece(piece, slopes=self._slopes)
            solved = both(solved, factor)
            if not piece.terminals:
                continue
            self._meter.count(WORK_PER_CALL + WORK_PER_LINK * len(piece.links))
            blocks = split_blocks(piece)
            if blocks is None:
                return NEVER, []
            if len(blocks[0].links) < len(piece.links):
                # Small blocks go first, so that a hopeless one cannot spend their share.
                waiting += sorted(blocks, key=lambda block: -len(block.links))
                continue
            try:
                factor, smaller = self._solve_block(blocks[0])
            except OverBudget:
                unsolved.append(blocks[0])
            else:
                solved = both(solved, factor)
                waiting += smaller
        return solved, unsolved

    def _solve_block(self, block: Piece) -> tuple[Chance, list[Piece]]:
        """A factor of the block's reliability, and the smaller piece that is left, if any."""
        problem, chances = block.to_problem()
        order = first_order(problem, self._meter)
        search = problem.graph.node_count * problem.graph.link_count
        if order.work > _WORK_OF_SIDES + search and search < self._meter.left / 10:
            factor, smaller = self._shrink_sides(block)
            if len(smaller.links) < len(block.links):
                return factor, [smaller]
        order = improve_order(problem, order, self._meter)
        sweep = Sweep(problem, order.nodes, self._meter, reversible=self._slopes)
        up, down = sweep.forwards()
        inputs = zip(chances, sweep.slopes().tolist(), strict=True) if self._slopes else ()
        return Chance(up, down, inputs), []

    def _shrink_sides(self, block: Piece) -> tuple[Chance, Piece]:
        factor, links = SURE, dict.fromkeys(block.links)
        for side in find_sides(block, self._meter):
            with suppress(OverBudget):
                own_factor, chance = self._as_link(block, side)
                factor = both(factor, own_factor)
                for link in side.links:
                    del links[link]
                links[Link(*side.ends, oneway=False, chance=chance)] = None
        return factor, block.subpiece(list(links), block.root, block.terminals)

    def _as_link(self, block: Piece, side: Side) -> tuple[Chance, Chance]:
        """A factor, and the chance of the one link that stands for the side.

        With * for merging the two ends, Khalil's R(G1)R(G2*) + R(G2)R(G1*) - R(G1)R(G2) is R(G1*)
        times the reliability of G2 with an extra link of chance R(G1) / R(G1*).
        """
        a, b = side.ends
        apart = block.subpiece(side.links, a, block.terminals | {b})
        apart.fragile.pop(b, None)  # The rest of the block still decides whether it fails.
        merged = [
            Link(a if tail == b else tail, a if head == b else head, oneway, chance)
            for tail, head, oneway, chance in side.links
        ]
        joined = self._solve_all(apart)
        held = self._solve_all(block.subpiece(merged, a, block.terminals))
        if held.up < 1e-100:
            raise OverBudget  # Too small to divide by, so the side stays for the sweep.
        return held, given(joined, held)

    def _solve_all(self, piece: Piece) -> Chance:
        solved, unsolved = self.solve(piece)
        if unsolved:
            raise OverBudget
        return solved
