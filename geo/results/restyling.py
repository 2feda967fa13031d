"""The user's own class breaks and colours, in place of a result's."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeGuard

import numpy as np

from ..support.language import later
from .result import Layer, Result
from .styles import RAMP, Ranges, Style, style_ranges

Choices = Mapping[str, Mapping[str, Any]]
"""By the field that is coloured: its `breaks`, its `colours`, or both."""
MOST_BREAKS = len(RAMP) - 1
SCHEMES = {
    "usual": (later("Grey to purple"), RAMP),
    "reds": (later("Reds"), ("#dcc5bd", "#f5a283", "#ec6a4a", "#cf3127", "#96121b", "#52040f")),
    "blues": (later("Blues"), ("#c0cdd8", "#8dbde0", "#509bd0", "#2371b5", "#0f4a8c", "#07224d")),
    "greys": (later("Greys"), ("#d0d0d0", "#ababab", "#858585", "#5e5e5e", "#353535", "#000000")),
}
"""Each scheme's name, and its colours from safe to dangerous."""
_NO_VALUE_AMONG_BLUES = "#e69f00"
_NO_QUANTITIES = ("rank", "part")


def restyle_result(result: Result, choices: Choices) -> Result:
    """The result, coloured as a study's `styles` ask. Its numbers are the same."""
    if not choices:
        return result
    return replace(
        result,
        layers=[restyle_layer(layer, choices) for layer in result.layers],
        maps=[
            replace(view, style=view.style and _restyle(view.style, choices))
            for view in result.maps
        ],
    )


def restyle_layer(layer: Layer, choices: Choices) -> Layer:
    style = _restyle(layer.style, choices)
    return layer if style is layer.style else replace(layer, style=style)


def is_scale(style: Style) -> TypeGuard[Ranges]:
    """Whether a style grades a quantity on the usual colours, so that it can be chosen anew."""
    return (
        isinstance(style, Ranges)
        and style.field not in _NO_QUANTITIES
        and all(swatch.colour in RAMP for swatch in style.swatches[:-1])
    )


def propose_breaks(values: np.ndarray, *, equal_counts: bool) -> list[float]:
    """Breaks of two digits, at equal steps or with about as many values in each class.

    >>> propose_breaks(np.array([0, 1, 2, 60]), equal_counts=False)
    [10.0, 20.0, 30.0, 40.0, 50.0]
    """
    values = values[np.isfinite(values)]
    if not len(values):
        return []
    low, high, shares = values.min(), values.max(), np.linspace(0, 1, MOST_BREAKS + 2)[1:-1]
    breaks = np.quantile(values, shares) if equal_counts else low + (high - low) * shares
    # Values that lie close together, such as 0.991 to 0.999, need more digits to be told apart.
    digits = 2 + int(np.log10(max(abs(low), abs(high)) / (high - low)) + 0.5) if high > low else 2
    return sorted({float(f"{each:.{digits}g}") for each in breaks})


def _restyle(style: Style, choices: Choices) -> Style:
    if not (is_scale(style) and (choice := choices.get(style.field))):
        return style
    *classes, missing = style.swatches
    breaks, scheme = tuple(map(float, choice.get("breaks", style.breaks))), choice.get("colours")
    if breaks != style.breaks:
        *classes, _ = style_ranges(
            style.field,
            style.title,
            breaks,
            percent=style.is_in_percent,
            low_is_bad=style.low_is_bad,
        ).swatches
    _, colours = SCHEMES[scheme or "usual"]
    classes = [each._replace(colour=colours[RAMP.index(each.colour)]) for each in classes]
    if scheme == "blues":
        missing = missing._replace(colour=_NO_VALUE_AMONG_BLUES)
    return replace(style, breaks=breaks, swatches=(*classes, missing))
