"""GeoPackages."""

import re
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from cystiagent.errors import InputError, located
from cystiagent.formats.gis.crs import require_self_contained, without_geoid
from cystiagent.formats.gis.gdal import damaged, private_copy, read_layer
from cystiagent.formats.gis.layer import layer_sheet
from cystiagent.formats.sheet import Sheet, sheet_names
from cystiagent.formats.text import read_bytes
from cystiagent.messages import said

_SPATIAL_INDEX = re.compile(r'(?i)CREATE VIRTUAL TABLE ("[^"]+"|\w+) USING rtree ?\([\w, ]+\)')


def is_geopackage(data: bytes) -> bool:
    return data.startswith(b"SQLite format 3\0")


def geopackage_sheets(
    path: Path | None, data: bytes, most_rows: int, chosen: str | int | None
) -> list[Sheet]:
    """The chosen layer, or else all of them."""
    files = {"layers.gpkg": data}
    # While the file is open in QGIS, its latest saved edits are in this journal.
    if path and (journal := path.with_name(f"{path.name}-wal")).is_file():
        files["layers.gpkg-wal"] = read_bytes(journal)
    sheets = []
    with private_copy(files) as folder:
        for name in sheet_names(chosen, _layer_names(folder / "layers.gpkg")):
            with located(said("layer {name!r}", name=name)):
                # The prefix keeps GDAL from trying the file as any other format.
                layer = read_layer(f'GPKG:"{folder / "layers.gpkg"}"', most_rows, name)
                sheets.append(replace(layer_sheet(*layer), name=name))
    return sheets


def _drop_geoids(database: sqlite3.Connection) -> None:
    for (written,) in database.execute("SELECT definition FROM gpkg_spatial_ref_sys").fetchall():
        if isinstance(written, str) and (plain := without_geoid(written)) != written:
            change = "UPDATE gpkg_spatial_ref_sys SET definition = ? WHERE definition = ?"
            database.execute(change, (plain, written))
    database.commit()


def _layer_names(path: Path) -> list[str]:
    """Before GDAL opens the file, this also makes sure that it leads to no other."""
    try:
        with closing(sqlite3.connect(path)) as database:
            for (sql,) in database.execute("SELECT sql FROM sqlite_master WHERE type = 'table'"):
                if not sql.upper().startswith("CREATE TABLE") and not _SPATIAL_INDEX.fullmatch(sql):
                    raise InputError(
                        "it has a virtual table, which may draw on other files. Export the "
                        "households alone to a new GeoPackage."
                    )
            if not database.execute("PRAGMA table_info(gpkg_contents)").fetchall():
                raise InputError(
                    "this is an SQLite database, but not a GeoPackage. Save its table as CSV."
                )
            _drop_geoids(database)
            for system in database.execute("SELECT * FROM gpkg_spatial_ref_sys"):
                require_self_contained(" ".join(map(str, system)))
            layers = "SELECT table_name FROM gpkg_contents WHERE data_type IN (?, ?) ORDER BY rowid"
            return [name for (name,) in database.execute(layers, ("features", "attributes"))]
    except sqlite3.Error as error:
        raise damaged(error) from None
