"""The point or the outline that a feature stands for."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np
import shapely

# A point, an outline, or else what there is instead, for a message. No shape at all is "".
Shape: TypeAlias = tuple[float, float] | shapely.MultiPolygon | str
# The kind of a simple shape and its coordinates, as GeoJSON nests them.
Part = tuple[str, Any]

DAMAGED, LINE = "a damaged shape", "a line"
_NAMES = {"point": "a point", "linestring": LINE, "linearring": LINE, "polygon": "an outline"}


def geojson_shape(geometry: dict[str, Any] | None) -> Shape:
    return joined_shape(_geojson_parts(geometry) if geometry else [])


def joined_shape(parts: Iterable[Part]) -> Shape:
    """The one shape that the parts of a feature make."""
    try:
        filled = [(kind, shape) for kind, shape in parts if shape]
        kinds = {kind for kind, _ in filled}
        if kinds == {"polygon"}:
            return _outline([rings for _, rings in filled])
        if kinds == {"point"}:
            points = {_point(point) for _, point in filled}
            return points.pop() if len(points) == 1 else f"{len(points)} points"
        return " and ".join(sorted({_NAMES[kind] for kind in kinds}))
    except (TypeError, ValueError, LookupError, AttributeError, OverflowError, RecursionError):
        return DAMAGED


def decoded_shapes(encoded: Sequence[Any], decode: Any) -> list[Shape]:
    """`decode` is shapely's reader of well-known text or binary."""

    def decoded(each: Any) -> Any:
        try:
            return decode(each, on_invalid="fix")
        except NotImplementedError:  # curves
            return None

    with np.errstate(invalid="ignore", over="ignore"):
        try:
            geometries = decode(np.array(encoded, object), on_invalid="fix")
        except NotImplementedError:
            geometries = np.array([decoded(each) for each in encoded], object)
    # Points are taken all at once, since a layer may have a million.
    plain = (shapely.get_type_id(geometries) == 0) & ~shapely.is_empty(geometries)
    points = iter(shapely.get_coordinates(geometries[plain]).tolist())
    return [
        _point(next(points)) if is_point else _other_shape(geometry, bool(written))
        for written, geometry, is_point in zip(encoded, geometries, plain, strict=True)
    ]


def _other_shape(geometry: shapely.Geometry | None, written: bool) -> Shape:
    if geometry is None:
        return DAMAGED if written else ""
    return geojson_shape(geometry.__geo_interface__)


def _geojson_parts(geometry: dict[str, Any]) -> Iterator[Part]:
    kind = geometry["type"].lower()
    if kind == "geometrycollection":
        for member in geometry["geometries"]:
            yield from _geojson_parts(member)
    else:
        members = geometry["coordinates"]
        for member in members if kind.startswith("multi") else [members]:
            yield kind.removeprefix("multi"), member


def _point(coordinates: Sequence[Any]) -> tuple[float, float]:
    return float(coordinates[0]), float(coordinates[1])


def _outline(polygons: Sequence[Any]) -> Shape:
    if not polygons[0][0]:
        return ""
    flat = [[[_point(corner) for corner in ring] for ring in rings] for rings in polygons]
    if not all(np.isfinite(ring).all() for rings in flat for ring in rings):
        return DAMAGED
    outline = shapely.MultiPolygon([(walls, yards) for walls, *yards in flat])
    return outline if outline.area > 0 else "an outline without an area"
