"""Lists and ranges of values to try."""

import pytest

from cystiagent.cli.options import read_vary
from cystiagent.errors import InputError


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("[30 10 90]", "30 40 50 60 70 80 90"),
        ("[ 30\u00a025 90 ]", "30 55 80"),
        ("[0.1 0.1 0.3]", "0.1 0.2 0.3"),
        ("[0,1 0,1 0,3]", "0.1 0.2 0.3"),
        ("[50% 20% 90 %]", "50% 70% 90%"),
        ("[90 -30 30]", "90 60 30"),
        ("[1.0E-5 1e-5 2e-5]", "0.00001 0.00002"),
        ("30:60:90", "30 60 90"),
        ("0,5:0,9", "0,5 0,9"),
    ],
)
def test_the_values_of_a_range_or_a_list(capsys, text, values):
    assert read_vary([f"radius={text}"]) == {"radius": values.split()}
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize("text", ["30:10:90", "0:0.1:1", "30:90:10"])
def test_a_list_that_resembles_a_range_gets_a_note(capsys, text):
    assert read_vary([f"radius={text}"]) == {"radius": text.split(":")}
    assert f"radius={text} is three values" in capsys.readouterr().err


def test_a_range_of_three_values_gets_no_note(capsys):
    assert read_vary(["radius=[30 25 90]"]) == {"radius": ["30", "55", "80"]}
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[30, 60, 90]", "not a range"),
        ("[30 90]", "not a range"),
        ("[30 10 90", "not a range"),
        ("[0.1 10% 0.5]", "not a range"),
        ("[30 0 90]", "do not lead"),
        ("[90 10 30]", "do not lead"),
        ("[0 1e-9 1]", "more than 1,000 values"),
        ("[1,000 500 2,000]", "two ways"),
        ("30,60", "colons"),
    ],
)
def test_a_doubtful_range_is_refused(text, message):
    with pytest.raises(InputError, match=f"--vary: .*{message}"):
        read_vary([f"radius={text}"])
