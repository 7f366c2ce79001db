"""The placemarks of Google Earth and its kin.

GDAL is not used: it reads an answer such as s/d as 0, and a mistyped position as another place.
"""

import html
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple
from xml.etree.ElementTree import Element

from cystiagent.errors import InputError
from cystiagent.formats.gis.crs import WGS84
from cystiagent.formats.gis.geometry import LINE, Part, Shape, joined_shape
from cystiagent.formats.gis.layer import layer_sheet, record_fields
from cystiagent.formats.gis.xml_fields import Value, named_records, values_within
from cystiagent.formats.sheet import Sheet, listed_in_quotes, sheet_name
from cystiagent.messages import said, stored

_ALL = "all"
_DATA_HOLDERS = ("ExtendedData", "Metadata")  # the second is that of KML 2.1
_CELL = r"<t[dh][^<>]*>([^<]*)</t[dh]>\s*"
_TABLE_ROW = re.compile(rf"(?i)<tr[^<>]*>\s*{_CELL}{_CELL}</tr>")
_LINKS = stored("note.links-not-followed", "It links to other files, which are not followed.")


class _Placemark(NamedTuple):
    folders: tuple[str, ...]
    element: Element
    shape: Shape


def kml_sheet(root: Element, most_rows: int, chosen: str | int | None) -> Sheet:
    """The placemarks in the chosen folder, or else in the only one that has any."""
    found = list(_placemarks(root, ()))
    marks = [mark for mark in found if mark.shape != LINE]
    notes = [] if root.find(".//NetworkLink") is None else [_LINKS]
    if not marks:
        remedy = said("Add a placemark at each house.")
        if notes:
            remedy = said(
                "{links} In Google Earth, save the folder that holds the houses themselves.",
                links=_LINKS,
            )
        raise InputError("this KML has no points or outlines. {remedy}", remedy=remedy)
    if paths := len(found) - len(marks):
        notes.append(stored("note.paths-left-out", "Paths were left out: {paths:,}.", paths=paths))
    name = _folder([mark.folders for mark in marks], chosen)
    marks = [mark for mark in marks if name is None or name in mark.folders]
    fields = record_fields(named_records(_values(mark.element) for mark in marks), most_rows)
    taken = any(header == "name" for header, _ in fields)
    key = "placemark" if taken else "name", [mark.element.findtext("name") for mark in marks]
    sheet = layer_sheet(fields, [mark.shape for mark in marks], WGS84, key)
    return replace(sheet, name=name).noting(*notes)


def _placemarks(element: Element, folders: tuple[str, ...]) -> Iterator[_Placemark]:
    for child in element:
        if child.tag == "Placemark":
            yield _Placemark(folders, child, joined_shape(_parts(child)))
        elif child.tag in ("Folder", "Document"):
            name = (child.findtext("name") or "").strip() or child.tag
            yield from _placemarks(child, (*folders, name))


def _folder(paths: list[tuple[str, ...]], chosen: str | int | None) -> str | None:
    """Folders may be days of field work, or houses and wells, and only the user knows which."""
    innermost = list(dict.fromkeys(path[-1] for path in paths if path))
    if chosen is not None:
        names = list(dict.fromkeys(name for path in paths for name in path))
        name = sheet_name(chosen, innermost, names if _ALL in names else [*names, _ALL])
        return name if name in names else None
    if len(set(paths)) > 1:
        raise InputError(
            "its placemarks are in several folders: {listed}. Choose one with --sheet, or join "
            "them with --sheet all.",
            field="sheet",
            listed=listed_in_quotes(innermost),
        )
    return None


def _values(mark: Element) -> list[Value]:
    values = [
        value
        for holder in mark
        if holder.tag in _DATA_HOLDERS
        for element in holder
        for value in _data_values(element)
    ]
    description = mark.findtext("description") or ""
    # ArcGIS writes the attributes only as a table in the description.
    has_data = any(len(path) == 1 for path, _ in values)
    if not has_data and (rows := _TABLE_ROW.findall(description)):
        return [((html.unescape(header),), html.unescape(text)) for header, text in rows] + values
    return [(("description",), description.strip() or None), *values]


def _data_values(element: Element) -> Iterator[Value]:
    """KML has untyped data and typed data, and allows any XML in a namespace of its own."""
    if element.tag == "Data" and "name" in element.attrib:
        yield (element.attrib["name"],), element.findtext("value") or ""
    elif element.tag in ("SchemaData", "SimpleData"):
        for data in element.iter("SimpleData"):
            yield (data.get("name", ""),), data.text or ""
    else:
        yield from values_within([element], ("ExtendedData",))


def _parts(mark: Element) -> Iterator[Part]:
    elements = [inner for child in mark if child.tag not in _DATA_HOLDERS for inner in child.iter()]
    polygons = [element for element in elements if element.tag == "Polygon"]
    for polygon in polygons:
        rings = (polygon.findall(f"{side}BoundaryIs//coordinates") for side in ("outer", "inner"))
        yield "polygon", [_corners(ring.text) for side in rings for ring in side]
    if polygons:
        return  # a point beside an outline only carries its label
    for element in elements:
        if element.tag == "Point":
            yield from (("point", corner) for corner in _corners(element.findtext("coordinates")))
        elif element.tag in ("LineString", "LinearRing", "Track"):
            yield "linestring", True


def _corners(text: str | None) -> list[list[str]]:
    tidy = ",".join(piece.strip() for piece in (text or "").split(","))
    corners = [corner.rstrip(",").split(",") for corner in tidy.split()]
    if any(len(corner) not in (2, 3) for corner in corners):  # as with decimal commas
        raise ValueError(text)
    return corners
