"""Handing districts or junctions over to another base."""

from functools import partial

import numpy as np
import shapely
from qtpy.QtGui import QColor, QIcon, QPainter, QPixmap, QResizeEvent

from ....geo.analyses.areas.area_figures import Figures, describe, describe_count
from ....geo.analyses.areas.area_wording import NEGLIGIBLE
from ....geo.analyses.areas.improvements import name_moved
from ....geo.analyses.areas.run_areas import Areas, Preview
from ....geo.results.formatting import format_figure
from ....geo.results.styles import RAMP, Swatch
from ....geo.support.language import tr
from ....reliability.arrays import Floats, Ints
from ....reliability.estimates import Estimate
from ..area_moves import find_areas, make_move
from ..background_worker import explaining_compiler
from ..look import ACCENT
from ..map.drawing import paint_points, paint_polygons
from ..map.viewport import Viewport, bounds_of
from ..widgets import (
    Choice,
    in_column,
    in_row,
    make_button,
    make_caption,
    make_label,
    settle_layouts,
)
from .tool import Context, LassoTool


class ReassignTool(LassoTool):
    """A move that takes nothing else along is made at once. Any other is shown, and waits."""

    command = "areas"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._shown: Preview | None = None
        self.bases, self.report = Choice(14), make_caption(5)
        self._usual_height = self.report.minimumHeight()
        self.confirm = make_button(tr("Move them all"), self._accept, "main")
        self.cancel = make_button(tr("Cancel"), self.abandon)
        title = make_label(tr("Give to"), wrap=False)
        top = in_row(title, self.bases, self.confirm, self.cancel, None)
        self.setLayout(in_column(top, self.report, margin=4))
        self.workbench.answer_changed.connect(self._follow)
        self.workbench.running.busy_changed.connect(self._follow_run)

    def take_up(self) -> None:
        under_way = find_areas(self.workbench) or self.workbench.answering
        if not under_way and self.document.settings().get("sources"):
            self.workbench.run()
        self._follow()

    def put_down(self) -> None:
        self._show(None)

    def click(self, xy: Floats, *, adding: bool) -> None:
        if areas := find_areas(self.workbench):
            self._preview(areas, areas.find_at(xy, 2 * self.canvas.reach_m))

    def enclose(self, area: shapely.Geometry, *, adding: bool) -> None:
        if areas := find_areas(self.workbench):
            self._preview(areas, areas.find_within(area))

    def abandon(self) -> None:
        super().abandon()
        self._follow()

    def paint_on_map(self, painter: QPainter, view: Viewport) -> None:
        if preview := self._shown:
            for units, colour in ((preview.followers, RAMP[3]), (preview.chosen, ACCENT)):
                shapes = preview.areas.problem.shapes_of(units)
                if preview.areas.problem.inputs.districts:
                    paint_polygons(painter, view, shapes, colour, 190)
                else:
                    pixels = view.to_pixels(shapely.get_coordinates(shapes))
                    paint_points(painter, pixels, Swatch("", colour), "circle")
        super().paint_on_map(painter, view)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self._fit_report()

    def _preview(self, areas: Areas, units: Ints) -> None:
        if self.workbench.running.busy:
            self.messages.show_news(
                tr("The last change is still being worked out. Try again in a moment.")
            )
        elif len(units):
            self._follow()
            work = explaining_compiler(partial(areas.preview, units, self.bases.currentText()))
            self.workbench.running.start(work, partial(self._offer, areas))

    def _offer(self, areas: Areas, preview: Preview) -> None:
        if areas is not find_areas(self.workbench) or not self.in_hand:
            return
        self._show(preview)
        problem, lines = areas.problem, _list_changes(preview, preview.after)
        if not len(preview.followers):
            self._tell(*lines)
            self._accept()
            return
        warning = tr(
            "To keep each area in one piece, these (in red) would go too: {places}.",
            places=name_moved(problem, preview.followers, limit=3),
        )
        self._tell(warning, *lines)
        self._bring_into_sight(problem.shapes_of(np.append(preview.chosen, preview.followers)))

    def _bring_into_sight(self, shapes: np.ndarray) -> None:
        """A long text takes room from the map, perhaps just where the move is."""
        settle_layouts()
        view, xy = self.canvas.view, shapely.get_coordinates(shapely.centroid(shapes))
        pixels = view.to_pixels(xy)
        if ((pixels < 0) | (pixels > (view.width, view.height))).any():
            self.canvas.zoom_to(bounds_of(shapely.get_coordinates(shapes)))

    def _accept(self) -> None:
        if (preview := self._shown) and (areas := find_areas(self.workbench)):
            self._enable(waiting=False)
            make_move(
                self.workbench, partial(areas.accept, preview), partial(self._sum_up, preview)
            )

    def _sum_up(self, preview: Preview) -> None:
        changes = _list_changes(preview, preview.areas.figures)
        self._tell(*changes, preview.areas.last_move)

    def _tell(self, *lines: str) -> None:
        self.report.setText("\n".join(lines))
        self._fit_report()

    def _fit_report(self) -> None:
        """The map gives way only to a text that would otherwise be cut off."""
        self.report.setMinimumHeight(0)  # A label never asks for less than its minimum.
        needed = self.report.heightForWidth(self.report.width())
        self.report.setFixedHeight(max(self._usual_height, needed))

    def _show(self, preview: Preview | None) -> None:
        self._shown = preview
        self._enable(waiting=preview is not None)
        self.canvas.update()

    def _enable(self, *, waiting: bool) -> None:
        for button in (self.confirm, self.cancel):
            button.setVisible(waiting)

    def _follow_run(self) -> None:
        if not find_areas(self.workbench):
            self._follow()

    def _follow(self) -> None:
        areas, chosen = find_areas(self.workbench), self.bases.currentText()
        self._show(None)
        self.bases.clear()
        self.bases.setEnabled(areas is not None)
        if areas is None:
            idle = tr("Place bases, then press Run to work out their areas.")
            self._tell(tr("Working…") if self.workbench.answering else idle)
            return
        for name, colour in zip(areas.base_names, areas.colours, strict=True):
            swatch = QPixmap(14, 14)
            swatch.fill(QColor(colour))
            self.bases.addItem(QIcon(swatch), name)
        self.bases.setCurrentIndex(max(0, self.bases.findText(chosen)))
        if areas.problem.inputs.districts:
            self._tell(tr("Click a district, or draw a loop round several."))
        else:
            self._tell(tr("Click a junction, or draw a loop round several."))


def _list_changes(preview: Preview, after: Figures) -> list[str]:
    """The people of the areas that change, any limits broken, and reliabilities that tell anything."""
    before, names = preview.before, preview.areas.base_names
    unit = preview.areas.problem.inputs.census.unit
    people = [
        f"{names[base]}: {describe_count(before.people[base])} → {describe_count(after.people[base])}"
        for base in preview.bases
    ]
    whole = [
        f"{names[base]}: {_state(before.reliability[base])} → {_state(after.reliability[base])}"
        for base in preview.bases
    ]
    total = tr(
        "Cut off: {before} → {after} {unit}.",
        before=format_figure(before.all_cut_off),
        after=format_figure(after.all_cut_off),
        unit=unit,
    )
    lines = [
        f"{total} " + tr("In each area: {changes}", changes="; ".join(people)),
        *preview.breaches,
    ]
    if (
        max(each.reliability[base].high for each in (before, after) for base in preview.bases)
        >= NEGLIGIBLE
    ):
        lines.append(tr("Reliability: {changes}", changes="; ".join(whole)))
    return lines


def _state(figure: Estimate) -> str:
    return tr("{value} (exact)", value=describe(figure)) if figure.exact else describe(figure)
