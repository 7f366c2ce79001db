"""Shapefiles, loose or zipped."""

import io
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path, PurePosixPath

from cystiagent.checks.limits import MOST_FILE_BYTES
from cystiagent.errors import InputError
from cystiagent.formats.gis.gdal import damaged, private_copy, read_layer
from cystiagent.formats.gis.layer import layer_sheet
from cystiagent.formats.sheet import Sheet, sheet_name
from cystiagent.formats.text import decode, read_bytes

_SHAPES = b"\0\0\x27\x0a"
_NEEDED = (".shp", ".shx", ".dbf")
_PARTS = (*_NEEDED, ".prj", ".cpg")
_HEADER_BYTES = 10
_ANY_BYTES = "ISO-8859-1"
_BAD_ZIP = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


def is_shapefile(path: Path, data: bytes) -> bool:
    return data.startswith(_SHAPES) or path.suffix.lower() in _NEEDED or bool(_zipped(data))


def shapefile_sheets(
    path: Path, data: bytes, most_rows: int, chosen: str | int | None, encoding: str | None
) -> list[Sheet]:
    """The chosen shapefile of an archive, or else all of them."""
    zipped = _zipped(data)
    names = list(zipped) or [path.stem]
    if chosen is not None:
        names = [sheet_name(chosen, names, names)]
    layers = _unzip(data, {n: zipped[n] for n in names}) if zipped else {path.stem: _beside(path)}
    return [_sheet(name, parts, most_rows, encoding) for name, parts in layers.items()]


def _zipped(data: bytes) -> dict[str, str]:
    """The name of each shapefile in an archive, and its path there without the ending."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            paths = [PurePosixPath(name) for name in archive.namelist()]
    except _BAD_ZIP:
        return {}
    # macOS adds a hidden twin of every file.
    shapes = [p.with_suffix("") for p in paths if p.suffix.lower() == ".shp" and p.name[0] != "."]
    distinct = len({path.name for path in shapes}) == len(shapes)
    return {path.name if distinct else str(path): str(path) for path in shapes}


def _unzip(data: bytes, stems: Mapping[str, str]) -> dict[str, dict[str, bytes]]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = {member.filename.lower(): member for member in archive.infolist()}
        wanted = {
            name: {end: member for end in _PARTS if (member := members.get(stem.lower() + end))}
            for name, stem in stems.items()
        }
        if sum(m.file_size for parts in wanted.values() for m in parts.values()) > MOST_FILE_BYTES:
            raise InputError(
                f"it unpacks to more than the limit of {MOST_FILE_BYTES / 1e6:,.0f} MB. "
                "Export only the households, without the unused columns."
            )
        try:
            return {
                name: {end: archive.read(member) for end, member in parts.items()}
                for name, parts in wanted.items()
            }
        except _BAD_ZIP as error:
            raise damaged(error) from None


def _beside(path: Path) -> dict[str, bytes]:
    files = ((end, path.with_suffix(spelled)) for end in _PARTS for spelled in (end.upper(), end))
    return {end: read_bytes(file) for end, file in files if file.is_file()}


def _sheet(name: str, parts: Mapping[str, bytes], most_rows: int, encoding: str | None) -> Sheet:
    if missing := [name + end for end in _NEEDED if end not in parts]:
        raise InputError(
            f"a shapefile is several files, and this one lacks {' and '.join(missing)}. "
            "Copy them all into one folder."
        )
    if not parts[".shp"].startswith(_SHAPES):  # GDAL would try it as other formats
        raise damaged(f"{name}.shp is not a shapefile")
    stated = ".cpg" in parts and encoding is None
    given = (*_NEEDED, ".cpg") if stated else _NEEDED
    with private_copy({f"layer{end}": parts[end] for end in given}) as folder:
        fields, positions, _ = read_layer(
            str(folder / "layer.shp"), most_rows, encoding=None if stated else _ANY_BYTES
        )
    guessed = False
    if not stated:
        fields, encoding, guessed = _decoded(fields, encoding)
    sheet = layer_sheet(fields, positions, decode(parts.get(".prj", b"")).content.strip())
    return replace(
        sheet, name=name, encoding=encoding, encoding_guessed=guessed, header_bytes=_HEADER_BYTES
    )


def _decoded(
    fields: list[tuple[str, list[object]]], encoding: str | None
) -> tuple[list[tuple[str, list[object]]], str, bool]:
    """Text that was read byte for byte, in the encoding that all of it together shows."""
    cells = (cell for header, values in fields for cell in (header, *values))
    raw = {c: c.encode(_ANY_BYTES) for c in cells if isinstance(c, str) and not c.isascii()}
    # A header may be cut in the middle of a letter.
    raw |= {header: raw[header].rstrip(b"\xc2\xc3") for header, _ in fields if header in raw}
    text = decode(b"\n".join(b" ".join(each.splitlines()) for each in raw.values()), encoding)
    read: dict[object, str] = dict(zip(raw, text.content.split("\n"), strict=False))
    fields = [(read.get(h, h), [read.get(cell, cell) for cell in values]) for h, values in fields]
    return fields, text.encoding, text.guessed
