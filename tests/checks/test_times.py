"""Times in months and years are accepted wherever weeks are."""

import pytest

import cystiagent as ca
from cystiagent.checks.limits import WEEKS
from cystiagent.model.parameters import PARAMETERS, check_parameters


@pytest.mark.parametrize(
    ("text", "weeks"),
    [
        ("17", 17),
        ("1 week", 1),
        ("1 month", 4),
        ("2 months", 9),
        ("3 months", 13),
        ("4 Months", 17),
        ("18months", 78),
        ("2 years", 104),
        ("1.5 years", 78),
        ("0,5 años", 26),
        ("6 meses", 26),
    ],
)
def test_a_time_is_rounded_to_whole_weeks(text, weeks):
    assert WEEKS.read("weeks", text) == weeks


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3 fortnights", "a time such as"),
        ("-1 year", "a time such as"),
        ("1,000 weeks", "could be read in two ways"),
        ("5000 years", "between 0 and 100,000"),
    ],
)
def test_a_doubtful_time_is_refused(text, message):
    with pytest.raises(ca.InputError, match=message):
        WEEKS.read("weeks", text)


@pytest.mark.parametrize("name", PARAMETERS)
def test_only_parameters_in_weeks_take_a_time(name):
    if PARAMETERS[name].unit == "weeks":
        assert check_parameters({name: "2 months"}) == {name: pytest.approx(52 / 6)}
    else:
        with pytest.raises(ca.InputError):
            check_parameters({name: "2 months"})


def test_a_scenario_file_takes_times(tmp_path):
    text = """
        [[intervention]]
        start = {0}
        interval = {1}
        rounds = 3
        delay = {0}
        treat_pigs = {{ min_age = {0}, protection = {1} }}
        survey = {{ test = "pig_antibody", min_age = {0}, max_age = {1} }}
        change = {{ decay_mean = {1} }}
        [[intervention]]
        weeks = [{0}, {1}]
        vaccinate_pigs = {{ min_age = {0} }}
    """
    read = []
    for times in ((13, 104), ('"3 months"', '"2 years"')):
        (tmp_path / "mine.toml").write_text(text.format(*times), encoding="utf-8")
        read.append(ca.load_scenario(tmp_path / "mine.toml"))
    assert read[0] == read[1]
    assert read[1].interventions[0].weeks == (13, 117, 221)


def test_the_command_line_takes_times(cli):
    cli(
        *("run", "--scenario", "none", "--runs", 2, "--out", "out"),
        *("--weeks", "1 year", "--burn-in", "3 months", "--set", "decay_mean=6 months"),
        *("--survey", "pig_antibody,max_age=4 months,week=6 months:1 year"),
        *("--survey", "pig_tongue=3/120,week=9 months"),
    )
    results = ca.load_results("out")
    assert (results.weeks, results.settings["burn_in"]) == (52, 13)
    assert results.parameters()["decay_mean"].tolist() == [26, 26]
    assert set(results.surveys()["week"]) == {26, 39, 52}
    assert results.scenarios["none"].surveys()[0][1].max_age == 17


def test_a_stepped_run_takes_times():
    simulation = ca.Simulation(burn_in="1 month")
    simulation.step("6 months")
    assert simulation.week == 26
