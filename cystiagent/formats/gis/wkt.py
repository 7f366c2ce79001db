"""Shapes written as well-known text in a column of a table."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import islice

import numpy as np
import shapely

from cystiagent.errors import InputError
from cystiagent.formats.column import Column
from cystiagent.formats.gis.crs import within_degrees
from cystiagent.formats.gis.geometry import decoded_shapes
from cystiagent.formats.gis.placing import finite_centres, place_shapes
from cystiagent.formats.sheet import (
    Cell,
    HeaderTest,
    Sheet,
    cell_text,
    has_digit,
    has_letters,
    is_unknown,
)
from cystiagent.messages import said, stored

_WKT = re.compile(
    r"(?is)(?:SRID=(\d+);\s*)?((?:(?:MULTI)?(?:POINT|POLYGON|LINESTRING)|GEOMETRYCOLLECTION)"
    r"\s*(?:ZM|Z|M)?\s*(?:EMPTY$|\([\s(]*(?:[-+.\d]+(?:e[-+]?\d+)?\s+[-+.\d]|POINT|POLYGON)).*)"
)
_PLAIN_POINT = re.compile(r"(?i)POINT\s*Z?\s*\([-+]?\d[\d.\s+-]*\d\)")
_NOT_WHOLE = said(
    "Every household needs one whole point or outline. Mend it, or delete the row. In CSV, put "
    '"quotes" around it.'
)
_SAMPLE_ROWS = 200
_DEEPEST = 5  # collections in collections; the library would overflow its stack on thousands

_POSITIONS_FROM_SHAPES = stored(
    "note.positions-from-shapes", "Positions are from the shapes in column {header!r}."
)


def with_wkt_positions(sheet: Sheet, is_header: HeaderTest) -> Sheet:
    """The sheet with two columns of positions for its shapes, unless it has positions already."""
    if sheet.geometry or not (found := _first_shape(sheet)):
        return sheet
    first, place = found
    cells = {number: row[place] for number, row in sheet.rows.items() if place < len(row)}
    above = [number for number, cell in cells.items() if number < first and not is_unknown(cell)]
    if not above:
        return sheet
    # Not simply the row above, which may be a household with a remark in place of its shape.
    header = max(above, key=lambda n: sum(has_letters(cell_text(c)) for c in sheet.rows[n]))
    if _has_position(sheet.rows[header], sheet.rows[first], place, is_header):
        return sheet
    written = {n: match for n, cell in cells.items() if (match := _match(cell))}
    return _placed(sheet, place, header, written, is_header([cells[header]]))


def _match(cell: Cell) -> re.Match[str] | None:
    """Pasting may bring in line breaks and no-break spaces."""
    return _WKT.match(" ".join(cell.split())) if isinstance(cell, str) and cell else None


def _first_shape(sheet: Sheet) -> tuple[int, int] | None:
    for number, row in islice(sheet.rows.items(), _SAMPLE_ROWS):
        for place, cell in enumerate(row):
            if _match(cell):
                return number, place
    return None


def _has_position(header: list[Cell], row: list[Cell], place: int, is_header: HeaderTest) -> bool:
    """A column headed Location may hold a GPS point, or only the name of a hamlet."""
    others = [
        title
        for at, title in enumerate(header)
        if at != place and (not is_header([title]) or any(map(_is_pair, row[at : at + 1])))
    ]
    return is_header(others)


def _is_pair(cell: Cell) -> bool:
    numbers = sum(map(has_digit, re.split(r"[\s,;]+", cell_text(cell))))
    return numbers >= 2 and "POLYGON" not in cell_text(cell).upper()


def _placed(
    sheet: Sheet, place: int, header_row: int, written: Mapping[int, re.Match[str]], named: bool
) -> Sheet:
    header = cell_text(sheet.rows[header_row][place])
    texts = [m[2] if m[2].upper().count("COLLECTION") < _DEEPEST else "?" for m in written.values()]
    shapes = dict(zip(written, decoded_shapes(texts, shapely.from_wkt), strict=True))
    centres = finite_centres(shapes)
    column = Column(header, [match[0] for match in written.values()], list(written))
    column.refuse((row not in centres for row in written), _NOT_WHOLE)
    plain = all(_PLAIN_POINT.fullmatch(match[0]) for match in written.values())
    if named and plain and within_degrees(np.array(list(centres.values()))):
        return sheet  # a column of GPS points like any other
    systems = {match[1] for match in written.values()} - {None, "0"}
    if len(systems) > 1:
        raise InputError(
            "column {header!r} mixes coordinate systems. Export it in one.", header=header
        )
    placed = place_shapes(shapes, f"EPSG:{systems.pop()}" if systems else None)
    pairs: dict[int, list[Cell]] = {header_row: [*placed.geometry.values()], **placed.rows}
    rows = {
        number: [*row[:place], *pairs.get(number, [row[place], ""]), *row[place + 1 :]]
        if place < len(row)
        else row
        for number, row in sheet.rows.items()
        if number in pairs or number not in written
    }
    note = _POSITIONS_FROM_SHAPES.format(header=header)
    return replace(sheet, rows=rows).noting(note, *placed.notes)
