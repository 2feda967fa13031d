"""What an analysis with valves adds to its result: the segments, and the best places for new valves."""

import numpy as np
import shapely

from ...reliability.arrays import Floats, Ints
from ...reliability.damage import Damage
from ...reliability.progress import Progress
from ...reliability.supply import Supply
from ...reliability.valves.new_valves import NewValve, rank_new_valves
from ...reliability.valves.segments import Segments
from ..network.model import Network
from ..options.common import SamplingOptions
from ..results.formatting import errors_of, format_figure, tabulate, values_of
from ..results.result import Layer, MapView, Result, Sheet
from ..results.styles import choose_breaks, style_ranges, style_ranks
from ..sites.valves import name_nodes
from ..support.language import tr

_MOST_RANKED = 20
_SHOWN_FROM_NODE_M = 3.0


def add_valves(
    result: Result,
    network: Network,
    segments: Segments,
    damage: Damage,
    supply: Supply,
    unit: str,
    options: SamplingOptions,
    progress: Progress,
) -> None:
    """`supply` is the one without valves, and `unit` is that of its weights."""
    progress.stage(tr("Ranking places for new valves"))
    weight = _gather(network, supply, supply.demands, supply.weight * supply.servable)
    is_source = _gather(network, supply, supply.sources, np.ones(len(supply.sources))) > 0
    is_assumed = bool(getattr(options, "valve_rule", None) and not getattr(options, "valves", None))
    _add_segments(result, network, segments, weight, unit, is_assumed)
    ranked = rank_new_valves(
        segments,
        damage,
        weight,
        is_source,
        most=_MOST_RANKED,
        samples=options.samples,
        seed=options.seed,
        progress=progress,
    )
    _add_ranking(result, network, ranked, unit, is_assumed)
    title = _qualify(tr("Segments, and places for new valves"), is_assumed)
    result.maps.insert(1, MapView("valves", title, ("segments", "new_valves")))


def _qualify(title: str, is_assumed: bool) -> str:
    """A map or a table may travel without the warning that a rule invented the valves."""
    return tr("{title} (valves assumed, not the real ones)", title=title) if is_assumed else title


def _gather(network: Network, supply: Supply, nodes: Ints, values: Floats) -> Floats:
    """Totals for the links and then the nodes. A site that splits a link counts for that link."""
    split, graph = supply.split, network.graph
    element = np.empty(split.graph.node_count, dtype=np.int64)
    element[split.graph.tail] = split.link
    element[: graph.node_count] = graph.link_count + np.arange(graph.node_count)
    return np.bincount(element[nodes], values, graph.link_count + graph.node_count).astype(float)


def _add_segments(
    result: Result,
    network: Network,
    segments: Segments,
    weight: Floats,
    unit: str,
    is_assumed: bool,
) -> None:
    of_link, inside = segments.of_link, network.is_inside
    held = np.bincount(segments.of_element, weight)[of_link]
    length_km = np.bincount(of_link, network.length_km)[of_link]
    features = network.link_frame(segment=of_link, seg_demand=held, seg_km=length_km)
    title = tr("Demand in the segment ({unit})", unit=unit)
    style = style_ranges("seg_demand", title, choose_breaks(held.max()))
    labels = {
        "segment": tr("Segment"),
        "seg_demand": title,
        "seg_km": tr("Length of the segment (km)"),
    }
    result.layers.append(Layer("segments", tr("Segments"), features, style, labels=labels))
    valves, count = int(segments.has_valve[inside].sum()), len(np.unique(of_link[inside]))
    result.summary |= {"valves": valves, "segments": count}
    facts = {"valves": valves, "count": count, "km": length_km.max()}
    result.sentences.append(
        tr(
            "Valves assumed by a rule: {valves:,}. Segments of pipe between them: {count:,}, the "
            "longest {km:.3g} km.",
            **facts,
        )
        if is_assumed
        else tr(
            "Valves: {valves:,}. Segments of pipe between them: {count:,}, the longest {km:.3g} km.",
            **facts,
        )
    )


def _add_ranking(
    result: Result, network: Network, ranked: list[NewValve], unit: str, is_assumed: bool
) -> None:
    if not ranked:
        result.sentences.append(tr("In these damage states, no one new valve would have helped."))
        return
    link, node = np.array([each[:2] for each in ranked]).T
    saved, rank = [each.saved for each in ranked], np.arange(1, len(ranked) + 1)
    pipes, nodes = network.feature_ids[network.row[link]], name_nodes(network)[node]
    heading = tr("Kept connected on average ({unit})", unit=unit)
    columns = {
        "rank": (tr("Rank"), rank),
        "link": (tr("On pipe"), pipes),
        "node": (tr("At node"), nodes),
        **tabulate("saved", heading, saved),
    }
    title = _qualify(tr("Places for new valves"), is_assumed)
    result.sheets.append(Sheet.of("valve_ranking", title, columns))

    shapes = network.shapes[link]
    step = _SHOWN_FROM_NODE_M / shapely.length(shapes).clip(4 * _SHOWN_FROM_NODE_M)
    along = np.where(node == network.graph.tail[link], step, 1 - step)
    points = shapely.line_interpolate_point(shapes, along, normalized=True)
    fields = {"rank": rank, "link": pipes, "node": nodes}
    fields |= {"saved": values_of(saved), "saved_err": errors_of(saved)}
    features = network.projection.make_features(points, fields, None)
    style = style_ranks(len(ranked), marks=True, numbered=True)
    result.layers.append(Layer("new_valves", title, features, style, "square", {"saved": heading}))
    result.sentences.append(
        tr(
            "One more valve would help most on pipe {pipe} at node {node}, keeping {saved} {unit} "
            "connected on average. Each place is judged alone, so their gains do not add up.",
            pipe=pipes[0],
            node=nodes[0],
            saved=format_figure(saved[0]),
            unit=unit,
        )
    )
    if is_assumed:
        caveat = tr("That holds only for the assumed valves: there may be one there already.")
        result.sentences[-1] += f" {caveat}"
    if ties := sum(each.high >= saved[0].value for each in saved[1:] if not each.exact):
        result.sentences.append(
            tr(
                "Sampling cannot tell it from other places on the list: {count:,}. Raise --samples "
                "before choosing.",
                count=ties,
            )
        )
