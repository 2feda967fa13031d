"""After the earthquake, how long does help take to arrive?"""

from ...options.base import option
from ...options.common import NetworkOptions, SamplingOptions, SiteOptions
from ...options.damage_options import DamageOptions
from ...options.kinds import AmountOrField, ChanceOrField, Classes, Number
from ...support.language import later
from .. import Analysis, run_in


class AccessOptions(SamplingOptions, SiteOptions, DamageOptions, NetworkOptions):
    time_limit: Number = option(
        10.0, "Time limit", "Help that takes longer than this is late.", unit="min", gt=0
    )
    speed: AmountOrField = option(
        30.0, "Speed", "A number for every road, or a field of speeds or road classes.", unit="km/h"
    )
    speed_classes: Classes | None = option(
        None,
        "Speeds by class",
        "Turns the text in the speed field into km/h: primary=40,residential=20 or a CSV file of "
        "two columns. The class * stands for all others.",
    )
    source_survival: ChanceOrField = option(
        1.0,
        "Chance that a source is usable",
        "The chance that a base or hospital still works: a number, or a field of the sources.",
        layer="sources",
    )


ANALYSIS = Analysis(
    "access",
    later("Access time"),
    later("How long does help take from the nearest usable base?"),
    AccessOptions,
    run_in(f"{__name__}.run_access"),
    order=80,
)
