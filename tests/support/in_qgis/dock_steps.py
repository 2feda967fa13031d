"""Steps that use the plugin's panel, with the mouse where a user would."""

from contextlib import contextmanager
from unittest.mock import patch

import qgis.utils
from project_steps import PLUGIN, list_child_processes, project, wait_until
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsPointXY,
    QgsRectangle,
    QgsRenderContext,
    QgsXmlUtils,
)
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QDockWidget, QFileDialog, QInputDialog, QLabel, QMenu, QScrollArea
from qgis.utils import iface

clicks = []


def get_dock():
    return qgis.utils.plugins[PLUGIN].dock


def find(path):
    """A part of the panel, such as "steps.network.kind"."""
    part = get_dock()
    for name in path.split("."):
        part = part[name] if isinstance(part, dict) else getattr(part, name)
    return part


def wait_for_dock():
    dock = get_dock()
    wait_until(lambda: not (dock.worker.busy or dock.inquiry.is_waiting))


def open_dock(command=None, earthquake=None, *, wait=True, **values):
    dock = get_dock()
    window = qgis.utils.iface.mainWindow()
    for other in window.findChildren(QDockWidget):  # Such as the viewer that a report opens.
        if other is not dock and window.dockWidgetArea(other) == window.dockWidgetArea(dock):
            other.hide()
    dock.setUserVisible(True)
    if command:
        dock.settings.choose(command)
    if earthquake:
        dock.settings.set_earthquake(earthquake)
    dock.settings.fill(values, dock.settings.analysis)
    if wait:
        wait_for_dock()


def close_dock():
    get_dock().setUserVisible(False)
    get_dock().inquiry.stop()
    wait_for_dock()


def scroll_to(widget):
    """This counts as a click."""
    for area in get_dock().findChildren(QScrollArea):
        if area.isAncestorOf(widget):
            area.ensureWidgetVisible(widget)
            clicks.append(area)


