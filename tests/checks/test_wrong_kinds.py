"""Every public argument is given values of every wrong kind."""

import inspect
import pickle
import shutil
import threading
import traceback
from contextlib import nullcontext, suppress
from functools import cache

import numpy as np
import pandas as pd
import pytest

import cystiagent as ca
from cystiagent.batch import Batch, Running
from cystiagent.checks.arguments import checked
from cystiagent.cli.output import Destination
from cystiagent.storage.kinds import KINDS
from tests.released import FIRST, SECOND, THIRD

CONTENT = ("text", "dict of objects", "DataFrame")


class Started(BaseException):
    """The arguments were taken, and the runs would now begin."""


@cache
def stored(name):
    return ca.load_results(THIRD / name)


def village():
    return stored("village").villages[0]


def district():
    return stored("district").district


def wrong_values():
    return {
        "None": None,
        "number": 3.5,
        "text": "nonsense",
        "list": [3.5],
        "list of objects": [object()],
        "dict of objects": {"taeniasis": object()},
        "DataFrame": pd.DataFrame({"a": [1, 2]}),
        "result": stored("burden"),
        "object": object(),
    }


def good_arguments(name):
    """A quick call that works."""
    return {
        "burden": {"draws": 100},
        "check_district": {"district": district()},
        "compare_netlogo": {"file": "small.csv"},
        "epicyst": {"interventions": "sanitation", "years": 1},
        "export_netlogo": {"results": stored("run"), "file": "table.csv", "overwrite": True},
        "generate_village": {"households": 10},
        "load_district": {"census": district()},
        "load_results": {"source": SECOND / "village"},
        "load_scenario": {"source": "none"},
        "load_village": {"source": village().to_frame()},
        "mean_burden": {"years": 0.1},
        "plan": {"space": SECOND / "inputs/space.toml"},
        "read_netlogo": {"file": "small.csv"},
        "save_village": {"village": village(), "folder": "village", "overwrite": True},
        "sweep": {"vary": {"home_range": [30, 60]}, "scenarios": "none"},
        "vaccination": {"years": 0.1, "presets": "B"},
        "write_report": {"results": stored("village"), "folder": "report"},
        "District": {"name": "Valle", "villages": district().villages},
        "Intervention": {"actions": [ca.TreatPigs()]},
        "Scenario": {"name": "mine", "interventions": [ca.Intervention([ca.TreatPigs()])]},
        "Simulation": {"burn_in": 1},
        "Survey": {"test": "taeniasis"},
        "Village": {"name": "Alta", "census": village().census},
        "Change": {"pork_risk": 1},
        "apply": {"action": ca.TreatPigs()},
        "by_village": {"names": ["Alta"]},
        "contacts": {"people": [1, 2, 3]},
        "last_round": {"until": 5},
        "never_takers": {"action": ca.TreatPigs()},
        "notes": {"weeks": 5},
        "outcome": {"name": "taeniasis", "scenario": "none"},
        "save": {"folder": "saved", "overwrite": True},
    }.get(name, {})


def faults(function, name):
    """Each wrong argument that is answered with anything but an InputError that names it."""
    listed = inspect.signature(function).parameters
    good = good_arguments(name)
    if name == "by_village" and "names" not in listed:  # a result's, and not a scenario's
        good = {}
    if getattr(listed.get(first := next(iter(listed), "")), "default", "") == "example":
        good.setdefault(first, village())
    names = [key for key, one in listed.items() if one.kind != one.VAR_KEYWORD]
    names = list(good) if name == "Change" else names
    with suppress(Started):
        function(**good)
    for argument in [*names, *(Running.__annotations__ if "running" in listed else ())]:
        for kind, value in wrong_values().items():
            try:
                function(**good | {argument: value})
            except Started:
                pass
            except Exception as error:
                named = argument.removesuffix("s") in str(error)
                # The right kind with a wrong content is refused in words about that content.
                content = kind in CONTENT
                if not (isinstance(error, ca.InputError) and (named or content)):
                    yield f"{name}({argument}={kind}): {error!r}"[:200]


@pytest.fixture(scope="module")
def small_table(tmp_path_factory):
    results = ca.simulate(village(), "none", runs=3, weeks=2, burn_in=2, outcomes=["taeniasis"])
    return ca.export_netlogo(results, tmp_path_factory.mktemp("netlogo") / "small.csv")


@pytest.fixture(autouse=True)
def no_runs(monkeypatch, tmp_path, small_table):
    def start(*arguments):
        raise Started

    monkeypatch.setattr(Batch, "_compute", start)
    monkeypatch.chdir(tmp_path)
    shutil.copy(small_table, tmp_path)


RESULTS = {kind.study for kind in KINDS.values()}
CALLED = sorted(set(ca.__all__) - RESULTS - {"InputError", "ModelWarning", "Cancelled"})


@pytest.mark.parametrize("name", CALLED)
def test_functions_and_classes_name_a_wrong_argument(name):
    assert list(faults(getattr(ca, name), name)) == []


