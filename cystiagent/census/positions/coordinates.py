"""Positions as they are written, turned into metres on the ground."""

from collections.abc import Mapping, Sequence
from functools import partial
from statistics import median_low

import numpy as np

from cystiagent.census.positions.angles import read_angle, read_geopoint
from cystiagent.census.sheets.doubts import option
from cystiagent.errors import InputError
from cystiagent.formats.column import Column, both_columns, read_numbers
from cystiagent.formats.gis.crs import within_degrees
from cystiagent.formats.sheet import named_rows
from cystiagent.messages import said

_INHABITED = (-56, 72)  # latitudes; beyond them, a value is surely a longitude
_NEEDED = said("Every household needs a position. Fill it in, or delete the row.")
_MISSING = said("{needed} If the village has no GPS, give --synthetic-layout.", needed=_NEEDED)
_NO_SHAPE = said(
    "Every household needs a position: a point or an outline. Draw it, or delete the row."
)


def read_positions(columns: Mapping[str, Column]) -> tuple[np.ndarray, str | None]:
    """Each household's x and y in metres, and the projection that gave them, if any."""
    if "x" in columns:
        return _metres(columns["x"], columns["y"]), None
    if "geopoint" in columns:
        column = columns["geopoint"]
        remedy = said("A GPS point is a latitude, a space and a longitude.")
        pairs = column.read(read_geopoint, remedy)
        column.refuse((pair is None for pair in pairs), _MISSING)
        north, east = map(column.holding, zip(*filter(None, pairs), strict=True))
    else:
        north, east = columns["latitude"], columns["longitude"]
    return _project(*_degrees(north, east))


def require_shapes(columns: Sequence[Column]) -> None:
    """Where a GIS layer has no position, its cell says what it has instead."""
    for column in columns:
        column.refuse((isinstance(cell, str) for cell in column.cells), _NO_SHAPE)


def _naming(**columns: Column) -> str:
    return " ".join(option("--column", role, column.header) for role, column in columns.items())


def _complete(column: Column, values: Sequence[float | None]) -> np.ndarray:
    column.refuse((value is None for value in values), _MISSING)
    return np.array(values, dtype=float)


def _metres(east: Column, north: Column) -> np.ndarray:
    as_degrees = _naming(longitude=east, latitude=north)
    remedy = said(
        "Give a number of metres or, for degrees, use {as_degrees}.", as_degrees=as_degrees
    )
    values = read_numbers([east, north], remedy)
    points = np.column_stack([_complete(east, values[0]), _complete(north, values[1])])
    for column, axis in zip((east, north), points.T, strict=True):
        column.refuse(np.abs(axis) > 1e8, said("No place on Earth is that many metres away."))
    distinct = np.unique(points, axis=0)
    centre = np.median(distinct, axis=0)
    spread = np.median(np.abs(distinct - centre), axis=0)
    # Houses along two straight streets also have no spread, but are too far out to be degrees.
    huddled = within_degrees(distinct) or np.quantile(np.abs(distinct - centre), 0.9) < 1
    if len(distinct) > 1 and spread.max() < 1 and huddled and (distinct % 1).any():
        remedy = said(
            "If they are kilometres, multiply them by 1000. Leave out thousands separators."
        )
        if (np.abs(centre) <= 180).all():
            remedy = said(
                "If they are degrees, use {as_degrees}. {remedy}",
                as_degrees=as_degrees,
                remedy=remedy,
            )
        raise InputError(
            "{columns} put most houses within a metre or two, so they are not metres. {remedy}",
            columns=both_columns(east, north),
            remedy=remedy,
        )
    if centre[1] > 1e6 and 100 < centre[0] < 1_000 and 0 < spread[0] < 1:
        raise InputError(
            "column {header!r} looks like UTM eastings whose thousands separator has become a "
            "decimal mark. Multiply it by 1000.",
            header=east.header,
        )
    return points


def _angles(column: Column, axis: str, remedy: str) -> np.ndarray:
    return _complete(column, column.read(partial(read_angle, axis=axis), remedy))


def _degrees(north: Column, east: Column) -> tuple[np.ndarray, np.ndarray]:
    latitude = _angles(north, "latitude", said("Write a latitude as -3.5712 or 3°34'16.3\"S."))
    longitude = _angles(east, "longitude", said("Write a longitude as -80.4512 or 80°27'04.3\"W."))
    if failed := north.marked_rows((latitude == 0) & (longitude == 0)):
        raise InputError(
            "{rows}: 0, 0 is a failed GPS fix. {remedy}", rows=named_rows(failed), remedy=_NEEDED
        )
    middle, across = np.median(latitude), np.median(longitude)
    one_cell = north.header == east.header
    if abs(middle) > 180 and abs(across) > 180:
        remedy = said("use {option}", option=_naming(x=east, y=north))
        if one_cell:
            remedy = said("put them in two columns, x and y")
        raise InputError(
            "{columns} are too large for degrees. Restore their decimal marks or, for metres, "
            "{remedy}.",
            columns=both_columns(north, east),
            remedy=remedy,
        )
    if not _INHABITED[0] < middle < _INHABITED[1] and abs(middle) <= 180 and abs(across) <= 90:
        remedy = said("Swap them, or use {option}.", option=_naming(latitude=east, longitude=north))
        if one_cell:
            remedy = said("Swap them in each cell.")
        raise InputError(
            "a latitude of {middle:.1f} is polar or impossible, so latitude and longitude seem to "
            "be swapped. {remedy}",
            middle=middle,
            remedy=remedy,
        )
    if len(latitude) > 1 and not ((latitude % 1).any() or (longitude % 1).any()):
        raise InputError(
            "{columns} hold only whole degrees, which are 100 km apart. Put the decimals, or the "
            "minutes and seconds, in the same cell.",
            columns=both_columns(north, east),
        )
    north.refuse(~(np.abs(latitude) <= 90), said("A latitude is between -90 and 90."))
    east.refuse(~(np.abs(longitude) <= 180), said("A longitude is between -180 and 180."))
    return latitude, longitude


def _project(latitude: np.ndarray, longitude: np.ndarray) -> tuple[np.ndarray, str]:
    """Centred on the village, where UTM would stretch distances by up to 0.1%."""
    from pyproj import Proj

    projection = (
        f"+proj=aeqd +lat_0={median_low(latitude.tolist()):.6f} "
        f"+lon_0={median_low(longitude.tolist()):.6f} +datum=WGS84 +units=m"
    )
    east, north = Proj(projection)(longitude.tolist(), latitude.tolist())
    return np.column_stack([east, north]).round(3), projection
