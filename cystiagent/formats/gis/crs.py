"""The coordinate system of a GIS file."""

import re
from typing import TYPE_CHECKING

import numpy as np

from cystiagent.errors import InputError
from cystiagent.messages import said, stored

if TYPE_CHECKING:
    from pyproj import CRS

WGS84 = "EPSG:4326"
_READ_AS_DEGREES = stored(
    "note.read-as-degrees", "The file has no coordinate system, and was read as degrees."
)
_READ_AS_METRES = stored(
    "note.read-as-metres", "The file has no coordinate system, and was read as metres."
)
# PROJ would open or download whatever these name. Web Mercator names the empty grid, @null.
_NAMES_A_FILE = re.compile(
    r"(?i)(?:init|file|grids|model)\s*=(?!@null[\s\"])|PARAMETERFILE|PROJ4_GRIDS"
)
_HEIGHT_DATUM = re.compile(r'VERT_DATUM\["[^"]*",\s*\d+(?:,\s*\w+\[[^\]]*\])*\]')
_UTM_EASTINGS = (100_000, 900_000)  # metres; here UTM is true to 0.2%
_WIDEST_IN_DEGREES = 3  # no village is so few metres across

_COORDINATE_SYSTEM = stored("note.coordinate-system", "The file's coordinate system is {name}.")


def without_geoid(definition: str) -> str:
    """Heights are not used, so the grid file that their datum names is not needed."""
    return _HEIGHT_DATUM.sub('VERT_DATUM["unknown",2005]', definition)


def require_self_contained(definition: str) -> None:
    if _NAMES_A_FILE.search(definition):
        raise _refusal(said("its coordinate system refers to another file."))


def degrees_or_metres(points: np.ndarray, definition: str | None) -> tuple[np.ndarray, bool, str]:
    """Points as metres or as longitude and latitude, whether it is the latter, and a note."""
    crs = _horizontal(definition) if definition else None
    if crs is None or crs.name.lower().startswith(("undefined", "unknown engineering")):
        in_degrees = _look_like_degrees(points)
        return points, in_degrees, _READ_AS_DEGREES if in_degrees else _READ_AS_METRES
    if crs.is_geographic and not within_degrees(points):
        raise _refusal(
            said("its positions are too large for the degrees of {name}.", name=crs.name)
        )
    if not crs.is_geographic and _look_like_degrees(points):
        raise _refusal(said("its positions look like degrees, but it says {name}.", name=crs.name))
    note = _COORDINATE_SYSTEM.format(name=crs.name)
    unit = crs.axis_info[0].unit_conversion_factor
    if crs.is_engineering or (
        crs.utm_zone and _UTM_EASTINGS[0] < np.median(points[:, 0]) * unit < _UTM_EASTINGS[1]
    ):
        return points * unit, False, note
    return _unprojected(points, crs), True, note


def within_degrees(points: np.ndarray) -> bool:
    return bool((np.abs(np.median(points, axis=0)) <= 180).all())


def _look_like_degrees(points: np.ndarray) -> bool:
    spread = np.median(np.abs(points - np.median(points, axis=0)), axis=0).max()
    return within_degrees(points) and bool(spread < _WIDEST_IN_DEGREES and (points % 1).any())


def _horizontal(definition: str) -> "CRS":
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    definition = without_geoid(definition)
    require_self_contained(definition)
    try:
        crs = CRS(definition)
    except CRSError:
        raise _refusal(said("its coordinate system is not understood.")) from None
    while crs.is_bound or crs.is_compound:
        crs = crs.source_crs if crs.is_bound and crs.source_crs else crs.sub_crs_list[0]
    if not (crs.is_geographic or crs.is_projected or crs.is_engineering):
        raise _refusal(said("{name} is not the coordinate system of a map.", name=crs.name))
    return crs


def _unprojected(points: np.ndarray, crs: "CRS") -> np.ndarray:
    """Degrees on the file's own datum: a shift would move all houses alike, and may need grids."""
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    globe = crs.geodetic_crs or crs
    try:
        angles = Transformer.from_crs(crs, globe, always_xy=True).transform(*points.T.tolist())
    except ProjError:
        raise _refusal(said("{name} cannot be turned into degrees.", name=crs.name)) from None
    unit = np.degrees(globe.axis_info[0].unit_conversion_factor)  # old maps of Madagascar use grads
    return np.column_stack(angles) * round(unit, 12)


def _refusal(problem: str) -> InputError:
    return InputError(
        "{problem} Set the right one in a GIS program, and export the layer as WGS 84 (EPSG:4326).",
        problem=problem,
    )
