import re

import pytest


@pytest.fixture(autouse=True)
def usual_width(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")


def summaries(cli, *family):
    listed = cli(*family, "--help").out.partition("Commands:\n")[2]
    entries = re.split(r"\n(?=  \S)", listed)
    return dict(" ".join(entry.split()).partition(" ")[::2] for entry in entries)


@pytest.mark.parametrize("family", [[], ["village"], ["district"], ["netlogo"], ["ode"]])
def test_every_summary_is_a_whole_sentence(cli, family):
    for summary in summaries(cli, *family).values():
        assert summary.endswith(".")
        assert not summary.endswith(("et al.", "..."))
        assert summary.count("(") == summary.count(")")


@pytest.mark.parametrize(
    ("command", "author"),
    [
        ("ode epicyst", "Winskill"),
        ("ode mean-burden", "José"),
        ("ode vaccination", "Torres"),
        ("burden", "Trevisan"),
    ],
)
def test_a_model_has_a_whole_summary_and_names_its_paper(cli, command, author):
    *family, name = command.split()
    assert not summaries(cli, *family)[name].endswith("...")
    assert f"{author} et al." in " ".join(cli(*family, name, "--help").out.split())
