"""Counting the network, and listing its faults."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from ....reliability.progress import Progress
from ...language import tr
from ...network import Network
from ...notes import Notes
from ...preview import describe_size
from ...results.common import source_layer
from ...results.result import Layer, MapView, Result
from ...results.styles import NEUTRAL, PALETTE, RAMP, Plain, Ranges, Swatch, style_categories
from ...sites import attach_sites
from ...topology.faults import find_faults
from ...topology.finding import WORDING, Finding, warn_of
from . import CheckOptions


def run(network: Network, options: CheckOptions, notes: Notes, progress: Progress) -> Result:
    findings = find_faults(network, gap_m=options.gap)
    progress.check()
    kinds = Notes()
    warn_of(findings, kinds)
    layers = [_finding_layer(network, findings), *_network_layers(network)]
    if options.sources or options.demands:
        layers += _site_layers(network, options, notes)
    return Result(
        network.frame,
        headline=describe_size(network),
        exact=True,
        summary={
            "nodes": network.graph.node_count,
            "links": network.graph.link_count,
            "parts": int(network.part.max()) + 1,
            "length_km": network.length_km.sum(),
            "crs": network.frame.source.name,
            "finding_counts": Counter(finding.kind for finding in findings),
            "findings": _list_findings(network, findings),
        },
        sentences=kinds.warnings or [tr("No faults were found in the drawing.")],
        layers=layers,
        maps=[
            MapView("map", tr("Faults in the drawing"), ("links", "findings", "demands", "sources"))
        ],
    )


def _locate(findings: Sequence[Finding]) -> np.ndarray:
    return np.array([(finding.x, finding.y) for finding in findings]).reshape(-1, 2)


def _list_findings(network: Network, findings: Sequence[Finding]) -> list[dict[str, Any]]:
    return [
        {
            "kind": finding.kind,
            "features": finding.features,
            "size_m": finding.size_m,
            "x": x,
            "y": y,
            "message": finding.describe(),
        }
        for finding, (x, y) in zip(
            findings, network.frame.to_source(_locate(findings)), strict=True
        )
    ]


def _finding_layer(network: Network, findings: Sequence[Finding]) -> Layer:
    columns = {
        "kind": np.array([finding.kind for finding in findings], dtype=object),
        "message": np.array([finding.describe() for finding in findings], dtype=object),
        "size_m": np.array([finding.size_m for finding in findings], dtype=float),
    }
    features = network.frame.make_features(shapely.points(_locate(findings)), columns)
    labels = {str(kind): tr(WORDING[kind].title) for kind in WORDING if kind in columns["kind"]}
    return Layer(
        "findings", tr("Findings"), features, style_categories("kind", tr("Findings"), labels)
    )


def _network_layers(network: Network) -> list[Layer]:
    swatches = (
        Swatch(tr("Main network"), NEUTRAL, 0.7),
        Swatch(tr("Stray part"), RAMP[3], 1.6),
        Swatch(tr("no value"), NEUTRAL),
    )
    style = Ranges("part", tr("Separate part"), (0.5,), swatches)
    nodes = network.node_frame(part=network.part, degree=network.graph.degree)
    return [
        Layer(
            "links", tr("Links"), network.link_frame(part=network.part[network.graph.tail]), style
        ),
        Layer("nodes", tr("Nodes"), nodes, style, "dot"),
    ]


def _site_layers(network: Network, options: CheckOptions, notes: Notes) -> list[Layer]:
    attachment = attach_sites(network, options, notes)
    layers = [source_layer(network, attachment.sources)] if attachment.sources else []
    if attachment.demands:
        features = attachment.demands.to_features(network.frame)
        layers.append(
            Layer("demands", tr("Demands"), features, Plain(Swatch(tr("Demands"), PALETTE[2])))
        )
    return layers
