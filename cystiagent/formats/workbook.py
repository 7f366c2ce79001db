"""Workbooks: xlsx, xls and ods."""

import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Sequence
from functools import partial

from cystiagent.errors import InputError
from cystiagent.formats.archive import member_names
from cystiagent.formats.sheet import Sheet, filled_rows, sheet_name, to_cell
from cystiagent.formats.shown.cells import Shown, overlay
from cystiagent.formats.shown.ods import CONTENT, ods_cells
from cystiagent.formats.shown.xls import UnknownFormats, xls_cells
from cystiagent.formats.shown.xlsx import XlsxCells
from cystiagent.formats.workbook_size import check_unpacked_size
from cystiagent.messages import stored

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_PARTS = re.compile(r"(?i)xl[/\\]workbook\.\w+|content\.xml")
_FIRST_PARTS = (b"[Content_Types].xml", b"_rels/", b"docProps/", b"xl/", b"mimetype")
_FIRST_NAME = 30  # where a zip archive names its first file
_UNKNOWN_FORMATS = stored(
    "note.unknown-cell-formats",
    "The cell formats of this xls file could not be read. A cell that shows 41% was read as 0.41, "
    "and an error as an empty cell. If it has such cells, save it as xlsx.",
)

_Cells = Callable[[str], Iterable[Shown]]  # what a sheet shows, by its name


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
        if not is_old_workbook(data):
            check_unpacked_size(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        tabs = [tab for tab in book.sheets_metadata if tab.typ == SheetTypeEnum.WorkSheet]
        names = [tab.name for tab in tabs if tab.visible == SheetVisibleEnum.Visible]
        if chosen is not None:
            names = [sheet_name(chosen, names, [tab.name for tab in tabs])]
        grids = {n: book.get_sheet_by_name(n).to_python(skip_empty_area=False) for n in names}
        cells = _cells(data)
        return [_sheet(name, grids.pop(name), cells, most_rows) for name in names]
    except BaseException as error:
        damaged = (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError)
        # The library's panics on damaged files have no class that can be imported.
        if not isinstance(error, damaged) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            "this is not a workbook that can be read ({error}). If it is damaged or has a "
            "password, open it and save it again as xlsx or CSV, without one.",
            error=error,
        ) from None


def _cells(data: bytes) -> _Cells:
    if is_old_workbook(data):
        return partial(xls_cells, data)
    return ods_cells(data) if CONTENT in member_names(data) else XlsxCells(data).shown


def _sheet(name: str, grid: Sequence[Sequence[object]], cells: _Cells, most_rows: int) -> Sheet:
    rows = [[to_cell(value) for value in row] for row in grid]
    try:
        overlay(rows, cells(name))
    except UnknownFormats:
        return Sheet(filled_rows(rows, most_rows), name, notes=(_UNKNOWN_FORMATS,))
    return Sheet(filled_rows(rows, most_rows), name)
