"""The placemarks of Google Earth and its kin.

GDAL is not used: it reads an answer such as s/d as 0, and a mistyped position as another place.
"""

import html
import re
from collections.abc import Iterator
from dataclasses import replace
from xml.etree.ElementTree import Element

from cystiagent.errors import InputError
from cystiagent.formats.gis.crs import WGS84
from cystiagent.formats.gis.geometry import LINE, Part, Shape, joined_shape
from cystiagent.formats.gis.layer import layer_sheet, record_fields
from cystiagent.formats.gis.xml_fields import Value, named_records, values_within
from cystiagent.formats.sheet import Sheet, listed, sheet_name
from cystiagent.messages import stored

_ALL = "all"
_DATA_HOLDERS = ("ExtendedData", "Metadata")  # the second is that of KML 2.1
_CELL = r"<t[dh][^<>]*>([^<]*)</t[dh]>\s*"
_TABLE_ROW = re.compile(rf"(?i)<tr[^<>]*>\s*{_CELL}{_CELL}</tr>")
_LINKS = stored("note", "It links to other files, which are not followed.")


def kml_sheet(root: Element, most_rows: int, chosen: str | int | None) -> Sheet:
    """The placemarks in the chosen folder, or else in the only one that has any."""
    found = [(folders, mark, _shape(mark)) for folders, mark in _placemarks(root, ())]
    marks = [each for each in found if each[2] != LINE]
    linked = root.find(".//NetworkLink") is not None
    if not marks:
        raise InputError(
            f"this KML has no points or outlines. {_LINKS} In Google Earth, save the folder "
            "that holds the houses themselves."
            if linked
            else "this KML has no points or outlines. Add a placemark at each house."
        )
    notes = [_LINKS] * linked
    if len(marks) < len(found):
        paths = len(found) - len(marks)
        notes.append(stored("note", "Paths were left out: {paths:,}.").format(paths=paths))
    name = _folder([folders for folders, _, _ in marks], chosen)
    marks = [each for each in marks if name is None or name in each[0]]
    fields = record_fields(named_records(_values(mark) for _, mark, _ in marks), most_rows)
    taken = any(header == "name" for header, _ in fields)
    key = "placemark" if taken else "name", [mark.findtext("name") for _, mark, _ in marks]
    sheet = layer_sheet(fields, [shape for _, _, shape in marks], WGS84, key)
    return replace(sheet, name=name, notes=(*sheet.notes, *notes))


def _placemarks(
    element: Element, folders: tuple[str, ...]
) -> Iterator[tuple[tuple[str, ...], Element]]:
    for child in element:
        if child.tag == "Placemark":
            yield folders, child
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
            f"its placemarks are in several folders: {listed([*map(repr, innermost)])}. "
            f"Choose one with --sheet, or join them with --sheet {_ALL}."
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


def _shape(mark: Element) -> Shape:
    return joined_shape(_parts(mark))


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
