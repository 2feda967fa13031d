"""Japan's standard grid squares (JIS X 0410), by which the census gives its population."""

import re

import numpy as np
import shapely

from ...reliability.arrays import Floats, Ints
from ..support.text import tidy

FIELDS = (
    "key_code",
    "mesh_code",
    "meshcode",
    "mesh_id",
    "mesh",
    "メッシュコード",
    "地域メッシュコード",
)
_CODE = re.compile(r"(\d\d)(\d\d)([0-7])([0-7])(\d)(\d)([1-4]{0,3})", re.ASCII)
_AS_A_NUMBER = re.compile(r"\.0{1,2}$|[,. ](?=\d{3}(?:\D|$))")
"""What a spreadsheet adds when it formats a code as a number."""


def outline_mesh(code: object) -> shapely.Polygon | None:
    """The square of a 1 km, 500 m, 250 m or 125 m code, in longitude and latitude.

    >>> [round(degrees, 4) for degrees in outline_mesh("53394611").bounds]
    [139.7625, 35.675, 139.775, 35.6833]
    """
    if not (match := _CODE.fullmatch(_AS_A_NUMBER.sub("", tidy(code)))):
        return None
    *digits, quarters = match.groups()
    # Counted in 1 km squares. The digits give north and east by turns, in 80s, 10s and 1s.
    north, east = (80 * int(a) + 10 * int(b) + float(c) for a, b, c in (digits[::2], digits[1::2]))
    size = 1.0
    for quarter in quarters:  # 1 is the south-west quarter, 2 the south-east, 4 the north-east.
        size /= 2
        up, right = divmod(int(quarter) - 1, 2)
        north, east = north + size * up, east + size * right
    return shapely.box(100 + east / 80, north / 120, 100 + (east + size) / 80, (north + size) / 120)


def encode_mesh(degrees: Floats) -> Ints:
    """The 250 m code of each longitude and latitude; 0 outside the grid.

    >>> encode_mesh(np.array([[139.767, 35.681]])).tolist()
    [5339461132]
    """
    east, north = np.floor((degrees - (100, 0)) * (320, 480)).astype(np.int64).T
    code = north // 320 * 100 + east // 320
    for size, count in ((40, 8), (4, 10)):
        code = code * 100 + north // size % count * 10 + east // size % count
    for size in (2, 1):
        code = code * 10 + 1 + north // size % 2 * 2 + east // size % 2
    return np.where((np.minimum(east, north) >= 0) & (np.maximum(east, north) < 32_000), code, 0)
