"""The answer to one question."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Protocol, TypeVar

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...reliability.arrays import Bools, Floats
from ...reliability.estimates import Estimate
from ..reading.projection import Projection
from ..support.errors import InputError
from ..support.language import Vocabulary, tr
from ..support.notes import Notes
from ..support.text import describe_unknown
from .charts import Chart
from .fields import describe_field
from .styles import NEUTRAL, Plain, Style, Swatch

if TYPE_CHECKING:
    from ..reading.overlays import Picture

Shape = Literal["point", "line", "polygon"]
SHAPES: tuple[Shape, ...] = ("point", "line", "polygon")


@dataclass(frozen=True, eq=False)
class Layer:
    """Features in the network's frame. Keep result columns to 10 ASCII letters, for shapefiles."""

    name: str
    title: str
    features: gpd.GeoDataFrame
    style: Style
    marker: Literal["dot", "circle", "square", "triangle", "star"] = "circle"
    labels: Mapping[str, str] = field(default_factory=dict)
    """For fields whose label depends on the user's own names."""
    names: Collection[str] = ()
    """Of its first points, most important first. A picture writes as many as it has room for."""
    is_fault: bool = False
    """Its lines are dashed, to tell them from the network's."""

    @property
    def shape(self) -> Shape:
        return SHAPES[shapely.get_dimensions(self.features.geometry.to_numpy()).max(initial=0)]

    @property
    def lies_on_top(self) -> bool:
        """Whether it is the user's own lines, which a dense network would hide."""
        return bool(self.features.attrs.get("overlay")) and self.shape == "line"

    @property
    def headings(self) -> dict[str, str]:
        """The label of each of the result's own fields. The user's fields have none."""
        theirs = {"geometry", *self.features.attrs.get("user_fields", ())}
        return {
            name: self.labels.get(name) or describe_field(name)
            for name in self.features
            if name not in theirs
        }


@dataclass(frozen=True, eq=False)
class Sheet:
    """A table. `headings` gives columns the titles that people see; files keep the plain names."""

    name: str
    title: str
    rows: pd.DataFrame
    headings: Mapping[str, str] = field(default_factory=dict)
    shares: Collection[str] = ()
    """The columns that hold chances or shares though their names do not say so."""
    words: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """For each column of keys, what people read in their place."""

    @classmethod
    def of(
        cls,
        name: str,
        title: str,
        columns: Mapping[str, tuple[str, Any]],
        *,
        shares: Collection[str] = (),
        words: Mapping[str, Mapping[str, str]] | None = None,
    ) -> Sheet:
        """Make a table from each column's heading and values."""
        rows = pd.DataFrame({key: values for key, (_, values) in columns.items()})
        headings = {key: heading for key, (heading, _) in columns.items()}
        return cls(name, title, rows, headings, shares, words or {})

    @property
    def worded_rows(self) -> pd.DataFrame:
        """The rows as people read them."""
        return self.rows.replace({name: dict(words) for name, words in self.words.items()})


@dataclass(frozen=True)
class MapView:
    """Layers that are meant to be seen together, named from the bottom up."""

    name: str
    title: str
    layers: tuple[str, ...]
    faint: tuple[str, ...] = ()
    """Those of the layers that only give context here, and are drawn plain grey."""
    style: Style | None = None
    """Colours the others by another of their fields."""


@dataclass(frozen=True)
class Change:
    """One kind of change that a what-if makes: a line that names the places, and their marks."""

    text: str
    layers: tuple[Layer, ...] = ()


@dataclass(frozen=True)
class Subject:
    """What a result is about, for the title and the credit of its maps and its report."""

    vocabulary: Vocabulary = "general"
    earthquake: str = ""
    fault: Layer | None = None
    credits: tuple[str, ...] = ()
    is_what_if: bool = False
    changes: tuple[Change, ...] = ()
    overlays: tuple[Layer | Picture, ...] = ()
    """The user's own boundaries and background maps. The window adds them as it exports."""


class Detail:
    """What the window needs to vary a result without running it again.

    An analysis that offers this has a subclass, which `Result.detail_as` gives back.
    """


_D = TypeVar("_D", bound=Detail)


class Writer(Protocol):
    """Saves a result. It is handed in, because `export` is built on this module."""

    def __call__(self, result: Result, path: Path, *, pictures: bool, paper: str) -> list[Path]: ...


