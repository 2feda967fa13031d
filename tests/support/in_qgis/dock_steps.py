"""Steps that use the plugin's panel, with the mouse where a user would."""

from operator import attrgetter
from pathlib import Path
from unittest.mock import patch

import qgis.utils
from project_steps import PLUGIN, list_child_processes, project, wait_until
from qgis.core import QgsCoordinateReferenceSystem, QgsPointXY, QgsRectangle, QgsRenderContext
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QFileDialog, QMenu
from qgis.utils import iface


def get_dock():
    return qgis.utils.plugins[PLUGIN].dock


def wait_for_dock():
    wait_until(lambda: not get_dock().worker.busy)


def open_dock(command="check", **values):
    dock = get_dock()
    dock.setUserVisible(True)
    wait_for_dock()
    dock.settings.choose(command)
    dock.settings.fill(values)


def press(button, *, wait=True):
    widget = attrgetter(button)(get_dock())
    assert widget.isVisible()
    assert widget.isEnabled()
    QTest.mouseClick(widget, Qt.MouseButton.LeftButton)
    if wait:
        wait_for_dock()


def set_control(control, method, value):
    getattr(attrgetter(control)(get_dock()), method)(value)


def show_area(crs, bounds):
    QTest.qWait(50)  # QGIS first gives a new project its first layer's coordinate system.
    project.setCrs(QgsCoordinateReferenceSystem(crs))
    iface.mapCanvas().setExtent(QgsRectangle(*bounds))
    iface.mapCanvas().refresh()
    QTest.qWait(50)


def click_map(*points):
    """Click as near to each point as pixels allow, and give the points that were hit."""
    canvas, hit = iface.mapCanvas(), []
    for point in points:
        pixel = canvas.getCoordinateTransform().transform(QgsPointXY(*point))
        place = QPoint(round(pixel.x()), round(pixel.y()))
        assert canvas.viewport().rect().contains(place)
        QTest.mouseMove(canvas.viewport(), place)
        QTest.qWait(20)  # The dock may still resize the map, so the point is read after this.
        hit.append(list(canvas.getCoordinateTransform().toMapCoordinates(place)))
        QTest.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton, pos=place)
    return hit


def read_dock():
    dock = get_dock()
    result = dock.result
    return {
        "command": dock.settings.analysis.command,
        "values": dock.settings.values(),
        "suggestion": dock.tools.suggestion.text(),
        "run": dock.run_button.text(),
        "engine": dock.engine.status.text() if dock.engine.isVisible() else None,
        "summary": result and result.summary,
        "headline": result and result.headline.isVisible() and result.headline.text(),
        "charts": result and [chart.pixmap.width() * chart.height() > 0 for chart in result.charts],
        "out_of_date": result and not result.out_of_date.isHidden(),
    }


def check_engine():
    get_dock().engine.check()
    wait_for_dock()
    return get_dock().engine.status.text()


def choose_engine(path):
    with patch.object(QFileDialog, "getOpenFileName", return_value=(path, "")):
        press("engine.choose_button")
    return get_dock().engine.status.text()


def start_run(output, stage):
    """Start a run, and give the processes that are at work once it reaches a stage."""
    dock = get_dock()
    dock.run(output)
    wait_until(lambda: dock.worker.stage.text() == stage or not dock.worker.busy)
    return list_child_processes()


def hand_over(study):
    get_dock().hand_over(Path(study))
    wait_for_dock()


def read_list(key):
    """The texts of a parameter's list, or of the menu beside its line."""
    widget = get_dock().settings.show_form()._controls[key].wrappedWidget()
    if menu := widget.findChild(QMenu):
        return [action.text() for action in menu.actions()]
    return [widget.itemText(at) for at in range(widget.count())]


def pick_from_menu(key, text):
    menu = get_dock().settings.show_form()._controls[key].wrappedWidget().findChild(QMenu)
    next(action for action in menu.actions() if action.text() == text).trigger()


def list_coloured_fields():
    """For each layer of the result that is in sight, the fields that colour it."""
    (group,) = project.layerTreeRoot().findGroups()
    return {
        layer.source().partition("layername=")[2]: sorted(
            layer.renderer().usedAttributes(QgsRenderContext())
        )
        for layer in group.checkedLayers()
    }
