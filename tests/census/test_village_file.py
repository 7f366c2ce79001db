import pytest

from cystiagent.census import load_village
from cystiagent.errors import InputError
from cystiagent.formats.toml import read_toml
from tests.census.forms import TABLE, assert_clean, assert_refused

TYPED = """\
Name = \u201cPeña\u201d  # 5% of "TRUE"
description = "True for 12/410, or 3%"
synthetic = FALSE
census = "data\\new.csv"
[Observed]
taeniasis = 12/410
pig_light = 16.5%
pig_heavy = 0,067
pig_seropositive = { share = 52.9 %, sensitivity = .9 }
[parameters]
Home-Range = 60
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_a_village_file_as_people_type_it(saved, tmp_path, encoding, line_end):
    (tmp_path / "data").mkdir()
    saved(TABLE, "data/new.csv")
    saved(TYPED.replace("\n", line_end), "village.toml", encoding)
    village = load_village(tmp_path)
    assert_clean(village)
    assert (village.name, village.synthetic) == ("Peña", False)
    assert village.description == "True for 12/410, or 3%"
    assert [each.share for each in village.observed.values()] == [12 / 410, 0.165, 0.067, 0.529]
    assert village.parameters == {"home_range": 60}


def test_proper_toml_is_left_as_it_is(saved):
    text = 'a = "C:\\\\x\\\\y.csv"\nb = [1,2]\nc = "say \\"5%\\""\nd = 1.5\ntrue = \'x\\y\'\n'
    expected = {"a": "C:\\x\\y.csv", "b": [1, 2], "c": 'say "5%"', "d": 1.5, "true": "x\\y"}
    assert read_toml(saved(text, "any.toml")) == expected


@pytest.mark.parametrize(
    ("text", "phrase"),
    [
        ('censo = "a.csv"', "Did you mean 'census'"),
        ('name = "A"', "names no census"),
        ("census = 3", "must be text"),
        ("\nname = San Juan", "line 2 (name = San Juan)"),
        ('name = "a\\q"', "forward slashes"),
        ('name = "A"\nname = "B"', "twice"),
        ('census = "a.csv"\n[observed]\ntaeniasis = 2.9', "0.029"),
        ('census = "a.csv"\n[columns]\npig = "a"', "Did you mean 'pigs'"),
    ],
)
def test_mistakes(saved, text, phrase):
    assert_refused(saved(text, "village.toml"), phrase)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [('"表山村"', "cp932"), ("\u201c許厝村\u201d", "big5"), ("\u201c村\u201d", "gbk")],
)
def test_a_misread_code_page_is_not_blamed_on_the_syntax(saved, name, encoding):
    saved(TABLE)
    text = f'census = "census.csv"\nname = {name}\n'
    assert_refused(saved(text, "village.toml", encoding), "Save it as UTF-8")
    assert load_village(saved(text, "village.toml")).name == name[1:-1]


def test_options_override_the_file(saved):
    saved("villa,a,b\n1,0,0\n2,5,5\n2,9,9\n")
    path = saved('census="census.csv"\n[select]\nvilla=1\n[columns]\nx="a"\ny="b"', "one.toml")
    assert (load_village(path).name, len(load_village(path))) == ("one", 1)
    assert len(load_village(path, select={"Villa": 2})) == 2


def test_finding_a_village(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "example").mkdir()
    assert len(load_village("example")) == 111
    assert_refused(tmp_path / "absent.csv", "no such file")
    assert_refused(tmp_path, "no village.toml")
    with pytest.raises(InputError, match="Did you mean 'example'"):
        load_village("exampel")
