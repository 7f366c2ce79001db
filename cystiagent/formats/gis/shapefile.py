"""Shapefiles, loose or zipped."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath

from cystiagent.errors import InputError
from cystiagent.formats.archive import member_names, unzip
from cystiagent.formats.gis.gdal import damaged, knows_encoding, private_copy, read_layer
from cystiagent.formats.gis.layer import Field, layer_sheet
from cystiagent.formats.sheet import Sheet, sheet_names
from cystiagent.formats.text import decode, read_bytes
from cystiagent.formats.wording import in_words
from cystiagent.messages import said

_SHAPES = b"\0\0\x27\x0a"
_NEEDED = (".shp", ".shx", ".dbf")
_PARTS = (*_NEEDED, ".prj", ".cpg")
_HEADER_BYTES = 10
_ANY_BYTES = "ISO-8859-1"
_LANGUAGE_BYTE = slice(29, 30)  # of a .dbf
_NO_LANGUAGE = (b"", b"\0", b"\x57")  # 0x57 is whatever the writer's Windows used


def is_shapefile(path: Path, data: bytes) -> bool:
    return data.startswith(_SHAPES) or path.suffix.lower() in _NEEDED


def loose_sheet(
    path: Path, most_rows: int, chosen: str | int | None, encoding: str | None
) -> Sheet:
    [name] = sheet_names(chosen, [path.stem])
    files = ((end, path.with_suffix(spelled)) for end in _PARTS for spelled in (end.upper(), end))
    parts = {end: read_bytes(file) for end, file in files if file.is_file()}
    return _sheet(name, parts, most_rows, encoding)


def stems_in(members: Sequence[str]) -> dict[str, str]:
    """The name of each shapefile in an archive, and its path there without the ending."""
    shapes = [p.with_suffix("") for p in map(PurePosixPath, members) if p.suffix.lower() == ".shp"]
    distinct = len({path.name for path in shapes}) == len(shapes)
    return {path.name if distinct else str(path): str(path) for path in shapes}


def zipped_sheets(
    data: bytes, most_rows: int, chosen: str | int | None, encoding: str | None
) -> list[Sheet]:
    """The chosen shapefile of an archive, or else all of them."""
    members = {name.lower(): name for name in member_names(data)}
    stems = stems_in(list(members.values()))
    wanted = {
        name: {end: member for end in _PARTS if (member := members.get(stems[name].lower() + end))}
        for name in sheet_names(chosen, list(stems))
    }
    files = unzip(data, (member for parts in wanted.values() for member in parts.values()))
    return [
        _sheet(name, {end: files[member] for end, member in parts.items()}, most_rows, encoding)
        for name, parts in wanted.items()
    ]


def _sheet(name: str, parts: Mapping[str, bytes], most_rows: int, encoding: str | None) -> Sheet:
    if missing := [name + end for end in _NEEDED if end not in parts]:
        raise InputError(
            "a shapefile is several files, and this one lacks {listed}. Copy them all into one "
            "folder, or save the table as CSV.",
            listed=in_words(missing),
        )
    if not parts[".shp"].startswith(_SHAPES):  # GDAL would try it as other formats
        raise damaged(said("{name}.shp is not a shapefile", name=name))
    stated = ".cpg" in parts and encoding is None
    given = (*_NEEDED, ".cpg") if stated else _NEEDED
    with private_copy({f"layer{end}": parts[end] for end in given}) as folder:
        source, guessed = str(folder / "layer.shp"), False
        fields, shapes, *_ = read_layer(source, most_rows, encoding=None if stated else _ANY_BYTES)
        if not stated:
            fields, encoding, guessed = _decoded(fields, encoding)
        # Programs leave the byte as it was when they write UTF-8, so it only settles a doubt.
        if guessed and parts[".dbf"][_LANGUAGE_BYTE] not in _NO_LANGUAGE and knows_encoding(source):
            fields, encoding, guessed = read_layer(source, most_rows)[0], None, False
    sheet = layer_sheet(fields, shapes, decode(parts.get(".prj", b"")).content.strip())
    return replace(
        sheet, name=name, encoding=encoding, encoding_guessed=guessed, header_bytes=_HEADER_BYTES
    )


def _decoded(fields: list[Field], encoding: str | None) -> tuple[list[Field], str, bool]:
    """Text that was read byte for byte, in the encoding that all of it together shows."""
    cells = (cell for header, values in fields for cell in (header, *values))
    raw = {c: c.encode(_ANY_BYTES) for c in cells if isinstance(c, str) and not c.isascii()}
    # A header may be cut in the middle of a letter.
    raw |= {header: raw[header].rstrip(b"\xc2\xc3") for header, _ in fields if header in raw}
    text = decode(b"\n".join(b" ".join(each.splitlines()) for each in raw.values()), encoding)
    read: dict[object, str] = dict(zip(raw, text.content.split("\n"), strict=False))
    fields = [(read.get(h, h), [read.get(cell, cell) for cell in values]) for h, values in fields]
    return fields, text.encoding, text.guessed
