"""What a result is about: the kind of network, the earthquake, and whose data it rests on."""

from pathlib import Path

import numpy as np

from ..hazard.magnitudes import name_magnitude
from ..hazard.zone_files import load_segments, load_zone, name_faults
from ..network.model import Network
from ..network.road_tags import holds_pipes, read_road_classes
from ..options.choices import name_choice
from ..options.common import NamingOptions, NetworkOptions
from ..options.edit_options import EditOptions
from ..options.hazard_options import ZoneOptions
from ..reading.paths import split_layer
from ..results.naming import Gazetteer
from ..results.result import Change, Layer, Subject
from ..results.shared_layers import fault_layer
from ..support.language import Vocabulary, tr
from ..support.notes import Notes, name_some
from ..support.text import name_intensity
from .what_if import list_changes

VOCABULARY_OF_MODEL: dict[str | None, Vocabulary] = {
    "road": "roads",
    "cabinet-office": "roads",
    "hazus": "pipes",
    "ala": "pipes",
    "isoyama": "pipes",
}
_OSM_FIELDS = ("osm_id", "osmid", "osm_way_id", "other_tags", "brunnel")
_OSM_HIGHWAYS = {"motorway", "trunk", "primary", "secondary", "tertiary", "residential"}
_MOST_SEGMENTS_NAMED = 4


def choose_vocabulary(network: Network, options: NetworkOptions | None = None) -> Vocabulary:
    """By the damage model where that tells, and otherwise by the network's fields."""
    if chosen := VOCABULARY_OF_MODEL.get(getattr(options, "fragility", None)):
        return chosen
    if network.equipment is not None or holds_pipes(network):
        return "pipes"
    has_classes = network.table.find("highway", "road_class", "fclass", "道路種別", "路線名")
    return "roads" if has_classes or getattr(options, "bridges", None) else "general"


def describe_subject(
    network: Network, options: NetworkOptions, changes: tuple[Change, ...] = ()
) -> Subject:
    """Call this after the analysis, which has told the user of anything amiss in these options.

    `changes` come from an analysis that knows more of them than the options tell.
    """
    if isinstance(options, EditOptions) and options.has_edits and not changes:
        places = (
            Gazetteer.load(network, options, Notes())
            if isinstance(options, NamingOptions)
            else None
        )
        changes = list_changes(network, options, places)
    earthquake, fault = _describe_given_damage(options), None
    if isinstance(options, ZoneOptions) and options.zone and getattr(options, "magnitude", None):
        earthquake, fault = _describe_fault(network, options)
    return Subject(
        choose_vocabulary(network, options),
        earthquake,
        fault,
        list_credits(network, options),
        is_what_if=isinstance(options, EditOptions) and options.has_edits,
        changes=changes,
    )


def list_credits(network: Network, options: NetworkOptions) -> tuple[str, ...]:
    """The user's own, and OpenStreetMap's where the file is plainly from it."""
    own, table = (options.credit or "").strip(), network.table
    is_osm = (
        {".osm", ".pbf"} & set(Path(options.network.name.lower()).suffixes)
        or table.find(*_OSM_FIELDS)
        or (table.find("highway") and _OSM_HIGHWAYS & set(read_road_classes(table)))
    )
    adds_osm = is_osm and "openstreetmap" not in own.lower()
    return tuple(filter(None, [own, "© OpenStreetMap contributors" if adds_osm else ""]))


def _describe_fault(network: Network, options: ZoneOptions) -> tuple[str, Layer]:
    if options.segments:
        planes = [plane for _, plane in load_segments(network, options, Notes())]
    else:
        planes = [load_zone(network, options, Notes())]
    if isinstance(options.zone, str):
        fault = name_choice(options.zone)
    else:
        fault = name_some(name_faults(options), limit=_MOST_SEGMENTS_NAMED)
    magnitudes = np.unique(getattr(options, "magnitude", ())).tolist()
    if mapped := getattr(options, "map_magnitude", None):
        magnitudes = sorted([*magnitudes, mapped])
    ends = dict.fromkeys(name_magnitude(magnitudes[end], options) for end in (0, -1))
    facts = {"magnitude": " – ".join(ends), "length": sum(each.length_km for each in planes)}
    if fault:
        name = tr("{magnitude} on {fault}, {length:.0f} km long", fault=fault, **facts)
    else:
        name = tr("{magnitude} on an assumed fault, {length:.0f} km long", **facts)
    return name, fault_layer(network, planes, tr("The fault, seen from above"))


def _describe_given_damage(options: NetworkOptions) -> str:
    settings = options.settings()
    if intensity := settings.get("intensity"):
        return tr("JMA intensity {intensity} everywhere", intensity=name_intensity(intensity))
    if file := settings.get("hazard_map") or settings.get("fields"):
        return tr("The shaking given in {file}", file=split_layer(Path(file))[0].name)
    if file := settings.get("faults"):
        return tr("The earthquakes listed in {file}", file=split_layer(Path(file))[0].name)
    if any(settings.get(name) is not None for name in ("survival", "damage_rate")):
        return tr("None in particular: the chances of damage were given")
    return tr("None in particular: the closures were observed") if settings.get("closures") else ""
