"""Making sure that a file is what its name says, before GDAL sees it.

GDAL chooses a driver by a file's contents, and some contents send it to other files or to hosts.
"""

import json
import re
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any

from ..support.errors import InputError
from ..support.language import tr
from ..support.notes import Notes
from . import shapefile
from .encoding import read_text
from .paths import sqlite_address

GEOJSON = (".geojson", ".json")
_SIGNATURES = {".shp": b"\0\0\x27\x0a", ".gpkg": b"SQLite format 3\0", ".fgb": b"fgb\x03fgb"}
SUFFIXES = (*_SIGNATURES, *GEOJSON)
_HARMLESS_TABLE = re.compile(
    r'CREATE\s+(TABLE\b|VIRTUAL\s+TABLE\s+("[^"]*"|\w+)\s+USING\s+(rtree|fts\d)\s*\()',
    re.IGNORECASE,
)


def vet(path: Path, notes: Notes, *, encoding: str | None, scratch: Path) -> str:
    """The name under which GDAL can safely open the file."""
    suffix = path.suffix.lower()
    if suffix in GEOJSON:
        text = read_text(path, notes, encoding=encoding)
        _check_geojson(text, path)
        copy = scratch / f"{len(list(scratch.iterdir()))}.utf8"
        copy.write_bytes(text.encode(errors="replace"))
        return f"GeoJSON:{copy}"
    with path.open("rb") as file:
        if suffix not in _SIGNATURES or not file.read(16).startswith(_SIGNATURES[suffix]):
            raise _impostor(path)
    if suffix == ".shp":
        shapefile.check(path)
    if suffix == ".gpkg":
        _check_geopackage(path)
    return str(path)


def _check_geopackage(path: Path) -> None:
    """A virtual table can stand for any other data source."""
    # Unless there are unsaved changes to see, open it in the way that leaves no files beside it.
    mode = "mode=ro" if path.with_name(f"{path.name}-wal").exists() else "immutable=1"
    with closing(sqlite3.connect(f"{sqlite_address(path)}?{mode}", uri=True)) as database:
        tables = database.execute("SELECT sql FROM sqlite_master WHERE type = 'table'").fetchall()
    if not all(_HARMLESS_TABLE.match(str(sql)) for (sql,) in tables):
        raise _points_elsewhere(path)


def _check_geojson(text: str, path: Path) -> None:
    def keep_types(members: list[tuple[str, Any]]) -> set[str]:
        """Shrink an object to its types, so that the whole file is never held in memory."""
        types = set()
        for key, value in members:
            name = key.partition("\0")[0].lower()  # As GDAL compares them.
            if name == "type":
                types.add(str(value).lower())
            elif name == "crs" and isinstance(value, set) and value - {"name", "epsg", "ogc"}:
                raise _points_elsewhere(path)
        return types

    try:
        types = json.loads(text, object_pairs_hook=keep_types, strict=False)
    except json.JSONDecodeError as error:
        raise InputError(
            tr(
                "{file}, line {line}: this is not valid GeoJSON. Export the layer again.",
                file=path.name,
                line=error.lineno,
            )
        ) from None
    except (RecursionError, ValueError):
        raise _impostor(path) from None
    if not (isinstance(types, set) and types):
        raise _impostor(path)


def _impostor(path: Path) -> InputError:
    return InputError(
        tr(
            "{file} is damaged, or is not the format that its name says. Export the layer again.",
            file=path.name,
        )
    )


def _points_elsewhere(path: Path) -> InputError:
    return InputError(
        tr(
            "{file} points to data kept elsewhere, which Quakeline never fetches. Export the "
            "layer again as a plain file.",
            file=path.name,
        )
    )
