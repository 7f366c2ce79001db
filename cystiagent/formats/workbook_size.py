"""Refusing a small compressed workbook that would fill the memory once it is opened.

The spreadsheet library lays out every cell up to the last one used, and ends the process when
that fails, so the size must be known beforehand.
"""

import io
import re
import zipfile
from collections import Counter

from cystiagent.checks.limits import MOST_CELLS, MOST_UNPACKED_BYTES, require_memory
from cystiagent.errors import InputError
from cystiagent.formats.archive import too_large_unpacked
from cystiagent.formats.shown.ods import CONTENT, filled_blocks
from cystiagent.formats.shown.xlsx import column_number
from cystiagent.messages import said

_BYTES_PER_CELL = 100
_REMEDY = said("Copy the table alone into a new workbook, or save it as CSV.")

_XLSX_CELL = re.compile(rb"""[<:]c\s[^<>]*?\br=["']([A-Z]+)(\d+)["'][^<>/]*>""")
_XLSX_SHARED = re.compile(rb"""t=["']s["'][^<>]*>\s*<(?:\w+:)?v>(\d+)""")

_TOO_MANY_CELLS = said(
    "the workbook spans {cells:,} cells, and the limit is {most:,}. There may be a stray value far "
    "from the table. {remedy}"
)


def check_unpacked_size(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = [part for part in archive.infolist() if part.filename.endswith((".xml", ".bin"))]
        if sum(part.file_size for part in parts) > MOST_UNPACKED_BYTES:
            raise too_large_unpacked(MOST_UNPACKED_BYTES, _REMEDY)
        if "xl/workbook.bin" in archive.namelist():
            raise InputError("binary workbooks (xlsb) are not read. Save it as xlsx.")
        xml = {part.filename: archive.read(part) for part in parts}
    shared = re.split(rb"</(?:\w+:)?si>", xml.get("xl/sharedStrings.xml", b""))
    lengths = dict(enumerate(map(len, shared)))
    cells, text_bytes = _ods_cells(xml.get(CONTENT, b"")), 0
    for name, sheet in xml.items():
        if "worksheets/" in name:
            cells += _xlsx_cells(sheet)
            text_bytes += sum(lengths.get(int(use[1]), 0) for use in _XLSX_SHARED.finditer(sheet))
    if cells > MOST_CELLS:
        raise InputError(_TOO_MANY_CELLS.format(cells=cells, most=MOST_CELLS, remedy=_REMEDY))
    require_memory(_BYTES_PER_CELL * cells + 2 * text_bytes, said("The workbook"), _REMEDY)


def _xlsx_cells(sheet: bytes) -> int:
    columns, height = set(), 0
    for cell in _XLSX_CELL.finditer(sheet):
        columns.add(cell[1])
        height = max(height, int(cell[2]))
    return height * max(map(column_number, columns), default=0)


def _ods_cells(content: bytes) -> int:
    heights: Counter[str] = Counter()
    widths: Counter[str] = Counter()
    for block in filled_blocks(content):
        heights[block.sheet] = max(heights[block.sheet], block.rows.stop)
        widths[block.sheet] = max(widths[block.sheet], block.columns.stop)
    return sum(heights[sheet] * widths[sheet] for sheet in heights)
