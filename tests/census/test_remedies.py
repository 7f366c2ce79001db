"""Each option that an error suggests is followed as it is printed, and must give a village."""

import re
import shlex

import pytest

from cystiagent.cli.options import Census
from cystiagent.errors import InputError
from tests.census.forms import with_columns

VALUE = r"""(?:"[^"]*"|'[^']*'|[\w-]+=(?:\S*[^\s.,])?)"""
OPTION = rf"--(?:one-village|accept-unusual|[a-z-]+ {VALUE})"
FAR = "".join(f"{9000 * (n > 9) + 30 * n},5\n" for n in range(20))
FAULTS = {
    "villages": with_columns("Village (name),id", "St. John's,1", "B,1"),
    "a small village far away": "village,x,y\nA,0,0\nA,50,0\nB,40000,0\n",
    "villages without names": f"x,y\n{FAR}",
    "repeated ids": with_columns("id", 1, 2, 1),
    "two columns": with_columns("pigs,pigs,Nº de cerdos ($)", "3,2,1", "4,4,5"),
    "counts or answers": with_columns("Pigs kept", 1, 0, 1, 1, 1, 1),
    "codes": with_columns("pigs", 3, 777, 999),
    "impossible count": with_columns("people", 3, -9),
    "coded answers": with_columns("latrine", 1, 2, 9),
    "coded owners": with_columns("has pigs", 1, 2),
    "frequency": with_columns("corral use", "yes"),
    "total": with_columns("population", *[40] * 6),
    "degrees": "X (m),Y (m)\n-80.4512,-3.5712\n-80.4498,-3.5731\n",
    "metres": "lat,lon\n9605210,563120\n9605260,563180\n",
    "swapped": "lat,lon\n-80.4512,-3.5712\n-80.4498,-3.5731\n",
}


def error_of(path):
    with pytest.raises(InputError) as caught:
        Census().load(str(path))
    return str(caught.value)


def following(remedy):
    census, words = Census(), iter(shlex.split(remedy))
    for flag in words:
        name = flag[2:].replace("-", "_")
        given = getattr(census, name)
        setattr(census, name, True if given is False else [*(given or []), next(words)])
    return census


@pytest.mark.parametrize("fault", FAULTS)
def test_each_suggested_option_works(saved, fault):
    path = saved(FAULTS[fault])
    remedies = re.findall(rf"{OPTION}(?: {OPTION})*", error_of(path).replace("=CODE", "=-9"))
    remedies = [remedy for remedy in remedies if not re.search("=(HEADER|VALUE)", remedy)]
    assert remedies
    for remedy in remedies:
        assert len(following(remedy).load(str(path))) > 0, remedy


@pytest.mark.parametrize(
    "text",
    [
        "gps\n-80.4512 -3.5712\n-80.4498 -3.5731\n",
        "gps\n563120.5 9605210.5\n563180.5 9605260.5\n",
        "x,y\n563.12,9605.21\n563.18,9605.26\n",
    ],
)
def test_no_option_is_suggested_that_cannot_work(saved, text):
    assert "--column" not in error_of(saved(text))


def test_a_position_on_the_command_line_replaces_that_of_the_village_file(saved):
    saved("a,b\n-80.4512,-3.5712\n-80.4498,-3.5731\n")
    path = saved('census = "census.csv"\ncolumns = {x = "a", y = "b"}', "v.toml")
    remedy = re.search(rf"{OPTION} {OPTION}", error_of(path))[0]
    assert following(remedy).load(str(path)).reading.projection
