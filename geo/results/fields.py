"""What people call the fields of a result's layers. Files keep the short names."""

from ..language import later, tr

_ERROR_ENDINGS = ("_err", "_error")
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
    # Isolation
    "cut_freq": later("Cut frequency"),
    "cut_before": later("Cut frequency without your changes"),
    "p_before": later("Chance of being reached without your changes"),
    "area_no": later("Area"),
    "p_apart": later("Chance of separation"),
}


def is_error(field: str) -> bool:
    """Whether a result's field holds the standard error of the one before it."""
    return field.endswith(_ERROR_ENDINGS)


def describe_field(field: str) -> str:
    """The label of one of a result's own fields, or else its name.

    >>> [describe_field(field) for field in ("cut_freq", "cut_err", "{unknown}")]
    ['Cut frequency', 'Standard error', '{unknown}']
    """
    if is_error(field):
        return tr("Standard error")
    return tr(_LABELS[field]) if field in _LABELS else field
