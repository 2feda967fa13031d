"""Saving a study keeps it as it was typed."""

import codecs
import tomllib
from copy import deepcopy

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from quakeline.geo.study import syntax
from quakeline.geo.study.file import read_study, write_study
from quakeline.geo.study.rewriting import rewrite
from quakeline.geo.study.syntax import find_line
from quakeline.geo.support.notes import Notes

TYPED = """\
# 令和7年度
format   = 1

# The roads
[inputs.roads]  # from the city
# Surveyed in May
network = "data/new/roads.gpkg"  # the new one
survival = 'grade'
classes.firm = 0.990  # a guess
classes.soft = 0.9

# The first question
[[analyses]]  # quick
command = "isolation"
samples = 10_000  # enough
# seed = 3

[inputs.gas]
network = "gas.gpkg"

# The second question
[[analyses]]
  command = "check"  # indented

# The end
"""
FIRST = TYPED[TYPED.index("\n# The first") : TYPED.index("\n[inputs.gas]")]
STUDY = TYPED.replace('[inputs.gas]\nnetwork = "gas.gpkg"\n\n', "")


def save(path, edit=lambda study: None, to=None):
    study = read_study(path, Notes())
    edit(study)
    write_study(study, to or path)
    assert read_study(to or path, Notes()) == study
    return (to or path).read_bytes()


@pytest.fixture
def path(tmp_path):
    (tmp_path / "study.toml").write_bytes(STUDY.encode())
    return tmp_path / "study.toml"


@pytest.mark.parametrize("mark", [b"", codecs.BOM_UTF8])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_an_unchanged_study_is_saved_byte_for_byte(path, mark, newline):
    path.write_bytes(typed := mark + STUDY.replace("\n", newline).encode())
    assert save(path) == typed


@pytest.mark.parametrize("codec", ["cp932", "utf-16"])
def test_a_study_from_notepad_becomes_plain_toml_and_keeps_its_comments(path, codec):
    expected = STUDY.replace("\n", "\r\n")
    path.write_bytes(expected.replace("data/new/", "data\\new\\").encode(codec))
    assert save(path) == expected.encode()


def test_save_as_changes_only_the_paths(path):
    (folder := path.with_name("copy")).mkdir()
    assert save(path, to=folder / "s.toml").decode() == STUDY.replace('"data/', '"../data/')


def test_a_file_that_was_spoilt_meanwhile_does_not_stop_a_save(path):
    assert b"samples = 10000" in save(path, lambda _: path.write_text("format = = 1"))


def test_an_edit_changes_only_its_own_line():
    values = tomllib.loads(TYPED)
    values["inputs"]["roads"]["classes"] |= {"firm": 1.0, "peat": 0.5}
    values["analyses"][0] |= {"samples": 500, "name": "isolation"}
    del values["inputs"]["roads"]["network"]
    assert rewrite(TYPED, values) == (
        TYPED.replace("0.990", "1.0")
        .replace("soft = 0.9\n", "soft = 0.9\nclasses.peat = 0.5\n")
        .replace("10_000  # enough\n", '500  # enough\nname = "isolation"\n')
        .replace('# Surveyed in May\nnetwork = "data/new/roads.gpkg"  # the new one\n', "")
    )


def test_comments_move_and_go_with_their_analysis():
    values = tomllib.loads(TYPED)
    values["analyses"].reverse()
    assert rewrite(TYPED, values).endswith(f"# indented\n{FIRST}\n# The end\n")
    values["analyses"][1]["name"] = "another"
    assert "# quick" not in rewrite(TYPED, values)
    del values["analyses"][1]
    assert rewrite(TYPED, values) == TYPED.replace(FIRST, "")


def test_analyses_that_the_window_had_to_number_keep_their_comments():
    entry = '[[analyses]]  # {}\ncommand = "check"\n'
    named = [{"command": "check", "name": name} for name in ("check", "check-2")]
    assert rewrite(entry.format(1) + entry.format(2), {"analyses": named}) == (
        f'{entry.format(1)}name = "check"\n{entry.format(2)}name = "check-2"\n'
    )


def test_sites_keep_the_comments_beside_them():
    rows = [f'    {{ name = "{name}", x = 0.0 }},  # at {name}\n' for name in "abc"]
    sites = [{"name": "b", "x": 5.0}, {"name": "c", "x": 0.0}, {"name": "d", "x": 0.0}]
    assert rewrite(f"sources = [\n{''.join(rows)}]\n", {"sources": sites}) == (
        f'sources = [\n{rows[1].replace("0.0", "5.0")}{rows[2]}    {{ name = "d", x = 0.0 }},\n]\n'
    )


