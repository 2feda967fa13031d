"""The reasoning of the Windows build. `python run.py wine` tries what it makes."""

import re
import sys
from importlib.resources import files
from zipfile import ZipFile

import pytest

from quakeline.geo.sample.town import write_sample

from windows import host, interpreter, launchers, libraries, linking, notices, trial, trimming
from windows.inside.ask_engine import ask


def write_binary(path, needs="SHLWAPI.dll"):
    """A real Windows program, with the name of one of its DLLs changed."""
    path.parent.mkdir(parents=True, exist_ok=True)
    program = (files("distlib") / "t64.exe").read_bytes()
    path.write_bytes(program.replace(b"SHLWAPI.dll", needs.encode().ljust(11, b"\0")))


def list_files(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


def test_what_only_windows_needs_is_found_at_any_depth(tmp_path, monkeypatch):
    needs = {"bar": ['colour; sys_platform == "win32"', 'docs; extra == "docs"'], "colour": []}
    for name, requirements in needs.items():
        lines = ["Metadata-Version: 2.1", f"Name: {name}", "Version: 1"]
        lines += [f"Requires-Dist: {each}" for each in requirements]
        with ZipFile(tmp_path / f"{name}-1-py3-none-win_amd64.whl", "w") as wheel:
            wheel.writestr(f"{name}-1.dist-info/METADATA", "\n".join(lines))
            wheel.writestr(f"{name}-1.dist-info/WHEEL", "Wheel-Version: 1.0")
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", tmp_path.as_uri())
    wanted = ["bar", 'penguin; sys_platform == "linux"', 'old; python_version < "3.11"']
    assert sorted(libraries.resolve(wanted, "3.11", tmp_path)) == ["bar==1", "colour==1"]


def test_the_projects_own_requirements_choose_one_qt():
    needed = libraries.needed_on_windows(host.PROJECT["dependencies"], "3.11")
    assert [each[:5] for each in needed if each.startswith("PyQt")] == ["PyQt5"]


def test_trimming_keeps_what_is_linked_and_all_geographic_data(tmp_path):
    kept = {
        "PyQt5/QtGui.pyd": "Qt5Gui.dll",
        "PyQt5/Qt5/bin/Qt5Gui.dll": "Qt5Core.dll",
        "PyQt5/Qt5/bin/Qt5Core.dll": "msvcp.dll",
        "PyQt5/Qt5/plugins/iconengines/qsvgicon.dll": "Qt5Svg.dll",
        "PyQt5/Qt5/bin/Qt5Svg.dll": "Qt5Gui.dll",
    }
    dropped = {
        "PyQt5/QtQml.pyd": "Qt5Qml.dll",
        "PyQt5/Qt5/bin/Qt5Qml.dll": "Qt5Core.dll",
        "PyQt5/Qt5/bin/msvcp.dll": "user32.dll",
        "PyQt5/Qt5/plugins/audio/sound.dll": "Qt5Qml.dll",
    }
    data = {"pyproj/proj_dir/share/proj/proj.db", "pyogrio/gdal_data/a.gfs", "numpy/testing/a.py"}
    others = dict.fromkeys([*data, "scipy/sparse/tests/test_a.py"], "user32.dll")
    for name, needs in (kept | dropped | others).items():
        write_binary(tmp_path / name, needs)
    trimming.trim(tmp_path, ["QtGui"])
    assert list_files(tmp_path) == {*kept, *data}
    assert {"QtCore", "QtGui", "QtWidgets"} <= set(trimming.list_qt_modules())


def test_nothing_that_quakeline_takes_from_scipy_needs_a_part_that_is_left_out():
    sources = [
        path
        for folder in ("reliability", "geo", "plugin")
        for path in (host.ROOT / folder).rglob("*.py")
    ]
    text = "\n".join(path.read_text(encoding="utf-8") for path in sources)
    statements = set(re.findall(r"^ *((?:from|import) scipy\b.*)", text, re.MULTILINE))
    script = "\n".join([*statements, "import sys", "print(*sys.modules)"])
    loaded = set(host.run(sys.executable, "-c", script).split())
    assert "scipy.sparse" in loaded
    assert not loaded & {f"scipy.{name}" for name in trimming.UNUSED_SCIPY}


def test_a_dll_that_a_new_pc_lacks_stops_the_build(tmp_path):
    write_binary(tmp_path / "numba" / "core.pyd", "MSVCP.dll")
    write_binary(tmp_path / "unrelated" / "msvcp.dll")
    with pytest.raises(host.Failure, match=r"core\.pyd needs msvcp\.dll"):
        linking.check_links(tmp_path)
    write_binary(tmp_path / "msvcp.dll")
    linking.check_links(tmp_path)


def test_a_library_of_unknown_terms_stops_the_build(tmp_path):
    write_binary(tmp_path / "shapely.libs" / "geos_c-12ab.dll")
    (notice,) = notices.describe_native_libraries(tmp_path)
    assert notice.startswith("GEOS: LGPL")
    write_binary(tmp_path / "shapely.libs" / "mystery.dll")
    with pytest.raises(host.Failure, match=r"mystery\.dll"):
        list(notices.describe_native_libraries(tmp_path))


def test_a_launcher_holds_the_projects_entry_point(tmp_path):
    launchers.write_launchers(tmp_path)
    assert list_files(tmp_path) == {"quakeline.exe", "quakeline-window.exe"}
    printed = host.run(sys.executable, tmp_path / "quakeline.exe", "--version", text=True)
    assert printed.startswith("quakeline ")


def test_any_embeddable_python_is_taken_and_nothing_else(tmp_path):
    with ZipFile(archive := tmp_path / "embed.zip", "w") as package:
        package.writestr("python.exe", "")
    with pytest.raises(host.Failure, match="embeddable package"):
        interpreter.unpack_python(archive, tmp_path)
    with ZipFile(archive, "a") as package:
        package.writestr("python313._pth", "python313.zip\n.\n#import site\n")
    assert interpreter.unpack_python(archive, tmp_path) == "3.13"
    assert "import site" in (tmp_path / "python313._pth").read_text().splitlines()


def test_work_is_done_again_after_a_change_or_a_failure(tmp_path):
    folder, filled = tmp_path / "kept", []
    for recipe in ("a", "a", "b"):
        host.kept(folder, recipe, filled.append)
    with pytest.raises(ZeroDivisionError):
        host.kept(folder, "c", lambda _: 1 / 0)
    host.kept(folder, "b", filled.append)
    assert len(filled) == 3


def test_a_changed_or_missing_number_is_a_difference():
    linux = {"a": [1, {"b": 0.5}], "c": 2, "file": "/a"}
    assert not trial.find_differences(linux, linux | {"c": 2 + 1e-12, "file": "C:/a"})
    assert trial.find_differences(linux, {"a": [1, {"b": 0.50001}]}) == [
        "/a/1/b: 0.5 and 0.50001",
        "/c: 2 and None",
    ]


def test_the_trial_asks_the_engine_in_the_panels_present_protocol(tmp_path):
    write_sample(tmp_path)
    assert ask(tmp_path)["expected_cut_off"] > 0
