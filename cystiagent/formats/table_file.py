"""Opening a file that holds tables."""

from pathlib import Path

from cystiagent.errors import InputError
from cystiagent.formats.delimited import HeaderTest, delimited_sheet
from cystiagent.formats.gis.geojson import geojson_sheet, is_json
from cystiagent.formats.gis.geopackage import geopackage_sheets, is_geopackage
from cystiagent.formats.gis.shapefile import is_shapefile, shapefile_sheets
from cystiagent.formats.sheet import Sheet
from cystiagent.formats.text import decode, read_bytes
from cystiagent.formats.workbook import is_workbook, workbook_sheets


def read_sheets(
    path: Path,
    most_rows: int,
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    is_header: HeaderTest | None = None,
) -> list[Sheet]:
    """The sheets or layers of a file; text has one. The caller names the file in errors."""
    data = read_bytes(path)
    if is_geopackage(data):
        return geopackage_sheets(path, data, most_rows, sheet)
    if is_shapefile(path, data):
        return shapefile_sheets(path, data, most_rows, sheet, encoding)
    if is_workbook(data):
        return workbook_sheets(data, most_rows, sheet)
    if sheet is not None:
        raise InputError(f"this is a text file, so it has no sheet {sheet!r}. Leave out --sheet.")
    text = decode(data, encoding)
    if is_json(text):
        return [geojson_sheet(text, most_rows)]
    if text.content.lstrip().lower().startswith(("<?xml", "<html", "<!doctype", "<table", "%pdf")):
        raise InputError("this is a web page or a document. Save its table as xlsx or CSV.")
    return [delimited_sheet(text, most_rows, is_header)]
