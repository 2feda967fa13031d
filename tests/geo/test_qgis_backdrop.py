"""What the QGIS panel draws around an answer: the shaking, and the badges in a plan's legend."""

from xml.etree.ElementTree import fromstring

import shapely

from quakeline.geo import network_from_geodataframe
from quakeline.geo.analyses.damage import DamageMapOptions
from quakeline.geo.analyses.damage.shaking_cells import map_shaking
from quakeline.geo.export.qml import to_qml
from quakeline.geo.results.result import Layer
from quakeline.geo.results.styles import style_ranks

from support.files import make_frame


def test_the_shaking_covers_the_blocks_between_streets_but_not_the_empty_country():
    streets = [f"{x} 0,{x} 4500" for x in (0, 400, 800, 4500)]
    network = network_from_geodataframe(make_frame(streets))
    options = DamageMapOptions.read({"network": "streets", "fragility": "road", "intensity": "6+"})
    result = map_shaking(network, options)
    (band,) = result.to_geodataframe("shaking").itertuples()
    assert band.jma == 6.25
    assert band.geometry.contains(shapely.box(10, 10, 790, 4490))
    assert not band.geometry.intersects(shapely.box(1000, 0, 4300, 4500))
    assert 'name="outline_style" value="no"' in to_qml(result.layer("shaking"))


def test_each_badge_in_a_legend_is_centred_and_shows_the_first_rank_of_its_class():
    marks = make_frame(["POINT(0 0)"] * 6, rank=range(1, 7))
    style = style_ranks(6, marks=True, numbered=True)
    qml = fromstring(to_qml(Layer("plan", "", marks, style)))
    assert [each.get("value") for each in qml.iterfind(".//Option[@name='chr']")] == [*"135"]
    assert not qml.findall(".//layer/Option/Option[@name='offset']")
