"""Workbooks: xlsx, xls and ods."""

import io
import re
import zipfile
import zlib

from cystiagent.errors import InputError
from cystiagent.formats.archive import member_names
from cystiagent.formats.sheet import Sheet, filled_rows, sheet_name, to_cell
from cystiagent.formats.workbook_size import check_unpacked_size

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_PARTS = re.compile(r"(?i)xl[/\\]workbook\.\w+|content\.xml")
_FIRST_PARTS = (b"[Content_Types].xml", b"_rels/", b"docProps/", b"xl/", b"mimetype")
_FIRST_NAME = 30  # where a zip archive names its first file


def is_old_workbook(data: bytes) -> bool:
    return data.startswith(_OLD_EXCEL)


def is_workbook_zip(data: bytes) -> bool:
    """Also one that is cut short, and so has lost its list of files."""
    try:
        return any(map(_PARTS.fullmatch, member_names(data)))
    except InputError:
        return data.startswith(_FIRST_PARTS, _FIRST_NAME)


def workbook_sheets(data: bytes, most_rows: int, chosen: str | int | None) -> list[Sheet]:
    """The chosen sheet, or else all the visible ones."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        if data.startswith(_ZIP):
            check_unpacked_size(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        tabs = [tab for tab in book.sheets_metadata if tab.typ == SheetTypeEnum.WorkSheet]
        names = [tab.name for tab in tabs if tab.visible == SheetVisibleEnum.Visible]
        if chosen is not None:
            names = [sheet_name(chosen, names, [tab.name for tab in tabs])]
        grids = {n: book.get_sheet_by_name(n).to_python(skip_empty_area=False) for n in names}
    except BaseException as error:
        damaged = (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError)
        # The library's panics on damaged files have no class that can be imported.
        if not isinstance(error, damaged) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            f"this is not a workbook that can be read ({error}). If it is damaged or has a "
            "password, open it and save it again as xlsx or CSV, without one."
        ) from None
    return [
        Sheet(filled_rows(([to_cell(value) for value in row] for row in grid), most_rows), name)
        for name, grid in grids.items()
    ]
