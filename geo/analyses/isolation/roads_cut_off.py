"""The roads themselves: each one's chance of being cut off, and the kilometres by route."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ....reliability.arrays import Floats
from ....reliability.isolation.component_sampling import Tally
from ....reliability.supply import Supply
from ...network.model import Network
from ...network.road_tags import read_road_classes
from ...results.naming import name_road_class
from ...results.result import MapView, Result, Sheet
from ...results.styles import style_risk
from ...support.language import tr
from ...support.memory import remembered


def find_road_chances(supply: Supply, tally: Tally) -> dict[str, Floats]:
    """A link's chance of being cut off is that of a point along it: the mean of its pieces' ends."""
    split, (one, other) = supply.split.drawn, supply.split.witnesses
    servable = supply.reach.undamaged
    of_nodes = (1 - tally.reached / tally.samples, tally.reach_error)
    chance, error = (
        np.bincount(split.link, split.share * (ends[one] + ends[other]) / 2)
        for ends in (np.where(servable, each, np.nan) for each in of_nodes)
    )
    return {"p_cut_off": chance.astype(float), "off_err": error.astype(float)}


def add_roads(result: Result, network: Network) -> None:
    """Colour the links by the columns of `find_road_chances`, and add them up."""
    layer = result.layer("links")
    chance, error = layer.features[["p_cut_off", "off_err"]].to_numpy().T
    title = tr("Chance of being cut off")
    style = style_risk("p_cut_off", title, missing=tr("cut off even without damage"))
    result.layers[result.layer_names.index("links")] = replace(layer, style=style)
    cuts = result.maps[0]
    result.maps[0] = MapView("map", tr("Links that are cut off"), cuts.layers)
    result.maps.append(MapView("cuts", cuts.title, ("links",), style=layer.style))

    # Neighbours' errors go together, so they are added rather than averaged away.
    km = {
        "length_km": network.length_km,
        "cut_off_km": chance * network.length_km,
        "cut_off_km_error": error * network.length_km,
    }
    result.summary |= {key: np.nansum(km[key]) for key in ("cut_off_km", "cut_off_km_error")}
    routes = pd.DataFrame(km).groupby(_name_routes(network), sort=False).sum()
    routes = routes.sort_values("cut_off_km", ascending=False, kind="stable")
    columns = {
        "route": (tr("Route"), routes.index.to_numpy()),
        "length_km": (tr("Length (km)"), routes["length_km"].to_numpy()),
        "cut_off_km": (tr("Cut off on average (km)"), routes["cut_off_km"].to_numpy()),
        "cut_off_km_error": (tr("Standard error"), routes["cut_off_km_error"].to_numpy()),
    }
    result.sheets.append(Sheet.of("routes", tr("Kilometres cut off, by route"), columns))


@remembered
def _name_routes(network: Network) -> np.ndarray:
    """Links without a name are gathered by their class."""
    table = network.table
    kinds = read_road_classes(table)
    unnamed = {
        kind: tr("(unnamed: {kind})", kind=name_road_class(kind)) if kind else tr("(unnamed)")
        for kind in set(kinds)
    }
    names = [
        unnamed[kind] if name.startswith("#") else name
        for name, kind in zip(table.names(), kinds, strict=True)
    ]
    return np.array(names, dtype=object)[network.row]
