"""Short ways to make the widgets and layouts that recur."""

import re
from collections.abc import Callable
from html import escape
from typing import TypeAlias

from qtpy.QtCore import QEvent, QObject, Qt, Signal
from qtpy.QtGui import QKeySequence, QWheelEvent
from qtpy.QtWidgets import (
    QAction,
    QApplication,
    QBoxLayout,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QScrollArea,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from .look import ACCENT, load_icon

Part: TypeAlias = QWidget | QLayout | None
"""Something to lay out. None is stretching space."""


def make_label(text: str = "", role: str = "", *, wrap: bool = True) -> QLabel:
    """A label that shows its text as it is, even text that looks like markup."""
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(wrap)
    label.setMinimumWidth(int(wrap))  # Or one long name would widen its whole panel.
    label.setProperty("role", role)
    return label


def make_caption(lines: int) -> QLabel:
    """A label of fixed height, so that the map below does not jump as its text changes."""
    label = make_label()
    label.setFixedHeight(
        lines * label.fontMetrics().boundingRect(0, 0, 99, 99, 0, "あ").height() + 4
    )
    label.setAlignment(Qt.AlignmentFlag.AlignTop)
    return label


def make_button(text: str, act: Callable[[], object], role: str = "") -> QPushButton:
    button = QPushButton(text.replace("&", "&&"))
    button.setProperty("role", role)
    button.setAutoDefault(False)
    button.clicked.connect(lambda: act())
    return button


def make_action(
    parent: QObject,
    text: str,
    act: Callable[[], object],
    *,
    keys: QKeySequence.StandardKey | str = "",
    icon: str = "",
) -> QAction:
    action = QAction(text, parent)
    action.triggered.connect(lambda: act())
    if isinstance(keys, str):
        action.setShortcut(keys)
    else:
        action.setShortcuts(keys)
    if icon:
        action.setIcon(load_icon(icon))
    return action


def bind_figures(text: str) -> str:
    """Keep each figure on one line. Split, "448 ± 3 are cut off" reads as "3 are cut off"."""
    return re.sub(r" (?=[±%])|(?<=\d ±) ", "\N{NO-BREAK SPACE}", text)


def as_tip(text: str) -> str:
    """Tool tips are read as HTML, and wrap only then."""
    return "<qt>" + escape(text).replace("\n", "<br>") + "</qt>"


def in_row(*parts: Part, margin: int = 0) -> QBoxLayout:
    return _fill(QHBoxLayout(), parts, margin)


def in_column(*parts: Part, margin: int = 0) -> QBoxLayout:
    return _fill(QVBoxLayout(), parts, margin)


def as_widget(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def scrolling(widget: QWidget) -> QScrollArea:
    area = QScrollArea()
    area.setWidget(widget)
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    return area


def set_role(widget: QWidget, role: str) -> None:
    """Change which rule of the style sheet applies."""
    widget.setProperty("role", role)
    widget.style().unpolish(widget)
    widget.style().polish(widget)


def settle_layouts() -> None:
    """What has just been shown or hidden has no place until the layouts above it have run."""
    for _ in range(6):
        QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)


class Fold(QWidget):
    """A heading that shows or hides the widget under it."""

    def __init__(self, title: str, body: QWidget | None = None) -> None:
        super().__init__()
        self.header, self._body = QToolButton(), body or QWidget()
        self.header.setText(title)
        self.header.setCheckable(True)
        self.header.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.header.setStyleSheet(f"border: 0; font-weight: bold; color: {ACCENT}")
        self.setLayout(in_column(self.header, self._body))
        self.layout().setSpacing(2)
        self.header.toggled.connect(self._unfold)
        self._unfold(False)

    def hold(self, body: QWidget) -> None:
        earlier, self._body = self._body, body
        self.layout().replaceWidget(earlier, body)
        earlier.hide()
        earlier.deleteLater()
        self._unfold(self.header.isChecked())

    def _unfold(self, unfolded: bool) -> None:
        self._body.setVisible(unfolded)
        self.header.setArrowType(Qt.ArrowType.DownArrow if unfolded else Qt.ArrowType.RightArrow)


class Choice(QComboBox):
    """A combo box that long texts do not widen, and that scrolling past it does not change."""

    def __init__(self, letters: int = 8) -> None:
        super().__init__()
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(letters)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMaxVisibleItems(24)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def showPopup(self) -> None:
        self.view().setMinimumWidth(min(self.view().sizeHintForColumn(0) + 30, 700))
        super().showPopup()


class Offer(QFrame):
    """A proposal, and the one button that accepts it."""

    accepted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "news")
        self.reason, self.button = make_label(), make_button("", self.accepted.emit)
        self.setLayout(in_row(self.reason, self.button, margin=2))
        self.layout().setStretch(0, 1)
        self.hide()

    def propose(self, reason: str, action: str) -> None:
        self.reason.setText(reason)
        self.button.setText(action)
        self.show()


def _fill(layout: QBoxLayout, parts: tuple[Part, ...], margin: int) -> QBoxLayout:
    layout.setContentsMargins(margin, margin, margin, margin)
    for part in parts:
        if part is None:
            layout.addStretch()
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part)
    return layout
