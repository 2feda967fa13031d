"""Studies: saved, moved, typed in Notepad, and opened after their layers have changed."""

import shutil
import unicodedata
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from quakeline.geo import InputError, run_study
from quakeline.geo.study.feature_matching import match_features
from quakeline.geo.study.file import read_study, write_study
from quakeline.geo.study.schema import Study
from quakeline.geo.support.notes import Notes

from support.files import make_frame, write_shapes
from support.networks import WATER_MODEL

ROADS = ["0 0,100 0", "100 0,200 0", "0 0,100 100", "0 100,100 0"]
TYPED = """\
format = 1
title = "東町の道路"
[inputs.roads]
network = "data/new/道路.gpkg"
survival = 0.9
[[analyses]]
command = "check"
"""


def reopen(path):
    notes = Notes()
    return read_study(path, notes), notes.warnings


@pytest.fixture
def roads(tmp_path):
    (tmp_path / "data/new").mkdir(parents=True)
    return write_shapes(tmp_path / "data/new/道路.gpkg", ROADS, "EPSG:6677", id=list("abcd"))


@given(title=st.text(), name=st.text(min_size=1), weight=st.floats(0, 1e9))
def test_a_study_comes_back_as_it_was_saved(tmp_path, title, name, weight):
    sites = [{"name": name, "x": 0.1, "y": -2.0, "weight": weight}] * 3
    inputs = {name: {"network": str(tmp_path / "a.gpkg|roads"), "sources": sites}}
    study = Study(
        title, inputs, [{"command": "isolation", "demands": sites, "classes": {name: 0.5}}] * 2
    )
    write_study(study, tmp_path / "study.toml")
    assert reopen(tmp_path / "study.toml")[0] == study


def test_a_study_moves_with_its_data(roads, tmp_path, tmp_path_factory):
    study = Study("", {"roads": {"network": str(roads)}}, [{"command": "check"}])
    write_study(study, tmp_path / "study.toml")
    moved = Path(shutil.move(tmp_path, tmp_path_factory.mktemp("elsewhere")))
    assert run_study(moved / "study.toml")["check"].inputs[0] == moved / "data/new/道路.gpkg"


@pytest.mark.parametrize("codec", ["utf-8-sig", "cp932", "utf-16"])
@pytest.mark.parametrize(
    "written",
    [
        r'"data\new\道路.gpkg"',
        r'".\\data\\new\\道路.gpkg"',
        r"'data\new\道路.gpkg'",
        '"DATA/New/道路.GPKG"',
        r'"C:\Users\tanaka\data\new\道路.gpkg"',
    ],
)
def test_a_study_typed_in_notepad(roads, tmp_path, codec, written):
    text = TYPED.replace('"data/new/道路.gpkg"', written).replace("\n", "\r\n")
    (tmp_path / "study.toml").write_bytes(text.encode(codec))
    study, warnings = reopen(tmp_path / "study.toml")
    assert (study.title, Path(study.inputs["roads"]["network"]).samefile(roads)) == (
        "東町の道路",
        True,
    )
    assert len(warnings) == written.count("C:")


