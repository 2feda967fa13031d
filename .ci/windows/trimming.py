"""Leaving out what Quakeline never loads. GDAL's drivers and data and PROJ's database all stay."""

import re
from collections.abc import Iterable
from pathlib import Path

from quakeline.geo.support.language import LANGUAGES

from .host import ROOT, remove
from .linking import find_needed, list_binaries

UNUSED_SCIPY = (
    *("datasets", "differentiate", "fftpack", "integrate", "io"),
    *("odr", "signal", "stats"),
)
"""The tests check that Quakeline loads none of these, by name or through the rest of SciPy."""
_UNUSED = (
    "**/tests",
    *(f"scipy/{name}" for name in UNUSED_SCIPY),
    # For compiling against a library, or for checking types.
    *("**/*.lib", "**/*.a", "**/*.pxd", "**/*.pyx", "**/*.pyi", "numpy/_core/include"),
    *("**/*.c", "**/*.cpp", "**/*.h", "scipy/special/cython_special.*"),
    *("bin", "docs", "examples", "python-extension", "share"),
    # Figures are lettered by Matplotlib, in DejaVu Sans and the computer's Japanese font.
    *("matplotlib/mpl-data/sample_data", "matplotlib/mpl-data/fonts/ttf/DejaVuSerif*"),
    "matplotlib/mpl-data/fonts/ttf/DejaVuSansMono-*",
    *("PIL/_avif.*", "PIL/_imagingft.*"),
    # These would need Tk, Intel's TBB and OpenMP. No kernel uses Numba's own threads.
    *("PIL/_imagingtk.*", "numba/np/ufunc/tbbpool.*", "numba/np/ufunc/omppool.*"),
    *("PyQt5/bindings", "PyQt5/uic", "PyQt5/Qt5/qml", "PyQt5/Qt5/qsci"),
    *("PyQt5/Qt5/plugins/platforms/qminimal.dll", "PyQt5/Qt5/plugins/platforms/qwebgl.dll"),
)
_QT_PLUGINS = ("iconengines", "imageformats", "platforms", "printsupport", "styles")


def list_qt_modules() -> list[str]:
    """Those that the window or its tests import."""
    sources = (path for folder in ("plugin", "tests") for path in (ROOT / folder).rglob("*.py"))
    text = "\n".join(path.read_text(encoding="utf-8") for path in sources)
    statements = re.findall(r"^\s*(?:from|import) qtpy\b.*", text, re.MULTILINE)
    return sorted(set(re.findall(r"\bQt[A-Z]\w+", "\n".join(statements))))


def trim(packages: Path, qt_modules: Iterable[str]) -> None:
    for pattern in _UNUSED:
        for path in list(packages.glob(pattern)):
            remove(path)
    _trim_qt(packages / "PyQt5", {"sip", *qt_modules})


def _trim_qt(binding: Path, modules: set[str]) -> None:
    qt, spoken = binding / "Qt5", {f"qtbase_{language}" for language in LANGUAGES}
    for path in [
        *(each for each in binding.glob("*.pyd") if each.name.partition(".")[0] not in modules),
        *(each for each in qt.glob("plugins/*") if each.name not in _QT_PLUGINS),
        *(each for each in qt.glob("translations/*") if each.stem not in spoken),
    ]:
        remove(path)
    # Qt's own C++ runtime goes too. It is too old for the other libraries, which would share it.
    libraries = set(qt.glob("bin/*"))
    users = set(list_binaries(binding)) - libraries
    for path in libraries - find_needed(users, qt.glob("bin/Qt5*.dll")):
        remove(path)
