"""Do at build time what a first run would wait for: compile the kernels, and the modules.

It also packs the QGIS plugin, into the file that its first argument names. The others are the
folders of the tests and of their tools.
"""

import py_compile
import shutil
import sys
import tempfile
from importlib import import_module
from importlib.util import cache_from_source
from pathlib import Path
from typing import Any

import geopandas as gpd
import networkx as nx
import numpy as np
import shapely
from numba.core.dispatcher import Dispatcher

from quakeline import reliability
from quakeline.geo import analyse, network_from_geodataframe, run_study
from quakeline.geo.report.page import write_report
from quakeline.geo.sample.town import DATA, write_sample
from quakeline.geo.study.study_runner import save_results
from quakeline.plugin.cli.qgis_packaging.installing import write_zip
from quakeline.reliability.progress import Progress

PACKAGE = Path(reliability.__file__).parents[1]
_SHIPPED_AS_BYTECODE = ("matplotlib", "networkx", "numba", "numpy", "pandas", "scipy")
"""Large libraries that never read their own source."""


def ask_every_question(folder: Path) -> None:
    """The sample study, and then the plainer questions that it leaves out."""
    results = run_study(write_sample(folder))
    first = dict([next(iter(results.items()))])
    save_results(first, folder / "results", Progress())
    write_report(first, folder / "report.html", Progress())

    town = folder / DATA
    roads: dict[str, Any] = {"layer": "roads", "survival": 0.95}
    supply = {**roads, "sources": f"{town}|bases", "demands": f"{town}|population"}
    analyse("check", town, layer="roads")
    analyse("isolation", town, **roads, samples=512)
    analyse("reliability", town, **roads, only=["class=main,bridge,hill"])
    analyse("reliability", town, **roads, samples=512)
    for command in ("isolation", "access"):
        analyse(command, town, **supply, samples=512)


def ask_of_other_shapes() -> None:
    """A city's grid takes methods that the sample is too small for, and so does a tree of pipes."""
    asked: dict[str, Any] = {"sources": [{"x": 0, "y": 0}], "survival": 0.9, "samples": 64}
    city, blocks = _lay_out(60, 60), _lay_out(3, 3)
    for measures in (False, True):
        analyse("isolation", city, **asked, measures=measures)
    analyse("reliability", blocks, **asked)
    analyse("restoration", _lay_out(1, 9), **asked, strategy="sequential")


def _lay_out(rows: int, columns: int) -> Any:
    lines = shapely.linestrings(100 * np.array(nx.grid_2d_graph(rows, columns).edges))
    return network_from_geodataframe(gpd.GeoDataFrame(geometry=lines), crs="local")


def ask_with_every_option(folder: Path, tests: list[str]) -> None:
    """The small runs by which the tests reach every output of every command."""
    sys.path += tests
    import_module("support.outputs").run_everything(folder)


def import_everything() -> None:
    for path in PACKAGE.rglob("*.py"):
        parts = path.relative_to(PACKAGE.parent).with_suffix("").parts
        if not {"qgis", "cluster", "__main__"} & set(parts):  # The first two need other libraries.
            import_module(".".join(parts).removesuffix(".__init__"))


def keep_kernels() -> None:
    """Copy them from the cache that builds share to the installation's own."""
    kernels: set[Any] = {
        value
        for name, module in list(sys.modules.items())
        if name.startswith(reliability.__name__)
        for value in vars(module).values()
        if isinstance(value, Dispatcher)
    }
    (cache,) = {Path(each.stats.cache_path) for each in kernels}
    shutil.copytree(cache, PACKAGE / "reliability" / "__pycache__" / "kernels" / cache.name)
    kept = {path.name.partition("-")[0] for path in cache.glob("*.nbi")}
    names = {f"{each.__module__}.{each.__name__}".split(".", 2)[2] for each in kernels}
    print(f"{len(names & kept)} of {len(names)} kernels are compiled.")
    if left := sorted(names - kept):
        print(f"These will be compiled when they are first used: {', '.join(left)}.")


def compile_imported_modules() -> None:
    """By hash, because unpacking a zip in another time zone changes every file's date."""
    files = {getattr(module, "__file__", None) or "" for module in list(sys.modules.values())}
    for path in map(Path, files):
        if path.suffix == ".py" and path.is_relative_to(PACKAGE.parent) and path.is_file():
            name = path.relative_to(PACKAGE.parent)
            replaces_source = name.parts[0] in _SHIPPED_AS_BYTECODE
            py_compile.compile(
                str(path),
                cfile=str(path.with_suffix(".pyc")) if replaces_source else None,
                dfile=str(name),
                doraise=True,
                invalidation_mode=py_compile.PycInvalidationMode.UNCHECKED_HASH,
            )
            if replaces_source:
                path.unlink()
                Path(cache_from_source(str(path))).unlink(missing_ok=True)


if __name__ == "__main__":
    import_everything()
    with tempfile.TemporaryDirectory() as scratch:
        ask_every_question(Path(scratch))
        ask_of_other_shapes()
        ask_with_every_option(Path(scratch), sys.argv[2:])
    write_zip(Path(sys.argv[1]))
    keep_kernels()
    compile_imported_modules()
