"""What people call the fields of a result's layers. Files keep the short names."""

import re

from ..support.language import later, tr

_LABELS = {
    "link": later("Link"),
    "feature": later("Feature"),
    "node": later("Node"),
    "site": later("Site"),
    "name": later("Name"),
    "from_node": later("From node"),
    "to_node": later("To node"),
    "length_km": later("Length (km)"),
    "one_way": later("One-way"),
    "offset_m": later("Distance to the network (m)"),
    "survival": later("Survival"),
    "weight": later("Demand"),
    "demand": later("Demand"),
    "nodes": later("Nodes"),
    "rank": later("Rank"),
    "p_reach": later("Chance of being reached"),
    "p_cut_off": later("Chance of being cut off"),
    # Check
    "kind": later("Kind"),
    "message": later("Finding"),
    "size_m": later("Size (m)"),
    "part": later("Separate part"),
    "degree": later("Links that meet here"),
    # Damage
    "pgv_cms": later("Peak velocity (cm/s)"),
    "jma": later("JMA intensity"),
    "asset": later("Id"),
    # Isolation
    "cut_freq": later("Cut frequency"),
    "city": later("Municipality"),
    "cut_before": later("Cut frequency without your changes"),
    "p_before": later("Chance of being reached without your changes"),
    "area_no": later("Area"),
    "p_apart": later("Chance of separation"),
    # Reliability
    "importance": later("Importance"),
    "gain": later("Gain in reliability"),
    "reachable": later("Can be reached"),
    "way": later("Permitted ways"),
    # Areas
    "base": later("Base"),
    "nearest": later("Nearest base"),
    "dist_km": later("Distance by road (km)"),
    "pinned": later("Pinned"),
    "terminal": later("Must be reached"),
    "p_all": later("Reliability"),
    "p_all_near": later("Reliability with the nearest bases"),
    "nodes_near": later("Nodes with the nearest bases"),
    "max_km": later("Farthest by road (km)"),
    "exact": later("Exact"),
    "p_weakest": later("Reliability of the weakest area"),
    "new_demand": later("Demand newly covered"),
    "reason": later("Reason"),
    "rival": later("Other base"),
    "followers": later("Nodes that would follow"),
    "p_base": later("Its base, with it"),
    "p_rival": later("Other base, without it"),
    "p_giver": later("Its base, without it"),
    "p_taker": later("Other base, with it"),
    "change": later("Change in the weaker of the two"),
    # Fault zone
    "p_fail": later("Chance of failing"),
    "crit_km": later("Critical distance (km)"),
    "cause": later("Cause of failure"),
    "level": later("Demand level"),
    "p_year": later("Chance a year of losing supply"),
    "along": later("Position along the strike"),
    "down": later("Position down the dip"),
    "cut_off": later("Demand cut off"),
    "near_worst": later("May be the worst"),
    "cut_share": later("Share of demand cut off"),
    "depth_km": later("Depth (km)"),
    "x": later("East coordinate"),
    "y": later("North coordinate"),
    "edge": later("Edge of the zone"),
    "element": later("Link or node"),
    "number": later("Number"),
    "role": later("Role on the supply paths"),
    "crit_gal": later("Liquefies at (gal)"),
    "pga_gal": later("Peak acceleration (gal)"),
    "pl_index": later("Liquefaction potential (PL)"),
    # Restoration
    "days_out": later("Expected days without service"),
    "days_var": later("Variance of those days"),
    "rejoin_day": later("Expected days until rejoined"),
    "rejoin_var": later("Variance of the day of rejoining"),
    "start_day": later("Mean starting day"),
    "p_repair": later("Chance of needing repair"),
    "p_without": later("Chance of having no service"),
    # Breaks
    "p_parted": later("Chance of being parted from a random point"),
    # Access
    "p_within": later("Chance of help in time"),
    "p_outside": later("Chance of no help in time"),
    "p_late": later("Chance of late help"),
    "p_no_route": later("Chance of no route"),
    "normal_min": later("Normal time (min)"),
    "delay_min": later("Mean delay (min)"),
    "mean_min": later("Mean time (min)"),
    # Retrofit
    "spent": later("Cost so far"),
    "benefit": later("Benefit so far"),
}
_SERIES = {
    "p_day": later("Chance of service on day {number}"),
}
"""Fields whose names end in a number, with _ for its decimal point."""


def describe_field(field: str) -> str:
    """The label of one of a result's own fields, or else its name.

    >>> [describe_field(field) for field in ("cut_freq", "cut_err", "p_day0_5", "{unknown}")]
    ['Cut frequency', 'Standard error', 'Chance of service on day 0.5', '{unknown}']
    """
    if field.endswith("_err"):
        return tr("Standard error")
    if (numbered := re.fullmatch(r"(\D+)(\d[\d_]*)", field)) and numbered[1] in _SERIES:
        return tr(_SERIES[numbered[1]], number=numbered[2].replace("_", "."))
    return tr(_LABELS[field]) if field in _LABELS else field
