"""Maps and charts, drawn at the size at which the report prints them."""

from __future__ import annotations

import base64
from collections.abc import Sequence
from dataclasses import dataclass
from io import BytesIO

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

from ..export.chart_drawing import draw_chart, suit_height
from ..export.map_page import MM_PER_INCH, Page
from ..export.pictures import draw_view, save_figure
from ..results.charts import Chart
from ..results.result import Layer, MapView, Result

WIDTH_MM = 180
"""Of the text on a page of A4."""
_CHART_INCHES, _COLOURS, _NEARLY_WHITE, _JPEG_QUALITY = 3.2, 96, 250, 85


@dataclass(frozen=True)
class Picture:
    title: str
    address: str
    aspect: float
    is_map: bool

    @classmethod
    def of_map(
        cls, result: Result, view: MapView, most_mm: float, places: Sequence[Layer] = ()
    ) -> Picture:
        page = Page(WIDTH_MM, most_mm, is_inset=True)
        return cls._of(view.title, draw_view(result, view, page, places=places), is_map=True)

    @classmethod
    def of_chart(cls, chart: Chart) -> Picture:
        figure = Figure((WIDTH_MM / MM_PER_INCH, suit_height(chart, _CHART_INCHES)))
        return cls._of(chart.title, draw_chart(chart, figure), is_map=False)

    @classmethod
    def _of(cls, title: str, figure: Figure, *, is_map: bool) -> Picture:
        save_figure(figure, pixels := BytesIO(), kind="tiff")
        image, file = Image.open(pixels).convert("RGB"), BytesIO()
        # A background picture would use up the palette, and so falsify the legend's colours.
        if is_map and figure.axes[0].images:
            image.save(file, kind := "jpeg", quality=_JPEG_QUALITY, subsampling=0)
        else:
            _reduce_colours(image).save(file, kind := "png")
        address = f"data:image/{kind};base64,{base64.b64encode(file.getvalue()).decode()}"
        return cls(title, address, image.height / image.width, is_map)


def _reduce_colours(image: Image.Image) -> Image.Image:
    """A palette makes a PNG a quarter of the size, so that a report can go by e-mail."""
    small = image.quantize(_COLOURS, Image.Quantize.FASTOCTREE)
    palette = np.reshape(small.getpalette() or [], (-1, 3))
    palette[palette.min(axis=1) >= _NEARLY_WHITE] = 255  # Or the paper would print grey.
    small.putpalette(palette.ravel().tolist())
    return small
