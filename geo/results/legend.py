"""What a map's legend and scale bar say, whoever draws them."""

import math
from collections.abc import Iterable, Iterator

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


def drop_repeats(legends: Iterable[tuple[str, list[Swatch]]]) -> Iterator[list[Swatch]]:
    """Each titled legend without what an earlier one of that title says, as marks do of their zones.

    >>> red, grey = Swatch("1", "red"), Swatch("none", "grey")
    >>> [len(each) for each in drop_repeats([("Rank", [red]), ("Rank", [red]), ("", [red, grey])])]
    [1, 0, 2]
    """
    said: set[tuple[str, str, str]] = set()
    for title, swatches in legends:
        yield [each for each in swatches if (title, each.label, each.colour) not in said]
        said |= {(title, each.label, each.colour) for each in swatches if title}


def choose_scale_bar(at_most_m: float) -> tuple[float, str]:
    """A round length in metres, and its label.

    >>> choose_scale_bar(730), choose_scale_bar(2600)
    ((500.0, '500 m'), (2000.0, '2 km'))
    """
    power = 10.0 ** math.floor(math.log10(at_most_m))
    length = max(digit * power for digit in (1, 2, 5) if digit == 1 or digit * power <= at_most_m)
    return length, f"{length / 1000:g} km" if length >= 1000 else f"{length:g} m"
