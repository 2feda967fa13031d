"""NOTICES.txt: everything that is bundled, and the terms that it comes with."""

import re
import tomllib
from collections.abc import Iterator
from importlib.metadata import Distribution, distribution, distributions
from pathlib import Path
from typing import Any

from .host import HERE, Failure
from .interpreter import PACKAGES, find_version

_LICENCE_FILE = re.compile(r"licen[cs]e|copying|copyright|notice", re.IGNORECASE)
_COMMON_LICENCES = ("GPL-3", "LGPL-3", "LGPL-2.1", "MPL-1.1", "Apache-2.0")
_IN_THE_MANUAL = (
    *("sphinx", "furo", "sphinx-basic-ng"),
    *("pygments", "accessible-pygments", "snowballstemmer"),
)
"""Their scripts or style sheets are copied into it."""
_PREFACE = """\
Quakeline for Windows includes the software below, each under its own terms.
PyQt5 is under the GNU GPL version 3, which binds whoever passes this bundle on.
The source of each Python package is on the Python Package Index, under the name and version given.
That of Qt is at https://download.qt.io/archive/qt/, and that of Python at https://www.python.org.
"""

Notice = tuple[str, str]
"""A heading, and the text under it."""


def write_notices(engine: Path, cpp_runtime: Path, path: Path) -> None:
    packages = engine / PACKAGES
    bundled = [*distributions(path=[str(packages)]), *distributions(path=[str(cpp_runtime)])]
    bundled += map(distribution, ("distlib", *_IN_THE_MANUAL))  # The first makes the launchers.
    notices = [
        (f"Python {find_version(engine)}", _read(engine / "LICENSE.txt")),
        *sorted((describe_package(each) for each in bundled), key=lambda each: each[0].lower()),
        ("Libraries inside those packages", "\n".join(describe_native_libraries(packages))),
        ("NSIS, which makes the installer", _read(Path("/usr/share/doc/nsis/copyright"))),
        *((name, _read(Path("/usr/share/common-licenses", name))) for name in _COMMON_LICENCES),
    ]
    contents = "".join(f"  {heading}\n" for heading, _ in notices)
    sections = [f"{'=' * 79}\n{heading}\n{'=' * 79}\n{text}\n" for heading, text in notices]
    path.write_text("\n".join([_PREFACE, contents, *sections]), "utf-8-sig", newline="\r\n")


def describe_package(package: Distribution) -> Notice:
    def field(name: str) -> list[str]:
        return package.metadata.get_all(name) or []

    classified = [each for each in field("Classifier") if each.startswith("License ::")]
    terms = field("License-Expression") or field("License") or classified
    texts = [
        f"--- {file} ---\n{_read(file.locate())}"
        for file in package.files or ()
        if _LICENCE_FILE.search(str(file))
        and file.suffix not in (".py", ".pyc", ".pyi")
        and _exists(file.locate())
    ]
    if not (terms or texts) and package.name != "quakeline":
        raise Failure(f"{package.name} states no licence, so it cannot be bundled.")
    lines = [*terms, *field("Home-page"), *field("Project-URL"), "", *texts]
    return f"{package.name} {package.version}", "\n".join(lines)


def describe_native_libraries(packages: Path) -> Iterator[str]:
    """Wheels carry DLLs of other projects, often without a word about them."""
    known = tomllib.loads((HERE / "native_libraries.toml").read_text(encoding="utf-8"))
    files = sorted(path.name for path in packages.glob("*.libs/*.dll"))
    if unknown := [file for file in files if not file.lower().startswith(tuple(known))]:
        raise Failure(f"Add the terms of {', '.join(unknown)} to native_libraries.toml.")
    for start, notice in known.items():
        if any(file.lower().startswith(start) for file in files):
            yield notice


def _exists(path: Any) -> bool:
    """The path is one on disk, or one inside a wheel."""
    return path.exists()


def _read(path: Any) -> str:
    return path.read_text(encoding="utf-8", errors="replace")
