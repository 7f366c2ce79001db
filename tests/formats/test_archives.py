"""Compressed files, and files of kinds that are not read."""

import bz2
import gzip
import io
import lzma
import random
import sqlite3
import tarfile
import zipfile
from contextlib import closing
from functools import partial

import pytest

from cystiagent.census import load_village
from cystiagent.formats import archive
from tests.census.forms import (
    POINTS,
    TABLE,
    as_text,
    assert_clean,
    assert_refused,
    save_file,
    save_workbook,
)
from tests.census.layers import save_layer

CSV = as_text(TABLE, ";", ",").encode("cp1252")


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, content in members.items():
            packed.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return data.getvalue()


def zip_one(data):
    return zipped({"a/census.csv": data, "__MACOSX/a/._census.csv": b"\0", "README.txt": 'a "b'})


PACKERS = [gzip.compress, bz2.compress, lzma.compress, zip_one]


@pytest.fixture
def saved(tmp_path):
    return partial(save_file, tmp_path, name="census.bin")


@pytest.mark.parametrize("pack", PACKERS)
def test_a_compressed_census(saved, pack, monkeypatch):
    assert_clean(load_village(saved(pack(CSV))))
    assert_refused(saved(pack(CSV)[:-12]), "cut short")
    assert_refused(saved(pack(pack(pack(CSV)))), "archive within archives")
    monkeypatch.setattr(archive, "MOST_FILE_BYTES", len(CSV) - 1)
    assert_refused(saved(pack(CSV)), "unpacks to more than")


def test_several_tables(saved):
    assert_clean(load_village(saved(zipped({"people.csv": "id,age\n1,30", "houses.tab": CSV}))))
    path = saved(zipped({"2015/a.csv": CSV, "2016/b.csv": "x,y\n0,0\n50,50"}))
    assert_refused(path, "'2015/a.csv', '2016/b.csv'", "--sheet")
    for sheet in ("2015/a.csv", "a.csv", 1):
        assert_clean(load_village(path, sheet=sheet))


def test_a_zipped_workbook(saved, tmp_path):
    sheets = dict.fromkeys("AB", TABLE)
    book = save_workbook(tmp_path / "book.xlsx", sheets).read_bytes()
    assert_refused(saved(zipped({"book.xlsx": book})), "'book.xlsx/A', 'book.xlsx/B'")
    assert_clean(load_village(saved(zipped({"book.xlsx": book})), sheet="B"))
    path = saved(zipped({"book.xlsx": book, "other.csv": "a,b"}))
    assert_refused(path, "'book.xlsx', 'other.csv'", "--sheet")
    assert_clean(load_village(path, sheet="book.xlsx/B"))


def test_a_table_beside_a_zipped_shapefile(tmp_path):
    path = save_layer(tmp_path / "wells.zip", {}, POINTS)
    with zipfile.ZipFile(path, "a") as packed:
        packed.writestr("census.csv", CSV)
    assert "also holds census.csv" in load_village(path).notes[1]
    assert_clean(load_village(path, sheet="census.csv"))


def with_password():
    data = bytearray(zipped({"census.csv": CSV}))
    data[data.index(b"PK\x01\x02") + 8] |= 1
    return bytes(data)


def tarred():
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode="w:gz") as packed:
        packed.addfile(tarfile.TarInfo("census.csv"))
    return data.getvalue()


UNREAD = {
    "has a password": with_password(),
    "tar archive": tarred(),
    "only photo.jpg, map.pdf": zipped({"photo.jpg": "", "map.pdf": ""}),
    "a document": zipped({"[Content_Types].xml": "", "word/document.xml": ""}),
    "QGIS project": zipped({"map.qgs": "", "map.qgd": ""}),
    "R data file": gzip.compress(b"RDX3\nX\n\0\0\0\3"),
    "a picture": b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR",
    "web page": b"<!DOCTYPE html>\n<html><body>",
    "OpenStreetMap": b'<?xml version="1.0"?><osm version="0.6"/>',
    "Excel 2003": b'<?xml version="1.0"?><?mso-application progid="Excel.Sheet"?><Workbook/>',
    "neither GPX nor KML": b'<?xml version="1.0"?><data id="form"/>',
    "Esri's JSON": b'{"features": [{"attributes": {}, "geometry": {"x": 1, "y": 2}}]}',
    "not a text file": bytes(600) + random.Random(0).randbytes(300),
}


@pytest.mark.parametrize("diagnosis", UNREAD)
def test_a_file_that_is_not_read_is_called_what_it_is(saved, diagnosis):
    assert_refused(saved(UNREAD[diagnosis]), diagnosis)


def test_a_database_that_is_not_a_geopackage(tmp_path):
    with closing(sqlite3.connect(tmp_path / "census.db")) as database:
        database.execute("CREATE TABLE houses (x, y)")
    assert_refused(tmp_path / "census.db", "not a GeoPackage")
