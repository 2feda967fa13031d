"""The zone, coloured by what a rupture centred at each place would cut off."""

import numpy as np
import shapely

from ....reliability.arrays import Floats
from ....reliability.estimates import Bounds, ColumnMeans
from ....reliability.progress import Progress
from ....reliability.rupture.sampled_loss import find_rivals
from ...hazard.fault_plane import FaultZone, Position
from ...results.formatting import format_figure
from ...results.result import Layer, Result
from ...results.shared_layers import FAULT_COLOUR
from ...results.styles import PALETTE, Categories, Plain, Swatch, style_risk
from ...support.language import tr
from ...support.text import format_amount, format_percent
from .distance_explorer import DistanceExplorer
from .explorer import Explorer
from .magnitude_result import MagnitudeResult
from .sampling_explorer import SamplingExplorer

_SQUARES, _SAMPLED_SQUARES = 2500, 64


def zone_layer(explorer: Explorer) -> Layer:
    planes, projection = explorer.events.planes, explorer.network.projection
    if any(plane.drawn != plane for plane in planes):
        explorer.notes.assume(
            tr(
                "The zone is too steep to see from above, so maps show it swung up flat about its top edge."
            )
        )
    edges = [
        shapely.LineString(plane.drawn.corners()[corners])
        for plane in planes
        for corners in ([0, 1], [1, 2, 3, 0])
    ]
    features = projection.make_features(np.array(edges), {"edge": ["top", "other"] * len(planes)})
    swatches = (
        Swatch(tr("Top edge of the zone"), FAULT_COLOUR, 3),
        Swatch(tr("Fault zone"), FAULT_COLOUR, 0.8),
    )
    style = Categories("edge", "", ("top",), swatches)
    return Layer("zone_edges", tr("Fault zone"), features, style, is_fault=True)


def add_ruptures(
    result: Result, explorer: DistanceExplorer, mapped: MagnitudeResult, progress: Progress
) -> None:
    """Add the coloured zone and the worst rupture."""
    total = explorer.demands.weight.sum()
    grid, squares = _divide(explorer.zone.drawn, np.array(mapped.rupture_km), _SQUARES)
    positions = np.vstack([grid, mapped.positions])
    cut_off = explorer.cut_off_at(mapped.magnitude, positions, progress)
    if explorer.supply_model.overrides.is_random:
        explorer.notes.assume(
            tr(
                "The map of rupture centres and the worst rupture show one random draw, at each "
                "position, of the links whose survival lies between 0 and 1."
            )
        )
    title = tr("Demand cut off by a rupture centred here")
    result.layers.append(_colour_zone(explorer, title, grid, squares, cut_off[: len(grid)]))
    if not cut_off.any():
        return
    facts = _locate(explorer, mapped, _pick_worst(positions, cut_off)) | {"cut_off": cut_off.max()}
    result.summary["worst_rupture"] = facts
    result.layers.append(_outline(explorer, mapped, tr("Worst rupture"), facts))
    result.sentences.append(
        tr(
            "At {magnitude}, the worst rupture found cuts off {cut_off} of "
            "{total} {unit} ({share}). It is centred {depth:.1f} km deep.",
            magnitude=mapped.name,
            depth=facts["depth_km"],
            cut_off=format_amount(cut_off.max(), explorer.sites.unit),
            total=format_amount(total, explorer.sites.unit),
            unit=explorer.sites.unit,
            share=format_percent(round(cut_off.max() / total, 12)),
        )
    )


