"""The waypoints of a GPS receiver.

GDAL is not used: it drops a waypoint that has no position, and reads -9,21 as -9.
"""

from xml.etree.ElementTree import Element

from cystiagent.errors import InputError
from cystiagent.formats.gis.crs import WGS84
from cystiagent.formats.gis.geometry import Shape, joined_shape
from cystiagent.formats.gis.layer import layer_sheet, record_fields
from cystiagent.formats.gis.xml_fields import named_records, values_within
from cystiagent.formats.sheet import Sheet
from cystiagent.messages import said, stored

_TRACKS = stored(
    "note.tracks-left-out", "Tracks and routes were left out. Each waypoint is a household."
)


def gpx_sheet(root: Element, most_rows: int) -> Sheet:
    waypoints = root.findall("wpt")
    walked = any(child.tag in ("trk", "rte") for child in root)
    if not waypoints:
        found = said("tracks or routes, but no waypoints") if walked else said("no waypoints")
        raise InputError(
            "this GPX file has {found}. Mark a waypoint at each house, and export those.",
            found=found,
        )
    records = named_records(map(values_within, waypoints))
    key = "name", [record.pop("name", None) for record in records]
    sheet = layer_sheet(record_fields(records, most_rows), [*map(_shape, waypoints)], WGS84, key)
    return sheet.noting(_TRACKS) if walked else sheet


def _shape(waypoint: Element) -> Shape:
    angles = [waypoint.get(axis, "").strip().replace(",", ".") for axis in ("lon", "lat")]
    return joined_shape([("point", angles if any(angles) else None)])
