"""Options that were given, but can have no effect on the result."""

from collections.abc import Collection

from ..language import tr
from ..notes import Notes
from ..options.base import Options
from ..options.hazard import CriticalOptions

_TAKE_CLASSES = (
    "critical_distance", "critical_distance_end", "critical_pga", "node_critical_distance",
    "node_critical_pga", "diameter", "thickness", "rate_factor", "median", "node_median", "vs30",
)  # fmt: skip
_DESCRIBE_NODES = ("node_critical_distance", "node_critical_pga", "node_median")


def warn_of_unused(options: Options, names: Collection[str], notes: Notes) -> None:
    """Name each of these options that was given."""
    given = options.settings()
    for name, parameter in options.parameters().items():
        if name in names and name in given and getattr(options, name) != parameter.default:
            notes.warn(tr("This result takes no account of {flag}.", flag=parameter.flag))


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
