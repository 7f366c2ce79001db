"""The per cent cells, errors and uncalculated formulas of an ods workbook."""

import html
import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import product
from typing import NamedTuple

from cystiagent.formats.sheet import UNCALCULATED
from cystiagent.formats.shown.cells import PerCent, Shown

CONTENT = "content.xml"

_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(\s[^<>]*)?>")
_REPEAT = re.compile(rb"""number-(?:rows|columns)-repeated=["'](\d+)""")
_NAME = re.compile(rb"""table:name=(["'])(.*?)\1""")
_OF_INTEREST = re.compile(rb"""value-type=["'](percentage|error)|table:formula=""")
_ERROR = re.compile(rb"""value-type=["']error""")
_PERCENTAGE = re.compile(rb"""value-type=["']percentage""")
_TEXT = re.compile(rb"\s*<text:p\b[^<>]*>([^<]*)")


class Block(NamedTuple):
    """A cell with a value or a formula, and the rows and columns over which it is repeated."""

    sheet: str
    rows: range
    columns: range
    tag: re.Match[bytes]


def filled_blocks(content: bytes) -> Iterator[Block]:
    """Empty rows and cells are repeated to the edge of every sheet, and are left out."""
    sheet = ""
    rows = range(0)
    column = 0
    for tag in _TAG.finditer(content):
        attributes = tag[2] or b""
        repeated = _REPEAT.search(attributes)
        count = int(repeated[1]) if repeated else 1
        if tag[1] == b"table":
            named = _NAME.search(attributes)
            sheet = _text(named[2]) if named else ""
            rows = range(0)
        elif tag[1] == b"table-row":
            rows = range(rows.stop, rows.stop + count)
            column = 0
        else:
            if b"value" in attributes or b"formula" in attributes:
                yield Block(sheet, rows, range(column, column + count), tag)
            column += count


def ods_cells(data: bytes) -> Callable[[str], list[Shown]]:
    """For a sheet's name, the cells that show something other than what the library gives."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        content = archive.read(CONTENT)
    shown: dict[str, list[Shown]] = defaultdict(list)
    for block in filled_blocks(content) if _OF_INTEREST.search(content) else ():
        if _OF_INTEREST.search(block.tag[2]) and (as_ := _shown_as(block.tag)):
            places = product(block.rows, block.columns)
            shown[block.sheet] += [Shown(row, column, as_) for row, column in places]
    return lambda name: shown[name]


def _shown_as(tag: re.Match[bytes]) -> PerCent | str | None:
    attributes = tag[2]
    text = _TEXT.match(tag.string, tag.end())
    if _ERROR.search(attributes):
        return _text(text[1]) if text and text[1] else "#VALUE!"
    if _PERCENTAGE.search(attributes):
        return PerCent.OF_A_SHARE
    return None if text or b"value=" in attributes else UNCALCULATED


def _text(markup: bytes) -> str:
    return html.unescape(markup.decode(errors="replace"))
