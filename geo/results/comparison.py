"""Two answers to one question, on one colour scale and with a map of their difference."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from ...reliability.arrays import Floats
from ...reliability.estimates import Z95
from ..support.errors import InputError
from ..support.language import tr
from ..support.notes import Notes
from ..support.text import format_percent
from .result import Change, Layer, MapView, Result
from .styles import NEUTRAL, NO_VALUE, Categories, Ranges, Swatch, choose_breaks

_BETTER, _WORSE = ("#053061", "#4393c3"), ("#e58368", "#b2182b")


def share_scale(results: Sequence[Result]) -> list[Result]:
    """The results, with the answers to each question coloured by the widest of their scales."""
    widest: dict[tuple[str, ...], Ranges] = {}

    def name(result: Result, layer: Layer) -> tuple[str, ...]:
        field = layer.style.field if isinstance(layer.style, Ranges) else ""
        return result.provenance["command"], layer.name, field

    for result, layer in ((each, layer) for each in results for layer in each.layers):
        if isinstance(style := layer.style, Ranges):
            known = widest.setdefault(name(result, layer), style)
            if style.breaks[-1:] > known.breaks[-1:]:
                widest[name(result, layer)] = style
    return [
        replace(
            result,
            layers=[
                replace(each, style=widest.get(name(result, each), each.style))
                for each in result.layers
            ],
        )
        for result in results
    ]


def compare(first: Result, second: Result, names: tuple[str, str]) -> Result:
    """A result with three maps: `first`, `second`, and `difference`, which is second less first."""
    both = dict(zip(("first", "second"), share_scale([first, second]), strict=True))
    shown = [each.layers_in(each.maps[0]) if each.maps else [] for each in both.values()]
    one, other = _pair_main_layers(*shown)
    layers, maps, notes = [], [], Notes()
    changes: list[Change] = []
    marks: list[str] = []
    for (key, result), own, name in zip(both.items(), shown, names, strict=True):
        # Each scenario's what-if is marked on its own map and on the difference, not on the other's.
        tried = [layer for change in result.subject.changes for layer in change.layers]
        changes += [Change(f"{name}: {change.text}") for change in result.subject.changes]
        marks += [f"{key}_{layer.name}" for layer in tried]
        renamed = [replace(layer, name=f"{key}_{layer.name}") for layer in (*own, *tried)]
        layers += renamed
        maps.append(MapView(key, name, tuple(layer.name for layer in renamed)))
        notes.adopt(result.notes, prefix=f"{name}: ")
    difference = _subtract(one, other, names)
    below = tuple(f"first_{each.name}" for each in shown[0][: shown[0].index(one)])
    stack = (*below, difference.name, *marks)
    maps.insert(0, MapView("difference", difference.title, stack, faint=below))
    earthquakes = dict.fromkeys(each.subject.earthquake for each in (first, second))
    return replace(
        second,
        headline=_write_headline(difference, names),
        exact=first.exact and second.exact,
        subject=replace(
            second.subject,
            earthquake=" / ".join(filter(None, earthquakes)),
            is_what_if=False,
            changes=tuple(changes),
        ),
        summary={"first": first.summary, "second": second.summary},
        sentences=[*map(_introduce, names, (first, second))],
        layers=[difference, *layers],
        sheets=[],
        charts=[],
        maps=maps,
        detail=None,
        notes=notes,
        inputs=[*first.inputs, *second.inputs],
    )


def _write_headline(difference: Layer, names: tuple[str, str]) -> str:
    rows = difference.features
    facts = {"first": names[0], "second": names[1], "total": len(rows)}
    if "clear" not in rows:  # Categories have no direction.
        return tr(
            "From {first} to {second}, the map changes clearly in {count:,} of {total:,} places.",
            count=int(rows["differs"].sum()),
            **facts,
        )
    return tr(
        "From {first} to {second}, “{what}” clearly rises in {rises:,} and falls in {falls:,} of "
        "{total:,} places.",
        what=difference.style.title,
        rises=int((rows["clear"] > 0).sum()),
        falls=int((rows["clear"] < 0).sum()),
        **facts,
    )


def _introduce(name: str, result: Result) -> str:
    """A scenario's name need not say which earthquake it is."""
    earthquake = result.subject.earthquake
    return (
        f"{name} ({earthquake}): {result.headline}" if earthquake else f"{name}: {result.headline}"
    )


