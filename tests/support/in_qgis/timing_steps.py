"""Steps that time the panel, for the benchmark."""

import os
import time
from pathlib import Path

from dock_steps import get_dock, wait_for_dock
from project_steps import wait_until
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtTest import QTest
from qgis.utils import iface

started, answers = [], []


def read_clocks():
    """In seconds: the engine's processor time, QGIS's, and the time of day."""
    engine = get_dock().inquiry.session._process.pid
    ticks = Path(f"/proc/{engine}/stat").read_text().rpartition(")")[2].split()[11:13]
    return sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK"), time.process_time(), time.monotonic()


def stop_at(answer):
    """The refinement would be counted with the drawing."""
    answers.append(read_clocks()[0])
    get_dock().inquiry.answered.disconnect(stop_at)
    QTimer.singleShot(0, get_dock().inquiry.stop)


def start_clocks():
    """Once the engine has let go of its last work."""
    wait_for_dock()
    before = None
    while before != (before := read_clocks()[0]):
        QTest.qWait(300)
    answers.clear()
    get_dock().inquiry.answered.connect(stop_at)
    started[:] = read_clocks()


def read_clocks_at_rough_answer():
    wait_until(lambda: answers)
    wait_until(lambda: not iface.mapCanvas().isDrawing())
    return [now - then for now, then in zip([*answers, *read_clocks()[1:]], started)]
