"""The zone, coloured by what a rupture centred at each place would cut off."""

import numpy as np
import shapely

from ....reliability.arrays import Floats
from ....reliability.progress import Progress
from ...hazard.fault_plane import FaultZone
from ...results.result import Layer, Result
from ...results.styles import PALETTE, RAMP, Categories, Plain, Swatch, style_risk
from ...support.language import tr
from ...support.text import format_percent
from .explorer import Explorer
from .magnitude_result import MagnitudeResult

_SQUARES = 2500


def zone_layer(explorer: Explorer) -> Layer:
    zone, projection = explorer.zone, explorer.network.projection
    if zone.drawn != zone:
        explorer.notes.assume(
            tr(
                "The zone is too steep to see from above, so maps show it swung up flat about its top edge."
            )
        )
    corners = zone.drawn.corners()
    top, rest = shapely.LineString(corners[:2]), shapely.LineString(corners[[1, 2, 3, 0]])
    features = projection.make_features(np.array([top, rest]), {"edge": ["top", "other"]})
    swatches = (
        Swatch(tr("Top edge of the zone"), RAMP[5], 3),
        Swatch(tr("Fault zone"), RAMP[5], 0.8),
    )
    return Layer(
        "zone_edges", tr("Fault zone"), features, Categories("edge", "", ("top",), swatches)
    )


def add_ruptures(
    result: Result, explorer: Explorer, mapped: MagnitudeResult, progress: Progress
) -> None:
    """Add the coloured zone and the worst rupture."""
    magnitude, projection, total = (
        mapped.magnitude,
        result.projection,
        explorer.demands.weight.sum(),
    )
    grid, squares = _divide(explorer.zone.drawn, np.array(mapped.rupture_km))
    positions = np.vstack([grid, mapped.positions])
    cut_off = explorer.cut_off_at(magnitude, positions, progress)
    if explorer.supply_model.overrides.is_random:
        explorer.notes.assume(
            tr(
                "The map of rupture centres and the worst rupture show one random draw, at each "
                "position, of the links whose survival lies between 0 and 1."
            )
        )
    columns = {
        "cut_off": cut_off[: len(grid)],
        "cut_share": cut_off[: len(grid)] / total,
        "along": grid[:, 0],
        "down": grid[:, 1],
    }
    style = style_risk("cut_share", tr("Demand cut off by a rupture centred here"))
    result.layers.append(
        Layer("zone", tr("Rupture centres"), projection.make_features(squares, columns), style)
    )
    if not cut_off.any():
        return

    # Of the positions that tie, the one most amid them stands for them best.
    worst = positions[cut_off >= cut_off.max() * (1 - 1e-12)]
    along, down = worst[np.hypot(*(worst - worst.mean(axis=0)).T).argmin()].tolist()
    rupture, drawn = (
        zone.rupture(magnitude, (along, down), explorer.hazard_model.area_law)
        for zone in (explorer.zone, explorer.zone.drawn)
    )
    x, y = projection.to_source(rupture.corners().mean(axis=0, keepdims=True))[0]
    facts = {
        "along": along,
        "down": down,
        "x": x,
        "y": y,
        "depth_km": rupture.middle_depth_km,
        "cut_off": cut_off.max(),
    }
    result.summary["worst_rupture"] = facts
    result.sentences.append(
        tr(
            "At magnitude {magnitude:g}, the worst rupture found cuts off {cut_off:,.10g} of "
            "{total:,.10g} {unit} ({share}). It is centred {depth:.1f} km deep.",
            magnitude=magnitude,
            depth=rupture.middle_depth_km,
            cut_off=round(cut_off.max(), 2),
            total=round(total, 2),
            unit=explorer.sites.unit,
            share=format_percent(round(cut_off.max() / total, 12)),
        )
    )
    outline = np.array([shapely.LineString(drawn.corners()[[0, 1, 2, 3, 0]])])
    features = projection.make_features(outline, {key: [value] for key, value in facts.items()})
    title = tr("Worst rupture")
    result.layers.append(Layer("worst", title, features, Plain(Swatch(title, PALETTE[2], 2.5))))


def _divide(zone: FaultZone, rupture_km: Floats) -> tuple[Floats, np.ndarray]:
    """A grid over the places where a rupture's centre can lie: its positions and its squares."""
    travel = zone.size_km - rupture_km
    if not travel.all():
        return np.array([[0.5, 0.5]]), np.array([zone.outline()])
    counts = np.sqrt(_SQUARES * travel / travel[::-1]).round().clip(1, _SQUARES).astype(int)
    low = np.indices(counts.tolist()).reshape(2, -1).T / counts
    corners = (rupture_km / 2 + each * travel for each in (low, low + 1 / counts))
    squares = shapely.box(*np.hstack(list(corners)).T)
    return low + 0.5 / counts, shapely.transform(squares, zone.to_surface)