def add_sampled_ruptures(
    result: Result, explorer: SamplingExplorer, mapped: MagnitudeResult, progress: Progress
) -> None:
    """Add the zone coloured by the mean loss and, if ruptures can move, the one that seems worst."""
    title = tr("Mean demand cut off by a rupture centred here")
    if not explorer.events_at(mapped.magnitude).moves:
        outlines = np.array([plane.drawn.outline() for plane in explorer.events.planes])
        mean, each = explorer.mean_cut_off(mapped), np.ones(len(outlines))
        middles = np.full((len(outlines), 2), 0.5)
        title = tr("Mean demand cut off when it all ruptures")
        result.layers.append(
            _colour_zone(
                explorer, title, middles, outlines, mean.value * each, cut_err=mean.error * each
            )
        )
        return
    grid, squares = _divide(explorer.zone.drawn, np.array(mapped.rupture_km), _SAMPLED_SQUARES)
    samples = explorer.sample_cut_off(mapped.magnitude, grid, progress)
    assert mapped.losses
    at_each = ColumnMeans(len(grid), Bounds(mapped.losses.least, mapped.losses.most))
    at_each.add(samples.T)
    means, errors, rivals = samples.mean(axis=1), at_each.error, find_rivals(samples)
    result.layers.append(
        _colour_zone(explorer, title, grid, squares, means, cut_err=errors, near_worst=rivals)
    )
    explorer.notes.assume(
        tr(
            "The map of rupture centres tries the same {samples:,} earthquakes at each of {count:,} "
            "positions, so its squares err together.",
            samples=samples.shape[1],
            count=len(grid),
        )
    )
    if not means.any():
        return
    # The greatest of many noisy means is too great, so it is measured again on other earthquakes.
    position = _pick_worst(grid, means)
    mean = explorer.mean_cut_off(
        explorer.at_magnitude(mapped.magnitude, position=position, progress=progress)
    )
    facts = _locate(explorer, mapped, position) | {"cut_off": mean.value}
    others = int(rivals.sum()) - 1
    result.summary["worst_rupture"] = facts | {"cut_off_error": mean.error, "rivals": others}
    result.layers.append(
        _outline(explorer, mapped, tr("Rupture that seems worst"), facts | {"cut_err": mean.error})
    )
    result.sentences.append(
        tr(
            "At {magnitude}, the rupture that seems worst is centred {depth:.1f} km deep, and cuts "
            "off {cut_off} {unit} on average. Sampling cannot tell it from {others:,} of the "
            "{count:,} other positions tried.",
            magnitude=mapped.name,
            depth=facts["depth_km"],
            cut_off=format_figure(mean),
            unit=explorer.sites.unit,
            others=others,
            count=len(grid) - 1,
        )
    )


def _colour_zone(
    explorer: Explorer,
    title: str,
    positions: Floats,
    squares: np.ndarray,
    cut_off: Floats,
    **more: np.ndarray,
) -> Layer:
    columns = {
        "cut_off": cut_off,
        "cut_share": cut_off / explorer.demands.weight.sum(),
        "along": positions[:, 0],
        "down": positions[:, 1],
        **more,
    }
    features = explorer.network.projection.make_features(squares, columns)
    return Layer("zone", tr("Rupture centres"), features, style_risk("cut_share", title))


def _pick_worst(positions: Floats, cut_off: Floats) -> Position:
    """Of the positions that tie, the one most amid them stands for them best."""
    worst = positions[cut_off >= cut_off.max() * (1 - 1e-12)]
    along, down = worst[np.hypot(*(worst - worst.mean(axis=0)).T).argmin()].tolist()
    return along, down


def _locate(explorer: Explorer, mapped: MagnitudeResult, position: Position) -> dict[str, float]:
    rupture = explorer.zone.rupture(mapped.mw, position, explorer.events.area_law)
    x, y = explorer.network.projection.to_source(rupture.corners().mean(axis=0, keepdims=True))[0]
    along, down = position
    return {"along": along, "down": down, "x": x, "y": y, "depth_km": rupture.middle_depth_km}


def _outline(
    explorer: Explorer, mapped: MagnitudeResult, title: str, facts: dict[str, float]
) -> Layer:
    position = facts["along"], facts["down"]
    drawn = explorer.zone.drawn.rupture(mapped.mw, position, explorer.events.area_law)
    features = explorer.network.projection.make_features(
        np.array([shapely.LineString(drawn.corners()[[0, 1, 2, 3, 0]])]),
        {key: [value] for key, value in facts.items()},
    )
    return Layer("worst", title, features, Plain(Swatch(title, PALETTE[2], 2.5)))


def _divide(zone: FaultZone, rupture_km: Floats, count: int) -> tuple[Floats, np.ndarray]:
    """A grid over the places where a rupture's centre can lie: its positions and its squares."""
    travel = zone.size_km - rupture_km
    if not travel.all():
        return np.array([[0.5, 0.5]]), np.array([zone.outline()])
    counts = np.sqrt(count * travel / travel[::-1]).round().clip(1, count).astype(int)
    low = np.indices(counts.tolist()).reshape(2, -1).T / counts
    corners = (rupture_km / 2 + each * travel for each in (low, low + 1 / counts))
    squares = shapely.box(*np.hstack(list(corners)).T)
    return low + 0.5 / counts, shapely.transform(squares, zone.to_surface)
