"""How likely is it that every place stays within reach?"""

from ...options.base import option
from ...options.common import NetworkOptions, SamplingOptions, SiteOptions, TerminalOptions
from ...options.damage_options import DamageOptions
from ...options.kinds import Number
from ...support.language import later
from .. import Analysis, run_in


class ReliabilityOptions(
    SamplingOptions, TerminalOptions, SiteOptions, DamageOptions, NetworkOptions
):
    all_terminal: bool = option(
        False,
        "Every node joined to every other",
        "Ignore sources, demands and direction. This is the default where no sites are given.",
    )
    detour_limit: Number | None = option(
        None,
        "Detour limit",
        "A link may not be used in a direction that makes the way from the sources more than this "
        "many times the shortest, such as 2.",
        ge=1,
    )
    time_budget: Number = option(
        10.0,
        "Time for an exact answer",
        "About how long each figure may take on an ordinary computer, before it is estimated "
        "instead. It is counted in work, so a slow computer gives the same answer.",
        unit="s",
        ge=0,
        le=86_400,
        advanced=True,
    )
    memory_budget: Number = option(
        600.0,
        "Memory for an exact answer",
        "A figure that would need more than this is estimated instead.",
        unit="MB",
        ge=1,
        le=32_000,
        advanced=True,
    )


ANALYSIS = Analysis(
    "reliability",
    later("Reliability"),
    later("How likely is it that every place stays within reach?"),
    ReliabilityOptions,
    run_in(f"{__name__}.run_reliability"),
    order=30,
)
