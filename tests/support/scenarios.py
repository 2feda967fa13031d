"""Small networks under a scenario earthquake."""

import numpy as np
import shapely

from quakeline.geo.damage.survival import load_damage
from quakeline.geo.options.damage_options import DamageOptions
from quakeline.geo.support.notes import Notes

from support.files import write_shapes

PIPES = ["0 0,1000 0", "1000 0,3000 0"]


def damage_of(network, notes=None, **settings):
    return load_damage(network, DamageOptions.read(settings), notes or Notes())


def mesh(tmp_path, values, unit, step=1000):
    cells = [shapely.box(step * index, -50, step * (index + 1), 50) for index in range(len(values))]
    return {
        "hazard_map": write_shapes(tmp_path / "mesh.gpkg", cells, value=values),
        "hazard_unit": unit,
    }


def rates(network, damage):
    return -np.log(damage.link_survival) / network.length_km