def instance(name):
    if name in RESULTS:
        kind = next(kind for kind in KINDS if KINDS[kind].study == name)
        return stored({"sensitivity": "prcc"}.get(kind, kind))
    return getattr(ca, name)(**good_arguments(name))


@pytest.mark.parametrize("name", [*sorted(RESULTS), *(one for one in CALLED if one[0].isupper())])
def test_methods_name_a_wrong_argument(name, monkeypatch):
    def draw(charts):
        raise Started

    monkeypatch.setattr("cystiagent.report.plots.figure_of", draw)
    one, found = instance(name), []
    for method, function in inspect.getmembers(type(one), inspect.isfunction):
        shared = function is getattr(ca.VillageCheck, method, None) and name != "VillageCheck"
        if method[0] != "_" and not shared and len(inspect.signature(function).parameters) > 1:
            found += faults(getattr(one, method), method)
    assert found == []


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ca.load_results(None), "source must be text or a path, but is None."),
        (lambda: ca.save_village("a", "b"), "village must be a Village, but is 'a'."),
        (
            lambda: ca.write_report(village(), "a"),
            "results must be what a study such as simulate gave, but is a Village.",
        ),
        (lambda: ca.simulate(out=3), "out must be text, a path or None, but is 3."),
        (lambda: ca.Village("a", None), "census must be a DataFrame, but is None."),
        (
            lambda: ca.District("a", "b"),
            "villages must be a list (each item a Village), but is 'b'.",
        ),
    ],
)
def test_the_refusal_says_what_is_taken(call, message):
    with pytest.raises(ca.InputError) as refusal:
        call()
    assert str(refusal.value) == message


def test_a_fault_that_is_not_the_arguments_is_left_as_it_is():
    def broken():
        yield "none"
        raise KeyError("mine")

    with pytest.raises(KeyError, match="mine"):
        ca.simulate(village(), broken(), runs="5", burn_in="3 months", as_surveyed=np.True_)


def test_a_fault_beside_an_unforeseen_argument_stays_in_the_traceback():
    @checked
    def faulty(weeks: int):
        raise KeyError("a real bug")

    with pytest.raises(ca.InputError) as refusal:
        faulty(np.array(5))
    assert refusal.value.field == "weeks"
    assert "KeyError: 'a real bug'" in "".join(traceback.format_exception(refusal.value))


def test_a_fault_in_reading_results_stays_in_the_traceback(monkeypatch):
    monkeypatch.setattr("cystiagent.storage.hdf5._read_table", lambda *given: 1 / 0)
    with pytest.raises(ca.InputError, match="is damaged") as refusal:
        ca.load_results(FIRST / "village")  # without a checksum, damage cannot be ruled out
    assert isinstance(refusal.value.__cause__, ZeroDivisionError)


def test_a_command_does_not_blame_a_fault_on_a_whole_file(cli, monkeypatch):
    shutil.copytree(SECOND / "village", "whole")
    monkeypatch.setattr("cystiagent.storage.hdf5._read_table", lambda *given: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        cli("report", "whole")


def test_a_command_does_not_blame_the_user_for_its_own_argument(cli, monkeypatch):
    monkeypatch.setattr(Destination, "folder", lambda *given: nullcontext(3))
    with pytest.raises(TypeError, match="not int"):
        cli("village", "check")


@pytest.mark.parametrize(
    ("call", "field"),
    [
        (lambda: ca.simulate(village(), runs=0), "runs"),
        (lambda: ca.simulate(village(), biology="feild"), "biology"),
        (lambda: ca.simulate(village(), cancel=True), "cancel"),
        (lambda: ca.simulate(village(), cancel=threading.Event), "cancel"),
        (lambda: ca.TreatPeople(ages=[5, 200]), "ages"),
        (lambda: ca.TreatPeople(drug="aspirin"), "drug"),
        (lambda: ca.Survey("pig_tongue", cohort="perhaps"), "cohort"),
        (
            lambda: ca.load_scenario({"name": "a", "intervention": {"strat": 1}}),
            "intervention.strat",
        ),
        (lambda: ca.Village("a", village().census, {"taeniasis": 2}), "observed.taeniasis"),
    ],
)
def test_a_refusal_names_its_field(call, field):
    with pytest.raises(ca.InputError) as refusal:
        call()
    assert refusal.value.field == field


def test_no_as_text_does_not_overwrite():
    stored("village").save("saved")
    with pytest.raises(ca.InputError, match="overwrite"):
        stored("village").save("saved", overwrite="no")
    stored("village").save("saved", overwrite="yes")


def test_public_functions_can_be_sent_to_other_processes():
    assert pickle.loads(pickle.dumps(ca.simulate)) is ca.simulate


def test_a_warning_points_at_the_users_line():
    with pytest.warns(ca.ModelWarning) as caught, suppress(Started):
        ca.simulate(village(), "mass-treatment", weeks=2)
    assert {one.filename for one in caught} == {__file__}