def _pair_main_layers(first: list[Layer], second: list[Layer]) -> tuple[Layer, Layer]:
    """The lowest coloured layer that holds the same features in both."""
    for one in first:
        for other in second:
            if one.name == other.name and _is_comparable(one, other):
                return one, other
    raise InputError(
        tr(
            "These two results do not map the same lines or places. Compare scenarios that share "
            "their network and their places."
        )
    )


def _is_comparable(one: Layer, other: Layer) -> bool:
    styles, shapes = (
        (one.style, other.style),
        [each.features.geometry.to_numpy() for each in (one, other)],
    )
    return (
        all(isinstance(style, Ranges | Categories) for style in styles)
        and len({getattr(style, "field", "") for style in styles}) == 1
        and len(shapes[0]) == len(shapes[1])
        and bool(shapely.equals_exact(*shapes, tolerance=0.01).all())
    )


def _subtract(one: Layer, other: Layer, names: tuple[str, str]) -> Layer:
    style = one.style
    assert isinstance(style, Ranges | Categories)
    title = tr("{what}: {second} less {first}", what=style.title, first=names[0], second=names[1])
    rows = one.features[
        [*[key for key in ("link", "node", "site") if key in one.headings], "geometry"]
    ]
    values = {
        "first": one.features[style.field].to_numpy(),
        "second": other.features[style.field].to_numpy(),
    }
    labels = {"first": names[0], "second": names[1], "differs": tr("Differs clearly")}
    if isinstance(style, Categories):
        differs = values["first"].astype(str) != values["second"].astype(str)
        swatches = (
            Swatch(tr("changes"), _WORSE[1], 1.6),
            Swatch(tr("stays the same"), NEUTRAL, 0.7),
        )
        features = rows.assign(**values, differs=differs.astype(int))
        return Layer(
            "difference",
            style.title,
            features,
            Categories("differs", style.title, (1,), swatches),
            one.marker,
            labels,
        )

    change = values["second"].astype(float) - values["first"].astype(float)
    # As if the two were sampled apart. On shared random numbers the true error is smaller.
    error = np.hypot(_read_error(one, style.field), _read_error(other, style.field))
    differs = np.abs(change) > Z95 * error + 1e-12
    clear = np.where(differs | np.isnan(change), change, 0)
    features = rows.assign(**values, change=change, change_err=error, differs=differs, clear=clear)
    labels |= {"change": title, "change_err": tr("Standard error"), "clear": tr("Clear difference")}
    return Layer("difference", title, features, _style_change(style, clear), one.marker, labels)


def _read_error(layer: Layer, field: str) -> Floats:
    """A figure's standard error follows it."""
    names = list(layer.headings)
    after = names[names.index(field) + 1 :][:1]
    if not (after and after[0].endswith("_err")):
        return np.zeros(len(layer.features))
    return np.nan_to_num(layer.features[after[0]].to_numpy(dtype=float))


def _style_change(style: Ranges, change: Floats) -> Ranges:
    sizes = np.abs(change[np.nan_to_num(change) != 0])
    # The heavy colours must show where to look, whatever a few extreme features do.
    large = choose_breaks(np.quantile(sizes, 0.9) if len(sizes) else 0)[-1]
    text = format_percent(large) if style.is_in_percent else f"{large:,.10g}"
    colours = (*_BETTER, NEUTRAL, *_WORSE)[:: -1 if style.low_is_bad else 1]
    labels = (
        tr("falls by over {value}", value=text),
        tr("falls by up to {value}", value=text),
        tr("no clear difference"),
        tr("rises by up to {value}", value=text),
        tr("rises by over {value}", value=text),
    )
    swatches = map(Swatch, labels, colours, (2, 1.3, 0.7, 1.3, 2))
    breaks = (-large, -1e-13, 0.0, large)
    return Ranges("clear", style.title, breaks, (*swatches, Swatch(tr("no value"), NO_VALUE)))
