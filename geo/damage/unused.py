"""Earthquake options that have no effect without another."""

from ..options.hazard_options import CriticalOptions

_TAKE_CLASSES = (
    "critical_distance", "critical_distance_end", "critical_pga", "node_critical_distance",
    "node_critical_pga", "diameter", "thickness", "rate_factor", "median", "node_median", "vs30",
)  # fmt: skip
_DESCRIBE_NODES = ("node_critical_distance", "node_critical_pga", "node_median")


def find_unaccompanied(options: CriticalOptions) -> set[str]:
    """In an earthquake: the options that only qualify another, which was not given."""
    given, unused = options.settings(), set()
    if not options.tees:
        unused |= {"thickness", "allowable_strain", "response_velocity"}
        if given.get("fragility") != "isoyama":
            unused.add("diameter")
    by_distance = options.has_critical_distance and not options.has_critical_pga
    if by_distance and given.get("fragility", "critical") == "critical":
        unused |= {"attenuation", "earthquake_type"}
    if not any(isinstance(given.get(name), str) for name in _TAKE_CLASSES):
        unused.add("classes")
    if not isinstance(given.get("beta"), str):
        unused.add("beta_classes")
    if given.get("node_survival", 1) == 1 and given.keys().isdisjoint(_DESCRIBE_NODES):
        unused.add("nodes")
    return unused
