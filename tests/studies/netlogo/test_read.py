import csv
import io

import pandas as pd
import pytest

import cystiagent as ca
from cystiagent.studies.netlogo.read import read_export

PREAMBLE = """"BehaviorSpace results (NetLogo 6.1.1)"
"cerdos.nlogo"
"año"
"07/03/2020 00:45:24:840 -0300"
"min-pxcor","max-pxcor","min-pycor","max-pycor"
"-20","20","-20","20"
"""
TABLE = """"[run number]","rate","wet?","[step]","a","b"
"2","0.5","false","0","4","0.25"
"1","7.0E-5","true","0","1","1.005"
"1","7.0E-5","true","1","2","-3"
"""
SETTINGS = """"[run number]","1","1","2","2"\n"rate","7.0E-5",,"0.5",\n"wet?","true",,"false",\n"""
SPREADSHEET = f"""{SETTINGS}"[mean]","1.5","4.380.132.450","4","0.25"
"[steps]","1","1","0","0"

"[all run data]","a","b","a","b"
,"1","1.005","4","0.25"
,"2","-3",,
"""
NEW_SPREADSHEET = """[run number],1,1,1,2,2,2
rate,7.0E-5,,,0.5,,
wet?,true,,,false,,
[total steps],1,1,1,0,0,0

[all run data],[step],a,b,[step],a,b
,0,1,1.005,0,4,0.25
,1,2,-3,,,
"""
TIDY = [[1, 0, 7e-5, True, 1, 1.005], [1, 1, 7e-5, True, 2, -3], [2, 0, 0.5, False, 4, 0.25]]


def wrapped(text):
    return "\n".join('"' + line.replace('"', '""') + '"' for line in text.splitlines())


def spanish(text):
    text = text.replace('"', "").replace(",", ";").replace(".", ",").replace("\n", ";;\r\n")
    return text.replace("true", "VERDADERO").replace("false", "FALSO")


@pytest.fixture
def read(tmp_path):
    def run(text, encoding="utf-8"):
        (tmp_path / "x.csv").write_bytes(text.encode(encoding))
        return read_export(tmp_path / "x.csv")

    return run


@pytest.mark.parametrize("layout", [TABLE, SPREADSHEET, NEW_SPREADSHEET])
@pytest.mark.parametrize("saved", [str, wrapped, spanish])
@pytest.mark.parametrize(("preamble", "encoding"), [(PREAMBLE, "cp1252"), ("", "utf-16")])
def test_every_form_reads_the_same(read, layout, saved, preamble, encoding):
    frame = read(saved(preamble + layout), encoding).frame
    assert list(frame) == ["run", "step", "rate", "wet?", "a", "b"]
    assert frame.to_numpy().tolist() == TIDY


def test_typeset_numbers_and_guessed_encodings(read):
    assert read(TABLE.replace('"-3"', "\N{MINUS SIGN}3")).frame.to_numpy().tolist() == TIDY
    assert "cp1252" in read(TABLE.replace("rate", "año"), "cp1252").notes[0]


def test_final_values_stats_and_lists(read):
    final = read(SETTINGS + "[steps],9,9,7,7\n\n[initial & final values],a,b,a,b\n,1,2,3,4")
    assert final.frame[["step", "b"]].to_numpy().tolist() == [[9, 2], [7, 4]]
    stats = read("q,[step],(mean) a,(std) a\n1,5,2.5,N/A").frame
    assert stats.isna().iloc[0].tolist() == [True, False, False, False, True]
    lists = read("[reporter],[run number],[step],[0],[1]\nb,1,0,3\na,1,0,1,2").frame
    assert lists[["reporter", "[0]"]].to_numpy().tolist() == [["a", 1], ["b", 3]]


def test_old_strings_failures_and_shared_names(read):
    found = read('[run number],a,[step],a\n1,"""x""",0,<EngineException>\n1,"""x""",1,2')
    assert found.frame["a"].tolist() == ["x", "x"]
    assert found.frame["a (reporter)"].isna().tolist() == [True, False]
    assert "failed" in found.notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TABLE.replace("1.005", "4.380.132.450"), "row 3, b: 4.380.132.450"),
        (TABLE.replace("1.005", "4.38E+15"), "lost its decimal point"),
        (TABLE.replace("1.005", "1,5"), "has a comma"),
        ("[run number];[step];a\n1;0;1,234", "thousands"),
        ("[run number],[step],a\n1,0,1,5", "row 2 has 4 cells"),
        (TABLE + TABLE, "row 5.*whole number"),
        (TABLE + "1,1,true,1,9,9", "step 1 twice"),
        (SPREADSHEET.replace(',"2","-3",,\n', ""), "Rows were lost"),
        (SETTINGS, "cut short"),
        (TABLE.splitlines()[0], "no measurement"),
        ("x,y\n1,2", "not a BehaviorSpace export"),
        ("", "not a BehaviorSpace export"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(ca.InputError, match=message):
        read(text)


def test_the_command_prints_text_as_text(cli, tmp_path):
    (tmp_path / "x.csv").write_text("[run number],=p,[step],a\n1,=1+1,0,-2")
    assert cli("netlogo", "read", "x.csv").out == "run,step,'=p,a\n1,0,'=1+1,-2\n"


def test_real_exports(cli, reference_data):
    folder, frames = reference_data / "behaviorspace", {}
    for row in csv.DictReader((folder / "INDEX.csv").read_text().splitlines()):
        frame = pd.read_csv(io.StringIO(cli("netlogo", "read", folder / row["file"]).out))
        frames[row["file"][:2]] = frame
        assert len(frame) == int(row["n_data_rows"])
        assert frame["run"].nunique() == int(row["n_runs"] or 0)
        spot = frame[frame["step"] == int(row["spot_step"])]
        spot = spot[spot["run"] == int(row["spot_run"])] if row["spot_run"] else spot
        value, expected = spot[row["spot_column"]].item(), row["spot_value"]
        assert value == (expected if isinstance(value, str) else pytest.approx(float(expected)))
    pd.testing.assert_frame_equal(frames["06"], frames["07"])
