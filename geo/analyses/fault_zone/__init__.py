"""Will supply last, wherever in a fault zone the earthquake strikes?"""

from typing import Literal

from ...options.base import option
from ...options.common import NetworkOptions, SiteOptions, sampling_option
from ...options.damage_options import ScenarioOptions
from ...options.edit_options import EditOptions
from ...options.hazard_kinds import Magnitude, Magnitudes
from ...options.kinds import Names, Number
from ...support.language import later
from .. import Analysis, run_in


class FaultZoneOptions(SiteOptions, ScenarioOptions, EditOptions, NetworkOptions):
    magnitude: Magnitudes = option(
        (6.0, 6.2, 6.4, 6.6, 6.8, 7.0, 7.2, 7.4, 7.6, 7.8, 8.0),
        "Magnitudes",
        "The magnitudes at which to find the reliability: Mw, unless the magnitude scale says "
        "otherwise.",
    )
    map_magnitude: Magnitude | None = option(
        None,
        "Magnitude to map",
        "That of the headline and the maps, on the same scale. Default: the listed magnitude whose "
        "reliability is nearest to one half, or for segments that which suits their size.",
    )
    chosen_demands: Names = option(
        (), "Chosen demands", "Demands to report apart, by name, or nodes by number."
    )
    paths_of: str | None = option(
        None,
        "Show the supply paths of",
        "One demand. Default: the chosen or other demand with the greatest expected loss.",
    )
    yearly_rate: Number | None = option(
        None,
        "Earthquakes a year",
        "How often the zone has an earthquake between the smallest and the largest listed "
        "magnitude, such as 0.01. This gives the return period of losing supply.",
        gt=0,
    )
    b_value: Number = option(
        0.9,
        "Gutenberg-Richter b",
        "Earthquakes one magnitude larger are 10^b times rarer.",
        advanced=True,
        ge=0.1,
        le=3,
    )
    method: Literal["auto", "exact", "points"] = option(
        "auto",
        "Method",
        "exact: overlay the influence regions. points: try evenly spread ruptures. auto: exact "
        "where few elements can fail. Gradual failure, scatter and segments are always sampled.",
        advanced=True,
    )
    points: int | None = option(
        None,
        "Rupture positions",
        "How many the points method tries. Default: 5,000.",
        advanced=True,
        ge=100,
        le=2_000_000,
    )
    regions: int = option(
        500,
        "Regions to draw",
        "Buffers and influence regions are drawn for this many elements, likeliest to fail first.",
        advanced=True,
        ge=0,
    )
    samples: int = sampling_option(
        5000,
        "Samples",
        "The earthquakes drawn at each magnitude, with gradual failure, scatter or segments.",
        ge=2,
        le=100_000_000,
    )
    seed: int = sampling_option(
        0, "Seed", "The same seed gives the same result.", ge=0, advanced=True
    )

    @property
    def magnitude_symbol(self) -> str:
        return self.magnitude_scale.capitalize()

    @property
    def curve_magnitudes(self) -> tuple[float, ...]:
        """Those asked for, in their order, and then the one to map if it is not among them."""
        if self.map_magnitude is None or self.map_magnitude in self.magnitude:
            return self.magnitude
        return (*self.magnitude, self.map_magnitude)


ANALYSIS = Analysis(
    "fault-zone",
    later("Fault zone"),
    later("Will supply last, wherever in a fault zone the earthquake strikes?"),
    FaultZoneOptions,
    run_in(f"{__name__}.run_fault_zone"),
    order=50,
    compares_edits=True,
)
