"""The one position that a point or a building's outline stands for."""

import struct
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

# Where there is no single position, what there is instead, for a message.
Position = tuple[float, float] | str

_WKB_KINDS = {1: "point", 2: "linestring", 3: "polygon"}
_WKB_COLLECTIONS = range(4, 8)

Part = tuple[str, Any]


def geojson_position(geometry: dict[str, Any] | None) -> Position:
    try:
        return _position(list(_geojson_parts(geometry)) if geometry else [])
    except (TypeError, ValueError, LookupError, AttributeError, OverflowError):
        return "a damaged shape"


def wkb_position(wkb: bytes | None) -> Position:
    """From well-known binary in two dimensions."""
    return _position(_wkb_parts(wkb, 0)[0] if wkb else [])


def _geojson_parts(geometry: dict[str, Any]) -> Iterator[Part]:
    kind = geometry["type"].lower()
    if kind == "geometrycollection":
        for member in geometry["geometries"]:
            yield from _geojson_parts(member)
    else:
        members = geometry["coordinates"]
        for member in members if kind.startswith("multi") else [members]:
            yield kind.removeprefix("multi"), member


def _wkb_parts(wkb: bytes, at: int) -> tuple[list[Part], int]:
    """The simple shapes that start at a byte, and the byte at which they end."""
    order = "<" if wkb[at] else ">"
    at += 1

    def take(layout: str) -> tuple[Any, ...]:
        nonlocal at
        start, at = at, at + struct.calcsize(order + layout)
        return struct.unpack_from(order + layout, wkb, start)

    def line() -> list[tuple[float, ...]]:
        return [take("2d") for _ in range(*take("I"))]

    [code] = take("I")
    if code in _WKB_COLLECTIONS:
        parts: list[Part] = []
        for _ in range(*take("I")):
            members, at = _wkb_parts(wkb, at)
            parts += members
        return parts, at
    match kind := _WKB_KINDS.get(code):
        case "point":
            return [(kind, take("2d"))], at
        case "polygon":
            return [(kind, [line() for _ in range(*take("I"))])], at
        case "linestring":
            return [(kind, line())], at
    raise ValueError("it has shapes other than points, lines and polygons")


def _position(parts: Sequence[Part]) -> Position:
    parts = [(kind, shape) for kind, shape in parts if shape]
    kinds = {kind for kind, _ in parts}
    if kinds == {"polygon"}:
        return _centroid([rings for _, rings in parts])
    if kinds == {"point"}:
        points = {_point(point) for _, point in parts}
        return points.pop() if len(points) == 1 else f"{len(points)} points"
    return " and ".join(f"a {kind}" for kind in sorted(kinds))


def _point(coordinates: Sequence[Any]) -> tuple[float, float]:
    return float(coordinates[0]), float(coordinates[1])


def _centroid(polygons: Sequence[Any]) -> Position:
    """The centre of the area, less its holes, whichever way round the rings run."""
    if not polygons[0][0]:
        return ""
    # Measured from a corner, since products of whole UTM coordinates lose a house's size.
    origin = complex(*_point(polygons[0][0][0]))
    area, moment = 0.0, 0j
    for rings in polygons:
        for place, ring in enumerate(rings):
            corners = [complex(*_point(corner)) - origin for corner in ring]
            sides = [((a.conjugate() * b).imag, a + b) for a, b in pairwise(corners + corners[:1])]
            signed = sum(cross for cross, _ in sides)
            sign = 1 if (signed > 0) == (place == 0) else -1
            area += sign * signed
            moment += sign * sum(cross * ends for cross, ends in sides)
    if not area > 0:
        return "an outline without an area"
    centre = origin + moment / (3 * area)
    return centre.real, centre.imag
