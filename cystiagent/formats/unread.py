"""Saying what a file is, when it is of a kind that is not read."""

import re
from collections.abc import Sequence

from cystiagent.errors import InputError
from cystiagent.messages import Message, said

_SAVE = said("Save its table as xlsx or CSV.")
_UNPACK = said("Unpack it, and give the file inside.")
_EXPORT = said("Export the households from a GIS program as GeoJSON or a GeoPackage.")
_PAGE = said("a web page or a document. {save}")

_BY_START = {
    rb"\s*%PDF|\{\\rtf": _PAGE,
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*": said(
        "a picture. Give a table of households."
    ),
    rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd": said("a 7z, RAR or Zstandard archive. {unpack}"),
    rb"(?s).{257}ustar(?:\x00|  \x00)": said("a tar archive. {unpack}"),
    rb"RD[XAB][23]\n|X\n\x00\x00\x00[\x02\x03]": said("an R data file. Save it with write.csv()."),
    rb"\x00{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}": said("a SAS file. {save}"),
    rb"(?s).{0,200}SPSS PORT FILE": said("an SPSS portable file. Save it as a .sav file."),
    rb"(?s).{36}ENCRYPTEDSAV": said("an SPSS file with a password. Save it without one."),
    rb"(?s)PAR1\x15|ARROW1\x00": said("a Parquet or Arrow file. {save}"),
    rb"\x00\x01\x00\x00Standard (?:Jet|ACE)": said("an Access or Epi Info database. {save}"),
    rb"\x89HDF": said("an HDF5 file, such as stored results. Give the table itself."),
    rb"(?s)MsRcf\x00|[\x0c\x0e].{7}\.FIT": said("a Garmin file. Export its waypoints as GPX."),
    rb"(?s)fgb\x03|\x00.{5}OSMHeader": said("a FlatGeobuf or OpenStreetMap file. {export}"),
    rb"(?:PROJCS|GEOGCS|COMPD_CS)\[": said(
        "only the coordinate system of a shapefile. Give the .shp."
    ),
}
_QGIS = said("a QGIS project, which only points to its layers. {export}")
_BY_MEMBER = {
    r"word/document\.xml|ppt/presentation\.xml": _PAGE,
    r"Index/Document\.iwa": said("an Apple Numbers or Pages file. {save}"),
    r"[^/]*\.qgs": _QGIS,
    r".*\.gdbtable": said("an Esri geodatabase. {export}"),
}
_BY_ROOT = {
    "html": _PAGE,
    "table": _PAGE,
    "workbook": said("an XML spreadsheet of Excel 2003. Save it as xlsx."),
    "osm": said("an OpenStreetMap file. {export}"),
    "featurecollection": said("a GML file. {export}"),
    "qgis": _QGIS,
}


def refuse_unread(data: bytes) -> None:
    for start, what in _BY_START.items():
        if re.match(start, data[:1_000]):
            raise _unread(what)


def refuse_unread_zip(names: Sequence[str]) -> None:
    for member, what in _BY_MEMBER.items():
        if any(re.fullmatch(member, name) for name in names):
            raise _unread(what)


def unread_markup(root: str) -> InputError:
    other = said("XML or a web page (<{root}>), and neither GPX nor KML. {save}")
    return _unread(_BY_ROOT.get(root, other), root)


def _unread(what: Message, root: str = "") -> InputError:
    what = what.format(save=_SAVE, unpack=_UNPACK, export=_EXPORT, root=root)
    return InputError("this is {what}", what=what)
