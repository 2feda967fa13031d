"""A table view of a DataFrame of any length."""

from typing import Any

import numpy as np
import pandas as pd
from qtpy.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QObject,
    Qt,
    Signal,
)
from qtpy.QtGui import QKeyEvent, QKeySequence
from qtpy.QtWidgets import QAbstractItemView, QApplication, QTableView

from ....geo.export.files import keep_as_text
from ....geo.results.formatting import format_cell
from ....geo.results.result import Layer, Sheet
from ....reliability.arrays import Ints
from ..widgets import as_tip
from .cells import choose_readings, compare, contains, read_comparison, show_cell

_MOST_RANGES = 500


class RowsModel(QAbstractTableModel):
    def __init__(self, table: Sheet | Layer, parent: QObject) -> None:
        super().__init__(parent)
        rows = table.worded_rows if isinstance(table, Sheet) else table.features
        headings, readings = table.headings, choose_readings(table)
        plain = pd.DataFrame(rows.drop(columns="geometry", errors="ignore"))
        self.rows = plain.reset_index(drop=True)
        self.headings = [headings.get(name, str(name)) for name in self.rows.columns]
        self.order: Ints = np.arange(len(rows))
        """The row of the DataFrame that each line shows."""
        self._sorted, self._kept = self.order, np.ones(len(rows), dtype=bool)
        self._numeric = [pd.api.types.is_numeric_dtype(kind) for kind in self.rows.dtypes]
        self._readings = [readings[name] for name in self.rows.columns]

    def rowCount(self, _parent: QModelIndex | None = None) -> int:
        return len(self.order)

    def columnCount(self, _parent: QModelIndex | None = None) -> int:
        return len(self.headings)

    def data(self, index: QModelIndex, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role == Qt.ItemDataRole.DisplayRole:
            value = self.rows.iat[self.order[index.row()], index.column()]
            return show_cell(value, self._readings[index.column()])
        if role == Qt.ItemDataRole.TextAlignmentRole and self._numeric[index.column()]:
            return int(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        if role == Qt.ItemDataRole.ToolTipRole:  # The name that exported files give the column.
            return as_tip(str(self.rows.columns[section]))
        return self.headings[section] if role == Qt.ItemDataRole.DisplayRole else None

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        if column >= 0:
            values = self.rows.iloc[:, column]
            values = values if self._numeric[column] else values.map(format_cell)
            rising = order == Qt.SortOrder.AscendingOrder
            self._sorted = values.sort_values(ascending=rising, kind="stable").index.to_numpy()
            self._arrange()

    def filter(self, text: str, column: int | None) -> None:
        """Keep the rows that pass a comparison in the column, or that hold every word.

        Without a column, the words are sought in all that hold text.
        """
        self._kept = np.ones(len(self.rows), dtype=bool)
        if column is not None and (comparison := read_comparison(text)):
            values = self.rows.iloc[:, column]
            self._kept = compare(values, *comparison, self._readings[column])
        else:
            wordy = [at for at, kind in enumerate(self.rows.dtypes) if kind.kind not in "fiu"]
            for word in text.split():
                found = np.zeros(len(self.rows), dtype=bool)
                for at in wordy if column is None else [column]:
                    found |= contains(self.rows.iloc[:, at], word, self._readings[at])
                self._kept &= found
        self._arrange()

    def _arrange(self) -> None:
        self.beginResetModel()
        self.order = self._sorted[self._kept[self._sorted]]
        self.endResetModel()


class RowsView(QTableView):
    """`rows_chosen` carries the rows that the user selected, by position in the DataFrame."""

    rows_chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setAlternatingRowColors(True)
        self.setWordWrap(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setResizeContentsPrecision(30)
        self.horizontalHeader().setMaximumSectionSize(420)
        self._following = False
        self._chosen: Ints = np.empty(0, dtype=np.int64)
        self.show_table(None)
        self.setSortingEnabled(True)

    def show_table(self, table: Sheet | Layer | None) -> None:
        # Left to Python's collector, a model may be taken apart while Qt still calls it.
        for earlier in (self.selectionModel(), self.model()):
            if earlier is not None:
                earlier.deleteLater()
        self.rows_model = RowsModel(table or Sheet("", "", pd.DataFrame()), self)
        self.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.DescendingOrder)
        self.setModel(self.rows_model)
        self._chosen = self._chosen[:0]
        self.rows_model.modelReset.connect(lambda: self.select_rows(self._chosen))
        self.selectionModel().selectionChanged.connect(self._announce)
        self.resizeColumnsToContents()
        self.scrollToTop()

    def select_rows(self, rows: Ints) -> None:
        """Follow a selection that was made elsewhere."""
        model, selection, self._chosen = self.rows_model, QItemSelection(), rows
        chosen = np.isin(model.order, rows)
        edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False))
        if len(edges) > 2 * _MOST_RANGES:  # Qt crawls through many ranges, so bring them together.
            model.order = model.order[np.argsort(~chosen, kind="stable")]
            edges = np.array([0, chosen.sum()])
            self.viewport().update()
        for first, beyond in edges.reshape(-1, 2).tolist():
            selection.select(
                model.index(first, 0), model.index(beyond - 1, model.columnCount() - 1)
            )
        self._following = True
        self.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self._following = False
        if len(edges):
            self.scrollTo(model.index(int(edges[0]), max(0, self.columnAt(0))))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not event.matches(QKeySequence.StandardKey.Copy):
            super().keyPressEvent(event)
            return
        model = self.rows_model
        rows = model.rows.iloc[self._chosen[np.isin(self._chosen, model.order)]].map(keep_as_text)
        text = rows.to_csv(sep="\t", index=False, header=list(map(keep_as_text, model.headings)))
        QApplication.clipboard().setText(text)

    def _announce(self) -> None:
        if not self._following:
            order = self.rows_model.order
            spans = [
                order[span.top() : span.bottom() + 1] for span in self.selectionModel().selection()
            ]
            self._chosen = np.concatenate([order[:0], *spans])
            self.rows_chosen.emit(self._chosen)
