"""Names that have been released stay."""

import tomllib
from pathlib import Path

import pytest

from quakeline import geo
from quakeline.geo.analyses import find_analysis

RELEASED = tomllib.loads(Path(__file__).with_name("public_options.toml").read_text("utf-8"))
PYTHON_API = {
    "InputError": "",
    "Network": "to_geodataframes to_networkx",
    "Result": "warnings assumptions layer_names table_names to_dict to_geodataframe to_dataframe save",
    "analyse": "",
    "network_from_geodataframe": "",
    "network_from_networkx": "",
    "read_network": "",
    "run_study": "",
}


@pytest.mark.parametrize("command", RELEASED)
def test_every_released_option_remains(command):
    assert not set(RELEASED[command].split()) - find_analysis(command).options.parameters().keys()


@pytest.mark.parametrize("name", PYTHON_API)
def test_every_released_python_name_remains(name):
    assert name in geo.__all__
    assert set(PYTHON_API[name].split()) <= set(dir(getattr(geo, name)))
