import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import cystiagent as ca
from cystiagent.formats.wording import percent
from cystiagent.report.biases import known_biases
from cystiagent.report.charts.courses import mean_courses
from cystiagent.report.figures import draw
from cystiagent.report.page import Charts, Table
from cystiagent.report.pages.run.page import run_page
from tests.released import STORED
from tests.report.reading import text_of

NAMES = ["none", "ring-treatment", "mass-treatment"]


@pytest.fixture(scope="module")
def results():
    return ca.simulate(scenarios=NAMES, runs=12, weeks=110, burn_in=30, epilepsy_rate=2)


def blocks(page, kind):
    return [one for section in page.sections for one in section.blocks if isinstance(one, kind)]


def drawn(chart):
    axes = Figure().add_subplot()
    draw(chart, axes)
    return axes


def lines(page, name):
    (chart,) = (one for block in blocks(page, Charts) for one in block.panels if one.name == name)
    return {line.get_label().strip(): line.get_ydata() for line in drawn(chart).lines}


@pytest.mark.parametrize("host", ["taeniasis", "pig_cysticercosis"])
def test_the_charts_draw_the_means_that_the_text_gives(results, host):
    page = run_page(results)
    assert host in [one.name for one in page.sections[0].blocks[0].panels]
    together = lines(page, host)
    assert list(together) == NAMES
    for place, name in enumerate(NAMES, start=1):
        mean = results.outcome(host, name).mean(axis=0)
        alone, *_ = lines(page, f"{host}-scenario-{place}").values()
        np.testing.assert_allclose([together[name], alone], [mean, mean], rtol=1e-6)
    assert percent(together["none"][0]) in page.finding[0]


def test_epilepsy_is_in_the_finding_a_table_and_a_chart(results):
    page, own = run_page(results), results.epilepsy().query("scenario == 'mass-treatment'")
    finding = " ".join(page.finding)
    second, total = own["averted"].iloc[1], own["averted"].sum()
    assert f"{second:.2f} in year 2 and {total:.2f} in all" in finding
    assert "your figure, 2 new cases a year" in finding
    assert "Cases come late" in finding
    for column in ("cases", "averted"):  # the part of year 3 is not drawn
        assert list(lines(page, f"epilepsy-{column}")["mass-treatment"]) == list(own[column][:2])
    (cells,) = (one.cells for one in blocks(page, Table) if "by year" in one.caption)
    assert cells.iloc[-2:, 0].tolist() == [
        "mass-treatment, in year 3 (6 of its weeks)",
        "mass-treatment, after week 110",
    ]
    assert cells["New cases"][-4:].tolist() == [f"{cases:.2f}" for cases in own["cases"]]


def test_resources_have_a_row_each(results):
    (cells,) = (one.cells for one in blocks(run_page(results), Table) if "Resource" in one.cells)
    assert list(cells) == ["Resource", *NAMES[1:]]
    inspections = cells.set_index("Resource").loc["Tongue inspections"]
    assert [bool(cell) for cell in inspections] == [True, False]


def test_each_of_many_scenarios_has_its_own_look_and_label():
    names = ["none", "_mine", *"abcdefgh"]
    weekly = pd.DataFrame({"scenario": names, "week": 0, "mean": 0})
    axes = drawn(mean_courses("a", "A", weekly, dict(zip(names, names, strict=True))))
    assert [text.get_text().strip() for text in axes.get_legend().texts] == names
    assert len({(line.get_color(), line.get_linestyle()) for line in axes.lines}) == len(names)


@pytest.mark.parametrize(
    "options",
    [
        {"weeks": 0},
        {"weeks": 60, "scenarios": "mass-treatment"},
        {"weeks": 5, "outcomes": "taeniasis"},
        {"weeks": 60, "epilepsy_rate": 0},
    ],
)
def test_a_run_with_little_to_show_is_drawn(options, tmp_path):
    ca.write_report(ca.simulate(runs=1, burn_in=5, **{"scenarios": NAMES[:2]} | options), tmp_path)
    assert "Known biases.</strong> The paper's biology" in text_of(tmp_path)


@pytest.mark.parametrize(
    "path", sorted(STORED.glob("format-2/*/results.h5")), ids=lambda path: path.parent.name
)
def test_only_results_of_the_village_model_have_biases_and_those_of_their_biology(path):
    name, said = path.parent.name, " ".join(known_biases(ca.load_results(path)))
    paper = ("run", "sweep", "calibration", "prcc", "sobol", "plan", "netlogo", "models")
    assert said.startswith("The paper's biology") == (name in paper)
    assert said.startswith("The field biology") == name.startswith(("field", "district-"))