@dataclass(eq=False)
class Result:
    """What an analysis found.

    Public: `headline`, `exact`, `summary`, `warnings`, `grave_warnings`, `assumptions`,
    `layer_names`, `table_names`, `to_dict`, `to_geodataframe`, `to_dataframe` and `save`.
    The rest is internal.
    """

    projection: Projection
    headline: str
    """The answer in one plain sentence."""
    exact: bool
    """False if any figure was sampled or approximated."""
    summary: dict[str, Any]
    sentences: list[str] = field(default_factory=list)
    layers: list[Layer] = field(default_factory=list)
    """The main layer first."""
    sheets: list[Sheet] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    maps: list[MapView] = field(default_factory=list)
    """The main map first. Layers that a map names but the result lacks are passed over."""
    detail: Detail | None = None

    # The runner fills in the rest.
    title: str = ""
    subject: Subject = Subject()
    notes: Notes = field(default_factory=Notes)
    provenance: dict[str, Any] = field(default_factory=dict)
    inputs: list[Path] = field(default_factory=list)
    writer: Writer | None = None
    plain_words: dict[str, str] = field(default_factory=dict)
    """Each of its texts that names a flag or a key, as the window words it."""

    @property
    def warnings(self) -> list[str]:
        return self.notes.warnings

    @property
    def grave_warnings(self) -> list[str]:
        """The first warnings, which can change the answer so much that they go with the headline."""
        return self.notes.grave_warnings

    @property
    def assumptions(self) -> list[str]:
        return self.notes.assumptions

    @property
    def layer_names(self) -> list[str]:
        return [layer.name for layer in self.layers]

    @property
    def table_names(self) -> list[str]:
        return [sheet.name for sheet in self.sheets]

    @property
    def certainty(self) -> str:
        return tr("These figures are exact.") if self.exact else tr("These figures are estimates.")

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints. A number that is not finite becomes None."""
        return _jsonable(
            {
                **self.summary,
                "exact": self.exact,
                "headline": self.headline,
                "sentences": self.sentences,
                "warnings": self.warnings,
                "grave_warnings": self.grave_warnings,
                "assumptions": self.assumptions,
                "provenance": self.provenance,
            }
        )

    def to_geodataframe(self, layer: str) -> gpd.GeoDataFrame:
        """A layer, in the coordinate system of the network's file."""
        return self.projection.export(self.layer(layer).features)

    def to_dataframe(self, table: str) -> pd.DataFrame:
        """A table."""
        return self.sheets[_find(table, self.table_names)].rows.copy()

    def save(self, path: str | Path, *, pictures: bool = True, paper: str = "A4") -> list[Path]:
        """Write what `--out` writes, all or nothing, and list the files. Maps fit A4 or A3."""
        assert self.writer, "only a result that the runner has completed can be saved"
        return self.writer(self, Path(path), pictures=pictures, paper=paper)

    def say_plainly(self, text: str) -> str:
        """One of its texts, for a reader who has never seen the command line."""
        return self.plain_words.get(text, text)

    def layer(self, name: str) -> Layer:
        return self.layers[_find(name, self.layer_names)]

    def detail_as(self, kind: type[_D]) -> _D:
        """The detail, for a caller that knows which analysis made this result."""
        if not isinstance(self.detail, kind):
            raise TypeError(f"this result has no {kind.__name__}")
        return self.detail

    def title_as(self, name: str) -> str:
        """The title, with the name that a study gave to the analysis if that says more."""
        return self.title if name == self.provenance["command"] else f"{self.title}: {name}"

    def layers_in(self, view: MapView) -> list[Layer]:
        present = {layer.name: layer for layer in self.layers if len(layer.features)}
        grey = Plain(Swatch("", NEUTRAL, 0.6))
        return [
            replace(present[name], style=style)
            if (style := grey if name in view.faint else view.style)
            else present[name]
            for name in view.layers
            if name in present
        ]


def gather_inputs(results: Mapping[str, Result]) -> list[Path]:
    """Every file that these results were made from, which no output may replace."""
    return [path for result in results.values() for path in result.inputs]


def summarise(name: str, estimate: Estimate) -> dict[str, float]:
    """An estimate as two summary keys: its value and its standard error."""
    return {name: estimate.value, f"{name}_error": estimate.error}


def summarise_demand(weight: Floats, reachable: Bools) -> dict[str, float]:
    """All demand, and that which is not reached even without damage."""
    return {"total_demand": weight.sum(), "unreachable_demand": weight[~reachable].sum()}


def _find(name: str, names: list[str]) -> int:
    if name not in names:
        raise InputError(describe_unknown(name, names))
    return names.index(name)


def _jsonable(value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_jsonable(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
