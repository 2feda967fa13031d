"""Counting the network, and listing its topology errors."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from ....reliability.progress import Progress
from ...network.model import Network
from ...network.preview import describe_size
from ...network.topology_checks import find_topology_errors
from ...network.topology_errors import WORDING, ErrorKind, TopologyError, warn_of
from ...results.result import Layer, MapView, Result
from ...results.shared_layers import source_layer
from ...results.styles import NEUTRAL, PALETTE, RAMP, Plain, Ranges, Swatch, style_categories
from ...sites.attachment import attach_sites
from ...support.language import tr
from ...support.notes import Notes
from . import CheckOptions

_COLOURS: dict[ErrorKind, str] = {
    "gap": RAMP[3], "touch": PALETTE[1], "level_gap": PALETTE[7], "crossing": PALETTE[4],
    "duplicate": PALETTE[3], "overlap": RAMP[4], "stray_part": "#000000",
    "collapsed": PALETTE[6], "snapped": "#7b8794", "merged": "#f0e442",
}  # fmt: skip
"""Each kind keeps its own from map to map. None is the green of demands or the blue of sources."""


def run(network: Network, options: CheckOptions, notes: Notes, progress: Progress) -> Result:
    errors = find_topology_errors(network, gap_m=options.gap)
    progress.check()
    kinds = Notes()
    warn_of(errors, kinds)
    layers = [_error_layer(network, errors), *_network_layers(network)]
    if options.sources or options.demands:
        layers += _site_layers(network, options, notes)
    return Result(
        network.projection,
        headline=describe_size(network),
        exact=True,
        summary={
            "nodes": network.graph.node_count,
            "links": network.graph.link_count,
            "parts": int(network.component.max()) + 1,
            "length_km": network.length_km.sum(),
            "crs": network.projection.source.name,
            "finding_counts": Counter(error.kind for error in errors),
            "findings": _list_errors(network, errors),
        },
        sentences=kinds.warnings or [tr("No drawing errors were found.")],
        layers=layers,
        maps=[MapView("map", tr("Drawing errors"), ("links", "demands", "sources", "findings"))],
    )


def _locate(errors: Sequence[TopologyError]) -> np.ndarray:
    return np.array([(error.x, error.y) for error in errors]).reshape(-1, 2)


def _list_errors(network: Network, errors: Sequence[TopologyError]) -> list[dict[str, Any]]:
    return [
        {
            "kind": error.kind,
            "features": error.features,
            "size_m": error.size_m,
            "x": x,
            "y": y,
            "message": error.describe(),
        }
        for error, (x, y) in zip(errors, network.projection.to_source(_locate(errors)), strict=True)
    ]


def _error_layer(network: Network, errors: Sequence[TopologyError]) -> Layer:
    columns = {
        "kind": np.array([error.kind for error in errors], dtype=object),
        "message": np.array([error.describe() for error in errors], dtype=object),
        "size_m": np.array([error.size_m for error in errors], dtype=float),
    }
    features = network.projection.make_features(shapely.points(_locate(errors)), columns)
    labels = {str(kind): tr(WORDING[kind].title) for kind in _COLOURS if kind in columns["kind"]}
    colours = [colour for kind, colour in _COLOURS.items() if kind in labels]
    style = style_categories("kind", tr("Findings"), labels, colours=colours, weight=1.4)
    return Layer("findings", tr("Findings"), features, style)


def _network_layers(network: Network) -> list[Layer]:
    swatches = (
        Swatch(tr("Main network"), NEUTRAL, 0.7),
        Swatch(tr("Stray part"), RAMP[3], 1.6),
        Swatch(tr("no value"), NEUTRAL),
    )
    style = Ranges("part", tr("Separate part"), (0.5,), swatches)
    nodes = network.node_frame(part=network.component, degree=network.graph.degree)
    return [
        Layer(
            "links",
            tr("Links"),
            network.link_frame(part=network.component[network.graph.tail]),
            style,
        ),
        Layer("nodes", tr("Nodes"), nodes, style, "dot"),
    ]


def _site_layers(network: Network, options: CheckOptions, notes: Notes) -> list[Layer]:
    attachment = attach_sites(network, options, notes)
    layers = [source_layer(network, attachment.sources)] if attachment.sources else []
    if attachment.demands:
        features = attachment.demands.to_features(network.projection)
        layers.append(
            Layer(
                "demands", tr("Demands"), features, Plain(Swatch(tr("Demands"), PALETTE[2])), "dot"
            )
        )
    return layers
