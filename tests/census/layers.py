"""Saving a census as a GIS layer."""

import json
import struct
import zipfile

import numpy as np
import pyogrio.raw

GIS_FORMS = ["geojson", "gpkg", "shp", "zip"]
UTM = "EPSG:32717"
_CODES = {"Point": 1, "LineString": 2, "Polygon": 3, "MultiPoint": 4, "MultiPolygon": 6}


def wkb(kind, shape):
    def counted(items):
        return struct.pack("<I", len(items)) + b"".join(items)

    def line(points):
        return counted([struct.pack("<2d", *point) for point in points])

    code = _CODES[kind]
    if kind == "Point":
        code, body = code + 1000 * (len(shape) - 2), struct.pack(f"<{len(shape)}d", *shape)
    elif kind.startswith("Multi"):
        body = counted([wkb(kind.removeprefix("Multi"), part) for part in shape])
    else:
        body = counted([line(ring) for ring in shape]) if kind == "Polygon" else line(shape)
    return struct.pack("<BI", 1, code) + body


def _kind(values):
    if any(isinstance(value, str) for value in values):
        return object
    return int if all(isinstance(value, int) for value in values) else float


def save_layer(path, fields, shapes, crs=UTM, kind="Point", **options):
    """`fields` has a list under each header. None is an empty cell or a missing shape."""
    if path.suffix == ".geojson":
        features = [
            {
                "type": "Feature",
                "properties": {header: values[n] for header, values in fields.items()},
                "geometry": shape and {"type": kind, "coordinates": shape},
            }
            for n, shape in enumerate(shapes)
        ]
        named = crs and {"type": "name", "properties": {"name": crs}}
        path.write_text(
            json.dumps({"type": "FeatureCollection", "crs": named, "features": features})
        )
    elif path.suffix == ".zip":
        save_layer(path.with_suffix(".shp"), fields, shapes, crs, kind)
        with zipfile.ZipFile(path, "a") as archive:
            for part in set(path.parent.glob(f"{path.stem}.*")) - {path}:
                archive.write(part, f"maps/{part.name}")
                archive.writestr(f"__MACOSX/maps/._{part.name}", "")
                part.unlink()
    else:
        pyogrio.raw.write(
            path,
            np.array([shape and wkb(kind, shape) for shape in shapes], object),
            [np.array(values, _kind(values)) for values in fields.values()],
            list(fields),
            crs=crs,
            geometry_type=kind + " Z" * (kind == "Point" and len(shapes[0]) == 3),
            **options,
        )
    return path
