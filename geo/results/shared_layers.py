"""Layers and sentences that several analyses share."""

from ..network.model import Network
from ..sites.placement import Sites
from ..support.language import tr
from .result import Layer
from .styles import NEUTRAL, Plain, Swatch

SOURCE_COLOUR = "#0b5cad"


def plain_links(network: Network, name: str = "network", *, dark: bool = False) -> Layer:
    """The whole network in grey: pale to lie under other layers, or dark to stand alone."""
    swatch = Swatch(tr("Network"), "#7b8794" if dark else NEUTRAL, 0.7)
    return Layer(name, tr("Network"), network.link_frame(), Plain(swatch))


_MOST_NAMED = 12


def source_layer(network: Network, sources: Sites) -> Layer:
    style = Plain(Swatch(tr("Sources"), SOURCE_COLOUR, 1.6))
    features = sources.to_features(network.projection)
    names = sources.names if len(features) <= _MOST_NAMED else ()
    return Layer("sources", tr("Sources"), features, style, "triangle", names=names)


def describe_sampling(samples: int) -> str:
    return tr("From {samples:,} sampled damage states; ± is one standard error.", samples=samples)
