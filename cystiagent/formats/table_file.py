"""Opening a file that holds tables. Its content says what it is, since files get renamed."""

from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

from cystiagent.errors import InputError, located
from cystiagent.formats import archive
from cystiagent.formats.delimited import delimited_sheet
from cystiagent.formats.gis import shapefile
from cystiagent.formats.gis.geojson import geojson_sheet, is_json
from cystiagent.formats.gis.geopackage import geopackage_sheets, is_geopackage
from cystiagent.formats.gis.gpx import gpx_sheet
from cystiagent.formats.gis.kml import kml_sheet
from cystiagent.formats.gis.wkt import with_wkt_positions
from cystiagent.formats.labelled import labelled_program, labelled_sheet
from cystiagent.formats.markup import as_declared, parse_xml, root_name
from cystiagent.formats.sheet import HeaderTest, Sheet, listed, listed_in_quotes, sheet_names
from cystiagent.formats.text import decode, read_bytes
from cystiagent.formats.unread import refuse_unread, refuse_unread_zip, unread_markup
from cystiagent.formats.workbook import is_old_workbook, is_workbook_zip, workbook_sheets
from cystiagent.messages import said, stored

_ONE_TABLE = (".csv", ".tsv", ".tab", ".dta", ".sav", ".zsav", ".geojson")
_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
_TABLES = (*_ONE_TABLE, *_WORKBOOKS, ".gpkg", ".gpx", ".kml", ".kmz", ".zip", ".gz")
_MOST_WRAPPINGS = 2  # as in a zipped KMZ

_NO_SHEETS = said("this is {kind}, so it has no sheet {sheet!r}. Leave out --sheet.")
_ARCHIVE_HOLDS_MORE = stored(
    "note.archive-holds-more", "The archive also holds {listed!s}. To read one, give --sheet."
)


@dataclass(frozen=True)
class _Request:
    most_rows: int
    sheet: str | int | None
    encoding: str | None
    is_header: HeaderTest
    wrappings: int = 0

    def inside(self, sheet: str | int | None) -> "_Request":
        if self.wrappings == _MOST_WRAPPINGS:
            raise InputError("this is an archive within archives. Unpack it, and give the table.")
        return replace(self, sheet=sheet, wrappings=self.wrappings + 1)

    def require_no_sheet(self, kind: str) -> None:
        if self.sheet is not None:
            raise InputError(_NO_SHEETS.format(kind=kind, sheet=self.sheet), field="sheet")


def read_sheets(
    path: Path,
    most_rows: int,
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    is_header: HeaderTest,
) -> list[Sheet]:
    """The sheets or layers of a file; text has one. The caller names the file in errors."""
    data = read_bytes(path)
    if shapefile.is_shapefile(path, data):
        return [shapefile.loose_sheet(path, most_rows, sheet, encoding)]
    sheets = _sheets(data, _Request(most_rows, sheet, encoding, is_header), path)
    return [with_wkt_positions(each, is_header) for each in sheets]


def _sheets(data: bytes, asked: _Request, path: Path | None = None) -> list[Sheet]:
    """What comes out of an archive has no path, and so no files beside it."""
    if is_geopackage(data):
        return geopackage_sheets(path, data, asked.most_rows, asked.sheet)
    if archive.is_compressed(data):
        return _sheets(archive.decompress(data), asked.inside(asked.sheet))
    if is_old_workbook(data) or (archive.is_zip(data) and is_workbook_zip(data)):
        return workbook_sheets(data, asked.most_rows, asked.sheet)
    if archive.is_zip(data):
        return _zipped_sheets(data, asked)
    if program := labelled_program(data):
        asked.require_no_sheet(said("an SPSS file") if program == "SPSS" else said("a Stata file"))
        return [labelled_sheet(data, asked.most_rows, asked.encoding)]
    refuse_unread(data)
    return [_text_sheet(data, asked)]


def _text_sheet(data: bytes, asked: _Request) -> Sheet:
    text = decode(data, asked.encoding)
    if (root := root_name(text)) in ("kml", "gpx"):
        text = as_declared(data, text)
    elif root:
        raise unread_markup(root)
    if root != "kml":
        asked.require_no_sheet(said("a GPX file") if root else said("a text file"))
    if root == "kml":
        sheet = kml_sheet(parse_xml(text), asked.most_rows, asked.sheet)
    elif root == "gpx":
        sheet = gpx_sheet(parse_xml(text), asked.most_rows)
    elif is_json(text):
        sheet = geojson_sheet(text, asked.most_rows)
    else:
        return delimited_sheet(text, asked.most_rows, asked.is_header)
    return replace(sheet, encoding=text.encoding, encoding_guessed=text.guessed)


def _zipped_sheets(data: bytes, asked: _Request) -> list[Sheet]:
    every = archive.member_names(data)
    names = [name for name in every if name.lower().endswith(_TABLES)]
    if shapefile.stems_in(every) and asked.sheet not in names:
        layers = shapefile.zipped_sheets(data, asked.most_rows, asked.sheet, asked.encoding)
        note = _ARCHIVE_HOLDS_MORE.format(listed=listed(names))
        return [layer.noting(note) for layer in layers] if names else layers
    if not names:
        refuse_unread_zip(every)
        texts = [name for name in every if name.lower().endswith((".txt", ".json"))]
        names = every if len(every) == 1 else texts
    if not names:
        raise InputError(
            "this archive holds no table or GIS layer, only {listed}. Give the census itself.",
            listed=listed(every) or said("folders"),
        )
    names, inner = _chosen_members(names, asked.sheet)
    sheets = []
    for name, content in archive.unzip(data, names).items():
        with located(name):
            found = _sheets(content, asked.inside(inner))
        sheets += [replace(s, name=f"{name}/{s.name}" if s.name else name) for s in found]
    return sheets


def _chosen_members(
    names: list[str], chosen: str | int | None
) -> tuple[list[str], str | int | None]:
    """The files to read, and the sheet within them. Both are named as in `data.xlsx/Houses`."""
    if chosen is None:
        if len(names) > 1 and not all(name.lower().endswith(_ONE_TABLE) for name in names):
            raise InputError(
                "this archive holds {listed}. Choose one with --sheet.",
                field="sheet",
                listed=listed_in_quotes(names),
            )
        return names, None
    for name in names:
        if str(chosen).startswith(f"{name}/"):
            return [name], str(chosen).removeprefix(f"{name}/")
    called = [name for name in names if chosen in (name, PurePosixPath(name).name)]
    if len(names) == 1 and not called:
        return names, chosen
    return called if len(called) == 1 else sheet_names(chosen, names), None
