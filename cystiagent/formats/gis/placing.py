"""From the shapes of a layer to two columns of positions."""

import math
from collections.abc import Mapping

import numpy as np
import shapely

from cystiagent.formats.gis.crs import degrees_or_metres
from cystiagent.formats.gis.geometry import Shape
from cystiagent.formats.sheet import Cell, Sheet, named_rows
from cystiagent.messages import stored

_DEGREES = {"longitude": "geometry (longitude)", "latitude": "geometry (latitude)"}
_METRES = {"x": "geometry (x)", "y": "geometry (y)"}
_ENCLOSED = 2  # one point inside an outline may be the same house, drawn twice
_SMALLER = 4  # times; households in one building have outlines of one size
_LARGEST_HOMESTEAD = 10_000  # square metres
_METRES_PER_DEGREE = 111_000

_BOUNDARY = stored(
    "note.boundary", "Left out {rows!s}: an outline around other households is a boundary."
)
_LARGE_OUTLINE = stored(
    "note.large-outline",
    "The outline in {rows!s} covers more than a hectare, and was taken for one household. If it is "
    "a field or a boundary, delete it.",
)
_OUTLINES_AMONG_POINTS = stored(
    "note.outlines-among-points",
    "There are outlines among the points, in {rows!s}. Each was taken for a household.",
)


def place_shapes(shapes: Mapping[int, Shape], crs: str | None) -> Sheet:
    """The two cells of each row that is no boundary, without a row of headers.

    Shapes are given by row. Where there is no position, the cells say what there is.
    """
    cells: dict[int, list[Cell]] = {
        row: [shape if isinstance(shape, str) else ""] * 2 for row, shape in shapes.items()
    }
    if not (centres := finite_centres(shapes)):
        return Sheet(cells, geometry=_DEGREES)
    points, degrees, note = degrees_or_metres(np.array(list(centres.values())), crs)
    for row, point in zip(centres, points.tolist(), strict=True):
        cells[row] = [value if math.isfinite(value) else "a point off the map" for value in point]
    notes = [note]
    outlines = {row: shapes[row] for row in centres if not isinstance(shapes[row], tuple)}
    if boundaries := _boundaries(outlines, centres):
        notes.append(_BOUNDARY.format(rows=named_rows(boundaries)))
        for row in boundaries:
            del cells[row], outlines[row], centres[row]
    if large := _too_large(outlines, crs):
        notes.append(_LARGE_OUTLINE.format(rows=named_rows(large)))
    if 0 < len(outlines) < len(centres):
        notes.append(_OUTLINES_AMONG_POINTS.format(rows=named_rows(list(outlines))))
    return Sheet(cells, geometry=_DEGREES if degrees else _METRES, notes=tuple(notes))


def finite_centres(shapes: Mapping[int, Shape]) -> dict[int, tuple[float, float]]:
    """Each point, and the centroid of each outline. An empty point is stored as NaN."""
    centres = {
        row: shape if isinstance(shape, tuple) else shape.centroid.coords[0]
        for row, shape in shapes.items()
        if not isinstance(shape, str)
    }
    return {row: centre for row, centre in centres.items() if math.isfinite(sum(centre))}


def _boundaries(
    outlines: Mapping[int, shapely.MultiPolygon], centres: Mapping[int, tuple[float, float]]
) -> list[int]:
    if not outlines:
        return []
    tree = shapely.STRtree(shapely.points(list(centres.values())))
    areas = np.array([outlines[row].area if row in outlines else 0 for row in centres])
    return [
        row
        for row, outline in outlines.items()
        if (areas[tree.query(outline, "intersects")] * _SMALLER < outline.area).sum() >= _ENCLOSED
    ]


def _too_large(outlines: Mapping[int, shapely.MultiPolygon], crs: str | None) -> list[int]:
    if not outlines:
        return []
    written = np.array(list(outlines.values()), object)
    corners, degrees, _ = degrees_or_metres(shapely.get_coordinates(written), crs)
    if not np.isfinite(corners).all():
        return []  # refused later, as off the map
    if degrees:
        east = math.cos(math.radians(np.median(corners[:, 1])))
        corners = corners * [east * _METRES_PER_DEGREE, _METRES_PER_DEGREE]
    areas = shapely.area(shapely.set_coordinates(written, corners))
    return [row for row, area in zip(outlines, areas, strict=True) if area > _LARGEST_HOMESTEAD]