def test_a_name_that_macos_took_apart_is_found(roads, tmp_path):
    roads.rename(roads.with_stem(unicodedata.normalize("NFD", "ガス")))
    (tmp_path / "study.toml").write_text(TYPED.replace("道路.", "ガス."), encoding="utf-8")
    assert run_study(tmp_path / "study.toml")["check"].summary["parts"] == 1


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("survival", "survivle", "line 5, 'survivle'.*Did you mean 'survival'"),
        ("survival", "damage-rate", "line 5, 'damage-rate'.*Did you mean 'damage_rate'"),
        ("analyses", "analysis", "line 6, 'analysis'.*Did you mean 'analyses'"),
        ('"check"', '"chek"', "line 7, 'command'.*'check'"),
        ('"check"', "check", "line 7.*Put text in quotes"),
        ('"check"', "“check”", "line 7.*plain quotes"),
        ('"check"', '"check', "line 7.*quote .* is missing"),
        ('"check"', '"check"\nsnap = -1', "line 8, 'snap'.*too small"),
        ("0.9", "0,9", "line 5.*Write numbers like 0.9"),
        ("= 0.9", "=\u30000.9", "line 5.*half-width"),
        ("0.9", "0.9\nsurvival = 0.8", "line 6.*given twice"),
        ("0.9", "True", "line 5.*small letters"),
        ("inputs.roads", "inputs.道路", "line 3.*Write headings"),
        ("format = 1", "", "line 1.*format = 1"),
        ("format = 1", "format = 2\nnovelty = 1", "newer Quakeline saved this study"),
    ],
)
def test_a_slip_gets_its_line_and_the_likely_fix(tmp_path, old, new, message):
    (tmp_path / "study.toml").write_text(TYPED.replace(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=message):
        run_study(tmp_path / "study.toml")


def test_saving_keeps_the_comments(tmp_path):
    path = tmp_path / "study.toml"
    text = "# 令和7年度\n" + TYPED.replace("0.9", "0.9  # 仮の値").replace("[[", "# まず点検\n[[")
    path.write_text(text, encoding="utf-8")
    study = reopen(path)[0]
    study.analyses.insert(0, {"command": "isolation", "name": "#1"})
    write_study(study, path)
    saved = path.read_text(encoding="utf-8")
    assert saved.startswith("# 令和7年度\nformat = 1")
    assert "survival = 0.9  # 仮の値" in saved
    assert '# まず点検\n[[analyses]]\ncommand = "check"' in saved


def test_a_study_never_replaces_its_own_input(roads):
    with pytest.raises(InputError, match="is an input"):
        write_study(Study("", {"roads": {"network": str(roads)}}), roads)


class TestEditsFollowTheirFeatures:
    @pytest.fixture
    def save(self, roads, tmp_path):
        def save(edits, **settings):
            inputs = {"roads": {"network": str(roads), "survival": 0.9, **settings}}
            write_study(Study("", inputs, [{"command": "isolation", **edits}]), tmp_path / "s.toml")
            return tmp_path / "s.toml"

        return save

    def test_an_unchanged_layer_draws_no_warning(self, save):
        study, warnings = reopen(save({"close": "1,2"}))
        assert (study.analyses[0]["close"], warnings) == ("1,2", [])

    def test_through_a_new_order_direction_and_system(self, save, roads):
        path = save({"close": [2], "set_survival": "0=0.5"}, strengthen=["3"])
        changed = make_frame(["900 0,999 0", *ROADS[::-1]], "EPSG:6677")
        changed.set_geometry(changed.reverse().segmentize(30)).to_crs(6668).to_file(roads)
        study, (warning,) = reopen(path)
        assert study.inputs["roads"]["strengthen"] == ["1"]
        assert (study.analyses[0]["close"], study.analyses[0]["set_survival"]) == ([2], {"4": 0.5})
        assert warning.endswith("3 → 1, 0 → 4.")
        write_study(study, path)
        assert reopen(path) == (study, [])

    def test_an_edit_on_a_road_that_is_gone_is_reported_and_lands_nowhere(self, save, roads):
        path = save({"close": ["2"], "samples": 2})
        write_shapes(roads, [*ROADS[:2], ROADS[3]], "EPSG:6677")  # Same middle and length as 2.
        result = run_study(path)["isolation"]
        assert "gone or redrawn: 2 (139.83" in result.warnings[0]
        assert "without_edits" not in result.summary

    def test_twins_are_told_apart_by_their_attributes(self, save, roads):
        write_shapes(roads, [ROADS[0]] * 2, "EPSG:6677", use=["water", "gas"])
        path = save({"close": ["0"]})
        write_shapes(roads, [ROADS[0]] * 2, "EPSG:6677", use=["gas", "water"])
        assert reopen(path)[0].analyses[0]["close"] == ["1"]

    def test_ids_that_were_dealt_out_again_and_a_road_that_was_redrawn(self, save, roads):
        path = save({"close": ["a", "c"]}, id_field="id")
        write_shapes(roads, [*ROADS[:2], "0 0,0 70"], "EPSG:6677", id=list("bac"))
        study, warnings = reopen(path)
        assert study.analyses[0]["close"] == ["b", "c"]
        assert "a → b" in warnings[0]
        assert "features c have another shape" in warnings[1]

    def test_saving_while_the_layer_is_away_keeps_the_fingerprints(self, save, roads):
        path = save({"close": ["0"]})
        roads.unlink()
        study, (warning,) = reopen(path)
        assert "could not be checked" in warning
        write_study(study, path)
        study.inputs["roads"]["network"] = str(
            write_shapes(roads.with_stem("new"), ROADS[::-1], "EPSG:6677")
        )
        match_features(study, Notes())
        assert study.analyses[0]["close"] == ["3"]

    def test_saving_after_the_layer_changed_does_not_adopt_the_wrong_road(self, save, roads):
        path = save({"close": ["0"]})
        study = reopen(path)[0]
        write_shapes(roads, ROADS[::-1], "EPSG:6677")
        write_study(study, path)
        assert reopen(path)[0].analyses[0]["close"] == ["3"]

    def test_in_an_analysis_with_a_water_model_of_its_own(self, save, tmp_path):
        model = tmp_path / "water.inp"
        model.write_text(WATER_MODEL)
        path = save({"network": str(model), "close": ["p4", "lift"]})
        model.write_text(WATER_MODEL.replace("p4", "p9"))
        assert reopen(path)[0].analyses[0]["close"] == ["p9", "lift"]

    def test_a_water_models_own_ids_hold_when_a_pipe_is_redrawn(self, save, tmp_path):
        model = tmp_path / "water.inp"
        model.write_text(WATER_MODEL)
        path = save({"network": str(model), "close": ["p3"]})
        model.write_text(WATER_MODEL.replace("p3  0  100", "p3  20  80"))
        study, (warning,) = reopen(path)
        assert study.analyses[0]["close"] == ["p3"]
        assert "features p3 have another shape" in warning


@pytest.mark.parametrize(
    ("crs", "warned"),
    [("EPSG:30169", False), ("EPSG:6677", True), ("EPSG:4326", True)],
)
@pytest.mark.parametrize(
    "placed", [{"sources": [{"x": 0.0, "y": 0.0}]}, {"zone": "x=0,y=0,strike=0"}], ids=str
)
def test_positions_do_not_slip_in_silence_when_a_layer_is_converted(tmp_path, crs, warned, placed):
    tokyo_datum, layer = make_frame(ROADS, "EPSG:30169"), tmp_path / "roads.gpkg"
    tokyo_datum.to_file(layer)
    study = Study("", {"roads": {"network": str(layer), **placed}}, [{"command": "check"}])
    write_study(study, path := tmp_path / "study.toml")
    tokyo_datum.iloc[1:].to_crs(crs).to_file(layer)

    study, warnings = reopen(path)
    assert ["another coordinate system" in each for each in warnings] == [True] * warned
    write_study(study, path)
    assert not reopen(path)[1]


@pytest.mark.parametrize(("rate", "warned"), [(0.5, True), (0.4, False)])
def test_a_study_still_at_the_windows_starting_rate_says_so(tmp_path, roads, rate, warned):
    inputs = {"roads": {"network": str(roads), "damage_rate": rate}}
    write_study(Study("", inputs, [{"command": "reliability"}]), path := tmp_path / "study.toml")
    warnings = run_study(path)["reliability"].warnings
    assert any("only a value to start with" in each for each in warnings) == warned
