"""Recognising a feature by its shape, in whatever order, direction or format it comes back."""

from __future__ import annotations

import zlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...reliability.arrays import Floats, Ints
from ..network.building import single_lines
from ..network.loading import is_epanet, load_network, read_lines
from ..network.polylines import Lines
from ..options.common import NetworkOptions
from ..reading.projection import Projection
from ..reading.table import Table
from ..support.memory import remembered
from ..support.notes import Notes
from ..support.text import tidy

_SAME_M = 0.5
"""A feature that has moved less than this is still itself."""
_TIE_M = 0.05
_DEGREE_M = 111_000


@dataclass(frozen=True, eq=False)
class NamedShapes:
    """The moments of each named feature: centre x and y, length, and two that give its bearing."""

    projection: Projection
    names: np.ndarray
    moments: Floats
    table: Table
    row: Ints
    """The first row of `table` that has each name."""
    by_id: bool
    """Whether the names are ids, which may outlast a redrawing, rather than positions."""

    @classmethod
    @remembered
    def read(cls, options: NetworkOptions) -> NamedShapes:
        """Measure the lines as drawn, so that no setting of the joins has a say."""
        if is_epanet(options):
            network = load_network(options)
            return cls._measure(
                network.projection, network.lines, network.table, network.row, network.id_field
            )
        notes = Notes()
        features = read_lines(options, notes).drop_shapeless(notes)
        shapes, row = single_lines(features, notes)
        drawn = Lines.of(shapes)
        crs = features.settle_crs(options.crs, flag="--crs", notes=notes)
        projection = Projection.around(drawn.xy, crs, origin=features.origin)
        lines = Lines(projection.to_metres(drawn.xy), drawn.line)
        return cls._measure(projection, lines, features.table, row, options.id_field)

    @classmethod
    def _measure(
        cls, projection: Projection, lines: Lines, table: Table, row: Ints, id_field: str | None
    ) -> NamedShapes:
        ids = table.texts(id_field) if id_field else table.numbering.astype(str)
        names, first, owner = np.unique(
            ids[row].astype(str), return_index=True, return_inverse=True
        )
        start, stop = lines.xy[lines.segments], lines.xy[lines.segments + 1]
        step = (stop - start) @ [1, 1j]
        length = np.abs(step) + 1e-9
        bearing = step**2 / length  # Doubling the angle makes both directions alike.
        sums = np.column_stack(
            [
                np.bincount(owner[lines.line[lines.segments]], each, len(names))
                for each in (*((start + stop).T / 2 * length), length, bearing.real, bearing.imag)
            ]
        ).astype(np.float64)
        sums[:, :2] /= sums[:, 2:3]
        return cls(projection, names, sums, table, row[first], by_id=bool(id_field))

    def __contains__(self, name: str) -> bool:
        return name in self._position

    def fingerprint(self, name: str) -> str:
        """The moments, with the centre in degrees where there are any, and a sum of the attributes."""
        position = self._position[name]
        (x, y), (length, *bearing) = self._centres[position], self.moments[position, 2:]
        return f"{x:.8f} {y:.8f} {length:.2f} {bearing[0]:.2f} {bearing[1]:.2f} {self._digest(position)}"

    def recognise(self, fingerprint: str) -> list[str]:
        """The names of the features that fit best. Attributes decide between twins."""
        *numbers, digest = fingerprint.split()
        x, y, *size = map(float, numbers)
        offset = self._centres - (x, y)
        if self.projection.is_local:
            offset = self.projection.to_metres(offset)
        else:
            offset = offset * [np.cos(np.radians(y)), 1] * _DEGREE_M
        apart = np.hypot(*offset.T)
        change = np.abs(self.moments[:, 2:] - size)
        # The projection turns a little when the layer's extent changes, and the bearings with it.
        slack = 2 * _SAME_M + size[0] * np.array([0.002, 0.02, 0.02])
        fits = (apart <= _SAME_M) & (change <= slack).all(axis=1)
        misfit = apart + change[:, 0]
        best = np.flatnonzero(fits & (misfit <= misfit[fits].min(initial=np.inf) + _TIE_M))
        alike = [position for position in best.tolist() if self._digest(position) == digest]
        return self.names[alike or best].tolist()

    @cached_property
    def _position(self) -> dict[str, int]:
        return {name: position for position, name in enumerate(self.names.tolist())}

    @cached_property
    def _centres(self) -> Floats:
        convert = (
            self.projection.to_source if self.projection.is_local else self.projection.to_degrees
        )
        return convert(self.moments[:, :2])

    def _digest(self, position: int) -> str:
        values = "\n".join(map(tidy, self.table.rows.iloc[self.row[position]]))
        return f"{zlib.crc32(values.encode(errors='replace')):08x}"
