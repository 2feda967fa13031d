"""The order of repair, as a ranked layer."""

import numpy as np
from scipy.stats import rankdata

from ....reliability.estimates import ColumnMeans, share_error
from ...language import tr
from ...network import Network
from ...notes import Notes
from ...results.common import name_links
from ...results.result import Layer, MapView, Result, Sheet
from ...results.styles import choose_breaks, style_ranges

_MOST_ROWS = 100


def add_order(
    result: Result, network: Network, starts: ColumnMeans, samples: int, notes: Notes
) -> None:
    """Rank links and nodes by the mean day on which their repair starts, when they need one."""
    if not starts.count.any():
        return
    notes.assume(
        tr(
            "The repair order is an average over the samples, so the rank of a rarely damaged link is "
            "rough: see its standard error."
        )
    )
    rank = rankdata(starts.mean.round(9), method="min", nan_policy="omit")
    columns = {
        "rank": rank,
        "start_day": starts.mean,
        "start_err": starts.error,
        "p_repair": starts.count / samples,
        "repair_err": share_error(starts.count, samples),
    }
    title = tr("Repair order")
    breaks = [each for each in choose_breaks(np.nanmax(rank)) if each >= 1] or [1]
    style = style_ranges("rank", tr("Rank (1 is repaired first)"), breaks, low_is_bad=True)
    # Of equal ranks, the likeliest repair leads: one sample can put any link at day 0.
    order = np.lexsort((-starts.count, rank))[: np.count_nonzero(starts.count)]
    link_count = network.graph.link_count
    links, nodes = order[order < link_count], order[order >= link_count] - link_count

    features = network.link_frame(**{name: each[:link_count] for name, each in columns.items()})
    ranked = features.iloc[links].astype({"rank": int}).reset_index(drop=True)
    if len(links):
        result.layers.append(Layer("order", title, ranked, style))
        first = ranked.head(_MOST_ROWS)
        table = {
            "rank": (tr("Rank"), first["rank"]),
            "name": (tr("Name"), name_links(network, links[:_MOST_ROWS])),
            "feature": (tr("Feature"), first["feature"]),
            "start_day": (tr("Mean starting day"), first["start_day"]),
            "start_err": (tr("Standard error"), first["start_err"]),
            "p_repair": (tr("Chance of needing repair"), first["p_repair"]),
            "repair_err": (tr("Standard error"), first["repair_err"]),
        }
        result.sheets.append(Sheet.of("first_repairs", tr("Links to repair first"), table))
    if len(nodes):
        features = network.node_frame(**{name: each[link_count:] for name, each in columns.items()})
        ranked = features.iloc[nodes].astype({"rank": int}).reset_index(drop=True)
        result.layers.append(Layer("node_order", tr("Repair order of nodes"), ranked, style))
    result.maps.append(MapView("order", title, ("network", "order", "node_order", "sources")))
