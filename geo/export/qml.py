"""Styles as QGIS reads them."""

import math
import sys
from itertools import takewhile
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from ..results.numbered_marks import ink_on, is_numbered
from ..results.result import Layer
from ..results.styles import Categories, Ranges, Swatch

_LINE_MM, _POINT_MM, _DOT_MM, _MARK_MM = 0.35, 2.0, 1.0, 5.5
_FONT = {"font": "Arial", "font_style": "Bold", "outline_width": "0"}
_BY_EXPRESSION = "3"
"""QgsProperty.ExpressionBasedProperty."""
_LOWEST = -1e300
_NO_VALUE = -sys.float_info.max / 2
_SPELLINGS = {False: ("false", "0", "F"), True: ("true", "1", "T")}
"""How QGIS may read a flag, depending on the format and on GDAL's version."""


def to_qml(layer: Layer, written_names: dict[str, str] | None = None) -> str:
    """A layer's style. `written_names` maps fields to the names that the file gave them."""
    style = layer.style
    root = Element("qgis", version="3.22.0", styleCategories="Symbology")
    renderer = SubElement(root, "renderer-v2", type="singleSymbol", symbollevels="1")
    swatches = style.swatches
    if isinstance(style, Ranges | Categories):
        field = (written_names or {}).get(style.field, style.field)
        if len(swatches) - 1 not in style.classify(layer.features):
            swatches = swatches[:-1]
        if isinstance(style, Ranges):
            _add_ranges(renderer, field, style, swatches)
        else:
            is_flag = layer.features[style.field].dtype.kind == "b"
            _add_categories(renderer, field, style, swatches, is_flag=is_flag)
    symbols = SubElement(renderer, "symbols")
    heaviest_last = sorted({swatch.weight for swatch in swatches})
    for number, swatch in enumerate(swatches):
        _add_symbol(symbols, number, layer, swatch, level=heaviest_last.index(swatch.weight))
    indent(root)
    return tostring(root, encoding="unicode")


def _add_ranges(renderer: Element, field: str, style: Ranges, swatches: tuple[Swatch, ...]) -> None:
    # QGIS draws nothing for a value outside every range, so the outer ones are endless.
    bounds = [
        *zip((_LOWEST, *style.breaks), (*style.breaks, math.inf), strict=True),
        (_NO_VALUE, _NO_VALUE),
    ]
    if len(swatches) == len(bounds):
        quoted = field.replace('"', '""')
        field = f'coalesce("{quoted}", {_NO_VALUE!r})'
    renderer.attrib |= {
        "type": "graduatedSymbol",
        "attr": field,
        "graduatedMethod": "GraduatedColor",
    }
    ranges = SubElement(renderer, "ranges")
    for number, (swatch, (low, high)) in enumerate(zip(swatches, bounds, strict=False)):
        SubElement(ranges, "range", _entry(number, swatch), lower=repr(low), upper=repr(high))


def _add_categories(
    renderer: Element, field: str, style: Categories, swatches: tuple[Swatch, ...], *, is_flag: bool
) -> None:
    renderer.attrib |= {"type": "categorizedSymbol", "attr": field}
    categories = SubElement(renderer, "categories")
    for number, (swatch, value) in enumerate(zip(swatches, (*style.values, ""), strict=False)):
        category = SubElement(categories, "category", _entry(number, swatch))
        if is_flag and value != "":
            for spelling in _SPELLINGS[bool(value)]:
                SubElement(category, "val", value=spelling)
        else:
            category.set("value", _printable(str(value)))


def _entry(number: int, swatch: Swatch) -> dict[str, str]:
    return {"symbol": str(number), "label": _printable(swatch.label), "render": "true"}


def _printable(text: str) -> str:
    """XML cannot hold control characters at all."""
    return "".join(letter for letter in text if letter >= " " or letter in "\t\n")


def _add_symbol(symbols: Element, number: int, layer: Layer, swatch: Swatch, *, level: int) -> None:
    rgb = _to_rgb(swatch.colour)
    if layer.shape == "line":
        kind, painter = "line", "SimpleLine"
        settings = {
            "line_color": f"{rgb},255",
            "line_width": f"{_LINE_MM * swatch.weight:.2f}",
            "capstyle": "round",
            "line_style": "dash" if layer.is_fault else "solid",
        }
    elif layer.shape == "polygon":
        kind, painter = "fill", "SimpleFill"
        settings = {"color": f"{rgb},140", "outline_color": f"{rgb},255", "outline_width": "0.2"}
        settings["outline_style"] = "solid" if swatch.weight else "no"
    else:
        dot = layer.marker == "dot"
        kind, painter = "marker", "SimpleMarker"
        settings = {
            "name": "circle" if dot else layer.marker,
            "color": f"{rgb},255",
            "size": f"{(_DOT_MM if dot else _POINT_MM) * swatch.weight:.2f}",
            "outline_color": "255,255,255,255",
            "outline_style": "no" if dot else "solid",
        }
    symbol = SubElement(symbols, "symbol", type=kind, name=str(number), alpha="1")
    if not is_numbered(layer):
        _add_part(symbol, painter, settings, level)
        return
    assert isinstance(layer.style, Ranges)
    # A legend has no feature, so there the badge is centred and shows its class's first number.
    rank = f'"{layer.style.field}"'
    beside = f"if({rank} is null, null, '{_MARK_MM / 2},{-_MARK_MM / 2}')"
    disc = _add_part(symbol, painter, settings | {"size": str(_MARK_MM)}, level)
    _define_by_data(disc, offset=beside)
    first = "".join(takewhile(str.isdigit, swatch.label))
    figures = {"color": f"{_to_rgb(ink_on(swatch.colour))},255", "size": "3", "chr": first or "–"}
    _define_by_data(
        _add_part(symbol, "FontMarker", figures | _FONT, level), offset=beside, char=rank
    )


def _define_by_data(part: Element, **expressions: str) -> None:
    holder = SubElement(SubElement(part, "data_defined_properties"), "Option", type="Map")
    properties = SubElement(holder, "Option", name="properties", type="Map")
    for name, expression in expressions.items():
        within = SubElement(properties, "Option", name=name, type="Map")
        SubElement(within, "Option", name="active", value="true", type="bool")
        SubElement(within, "Option", name="expression", value=expression, type="QString")
        SubElement(within, "Option", name="type", value=_BY_EXPRESSION, type="int")


def _add_part(symbol: Element, painter: str, settings: dict[str, str], level: int) -> Element:
    part = SubElement(symbol, "layer", {"class": painter, "pass": str(level), "enabled": "1"})
    options = SubElement(part, "Option", type="Map")
    for name, value in settings.items():
        SubElement(options, "Option", name=name, value=value, type="QString")
    return part


def _to_rgb(colour: str) -> str:
    return ",".join(map(str, bytes.fromhex(colour[1:])))
