"""Studies that were saved in format 1 open for ever, and mean what they meant."""

import math
import shutil
import tomllib
from pathlib import Path

import pytest

from quakeline.geo import run_study
from quakeline.geo.study.file import read_study, write_study
from quakeline.geo.support.notes import Notes

FOLDER = Path(__file__).parents[1] / "fixtures/format1"


@pytest.mark.parametrize("name", ["study.toml", "everything.toml"])
def test_a_study_opens_whole_and_is_saved_as_it_was(tmp_path, name):
    path, notes = shutil.copytree(FOLDER, tmp_path / "copy") / name, Notes()
    write_study(read_study(path, notes), path)
    saved, frozen = (tomllib.loads(each.read_text("utf-8")) for each in (path, FOLDER / name))
    # A fingerprint is taken afresh, and its last digits may differ between machines.
    for document in (saved, frozen):
        document["fingerprints"] = {key: {*each} for key, each in document["fingerprints"].items()}
    assert (saved, notes.warnings) == (frozen, [])


def test_a_small_study_runs():
    results = run_study(FOLDER / "study.toml")
    assert results["check"].summary["links"] == 3
    demands = results["bridge-closed"].to_geodataframe("demands")
    assert demands[["site", "p_reach"]].to_numpy().tolist() == [["東町", 1], ["北町", 0]]


@pytest.fixture(scope="module")
def found():
    return {name: result.summary for name, result in run_study(FOLDER / "everything.toml").items()}


class TestEverything:
    """Four links of 1 km run east in a line. The second is the weak one."""

    def test_filters_classes_and_edits(self, found):
        assert found["check"]["links"] == 4
        assert found["edited"]["reliability"] == pytest.approx(0.99 * 0.25 * 0.9 * 0.9)
        assert found["retrofit"]["chosen"] == [1]
        assert found["access"]["expected_cut_off"] == pytest.approx(
            0.1 * (1 - 0.5 * 0.81) + (1 - 0.45) * (1 - 0.81) + (1 - 0.405) * 0.1
        )

    def test_an_analysis_cancels_and_overrides_its_inputs(self, found):
        assert found["own-network"]["reliability"] == pytest.approx(0.5 * 1 * 0.5)
        assert [each["breaks"] for each in found["breaks"]["curve"]] == [0, 1]

    def test_pins_and_moves(self, found):
        assert [base["nodes"] for base in found["pinned"]["bases"]] == [3, 2]
        assert [base["nodes"] for base in found["moved"]["bases"]] == [4, 1]

    def test_a_drawn_zone(self, found):
        """A rupture of magnitude 6 is 20.17 km long, and must end 11.18 km short of the weak link."""
        spared = (38 - 20.17 + 1 - 11.18) / (40 - 20.17)
        curve = [each["reliability"] for each in found["fault-zone"]["curve"]]
        assert curve == pytest.approx([spared, 0], abs=1e-3)
        assert found["scenario"]["expected_parts"] == 3

    def test_drawn_demands_with_their_weights(self, found):
        (day,) = found["restoration"]["curve"]
        assert day["served"] == pytest.approx(1 - 10 / 40 * math.exp(-1))
