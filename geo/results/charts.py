"""Charts as data. `export.chart_drawing` draws them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from numpy.typing import ArrayLike

from ...reliability.arrays import Floats


@dataclass(frozen=True, eq=False)
class Chart:
    name: str
    """Plain ASCII: it becomes part of a file's name."""
    title: str


@dataclass(frozen=True, eq=False)
class Series:
    """Values, with the band or error bars that `low` and `high` give."""

    label: str
    x: ArrayLike
    y: ArrayLike
    low: ArrayLike | None = None
    high: ArrayLike | None = None
    line: Literal["solid", "marked", "dashed", "steps"] = "solid"


@dataclass(frozen=True, eq=False)
class Curves(Chart):
    x_label: str
    y_label: str
    series: Sequence[Series]
    percent: bool = False
    """The y values are shares, from 0 to 1."""
    log_x: bool = False
    log_y: bool = False
    caption: str = ""
    """Says what the bands mean."""


@dataclass(frozen=True, eq=False)
class Bars(Curves):
    """Upright bars where x holds numbers; lying ones, top down, where it holds names."""


@dataclass(frozen=True, eq=False)
class Tree(Chart):
    """A dendrogram of chances, from SciPy's linkage matrix."""

    x_label: str
    linkage: Floats
    leaves: Sequence[str]
    threshold: float


@dataclass(frozen=True, eq=False)
class HeatMap(Chart):
    """A square matrix of chances."""

    legend: str
    values: Floats
    labels: Sequence[str]
