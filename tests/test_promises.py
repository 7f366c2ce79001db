"""What users of a release rely on. Add to these lists and files, and never take from them."""

import inspect
import shutil
from pathlib import Path

import pytest
from typer.main import get_command

import cystiagent as ca
from benchmarks import parameter_page
from cystiagent.cli import app
from cystiagent.store.hdf5 import FORMAT_VERSION

STORED = Path(__file__).parent / "stored"


def interface():
    """A line for each public name, member and argument, and for each command's option."""
    for name in ca.__all__:
        member = getattr(ca, name)
        yield name
        callables = {name: member}
        if inspect.isclass(member):
            public = [one for one in dir(member) if one[0] != "_" and not hasattr(ValueError, one)]
            callables = {f"{name}.{one}": getattr(member, one) for one in public}
            yield from callables
            callables |= {} if hasattr(member, "save") else {name: member.__init__}
        for label, function in callables.items():
            if inspect.isfunction(function):
                arguments = inspect.signature(function).parameters
                yield from (f"{label}({argument})" for argument in arguments if argument != "self")
    yield from options("cystiagent", get_command(app))


def options(path, command):
    yield from (f"{path} {flag}" for one in command.params for flag in one.opts if flag[0] == "-")
    for name, member in getattr(command, "commands", {}).items():
        yield from options(f"{path} {name}", member)


def test_the_public_interface_is_the_listed_one():
    assert set(interface()) == set((STORED / "interface.txt").read_text().splitlines())


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_stored_results_keep_opening_whole(version, cli):
    stored = STORED / f"format-{version}"
    results = ca.load_results(stored)
    assert (results.runs, results.weeks, results.settings["seed"]) == (3, 6, 5)
    assert results.village.to_frame()["pigs"].fillna(-1).tolist()[:4] == [0, 7, -1, 3]
    assert results.village.observed["taeniasis"].tested == 100
    assert results.scenarios["año-1"].interventions[0].radius == 150
    assert results.parameters()["ph2h"].nunique() == 3
    assert results.to_frame().to_csv(index=False, float_format="%.6g").splitlines() == (
        (stored / "runs.csv").read_text(encoding="utf-8").splitlines()
    )
    shutil.copytree(stored, "copy")
    cli("report", "copy")
    assert "año-1" in Path("copy/report.html").read_text(encoding="utf-8")


def test_a_stored_calibration_keeps_working():
    fit = ca.load_results(STORED / "format-1-calibration")
    results = ca.simulate(
        fit.villages[0], runs=5, weeks=0, calibration=STORED / "format-1-calibration"
    )
    assert results.parameters()["ph2h"].isin(fit.posterior()["ph2h"]).all()


def test_the_parameter_page_is_that_of_the_table():
    assert parameter_page.PAGE.read_text(encoding="utf-8") == parameter_page.page()
