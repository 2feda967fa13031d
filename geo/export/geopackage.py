"""A result in one GeoPackage that QGIS opens already coloured."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pandas as pd
import pyogrio

from ..reading.paths import sqlite_address
from ..results.result import Result
from ..support.errors import InputError
from ..support.language import tr
from .qml import to_qml

RECORD = "quakeline_result"
"""A table of one row: the result's summary, and the tables that belong to it."""
GEOMETRY_TYPES = {"point": "Point", "line": "LineString", "polygon": "MultiPolygon"}
_HOUSEKEEPING = ("gpkg_", "rtree_", "sqlite_")
_OLDEST_READABLE = {"VERSION": "1.2"}
_STYLES = """CREATE TABLE IF NOT EXISTS layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT, f_table_schema TEXT,
    f_table_name TEXT, f_geometry_column TEXT, styleName TEXT, styleQML TEXT, styleSLD TEXT,
    useAsDefault BOOLEAN, description TEXT, owner TEXT, ui TEXT,
    update_time DATETIME DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ', 'now')))"""


def write_geopackage(result: Result, path: Path, *, earlier: Path) -> None:
    """Write to `path`, carrying over whatever else the user keeps in the `earlier` file."""
    names = [*result.layer_names, *result.table_names, RECORD]
    if earlier.is_file() and earlier.stat().st_size:
        _copy_users_tables(earlier, path, names)
    for layer in result.layers:
        features = result.projection.export(layer.features)
        pyogrio.write_dataframe(
            features,
            path,
            layer=layer.name,
            driver="GPKG",
            geometry_type=None if len(features) else GEOMETRY_TYPES[layer.shape],
            dataset_options=_OLDEST_READABLE,
        )
    record = pd.DataFrame(
        {
            "tables": [json.dumps(names)],
            "summary": [json.dumps(result.to_dict(), ensure_ascii=False)],
        }
    )
    for name, rows in [*((sheet.name, sheet.rows) for sheet in result.sheets), (RECORD, record)]:
        pyogrio.write_dataframe(
            rows, path, layer=name, driver="GPKG", dataset_options=_OLDEST_READABLE
        )
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(_STYLES)
        database.execute(
            "INSERT OR IGNORE INTO gpkg_contents (table_name, data_type, identifier, srs_id) "
            "VALUES ('layer_styles', 'attributes', 'layer_styles', 0)"
        )
        # QGIS finds a style only where the catalog and schema are empty text, not NULL.
        database.executemany(
            "INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name, "
            "f_geometry_column, styleName, styleQML, styleSLD, useAsDefault, description, owner) "
            "VALUES ('', '', ?, 'geom', 'Quakeline', ?, '', 1, ?, '')",
            [(layer.name, to_qml(layer), layer.style.title) for layer in result.layers],
        )


def _copy_users_tables(earlier: Path, path: Path, wanted: list[str]) -> None:
    try:
        with closing(
            sqlite3.connect(f"{sqlite_address(earlier.absolute())}?mode=ro", uri=True)
        ) as old:
            old.execute("BEGIN")  # One state of the file throughout, and no endless wait for it.
            tables = {name for (name,) in old.execute("SELECT table_name FROM gpkg_contents")}
            ours = _read_own_tables(old) if RECORD in tables else set()
            # Not all is registered: QGIS keeps whole projects in a table of its own.
            listed = old.execute("SELECT name FROM sqlite_master WHERE type IN ('table', 'view')")
            theirs = {name for (name,) in listed if not name.startswith(_HOUSEKEEPING)} - ours
            theirs -= {"layer_styles"}
            taken = {name.casefold() for name in wanted}
            if clash := sorted(name for name in theirs if name.casefold() in taken):
                raise InputError(
                    tr(
                        "{file} already has a layer '{layer}' that Quakeline did not write. Choose "
                        "another name for the output.",
                        file=earlier,
                        layer=clash[0],
                    )
                )
            if theirs:
                with closing(sqlite3.connect(path)) as new:
                    old.backup(new)
                    new.execute("PRAGMA journal_mode = DELETE")
                    with new:
                        _drop_tables(new, ours & tables)
    except sqlite3.OperationalError as error:
        if "no such" not in str(error):
            raise
        raise _not_a_geopackage(earlier) from None
    except (sqlite3.DatabaseError, ValueError, TypeError):
        raise _not_a_geopackage(earlier) from None


def _not_a_geopackage(path: Path) -> InputError:
    return InputError(tr("{file} exists, but is not a GeoPackage. Choose another name.", file=path))


def _read_own_tables(database: sqlite3.Connection) -> set[str]:
    return set(json.loads(database.execute(f"SELECT tables FROM {RECORD}").fetchone()[0]))


def _drop_tables(database: sqlite3.Connection, names: set[str]) -> None:
    existing = {name for (name,) in database.execute("SELECT name FROM sqlite_master")}
    registers = ("gpkg_geometry_columns", "gpkg_extensions", "gpkg_ogr_contents", "gpkg_contents")
    for name in names:
        for table in (name, f"rtree_{name}_geom"):
            quoted = table.replace('"', '""')
            database.execute(f'DROP TABLE IF EXISTS "{quoted}"')
        for register in existing.intersection(registers):
            database.execute(f"DELETE FROM {register} WHERE table_name = ?", [name])
        if "layer_styles" in existing:
            database.execute("DELETE FROM layer_styles WHERE f_table_name = ?", [name])
