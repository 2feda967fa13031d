"""The attribute table, linked to the map's selection, and a result's own tables."""

from collections.abc import Sequence

import numpy as np
from qtpy.QtWidgets import QLineEdit, QWidget

from ....geo.results.result import Sheet
from ....geo.support.language import tr
from ....reliability.arrays import Ints
from ..map.canvas import MapCanvas
from ..map.drawing import Drawing
from ..map.scene import Pick
from ..widgets import Choice, in_column, in_row, make_button, make_label
from .cells import read_comparison
from .sheet_links import find_rows, locate_rows
from .table_view import RowsView


class TablePanel(QWidget):
    def __init__(self, canvas: MapCanvas) -> None:
        super().__init__()
        self._canvas, self._scene = canvas, canvas.scene
        self._sheets: Sequence[Sheet] = ()
        self._shown: Drawing | Sheet | None = None
        self._choosing = False
        self.chooser, self.view = Choice(28), RowsView()
        self._is_asked_for = False
        self.count, self.column = make_label(role="hint", wrap=False), Choice(14)
        self.filter = QLineEdit()
        self.filter.setPlaceholderText(tr("Filter: a word, or > 20"))
        self.filter.setAccessibleName(self.filter.placeholderText())
        self.filter.setClearButtonEnabled(True)
        self.select_all = make_button(tr("Select these rows"), self.view.selectAll)
        zoom = make_button(tr("Zoom to selection"), self.zoom_to_selection)
        self.setLayout(
            in_column(
                in_row(self.chooser, self.count, None, zoom),
                in_row(self.column, self.filter, self.select_all),
                self.view,
                margin=3,
            )
        )
        self.layout().setSpacing(3)
        self.view.setMinimumHeight(150)
        self.chooser.activated.connect(lambda _: self._choose(self.chooser.currentData()))
        self.column.activated.connect(lambda _: self._filter())
        self.filter.textChanged.connect(lambda _: self._filter())
        self.view.rows_chosen.connect(self._select_on_map)
        self.view.doubleClicked.connect(self.zoom_to_selection)
        self._scene.changed.connect(self._list_tables)
        self._scene.selection_changed.connect(self._follow_map)

    def set_sheets(self, sheets: Sequence[Sheet]) -> None:
        self._sheets = sheets
        self._list_tables()

    def show_sheet(self, sheet: Sheet) -> None:
        self.show()
        self._choose(sheet)

    def zoom_to_selection(self) -> None:
        if pick := self._scene.selection:
            # A settlement means little without the roads that lead to it.
            around_m = 1500 if pick.drawing.layer.name == "settlements" else 300
            self._canvas.zoom_to(pick.bounds, at_least_m=around_m)

    def showEvent(self, _event: object) -> None:
        self._list_tables()
        self._follow_map()

    def _list_tables(self) -> None:
        if not self.isVisible():
            return
        # A result's own layer of the demands stands for the plain one.
        drawings = {each.layer.name: each for each in self._scene.everything}
        tables: list[Drawing | Sheet] = [*self._sheets, *reversed(drawings.values())]
        self.chooser.clear()
        for table in tables:
            title = (
                table.title
                if isinstance(table, Sheet)
                else tr("Layer: {name}", name=table.layer.title)
            )
            self.chooser.addItem(title, table)
        alike = [table for table in tables if self._shown and _key(table) == _key(self._shown)]
        self._show(next(iter([*alike, *self._sheets, self._scene.find_links(), *tables]), None))

    def _show(self, table: Drawing | Sheet | None) -> None:
        listed = [self.chooser.itemData(index) for index in range(self.chooser.count())]
        self.chooser.setCurrentIndex(listed.index(table) if table in listed else -1)
        if table is self._shown:
            return
        # A refined answer brings the same table anew, and the filter holds for that too.
        is_same = bool(table and self._shown and _key(table) == _key(self._shown))
        self._shown, heading = table, self.column.currentText()
        self.view.show_table(table.layer if isinstance(table, Drawing) else table)
        self.column.clear()
        self.column.addItem(tr("Any column"), None)
        for position, text in enumerate(self.view.rows_model.headings):
            self.column.addItem(text, position)
        self.column.setCurrentIndex(max(0, self.column.findText(heading)) if is_same else 0)
        if not is_same:
            self.filter.clear()
        self._filter()

    def _choose(self, table: Drawing | Sheet) -> None:
        self._is_asked_for = True
        self._show(table)
        self._mark_rows(self._find_rows(self._scene.selection))

    def _filter(self) -> None:
        model, text, column = self.view.rows_model, self.filter.text(), self.column.currentData()
        lacks_column = column is None and read_comparison(text)
        model.filter("" if lacks_column else text, column)
        shown, total = model.rowCount(), len(model.rows)
        if lacks_column:
            self.count.setText(tr("Choose the column to compare."))
        elif shown < total:
            self.count.setText(tr("Rows: {count:,} of {total:,}", count=shown, total=total))
        else:
            self.count.setText(tr("Rows: {count:,}", count=total))

    def _follow_map(self) -> None:
        """A result's table stays if it has a row for what was picked.

        A click on the network asks for the link's own values, unless the table was asked for.
        """
        if self.isVisible() and not self._choosing:
            if pick := self._scene.selection:
                is_link = pick.drawing is self._scene.find_links()
                is_wanted = self._is_asked_for and isinstance(self._shown, Sheet)
                if not is_wanted if is_link else not len(self._find_rows(pick)):
                    self._show(pick.drawing)
            self._mark_rows(self._find_rows(pick))

    def _find_rows(self, pick: Pick | None) -> Ints:
        if pick and isinstance(self._shown, Sheet):
            return find_rows(self._shown, pick)
        return pick.rows if pick and pick.drawing is self._shown else np.empty(0, dtype=np.int64)

    def _mark_rows(self, rows: Ints) -> None:
        if len(rows) and not np.isin(rows, self.view.rows_model.order).any():
            self.filter.clear()
        self.view.select_rows(rows)

    def _select_on_map(self, rows: Ints) -> None:
        self._choosing = self._is_asked_for = True
        if isinstance(self._shown, Sheet):
            self._scene.select(locate_rows(self._shown, rows, self._scene.drawings))
        elif self._shown:
            self._scene.select(Pick(self._shown, rows))
        self._choosing = False


def _key(table: Drawing | Sheet) -> tuple[type, str]:
    return type(table), table.name if isinstance(table, Sheet) else table.layer.name
