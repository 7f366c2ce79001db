"""GeoJSON. It is read without GDAL, which would follow a link to a coordinate system."""

import json
import re
from typing import Any

import numpy as np

from cystiagent.errors import InputError
from cystiagent.formats.gis.crs import WGS84, within_degrees
from cystiagent.formats.gis.geometry import geojson_shape
from cystiagent.formats.gis.layer import layer_sheet, record_fields
from cystiagent.formats.gis.placing import finite_centres
from cystiagent.formats.sheet import Sheet
from cystiagent.formats.text import Text, require_room
from cystiagent.messages import said

_START = re.compile(r'\s*(?:\[\s*)?\{\s*"')
_CODE = re.compile(r"(?i)\b(EPSG|ESRI)\b.*?(\d+)$")
# A compound system names that of the map first, and then that of the heights.
_HEIGHTS = re.compile(r"(?i)(?<=[\dh])\s*(?:,\s*crs:|\+|&2=).*")
_BYTES_PER_CHARACTER = 12
_REMEDY = said("Export the households again as GeoJSON.")


def is_json(text: Text) -> bool:
    """Also with stray text in front, so that the message is about that and not about headers."""
    return bool(_START.match(text.content)) or '"FeatureCollection"' in text.content[:1_000]


def geojson_sheet(text: Text, most_rows: int) -> Sheet:
    require_room(_BYTES_PER_CHARACTER * len(text.content), said("Save it as a GeoPackage."))
    try:
        document = json.loads(text.content, strict=False)
    except (ValueError, RecursionError) as error:
        raise InputError(
            "this is not valid JSON ({error}). {remedy}", error=error, remedy=_REMEDY
        ) from None
    try:
        features = [document] if "geometry" in document else document["features"]
        records = [feature.get("properties") or {} for feature in features]
        fields = record_fields(records, most_rows)
    except (TypeError, KeyError, AttributeError):
        raise InputError(
            "this JSON is not a collection of GeoJSON features. {remedy}", remedy=_REMEDY
        ) from None
    if any("attributes" in feature and "properties" not in feature for feature in features):
        raise InputError("this is Esri's JSON, not GeoJSON. {remedy}", remedy=_REMEDY)
    shapes = [geojson_shape(feature.get("geometry")) for feature in features]
    points = list(finite_centres(dict(enumerate(shapes))).values())
    # The standard says degrees, but programs also write metres and leave that unsaid.
    implied = WGS84 if points and within_degrees(np.array(points)) else None
    key = "feature id", [feature.get("id") for feature in features]
    return layer_sheet(fields, shapes, _named_crs(document.get("crs")) or implied, key)


def _named_crs(crs: Any) -> str | None:
    match crs:
        case None:
            return None
        case {"properties": {"name": str(name)}} | str(name):
            name = _HEIGHTS.sub("", name.strip()[:200])
            if name.upper().endswith(("CRS84", "CRS84H", "CRS:84")):
                return WGS84
            if code := _CODE.search(name):
                return f"{code[1]}:{code[2]}"
        case {"properties": {"code": int(number)}}:
            return f"EPSG:{number}"
    raise InputError(
        'its "crs" is not an EPSG code, and links are not followed. Export the layer as WGS 84 '
        "(EPSG:4326)."
    )
