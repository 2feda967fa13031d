"""Moving about, and asking what things are."""

from qtpy.QtCore import QPoint, Qt, Signal
from qtpy.QtWidgets import QToolTip

from ....geo.results.formatting import format_cell
from ....geo.results.styles import Plain
from ....geo.support.language import tr
from ....reliability.arrays import Floats
from ..map.scene import Pick
from ..panels.cells import show_cell
from ..questions import Question
from ..widgets import as_tip, in_row, make_label
from .tool import Context, Tool

_MOST_FIELDS, _LONGEST_VALUE, _MARGIN_PX = 16, 40, 8


class ExploreTool(Tool):
    picked = Signal(object)
    pointer = Qt.CursorShape.ArrowCursor

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        hint = tr("Drag to move, turn the wheel to zoom, and click anything to see its values.")
        self.setLayout(in_row(make_label(hint, "hint"), margin=4))
        self.card = make_label(role="card")
        self.card.setFixedWidth(280)
        self.card.setParent(self.canvas)
        self.card.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.card.hide()
        self.scene.selection_changed.connect(self._show_card)

    def suits(self, question: Question) -> bool:
        return True

    def put_down(self) -> None:
        self.card.hide()

    def abandon(self) -> None:
        self.messages.dismiss()
        self.presenter.refresh()

    def hover(self, xy: Floats) -> None:
        if pick := self.scene.pick(xy, self.canvas.reach_m):
            x, y = self.canvas.view.to_pixels(xy)
            QToolTip.showText(
                self.canvas.mapToGlobal(QPoint(int(x), int(y))), as_tip(describe(pick)), self.canvas
            )
        else:
            QToolTip.hideText()

    def click(self, xy: Floats, *, adding: bool) -> None:
        pick = self.scene.pick(xy, self.canvas.reach_m)
        self.scene.select(pick)
        if pick:
            self.picked.emit(pick)

    def _show_card(self) -> None:
        pick = self.scene.selection
        self.card.setVisible(bool(self.in_hand and pick and len(pick.rows) == 1))
        if pick and not self.card.isHidden():
            layer = pick.drawing.layer
            row, headings = layer.features.iloc[pick.rows[0]].drop("geometry"), layer.headings
            readings = pick.drawing.readings
            lines = [
                f"{headings.get(name, name)}: {text[:_LONGEST_VALUE]}"
                for name, value in row.items()
                if (text := show_cell(value, readings[name]))
            ]
            if (more := len(lines) - _MOST_FIELDS) > 0:
                lines[_MOST_FIELDS:] = [tr("and {count:,} more", count=more)]
            self.card.setText("\n".join([describe(pick), "", *lines]))
            self.card.adjustSize()
            self._move_card_off(pick)

    def _move_card_off(self, pick: Pick) -> None:
        """The card lies at the top left, unless that would hide the very thing it describes."""
        middle = pick.drawing.shapes[pick.rows[0]].centroid
        x, y = self.canvas.view.to_pixels((middle.x, middle.y))
        hidden = x < self.card.width() + 2 * _MARGIN_PX and y < self.card.height() + 2 * _MARGIN_PX
        left = self.canvas.width() - self.card.width() - _MARGIN_PX if hidden else _MARGIN_PX
        self.card.move(left, _MARGIN_PX)


def describe(pick: Pick) -> str:
    """A feature's name, and the value that it is coloured by."""
    layer, position = pick.drawing.layer, pick.rows[0]
    row, style = layer.features.iloc[position], layer.style
    name = pick.drawing.names[position] or format_cell(row.get("site")) or layer.title
    if isinstance(style, Plain):
        return name
    label = style.swatches[pick.drawing.classes[position]].label
    value = show_cell(row[style.field], pick.drawing.readings[style.field])
    return f"{name}\n{style.title}: {label}" + (f" ({value})" if value and value != label else "")
