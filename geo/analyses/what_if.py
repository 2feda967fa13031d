"""What a what-if changes: in words for the top of a paper, and as marks for its maps."""

import numpy as np
import pandas as pd
import shapely

from ...reliability.arrays import Ints
from ..damage.asset_list import AssetList
from ..network.model import Network
from ..options.edit_options import EditOptions
from ..options.feature_parts import among_features
from ..results.asset_layers import locate_assets
from ..results.naming import Gazetteer, name_assets, name_links
from ..results.result import Change, Layer
from ..results.styles import PALETTE, Plain, Swatch
from ..support.language import later, tr
from ..support.notes import name_some

_KINDS = {
    "close": (later("Closed in this trial"), "#000000"),
    "strengthen": (later("Strengthened in this trial"), PALETTE[0]),
    "set_survival": (later("Given another survival in this trial"), PALETTE[4]),
}
_MOST_NAMED = 6


def list_changes(
    network: Network,
    options: EditOptions,
    places: Gazetteer | None,
    assets: AssetList | None = None,
) -> tuple[Change, ...]:
    """Without `assets`, a strengthened bridge or slope is named but not marked."""
    return tuple(
        _describe(network, kind, list(ids), places, assets)
        for kind in _KINDS
        if (ids := getattr(options, kind))
    )


def _describe(
    network: Network, kind: str, ids: list[str], places: Gazetteer | None, assets: AssetList | None
) -> Change:
    label, colour = tr(_KINDS[kind][0]), _KINDS[kind][1]
    features = among_features(ids, network.feature_ids)
    others = [each for each in ids if each not in features]
    links = np.flatnonzero(network.links_of(features))
    roads = pd.Series(network.length_km[links]).groupby(_name_roads(network, links, places))
    length_km = roads.sum().sort_values(ascending=False, kind="stable")
    # A few hundred metres of road vanish on the map of a prefecture, so each also gets a mark.
    longest = links[roads.idxmax()[length_km.index].to_numpy(dtype=np.int64)]
    names, points = list(length_km.index), [*shapely.points(network.middles(longest))]
    if assets and others:
        chosen = np.flatnonzero(np.isin(assets.ids, others))
        others = list(name_assets(network, assets, places)[chosen])
        names += others
        points += [*locate_assets(network, assets, chosen)]
    lengths = (
        tr("{name} ({length})", name=name, length=_format_length(km))
        for name, km in length_km.items()
    )
    draw, mark = network.projection.make_features, Plain(Swatch(label, colour, 3.6))
    layers = (
        Layer(
            f"{kind}_lines", label, draw(network.shapes[links], {}), Plain(Swatch("", colour, 4))
        ),
        Layer(f"{kind}_marks", label, draw(np.array(points), {}), mark, "star", names=names),
    )
    return Change(
        f"{label}: {name_some([*lengths, *others], limit=_MOST_NAMED)}",
        tuple(layer for layer in layers if len(layer.features)),
    )


def _name_roads(network: Network, links: Ints, places: Gazetteer | None) -> np.ndarray:
    """One without a name goes by the id that the user gave, and not by its row."""
    names, ids = name_links(network, links, places), network.feature_ids[network.row[links]]
    pairs = zip(names, ids, strict=True)
    return np.array(
        [f"#{own}" if name.startswith("#") else name for name, own in pairs], dtype=object
    )


def _format_length(km: float) -> str:
    """
    >>> _format_length(0.0834), _format_length(12.34)
    ('83 m', '12.3 km')
    """
    return f"{km:,.1f} km" if km >= 1 else f"{1000 * km:.0f} m"