def click(widget):
    fold = get_dock().fold
    if fold.body.isHidden() and fold.body.isAncestorOf(widget):
        click(fold.button)
        QTest.qWait(20)
    assert widget.isVisible()
    assert widget.isEnabled()
    if widget.visibleRegion().isEmpty():  # QGIS's other panels may leave this one little room.
        scroll_to(widget)
    assert not widget.visibleRegion().isEmpty(), get_dock().geometry()
    clicks.append(widget)
    QTest.mouseClick(widget, Qt.MouseButton.LeftButton, pos=QPoint(8, widget.height() // 2))


def count_clicks():
    """Since they were last counted."""
    count = len(clicks)
    clicks.clear()
    return count


def press(button, *, wait=True):
    click(find(button))
    if wait:
        wait_for_dock()


@contextmanager
def answering_with(file):
    with (
        patch.object(QFileDialog, "getOpenFileName", return_value=(file, "")),
        patch.object(QFileDialog, "exec", return_value=1),
        patch.object(QFileDialog, "selectedFiles", return_value=[file]),
    ):
        yield


def press_for_file(button, file, *, wait=True):
    """Press a button, and answer its file dialog."""
    with answering_with(file):
        press(button, wait=wait)


def pick_action(button, text, *, typed=""):
    """Choose from a button's menu, and answer any question for a name."""
    menu = find(button).menu()
    menu.aboutToShow.emit()
    (action,) = (each for each in menu.actions() if each.text() == text)
    assert find(button).isVisible()
    assert action.isEnabled()
    with patch.object(QInputDialog, "getText", return_value=(typed, True)):
        action.trigger()
    wait_for_dock()


def list_chapters():
    """In the dialog that is open: whether each is ticked, or None if it cannot be."""
    rows = find("exporter.choice.list")
    return {
        item.text(): item.checkState() == Qt.CheckState.Checked
        if item.flags() & Qt.ItemFlag.ItemIsEnabled
        else None
        for item in map(rows.item, range(rows.count()))
    }


def untick_chapter(text):
    (item,) = find("exporter.choice.list").findItems(text, Qt.MatchFlag.MatchExactly)
    item.setCheckState(Qt.CheckState.Unchecked)


def listen_for_requests():
    """From now on, `read_dock` lists what the engine is asked to do."""
    dock = get_dock()
    dock.requests, session = [], dock.inquiry.session

    def ask(do, *arguments, **named):
        dock.requests.append(do)
        return type(session).ask(session, do, *arguments, **named)

    session.ask = ask


def choose(path, text):
    """Open a list, and click one of its rows."""
    box = find(path)
    click(box)
    view, row = box.view(), box.findText(text)
    assert row >= 0, [box.itemText(at) for at in range(box.count())]
    view.setCurrentIndex(box.model().index(row, 0))
    clicks.append(view)
    QTest.keyClick(view, Qt.Key.Key_Return)
    wait_for_dock()


def type_into(path, text, *, wait=True):
    box = find(path)
    click(box)
    box.selectAll()
    QTest.keyClicks(box, text)
    QTest.keyClick(box, Qt.Key.Key_Return)
    if wait:
        wait_for_dock()


def listen_for_answers():
    """From now on, `read_dock` lists each answer's number of samples."""
    dock = get_dock()
    dock.heard = heard = []
    dock.inquiry.answered.connect(lambda answer: heard.append(answer.summary.get("samples")))


def save_as_release_1(path, command, kept):
    """Save the project with the settings as the first panel wrote them."""

    def write(document):
        root = document.documentElement()
        root.removeChild(root.firstChildElement("quakeline"))
        holder = root.appendChild(document.createElement("quakeline")).toElement()
        holder.setAttribute("command", command)
        holder.appendChild(QgsXmlUtils.writeVariant(kept, document))

    project.writeProject.connect(write)
    assert project.write(path)
    project.writeProject.disconnect(write)


def open_project(path):
    project.clear()
    assert project.read(path)
    wait_for_dock()


def set_control(control, method, value):
    getattr(find(control), method)(value)
    wait_for_dock()


def show_area(crs, bounds):
    QTest.qWait(50)  # QGIS first gives a new project its first layer's coordinate system.
    project.setCrs(QgsCoordinateReferenceSystem(crs))
    iface.mapCanvas().setExtent(QgsRectangle(*bounds))
    iface.mapCanvas().refresh()
    QTest.qWait(50)


def click_map(*points, wait=True):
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
    if wait:
        wait_for_dock()
    return hit


def drag_on_map(start, end):
    """Give the points that were hit."""
    canvas, left = iface.mapCanvas(), Qt.MouseButton.LeftButton
    QTest.qWait(20)
    to_map = canvas.getCoordinateTransform()
    pixels = [to_map.transform(QgsPointXY(*each)).toQPointF().toPoint() for each in (start, end)]
    hit = [list(to_map.toMapCoordinates(each)) for each in pixels]
    QTest.mousePress(canvas.viewport(), left, pos=pixels[0])
    QTest.mouseRelease(canvas.viewport(), left, pos=pixels[1])
    wait_for_dock()
    return hit


def read_text(path):
    """None where it is out of sight."""
    return find(path).text() if find(path).isVisible() else None


def read_parameter(form, key):
    return find(form).controls[key].wrappedWidget().text()


def list_layers_top_down():
    layers = project.layerTreeRoot().layerOrder()
    return [each.source().partition("layername=")[2] or each.name() for each in layers]


def read_dock():
    dock = get_dock()
    result = dock.result
    return {
        "command": dock.settings.analysis.command,
        "values": dock.settings.in_use(dock.settings.analysis),
        "earthquake": dock.settings.earthquake,
        "notice": dock.notice.label.text(),
        "reasons": {name: step.reasons.text() for name, step in dock.steps.items()},
        "texts": [label.text() for label in dock.findChildren(QLabel)],
        "can_export": dock.report_button.isEnabled() and dock.save_button.isEnabled(),
        "heard": getattr(dock, "heard", None),
        "requests": getattr(dock, "requests", None),
        "fits": dock.geometry().bottom() < iface.mainWindow().height() <= 768,
        "is_folded": dock.fold.body.isHidden(),
        "run": dock.run_button.text(),
        "engine": dock.engine.status.text() if dock.engine.isVisible() else None,
        "summary": result and result.summary,
        "headline": result and result.headline.isVisible() and result.headline.text(),
        "charts": result and [chart.pixmap.width() * chart.height() > 0 for chart in result.charts],
        "caution": result and result.caution.text(),
    }


def stop_engine():
    get_dock().inquiry.session.close()


def check_engine():
    get_dock().engine.check()
    wait_for_dock()
    return get_dock().engine.status.text()


def choose_engine(path):
    with patch.object(QFileDialog, "getOpenFileName", return_value=(path, "")):
        press("engine.choose_button")
    return get_dock().engine.status.text()


def wait_for_stage(stage):
    """Give the processes that are at work once the panel reaches a stage."""
    dock = get_dock()
    wait_until(lambda: dock.worker.stage.text() == stage)
    return list_child_processes()


def hand_over(study):
    with answering_with(study):
        get_dock().exporter.hand_over()
    wait_for_dock()


def list_parameters_in_view(form):
    return [key for key, each in find(form).controls.items() if each.wrappedWidget().isVisible()]


def set_parameter(form, key, method, value):
    getattr(find(form).controls[key].wrappedWidget(), method)(value)
    wait_for_dock()


def read_list(form, key):
    """The texts of a parameter's list, or of the menu beside its line."""
    widget = find(form).controls[key].wrappedWidget()
    if menu := widget.findChild(QMenu):
        return [action.text() for action in menu.actions()]
    return [widget.itemText(at) for at in range(widget.count())]


def pick_from_menu(form, key, text):
    menu = find(form).controls[key].wrappedWidget().findChild(QMenu)
    next(action for action in menu.actions() if action.text() == text).trigger()
    wait_for_dock()


def list_layers_in_sight():
    """By each layer's table or name, the fields that colour it."""
    return {
        layer.source().partition("layername=")[2] or layer.name(): sorted(
            layer.renderer().usedAttributes(QgsRenderContext())
        )
        for layer in project.layerTreeRoot().checkedLayers()
        if layer.isSpatial()
    }


def read_answer_field(table, field):
    """The values in one of the layers of the answer on the map."""
    layers = project.layerTreeRoot().findGroups()[0].findLayers()
    (layer,) = (each.layer() for each in layers if each.layer().source().endswith(f"={table}"))
    return [feature[field] for feature in layer.getFeatures()]


def wait_for_notice(words):
    wait_until(lambda: words in get_dock().notice.label.text())
