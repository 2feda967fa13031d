"""A first look at a layer, with proposals for how to read it."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from ..options.common import NetworkOptions
from ..reading.crs import suggest_crs
from ..reading.features import MissingCrs
from ..reading.vector import SeveralLayers
from ..support.errors import InputError
from ..support.language import tr
from .loading import load_network
from .model import Network
from .proposals import NetworkKind, Proposal, Proposed, guess_kind, propose

_EARLIER_PLACEHOLDER = 0.5
"""The breaks per km that the first release wrote into new studies. It is no estimate for any town."""
_LIKELY_FIELDS = {
    "survival": ("survival", "健全確率", "信頼度"),
    "damage_rate": ("damage_rate", "breaks_km", "被害率"),
}
_OF_READING = NetworkOptions.model_fields.keys()


@dataclass
class Preview:
    network: Network | None = None
    """Where the coordinate system is missing, it is built on plain coordinates, just to look at."""
    layers: list[str] = field(default_factory=list)
    proposed: dict[str, Any] = field(default_factory=dict)
    kind: NetworkKind | None = None
    """What the lines were said or seem to be."""
    proposal: Proposal = field(default_factory=Proposal)
    """The reasons for the proposed settings."""
    obstacle: InputError | None = None
    """What must be settled before the layer can be opened."""


def preview_network(
    settings: dict[str, Any], kind: NetworkKind | Literal["other"] | None
) -> Preview:
    """Read a layer as far as the settings allow, and propose the others for a network of this kind.

    Without a kind, it is guessed. A setting of None was cleared, and so is not proposed again.
    """
    preview = Preview()
    try:
        try:
            _load(preview, settings)
        except SeveralLayers as error:
            preview.layers, preview.proposed["layer"] = error.layers, error.layers[0]
            _load(preview, settings)
    except InputError as error:
        preview.obstacle = error
        _load_outlines(preview, settings)
        return preview
    if preview.network and not preview.obstacle:
        preview.kind = None if kind == "other" else kind or guess_kind(preview.network)
        _propose(preview, preview.network, settings)
    return preview


def describe_size(network: Network) -> str:
    return tr(
        "Links: {links:,}. Nodes: {nodes:,}. Length: {length:,.2f} km. Separate parts: {parts:,}.",
        links=network.graph.link_count,
        nodes=network.graph.node_count,
        length=network.length_km.sum(),
        parts=network.component.max() + 1,
    )


def describe_place(network: Network) -> str:
    """Where the coordinate system puts the network, so that a wrong one stands out."""
    if network.projection.is_local:
        return tr("Plain coordinates, with no place on the Earth.")
    longitude, latitude = network.projection.to_degrees(
        network.node_xy.mean(axis=0, keepdims=True)
    )[0]
    return tr(
        "{crs} puts it at latitude {latitude:.3f}, longitude {longitude:.3f}.",
        crs=network.projection.source.name,
        latitude=latitude,
        longitude=longitude,
    )


def caution_about(settings: Mapping[str, Any]) -> str:
    """A warning for a study that may still hold the placeholder, and otherwise nothing."""
    if settings.get("damage_rate") != _EARLIER_PLACEHOLDER:
        return ""
    return tr(
        "{rate:g} breaks per km may be only a value to start with, since Quakeline 0.1 wrote it into "
        "every new study. Unless it is your own estimate, replace it with an earthquake and a damage model.",
        rate=_EARLIER_PLACEHOLDER,
    )


def _load(preview: Preview, settings: dict[str, Any]) -> None:
    merged = settings | preview.proposed
    given = {name: value for name, value in merged.items() if name in NetworkOptions.model_fields}
    try:
        preview.network = load_network(NetworkOptions.read(given))
    except MissingCrs:
        preview.network = load_network(NetworkOptions.read(given | {"crs": "local", "snap": 0}))
        preview.obstacle = InputError(
            tr(
                "The file does not name its coordinate system. Choose it under --crs. Likely: {likely}.",
                likely=suggest_crs(preview.network.node_xy),
            )
        )


def _load_outlines(preview: Preview, settings: dict[str, Any]) -> None:
    """Lines that were refused as outlines are best checked by looking at them."""
    trial = Preview(proposed=preview.proposed | {"allow_rings": True})
    with suppress(InputError):
        _load(trial, settings)
        preview.network = trial.network


def _propose(preview: Preview, network: Network, settings: dict[str, Any]) -> None:
    proposal = propose(network, preview.kind) if preview.kind else Proposal()
    items = [each for each in proposal.items if each.name not in settings]
    if not _LIKELY_FIELDS.keys() & settings.keys():
        items += _propose_own_rates(network)[:1]
    reading = [each for each in items if each.name in _OF_READING]
    if not _try_reading(preview, settings, reading):
        refused = [each for each in reading if not _try_reading(preview, settings, [each])]
        items = [each for each in items if each not in refused]
    preview.proposal = replace(proposal, items=tuple(items))
    preview.proposed |= preview.proposal.settings


def _try_reading(preview: Preview, settings: dict[str, Any], items: list[Proposed]) -> bool:
    """Adopt these proposals if the layer can be read with them."""
    trial = Preview(preview.network, proposed=preview.proposed | Proposal(tuple(items)).settings)
    defaults = NetworkOptions.parameters()
    try:
        if any(each.value != defaults[each.name].default for each in items):
            _load(trial, settings)
    except InputError:
        return False
    preview.network, preview.proposed = trial.network, trial.proposed
    return True


def _propose_own_rates(network: Network) -> list[Proposed]:
    found = {name: network.table.find(*fields) for name, fields in _LIKELY_FIELDS.items()}
    return [
        Proposed(name, field, tr("The damage is read from '{field}'.", field=field))
        for name, field in found.items()
        if field
    ]
