"""Choosing the terminals: the places that must all be reached."""

import numpy as np

from ...reliability.arrays import Ints
from ...reliability.exact.junctions import find_main_junctions
from ..network.model import Network
from ..options.base import OptionError
from ..options.common import TerminalOptions
from ..reading.filters import select_rows
from ..support.language import tr
from ..support.notes import Notes
from .attachment import Attachment
from .placement import Sites

_UNHELPFUL = 0.5
"""Below this, "every node" is mostly a count of dead ends, and fewer places are suggested."""
_HOPELESS = 0.01


def chosen_demands(sites: Attachment, options: TerminalOptions) -> Sites | None:
    """The demands, where they are the terminals."""
    return sites.demands if options.terminals == "all" and not options.main_links else None


def choose_nodes(network: Network, options: TerminalOptions, notes: Notes) -> Ints:
    """Every node of the network, or those that the options narrow it to."""
    graph = network.graph
    nodes = np.arange(graph.node_count)
    if options.terminals == "junctions":
        nodes = find_main_junctions(graph)
        if not len(nodes):
            problem = tr(
                "The network has no junction off its dead ends. Choose all, or give demands."
            )
            raise OptionError("terminals", problem)
        notes.assume(
            tr("A main junction is where three or more links meet that are not dead ends.")
        )
    if options.main_links:
        rows = select_rows(network.table, only=options.main_links, notes=notes)
        main = graph.keep_links(np.isin(network.row, np.arange(len(network.table))[rows]))
        nodes = nodes[main.degree[nodes] > 0]
        if not len(nodes):
            problem = tr("No node that counts lies on the matching features. Widen the condition.")
            raise OptionError("main_links", problem)
    return nodes


def suggest_better_question(network: Network, reliability: float, *, every_node: bool) -> list[str]:
    """What to ask instead, if the chance of reaching all the terminals is too low to tell much."""
    if every_node and reliability < _UNHELPFUL and 1 in network.graph.degree:
        return [
            tr(
                "One broken dead end is enough to fail this test. To judge the places that matter, "
                "choose the main junctions (--terminals junctions) or give sites (--demands)."
            )
        ]
    if reliability < _HOPELESS:
        return [
            tr("Some place is almost sure to be cut off. To see how many and which, run Isolation.")
        ]
    return []
