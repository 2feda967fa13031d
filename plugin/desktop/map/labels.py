"""Names on the map. The most important are placed first, and none covers another."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from qtpy.QtCore import QPointF, QRectF
from qtpy.QtGui import QColor, QFont, QFontMetricsF, QPainter

from ....geo.results.numbered_marks import is_numbered
from ....geo.results.shared_layers import SOURCE_COLOUR
from ....reliability.arrays import Floats
from ..look import INK, SOFT_INK
from .drawing import Drawing
from .mark_painting import list_mark_boxes
from .scene import Scene
from .viewport import Viewport

_LONGEST_NAME, _MOST_TRIED, _SHORTEST_ROUTE_PX, _REPEAT_PX, _BASE_PX = 24, 400, 70, 250, 9
_HALO = [QPointF(x, y) for x in (-1.3, 0, 1.3) for y in (-1.3, 0, 1.3) if x or y]


class _Kind(NamedTuple):
    colour: str
    size_px: int
    is_bold: bool
    offset_px: float
    room_px: int
    """Kept clear around it, lest names hide the network."""
    per_megapixel: int


_BASE = _Kind(SOURCE_COLOUR, 13, True, _BASE_PX + 2, 1, 300)
_PLACE = _Kind(INK, 12, False, 6, 8, 70)
_AREA = _Kind("#6b5b3e", 14, True, 0, 6, 60)
_ROUTE = _Kind(SOFT_INK, 11, False, 4, 14, 45)
_Offer = tuple[str, Floats]
"""A name, and the pixels that it could stand beside, best first."""


class Label(NamedTuple):
    text: str
    box: QRectF
    font: QFont
    colour: str


def lay_out_labels(
    scene: Scene, view: Viewport, font: QFont, obstacles: Iterable[QRectF] = ()
) -> list[Label]:
    """Bases, then settlements and other places, then the user's areas, then routes."""
    shown = [each for each in scene.painted if each.layer.marker != "dot"]
    marks = [each for each in shown if is_numbered(each.layer)]
    points = [each for each in reversed(shown) if each.shape == "point" and each not in marks]
    bases = [each for each in points if each.layer.marker == "triangle"]
    places = [each for each in points if each not in bases]
    if landmarks := scene.landmarks:
        is_answer = landmarks in scene.drawings
        places.insert(0 if is_answer else len(places), landmarks)
    lines = [each for each in reversed(shown) if each.shape == "line"]

    page = _Page(view, font)
    for box in chain(obstacles, *(list_mark_boxes(view, each.layer) for each in marks)):
        page.take(box)
    for x, y in chain(*(view.to_pixels(shapely.get_coordinates(each.shapes)) for each in bases)):
        page.take(QRectF(x - _BASE_PX, y - _BASE_PX, 2 * _BASE_PX, 2 * _BASE_PX))
    page.fill(_BASE, chain(*(_offer_spots(each, view) for each in bases)))
    page.fill(_PLACE, chain(*(_offer_spots(each, view) for each in places)))
    page.fill(_AREA, chain(*(_offer_spots(each, view) for each in lines if each.is_outlines)))
    page.fill(_ROUTE, chain(*(_offer_routes(each, view) for each in lines if not each.is_outlines)))
    return page.labels


def paint_labels(painter: QPainter, labels: Iterable[Label]) -> None:
    for text, box, font, colour in labels:
        origin = QPointF(box.left(), box.center().y() + 0.36 * font.pixelSize())
        painter.setFont(font)
        painter.setPen(QColor("white"))
        for shift in _HALO:
            painter.drawText(origin + shift, text)
        painter.setPen(QColor(colour))
        painter.drawText(origin, text)


class _Page:
    """The labels so far, and the pixels that are taken."""

    def __init__(self, view: Viewport, font: QFont) -> None:
        self.labels: list[Label] = []
        self._font, self._frame = font, QRectF(0, 0, view.width, view.height)
        self._taken = np.zeros((view.height, view.width), dtype=bool)
        self._spots: dict[str, list[Floats]] = defaultdict(list)

    def take(self, box: QRectF) -> None:
        self._under(box, 0)[:] = True

    def fill(self, kind: _Kind, offers: Iterable[_Offer]) -> None:
        font = QFont(self._font)
        font.setPixelSize(kind.size_px)
        font.setBold(kind.is_bold)
        metrics = QFontMetricsF(font)
        most = len(self.labels) + kind.per_megapixel * self._taken.size / 1e6
        for name, spots in islice(offers, _MOST_TRIED):
            text = " ".join(name.split())
            text = text if len(text) <= _LONGEST_NAME else text[: _LONGEST_NAME - 1] + "…"
            if box := self._find_room(kind, text, metrics.horizontalAdvance(text), spots):
                self.take(box)
                self.labels.append(Label(text, box, font, kind.colour))
                if len(self.labels) >= most:
                    return

    def _find_room(self, kind: _Kind, text: str, width: float, spots: Floats) -> QRectF | None:
        height = kind.size_px + 3
        across, up = width / 2 + kind.offset_px, height / 2 + kind.offset_px
        sides = [(across, 0), (-across, 0), (0, -up), (0, up)]
        for spot in spots:
            if any(np.hypot(*(spot - other)) < _REPEAT_PX for other in self._spots[text]):
                continue
            for x, y in spot + (sides if kind.offset_px else [(0, 0), *sides]):
                box = QRectF(x - width / 2, y - height / 2, width, height)
                if self._frame.contains(box) and not self._under(box, kind.room_px).any():
                    self._spots[text].append(spot)
                    return box
        return None

    def _under(self, box: QRectF, margin: int) -> np.ndarray:
        top, left = (max(0, int(edge) - margin) for edge in (box.top(), box.left()))
        bottom, right = (max(0, int(edge) + margin + 1) for edge in (box.bottom(), box.right()))
        return self._taken[top:bottom, left:right]


def _offer_spots(drawing: Drawing, view: Viewport) -> Iterator[_Offer]:
    """In the layer's order, which for settlements is that of their risk."""
    pixels = view.to_pixels(drawing.middles)
    seen = ((pixels >= 0) & (pixels <= (view.width, view.height))).all(axis=1)
    for row in np.flatnonzero(seen & (drawing.names != "")):
        yield drawing.names[row], pixels[[row]]


def _offer_routes(drawing: Drawing, view: Viewport) -> Iterator[_Offer]:
    """The longest in view first, each at a few places along it."""
    segments, rows = drawing.segments_in_view(view, drawing.names != "")
    middles, lengths = _clip(segments, view)
    codes, names = pd.factorize(drawing.names)
    route = codes[rows]
    totals = np.bincount(route, lengths)
    for each in np.argsort(-totals, kind="stable")[: (totals >= _SHORTEST_ROUTE_PX).sum()]:
        own = np.flatnonzero(route == each)
        along = np.searchsorted(lengths[own].cumsum(), totals[each] * np.array([0.5, 0.25, 0.75]))
        yield names[each], middles[own[along]]


def _clip(segments: Floats, view: Viewport) -> tuple[Floats, Floats]:
    """The middle and the length of what is in view of each segment."""
    start, step = segments[:, 0], segments[:, 1] - segments[:, 0]
    step = np.where(step == 0, 1e-9, step)
    near, far = -start / step, ((view.width, view.height) - start) / step
    enters = np.minimum(near, far).max(axis=1).clip(0, 1)
    leaves = np.maximum(near, far).min(axis=1).clip(0, 1)
    middles = start + step * (enters + leaves)[:, None] / 2
    return middles, np.hypot(*step.T) * (leaves - enters).clip(min=0)
