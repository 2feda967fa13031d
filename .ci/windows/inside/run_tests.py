"""Pytest, with Qt found as the window finds it. The first argument is the folder of test tools."""

import os
import sys
from pathlib import Path

import pytest
import scipy.special
from qtpy.QtCore import QCoreApplication

from quakeline.plugin.desktop.qt_names import find_qt_folder

if __name__ == "__main__":
    os.environ["QT_QPA_PLATFORM"] = "windows"  # Off screen, Qt for Windows has no fonts.
    QCoreApplication.addLibraryPath(find_qt_folder("plugins"))
    for package in (scipy, scipy.special):  # The tools hold the parts that the bundle leaves out.
        package.__path__.append(str(Path(sys.argv[1], *package.__name__.split("."))))
    sys.exit(pytest.main(sys.argv[2:]))
