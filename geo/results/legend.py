"""What a map's legend and scale bar say, whoever draws them."""

import math

from ..support.language import tr
from .result import Layer
from .styles import NEUTRAL, Ranges, Swatch

_MOST_SWATCHES = 14


def list_legend(layer: Layer) -> list[Swatch]:
    """The swatches worth showing: a whole scale of numbers, but only the categories in use."""
    style = layer.style
    used = set(style.classify(layer.features).tolist())
    if isinstance(style, Ranges):
        used |= set(range(len(style.breaks) + 1))
    shown = [
        swatch for number, swatch in enumerate(style.swatches) if number in used and swatch.label
    ]
    if len(shown) > _MOST_SWATCHES:
        more = tr("and {count:,} more", count=len(shown) - _MOST_SWATCHES + 1)
        shown[_MOST_SWATCHES - 1 :] = [Swatch(more, NEUTRAL)]
    return shown


def choose_scale_bar(at_most_m: float) -> tuple[float, str]:
    """A round length in metres, and its label.

    >>> choose_scale_bar(730), choose_scale_bar(2600)
    ((500.0, '500 m'), (2000.0, '2 km'))
    """
    power = 10.0 ** math.floor(math.log10(at_most_m))
    length = max(digit * power for digit in (1, 2, 5) if digit == 1 or digit * power <= at_most_m)
    return length, f"{length / 1000:g} km" if length >= 1000 else f"{length:g} m"
