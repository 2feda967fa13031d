"""What is on the map, and what of it is selected."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import shapely
from qtpy.QtCore import QObject, Signal

from ....geo.results.restyling import Choices, restyle_layer
from ....geo.results.result import SHAPES, Layer
from ....reliability.arrays import Floats, Ints
from .drawing import Drawing
from .viewport import Bounds


@dataclass(frozen=True, eq=False)
class Pick:
    """Some rows of one layer."""

    drawing: Drawing
    rows: Ints

    @property
    def bounds(self) -> Bounds:
        west, south, east, north = shapely.total_bounds(self.drawing.shapes[self.rows]).tolist()
        return west, south, east, north


class Scene(QObject):
    changed = Signal()
    selection_changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.drawings: list[Drawing] = []
        """From the bottom up."""
        self.hidden: set[str] = set()
        self.selection: Pick | None = None
        self.given: dict[str, Layer] = {}
        """The layer of each drawing, before the user's own breaks and colours."""
        self._styles: Choices = {}
        self._overlays: list[Drawing] = []
        self._sites: list[Drawing] = []
        self._shown_first: set[str] = set()
        self._gazetteer: list[Drawing] = []

    @property
    def visible(self) -> list[Drawing]:
        return [each for each in self.drawings if each.layer.name not in self.hidden]

    @property
    def painted(self) -> list[Drawing]:
        """The visible drawings, with the user's overlays and any sites that they lack."""
        taken = self._shown_first | {each.layer.name for each in self.visible}
        sites = [each for each in self._sites if each.layer.name not in taken]
        return sorted([*self._overlays, *sites, *self.visible], key=_depth)

    @property
    def everything(self) -> list[Drawing]:
        others = [each for each in self.painted if each not in self.drawings]
        return [*self._gazetteer, *others, *self.drawings]

    @property
    def landmarks(self) -> Drawing | None:
        """What people find their way by, which is named even where it is not drawn."""
        return self.find("settlements") or next(iter(self._gazetteer), None)

    def name_places(self, layers: Iterable[Layer]) -> None:
        self._gazetteer = list(map(Drawing, layers))
        self._announce()

    def show_overlays(self, layers: Iterable[Layer]) -> None:
        self._overlays = list(map(Drawing, layers))
        self._announce()

    def show_sites(self, layers: Iterable[Layer]) -> None:
        """Each is drawn on the maps that have no layer of its name."""
        self._sites = list(map(Drawing, layers))
        self._announce()

    def set_styles(self, styles: Choices) -> None:
        if styles != self._styles:
            self._styles = styles
            self._redraw()
            self._announce()

    def show_layers(self, shown: Iterable[Layer], hidden: Iterable[Layer] = ()) -> None:
        """Replace everything. Areas go under lines, and lines under points."""
        layers = {layer.name: layer for layer in shown}
        others = {layer.name: layer for layer in hidden if layer.name not in layers}
        self.given = {name: each for name, each in (layers | others).items() if len(each.features)}
        self._redraw()
        self.hidden, self._shown_first = set(others), set(layers)
        self.select(None)
        self.changed.emit()

    def set_visible(self, name: str, visible: bool) -> None:
        (self.hidden.discard if visible else self.hidden.add)(name)
        self.changed.emit()

    def select(self, pick: Pick | None) -> None:
        pick = pick if pick and len(pick.rows) else None
        if pick or self.selection:
            self.selection = pick
            self.selection_changed.emit()

    def find(self, name: str) -> Drawing | None:
        return next((each for each in self.drawings if each.layer.name == name), None)

    def find_links(self) -> Drawing | None:
        """The fullest layer whose rows are links of the network, a visible one if possible."""
        layers = [
            each for each in self.drawings if each.shape == "line" and "link" in each.layer.features
        ]
        return max(layers, key=lambda each: (len(each.shapes), each in self.visible), default=None)

    def pick(self, xy: Floats, reach_m: float) -> Pick | None:
        """The topmost feature at a place. An overlay gives way to the road that it follows."""
        topmost_first = self.painted[::-1]
        for drawing in sorted(topmost_first, key=lambda each: each.layer.lies_on_top):
            near = reach_m / 2 if drawing.layer.marker == "dot" else reach_m
            rows = drawing.tree.query_nearest(
                shapely.Point(xy), max_distance=near, all_matches=False
            )
            if len(rows):
                return Pick(drawing, np.asarray(rows))
        return None

    def _redraw(self) -> None:
        earlier = {each.layer.name: each for each in self.drawings}
        layers = (restyle_layer(each, self._styles) for each in self.given.values())
        drawings = (
            earlier[each.name].restyle(each) if each.name in earlier else Drawing(each)
            for each in layers
        )
        self.drawings = sorted(drawings, key=_depth)

    def _announce(self) -> None:
        if self.selection and self.selection.drawing not in self.everything:
            self.select(None)
        self.changed.emit()


def _depth(drawing: Drawing) -> tuple[int, bool]:
    return -SHAPES.index(drawing.shape), drawing.layer.lies_on_top
