"""The per cent cells, errors and uncalculated formulas of an xlsx workbook.

openpyxl knows these, but it makes an object of every cell, which is many times slower.
"""

import io
import re
import zipfile
from collections.abc import Iterator, Mapping
from functools import cache
from xml.etree.ElementTree import Element

from cystiagent.formats.markup import parse_xml
from cystiagent.formats.sheet import UNCALCULATED
from cystiagent.formats.shown.cells import PerCent, Shown, per_cent_of
from cystiagent.formats.text import decode

_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}

_TAG = rb"<(?:\w+:)?"
_CELL = re.compile(
    _TAG + rb"c(?P<attributes>\s[^<>]*+)(?<!/)>\s*"
    + rb"(?:" + _TAG + rb"f\b[^<>]*+(?:(?<=/)>|>[^<]*+</[\w:]+>)\s*)?"
    + rb"(?P<stored>" + _TAG + rb"(?:v|is)\b[^<>]*+>(?P<value>[^<]*+))?"
)  # fmt: skip
_REFERENCE = re.compile(rb"""\sr=["']([A-Z]+)(\d+)""")
_ERROR_TYPE = re.compile(rb"""t=["']e["']""")
_TEXT_TYPE = re.compile(rb"""\st=["'](?:str|inlineStr)["']""")
_FORMULA = re.compile(_TAG + rb"f[\s/>]")
_UNREFERENCED_CELL = re.compile(_TAG + rb"c(?=[\s/>])(?![^<>]*?\sr=)")
_ROW_OR_CELL = re.compile(
    _TAG + rb"""(?P<kind>row|c)(?=[\s/>])(?=[^<>]*?\sr=["'](?P<column>[A-Z]*)(?P<row>\d+)|)"""
)


class XlsxCells:
    """The parts of the archive that say how its sheets are shown."""

    def __init__(self, data: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        self._parts = {name.replace("\\", "/").lower(): name for name in self._archive.namelist()}
        book = self._xml("xl/workbook.xml")
        links = self._xml("xl/_rels/workbook.xml.rels")
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        self._sheets = {
            sheet.get("name"): targets.get(link, "").removeprefix("/").removeprefix("xl/")
            for sheet in book.iter("sheet")
            for attribute, link in sheet.items()
            if attribute.endswith(":id")
        }
        self._styles = _per_cent_styles(self._xml("xl/styles.xml"))
        self._awaits_calculation = any(
            setting.get("fullCalcOnLoad") in ("1", "true") for setting in book.iter("calcPr")
        )

    def shown(self, name: str) -> Iterator[Shown]:
        """The cells of one sheet that show something other than what the library gives."""
        sheet = self._read(f"xl/{self._sheets.get(name)}")
        has_formulas = b"</f>" in sheet or b":f>" in sheet
        if not (self._styles or has_formulas or _ERROR_TYPE.search(sheet)):
            return
        if _UNREFERENCED_CELL.search(sheet):
            sheet = _with_references(sheet)
        if self._styles:
            styled = re.compile(rb"""s=["'](%b)["']""" % b"|".join(self._styles))
            for style, cell in _cells_with(styled, sheet):
                yield from _shown(cell, self._styles[style[1]])
        for _, cell in _cells_with(_ERROR_TYPE, sheet):
            yield from _shown(cell, (cell["value"] or b"#VALUE!").decode(errors="replace"))
        if has_formulas:
            yield from self._uncalculated(sheet)

    def _uncalculated(self, sheet: bytes) -> Iterator[Shown]:
        # XlsxWriter stores 0 for every formula, and asks Excel to calculate them on opening.
        has_placeholders = self._awaits_calculation and all(
            cell["value"] in (None, b"", b"0") for _, cell in _cells_with(_FORMULA, sheet)
        )
        for _, cell in _cells_with(_FORMULA, sheet):
            if (has_placeholders and cell["value"]) or not _has_result(cell):
                yield from _shown(cell, UNCALCULATED)

    def _read(self, part: str) -> bytes:
        name = self._parts.get(part.lower())
        return self._archive.read(name) if name else b""

    def _xml(self, part: str) -> Element:
        return parse_xml(decode(self._read(part) or b"<absent/>"))


@cache
def column_number(letters: bytes) -> int:
    """A is 1, and AA is 27."""
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _per_cent_styles(styles: Element) -> Mapping[bytes, PerCent]:
    """The styles that show a per cent sign, by the number that cells know them by."""
    formats = _BUILT_IN_FORMATS | {
        custom.get("numFmtId", ""): custom.get("formatCode", "")
        for custom in styles.findall("numFmts/numFmt")
    }
    return {
        b"%d" % number: per_cent
        for number, style in enumerate(styles.findall("cellXfs/xf"))
        if (per_cent := per_cent_of(formats.get(style.get("numFmtId", ""), "")))
    }


def _has_result(cell: re.Match[bytes]) -> bool:
    """The result of a formula may be empty text."""
    return bool(cell["value"] or (cell["stored"] and _TEXT_TYPE.search(cell["attributes"])))


def _cells_with(
    clue: re.Pattern[bytes], sheet: bytes
) -> Iterator[tuple[re.Match[bytes], re.Match[bytes]]]:
    """Each clue that is in a cell's tag or just after it, and that cell. Few cells have one."""
    for found in clue.finditer(sheet):
        if cell := _CELL.match(sheet, sheet.rfind(b"<", 0, found.start())):
            yield found, cell


def _shown(cell: re.Match[bytes], as_: PerCent | str) -> Iterator[Shown]:
    if reference := _REFERENCE.search(cell["attributes"]):
        yield Shown(int(reference[2]) - 1, column_number(reference[1]) - 1, as_)


def _with_references(sheet: bytes) -> bytes:
    """A row or a cell need not say where it is, if it follows the one before it."""
    row = column = 0

    def referenced(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        if tag["kind"] == b"row":
            row = int(tag["row"] or row + 1)
            column = 0
        elif tag["column"]:
            column = column_number(tag["column"])
        else:
            column += 1
            return b'%b r="%b%d"' % (tag[0], _column_letters(column), row)
        return tag[0]

    return _ROW_OR_CELL.sub(referenced, sheet)


def _column_letters(number: int) -> bytes:
    before, last = divmod(number - 1, 26)
    return (_column_letters(before) if before else b"") + bytes([ord("A") + last])
