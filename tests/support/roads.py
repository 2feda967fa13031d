"""A road from a town hall to a village, for the tests of bridges, slopes and closures."""

from itertools import pairwise

import shapely

from quakeline.geo import analyse

from support.zones import sites_at

ENDS = {"sources": sites_at([(0, 0)]), "demands": sites_at([(6000, 0)], [100])}


def road_in_pieces(*cuts):
    """The road from 0 to 6 km, drawn as a line between each pair of cuts."""
    return [f"{a} 0,{b} 0" for a, b in pairwise([0, *cuts, 6000])]


def box_across(start, end):
    return shapely.box(start, -40, end, 40)


def stays_open(network, **settings):
    """The chance that the village is reached, and its standard error."""
    summary = analyse("reliability", network, **ENDS | settings).summary
    return summary["reliability"], summary["reliability_error"]
