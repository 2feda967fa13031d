"""A fault that is in no file, put into words so that a report's reader can draw it again."""

import numpy as np

from ....geo.hazard.fault_plane import FaultZone
from ....geo.hazard.zone_files import load_segments, load_zone
from ....geo.network.model import Network
from ....geo.options.hazard_options import ZoneOptions
from ....geo.reading.projection import Projection
from ....geo.support.language import tr
from ....geo.support.notes import Notes


def describe_fault(network: Network, options: ZoneOptions) -> list[str]:
    """A sentence for each of its planes."""
    if options.segments:
        planes = [plane for _, plane in load_segments(network, options, Notes())]
    else:
        planes = [load_zone(network, options, Notes())]
    return [_describe_plane(plane, network.projection) for plane in planes]


def _describe_plane(plane: FaultZone, projection: Projection) -> str:
    ends = np.array(plane.corners()[:2])
    if projection.is_local:
        start, end = (f"({x:.0f}, {y:.0f})" for x, y in projection.to_source(ends))
    else:
        start, end = (_name_position(*each) for each in projection.to_degrees(ends))
    return tr(
        "The fault's top edge runs from {start} to {end}, {top:g} km deep. It is {length:.1f} km "
        "long and {width:.1f} km wide, with a strike of {strike:.0f}° and a dip of {dip:g}° to "
        "the right.",
        start=start,
        end=end,
        top=plane.top_km,
        length=plane.length_km,
        width=plane.width_km,
        strike=plane.to_table(projection).strike,
        dip=plane.dip,
    )


def _name_position(longitude: float, latitude: float) -> str:
    """
    >>> _name_position(-70.65, -33.4372)
    '33.437°S 70.650°W'
    """
    north, east = "S" if latitude < 0 else "N", "W" if longitude < 0 else "E"
    return f"{abs(latitude):.3f}°{north} {abs(longitude):.3f}°{east}"
