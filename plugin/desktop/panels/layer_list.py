"""The list of the map's layers."""

from qtpy.QtCore import Qt
from qtpy.QtWidgets import QListWidget, QListWidgetItem

from ..map.scene import Scene

_NAME = Qt.ItemDataRole.UserRole


class LayerList(QListWidget):
    def __init__(self, scene: Scene) -> None:
        super().__init__()
        self._scene = scene
        self.setSpacing(3)
        scene.changed.connect(self._follow)
        self.itemChanged.connect(self._toggle)

    def _follow(self) -> None:
        layers = [drawing.layer for drawing in reversed(self._scene.drawings)]
        self.blockSignals(True)
        while self.count() > len(layers):
            self.takeItem(0)
        for position, layer in enumerate(layers):
            item = self.item(position) or QListWidgetItem(self)
            item.setText(f"{layer.title}  ({len(layer.features):,})")
            item.setData(_NAME, layer.name)
            hidden = layer.name in self._scene.hidden
            item.setCheckState(Qt.CheckState.Unchecked if hidden else Qt.CheckState.Checked)
        self.blockSignals(False)

    def _toggle(self, item: QListWidgetItem) -> None:
        self._scene.set_visible(item.data(_NAME), item.checkState() == Qt.CheckState.Checked)
