"""The per cent cells and errors of an xls workbook."""

import io
from collections.abc import Iterator

from cystiagent.formats.shown.cells import Shown, per_cent_of


class UnknownFormats(Exception):
    """xlrd is stricter than the library that reads the values, and has refused the file."""


def xls_cells(data: bytes, name: str) -> Iterator[Shown]:
    """The cells of one sheet that show something other than what the library gives."""
    import xlrd

    try:
        with xlrd.open_workbook(
            file_contents=data,
            logfile=io.StringIO(),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
            ignore_workbook_corruption=True,
        ) as book:
            sheet = book.sheet_by_name(name)
    except Exception as error:  # a damaged file raises errors of many kinds
        raise UnknownFormats from error
    formats = {key: per_cent_of(each.format_str or "") for key, each in book.format_map.items()}
    styles = {
        number: per_cent
        for number, style in enumerate(book.xf_list)
        if (per_cent := formats.get(style.format_key))
    }
    for row in range(sheet.nrows):
        for column, kind in enumerate(sheet.row_types(row)):
            if kind == xlrd.XL_CELL_ERROR:
                code = sheet.cell_value(row, column)
                yield Shown(row, column, xlrd.error_text_from_code.get(code, "#VALUE!"))
            elif kind == xlrd.XL_CELL_NUMBER and sheet.cell_xf_index(row, column) in styles:
                yield Shown(row, column, styles[sheet.cell_xf_index(row, column)])
