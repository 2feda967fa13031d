"""T-junctions: where they are, and the acceleration that each can bear."""

from itertools import combinations

import numpy as np
import shapely

from ...reliability.arrays import Floats, Ints
from ..hazard.coefficients import Models
from ..hazard.measures import GRAVITY_GAL
from ..network.field_values import Values
from ..network.model import Network
from ..options.base import OptionError
from ..support.language import tr
from .borings import Borings
from .pipe_strain import Ground, Pipe, tee_strain

_HEADING_M = 2.0
"""A link's direction is taken this far from its end."""
_NARROWEST_MM = 5


def find_tees(network: Network) -> tuple[Ints, Ints, Ints]:
    """The node, branch link and main link of each pairing at a junction of three or more pipes.

    The straightest two pipes are the main. Every other is a branch, paired with each of the two.
    """
    pipes = np.flatnonzero(network.damageable)
    link, shapes = np.tile(pipes, 2), network.shapes[pipes]
    node = np.concatenate([network.graph.tail[pipes], network.graph.head[pipes]])
    ahead = shapely.line_interpolate_point(shapes, [[_HEADING_M], [-_HEADING_M]])
    east, north = (shapely.get_coordinates(ahead.ravel()) - network.node_xy[node]).T
    heading = np.arctan2(north, east)
    order, degree = node.argsort(kind="stable"), np.bincount(node)
    found = [np.empty((3, 0), dtype=np.int64)]
    for count in np.unique(degree[degree >= 3]):
        ends = order[degree[node[order]] == count].reshape(-1, count)
        pairs = np.array(list(combinations(range(count), 2)))
        bend = np.cos(heading[ends[:, pairs[:, 0]]] - heading[ends[:, pairs[:, 1]]])
        mains = np.take_along_axis(ends, pairs[bend.argmin(axis=1)], axis=1)
        junction, arm = np.nonzero((ends != mains[:, :1]) & (ends != mains[:, 1:]))
        branch = ends[junction, arm]
        found += [np.array([node[branch], link[branch], link[main]]) for main in mains[junction].T]
    nodes, branches, main_links = np.hstack(found)
    return nodes, branches, main_links


def read_diameters(values: Values) -> Floats:
    """Each link's diameter in mm."""
    diameter = values.of_links("diameter", np.nan, positive=True)
    if np.nanmax(diameter) < _NARROWEST_MM:
        values.notes.warn(
            tr("Every diameter is below {limit}, so they were read as metres.", limit=_NARROWEST_MM)
        )
        return 1000 * diameter
    return diameter


def rate_tees(values: Values, borings: Borings | None, models: Models) -> tuple[Ints, Floats]:
    """Nodes, which repeat, and the acceleration in gal at which a pairing there fails."""
    network, options, table = values.network, values.options, models["tees"]
    diameter, thickness = _read_sizes(values, table)
    nodes, *links = find_tees(network)
    if not len(nodes):
        values.notes.warn(tr("The network has no junction of three or more pipes."))
        return nodes, np.empty(0)
    branch, main = (
        Pipe(diameter[each] / 1000, thickness[each] / 1000, table["young_modulus"])
        for each in links
    )
    ground = _find_ground(network.node_xy[nodes], values, borings, models)
    at_one_g = ground.displacement(options.response_velocity, table["pipe_depth_m"])
    strain = tee_strain(branch, main, ground, at_one_g, subgrade=table["subgrade_modulus"])
    bearable = GRAVITY_GAL * options.allowable_strain / 100 / strain
    values.notes.assume(
        tr(
            "{count:,} junctions are taken as welded tees that fail at a strain of {strain:g} %, with "
            "a velocity response of {velocity:g} m/s at 1 g; the weakest bears {weakest:,.0f} gal. "
            "The model and its defaults are unconfirmed, and this is no design check.",
            count=len(np.unique(nodes)),
            strain=options.allowable_strain,
            velocity=options.response_velocity,
            weakest=bearable.min(),
        )
    )
    values.notes.assume(
        tr(
            "Pipes lie {depth:g} m deep, with a Young's modulus of {modulus:g} kN/m², in soil with a "
            "subgrade modulus of {subgrade:g} kN/m³, over a base of {speed:g} m/s.",
            depth=table["pipe_depth_m"],
            modulus=table["young_modulus"],
            subgrade=table["subgrade_modulus"],
            speed=table["base_speed"],
        )
    )
    return nodes, bearable


def _read_sizes(values: Values, table: Models) -> tuple[Floats, Floats]:
    if values.options.diameter is None:
        raise OptionError("tees", tr("This needs the pipes' diameter. Give --diameter too."))
    diameter = read_diameters(values)
    if values.options.thickness is None:
        thickness = table["wall_mm"] + table["wall_share"] * diameter
        values.notes.assume(
            tr(
                "A pipe's wall is {least:g} mm thick, plus {share:g} times its diameter.",
                least=table["wall_mm"],
                share=table["wall_share"],
            )
        )
    else:
        thickness = values.of_links("thickness", np.nan, positive=True)
    if (solid := 2 * thickness >= diameter).any():
        problem = tr(
            "The wall of feature {number} is at least half its diameter. Give both in mm.",
            number=values.network.feature[solid][0],
        )
        raise OptionError("thickness", problem)
    return diameter, thickness


def _find_ground(xy: Floats, values: Values, borings: Borings | None, models: Models) -> Ground:
    table = models["tees"]
    if borings:
        stacks = [Ground.summarise(log.bottom_m - log.top_m, log.speed) for log in borings.logs]
        depth, period, speed = np.array(stacks)[borings.nearest(xy)].T
        message = tr("Each junction has the ground of its nearest boring, which ends on the base.")
    else:
        layer = np.array([[table["ground_depth_m"]], [table["ground_speed"]]])
        depth, period, speed = np.array([Ground.summarise(*layer)]).T
        message = tr(
            "Without borings, the ground is {depth:g} m of soft soil with a shear-wave speed of "
            "{speed:g} m/s.",
            depth=table["ground_depth_m"],
            speed=table["ground_speed"],
        )
    values.notes.assume(message)
    return Ground(depth, period, speed, table["base_speed"], models["soil"]["unit_weight"])
