"""The options that say which places must be reached."""

from typing import Literal

from .base import Options
from .common import site_option
from .kinds import Conditions


class TerminalOptions(Options):
    """Narrows "every node" to the main junctions."""

    terminals: Literal["all", "junctions"] = site_option(
        "all",
        "Places that must be reached",
        "all: the demands, or every node if there are none. junctions: only the main junctions, "
        "where three or more links meet that are not dead ends.",
    )
    main_links: Conditions = site_option(
        (),
        "Only nodes on",
        "Count only the nodes on features that match, such as highway=primary,secondary. Other "
        "links still serve as detours.",
        advanced=True,
    )
