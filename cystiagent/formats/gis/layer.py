"""A layer of a GIS file, as a sheet with two more columns for the position."""

import math
from collections.abc import Sequence

import numpy as np

from cystiagent.checks.limits import MOST_CELLS, require_memory
from cystiagent.errors import InputError
from cystiagent.formats.gis.crs import degrees_or_metres
from cystiagent.formats.gis.geometry import Position
from cystiagent.formats.sheet import Cell, Sheet, to_cell, too_many_rows

_DEGREES = {"longitude": "geometry (longitude)", "latitude": "geometry (latitude)"}
_METRES = {"x": "geometry (x)", "y": "geometry (y)"}
_BYTES_PER_CELL = 100
_REMEDY = "Export only the households, without the unused columns."


def check_layer_size(features: int, fields: int, most_rows: int) -> None:
    if features > most_rows:
        raise too_many_rows(most_rows)
    if features * fields > MOST_CELLS:
        raise InputError(f"the layer has more than {MOST_CELLS:,} cells, the limit. {_REMEDY}")
    require_memory(_BYTES_PER_CELL * features * fields, "The layer", _REMEDY)


def layer_sheet(
    fields: Sequence[tuple[str, Sequence[object]]], positions: Sequence[Position], crs: str | None
) -> Sheet:
    """Features are counted from 1, as in the attribute table of a GIS program."""
    columns = [[to_cell(header), *map(_cell, values)] for header, values in fields]
    geometry, notes = {}, []
    if placed := finite_points(positions):
        points, degrees, note = degrees_or_metres(np.array(list(placed.values())), crs)
        geometry, notes = _DEGREES if degrees else _METRES, [note]
        for header, axis in zip(geometry.values(), points.T.tolist(), strict=True):
            cells: list[Cell] = [each if isinstance(each, str) else "" for each in positions]
            for place, value in zip(placed, axis, strict=True):
                cells[place] = value if math.isfinite(value) else "a point off the map"
            columns.append([header, *cells])
    elif any(positions):
        return Sheet({})  # roads or rivers
    rows = dict(enumerate(map(list, zip(*columns, strict=True))))
    return Sheet(rows, geometry=geometry, notes=tuple(notes))


def finite_points(positions: Sequence[Position]) -> dict[int, tuple[float, float]]:
    """By their place in the layer. An empty point is stored as NaN."""
    return {
        place: each
        for place, each in enumerate(positions)
        if not isinstance(each, str) and math.isfinite(sum(each))
    }


def _cell(value: object) -> Cell:
    return (
        "" if value is None or (isinstance(value, float) and math.isnan(value)) else to_cell(value)
    )