@pytest.mark.parametrize("new", [[2, 1], [1, 5, 2], [3, 2], [1], []])
def test_a_list_in_an_odd_layout_costs_no_other_comment(new):
    saved = rewrite("count = [ 1  # one\n  , 2\n]  # how many\n", {"count": new})
    assert tomllib.loads(saved) == {"count": new}
    assert saved.endswith("]  # how many\n")
    assert "# one" in saved or 1 not in new


def test_comments_outlast_a_change_between_setting_and_tables():
    setting = "[inputs.a]\n# Why\nmodes = []  # how\n"
    tables = "[inputs.a]\n\n# Why\n[[inputs.a.modes]]  # how\nrate = 1\n"
    assert rewrite(setting, tomllib.loads(tables)) == tables
    assert rewrite(tables, tomllib.loads(setting)) == setting


NESTED = """\
[inputs.roads]
sources = [
    { name = "役場", x = 0.0, y = 0.0 },
    { x = 1.0, y = 2.0 },
]

[[inputs.roads.failure_modes]]
kind = "bridge"
classes = { old = 0.5 }

[[inputs.roads.failure_modes]]
kind = "slope"

[[analyses]]
command = "isolation"

[[analyses.failure_modes]]
kind = "bridge"
median = 400

[[analyses.failure_modes]]
kind = "slope"
median = 300

[[analyses]]
command = "check"
"""


def test_points_are_written_as_rows_and_other_lists_as_tables():
    assert rewrite("", tomllib.loads(text := "format = 1\n\n" + NESTED)) == text


def test_a_table_without_a_name_is_known_by_its_settings():
    text = NESTED.replace("300", "300  # steep").replace("400", "400  # old")
    values = tomllib.loads(text)
    values["analyses"][0]["failure_modes"] = [{"kind": "slope", "median": 350}]
    values["analyses"].reverse()
    assert rewrite(text, values).endswith(
        '"isolation"\n\n[[analyses.failure_modes]]\nkind = "slope"\nmedian = 350  # steep\n'
    )


def test_a_line_is_found_in_a_nested_table_and_not_in_a_text():
    assert find_line(NESTED, ("analyses", 0, "failure_modes", 1, "median")) == 23
    assert find_line('title = """\nseed = 1\n"""\nseed = 2\n', ("seed",)) == 4


TEXTS = st.text() | st.text("\"'\\#=[]\n\t\x1b\x7f\u2028 ne道")
KEYS = st.sampled_from(["network", "name", "x", "a", "b"]) | TEXTS
VALUES = st.recursive(
    st.booleans() | st.integers() | st.floats(allow_nan=False) | TEXTS,
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(KEYS, inner, max_size=3)
        | st.lists(st.dictionaries(KEYS, inner, max_size=3), max_size=3)
    ),
    max_leaves=8,
)
OPTIONS = st.sampled_from(["network", "sources", "failure_modes", "seed"])
SETTINGS = st.dictionaries(OPTIONS, VALUES)


@settings(max_examples=200)
@given(st.lists(SETTINGS, min_size=1, max_size=4), st.data())
def test_any_edit_gives_the_right_values_under_the_right_comments(entries, data):
    entries = [{"name": f"n{at}", **each} for at, each in enumerate(entries)]
    old = {"format": 1, "analyses": entries}
    lines, at = [], -1
    for line in rewrite("", old).split("\n")[:-1]:
        at += line == "[[analyses]]"
        lines.append(f"# above {at}.\n{line}  # beside {at}.\n" if line else "\n")
    text = "".join(lines)
    assert rewrite(text, old) == text

    order = data.draw(st.lists(st.sampled_from(range(len(entries))), unique=True, min_size=1))
    new = {"format": 1, "analyses": [deepcopy(entries[at]) for at in order]}
    for entry in new["analyses"]:
        entry.pop(data.draw(OPTIONS), None)
        entry.update(data.draw(SETTINGS))
    saved = rewrite(text, new)

    assert tomllib.loads(saved) == new
    assert rewrite(saved, new) == saved
    for at in range(len(entries)):
        assert (f"# above {at}.\n[[analyses]]  # beside {at}.\n" in saved) == (at in order)
        assert (f"# beside {at}." in saved) == (at in order)
    for at, entry in zip(order, new["analyses"], strict=True):
        assert f'# above {at}.\nname = "n{at}"  # beside {at}.\n' in saved
        for key in entry.keys() & entries[at].keys():
            if not isinstance(entry[key], dict | list) and not isinstance(entries[at][key], dict):
                assert f"# above {at}.\n{key} = " in saved


def test_an_escaped_quote_before_a_hash_is_no_windows_path():
    assert syntax.parse(r'network = "a\"#b"', "s.toml") == {"network": 'a"#b'}
