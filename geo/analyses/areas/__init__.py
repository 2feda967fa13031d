"""Which emergency base should answer for which junctions?"""

from ...options.base import option
from ...options.common import NetworkOptions, SamplingOptions, SiteOptions, TerminalOptions
from ...options.damage_options import DamageOptions
from ...options.kinds import Number, SiteInput
from ...support.language import later
from .. import Analysis, run_in
from .pin_kinds import Moves, Pins


class AreaOptions(SamplingOptions, TerminalOptions, SiteOptions, DamageOptions, NetworkOptions):
    max_distance: Number | None = option(
        None,
        "Farthest from a base",
        "A base serves only what lies within this distance by road, such as 2. Default: no limit.",
        unit="km",
        gt=0,
    )
    candidates: SiteInput | None = option(
        None,
        "Candidate bases",
        "Sites for one more base, to be ranked by the gain that each brings.",
    )
    pins: Pins | None = option(
        None,
        "Pinned junctions",
        "Points on junctions or demands, with a field called base. The search leaves each to that base.",
    )
    moves: Moves | None = option(
        None,
        "Moves by hand",
        "Points like the pins, but handed over in order after the search, leaving the rest as it is.",
        advanced=True,
    )
    trials: int = option(
        3000,
        "Trial moves",
        "How many changes of border the search tries. With 0, each place keeps its nearest base.",
        ge=0,
        le=10_000_000,
        advanced=True,
    )


ANALYSIS = Analysis(
    "areas",
    later("Responsibility areas"),
    later("Which base should answer for which junctions?"),
    AreaOptions,
    run_in(f"{__name__}.run_areas"),
    order=40,
    compares_edits=True,
)
