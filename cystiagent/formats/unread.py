"""Saying what a file is, when it is of a kind that is not read."""

import re
from collections.abc import Sequence

from cystiagent.errors import InputError

_SAVE = "Save its table as xlsx or CSV."
_UNPACK = "Unpack it, and give the file inside."
_EXPORT = "Export the households from a GIS program as GeoJSON or a GeoPackage."
_PAGE = f"a web page or a document. {_SAVE}"

_BY_START = {
    rb"\s*%PDF|\{\\rtf": _PAGE,
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*": "a picture. Give a table of households.",
    rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd": f"a 7z, RAR or Zstandard archive. {_UNPACK}",
    rb"(?s).{257}ustar(?:\x00|  \x00)": f"a tar archive. {_UNPACK}",
    rb"RD[XAB][23]\n|X\n\x00\x00\x00[\x02\x03]": "an R data file. Save it with write.csv().",
    rb"\x00{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}": f"a SAS file. {_SAVE}",
    rb"(?s).{0,200}SPSS PORT FILE": "an SPSS portable file. Save it as a .sav file.",
    rb"(?s).{36}ENCRYPTEDSAV": "an SPSS file with a password. Save it without one.",
    rb"(?s)PAR1\x15|ARROW1\x00": f"a Parquet or Arrow file. {_SAVE}",
    rb"\x00\x01\x00\x00Standard (?:Jet|ACE)": f"an Access or Epi Info database. {_SAVE}",
    rb"\x89HDF": "an HDF5 file, such as stored results. Give the table itself.",
    rb"(?s)MsRcf\x00|[\x0c\x0e].{7}\.FIT": "a Garmin file. Export its waypoints as GPX.",
    rb"(?s)fgb\x03|\x00.{5}OSMHeader": f"a FlatGeobuf or OpenStreetMap file. {_EXPORT}",
    rb"(?:PROJCS|GEOGCS|COMPD_CS)\[": "only the coordinate system of a shapefile. Give the .shp.",
}
_QGIS = f"a QGIS project, which only points to its layers. {_EXPORT}"
_BY_MEMBER = {
    r"word/document\.xml|ppt/presentation\.xml": _PAGE,
    r"Index/Document\.iwa": f"an Apple Numbers or Pages file. {_SAVE}",
    r"[^/]*\.qgs": _QGIS,
    r".*\.gdbtable": f"an Esri geodatabase. {_EXPORT}",
}
_BY_ROOT = {
    "html": _PAGE,
    "table": _PAGE,
    "workbook": "an XML spreadsheet of Excel 2003. Save it as xlsx.",
    "osm": f"an OpenStreetMap file. {_EXPORT}",
    "featurecollection": f"a GML file. {_EXPORT}",
    "qgis": _QGIS,
}


def refuse_unread(data: bytes) -> None:
    for start, what in _BY_START.items():
        if re.match(start, data[:1_000]):
            raise InputError(f"this is {what}")


def refuse_unread_zip(names: Sequence[str]) -> None:
    for member, what in _BY_MEMBER.items():
        if any(re.fullmatch(member, name) for name in names):
            raise InputError(f"this is {what}")


def unread_markup(root: str) -> InputError:
    other = f"XML or a web page (<{root}>), and neither GPX nor KML. {_SAVE}"
    return InputError(f"this is {_BY_ROOT.get(root, other)}")
