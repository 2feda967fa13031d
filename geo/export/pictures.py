"""A result's maps and charts as picture files."""

from collections.abc import Iterator, Sequence
from io import BytesIO
from pathlib import Path
from typing import BinaryIO

from matplotlib.figure import Figure

from ..reading.overlays import Picture
from ..results.result import Layer, MapView, Result
from ..results.terms import explain_terms
from ..support.language import speaking_of, tr
from ..support.notes import HARMLESS
from .chart_drawing import draw_chart
from .map_drawing import DOTS_PER_INCH, draw_map
from .map_labels import holds_bases, list_names
from .map_page import Page
from .theme import find_japanese_fonts, themed


def draw_pictures(result: Result, paper: str = "A4") -> Iterator[tuple[str, Figure]]:
    """Each map and then each chart, with its name."""
    warn_of_fonts(result)
    for view in list_views(result):
        # The headline is about the main map, and could mislead under another.
        is_main = view is result.maps[0]
        finding = result.say_plainly(result.headline) if is_main else f"{result.title}."
        changes = [change.text for change in result.subject.changes]
        caption = " ".join([finding, result.certainty, *explain_terms([finding])[:1]])
        caption = " / ".join([*changes, caption])
        places = list_places(result) if is_main else []
        yield view.name, draw_view(result, view, paper, caption=caption, places=places)
    for chart in result.charts:
        yield chart.name, draw_chart(chart)


def warn_of_fonts(result: Result) -> None:
    words = [
        result.headline,
        result.subject.earthquake,
        *result.subject.credits,
        *(name for layer in result.layers for name in list_names(layer)),
        *(swatch.label for layer in result.layers for swatch in layer.style.swatches),
    ]
    if max("".join(words)) >= "\u2e80" and not find_japanese_fonts():
        result.notes.warn(
            tr("No Japanese font was found, so pictures show boxes. Install Noto Sans CJK JP."),
            impact=HARMLESS,
        )


def list_views(result: Result) -> list[MapView]:
    """The maps that have something to show."""
    return [view for view in result.maps if result.layers_in(view)]


def list_places(result: Result) -> list[Layer]:
    """The layers whose names a reader finds their way by."""
    return [layer for layer in result.layers if layer.shape == "point" and list_names(layer)]


def draw_view(
    result: Result,
    view: MapView,
    paper: str | Page = "A4",
    *,
    caption: str = "",
    places: Sequence[Layer] = (),
    overlays: Sequence[Layer | Picture] = (),
) -> Figure:
    """One of a result's maps, with its earthquake, its fault, any changes tried and its credit."""
    layers, subject = result.layers_in(view), result.subject
    places = [layer for layer in places if layer.name not in view.layers]
    layers += filter(holds_bases, places)
    layers += [layer for change in subject.changes for layer in change.layers]
    overlays = [*subject.overlays, *overlays]
    if subject.fault and not any(layer.is_fault for layer in layers):
        overlays = [*overlays, subject.fault]
    with speaking_of(subject.vocabulary):
        tried = tr("{title}, with the changes tried", title=view.title)
        return draw_map(
            layers,
            title=tried if subject.is_what_if else view.title,
            caption=caption,
            paper=paper,
            # The page that holds an inset names the earthquake itself.
            earthquake="" if isinstance(paper, Page) and paper.is_inset else subject.earthquake,
            credits=subject.credits,
            overlays=overlays,
            places=[layer for layer in places if not holds_bases(layer)],
        )


def render_pictures(result: Result, paper: str = "A4") -> dict[str, bytes]:
    """Each picture as a PNG."""
    pngs = {}
    for name, figure in draw_pictures(result, paper):
        save_figure(figure, buffer := BytesIO(), kind="png")
        pngs[name] = buffer.getvalue()
    return pngs


def save_figure(figure: Figure, target: Path | BinaryIO, *, kind: str | None = None) -> None:
    with themed():
        figure.savefig(target, dpi=DOTS_PER_INCH, format=kind)
