"""A layer of a GIS file, as a sheet with two more columns for the position."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from cystiagent.checks.limits import MOST_CELLS, require_memory
from cystiagent.errors import InputError
from cystiagent.formats.archive import EXPORT_LESS
from cystiagent.formats.gis.geometry import DAMAGED, Shape
from cystiagent.formats.gis.placing import place_shapes
from cystiagent.formats.sheet import Cell, Sheet, to_cell, too_many_rows, value_cell
from cystiagent.messages import said

Field = tuple[str, Sequence[object]]

_BYTES_PER_CELL = 100


def check_layer_size(features: int, fields: int, most_rows: int) -> None:
    if features > most_rows:
        raise too_many_rows(most_rows)
    if features * fields > MOST_CELLS:
        raise InputError(
            "the table has more than {most:,} cells, the limit. {remedy}",
            most=MOST_CELLS,
            remedy=EXPORT_LESS,
        )
    require_memory(_BYTES_PER_CELL * features * fields, said("The table"), EXPORT_LESS)


def record_fields(records: Sequence[Mapping[str, object]], most_rows: int) -> list[Field]:
    """The columns of features that each name their own values."""
    headers = dict.fromkeys(header for record in records for header in record)
    check_layer_size(len(records), len(headers), most_rows)
    return [(header, [record.get(header) for record in records]) for header in headers]


def layer_sheet(
    fields: Sequence[Field], shapes: Sequence[Shape], crs: str | None, key: Field = ("", ())
) -> Sheet:
    """Features are counted from 1, as in the attribute table of a GIS program.

    `key` is what the format itself calls each feature by.
    """
    if any(shapes) and all(isinstance(shape, str) and shape != DAMAGED for shape in shapes):
        return Sheet({})  # roads or rivers
    key_header, key_values = key
    names = [cell for cell in map(value_cell, key_values) if cell != ""]
    if names:
        fields = [*fields, key]
    columns = [[to_cell(header), *map(value_cell, values)] for header, values in fields]
    rows = dict(enumerate(map(list, zip(*columns, strict=True))))
    if all(shape == "" for shape in shapes):
        return Sheet(rows)
    placed = place_shapes(dict(enumerate(shapes, 1)), crs)
    added: dict[int, list[Cell]] = {0: [*placed.geometry.values()], **placed.rows}
    rows = {number: [*rows.get(number, []), *cells] for number, cells in added.items()}
    has_ids = names and len(set(names)) == len(names)
    return replace(placed, rows=rows, key=key_header if has_ids else None)
